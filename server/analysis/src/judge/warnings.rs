//! Which flaws are warned of, and under which kind.

use loopbound_abstraction::Subject;
use loopbound_facts::{CallEvidence, Class, Evidence, Failure, Flaw, LoopEvidence, Stuck, Warning, WarningKind};
use loopbound_ir::SiteId;

use crate::costs::claim;

pub(super) fn of(subject: &Subject<'_>, evidence: &Evidence) -> Vec<Warning> {
    let failing = evidence.assertions.iter().filter(|assertion| assertion.failure == Failure::Shown);
    let assertions = failing.map(|assertion| (assertion.site, Flaw::FailingAssertion));
    let faults = evidence.faults.iter().map(|fault| (fault.site, fault.flaw.clone()));
    let loops = evidence
        .known_loops()
        .filter_map(|(index, found)| Some((subject.function.body.loops[index].site, of_loop(found)?.clone())));
    let calls = evidence
        .calls
        .iter()
        .flat_map(|call| endless_call(call).into_iter().chain(rescan(subject, call)).map(|flaw| (call.site, flaw)));
    let warning = |(site, flaw): (SiteId, Flaw)| Warning { kind: kind(&flaw), site, flaw };
    assertions.chain(faults).chain(loops).chain(calls).map(warning).collect()
}

pub(super) fn kind(flaw: &Flaw) -> WarningKind {
    use Flaw::*;
    match flaw {
        EndlessLoop(_) | EndlessWalk(_) | EndlessCall { .. } => WarningKind::NonterminatingLoop,
        ZeroStep { .. } | Stall(_) | RepeatedSearch(_) | WrappingLimit { .. } | OnlyMultiplied { .. } => {
            WarningKind::UnboundedLoop
        }
        EndlessRecursion(_) => WarningKind::InfiniteRecursion,
        Rescan { .. } => WarningKind::HiddenQuadratic,
        NullDereference { .. } => WarningKind::NullDereference,
        LostPointer { .. } | Abandoned(_) => WarningKind::MemoryLeak,
        FailingAssertion => WarningKind::AssertionFails,
    }
}

/// A maintainer would change nothing for a loop that is plainly meant to run on, or that the program may keep from
/// getting stuck.
pub(super) fn of_loop(evidence: &LoopEvidence) -> Option<&Flaw> {
    match evidence.stuck.as_ref()? {
        Stuck::Proved(flaw) | Stuck::Suspected(flaw) => Some(flaw),
        Stuck::ByDesign(_) | Stuck::InOddState(_) | Stuck::OutsideContract(_) => None,
    }
}

/// A call is reported where its own arguments, and not its caller's, send the callee into an endless loop.
fn endless_call(call: &CallEvidence) -> Option<Flaw> {
    Some(Flaw::EndlessCall { callee: call.callee.spelling().clone(), run: call.stuck.clone()? })
}

/// A call that scans what its loop walks or builds is reported if that makes its total quadratic.
fn rescan(subject: &Subject<'_>, call: &CallEvidence) -> Option<Flaw> {
    let total = call.total.as_ref().filter(|_| call.rescans)?;
    let class = Some(total.bound.class()).filter(|&class| class >= Class::LINEAR.times(Class::LINEAR))?;
    let total = claim(&subject.speller, total, None).map(Box::new);
    Some(Flaw::Rescan { callee: call.callee.spelling().clone(), total, class })
}
