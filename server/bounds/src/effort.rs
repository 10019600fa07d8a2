//! The limit on work. It counts steps, never time, so that the same program always gets the same answer.

use loopbound_numeric::work_done;

#[derive(Clone, Copy)]
pub struct Effort<'a> {
    deadline: u64,
    pub(crate) poll: &'a dyn Fn(),
}

impl<'a> Effort<'a> {
    /// `poll` is called often, and may unwind to cancel the work.
    pub fn new(steps: u64, poll: &'a dyn Fn()) -> Self {
        Effort { deadline: work_done() + steps, poll }
    }

    pub fn is_spent(&self) -> bool {
        (self.poll)();
        work_done() >= self.deadline
    }

    /// An allowance within this one.
    pub fn at_most(&self, steps: u64) -> Self {
        Effort { deadline: self.deadline.min(work_done() + steps), poll: self.poll }
    }

    /// One of so many equal parts of what is left.
    pub fn share(&self, parts: u64) -> Self {
        self.at_most(self.deadline.saturating_sub(work_done()) / parts)
    }

    /// An allowance of its own, for cheap work that must not starve.
    pub fn renewed(&self, steps: u64) -> Self {
        Effort::new(steps, self.poll)
    }
}
