//! Infers linear invariants for a transition system. Since they are convex, `refine` offers systems with the same
//! runs whose locations tell more cases apart.

mod analyse;
mod congruences;
mod fixpoint;
mod refine;

pub(crate) use analyse::{analyse, restricted};
pub(crate) use refine::{doubled, refined, split_by_signs};
