//! Infers a conjunction of linear constraints for each location, by abstract interpretation.
//!
//! A join keeps every direction that either side bounds, and tries more: affine equalities, intervals, the guards
//! ahead, and sums and differences of the variables that the loop changes. Only growth that comes round a back edge
//! is widened, to the next threshold, so an inner loop forgets nothing about the outer one.

use std::collections::BTreeSet;

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Prover, Var, affine_hull, irredundant};

use crate::effort::Effort;
use crate::graph::{cyclic_parts, depth_first, sorted};
use crate::program::{Atom, HUGE, Operator};
use crate::transitions::{Premise, RawSystem, Step};

/// `None` for a location that cannot be reached.
type Invariant = Option<Vec<Linear>>;

struct Inference<'a> {
    raw: &'a RawSystem,
    incoming: Vec<Vec<usize>>,
    rank: Vec<usize>,
    /// For each location, constraints worth trying there.
    templates: Vec<Vec<Linear>>,
    /// All bounded directions, and the same without the redundant ones.
    full: Vec<Invariant>,
    brief: Vec<Invariant>,
    /// Each link under the current invariant of its source.
    steps: Vec<Vec<Step>>,
    is_widened: Vec<bool>,
}

/// The invariant of each location, and the steps of each link under it.
pub(crate) fn infer(raw: &RawSystem, effort: Effort<'_>) -> (Vec<Invariant>, Vec<Vec<Step>>) {
    let count = raw.locations.len();
    let (mut incoming, mut outgoing) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (index, link) in raw.links.iter().enumerate() {
        incoming[link.target].push(index);
        outgoing[link.source].push(index);
    }
    let order = nested_order(raw);
    let mut rank = vec![usize::MAX; count];
    order.iter().enumerate().for_each(|(position, &location)| rank[location] = position);
    let (templates, steps) = (templates(raw, &order), vec![Vec::new(); raw.links.len()]);
    let (full, brief, is_widened) = (vec![None; count], vec![None; count], vec![false; count]);
    let mut state = Inference { raw, incoming, rank, templates, full, brief, steps, is_widened };
    let mut dirty: Vec<Vec<usize>> = vec![Vec::new(); count];
    let (mut pending, mut rounds) = (BTreeSet::from([0]), vec![0; count]);
    state.full[0] = Some(raw.locations[0].invariant.clone());
    while let Some(location) = pending.pop_first().map(|position| order[position]) {
        if effort.is_spent() {
            // An iteration that has not converged proves nothing.
            for (location, outgoing) in outgoing.iter().enumerate() {
                state.full[location] = Some(Vec::new());
                state.propagate(location, outgoing);
            }
            return (state.brief, state.steps);
        }
        if location != 0 && !state.absorb(location, &std::mem::take(&mut dirty[location]), &mut rounds[location]) {
            continue;
        }
        state.propagate(location, &outgoing[location]);
        for &index in &outgoing[location] {
            let target = raw.links[index].target;
            dirty[target].push(index);
            pending.insert(state.rank[target]);
        }
    }
    let mut may_gain = std::mem::take(&mut state.is_widened);
    for &location in &order[1..] {
        if may_gain[location] && !effort.is_spent() && state.narrow(location) {
            state.propagate(location, &outgoing[location]);
            outgoing[location].iter().for_each(|&index| may_gain[raw.links[index].target] = true);
        }
    }
    (state.brief, state.steps)
}

/// Reverse post-order, with each cycle's locations together and before what follows the cycle.
fn nested_order(raw: &RawSystem) -> Vec<usize> {
    let ends: Vec<(usize, usize)> = raw.links.iter().map(|link| (link.source, link.target)).collect();
    let mut successors = vec![Vec::new(); raw.locations.len()];
    ends.iter().for_each(|&(source, target)| successors[source].push(target));
    let (order, _) = depth_first(&successors, 0);
    let mut depth = vec![0_usize; ends.len()];
    for_each_cycle(&ends, &order, |_, links| links.iter().for_each(|&index| depth[index] += 1));
    // The search takes exits first, so that they come last.
    let mut by_depth: Vec<usize> = (0..ends.len()).collect();
    by_depth.sort_by_key(|&index| depth[index]);
    successors.iter_mut().for_each(Vec::clear);
    by_depth.into_iter().map(|index| ends[index]).for_each(|(source, target)| successors[source].push(target));
    let (order, _) = depth_first(&successors, 0);
    order
}

/// Visits the nested strongly connected parts, each with its first location in `order`.
fn for_each_cycle(ends: &[(usize, usize)], order: &[usize], mut visit: impl FnMut(usize, &[usize])) {
    let mut rank = vec![usize::MAX; ends.iter().map(|&(source, target)| source.max(target) + 1).max().unwrap_or(1)];
    order.iter().enumerate().for_each(|(position, &location)| rank[location] = position);
    let mut open = vec![(0..ends.len()).collect::<Vec<usize>>()];
    while let Some(links) = open.pop() {
        for part in cyclic_parts(&links.iter().map(|&index| ends[index]).collect::<Vec<_>>()) {
            let mut part: Vec<usize> = part.into_iter().map(|position| links[position]).collect();
            let Some((head, _)) = part.iter().map(|&index| ends[index]).min_by_key(|&(source, _)| rank[source]) else {
                continue;
            };
            visit(head, &part);
            part.retain(|&index| matches!(ends[index], (_, target) if target != head));
            open.push(part);
        }
    }
}

fn templates(raw: &RawSystem, order: &[usize]) -> Vec<Vec<Linear>> {
    let ends: Vec<(usize, usize)> = raw.links.iter().map(|link| (link.source, link.target)).collect();
    let mut templates = vec![Vec::new(); raw.locations.len()];
    for_each_cycle(&ends, order, |head, links| {
        let location = &raw.locations[head];
        let transitions = || links.iter().map(|&index| &raw.links[index].transition);
        let changed = sorted(transitions().flat_map(|transition| transition.update.iter().map(|&(var, _)| var)));
        let is_useful = |form: &Linear| location.has(form) && form.vars().any(|var| changed.contains(&var));
        let mut found: Vec<Linear> = Vec::new();
        for transition in transitions() {
            let compared = transition.implications.iter().flat_map(|rule| rule.atoms().map(Atom::form));
            let two_sided = compared.chain(transition.apart.iter().map(|(form, _)| form));
            found.extend(two_sided.flat_map(|form| [form.clone(), -form, form - 1, -form - 1]));
            for form in &transition.guard {
                let stride = (transition.apply(form) - form).as_constant().unwrap_or(-1);
                found.extend([form.clone(), form - stride]);
            }
            // A test of a result that a variable keeps holds at the head, in terms of that variable.
            for form in
                transition.conditions().filter(|form| form.vars().any(|var| transition.holder_of(var).is_some()))
            {
                let kept = form.rename(|var| transition.holder_of(var).unwrap_or(var));
                found.extend([&kept - 1, -&kept - 1, kept]);
            }
            for (_, operation) in &transition.definitions {
                if let Operator::Wrap { greatest, .. } = operation.operator {
                    found.extend(operation.wrap_conditions());
                    found.extend(operation.left.vars().flat_map(|var| [var.into(), -Linear::from(var) + greatest / 2]));
                }
            }
        }
        let moving: Vec<Linear> = changed.iter().map(|&var| var.into()).filter(|form| location.has(form)).collect();
        found.extend(moving.iter().flat_map(|form| [form.clone(), form - 1]));
        for (position, a) in moving.iter().enumerate().filter(|_| Limit::PairedVariables.allows(moving.len())) {
            found.extend(moving[..position].iter().flat_map(|b| [a - b, b - a, a + b, -a - b]));
        }
        found.retain(is_useful);
        templates[head] = sorted(found.into_iter().map(Linear::tightened));
    });
    templates
}

/// The least value of a direction after some steps.
fn least_after(steps: &[&Step], direction: &Linear) -> Option<i128> {
    steps.iter().try_fold(i128::MAX, |all, step| Some(all.min(step.least(&step.transition.image(direction)?)?)))
}

fn equalities(constraints: &[Linear]) -> Vec<Linear> {
    let is_pair = |form: &&Linear| {
        form.terms().first().is_some_and(|&(_, coefficient)| coefficient > 0)
            && constraints.iter().any(|other| other.is_negation_of(form))
    };
    constraints.iter().filter(is_pair).cloned().collect()
}

impl Inference<'_> {
    fn propagate(&mut self, location: usize, outgoing: &[usize]) {
        let given = &self.raw.locations[location].invariant;
        self.brief[location] = self.full[location].as_ref().map(|full| irredundant([&full[..], given].concat()));
        let (premise, symbols) = (self.brief[location].as_deref().map(Premise::new), &self.raw.symbols);
        for &index in outgoing {
            let step =
                premise.as_ref().and_then(|premise| Step::new(&self.raw.links[index].transition, premise, symbols));
            self.steps[index] = step.map_or_else(Vec::new, |step| step.cases(symbols, &|_| false));
        }
    }

    /// Joins what the links bring into the location's invariant. True if that grew.
    fn absorb(&mut self, location: usize, links: &[usize], rounds: &mut usize) -> bool {
        let is_back = |&index: &usize| self.rank[self.raw.links[index].source] >= self.rank[location];
        let is_head = self.incoming[location].iter().any(is_back);
        let from = |links: &[usize], back: bool| -> Vec<&Step> {
            links.iter().filter(|index| is_back(index) == back).flat_map(|&index| &self.steps[index]).collect()
        };
        // Elsewhere the invariant is made afresh, which keeps directions that earlier rounds did not show.
        let links = if is_head { &sorted(links.iter().copied()) } else { &self.incoming[location] };
        let (forward, back) = (from(links, false), from(links, true));
        let old = &self.full[location];
        let is_covered = |steps: &[&Step]| {
            let given = &self.raw.locations[location].invariant;
            let holds = |form: &Linear| {
                given.contains(form)
                    || least_after(steps, form).is_some_and(|least| least >= 0)
                    || self.is_kept_by_types(steps, form)
            };
            steps.is_empty() || self.brief[location].as_ref().is_some_and(|brief| brief.iter().all(holds))
        };
        let mut grown = None;
        if !is_covered(&forward) {
            grown = self.join(location, old.as_ref().filter(|_| is_head), &forward);
            *rounds = (*rounds).min(Limit::WideningDelay.value());
        }
        if !is_covered(&back) {
            *rounds += 1;
            self.is_widened[location] = true;
            grown = match grown.as_ref().or(old.as_ref()) {
                Some(current) if *rounds > Limit::WideningDelay.value() => {
                    Some(self.widen(location, current, &back, *rounds))
                }
                current => self.join(location, current, &back),
            };
        }
        grown.map(|grown| self.full[location] = Some(grown)).is_some()
    }

    /// Whether a value stays far from overflow because it is compared with one of a narrower type. No other invariant
    /// may rest on the range of a type, or a bound would.
    fn is_kept_by_types(&self, steps: &[&Step], constraint: &Linear) -> bool {
        let is_kept = |step: &&Step| {
            step.transition
                .image(constraint)
                .is_some_and(|after| step.known.entails(&after) || step.wide(&self.raw.symbols).entails(&after))
        };
        constraint.offset() >= HUGE && constraint.terms().len() == 1 && steps.iter().all(is_kept)
    }

    fn join(&self, location: usize, old: Option<&Vec<Linear>>, steps: &[&Step]) -> Invariant {
        let mut sides: Vec<Vec<Linear>> = steps.iter().map(|step| step.postcondition()).collect();
        sides.extend(old.cloned());
        if sides.len() < 2 {
            return sides.pop();
        }
        let hull = sides.iter().map(|side| equalities(side)).reduce(|a, b| affine_hull(&a, &b)).unwrap_or_default();
        let vars: Vec<Var> = sorted(sides.iter().flatten().flat_map(Linear::vars));
        let two_sided = hull.into_iter().chain(vars.into_iter().map(Linear::from)).flat_map(|form| [-&form, form]);
        let proposed = sides.iter().flatten().chain(&self.templates[location]).cloned().chain(two_sided);
        let before = old.map(Prover::new);
        let bounded = |direction: Linear| {
            let earlier = before.as_ref().map_or(Some(i128::MAX), |known| known.minimum(&direction))?;
            Some(&direction - earlier.min(least_after(steps, &direction)?))
        };
        let directions = sorted(proposed.map(|form| form.direction()).filter(|form| !form.terms().is_empty()));
        Some(directions.into_iter().filter_map(bounded).filter(|form| !form.is_overflow()).collect())
    }

    fn widen(&self, location: usize, old: &[Linear], steps: &[&Step], rounds: usize) -> Vec<Linear> {
        let relaxed = |constraint: &Linear| {
            if self.is_kept_by_types(steps, constraint) {
                return Some(constraint.clone());
            }
            let least = least_after(steps, constraint)?;
            let thresholds = self.templates[location].iter().filter(|template| template.is_parallel_to(constraint));
            let mut weak_enough = thresholds.filter(|template| template.offset() >= constraint.offset() - least);
            if least >= 0 {
                Some(constraint)
            } else {
                weak_enough.next().filter(|_| rounds <= Limit::ThresholdRounds.value())
            }
            .cloned()
        };
        let mut widened: Vec<Linear> = old.iter().filter_map(relaxed).collect();
        // Equalities cannot weaken for ever, so they need no widening.
        let old_equalities = equalities(old);
        if rounds <= Limit::ThresholdRounds.value()
            && old_equalities.iter().any(|form| !widened.contains(form) || !widened.contains(&-form))
        {
            let hull =
                steps.iter().fold(old_equalities, |hull, step| affine_hull(&hull, &equalities(&step.postcondition())));
            widened.extend(hull.into_iter().flat_map(|form| [-&form, form]));
        }
        widened
    }

    /// Recovers what widening lost, from the stable invariants before the location. True if it found any.
    fn narrow(&mut self, location: usize) -> bool {
        let steps: Vec<&Step> = self.incoming[location].iter().flat_map(|&index| &self.steps[index]).collect();
        let Some(old) = &self.brief[location] else { return false };
        if steps.is_empty() {
            self.full[location] = None;
            return true;
        }
        let before = Prover::new(old);
        let postcondition = if let [only] = steps[..] { only.postcondition() } else { Vec::new() };
        let proposed = self.templates[location].iter().chain(old).chain(&postcondition).map(Linear::direction);
        let tighter = |direction: Linear| {
            let constraint = &direction - least_after(&steps, &direction)?;
            (!constraint.is_overflow() && !before.entails(&constraint)).then_some(constraint)
        };
        let gained: Vec<Linear> = sorted(proposed).into_iter().filter_map(tighter).collect();
        self.full[location] = Some([&old[..], &gained].concat());
        !gained.is_empty()
    }
}
