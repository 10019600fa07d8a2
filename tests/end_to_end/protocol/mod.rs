//! The language server, driven over standard input and output.

mod client;
mod documents;
mod lifecycle;
mod workspace;
