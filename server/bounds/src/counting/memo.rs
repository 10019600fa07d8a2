//! Memoizes the answers to questions that may depend on one another in circles.
//!
//! A question that meets itself has no answer that way. Failures that rest on such a meeting are kept only until the
//! question that was met finds an answer in another way, so the search neither circles nor repeats itself.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// What the tables of several kinds of question share.
#[derive(Default)]
pub(crate) struct Progress {
    /// How many questions are open.
    pub depth: usize,
    /// How often a failure that is not final was reported.
    doubts: usize,
    /// How many questions were answered after they had met themselves.
    breakthroughs: usize,
}

enum Entry<A> {
    Open { was_met: bool },
    Final(Option<A>),
    Blocked { breakthroughs: usize },
}

pub(crate) struct Memo<Q, A>(FxHashMap<Q, Entry<A>>);

pub(crate) enum Asked<A> {
    Known(Option<A>),
    /// The caller must work out the answer and hand it to `answer`, with this ticket.
    New(usize),
}

impl<Q, A> Default for Memo<Q, A> {
    fn default() -> Self {
        Memo(FxHashMap::default())
    }
}

impl<Q: Clone + Eq + Hash, A: Clone> Memo<Q, A> {
    pub fn ask(&mut self, question: &Q, progress: &mut Progress, may_open: bool) -> Asked<A> {
        match self.0.get_mut(question) {
            Some(Entry::Final(answer)) => return Asked::Known(answer.clone()),
            Some(Entry::Open { was_met }) => *was_met = true,
            Some(Entry::Blocked { breakthroughs }) if *breakthroughs == progress.breakthroughs => {}
            _ if !may_open => {}
            _ => {
                self.0.insert(question.clone(), Entry::Open { was_met: false });
                progress.depth += 1;
                return Asked::New(progress.doubts);
            }
        }
        progress.doubts += 1;
        Asked::Known(None)
    }

    pub fn answer(&mut self, question: Q, ticket: usize, answer: Option<A>, progress: &mut Progress) -> Option<A> {
        let was_met = matches!(self.0.get(&question), Some(Entry::Open { was_met: true }));
        progress.depth -= 1;
        progress.breakthroughs += usize::from(was_met && answer.is_some());
        let is_final = answer.is_some() || ticket == progress.doubts || progress.depth == 0;
        let blocked = Entry::Blocked { breakthroughs: progress.breakthroughs };
        self.0.insert(question, if is_final { Entry::Final(answer.clone()) } else { blocked });
        answer
    }
}
