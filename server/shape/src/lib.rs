//! Shape analysis with counters and contents, for functions that build or rearrange linked structures.
//!
//! It finds the shapes that each loop head can have, with a counter for each run of nodes (Chen et al.), and turns
//! the paths between them into integer programs over shape norms (Fiedor et al.). It neither solves nor judges those.
//!
//! The modules are layers, each of which knows only those before it: `layout`, `heap`, `automaton`, `machine`,
//! `contents`, `programs`, `api`.

mod api;
mod automaton;
mod contents;
mod heap;
mod layout;
mod machine;
mod programs;

pub use api::{CallWork, Mishap, Shapes, Survey};
pub use layout::{allocates, compares_pointers, handles_links, heap_body, inlined_callees, relinks};
