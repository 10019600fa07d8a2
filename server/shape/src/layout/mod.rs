//! What the text of a function shows before anything is run: the callees that are laid out in it, its frames and
//! cut points, and the kinds of node that it handles.

mod callees;
mod conditions;
mod frames;
mod kinds;
mod liveness;
mod usage;

pub use callees::{allocates, handles_links, heap_body, inlined_callees, relinks};
pub use conditions::compares_pointers;
pub(crate) use conditions::{Comparison, compared, read_for_exits};
pub(crate) use frames::{CallSite, FrameLocal, Frames, Point};
pub(crate) use kinds::{Kind, Kinds, NodeLink, is_same_global};
pub(crate) use usage::Usage;
