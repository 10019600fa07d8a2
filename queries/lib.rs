//! The queries of this folder. It is a crate so that they are published with the code that runs them.

/// The loops and labels of a function.
pub const LOOPS: &str = include_str!("loops.scm");
