//! The abstract heap: objects, the cells in them, and runs of nodes with their counters. Knows no statements.

mod cells;
mod leaks;
mod skeleton;

pub(crate) use cells::{
    Address, Cell, FRESH, Heap, LAST_ORIGIN_BIT, Location, Mirror, NESTED, Origins, POOLED, Rest, Run, Storage, Target,
    Traits,
};
pub(crate) use skeleton::Skeleton;
