//! Puts what the solver finds in a shape program into the function's report, where it is better than what is there.

use loopbound_bounds::{Estimate, LoopAnswer, Solver};
use loopbound_numeric::{Class, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use loopbound_terms::spelling::Speller;

use super::machine::Machine;
use super::{Subject, reported_loops};
use crate::report::{CallReport, LoopReport, Report, Reporter, WholeListing, count_bounds, is_taken, shows_total};
use crate::slice::{Legend, Plan};
use crate::summary::Cost;
use crate::text::claim::{abridged, claim};
use crate::text::listing::{Lister, Meaning, Solved};
use crate::{Claim, Formula, Operator, Verdict};

pub(super) struct Answers<'m, 'a> {
    pub subject: &'m Subject<'a>,
    pub machine: &'m Machine<'a>,
    pub solver: &'m Solver<'m>,
    pub legend: Legend,
}

/// Lower is better.
fn rank(cost: Option<&Cost>) -> (bool, bool, Option<Class>) {
    (cost.is_none(), cost.is_some_and(|own| !own.requires.is_empty()), cost.map(|own| own.bound.class()))
}

fn is_better(new: Option<&Cost>, old: Option<&Cost>) -> bool {
    let is_lower = |(new, old): (&Cost, &Cost)| {
        let mut both = old.clone();
        let gain = &old.bound - &both.adopt(new);
        let is_news =
            new.assumes.len() < old.assumes.len() || new.assumes.len() == old.assumes.len() && !gain.is_zero();
        new.requires.is_empty() && is_news && gain.is_nonnegative(&both.known())
    };
    rank(new) < rank(old) || rank(new) == rank(old) && new.zip(old).is_some_and(is_lower)
}

fn claim_rank(claim: &Claim) -> (bool, Class) {
    (!claim.requires.is_empty(), claim.class)
}

/// How many values and numbers a reader must take in. Clamps at 0 and coefficients do not count.
fn terms_of(formula: &Formula) -> usize {
    let is_number = |own: &&Formula| matches!(own, Formula::Int(_));
    match formula {
        Formula::Op(Operator::Add | Operator::Sub | Operator::Max | Operator::Min, all) => {
            all.iter().map(terms_of).sum()
        }
        Formula::Op(_, all) => all.iter().filter(|own| !is_number(own)).map(terms_of).max().unwrap_or(1),
        Formula::Len { to: Some(_), .. } => 2,
        other => usize::from(*other != Formula::Int(0)),
    }
}

impl Answers<'_, '_> {
    fn cost(&self, estimate: &Estimate) -> Option<Cost> {
        Some(Cost { assumes: abridged(self.machine.assumes.clone()), ..self.legend.cost(estimate)?.0 })
    }

    /// `None` for a temporary integer.
    pub fn name(&self, var: Var) -> Option<String> {
        let (frame, key) = self.machine.key_of(var)?;
        let body = self.machine.frames.all[frame].body;
        let is_temporary = |place: &terms::PlaceRef| {
            terms::as_local(place).is_some_and(|id| body.locals[id.0 as usize].name.is_none())
        };
        (!matches!(&key, Key::Value(place) if is_temporary(place))).then(|| Speller::new(body).key(&key))
    }

    /// Returns the answers, which begin with those for the function's own loops.
    pub fn add_bounds(&self, report: &mut Report) -> Vec<LoopAnswer> {
        let (machine, count) = (self.machine, self.subject.function.body.loops.len());
        let (answers, charges) = self.solver.bounds(machine.charged.len());
        self.improve_loops(report, &answers);
        // A callee that is not laid out is counted by its summary.
        let is_trusted =
            |call: &CallReport| !call.breaks_premises || machine.frames.calls.contains(&(call.block, call.site));
        let is_counted = |call: &CallReport| machine.counts(call) && call.finding.is_none() && is_trusted(call);
        for call in report.calls.iter_mut().filter(|call| is_counted(call)) {
            let position = |all: &[_]| all.iter().position(|own| *own == (call.block, call.site));
            let looped = position(&machine.frames.calls).map(|at| &answers[count + at].total);
            let charged = position(&machine.charged).map(|id| &charges[id].total);
            let total = looped.into_iter().chain(charged).try_fold(Estimate::default(), |sum, part| {
                let Estimate { bound, requires, .. } = part.as_ref()?;
                Some(Estimate { bound: sum.bound + bound, requires: [&sum.requires[..], requires].concat(), ..sum })
            });
            if let Some(total) =
                total.and_then(|own| self.cost(&own)).filter(|own| is_better(Some(own), call.total.as_ref()))
            {
                call.verdict = if total.requires.is_empty() { Verdict::Bounded } else { Verdict::Conditional };
                call.total = Some(total);
            }
        }
        self.add_joint_total(report, &answers);
        answers
    }

    /// Loops that share out one list, the function's own and those of its callees, cost less together than apart.
    fn add_joint_total(&self, report: &mut Report, answers: &[LoopAnswer]) {
        let Machine { frames, charged, uncounted, .. } = self.machine;
        let is_all_loops = frames.calls.iter().all(|own| !charged.contains(own) && !uncounted.contains(own));
        let joint = is_all_loops.then(|| self.solver.joint_total(answers, answers.len())).flatten();
        if let Some(joint) = joint.and_then(|own| self.cost(&own)) {
            let laid_out = report.calls.iter().filter(|call| frames.calls.contains(&(call.block, call.site)));
            (report.all_loops, report.calls_in_all_loops) = (Some(joint), laid_out.map(|call| call.position).collect());
        }
    }

    fn with_lister(&self, answers: &[LoopAnswer], then: impl FnOnce(&Lister<'_>)) {
        let meaning = &|var: Var| {
            let of = |(frame, key): (usize, Key)| Meaning::of(&Speller::new(self.machine.frames.all[frame].body), &key);
            self.machine.key_of(var).map(of).unwrap_or_default()
        };
        let is_taken = &|name: &str| is_taken(self.subject.function.body, name);
        if self.subject.function.wants_listings {
            Solved {
                solver: self.solver,
                answers,
                side_exits: &[],
                is_test_of_length: &|_, _| false,
                meaning,
                is_taken,
            }
            .with_lister(then);
        }
    }

    /// Where links change or helpers follow them, the merged program tells best what the loops do to the lengths.
    pub fn add_listings(&self, report: &mut Report, answers: &[LoopAnswer]) {
        let Machine { kinds, frames, .. } = self.machine;
        let bounds = count_bounds(&answers[..report.loops.len()]);
        let tells_more = kinds.all.iter().any(|own| own.is_relinked) || !frames.calls.is_empty();
        if tells_more && report.listing.as_ref().is_none_or(|own| own.bounds < bounds) {
            self.with_lister(answers, |lister| {
                report.offer_listing(lister.whole().map(|listing| WholeListing { listing, bounds }))
            });
        }
    }

    fn improve_each(&self, own: &mut LoopReport, index: usize, answer: &LoopAnswer) -> bool {
        let each = answer.each.as_ref().and_then(|each| claim(&self.subject.source, &self.cost(each)?, Some(index)));
        let is_gain = match (&each, &own.facts.each) {
            // A loop that this analysis never reaches keeps the bound that its text suggests.
            (Some(new), Some(_)) if new.formula == Formula::Int(0) => false,
            (Some(new), Some(old)) if claim_rank(new) == claim_rank(old) => {
                new.assumes.len() < old.assumes.len() && terms_of(&new.formula) <= terms_of(&old.formula)
            }
            (Some(new), Some(old)) => claim_rank(new) < claim_rank(old),
            (new, _) => new.is_some(),
        };
        if is_gain {
            own.facts.each = each;
        }
        is_gain
    }

    fn improve_total(&self, own: &mut LoopReport, index: usize, answer: &LoopAnswer) -> bool {
        let total = answer.total.as_ref().and_then(|total| self.cost(total));
        let total = total.filter(|total| is_better(Some(total), own.total.as_ref()));
        let Some(shown) = total.as_ref().and_then(|total| claim(&self.subject.source, total, None)) else {
            return false;
        };
        let carries_over = answer.total.iter().flat_map(|total| &total.arguments).any(|own| own.is_amortized);
        let is_no_dearer = own.facts.each.as_ref().is_none_or(|each| each.class >= shown.class);
        own.facts.is_amortized =
            self.subject.function.body.loops[index].parent.is_some() && (carries_over || is_no_dearer);
        (own.total, own.facts.total) = (total, Some(shown));
        true
    }

    /// A new bound comes with the listing of this program.
    fn improve_loops(&self, report: &mut Report, answers: &[LoopAnswer]) {
        let open = reported_loops(report).filter(|own| own.1.facts.verdict != Verdict::Nonterminating);
        let tried = open.map(|(index, own)| (index, self.improve_loop(own, index, &answers[index]), &mut own.facts));
        let improved: Vec<_> = tried.filter(|own| own.1.contains(&true)).collect();
        if improved.is_empty() {
            return;
        }
        self.with_lister(answers, |lister| {
            for (index, [gains_each, gains_total], facts) in improved {
                let lists_total = gains_total && shows_total(facts);
                facts.each.iter_mut().filter(|_| gains_each).for_each(|each| each.listing = lister.each(index));
                facts.total.iter_mut().filter(|_| lists_total).for_each(|total| total.listing = lister.total(index));
            }
        });
    }

    /// Returns whether `each` and `total` are new.
    fn improve_loop(&self, own: &mut LoopReport, index: usize, answer: &LoopAnswer) -> [bool; 2] {
        let Subject { function, loops, source, .. } = *self.subject;
        let has_entry = function.body.loops[index].entry.is_some();
        let gains_each = has_entry && self.improve_each(own, index, answer);
        let gains_end = has_entry && answer.terminates && own.facts.verdict == Verdict::Unknown;
        let gains_total = self.improve_total(own, index, answer);
        if !gains_total && !gains_each && !gains_end {
            return [false; 2];
        }
        let facts = &mut own.facts;
        let claims = || facts.each.iter().chain(&facts.total);
        facts.verdict = match claims().map(|own| own.requires.len()).min() {
            Some(0) => Verdict::Bounded,
            Some(_) => Verdict::Conditional,
            None => Verdict::Terminates,
        };
        let reason = match (&facts.each, &facts.total) {
            (Some(_), Some(_)) => None,
            (Some(_), None) => Some("its limit cannot be stated in the function's arguments"),
            (None, Some(_)) => Some("only a total is known"),
            (None, None) => Some("the number of nodes that it passes has no name here"),
        };
        (facts.reason, facts.advice) = (reason.map(str::to_owned), None);
        let (legend, solver, plan) = (&self.legend, self.solver, &Plan::default());
        let reporter = Reporter { function, loops, source, legend, solver, plan };
        if let Some(each) = facts.each.as_mut().filter(|_| gains_each) {
            each.derivation = reporter.derivation_of_each(answer);
        }
        if let Some(total) = facts.total.as_mut().filter(|_| gains_total) {
            total.derivation = reporter.derivation_of_total(index, answer);
        }
        own.terminates |= answer.terminates || facts.verdict == Verdict::Bounded;
        if own.terminates {
            (own.finding, own.hang) = (None, None);
        }
        [gains_each, gains_total]
    }
}
