//! A measure of effort that does not depend on the clock.

use std::cell::Cell;

thread_local! {
    static WORK: Cell<u64> = const { Cell::new(0) };
}

/// The steps that this thread has taken so far. A step is roughly one cell of a simplex tableau.
pub fn work_done() -> u64 {
    WORK.get()
}

#[inline]
pub fn record_work(steps: usize) {
    WORK.set(WORK.get() + steps as u64);
}
