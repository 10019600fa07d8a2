//! Facts of the whole program: where its pointers go. This crate knows no files, no summaries and no order of
//! statements.
//!
//! Each function gives a [`Digest`] without positions. A [`Flow`] merges the digests, and says which functions a
//! pointer may lead to and which pointers may lead to one object. All objects of a type share each field.

mod digest;
mod graph;
mod holder;
mod reader;
mod sources;
mod values;

pub use digest::{Digest, FunctionName, Link, PointerUse};
pub use graph::{Flow, Targets};
pub use holder::Holder;
pub use sources::{Source, Sources, is_function, is_function_pointer};
pub use values::{Certainty, ValueDigest, Values};
