//! The symbolic machine. It runs statements on heaps, unfolding and folding runs, and `explore` drives it until the
//! automaton is complete.

mod calls;
mod charges;
mod eval;
mod explore;
mod fold;
mod inputs;
mod path;
mod peek;
mod pool;
mod state;
mod statements;
mod unfold;

pub(crate) use explore::explore;
pub(crate) use state::{ContentsField, Machine, Meaning};
