//! An allowance of work. It counts steps, never time, so that the same program always gets the same answer.

use loopbound_effort::Limit;
use loopbound_numeric::work_done;

#[derive(Clone, Copy)]
pub struct Effort<'a> {
    deadline: u64,
    /// What is noted when the allowance is found spent.
    limit: Limit,
    pub(crate) poll: &'a dyn Fn(),
}

impl<'a> Effort<'a> {
    /// `steps` is the limit's value, scaled to the task. `poll` is called often, and may unwind to cancel the work.
    pub fn new(limit: Limit, steps: u64, poll: &'a dyn Fn()) -> Self {
        Effort { deadline: work_done() + steps, limit, poll }
    }

    /// Notes the limit if so.
    pub fn is_spent(&self) -> bool {
        (self.poll)();
        let is_spent = work_done() >= self.deadline;
        if is_spent {
            self.limit.note();
        }
        is_spent
    }

    /// An allowance within this one. It notes whichever of the two limits is met first.
    pub fn at_most(&self, limit: Limit, steps: u64) -> Self {
        let inner = self.renewed(limit, steps);
        if inner.deadline < self.deadline { inner } else { *self }
    }

    /// The same with the limit's full value.
    pub fn within(&self, limit: Limit) -> Self {
        self.at_most(limit, limit.steps())
    }

    /// One of so many equal parts of what is left.
    pub fn share(&self, parts: Limit) -> Self {
        let left = self.deadline.saturating_sub(work_done());
        Effort { deadline: self.deadline.min(work_done() + left / parts.steps()), ..*self }
    }

    /// An allowance of its own, for cheap work that must not starve.
    pub fn renewed(&self, limit: Limit, steps: u64) -> Self {
        Effort::new(limit, steps, self.poll)
    }
}
