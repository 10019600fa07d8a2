//! Turns ranking functions into bounds: how often a move can be taken, and how large a value can get. From those
//! come the bound of a loop from one entry, and the totals of a whole run.

mod answer;
mod attempt;
mod conditional;
mod counter;
mod joint;
mod memo;
mod potential;
mod sizes;
mod totals;
mod unroll;

pub use answer::{Argument, ChargeAnswer, Estimate, LoopAnswer, Obstacle};
pub(crate) use attempt::Attempt;
pub(crate) use conditional::conditional_bound;
pub(crate) use joint::joint_total;
pub(crate) use totals::add_totals;
