//! The vocabulary of the analysis, as data. Nothing here proves anything, and nothing is English.
//!
//! Passes return [`Evidence`], the judge turns that into a [`Judgement`], and `explain` puts it into words. Sites
//! stand for positions, so no fact changes when code only moves.

mod assumption;
mod claim;
mod cost;
mod evidence;
mod flaw;
mod formula;
mod judgement;
mod listing;
mod loss;
mod moves;
mod picture;
mod reason;
mod symbol;

pub use assumption::*;
pub use claim::*;
pub use cost::*;
pub use evidence::*;
pub use flaw::*;
pub use formula::*;
pub use judgement::*;
pub use listing::*;
pub use loopbound_bounds::{Measure, Norm, Range};
pub use loopbound_numeric::Class;
pub use loopbound_terms::AccessPath;
pub use loopbound_terms::key::Visit;
pub use loss::*;
pub use moves::*;
pub use picture::*;
pub use reason::*;
pub use symbol::*;
