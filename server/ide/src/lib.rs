//! Hints, hovers, diagnostics and reports as plain data. Here the position-free facts of the analysis meet the text.
//!
//! Nothing in this crate knows the protocol or does I/O. Every answer starts from a [`Source`].

mod budget;
mod comments;
mod diagnostics;
pub mod diff;
mod fixes;
mod function;
mod graph;
mod hints;
mod hover;
mod lines;
mod policy;
pub mod report;
mod source;
mod statistics;
mod text;

pub use diagnostics::Diagnostic;
pub use fixes::Fix;
pub use hints::{Hint, HintPart, HintSettings, HintStyle};
pub use hover::Hover;
pub use lines::{ColumnUnit, Lines, Position};
pub use loopbound_explain::wording::counted;
pub use loopbound_explain::{Code, ExplainedClaim, Severity, abridged};
pub use loopbound_facts::{AssertionVerdict, Class, Verdict};
pub use policy::{Policy, Requirement};
pub use source::{FunctionView, Location, Source};
pub use statistics::Statistics;
pub use text::escape_xml;

/// Bytes of a file's text.
pub type Span = std::ops::Range<usize>;

pub type Markup = loopbound_explain::markup::Markup<Location>;
