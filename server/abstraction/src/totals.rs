//! A last try for the totals of loops and calls that end. It settles for the lengths of arrays and the widths of
//! types, and for the precondition that no conversion changes a value on its way to a limit.
//!
//! With `size_t count = width - 2` a loop has the bound `count`, but no total in `width`: at 1 it wraps around.
//! If the preconditions hold in the program without those wraps, then that program and the real one run alike.

use loopbound_bounds::{Estimate, Solver};
use loopbound_ir::StatementKind;
use loopbound_terms::Point;
use loopbound_terms::loops::Loops;
use loopbound_terms::spelling::Speller;

use crate::Verdict;
use crate::model::{Conversions, Function};
use crate::report::{Report, Reporter};
use crate::slice::{Abstraction, Plan, Slicer};

const MOST_BLOCKS: usize = 160;
const MOST_ATTEMPTS: usize = 3;
const MOST_PRECONDITIONS: usize = 6;

pub(crate) fn add_totals(
    function: &Function<'_>,
    loops: &Loops,
    source: Speller<'_>,
    report: &mut Report,
    poll: &dyn Fn(),
) {
    let is_hopeful = |verdict: Verdict| matches!(verdict, Verdict::Bounded | Verdict::Conditional);
    let parts = report.loops.iter().flatten().map(|own| (own.facts.verdict, own.total.is_some()));
    let parts: Vec<(Verdict, bool)> =
        parts.chain(report.calls.iter().map(|own| (own.verdict, own.total.is_some()))).collect();
    if parts.iter().all(|own| own.1)
        || !parts.iter().all(|own| is_hopeful(own.0))
        || function.body.graph.0.node_count() > MOST_BLOCKS
    {
        return;
    }
    let (mut exempt, mut both_ends) = (Vec::new(), false);
    for _ in 0..MOST_ATTEMPTS {
        let conversions = Conversions { exempt: exempt.clone(), both_ends, ..Conversions::default() };
        match attempt(function, loops, source, conversions, poll) {
            Ok(later) => take_totals(report, later),
            Err(failed) if both_ends && !failed.is_empty() => {
                exempt.extend(failed);
                continue;
            }
            Err(_) => {}
        }
        let has_all = report.loops.iter().flatten().all(|own| own.total.is_some())
            && report.calls.iter().all(|own| own.total.is_some());
        if has_all || std::mem::replace(&mut both_ends, true) {
            return;
        }
    }
}

fn take_totals(report: &mut Report, later: Report) {
    for (own, later) in report.loops.iter_mut().zip(later.loops) {
        if let (Some(own), Some(later)) =
            (own.as_mut().filter(|own| own.total.is_none()), later.filter(|later| later.total.is_some()))
        {
            own.facts.reason.take_if(|_| own.facts.each.is_some() && later.facts.total.is_some());
            (own.total, own.facts.total) = (later.total, later.facts.total);
        }
    }
    for own in report.calls.iter_mut().filter(|own| own.total.is_none()) {
        own.total =
            later.calls.iter().find(|later| later.position == own.position).and_then(|later| later.total.clone());
    }
}

/// The error lists the statements whose preconditions cannot be put in terms of the inputs.
fn attempt(
    function: &Function<'_>,
    loops: &Loops,
    source: Speller<'_>,
    conversions: Conversions,
    poll: &dyn Fn(),
) -> Result<Report, Vec<Point>> {
    let (body, count) = (function.body, function.body.loops.len());
    let assigned = (0..count).flat_map(|index| loops.statements(body, index)).filter_map(|own| match &own.kind {
        StatementKind::Assign(target, value) if loopbound_terms::loads(value).contains(&target) => Some(target.clone()),
        _ => None,
    });
    let plan = Plan { uses_array_lengths: vec![true; count], ..Plan::thin(count) };
    let mut slicer = Slicer::new(function, loops, poll);
    slicer.model.conversions = Some(Conversions { moving: assigned.collect(), ..conversions });
    slicer.seed_loops(&plan);
    slicer.seed_calls(&plan, &|call| crate::recursion::is_in_group(function, call));
    slicer.seed_guards(&plan);
    let Abstraction { program, legend } = slicer.assemble(&plan, Vec::new(), false);
    let solver = (!legend.conversions.is_empty() || legend.has_coarse_limits)
        .then(|| Solver::new(program, 4, poll))
        .flatten()
        .ok_or_else(Vec::new)?;
    let (mut answers, mut charges) = solver.bounds(legend.charge_count);
    let failed: Vec<Point> =
        legend.conversions.iter().filter(|own| charges[own.0].total.is_none()).map(|own| own.1).collect();
    let conditions = legend.conversions.iter().filter_map(|own| charges[own.0].total.as_ref());
    let mut all = conditions.fold(Estimate::default(), |mut all, own| {
        all.requires.extend(own.requires.iter().cloned());
        all.support.extend(&own.support);
        all
    });
    all.requires.sort();
    all.requires.dedup();
    if !failed.is_empty() || all.requires.len() > MOST_PRECONDITIONS {
        return Err(failed);
    }
    let totals = answers.iter_mut().map(|own| &mut own.total).chain(charges.iter_mut().map(|own| &mut own.total));
    for total in totals.flatten() {
        total
            .requires
            .extend(all.requires.iter().filter(|need| !total.requires.contains(need)).cloned().collect::<Vec<_>>());
        total.support.extend(&all.support);
    }
    Ok(Reporter { function, loops, source, legend: &legend, solver: &solver, plan: &plan }
        .report_on(&answers, &charges))
}
