//! Assertions, null pointers, lost memory and endless walks, as the split program shows them.

use loopbound_bounds::{EndlessKind, Witness};
use loopbound_numeric::Var;
use loopbound_terms::key::Key;

use super::answers::Answers;
use super::explore::Fault;
use super::frames::Point;
use super::reported_loops;
use crate::report::{Report, cases_of};
use crate::{AssertionVerdict, Finding, FindingKind, Verdict};

impl Answers<'_, '_> {
    /// Whether the run needs no structure from outside, relates no two arguments, and has none that is negative or
    /// outside its cases. Each would be a contract.
    fn is_plain(&self, witness: &Witness) -> bool {
        let is_natural = |&(var, value): &(Var, i128)| {
            let cases = match self.machine.key_of(var) {
                Some((0, Key::Value(place))) => cases_of(self.subject.function.body, &place),
                _ => None,
            };
            !self.machine.inputs.contains(&var)
                && cases.map_or(value >= 0, |(first, last)| (first..=last).contains(&value))
        };
        witness.inputs.len() <= 1 && witness.inputs.iter().all(is_natural)
    }

    fn example(&self, witness: &Witness) -> String {
        let shown = |&(var, value): &(_, i128)| Some(format!("`{}` = {value}", self.name(var)?));
        let values: Vec<String> = witness.inputs.iter().filter_map(shown).collect();
        if values.is_empty() { String::new() } else { format!(" (for example with {})", values.join(", ")) }
    }

    /// `faults` come with their nodes. `always_fails` says that no run ends in any other way.
    pub fn add_faults(&self, report: &mut Report, faults: &[(Fault, usize)], always_fails: bool) {
        for (site, verdict) in report.assertions.iter_mut().filter(|own| own.1 == AssertionVerdict::Unknown) {
            let node = faults.iter().find(|own| own.0 == Fault::Assertion(*site)).map(|own| own.1);
            if node.is_none_or(|node| !self.solver.may_reach(node)) && !self.machine.is_presumptuous {
                *verdict = AssertionVerdict::Proved;
            } else if node.and_then(|node| self.solver.run_to(node)).is_some_and(|run| run.is_closed) {
                *verdict = AssertionVerdict::Fails;
                let message = "this assertion fails on some run, whatever the arguments are".to_owned();
                report.findings.push(Finding {
                    kind: FindingKind::AssertionFails,
                    site: *site,
                    message,
                    related: Vec::new(),
                });
            }
        }
        for (mut finding, node) in faults.iter().filter_map(|&(fault, node)| Some((self.finding(fault)?, node))) {
            if report.findings.iter().all(|own| (own.kind, own.site) != (finding.kind, finding.site))
                && let Some(witness) = self.solver.run_to(node).filter(|own| always_fails || self.is_plain(own))
            {
                finding.message += &self.example(&witness);
                report.findings.push(finding);
            }
        }
    }

    fn finding(&self, fault: Fault) -> Option<Finding> {
        let frames = self.machine.frames;
        let culprit = |point: Point| {
            let callee = frames.stack(point).filter(|own| own.frame != 0).last();
            callee.map_or("this".to_owned(), |own| format!("`{}`", frames.all[own.frame].body.name))
        };
        let (kind, site, message) = match fault {
            Fault::NullDereference(point) => {
                let message = format!("{} follows a null pointer", culprit(point));
                (FindingKind::NullDereference, self.machine.site(point)?, message)
            }
            Fault::Leak(point) => {
                let message = format!("{} loses the last pointer to allocated memory", culprit(point));
                (FindingKind::MemoryLeak, self.machine.site(point)?, message)
            }
            // What `main` holds is freed when it returns.
            Fault::Abandoned(site) if frames.all[0].body.name != "main" => {
                let message = "memory that is allocated here is neither freed nor handed on".to_owned();
                (FindingKind::MemoryLeak, site, message)
            }
            Fault::Abandoned(_) | Fault::Assertion(_) => return None,
        };
        Some(Finding { kind, site, message, related: Vec::new() })
    }

    /// Loops that go round a cycle which the code itself has made, or that make their list grow.
    pub fn add_hangs(&self, report: &mut Report) {
        const WHY: &str = "the pointers that it follows never come to an end";
        for (index, own) in reported_loops(report).filter(|_| !self.machine.is_presumptuous) {
            if own.facts.verdict == Verdict::Unknown
                && self.subject.tests_nodes(self.machine.kinds, index)
                && let Some(endless) = self.solver.endless(index, false)
                && !matches!(endless.kind, EndlessKind::ZeroStep(_))
            {
                let site = self.subject.function.body.loops[index].site;
                let message = format!("never ends: {WHY}{}", self.example(&endless.witness));
                own.finding =
                    Some(Finding { kind: FindingKind::NonterminatingLoop, site, message, related: Vec::new() });
                own.facts.verdict = Verdict::Nonterminating;
                (own.facts.reason, own.facts.advice) = (Some(WHY.to_owned()), None);
            }
        }
    }
}
