//! Gives each bound the listing of the program that it was found in, and the function that of all its loops.

use loopbound_bounds::LoopAnswer;
use loopbound_facts::{Evidence, WholeListing};
use loopbound_ir::Body;
use loopbound_listing::{Solved, symbol_of};
use loopbound_numeric::Var;
use loopbound_terms::key::Key;

use super::Reader;

pub(crate) fn bound_count(answers: &[LoopAnswer]) -> usize {
    answers.iter().flat_map(|answer| answer.each.iter().chain(&answer.total)).count()
}

pub(crate) fn is_taken(body: &Body, name: &str) -> bool {
    body.locals.iter().any(|local| local.name.as_deref() == Some(name))
}

impl Reader<'_> {
    pub(super) fn add_listings(&self, evidence: &mut Evidence, answers: &[LoopAnswer]) {
        if !self.wants_listings || evidence.loops.is_empty() {
            return;
        }
        let solved = Solved {
            solver: self.solver,
            answers,
            side_exits: &self.legend.side_exits,
            is_test_of_length: &|var, least| self.is_test_of_length(var, least),
            meaning: &|var| self.legend.key(var).map(|key| symbol_of(&self.speller, key)).unwrap_or_default(),
            is_taken: &|name| is_taken(self.function.body, name),
        };
        solved.with_lister(|lister| {
            for (index, found) in evidence.loops.iter_mut().enumerate() {
                let Some(found) = found else { continue };
                let shows_total = found.shows_total();
                found.each.iter_mut().for_each(|each| each.listing = lister.each(index));
                found.total.iter_mut().filter(|_| shows_total).for_each(|total| total.listing = lister.total(index));
                if !found.has_bound() {
                    found.listing = lister.exits(index);
                }
            }
            if self.plan.is_whole() {
                let bound_count = bound_count(&answers[..evidence.loops.len()]);
                evidence.listing = lister.whole().map(|listing| WholeListing { listing, bound_count });
            }
        });
    }

    /// `p != NULL` is `len(p) > 0`, and in a list `p->next != NULL` is `len(p) > 1`.
    fn is_test_of_length(&self, var: Var, least: i128) -> bool {
        matches!(self.legend.key(var), Some(Key::Length(chain)) if least == 1 || least == 2 && chain.via.len() == 1)
    }
}
