//! Every sentence that a user reads about a program, made from facts. Code stands in backticks.
//!
//! This crate does not know how anything was proved, and no crate that proves anything knows this one.

mod assumption;
mod bound;
mod claim;
mod codes;
pub mod demands;
mod derivation;
mod effort;
mod flaw;
mod grouping;
mod judgement;
mod listing;
mod loss;
pub mod markup;
mod picture;
mod reason;
pub mod story;
#[cfg(test)]
mod tests;
pub mod wording;

pub use assumption::{ExplainedAssumption, abridged};
pub use claim::{ExplainedClaim, Precondition};
pub use codes::{Code, Severity};
pub use judgement::{ExplainedFunction, ExplainedLoop, ExplainedPart, ExplainedWarning};
pub use listing::{ExplainedListing, ListingScope};
pub use reason::ExplainedReason;
