//! What the code does with the links of its nodes, and the roles that follow from that.

mod roles;
mod uses;

pub use roles::LinkRoles;
pub use uses::{LinkStore, link_stores, resolved, step, steps};
