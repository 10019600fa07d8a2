//! Bounds the value of a linear form over the values at the system's start (Looper's variable bounds).
//!
//! A form that no surrounding cycle changes is followed back to the moves that enter. Otherwise an invariant limits
//! it, or it is at most its greatest reset plus all its increments.

use loopbound_effort::Limit;
use loopbound_numeric::{Bound, Class, Factor, Linear, Var, upper_limits};

use super::counter::Counter;
use super::memo::Asked;
use crate::graph::sorted;
use crate::program::{HUGE, Operation, Operator};
use crate::transitions::{Moves, substituted};

/// The ways in which a value comes about within a cycle.
#[derive(Default)]
struct Flow {
    resets: Vec<(usize, Bound)>,
    increments: Vec<(usize, Bound)>,
    /// Prefer a limit that an inner loop leaves alone to a sum of increments.
    is_capped: bool,
}

impl Counter<'_> {
    /// A bound for the form just after the move.
    pub fn upper_after(&mut self, index: usize, form: &Linear) -> Option<Bound> {
        self.upper(index, &self.system.transition(index).image(form)?)
    }

    /// A bound for a form over the move's variables and symbols, whenever the move is taken.
    pub fn upper(&mut self, index: usize, form: &Linear) -> Option<Bound> {
        let (move_, symbols) = (&self.system.moves[index], &self.system.symbols);
        if let Some(value) = move_.step.known.value(form) {
            return Some(value.into());
        }
        let is_plain = form.vars().all(|var| symbols.is_variable(var));
        if form.is_overflow() || is_plain && self.is_steady(move_.source, form) && self.is_exact(move_.source, form) {
            return self.upper_at(move_.source, form);
        }
        let mut options = Vec::new();
        options.extend(if is_plain {
            self.upper_at(move_.source, form)
        } else {
            self.upper_by_definition(index, form)
        });
        let changed = self.changed_around(move_.source);
        let is_steady = |var: Var| symbols.is_variable(var) && !changed.contains(&var);
        let mut limits = upper_limits(move_.step.known.constraints(), form, is_steady);
        if options.is_empty() {
            limits.extend(upper_limits(move_.step.known.constraints(), form, |var| symbols.is_variable(var)));
        }
        limits.retain(|(limit, _)| limit != form);
        options.extend(self.upper_by_limits(move_.source, &limits));
        options.extend(move_.step.known.maximum(form).map(Bound::from));
        let best = self.best(options);
        if best.is_none() {
            self.unsized_vars.extend(form.vars().filter_map(|var| symbols.origin(var)).map(|(receiver, _)| receiver));
        }
        best
    }

    fn is_steady(&mut self, location: usize, form: &Linear) -> bool {
        let changed = self.changed_around(location);
        form.vars().all(|var| !changed.contains(&var))
    }

    /// Whether the form has one value in terms of the start, so that no other limit can be tighter.
    fn is_exact(&mut self, location: usize, form: &Linear) -> bool {
        let greatest = self.upper_at(location, form);
        greatest.is_some() && (location == 0 || self.upper_at(location, &-form).map(|least| -least) == greatest)
    }

    /// The outermost level around the location.
    fn cycle_around(&self, location: usize) -> Option<usize> {
        let home = self.system.outgoing[location].iter().find_map(|&index| self.hierarchy.home[index]);
        self.hierarchy.outwards(home).last()
    }

    fn changed_around(&mut self, location: usize) -> Vec<Var> {
        self.cycle_around(location).map_or_else(Vec::new, |level| self.changed_in(Some(level)).to_vec())
    }

    fn best(&self, options: Vec<Bound>) -> Option<Bound> {
        // A large constant is true but says less than a symbolic bound.
        let is_vague = |bound: &Bound| bound.as_constant().is_some_and(|value| value >= 255 || self.shuns_constants);
        let options = options.into_iter().filter(|bound| !bound.is_excessive());
        options.reduce(|best, other| {
            let is_better = match (is_vague(&best), is_vague(&other)) {
                (true, false) => !best.is_at_most(&other, &self.known),
                (false, true) => other.is_at_most(&best, &self.known),
                _ => other.is_better_than(&best, &self.known),
            };
            if is_better { other } else { best }
        })
    }

    fn upper_by_limits(&mut self, location: usize, limits: &[(Linear, i128)]) -> Option<Bound> {
        let bounded = |(limit, by): &(Linear, i128)| Some(self.upper_at(location, limit)?.div_floor(&(*by).into()));
        let options = Limit::SizeCandidates.cap(limits).filter_map(bounded).collect();
        self.best(options)
    }

    fn upper_by_definition(&mut self, index: usize, form: &Linear) -> Option<Bound> {
        let step = self.system.step(index);
        let mut expanded =
            Bound::from(&form.part(|var| step.transition.definition(var).is_none())) + &form.offset().into();
        for (symbol, operation) in step.transition.definitions.iter().filter(|(symbol, _)| form.mentions(*symbol)) {
            let coefficient = form.coefficient(*symbol);
            expanded = expanded + &(as_bound(operation, coefficient > 0, &step.known)? * &coefficient.into());
        }
        let is_progress = expanded.as_linear().is_none_or(|linear| linear != *form);
        is_progress.then(|| expanded.above(&mut |part| self.upper(index, part), &step.known))?
    }

    /// A bound for the form whenever the location is reached.
    pub fn upper_at(&mut self, location: usize, form: &Linear) -> Option<Bound> {
        if form.terms().is_empty() {
            return form.as_constant().map(Bound::from);
        }
        let key @ (_, direction) = &(location, form.direction());
        // Around a loop such as Euclid's, each form leads to a new one at the same place.
        let open_here = self.open_sizes.iter().filter(|&&open| open == location).count();
        let may_open = self.may_go_deeper() && Limit::FormsPerLocation.allows(open_here + 1);
        let bound = match self.sizes.ask(key, &mut self.progress, may_open) {
            Asked::Known(bound) => {
                self.used.extend(self.used_by_size.get(key).into_iter().flatten());
                bound
            }
            Asked::New(ticket) => {
                let start = self.used.len();
                self.used.extend(form.vars());
                self.open_sizes.push(location);
                let bound = self.upper_afresh(location, direction).filter(|bound| !bound.is_excessive());
                self.open_sizes.pop();
                self.used_by_size.insert(key.clone(), sorted(self.used[start..].iter().copied()));
                self.sizes.answer(key.clone(), ticket, bound, &mut self.progress)
            }
        };
        bound.map(|bound| bound + &form.offset().into())
    }

    fn upper_afresh(&mut self, location: usize, form: &Linear) -> Option<Bound> {
        let system = self.system;
        if location == 0 {
            return self.upper_at_start(form);
        }
        let changed = self.changed_in(None);
        if form.vars().all(|var| !changed.contains(&var)) && system.locations[0].has(form) {
            return self.upper_at(0, form);
        }
        let known = system.known_at(location);
        if let Some(value) = known.value(form) {
            return Some(value.into());
        }
        let cycle = self.cycle_around(location);
        let followed = match cycle {
            Some(level) if !self.is_steady(location, form) => {
                let changed = self.changed_in(cycle).to_vec();
                let limits = upper_limits(known.constraints(), form, |var| !changed.contains(&var));
                let limited = self.upper_by_limits(location, &limits);
                let is_enough = limited
                    .as_ref()
                    .is_some_and(|bound| bound.as_constant().is_none_or(|value| value < 255 && !self.shuns_constants));
                let flowed = if is_enough { None } else { self.upper_by_flow(location, form, level, false) };
                let is_steep = flowed.as_ref().is_some_and(|bound| bound.class() > Class::LINEAR);
                let capped = if is_steep { self.upper_by_flow(location, form, level, true) } else { None };
                self.best(limited.into_iter().chain(flowed).chain(capped).collect())
            }
            _ => self.upper_by_entries(location, form, cycle),
        };
        followed.or_else(|| self.upper_by_parts(location, form)).or_else(|| known.maximum(form).map(Bound::from))
    }

    /// Names the value as the reader would: by variables that stay put, where an equality allows it.
    fn upper_at_start(&mut self, form: &Linear) -> Option<Bound> {
        let (nameable, changed) = (self.nameable, self.changed_in(None).to_vec());
        let is_nameable = |var: Var| nameable.binary_search(&var).is_ok();
        let known = &self.known;
        let pinned: Vec<(Var, Linear)> =
            form.vars().filter_map(|var| Some((var, known.value(&var.into())?.into()))).collect();
        let form = substituted(form, &pinned);
        let equal = |keep: &dyn Fn(Var) -> bool| {
            let limits = upper_limits(known.constraints(), &form, keep);
            limits.into_iter().find(|(limit, by)| *by == 1 && known.value(&(limit - &form)) == Some(0))
        };
        let exact = equal(&|var| is_nameable(var) && !changed.contains(&var)).or_else(|| equal(&is_nameable));
        let limit = exact.or_else(|| upper_limits(known.constraints(), &form, is_nameable).into_iter().next());
        let limit =
            limit.filter(|(limit, _)| limit.offset() < HUGE || known.value(&form).is_some() || form.offset() >= HUGE);
        if limit.is_none() {
            self.unsized_vars.extend(form.vars().filter(|&var| !is_nameable(var)));
        }
        limit.map(|(limit, by)| Bound::from(&limit).div_floor(&by.into()))
    }

    /// For a form that keeps its value throughout the cycle, if there is one.
    fn upper_by_entries(&mut self, location: usize, form: &Linear, cycle: Option<usize>) -> Option<Bound> {
        let (system, levels) = (self.system, &self.hierarchy.levels);
        let inside: &[usize] = cycle.map_or(&[], |level| &levels[level].moves);
        let scope = if inside.is_empty() { vec![location] } else { system.sources(inside) };
        let arrivals = scope.into_iter().flat_map(|location| system.incoming[location].iter().copied());
        let entries: Moves = arrivals.filter(|index| inside.binary_search(index).is_err()).collect();
        let values: Option<Vec<_>> =
            entries.into_iter().map(|index| Some((index, self.upper_after(index, form)?))).collect();
        values.map(|values| if values.is_empty() { Bound::default() } else { self.whichever(&values) })
    }

    fn upper_by_parts(&mut self, location: usize, form: &Linear) -> Option<Bound> {
        let parts = form.vars().filter(|_| form.terms().len() > 1).map(|var| form.part(|other| other == var));
        let bounds: Option<Vec<Bound>> = parts.map(|part| self.upper_at(location, &part)).collect();
        bounds?.into_iter().reduce(|sum, bound| sum + &bound)
    }

    /// Follows the value backwards. On any such chain each move adds its increment at most once for each time that
    /// it is taken, and the chain begins with a reset.
    fn upper_by_flow(&mut self, location: usize, form: &Linear, level: usize, is_capped: bool) -> Option<Bound> {
        let system = self.system;
        let (mut followed, mut next, mut flow) =
            (vec![(location, form.clone())], 0, Flow { is_capped, ..Flow::default() });
        while let Some((target, form)) = followed.get(next).cloned() {
            next += 1;
            for &index in &system.incoming[target] {
                let (source, before) = (system.moves[index].source, system.transition(index).image(&form)?);
                let mut there: Vec<Linear> =
                    followed.iter().filter(|&&(at, _)| at == source).map(|(_, form)| form.clone()).collect();
                let followed_there = there.len();
                if there.is_empty() && system.locations[source].has(&form) {
                    there.push(form.clone());
                }
                if let Some(origin) = self.trace(index, &before, &there, level, &mut flow)?
                    && !followed.contains(&(source, origin.clone()))
                {
                    let has_room = Limit::FormsPerLocation.allows(followed_there + 1)
                        && Limit::FollowedForms.allows(followed.len() + 1);
                    has_room.then(|| followed.push((source, origin)))?;
                }
            }
        }
        let moves = sorted(flow.increments.iter().map(|&(index, _)| index));
        let of_move = |index: usize| {
            flow.increments.iter().filter(|&&(at, _)| at == index).map(|(_, increment)| increment.clone()).collect()
        };
        let increments: Vec<(usize, Bound)> = moves.into_iter().map(|at| (at, Bound::max_of(of_move(at)))).collect();
        Some(self.whichever(&flow.resets) + &self.sum(&increments)?)
    }

    /// A bound by a limit that stays put in one of the loops around the move.
    fn inner_cap(&mut self, index: usize, value: &Linear) -> Option<Bound> {
        let (system, hierarchy) = (self.system, self.hierarchy);
        hierarchy.outwards(hierarchy.home[index]).find_map(|level| {
            let changed = self.changed_in(Some(level));
            let is_steady = |var: Var| system.symbols.is_variable(var) && !changed.contains(&var);
            let limits = upper_limits(system.step(index).known.constraints(), value, is_steady);
            self.upper_by_limits(system.moves[index].source, &limits)
        })
    }

    /// Explains a value as a reset (`Some(None)`) or by a form at the move's source, preferably one of `there`.
    fn trace(
        &mut self,
        index: usize,
        value: &Linear,
        there: &[Linear],
        level: usize,
        flow: &mut Flow,
    ) -> Option<Option<Linear>> {
        let (move_, symbols) = (&self.system.moves[index], &self.system.symbols);
        let known = &move_.step.known;
        let changed = self.changed_in(Some(level)).to_vec();
        let is_steady = |var: Var| symbols.is_variable(var) && !changed.contains(&var);
        if self.hierarchy.levels[level].moves.binary_search(&index).is_err() || value.vars().all(is_steady) {
            flow.resets.push((index, self.upper(index, value)?));
            return Some(None);
        }
        let nearest = there.iter().filter_map(|form| Some((known.maximum(&(value - form))?, form))).min();
        if let Some((_, form)) = nearest.filter(|&(increment, _)| increment <= 0) {
            return Some(Some(form.clone()));
        }
        let limits = upper_limits(known.constraints(), value, is_steady);
        let limited = self.upper_by_limits(move_.source, &limits);
        if let Some(limit) =
            limited.filter(|limit| nearest.is_none() || limit.as_constant().is_none_or(|constant| constant != 255))
        {
            flow.resets.push((index, limit));
            return Some(None);
        }
        if let Some(cap) = flow.is_capped.then(|| self.inner_cap(index, value)).flatten() {
            flow.resets.push((index, cap));
            return Some(None);
        }
        if let Some((increment, form)) = nearest {
            flow.increments.push((index, increment.into()));
            return Some(Some(form.clone()));
        }
        let grown = there.iter().filter(|form| (value - *form).terms().len() < value.terms().len());
        if let Some((form, increment)) =
            grown.filter_map(|form| Some((form, self.upper(index, &(value - form))?))).next()
        {
            flow.increments.push((index, increment.clamped()));
            return Some(Some(form.clone()));
        }
        let plain = upper_limits(known.constraints(), value, |var| symbols.is_variable(var));
        let is_copy = |(limit, by): &(Linear, i128)| *by == 1 && limit.content() == 1 && limit.terms().len() <= 2;
        if let Some((limit, _)) =
            plain.into_iter().find(is_copy).filter(|_| move_.step.transition.definitions.is_empty())
        {
            return Some(Some(limit));
        }
        flow.resets.push((index, self.upper(index, value)?));
        Some(None)
    }
}

/// The operation's result, or a bound for it from above (`is_upper`) or below.
fn as_bound(operation: &Operation, is_upper: bool, known: &loopbound_numeric::Prover) -> Option<Bound> {
    let (left, right) = (Bound::from(&operation.left), Bound::from(&operation.right));
    let is_positive = || known.entails(&(&operation.right - 1));
    let divisor = || Bound::max_of(vec![right.clone(), 1.into()]);
    Some(match operation.operator {
        Operator::Product => left * &right,
        Operator::Power if known.entails(&operation.left) => left.power_of(2),
        Operator::Power => Factor::Power(2, left.clamped().into()).into(),
        Operator::Floor if is_positive() => left.div_floor(&divisor()),
        Operator::Quotient if is_positive() && (known.entails(&operation.left) || !is_upper) => {
            left.div_floor(&divisor())
        }
        Operator::Quotient if is_positive() && known.entails(&-&operation.left) => left.div_ceil(&divisor()),
        Operator::Quotient if is_positive() => left.clamped().div_floor(&divisor()),
        Operator::Wrap { least, from_below, .. }
            if is_upper && (!from_below || known.entails(&(&operation.left - least))) =>
        {
            left
        }
        Operator::Quotient | Operator::Remainder if is_upper => Bound::max_of(vec![-&left, left]),
        _ => return None,
    })
}
