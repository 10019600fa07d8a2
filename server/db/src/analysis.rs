//! Each function's judgement and summary. Callers depend on the summary alone.

use std::sync::Arc;

use loopbound_analysis::Analysis;
use loopbound_effort::Limit;
use loopbound_facts::{Judgement, Reason};
use loopbound_ir::Body;
use loopbound_memory::{Environment, Summary, takes_raw_pointer};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::FunctionId;
use crate::call_graph::{Component, components, mark_summarized};
use crate::callers::aliasing;
use crate::calls::{calls, calls_among_callers};
use crate::cycles::{Target, group_members, leader, ring_members, ring_of};
use crate::database::Db;
use crate::function::{Key, body, key};
use crate::guard::contain;
use crate::link::is_weak;
use crate::surroundings::Surroundings;

pub(crate) fn judgement<'db>(db: &'db dyn Db, key: Key<'db>) -> Arc<Judgement> {
    components(db, &[key]).iter().for_each(|component| summarize(db, component));
    let alone = &analysis(db, key).judgement;
    if !body(db, key).as_ref().is_some_and(|body| loopbound_analysis::may_be_refuted(body, alone)) {
        return alone.clone();
    }
    if has_callbacks(db, key) {
        let callees: Vec<Key<'db>> = calls_among_callers(db, key).edges().map(|edge| edge.callee).collect();
        components(db, &callees).iter().for_each(|component| summarize(db, component));
    }
    judgement_among_callers(db, key).clone().unwrap_or_else(|| alone.clone())
}

/// Whether its callers pass it functions that are in sight, and that it may call.
#[salsa::tracked(returns(copy))]
fn has_callbacks<'db>(db: &'db dyn Db, key: Key<'db>) -> bool {
    calls(db, key).calls_back && !calls_among_callers(db, key).edges().eq(calls(db, key).edges())
}

/// The judgement with the aliases and functions that callers hand in, if those refute an assumption. The summary stays
/// as it is, since each call is checked against it.
#[salsa::tracked(no_eq)]
fn judgement_among_callers<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<Arc<Judgement>> {
    let mut around = Surroundings { given: aliasing(db, key, 0).clone(), ..Surroundings::of(db, key) };
    if has_callbacks(db, key) {
        (around.calls, around.cuts, around.given.has_callbacks) = (calls_among_callers(db, key), None, true);
    }
    analysis(db, key).summary.is_refuted_by(&around.given).then(|| analyze(&around).judgement)
}

/// All that the component awaits must have been summarised.
pub(crate) fn summarize(db: &dyn Db, component: &Component) {
    for member in component.members.iter().filter_map(|id| key(db, id)) {
        if component.is_ring {
            ring_summary(db, member)
        } else {
            summary(db, member)
        };
    }
    mark_summarized(db, component);
}

#[salsa::tracked(no_eq)]
fn analysis<'db>(db: &'db dyn Db, key: Key<'db>) -> Analysis {
    analyze(&Surroundings::of(db, key))
}

fn analyze(around: &Surroundings<'_, '_>) -> Analysis {
    let Some(body) = body(around.db, around.key) else { return Analysis::none(0, Reason::Unreadable) };
    contain(|| loopbound_analysis::analyze(body, around))
        .unwrap_or_else(|| Analysis::none(body.loops.len(), Reason::InternalError))
}

#[salsa::tracked]
pub(crate) fn summary<'db>(db: &'db dyn Db, key: Key<'db>) -> Arc<Summary> {
    let as_written = match leader(db, key) {
        Some(leader) => {
            group_summaries(db, leader).get(key.id(db)).cloned().unwrap_or_else(|| Summary::opaque().into())
        }
        None => analysis(db, key).summary.clone(),
    };
    let has_rival = body(db, key).as_ref().is_some_and(|body| body.has_rival);
    if has_rival || is_weak(db, key) { as_written.replaceable(&key.id(db).name).into() } else { as_written }
}

/// Empty if the analysis fails.
#[salsa::tracked]
fn group_summaries<'db>(db: &'db dyn Db, leader: Key<'db>) -> FxHashMap<FunctionId, Arc<Summary>> {
    let members = group_members(db, leader);
    let group: FxHashSet<Target<'db>> = members.iter().copied().map(Target::Function).collect();
    let provisional = &|target: Target<'db>| group.contains(&target).then(Summary::opaque);
    let environments: Vec<_> =
        members.iter().map(|&key| Surroundings { provisional, ..Surroundings::of(db, key) }).collect();
    let bodies = members.iter().zip(&environments).map(|(&key, around)| Some((body(db, key).as_deref()?, around as _)));
    let bodies: Option<Vec<(&Body, &dyn Environment)>> = bodies.collect();
    let summaries = bodies.and_then(|bodies| contain(|| loopbound_analysis::summarize_recursion(&bodies)));
    members.iter().map(|key| key.id(db).clone()).zip(summaries.unwrap_or_default()).collect()
}

/// What a member of a ring does itself, and through its callees outside the ring.
/// A record that it hands to another member as a `void *` is followed for `depth` calls.
#[salsa::tracked]
fn outline_in_ring<'db>(db: &'db dyn Db, member: Key<'db>, depth: usize) -> Summary {
    let provisional = &|target: Target<'db>| match target {
        Target::Function(callee) if ring_of(db, callee) != ring_of(db, member) => None,
        Target::Function(callee) if depth > 0 && body(db, callee).as_deref().is_some_and(takes_raw_pointer) => {
            Some(outline_in_ring(db, callee, depth - 1).harmless_but_for_arguments())
        }
        Target::Function(_) => Some(Summary::harmless()),
        Target::Ring(_) => Some(Summary::harmless()),
        Target::Anything => None,
    };
    let around = Surroundings { provisional, ..Surroundings::of(db, member) };
    let outline = body(db, member).as_ref().and_then(|body| contain(|| loopbound_analysis::outline(body, &around)));
    outline.unwrap_or_else(Summary::opaque)
}

#[salsa::tracked]
pub(crate) fn ring_summary<'db>(db: &'db dyn Db, ring: Key<'db>) -> Arc<Summary> {
    let members = ring_members(db, ring);
    let outlines: Vec<&Summary> =
        members.iter().map(|&member| outline_in_ring(db, member, Limit::RingDepth.value())).collect();
    let counts = members.iter().filter_map(|&member| Some(body(db, member).as_ref()?.parameter_count));
    Summary::pooled(&outlines, counts.max().unwrap_or(0)).into()
}
