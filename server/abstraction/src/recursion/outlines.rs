//! What the members of a recursive group write, and where their pointers go.

use std::sync::Arc;

use loopbound_ir::Body;

use super::{Identity, MOST_MEMBERS, Member};
use crate::aims::Aims;
use crate::memory::{Knots, Writes};
use crate::summary::PointerFlow;
use crate::{Environment, Summary};

type Marks = Arc<[(Identity, Member)]>;

/// The outline of each member, given provisional summaries for all.
type Outline<'a> = &'a dyn Fn(&[Arc<Summary>]) -> Vec<Summary>;

/// Each member can lead to all the others, so it may do what any of them does.
pub(super) fn pooled(group: &[(&Body, &dyn Environment)], marks: &Marks, outline: Outline<'_>) -> Vec<Arc<Summary>> {
    let outlines = deepened(group.len(), marks, outline);
    let most_parameters = group.iter().map(|member| member.0.parameter_count).max().unwrap_or(0);
    let pool = Summary {
        writes: Writes::pooled(outlines.iter().map(|own| &own.writes), most_parameters),
        aims: Aims::default().with(outlines.iter().map(|own| &own.aims)),
        knots: Knots::pooled(outlines.iter().map(|own| &own.knots)),
        may_leave: outlines.iter().any(|own| own.may_leave),
        is_observable: outlines.iter().any(|own| own.is_observable),
        reads_input: group.len() <= MOST_MEMBERS && outlines.iter().any(|own| own.reads_input),
        group: marks.clone(),
        ..Summary::opaque()
    };
    let of_member =
        |own: Summary| Arc::new(Summary { result_type: own.result_type, pointers: own.pointers, ..pool.clone() });
    outlines.into_iter().map(of_member).collect()
}

/// The first round takes the recursive calls to do nothing. Each further one follows one more of them with what it is
/// handed, as in `insert(&node->left)`.
fn deepened(size: usize, marks: &Marks, outline: Outline<'_>) -> Vec<Summary> {
    let is_small = size <= MOST_MEMBERS;
    let harmless = Summary {
        writes: Writes::default(),
        knots: Knots::default(),
        pointers: PointerFlow { returns_any: !is_small, ..PointerFlow::default() },
        may_leave: false,
        is_observable: false,
        group: marks.clone(),
        ..Summary::opaque()
    };
    let harmless = Arc::new(harmless);
    let mut outlines = outline(&vec![harmless; size]);
    let mut is_settled = false;
    for _ in 0..if is_small { size } else { 0 } {
        let provisional = |own: &Summary| Arc::new(Summary { group: marks.clone(), ..own.clone() });
        let deeper = outline(&outlines.iter().map(provisional).collect::<Vec<_>>());
        is_settled = deeper.iter().zip(&outlines).all(|(new, old)| new.pointers.returned == old.pointers.returned);
        outlines = deeper;
    }
    outlines.iter_mut().for_each(|own| own.pointers.returns_any = !is_settled);
    outlines
}
