//! Shape analysis with counters and contents, for functions that build or rearrange linked structures.
//!
//! It finds the shapes that each loop head can have, with a counter for each run of nodes (Chen et al.), and turns
//! the paths between them into integer programs over shape norms (Ranger). It neither solves nor judges those.

mod calculus;
mod calls;
mod charges;
mod contents;
mod eval;
mod explore;
mod fold;
mod frames;
mod heap;
mod inputs;
mod kinds;
mod leaks;
mod machine;
mod merged;
mod norms;
mod picture;
mod pool;
mod programs;
mod shapes;
mod split;
mod statements;
mod survey;
mod unfold;
mod usage;

pub use frames::{allocates, handles_links, heap_body, inlined_callees, relinks};
pub use shapes::{CallWork, Mishap, Shapes};
pub use survey::{Survey, compares_pointers};
