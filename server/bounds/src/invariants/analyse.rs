//! From a system without invariants to one with them.

use std::rc::Rc;

use loopbound_numeric::{Linear, Var};

use super::{congruences, fixpoint};
use crate::effort::Effort;
use crate::graph::{cyclic_parts, sorted};
use crate::program::HUGE;
use crate::transitions::{Move, RawSystem, System};

/// The system with its invariants, and with each link split into its cases under them.
pub(crate) fn analyse(mut raw: RawSystem, effort: Effort<'_>) -> System {
    congruences::widen_gaps(&mut raw);
    let (invariants, steps) = fixpoint::infer(&raw, effort);
    let ends: Vec<(usize, usize)> = raw.links.iter().map(|link| (link.source, link.target)).collect();
    let cyclic = sorted(cyclic_parts(&ends).concat());
    let updates = cyclic.iter().flat_map(|&index| &raw.links[index].transition.update);
    let operands = cyclic
        .iter()
        .flat_map(|&index| &raw.links[index].transition.definitions)
        .flat_map(|(_, operation)| operation.vars());
    let moving = sorted(updates.flat_map(|(var, value)| value.vars().chain([*var])).chain(operands));
    let sources = sorted(ends.iter().map(|&(source, _)| source));
    let mut moves = Vec::new();
    for (index, (steps, (source, target))) in steps.into_iter().zip(ends).enumerate() {
        // The two sides of a `≠` are told apart where a measure, or an outcome, may depend on the side.
        let is_outcome = sources.binary_search(&target).is_err() && !raw.locations[target].live.is_clear();
        let is_cyclic = cyclic.binary_search(&index).is_ok() && !effort.is_spent();
        let is_moving = |var: Var| !raw.symbols.is_variable(var) || moving.binary_search(&var).is_ok();
        let matters = |var: Var| is_outcome || is_cyclic && is_moving(var);
        let cases = steps.into_iter().flat_map(|step| step.cases(&raw.symbols, &matters));
        moves.extend(cases.map(|step| Move { source, target, step: Rc::new(step) }));
    }
    for (location, invariant) in raw.locations.iter_mut().zip(invariants) {
        location.invariant = invariant.unwrap_or_default();
    }
    System::new(raw.symbols, raw.locations, moves)
}

/// The runs that start where the conditions hold. `None` if there is none.
pub(crate) fn restricted(system: &System, conditions: &[Linear], effort: Effort<'_>) -> Option<System> {
    let mut raw = system.to_raw();
    raw.locations[0].invariant.extend(conditions.iter().cloned());
    // With `n ≥ 1` the limit `n - 1` is below the end of its type.
    let is_unsigned = |var: &Var| system.symbols.ranges[var.index()].least == Some(0);
    let ends = conditions
        .iter()
        .flat_map(Linear::vars)
        .filter(is_unsigned)
        .flat_map(|var| system.symbols.range_facts(var, true));
    raw.locations[0].invariant.extend(sorted(ends.filter(|end| end.offset() >= HUGE)));
    let mut known = system.known_at(0);
    conditions.iter().for_each(|condition| known.assume(condition));
    (!known.is_infeasible() && !effort.is_spent()).then(|| analyse(raw, effort))
}
