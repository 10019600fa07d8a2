//! What the members of a recursive group write, and where their pointers go.

use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::Body;
use loopbound_memory::{Environment, Footprint, GroupMember, Summary};

type Members = Arc<[GroupMember]>;

/// The outline of each member, given provisional summaries for all.
type Outline<'a> = &'a dyn Fn(&[Arc<Summary>]) -> Vec<Summary>;

/// Each member can lead to all the others, so it may do what any of them does.
pub(super) fn pooled(
    group: &[(&Body, &dyn Environment)],
    members: &Members,
    outline: Outline<'_>,
) -> Vec<Arc<Summary>> {
    let outlines = deepened(members, outline);
    let most_parameters = group.iter().map(|(body, _)| body.parameter_count).max().unwrap_or(0);
    let footprints: Vec<&Footprint> = outlines.iter().map(|member| &member.footprint).collect();
    let shared = Summary {
        may_leave: outlines.iter().any(|member| member.may_leave),
        is_observable: outlines.iter().any(|member| member.is_observable),
        may_block: group.len() <= Limit::GroupMembers.value() && outlines.iter().any(|member| member.may_block),
        group: members.clone(),
        ..Summary::opaque()
    };
    let summary = |(member, footprint): (&Summary, Footprint)| {
        Arc::new(Summary {
            result_type: member.result_type.clone(),
            input: member.input.clone(),
            footprint,
            ..shared.clone()
        })
    };
    outlines.iter().zip(Footprint::shared_among(&footprints, most_parameters)).map(summary).collect()
}

/// The first round takes the recursive calls to do nothing. Each further one follows one more of them with what it is
/// handed, as in `insert(&node->left)`.
fn deepened(members: &Members, outline: Outline<'_>) -> Vec<Summary> {
    let is_small = members.len() <= Limit::GroupMembers.value();
    let harmless = Arc::new(Summary {
        footprint: Footprint::default().with_unknown_result(!is_small),
        may_leave: false,
        is_observable: false,
        group: members.clone(),
        ..Summary::opaque()
    });
    let mut outlines = outline(&vec![harmless; members.len()]);
    let mut is_settled = false;
    for _ in members.iter().filter(|_| is_small) {
        let provisional = |member: &Summary| Arc::new(Summary { group: members.clone(), ..member.clone() });
        let deeper = outline(&outlines.iter().map(provisional).collect::<Vec<_>>());
        is_settled = deeper.iter().zip(&outlines).all(|(new, old)| new.footprint.has_same_result(&old.footprint));
        outlines = deeper;
    }
    let finished = |member: Summary| Summary { footprint: member.footprint.with_unknown_result(!is_settled), ..member };
    outlines.into_iter().map(finished).collect()
}
