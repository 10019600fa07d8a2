//! The counter automaton as an integer program, in two ways.
//!
//! The merged program has one location for each cut point and speaks of norms: it is small, and good for bounds. The
//! split program has one for each shape and speaks of counters: it is exact, so a run of it is a witness.

mod builder;
mod calculus;
mod merged;
mod norms;
mod split;

pub(crate) use builder::Builder;
pub(crate) use norms::Norm;
