//! Which functions a call may run, and what is known of them.

mod callees;
mod environment;
mod summary;
mod targets;

pub use callees::{Callee, Callees};
pub use environment::Environment;
pub use summary::{GroupMember, HeapBody, Recursion, Summary};
pub use targets::callees;
pub(crate) use targets::{leads_to_function, passed_functions};
