//! Puts what the solver finds in a shape program into the function's report, where it is better than what is there.

use loopbound_bounds::{Command, Estimate, LoopAnswer, Solver, Witness};
use loopbound_ir::SiteId;
use loopbound_numeric::{Bound, Class, Linear, Prover, Var};

use super::Subject;
use super::explore::Fault;
use super::frames::Point;
use super::machine::Machine;
use crate::key::Key;
use crate::report::{Report, Reporter};
use crate::slice::{Legend, Plan};
use crate::summary::Cost;
use crate::text::claim::{abridged, claim};
use crate::text::paths::PathListing;
use crate::text::source::Source;
use crate::{AssertionVerdict, Claim, Finding, FindingKind, Verdict, terms};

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

fn claim_rank(claim: Option<&Claim>) -> (bool, bool, Option<Class>) {
    (claim.is_none(), claim.is_some_and(|own| !own.requires.is_empty()), claim.map(|own| own.class))
}

impl Answers<'_, '_> {
    fn cost(&self, estimate: &Estimate) -> Option<Cost> {
        let mut named: Vec<Var> = estimate.requires.iter().chain([&estimate.bound]).flat_map(Bound::vars).collect();
        named.sort_unstable();
        named.dedup();
        let inputs: Vec<Key> = named.iter().map(|&var| self.legend.key(var).cloned()).collect::<Option<_>>()?;
        let mut number =
            |form: &Linear| Some(Bound::from(&form.rename(|var| Var(named.binary_search(&var).unwrap_or(0) as u32))));
        let mut renamed = |bound: &Bound| bound.map_linear(&mut number, &Prover::default());
        let requires = estimate.requires.iter().map(&mut renamed).collect::<Option<_>>()?;
        Some(Cost {
            inputs,
            bound: renamed(&estimate.bound)?,
            requires,
            assumes: abridged(self.machine.assumes.clone()),
        })
    }

    fn name(&self, var: Var) -> Option<String> {
        let (frame, key) = self.machine.key_of(var)?;
        let body = self.machine.frames.all[frame].body;
        let is_temporary = |id: loopbound_ir::LocalId| body.locals[id.0 as usize].name.is_none();
        (!key.exprs().iter().filter_map(|own| terms::loaded_local(own)).any(is_temporary)
            || matches!(key, Key::Length(_)))
        .then(|| Source::new(body).key(&key))
    }

    /// The variables of the ranking functions, and those that their values come from.
    fn explaining(&self, answers: &[LoopAnswer]) -> Vec<Var> {
        let estimates = answers.iter().flat_map(|own| own.each.iter().chain(&own.total));
        let mut found: Vec<Var> = estimates.flat_map(|own| &own.arguments).flat_map(|own| own.measure.vars()).collect();
        let commands = || self.solver.program().edges.iter().flat_map(|edge| &edge.commands);
        let mut next = 0;
        while let Some(&var) = found.get(next) {
            next += 1;
            let values = commands().flat_map(|own| if let Command::Assign(all) = own { &all[..] } else { &[] });
            for source in values.filter(|own| own.0 == var).flat_map(|own| own.1.vars()) {
                found.extend((!found.contains(&source)).then_some(source));
            }
        }
        found
    }

    /// `is_merged` says that the program is fit to be shown.
    pub fn add_bounds(&self, report: &mut Report, is_merged: bool) {
        let (body, (answers, _)) = (self.subject.function.body, self.solver.bounds(0));
        let names = |var: Var| self.name(var);
        let shown = self.explaining(&answers);
        let is_hidden = |var: Var| !shown.contains(&var) && self.name(var).is_some();
        let mut listing = PathListing::new(self.solver.program(), &names, &is_hidden);
        let mut has_gained = false;
        for (index, answer) in answers.iter().enumerate().take(body.loops.len()) {
            let entry = self.solver.program().nodes.iter().position(|own| own.enters == Some(index));
            let is_explained = self.machine.kinds.all.iter().any(|own| own.is_relinked) && answer.each.is_some();
            if (self.improve_loop(report, index, answer) || is_explained) && is_merged {
                has_gained = true;
                if let (Some(own), Some(node)) = (&mut report.loops[index], entry) {
                    own.facts.integer_program = listing.code(node);
                }
            }
        }
        if has_gained {
            report.integer_program = listing.code(0);
        }
        for (index, (at, answer)) in self.machine.frames.calls.iter().zip(&answers[body.loops.len()..]).enumerate() {
            let total = answer
                .total
                .as_ref()
                .filter(|_| !self.machine.uncounted.contains(&index))
                .and_then(|own| self.cost(own));
            for call in report.calls.iter_mut().filter(|call| (call.block, call.site) == *at) {
                if is_better(total.as_ref(), call.total.as_ref()) && call.finding.is_none() {
                    let is_plain = total.as_ref().is_some_and(|own| own.requires.is_empty());
                    call.verdict = if is_plain { Verdict::Bounded } else { Verdict::Conditional };
                    call.total.clone_from(&total);
                }
            }
        }
    }

    fn improve_loop(&self, report: &mut Report, index: usize, answer: &LoopAnswer) -> bool {
        let Subject { function, loops, source, .. } = *self.subject;
        let Some(own) = report.loops[index].as_mut().filter(|own| own.facts.verdict != Verdict::Nonterminating) else {
            return false;
        };
        let each = answer.each.as_ref().filter(|_| function.body.loops[index].entry.is_some());
        let each = each.and_then(|each| claim(&source, &self.cost(each)?, Some(index)));
        let total = answer.total.as_ref().and_then(|total| self.cost(total));
        let total_claim = total.as_ref().and_then(|total| claim(&source, total, None));
        // A loop that this analysis never reaches keeps the bound that its text suggests.
        let is_reached = each.as_ref().is_none_or(|own| own.text != "0") || own.facts.each.is_none();
        let (new, old) = (claim_rank(each.as_ref()), claim_rank(own.facts.each.as_ref()));
        let assumes_less = each.as_ref().zip(own.facts.each.as_ref()).is_some_and(|(new, old)| {
            new.assumes.len() < old.assumes.len() && new.text.matches(' ').count() <= old.text.matches(' ').count()
        });
        let gains_each = is_reached && (new < old || new == old && assumes_less);
        let gains_total = total_claim.is_some() && is_better(total.as_ref(), own.total.as_ref());
        let gains_end = answer.terminates
            && each.is_none()
            && function.body.loops[index].entry.is_some()
            && own.facts.verdict == Verdict::Unknown;
        if gains_each {
            own.facts.each = each;
        }
        if gains_total {
            let is_amortized = answer.total.iter().flat_map(|own| &own.arguments).any(|own| own.is_amortized);
            let is_no_dearer = own
                .facts
                .each
                .as_ref()
                .is_none_or(|each| Some(each.class) >= total_claim.as_ref().map(|own| own.class));
            own.facts.is_amortized = function.body.loops[index].parent.is_some() && (is_amortized || is_no_dearer);
            (own.total, own.facts.total) = (total, total_claim);
        }
        if !gains_each && !gains_total && !gains_end {
            return false;
        }
        let mut claims = own.facts.each.iter().chain(&own.facts.total).peekable();
        own.facts.verdict = match (claims.peek().is_some(), claims.any(|own| own.requires.is_empty())) {
            (_, true) => Verdict::Bounded,
            (true, false) => Verdict::Conditional,
            (false, false) => Verdict::Terminates,
        };
        own.terminates |= answer.terminates || own.facts.verdict == Verdict::Bounded;
        if own.terminates {
            (own.finding, own.hang) = (None, None);
        }
        own.facts.advice = None;
        own.facts.reason = match (&own.facts.each, &own.facts.total) {
            (Some(_), Some(_)) => None,
            (Some(_), None) => Some("its limit cannot be stated in the function's arguments".to_owned()),
            (None, Some(_)) => Some("only a total is known".to_owned()),
            (None, None) => Some("the number of nodes that it passes has no name here".to_owned()),
        };
        let (legend, plan) = (&self.legend, &Plan::default());
        let derivation =
            Reporter { function, loops, source, legend, solver: self.solver, plan }.derivation(index, answer);
        if gains_each || own.facts.derivation.is_empty() {
            own.facts.derivation = derivation;
        }
        true
    }

    /// Whether the run needs nothing of a structure from outside, and relates no two arguments: that would be a contract.
    fn is_plain(&self, witness: &Witness) -> bool {
        witness.inputs.len() <= 1 && witness.inputs.iter().all(|own| !self.machine.inputs.contains(&own.0))
    }

    fn example(&self, witness: &Witness) -> String {
        let values = witness.inputs.iter().filter_map(|&(var, value)| Some(format!("`{}` = {value}", self.name(var)?)));
        let values: Vec<String> = values.collect();
        if values.is_empty() { String::new() } else { format!(" (for example with {})", values.join(", ")) }
    }

    /// `always_fails` says that no run ends in any other way.
    pub fn add_faults(&self, report: &mut Report, faults: &[(Fault, usize)], always_fails: bool) {
        let body = self.subject.function.body;
        for (site, verdict) in report.assertions.iter_mut().filter(|own| own.1 == AssertionVerdict::Unknown) {
            let may_fail = faults.iter().any(|own| own.0 == Fault::Assertion(*site) && self.solver.may_reach(own.1));
            if !may_fail && !self.machine.is_presumptuous {
                *verdict = AssertionVerdict::Proved;
            }
        }
        for &(fault, node) in faults {
            // What `main` holds is freed when it returns.
            let is_moot = match fault {
                Fault::Assertion(site) => !report.assertions.contains(&(site, AssertionVerdict::Unknown)),
                Fault::Abandoned(_) => body.name == "main",
                _ => false,
            };
            let Some(witness) =
                (!is_moot).then(|| self.solver.run_to(node)).flatten().filter(|own| always_fails || self.is_plain(own))
            else {
                continue;
            };
            let Some((kind, site, message)) = self.describe(fault, &witness) else { continue };
            if kind == FindingKind::AssertionFails {
                report
                    .assertions
                    .iter_mut()
                    .filter(|own| own.0 == site)
                    .for_each(|own| own.1 = AssertionVerdict::Fails);
            }
            if !report.findings.iter().any(|own| (own.kind, own.site) == (kind, site)) {
                report.findings.push(Finding {
                    kind,
                    site,
                    message: message + &self.example(&witness),
                    related: Vec::new(),
                });
            }
        }
    }

    fn describe(&self, fault: Fault, witness: &Witness) -> Option<(FindingKind, SiteId, String)> {
        let subject = |point: Point| {
            let outer = self.machine.frames.stack(point).filter(|own| own.frame != 0).last();
            outer.map_or("this".to_owned(), |own| format!("`{}`", self.machine.frames.all[own.frame].body.name))
        };
        Some(match fault {
            Fault::Assertion(site) if witness.is_closed => (
                FindingKind::AssertionFails,
                site,
                "this assertion fails on some run, whatever the arguments are".to_owned(),
            ),
            Fault::Assertion(_) => return None,
            Fault::NullDereference(point) => (
                FindingKind::NullDereference,
                self.machine.site(point)?,
                format!("{} follows a null pointer", subject(point)),
            ),
            Fault::Leak(point) => (
                FindingKind::MemoryLeak,
                self.machine.site(point)?,
                format!("{} loses the last pointer to allocated memory", subject(point)),
            ),
            Fault::Abandoned(site) => (
                FindingKind::MemoryLeak,
                site,
                "memory that is allocated here is neither freed nor handed on".to_owned(),
            ),
        })
    }

    /// Loops that go round a cycle which the code itself has made.
    pub fn add_hangs(&self, report: &mut Report) {
        let function = self.subject.function;
        for (index, own) in report.loops.iter_mut().enumerate().filter_map(|(index, own)| Some((index, own.as_mut()?)))
        {
            let is_open = own.facts.verdict == Verdict::Unknown && self.subject.tests_nodes(self.machine.kinds, index);
            let Some(endless) =
                (is_open && !self.machine.is_presumptuous).then(|| self.solver.endless(index, false)).flatten()
            else {
                continue;
            };
            if matches!(endless.kind, loopbound_bounds::EndlessKind::ZeroStep(_)) {
                continue;
            }
            let why = "the pointers that it follows never come to an end";
            let message = format!("never ends: {why}{}", self.example(&endless.witness));
            let site = function.body.loops[index].site;
            own.finding = Some(Finding { kind: FindingKind::NonterminatingLoop, site, message, related: Vec::new() });
            (own.facts.verdict, own.facts.reason, own.facts.advice) =
                (Verdict::Nonterminating, Some(why.to_owned()), None);
        }
    }
}
