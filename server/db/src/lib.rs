//! The incremental database: files and flags go in, and each function's body and judgement come out.
//!
//! Bodies and summaries hold no positions, so an edit analyses the function that it is in, and that function's
//! callers only if its summary changed. The database does no I/O: files come through a [`Loader`].
//!
//! All offsets are bytes of [`Database::text`]. A clone of a [`Database`] is a snapshot for another thread. A method
//! that takes `&mut self` makes the queries on other clones unwind with [`Cancelled`], and waits until those clones
//! are dropped.

mod analysis;
mod caches;
mod call_graph;
mod callers;
mod calls;
mod constants;
mod cycles;
mod database;
mod files;
mod flow;
mod function;
mod guard;
mod link;
mod link_roles;
mod parallel;
mod pool;
mod scope;
mod surroundings;
#[cfg(test)]
mod tests;
mod unit;
mod values;

use std::ops::Range;

pub use database::Database;
pub use files::{File, FileError, Loader, MAX_FILE_BYTES};
use loopbound_ir::Name;
pub use loopbound_syntax::{
    Comment, MacroFlag, Options as Flags, Problem, ProblemKind, Provenance, Text, decode, normalize_path,
};
pub use salsa::Cancelled;

/// The stack that a thread needs to run queries on the most deeply nested input that is accepted.
pub const STACK_BYTES: usize = 64 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: File,
    pub range: Range<u32>,
}

/// Names a function definition of a translation unit. It stays the same while code moves.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId {
    pub unit: File,
    pub name: Name,
    /// Tells apart definitions of one name.
    pub ordinal: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub id: FunctionId,
    /// Its file is not `id.unit` for a function that a header defines.
    pub name_span: Span,
    /// The whole definition, in the file of `name_span`.
    pub range: Range<u32>,
    /// False only if the function surely has no loop.
    pub may_loop: bool,
}
