//! How a call of the function ends, and what it costs, from its loops and calls. Recursive calls are not among those.

use loopbound_facts::{
    Assumption, CallEvidence, Cost, Ending, Evidence, LoopEvidence, Reason, Termination, Verdict, distinct,
};
use loopbound_ir::{BlockId, Body};

use super::loops;
use crate::costs::{along_dearest_path, lower_of};

pub(crate) fn ending(body: &Body, evidence: &Evidence) -> Ending {
    let cost = cost(body, evidence);
    let of_loops = evidence.loops.iter().map(|found| found.as_ref().map_or(Termination::Unproved, of_loop));
    let parts: Vec<Termination> = of_loops.chain(evidence.calls.iter().map(of_call)).collect();
    let termination = match &cost {
        _ if parts.contains(&Termination::Hangs) => Termination::Hangs,
        Some(cost) => cost.termination(),
        None if parts.contains(&Termination::DecidedOutside) => Termination::DecidedOutside,
        None if evidence.has_every_call && parts.iter().all(|&part| part == Termination::Always) => Termination::Always,
        None => Termination::Unproved,
    };
    Ending { termination, obstacle: cost.is_none().then(|| obstacle(body, evidence)), cost }
}

fn of_loop(evidence: &LoopEvidence) -> Termination {
    match loops::verdict(evidence) {
        _ if evidence.ends => Termination::Always,
        Verdict::Bounded | Verdict::Terminates => Termination::Always,
        Verdict::Conditional => Termination::UnderPrecondition,
        Verdict::External => Termination::DecidedOutside,
        Verdict::Nonterminating => Termination::Hangs,
        Verdict::Unknown => Termination::Unproved,
    }
}

/// That a callee hangs for some arguments says nothing of this function, unless a run of it passes such arguments.
fn of_call(call: &CallEvidence) -> Termination {
    match call.termination {
        Termination::Hangs if call.hang.is_none() && call.stuck.is_none() => Termination::Unproved,
        other => other,
    }
}

fn cost(body: &Body, evidence: &Evidence) -> Option<Cost> {
    let sum = |parts: Option<Vec<(BlockId, &Cost)>>| along_dearest_path(body, &parts?);
    let reachable = evidence.loops.iter().zip(&body.loops).filter(|(_, shape)| !shape.blocks.is_empty());
    let loops =
        reachable.map(|(found, shape)| Some((shape.entry.unwrap_or(body.entry), found.as_ref()?.cost.as_ref()?)));
    let mut cost =
        sum(loops.chain(evidence.calls.iter().map(call_part)).collect()).filter(|_| evidence.has_every_call)?;
    let other_calls = evidence.calls.iter().filter(|call| !evidence.calls_in_joint_total.contains(&call.position));
    let all_loops = evidence.joint_total.as_ref().map(|total| (body.entry, total));
    if let Some(joint) = sum([all_loops].into_iter().chain(other_calls.map(call_part)).collect()) {
        cost = lower_of(cost, joint);
    }
    let unknown = evidence.calls.iter().filter(|call| call.is_unknown);
    let free = unknown.map(|call| Assumption::CostsNothing { callee: call.callee.clone() });
    Some(Cost { assumes: distinct(free.chain(cost.assumes)), ..cost })
}

fn call_part(call: &CallEvidence) -> Option<(BlockId, &Cost)> {
    Some((call.block, call.total.as_ref()?))
}

/// The first loop without a total, or else the first such call.
fn obstacle(body: &Body, evidence: &Evidence) -> Reason {
    if let Some((index, found)) = evidence.known_loops().find(|(_, found)| found.cost.is_none()) {
        let reason = loops::reason(found).unwrap_or(Reason::LimitNotInArguments(None));
        return Reason::LoopWithoutTotal { site: body.loops[index].site, reason: Box::new(reason) };
    }
    let Some(call) = evidence.calls.iter().find(|call| call.total.is_none()) else {
        return Reason::CostTooComplex.limited_by(evidence.limits);
    };
    let (site, callee) = (call.site, call.callee.spelling().clone());
    if call.may_be_bounded() {
        Reason::CostNotInArguments { site, callee }.limited_by(call.limits)
    } else {
        Reason::CalleeWithoutCost { site, callee }
    }
}
