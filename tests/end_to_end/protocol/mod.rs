//! The language server, driven over standard input and output.

mod bounds;
pub mod client;
mod documents;
mod lifecycle;
mod workspace;
