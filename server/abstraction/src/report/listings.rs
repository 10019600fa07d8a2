//! Gives each bound the listing of the program that it was found in, and the function that of all its loops.

use loopbound_bounds::LoopAnswer;
use loopbound_ir::Body;
use loopbound_numeric::Var;
use loopbound_terms::key::Key;

use super::{Report, Reporter};
use crate::text::listing::{Meaning, Solved};
use crate::{Listing, LoopFacts};

#[derive(Debug)]
pub(crate) struct WholeListing {
    pub listing: Listing,
    /// How many bounds its program gives.
    pub bounds: usize,
}

pub(crate) fn count_bounds(answers: &[LoopAnswer]) -> usize {
    answers.iter().flat_map(|own| own.each.iter().chain(&own.total)).count()
}

/// Whether the total may be the bound that the loop's hint gives.
pub(crate) fn shows_total(facts: &LoopFacts) -> bool {
    facts.each.is_none() || facts.is_amortized
}

pub(crate) fn is_taken(body: &Body, name: &str) -> bool {
    body.locals.iter().any(|own| own.name.as_deref() == Some(name))
}

impl Report {
    /// The side view shows the first program that gives the most bounds.
    pub fn offer_listing(&mut self, other: Option<WholeListing>) {
        if other.as_ref().map(|own| own.bounds) > self.listing.as_ref().map(|own| own.bounds) {
            self.listing = other;
        }
    }
}

impl Reporter<'_> {
    pub(super) fn add_listings(&self, report: &mut Report, answers: &[LoopAnswer]) {
        if !self.function.wants_listings || report.loops.is_empty() {
            return;
        }
        let (meaning, is_taken) = (&|var| self.meaning(var), &|name: &str| is_taken(self.function.body, name));
        // `p != NULL` is `len(p) > 0`, and in a list `p->next != NULL` is `len(p) > 1`.
        let is_test_of_length = &|var: Var, least: i128| matches!(self.legend.key(var), Some(Key::Length(chain)) if least == 1 || least == 2 && chain.via.len() == 1);
        let (solver, side_exits) = (self.solver, &self.legend.side_exits[..]);
        let solved = Solved { solver, answers, side_exits, is_test_of_length, meaning, is_taken };
        solved.with_lister(|lister| {
            for (index, own) in report.loops.iter_mut().enumerate() {
                let Some(facts) = own.as_mut().map(|own| &mut own.facts) else { continue };
                let shows_total = shows_total(facts);
                facts.each.iter_mut().for_each(|each| each.listing = lister.each(index));
                facts.total.iter_mut().filter(|_| shows_total).for_each(|total| total.listing = lister.total(index));
                if facts.each.is_none() && facts.total.is_none() {
                    facts.listing = lister.exits(index);
                }
            }
            if self.plan.is_whole() {
                report.listing = lister
                    .whole()
                    .map(|listing| WholeListing { listing, bounds: count_bounds(&answers[..report.loops.len()]) });
            }
        });
    }

    fn meaning(&self, var: Var) -> Meaning {
        self.legend.key(var).map(|key| Meaning::of(&self.source, key)).unwrap_or_default()
    }
}
