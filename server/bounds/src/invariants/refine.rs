//! Control-flow refinement by partial evaluation (Doménech, Gallagher and Genaim): a location is split by which of
//! the guards ahead are known to hold or fail there. Phases that exclude each other then become separate cycles.

use loopbound_effort::Limit;
use loopbound_numeric::Linear;
use rustc_hash::FxHashMap;

use super::analyse::analyse;
use crate::effort::Effort;
use crate::graph::sorted;
use crate::program::Atom;
use crate::transitions::{Link, Premise, RawSystem, Step, System};

/// The system with the locations of these moves split. `None` if that is too much work or changes nothing.
pub(crate) fn refined(system: &System, moves: &[usize], effort: Effort<'_>) -> Option<System> {
    if moves.is_empty() || !Limit::RefinedTransitions.allows(moves.len()) {
        return None;
    }
    let (scope, properties) = (system.sources(moves), properties(system, moves));
    let mut raw = RawSystem { symbols: system.symbols.clone(), locations: Vec::new(), links: Vec::new() };
    let mut versions: FxHashMap<(usize, Vec<Linear>), usize> = FxHashMap::from_iter([((0, Vec::new()), 0)]);
    raw.locations.push(system.locations[0].clone());
    let mut open = vec![(0, 0)];
    while let Some((old, source)) = open.pop() {
        let is_too_large = !Limit::RefinementLocations
            .allows(raw.locations.len().saturating_sub(system.locations.len()))
            || !Limit::RefinementTransitions.allows(raw.links.len().saturating_sub(system.moves.len()));
        if is_too_large || effort.is_spent() {
            return None;
        }
        let premise = Premise::new(&raw.locations[source].invariant);
        for move_ in system.outgoing[old].iter().map(|&index| &system.moves[index]) {
            let Some(step) = Step::new(&move_.step.transition, &premise, &system.symbols) else { continue };
            let holds = |form: &&Linear| step.transition.image(form).is_some_and(|after| step.known.entails(&after));
            let held: Vec<Linear> =
                properties.iter().filter(|_| scope.contains(&move_.target)).filter(holds).cloned().collect();
            let target = *versions.entry((move_.target, held.clone())).or_insert_with(|| {
                let mut location = system.locations[move_.target].clone();
                location.invariant.extend(held);
                open.push((move_.target, raw.locations.len()));
                raw.locations.push(location);
                raw.locations.len() - 1
            });
            raw.links.push(Link { source, target, transition: step.transition });
        }
    }
    (raw.locations.len() > sorted(versions.keys().map(|&(old, _)| old)).len()).then(|| analyse(raw, effort))
}

/// The guards of the moves and the signs of their changes, each with its opposite.
fn properties(system: &System, moves: &[usize]) -> Vec<Linear> {
    let guards = moves.iter().flat_map(|&index| system.step(index).precondition(&system.symbols)).cloned();
    let mut found: Vec<Linear> = Vec::new();
    for form in guards.chain(variable_changes(system, moves)).flat_map(|form| [form.complement(), form]) {
        if !found.contains(&form) && Limit::RefinementProperties.allows(found.len() + 1) {
            found.push(form);
        }
    }
    found
}

/// For each change that depends on a variable, the constraint that it is positive.
fn variable_changes(system: &System, moves: &[usize]) -> Vec<Linear> {
    let updates = moves.iter().flat_map(|&index| &system.transition(index).update);
    let changes = updates.filter(|(var, value)| value.mentions(*var)).map(|(var, value)| value - &(*var).into());
    let is_plain = |form: &Linear| !form.terms().is_empty() && form.vars().all(|var| system.symbols.is_variable(var));
    sorted(changes.filter(is_plain).map(|change| (change - 1).tightened()))
}

/// The system with each of these moves split by the signs of its changes, where they are not known.
pub(crate) fn split_by_signs(system: &System, moves: &[usize], effort: Effort<'_>) -> Option<System> {
    let mut raw = system.to_raw();
    for &index in moves.iter().filter(|_| Limit::SignSplitTransitions.allows(moves.len())) {
        let known = &system.step(index).known;
        let mut changes = variable_changes(system, &[index]).into_iter();
        if let Some(sign) = changes.find(|sign| !known.entails(sign) && !known.refutes(sign)) {
            let mut other = raw.links[index].clone();
            other.transition.require(Atom::Nonnegative(sign.complement()));
            raw.links[index].transition.require(Atom::Nonnegative(sign));
            raw.links.push(other);
        }
    }
    (raw.links.len() > system.moves.len()).then(|| analyse(raw, effort))
}

/// The system in which a cycle of one location takes two moves at a time, so that changes which alternate cancel.
pub(crate) fn doubled(system: &System, moves: &[usize], effort: Effort<'_>) -> Option<System> {
    let [location] = system.sources(moves)[..] else { return None };
    if !Limit::DoubledTransitions.allows(moves.len()) {
        return None;
    }
    let mut raw = system.to_raw();
    let links = std::mem::take(&mut raw.links);
    for (index, first) in links.iter().enumerate() {
        if !moves.contains(&index) {
            raw.links.push(first.clone());
            continue;
        }
        for second in system.outgoing[location].iter().map(|&next| &links[next]) {
            let transition = first.transition.then(&second.transition, &system.symbols);
            raw.links.push(Link { source: location, target: second.target, transition });
        }
    }
    Some(analyse(raw, effort))
}
