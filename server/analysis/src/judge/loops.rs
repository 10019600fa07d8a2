//! The verdict on one loop, and its reason.

use loopbound_effort::{Limit, Limits, Stage};
use loopbound_facts::{Cause, Flaw, LoopEvidence, LoopJudgement, Outside, Reason, Stuck, Verdict};

use super::warnings;

/// The first line that applies decides.
pub(super) fn verdict(evidence: &LoopEvidence) -> Verdict {
    match &evidence.stuck {
        _ if evidence.has_unconditional_bound() => Verdict::Bounded,
        // The run keeps the natural contract, so the precondition of a bound would ask too much.
        Some(Stuck::Proved(_) | Stuck::ByDesign(_)) => Verdict::Nonterminating,
        _ if evidence.has_bound() => Verdict::Conditional,
        _ if evidence.ends => Verdict::Terminates,
        // A loop that may spin on the same data does not wait for the world outside.
        Some(Stuck::Suspected(_)) => Verdict::Unknown,
        _ if evidence.waits_for.is_some() => Verdict::External,
        _ => Verdict::Unknown,
    }
}

/// A way to be stuck says more than what stood in the way of a proof.
pub(super) fn reason(evidence: &LoopEvidence) -> Option<Reason> {
    match evidence.stuck.as_ref().filter(|_| !evidence.ends) {
        Some(Stuck::Proved(flaw) | Stuck::ByDesign(flaw) | Stuck::Suspected(flaw @ Flaw::ZeroStep { .. })) => {
            Some(Reason::Stuck(Box::new(flaw.clone())))
        }
        Some(Stuck::InOddState(cycle)) => Some(Reason::StuckInOddState(Box::new(cycle.clone()))),
        Some(Stuck::OutsideContract(contract)) => Some(Reason::StuckOutsideContract(contract.clone())),
        _ if evidence.each.is_some() && evidence.total.is_some() => None,
        _ if evidence.waits_for == Some(Outside::OtherThread) && evidence.is_external() => {
            Some(Reason::AwaitsOtherThread)
        }
        _ => {
            let obstacle = evidence.obstacle.clone().unwrap_or(Reason::LimitNotInArguments(None));
            let limits = if evidence.is_external() { Limits::NONE } else { limits_behind(&obstacle, evidence) };
            Some(obstacle.limited_by(limits))
        }
    }
}

/// The limits that may have cost the loop its answer. Where a value was given up, no longer search would have helped,
/// but a pass that was left out might.
fn limits_behind(obstacle: &Reason, evidence: &LoopEvidence) -> Limits {
    let is_pass = |limit: &Limit| !evidence.has_bound() && matches!(limit.stage(), Stage::Passes | Stage::Shapes);
    let of_passes: Limits = evidence.limits.iter().filter(is_pass).collect();
    match obstacle {
        Reason::EndsIf { reason, .. } => limits_behind(reason, evidence),
        Reason::Lost(blame)
        | Reason::DependsOnData(blame)
        | Reason::UnnamedLimit(Some(blame))
        | Reason::LimitNotInArguments(Some(blame)) => match blame.cause {
            // No pass knows more of what is not modelled.
            Cause::Unmodelled(_) => blame.limits,
            _ => blame.limits | of_passes,
        },
        Reason::MayFormCycle(_) | Reason::ShapeLost(_) | Reason::Vacuous(_) | Reason::NoExit => of_passes,
        _ => evidence.limits,
    }
}

pub(super) fn judge(evidence: LoopEvidence) -> LoopJudgement {
    let (verdict, reason) = (verdict(&evidence), reason(&evidence));
    let LoopEvidence { each, total, is_amortized, shape, listing, .. } = evidence;
    LoopJudgement { verdict, each, total, is_amortized, reason, shape, listing }
}

/// Whether the loop is said to end with no bound, and so with no list of what that rests on.
pub(crate) fn only_ends(judgement: &LoopJudgement) -> bool {
    judgement.verdict == Verdict::Terminates
}

/// What a pass may ask of the evidence so far, to spend its effort where it can help.
pub(crate) trait Standing {
    /// Nothing explains how the loop ends or why it does not.
    fn is_unexplained(&self) -> bool;
    /// It lacks a bound, and is neither warned of nor left to the world outside.
    fn wants_bound(&self) -> bool;
    fn is_external(&self) -> bool;
    fn is_endless(&self) -> bool;
}

impl Standing for LoopEvidence {
    fn is_unexplained(&self) -> bool {
        verdict(self) == Verdict::Unknown
    }

    fn wants_bound(&self) -> bool {
        matches!(verdict(self), Verdict::Unknown | Verdict::Terminates) && warnings::of_loop(self).is_none()
    }

    fn is_external(&self) -> bool {
        verdict(self) == Verdict::External
    }

    fn is_endless(&self) -> bool {
        verdict(self) == Verdict::Nonterminating
    }
}
