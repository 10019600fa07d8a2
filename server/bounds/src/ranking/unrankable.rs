//! Finds a cycle that unknown values can keep going for ever. No measure exists for it, so the dear searches for one
//! are skipped. Most loops of real code that have no bound end here. Such a cycle proves nothing about the real
//! program.

use loopbound_effort::Limit;
use loopbound_numeric::Linear;

use crate::effort::Effort;
use crate::program::{Atom, Source};
use crate::transitions::{Premise, Step, System, Transition};

#[derive(Debug)]
pub(crate) struct Unrankable {
    head: usize,
    /// The cycle, from the states in which it can repeat.
    step: Step,
    /// The cycle moves away from a test, which a condition on where it starts may prevent.
    drifts: bool,
}

impl Unrankable {
    /// Such a cycle among `moves` that passes one of `wanted`.
    pub fn find(system: &System, moves: &[usize], wanted: &[usize], effort: Effort<'_>) -> Option<Unrankable> {
        let by_idleness = |mut some: Vec<usize>| {
            let progress = |&index: &usize| {
                system.transition(index).update.iter().filter(|(var, value)| value.mentions(*var)).count()
            };
            some.sort_by_key(progress);
            some
        };
        let mut extensions = 0;
        by_idleness(wanted.to_vec()).into_iter().take(Limit::UnrankableStarts.value()).find_map(|first| {
            let head = system.moves[first].source;
            let premise = Premise::new(&system.locations[head].invariant);
            let mut open = vec![(Vec::new(), None::<Transition>, first)];
            while let Some((mut seen, before, index)) = open.pop() {
                extensions += 1;
                if extensions > Limit::UnrankablePaths.value() || effort.is_spent() {
                    return None;
                }
                let (transition, target) = (system.transition(index), system.moves[index].target);
                let path = before.map_or_else(|| transition.clone(), |before| before.then(transition, &system.symbols));
                if target == head {
                    match repeating_states(system, &premise, path) {
                        Some((step, drifts)) => return Some(Unrankable { head, step, drifts }),
                        None => continue,
                    }
                }
                if !seen.is_empty() && Step::new(&path, &premise, &system.symbols).is_none() {
                    continue;
                }
                seen.push(target);
                let is_new =
                    |next: &usize| moves.binary_search(next).is_ok() && !seen.contains(&system.moves[*next].target);
                let next = by_idleness(system.outgoing[target].iter().copied().filter(is_new).collect());
                let tried = next.into_iter().take(Limit::UnrankableBranches.value());
                open.extend(tried.rev().map(|next| (seen.clone(), Some(path.clone()), next)));
            }
            None
        })
    }

    /// Whether the cycle can still repeat where the conditions hold.
    pub fn survives(&self, system: &System, conditions: &[Linear]) -> bool {
        let mut known = self.step.known.clone();
        conditions.iter().for_each(|condition| known.assume(condition));
        // Under conditions more may be known of an operation, as that it does not wrap.
        !self.drifts
            && self.step.transition.definitions.is_empty()
            && conditions.iter().all(|condition| system.locations[self.head].has(condition))
            && !known.is_infeasible()
    }
}

fn repeating_states(system: &System, premise: &Premise, mut cycle: Transition) -> Option<(Step, bool)> {
    // A test that the cycle only makes truer holds the next time too.
    let grows = |form: &Linear| (cycle.apply(form) - form).as_constant().is_some_and(|change| change > 0);
    let (lasting, guard): (Vec<Linear>, Vec<Linear>) = cycle.guard.iter().cloned().partition(grows);
    cycle.guard = guard;
    let drifts = !lasting.is_empty();
    cycle.require_repetition();
    lasting.into_iter().for_each(|form| cycle.require(Atom::Nonnegative(form)));
    // Where nothing is unknown, a refinement may yet show that these states are never reached.
    let is_blind = cycle.weakest_source(&system.symbols) > Some(Source::Choice);
    is_blind.then(|| Step::new(&cycle, premise, &system.symbols))?.map(|step| (step, drifts))
}
