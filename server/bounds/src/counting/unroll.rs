//! Loops that stop after a few iterations whatever the values are, such as a swap that makes its own test fail.

use loopbound_effort::Limit;

use crate::effort::Effort;
use crate::program::LoopIndex;
use crate::transitions::{Premise, Step, System};

/// The most iterations on any path of the region, if its paths are few and short.
pub(crate) fn longest_run(region: &System, index: LoopIndex, effort: Effort<'_>) -> Option<i128> {
    let premise = Premise::new(&region.locations[0].invariant);
    let first = |&at: &usize| (region.moves[at].target, region.transition(at).clone());
    let (mut open, mut longest): (Vec<_>, _) = (region.outgoing[0].iter().map(first).collect(), 0);
    for _ in 0..Limit::UnrolledPaths.value() {
        let Some((location, path)) = open.pop() else { return Some(longest as i128) };
        longest = longest.max(path.ticks.iter().filter(|&&tick| tick == index).count());
        if longest > Limit::UnrolledIterations.value() || effort.is_spent() {
            break;
        }
        for move_ in region.outgoing[location].iter().map(|&at| &region.moves[at]) {
            if !(region.outgoing[move_.target].is_empty() && move_.step.transition.ticks.is_empty()) {
                let longer = Step::new(&path.then(&move_.step.transition, &region.symbols), &premise, &region.symbols);
                open.extend(longer.map(|step| (move_.target, step.transition)));
            }
        }
    }
    None
}
