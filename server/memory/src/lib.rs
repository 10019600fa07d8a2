//! What a store or a call may change. This crate knows no integer program.
//!
//! Each module knows only those before it: `library`, `links`, `footprint`, `calls`, `aliases`, `stores`, `function`
//! and `callers`. [`Function`] holds the answers for one body.

mod aliases;
mod callers;
mod calls;
mod footprint;
mod function;
pub mod library;
pub mod links;
mod stores;

pub use aliases::{Families, Store, outputs};
pub use callers::{
    aliasing_of_calls, may_take_callback, may_take_errno, may_take_twins, pointer_summary, takes_raw_pointer,
};
pub use calls::{
    Callee, Callees, Environment, GroupMember, HeapBody, Input, Invocation, Recursion, Summary, Targets, WholeProgram,
    named_targets,
};
pub use footprint::{Aliasing, Footprint, Overlap, Reliance};
pub use function::{CallFootprint, Fate, Function, Shortening, Trust};
pub use loopbound_flow::Certainty;
pub use stores::{RelinkSites, returning_blocks};
