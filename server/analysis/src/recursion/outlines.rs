//! What the members of a recursive group write, and where their pointers go.

use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::Body;
use loopbound_memory::{Environment, Footprint, GroupMember, Summary};

type Members = Arc<[GroupMember]>;

/// The outline of each member, given provisional summaries for all.
type Outline<'a> = &'a dyn Fn(&[Arc<Summary>]) -> Vec<Summary>;

/// The members' summaries, with nothing of their loops or costs.
pub(super) fn solved(
    group: &[(&Body, &dyn Environment)],
    members: &Members,
    outline: Outline<'_>,
) -> Vec<Arc<Summary>> {
    let as_member = |summary: Summary| Arc::new(Summary { group: members.clone(), ..summary });
    let start =
        |&(body, _): &(&Body, _)| Summary { footprint: Footprint::least(body.parameter_count), ..Summary::harmless() };
    let mut known: Vec<Arc<Summary>> = group.iter().map(start).map(as_member).collect();
    // Summaries that hold of the members if they hold of the recursive calls are true, by induction over the depth.
    for _ in (0..Limit::OutlineRounds.value()).filter(|_| group.len() <= Limit::OutlinedMembers.value()) {
        let deeper: Vec<Arc<Summary>> = outline(&known).into_iter().map(as_member).collect();
        let says_the_same = |(new, old): (&Arc<Summary>, &Arc<Summary>)| {
            new.footprint == old.footprint && (new.may_leave, new.is_observable) == (old.may_leave, old.is_observable)
        };
        if deeper.iter().zip(&known).all(says_the_same) {
            return deeper;
        }
        known = deeper;
    }
    let outlines = outline(&vec![as_member(Summary::harmless()); group.len()]);
    let most_parameters = group.iter().map(|(body, _)| body.parameter_count).max().unwrap_or(0);
    let pool = Summary::pooled(&outlines.iter().collect::<Vec<_>>(), most_parameters);
    let pooled = |member: Summary| Summary {
        footprint: member.footprint.with_writes_of(&pool.footprint),
        result_type: member.result_type,
        input: member.input,
        ..pool.clone()
    };
    outlines.into_iter().map(pooled).map(as_member).collect()
}
