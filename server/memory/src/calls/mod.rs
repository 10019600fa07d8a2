//! Which functions a call may run, and what is known of them.

mod callees;
mod environment;
mod input;
mod summary;
mod targets;

pub use callees::{Callee, Callees};
pub use environment::{Environment, Targets, WholeProgram};
pub use input::Input;
pub use summary::{GroupMember, HeapBody, Recursion, Summary};
pub use targets::{Invocation, named_targets};
