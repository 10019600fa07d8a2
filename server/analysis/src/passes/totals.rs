//! A last try for the totals of loops and calls that end. It settles for the lengths of arrays and the widths of
//! types, and for the precondition that no conversion changes a value on its way to a limit.
//!
//! With `size_t count = width - 2` a loop has the bound `count`, but no total in `width`: at 1 it wraps around.
//! If the preconditions hold in the program without those wraps, then that program and the real one run alike.

use loopbound_abstraction::{Abstraction, Conversions, Plan, Slicer, Subject};
use loopbound_bounds::{Estimate, Solver};
use loopbound_effort::{Limit, watch};
use loopbound_facts::{Addition, CallEvidence, Evidence, LoopAddition, LoopEvidence};
use loopbound_ir::StatementKind;
use loopbound_terms::{self as terms, Point};

use crate::evidence::Reader;
use crate::judge::Standing;

/// The loops, by index, and the calls, by position, that still lack a total.
struct Missing {
    loops: Vec<usize>,
    calls: Vec<usize>,
}

pub(super) fn missing_totals(subject: Subject<'_>, known: &Evidence) -> Vec<Addition> {
    let mut missing = Missing {
        loops: known.known_loops().filter(|(_, found)| found.cost.is_none()).map(|(index, _)| index).collect(),
        calls: known.calls.iter().filter(|call| call.total.is_none()).map(|call| call.position).collect(),
    };
    let is_bounded = |found: &LoopEvidence| found.has_bound() && !found.is_endless();
    let is_hopeful =
        known.loops.iter().flatten().all(is_bounded) && known.calls.iter().all(CallEvidence::may_be_bounded);
    if missing.is_empty() || !is_hopeful {
        return Vec::new();
    }
    let (mut additions, limits) = watch(|| search(subject, &mut missing));
    additions.extend(missing.loops.into_iter().map(|index| Addition::Loop(index, LoopAddition::Limits(limits))));
    additions.extend(missing.calls.into_iter().map(|position| Addition::CallLimits { position, limits }));
    additions
}

fn search(subject: Subject<'_>, missing: &mut Missing) -> Vec<Addition> {
    let mut additions = Vec::new();
    if !Limit::LastTotalsBlocks.allows(subject.function.body.graph.0.node_count()) {
        return additions;
    }
    let (mut exempt, mut both_ends) = (Vec::new(), false);
    for _ in 0..Limit::LastTotalsAttempts.value() {
        match attempt(subject, Conversions { exempt: exempt.clone(), both_ends, ..Conversions::default() }) {
            Ok(later) => missing.take_from(later, &mut additions),
            Err(failed) if both_ends && !failed.is_empty() => {
                exempt.extend(failed);
                continue;
            }
            Err(_) => {}
        }
        if missing.is_empty() || std::mem::replace(&mut both_ends, true) {
            break;
        }
    }
    additions
}

impl Missing {
    fn is_empty(&self) -> bool {
        self.loops.is_empty() && self.calls.is_empty()
    }

    fn take_from(&mut self, later: Evidence, additions: &mut Vec<Addition>) {
        for (index, found) in later.loops.into_iter().enumerate() {
            if let Some(LoopEvidence { cost: Some(cost), total: claim, .. }) =
                found.filter(|_| self.loops.contains(&index))
            {
                self.loops.retain(|&other| other != index);
                additions.push(Addition::Loop(index, LoopAddition::Total { cost, claim, is_amortized: false }));
            }
        }
        for CallEvidence { position, total, .. } in later.calls {
            if let Some(total) = total.filter(|_| self.calls.contains(&position)) {
                self.calls.retain(|&other| other != position);
                additions.push(Addition::CallTotal { position, total, proves_end: false });
            }
        }
    }
}

/// The error lists the statements whose preconditions cannot be put in terms of the inputs.
fn attempt(subject: Subject<'_>, conversions: Conversions) -> Result<Evidence, Vec<Point>> {
    let Subject { function, loops, poll, .. } = subject;
    let (body, loop_count) = (function.body, function.body.loops.len());
    let in_loops = (0..loop_count).flat_map(|index| loops.statements(body, index));
    let stepped = in_loops.filter_map(|statement| match &statement.kind {
        StatementKind::Assign(target, value) if terms::loads(value).contains(&target) => Some(target.clone()),
        _ => None,
    });
    let plan = Plan { uses_array_lengths: vec![true; loop_count], ..Plan::thin(loop_count) };
    let mut slicer = Slicer::new(function, loops, poll);
    slicer.model.conversions = Some(Conversions { moving: stepped.collect(), ..conversions });
    slicer.seed_loops(&plan);
    slicer.seed_extents(&plan);
    slicer.seed_calls(&plan, &|call| function.is_recursive(call));
    slicer.seed_guards(&plan);
    let Abstraction { program, legend } = slicer.assemble(&plan, Vec::new(), false);
    let is_new = !legend.conversions.is_empty() || legend.has_coarse_limits;
    let solver =
        is_new.then(|| Solver::new(program, Limit::ThriftIfLarge.steps(), poll)).flatten().ok_or_else(Vec::new)?;
    let (mut answers, mut charges) = solver.bounds(legend.charge_count);
    let (mut needed, mut failed) = (Estimate::default(), Vec::new());
    for &(charge, point) in &legend.conversions {
        match &charges[charge].total {
            Some(conditions) => {
                needed.requires.extend(conditions.requires.iter().cloned());
                needed.support.extend(&conditions.support);
            }
            None => failed.push(point),
        }
    }
    needed.requires.sort();
    needed.requires.dedup();
    if !failed.is_empty() || !Limit::ConversionConditions.allows(needed.requires.len()) {
        return Err(failed);
    }
    let totals =
        answers.iter_mut().map(|answer| &mut answer.total).chain(charges.iter_mut().map(|charge| &mut charge.total));
    for total in totals.flatten() {
        let further: Vec<_> = needed.requires.iter().filter(|need| !total.requires.contains(need)).cloned().collect();
        total.requires.extend(further);
        total.support.extend(&needed.support);
    }
    Ok(Reader::new(subject, &legend, &solver, &plan).read_answers(&answers, &charges))
}
