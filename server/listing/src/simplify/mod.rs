//! Rewrites of a tree that make it easier to read. Each may add runs, and none takes a real one away.

mod forward;
mod liveness;
mod steps;
mod tidy;
mod units;

pub(crate) use forward::Forward;
pub(crate) use liveness::drop_dead_stores;
pub(crate) use steps::join_steps;
pub(crate) use tidy::{Tidier, drop_repeated_returns, gather_open_exits};
pub(crate) use units::Units;
