//! An integer program as C that a reader can check a bound against.
//!
//! Each step from the program to the text keeps every real run, so a listing can do what the source does. That it can
//! do no more than the bound allows is proved afresh, from the listing alone. Where that fails there is no listing.
//!
//! The modules are layers, each of which knows only those before it: `tree`, `knowledge`, `graph`, `structure`,
//! `simplify`, `check`, `print`. Only `lister` ties them together.

mod check;
mod graph;
mod knowledge;
mod lister;
mod print;
mod simplify;
mod structure;
mod tree;

pub use graph::Solved;
pub use lister::Lister;
pub use tree::symbol_of;
