//! The bounds from a shape program that are better than those known.

use loopbound_bounds::{ChargeAnswer, Estimate, LoopAnswer};
use loopbound_effort::Limit;
use loopbound_facts::{
    Addition, Assumption, CallEvidence, Claim, Cost, Evidence, Formula, LoopAddition, LoopEvidence, Operator, Reason,
    WholeListing, counts_by_kind,
};
use loopbound_listing::{self as listing, Lister, symbol_of};
use loopbound_numeric::Var;
use loopbound_terms::spelling::Speller;

use super::Solved;
use crate::costs::{self, Rank};
use crate::evidence::{Names, bound_count, is_taken};
use crate::judge::Standing;

/// What a shape program adds to one loop.
struct Gain<'e> {
    index: usize,
    known: &'e LoopEvidence,
    each: Option<Claim>,
    total: Option<(Cost, Claim)>,
    is_amortized: bool,
    terminates: bool,
}

impl Solved<'_, '_> {
    /// With `lists_all`, the program may also become the function's listing.
    pub(super) fn better_bounds(&self, known: &Evidence, lists_all: bool) -> Vec<Addition> {
        let (answers, charges) = self.solver.bounds(self.shapes.charge_count());
        let open = known.known_loops().filter(|(_, found)| !found.is_endless());
        let mut gains: Vec<Gain<'_>> =
            open.filter_map(|(index, found)| self.gain(index, found, &answers[index])).collect();
        if gains.iter().any(|gain| gain.each.is_some() || gain.total.is_some()) {
            self.with_lister(&answers, |lister| gains.iter_mut().for_each(|gain| gain.add_listings(lister)));
        }
        let mut additions: Vec<Addition> = gains.into_iter().flat_map(Gain::additions).collect();
        additions.extend(known.calls.iter().filter_map(|call| self.call_total(call, &answers, &charges)));
        additions.extend(self.joint_total(known, &answers));
        additions.extend(lists_all.then(|| self.whole_listing(known, &answers)).flatten());
        additions
    }

    fn names(&self) -> Names<'_> {
        Names { speller: self.subject.speller, roles: self.shapes.roles() }
    }

    fn cost(&self, estimate: &Estimate) -> Option<Cost> {
        let (cost, _) = costs::over_keys(estimate, |var| self.names().key(var))?;
        Some(Cost { assumes: self.shapes.assumptions().to_vec(), ..cost })
    }

    fn gain<'e>(&self, index: usize, known: &'e LoopEvidence, answer: &LoopAnswer) -> Option<Gain<'e>> {
        let shape = &self.subject.function.body.loops[index];
        let each = answer.each.as_ref().filter(|_| shape.entry.is_some());
        let each = each.and_then(|each| self.names().claim(&self.cost(each)?, each, index, true));
        let each = each.filter(|each| known.each.as_ref().is_none_or(|old| is_better_claim(each, old)));
        let total = answer.total.as_ref().and_then(|total| {
            let cost = self.cost(total).filter(|cost| is_better_cost(cost, known.cost.as_ref()))?;
            let claim = self.names().claim(&cost, total, index, false)?;
            Some((cost, claim))
        });
        let is_amortized = total.as_ref().is_some_and(|(_, total)| {
            let carries_over =
                answer.total.iter().flat_map(|total| &total.arguments).any(|argument| argument.is_amortized);
            let is_no_steeper = each.as_ref().or(known.each.as_ref()).is_none_or(|each| each.class() >= total.class());
            shape.parent.is_some() && (carries_over || is_no_steeper)
        });
        let shows_end = shape.entry.is_some() && answer.terminates && known.is_unexplained();
        (each.is_some() || total.is_some() || shows_end).then_some(Gain {
            index,
            known,
            each,
            total,
            is_amortized,
            terminates: answer.terminates,
        })
    }

    fn call_total(&self, call: &CallEvidence, answers: &[LoopAnswer], charges: &[ChargeAnswer]) -> Option<Addition> {
        // A callee that is not laid out is counted by its summary, which holds only under its premises.
        let work = self
            .shapes
            .work_of(call.block, call.site)
            .filter(|work| work.as_loop.is_some() || !call.breaks_premises)?;
        let looped = work.as_loop.map(|index| &answers[index].total);
        let charged = work.as_charge.map(|id| &charges[id].total);
        let total = looped.into_iter().chain(charged).try_fold(Estimate::default(), |sum, part| {
            let Estimate { bound, requires, .. } = part.as_ref()?;
            Some(Estimate { bound: sum.bound + bound, requires: [&sum.requires[..], requires].concat(), ..sum })
        })?;
        let total =
            self.cost(&total).filter(|total| call.stuck.is_none() && is_better_cost(total, call.total.as_ref()))?;
        Some(Addition::CallTotal { position: call.position, total, proves_end: true })
    }

    /// Loops that share out one list, the function's own and those of its callees, cost less together than apart.
    fn joint_total(&self, known: &Evidence, answers: &[LoopAnswer]) -> Option<Addition> {
        let joint = self.shapes.has_only_loops().then(|| self.solver.joint_total(answers, answers.len()))??;
        let is_laid_out = |call: &&CallEvidence| {
            self.shapes.work_of(call.block, call.site).is_some_and(|work| work.as_loop.is_some())
        };
        let calls = known.calls.iter().filter(is_laid_out).map(|call| call.position).collect();
        Some(Addition::JointTotal { total: self.cost(&joint)?, calls })
    }

    /// Where links change or helpers follow them, the merged program tells best what the loops do to the lengths.
    fn whole_listing(&self, known: &Evidence, answers: &[LoopAnswer]) -> Option<Addition> {
        let (bound_count, mut listing) = (bound_count(&answers[..known.loops.len()]), None);
        if self.survey.sees_more_than_a_slice()
            && known.listing.as_ref().is_none_or(|old| old.bound_count < bound_count)
        {
            self.with_lister(answers, |lister| listing = lister.whole());
        }
        Some(Addition::Listing(WholeListing { listing: listing?, bound_count }))
    }

    fn with_lister(&self, answers: &[LoopAnswer], then: impl FnOnce(&Lister<'_>)) {
        if !self.subject.wants_listings {
            return;
        }
        let symbol =
            |var: Var| self.shapes.key_in_any_frame(var).map(|(body, key)| symbol_of(&Speller::new(body), &key));
        let solved = listing::Solved {
            solver: &self.solver,
            answers,
            side_exits: &[],
            is_test_of_length: &|_, _| false,
            meaning: &|var| symbol(var).unwrap_or_default(),
            is_taken: &|name| is_taken(self.subject.function.body, name),
        };
        solved.with_lister(then);
    }
}

impl Gain<'_> {
    fn has_each(&self) -> bool {
        self.each.is_some() || self.known.each.is_some()
    }

    fn add_listings(&mut self, lister: &Lister<'_>) {
        let shows_total = !self.has_each() || self.is_amortized;
        if let Some(each) = &mut self.each {
            each.listing = lister.each(self.index);
        }
        if let Some((_, total)) = self.total.as_mut().filter(|_| shows_total) {
            total.listing = lister.total(self.index);
        }
    }

    fn additions(self) -> impl Iterator<Item = Addition> + use<> {
        let each = self.each.as_ref().or(self.known.each.as_ref());
        let total = self.total.as_ref().map(|(_, claim)| claim).or(self.known.total.as_ref());
        let ends =
            self.known.ends || self.terminates || each.into_iter().chain(total).any(|claim| !claim.is_conditional());
        let obstacle = match (each, total) {
            (Some(_), _) => Reason::LimitNotInArguments(None),
            (None, Some(_)) => Reason::OnlyTotal,
            (None, None) => Reason::UnnamedNodeCount,
        };
        let Gain { index, each, total, is_amortized, .. } = self;
        let additions = [
            each.map(LoopAddition::Each),
            total.map(|(cost, claim)| LoopAddition::Total { cost, claim: Some(claim), is_amortized }),
            Some(LoopAddition::Obstacle(obstacle)),
            ends.then_some(LoopAddition::Ends),
        ];
        additions.into_iter().flatten().map(move |addition| Addition::Loop(index, addition))
    }
}

fn weight(assumptions: &[Assumption]) -> usize {
    counts_by_kind(assumptions).into_iter().map(|count| count.min(Limit::WeighedAssumptions.value())).sum()
}

fn is_better_cost(new: &Cost, old: Option<&Cost>) -> bool {
    let is_lower = |old: &Cost| {
        let mut both = old.clone();
        let saving = &old.bound - &both.adopt(new);
        let (weight, old_weight) = (weight(&new.assumes), weight(&old.assumes));
        let is_news = weight < old_weight || weight == old_weight && !saving.is_zero();
        new.requires.is_empty() && is_news && saving.is_nonnegative(&both.known())
    };
    let (rank, old_rank) = (Rank::of_cost(Some(new)), Rank::of_cost(old));
    rank < old_rank || rank == old_rank && old.is_some_and(is_lower)
}

fn is_better_claim(new: &Claim, old: &Claim) -> bool {
    let (rank, old_rank) = (Rank::of_claim(Some(new)), Rank::of_claim(Some(old)));
    let is_plainer =
        || weight(&new.assumes) < weight(&old.assumes) && term_count(&new.formula()) <= term_count(&old.formula());
    // A loop that this analysis never reaches keeps the bound that its text suggests.
    !new.bound.is_zero() && (rank < old_rank || rank == old_rank && is_plainer())
}

/// How many values and numbers a reader must take in. Clamps at 0 and coefficients do not count.
fn term_count(formula: &Formula) -> usize {
    let is_number = |operand: &&Formula| matches!(operand, Formula::Int(_));
    match formula {
        Formula::Op(Operator::Add | Operator::Sub | Operator::Max | Operator::Min, all) => {
            all.iter().map(term_count).sum()
        }
        Formula::Op(_, all) => all.iter().filter(|operand| !is_number(operand)).map(term_count).max().unwrap_or(1),
        Formula::Len { to: Some(_), .. } => 2,
        other => usize::from(*other != Formula::Int(0)),
    }
}
