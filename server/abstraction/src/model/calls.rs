//! Calls: what they leave alone, what they return and write, and what they cost.

use loopbound_bounds::{Atom, Command, Range, Source};
use loopbound_effort::{Limit, Limits};
use loopbound_facts::{AccessPath, Assumption, Cause, Effects, Loss, Output, Premises};
use loopbound_ir::Call;
use loopbound_memory::library::{Amount, LibraryModel};
use loopbound_memory::{Callee, Summary};
use loopbound_numeric::{Bound, Factor, Linear, Prover, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use loopbound_terms::{Arguments, PlaceRef, Rewrite};

use super::survival::Purpose;
use super::{COUNT, Model, Role, STOP, key_of, range_of, solution};

impl<'a> Model<'a> {
    pub(super) fn call_that_sets(&self, place: &PlaceRef) -> Option<&'a Call> {
        let id = terms::as_local(place)?;
        terms::calls(self.function.body).find(|call| call.result == Some(id))
    }

    pub(super) fn loss_by(&self, call: &Call, cause: fn(AccessPath) -> Cause) -> Loss {
        let (source, is_external) = match self.function.callees.of(call) {
            Callee::Library(model) if model.is_choice => (Source::Choice, false),
            Callee::Library(model) if model.input && model.least.is_some() => (Source::Data, true),
            Callee::Library(model) => (Source::Unknown, model.input || model.output),
            Callee::Defined(_, summary) => (Source::Unknown, summary.input.result),
            Callee::Unknown => (Source::Unknown, false),
        };
        let limits = self.function.callees.of(call).summary().map_or(Limits::NONE, |summary| summary.limits);
        Loss { source, is_external, limits, ..Loss::unknown(cause(self.speller().path(&call.callee))) }
    }

    /// The key's value after the call, where the callee's model or summary gives it.
    pub(super) fn call_output(&mut self, call: &Call, key: &Key) -> Option<Linear> {
        if let Callee::Library(model) = self.function.callees.of(call) {
            return self.parser_output(call, model, key);
        }
        let summary = self.function.callees.of(call).summary()?;
        let (place, chain) = match key {
            Key::Value(place) => (place, None),
            Key::Length(chain) if summary.moves.is_some() => (terms::loaded(&chain.of)?, Some(chain)),
            _ => return None,
        };
        let is_result = call.result.is_some() && terms::as_local(place) == call.result;
        (is_result || self.function.is_exposed(place)).then_some(())?;
        if let Some(tour) = chain.and_then(|chain| chain.tour.as_ref()) {
            return self.onward_from_result(call, chain.filter(|_| is_result)?, tour);
        }
        // One call has one relation. That with lengths is dearer, so it is taken only where they are in use.
        let is_first = !self.outputs.contains_key(&self.position);
        let general = summary.moves.as_ref().and_then(|moves| moves.lengths.as_ref());
        if is_first && general.is_some_and(|general| !self.measures_any_of(general)) {
            self.lengths.insert(self.point, None);
        }
        let lengths = self.lengths_at(call);
        let effects = lengths.as_deref().or(summary.effects.as_ref());
        let related = effects.and_then(|effects| self.related_output(call, effects, key, place));
        related.or_else(|| self.length_below(call, chain.filter(|_| is_result)?))
    }

    /// `place` is the key's cell, or holds its pointer.
    fn related_output(&mut self, call: &Call, effects: &Effects, key: &Key, place: &PlaceRef) -> Option<Linear> {
        let is_wanted = |output: &Output| key_of(self.function, call, output).as_ref() == Some(key);
        let position = effects.outputs.iter().position(is_wanted)?;
        let is_length = matches!(key, Key::Length(_));
        if is_length && !effects.mentions(Var((effects.inputs.len() + position) as u32))
            || !self.grants(call, &effects.assumes)
        {
            return None;
        }
        let locators = terms::address_operands(place).into_iter().flat_map(|operand| terms::loads(operand));
        locators.into_iter().try_for_each(|locator| self.survives_call(call, locator, Purpose::Value)).ok()?;
        let output = self.apply(call, effects)?[position];
        self.change.assumes.extend(effects.assumes.iter().cloned());
        if !effects.outcomes.iter().all(|outcome| outcome.is_exact) {
            let is_result = terms::as_local(place).is_some_and(|id| Some(id) == call.result);
            let loss = self.loss_by(call, if is_result { Cause::ReturnedBy } else { Cause::ChangedBy });
            let is_input = self.function.footprint_of(call).stores_input(place).filter(|_| !is_result);
            self.change.losses.push(Loss { is_external: is_input.unwrap_or(loss.is_external), ..loss });
        }
        // The outcomes may have been added for another key. A length is finite only if those are that it comes from.
        for input in effects.inputs.iter().zip(0..).filter(|&(_, at)| is_length && effects.mentions(Var(at))) {
            if let (input @ Key::Length(_), _) = input {
                let length = self.input(call, input);
                self.require(length);
            }
        }
        Some(output.into())
    }

    /// The callee's input as it is at the call.
    pub fn input(&mut self, call: &Call, key: &Key) -> Linear {
        let mut arguments = Arguments(&call.arguments);
        let value = match key {
            Key::Value(place) => arguments.expr(&terms::load(place)).map(|value| self.value(&value)),
            _ => key.rewritten(&mut arguments).and_then(|key| match key {
                Key::Base(place) => Ok(self.address(&place)),
                Key::Length(chain) => Ok(self.length(&chain)),
                Key::Strlen(of, scan) => Ok(self.strlen(&of, &scan)),
                _ => Err(()),
            }),
        };
        value.unwrap_or_else(|()| self.arbitrary(Range::default(), Source::Unknown))
    }

    /// Makes the call's outcomes part of the program, once. Returns the variables of its outputs.
    fn apply(&mut self, call: &Call, effects: &Effects) -> Option<Vec<Var>> {
        if let Some(known) = self.outputs.get(&self.position) {
            return known.clone();
        }
        let earlier = std::mem::take(&mut self.change.commands);
        let input = |(key, at): (&Key, u32)| match key {
            _ if !effects.mentions(Var(at)) => 0.into(),
            Key::Strlen(..) if let Ok(Key::Strlen(of, scan)) = key.rewritten(&mut Arguments(&call.arguments)) => {
                self.strlen_of_argument(&of, &scan)
            }
            _ => self.input(call, key),
        };
        let mut values: Vec<Linear> = effects.inputs.iter().zip(0..).map(input).collect();
        let range = |output: &Output| match (output, call.result) {
            (Output::Cell(Key::Value(place)), _) => range_of(&place.ty),
            (Output::Result, _) => self
                .function
                .callees
                .of(call)
                .summary()
                .and_then(|summary| summary.result_type.as_ref())
                .map_or_else(Range::default, range_of),
            (Output::Iterations, _) => COUNT,
            _ if output.chain().is_some() => COUNT,
            _ => Range::default(),
        };
        let ranges: Vec<Range> = effects.outputs.iter().map(range).collect();
        let outputs: Vec<Var> = ranges.into_iter().map(|range| self.fresh(Role::Temporary, range)).collect();
        values.extend(outputs.iter().map(|&var| Linear::from(var)));
        let prelude = std::mem::replace(&mut self.change.commands, earlier);
        for (number, outcome) in effects.outcomes.iter().enumerate() {
            let mut commands = prelude.clone();
            if number == 0 && effects.may_crash && effects.outputs.iter().any(|output| output.chain().is_some()) {
                // The outcomes leave out the lists that are too short for the callee. What came before counts too.
                commands.splice(0..0, [Command::Mark(STOP), Command::Keep(Vec::new())]);
            }
            let constraints =
                outcome.constraints.iter().map(|constraint| constraint.substitute(|var| values.get(var.index())));
            commands.extend(solution(constraints.collect(), &outputs));
            if let Some((spent, charged)) = effects.iterations().zip(self.distances.get(&self.position)) {
                // Nothing need be charged, so this rules out no run.
                commands.push(Command::Assume(Atom::Nonnegative(&values[spent.index()] - &(*charged).into())));
            }
            if !outcome.is_exact && effects.outcomes.len() > 1 {
                commands.push(Command::Doubt {
                    branch: u32::MAX - (2 * Limit::EffectsOutcomes.value() * self.position + number) as u32,
                    side: true,
                });
            }
            self.change.choices.push(commands);
        }
        self.outputs.insert(self.position, Some(outputs.clone()));
        Some(outputs)
    }

    /// Whether the call is a search in a loop, from a place that the function moves.
    pub(crate) fn is_search_resumed(&self, call: &Call) -> bool {
        let start: Vec<&PlaceRef> = call.arguments.first().map(|first| terms::loads(first)).unwrap_or_default();
        self.is_in_loop
            && call.result.is_some()
            && matches!(self.function.callees.of(call), Callee::Library(model) if model.stops)
            && terms::assignments(self.function.body).any(|(target, _)| start.contains(&target))
    }

    /// What the call costs, and its preconditions. `None` where nothing is known.
    pub(crate) fn cost(&mut self, call: &Call) -> Option<(Bound, Vec<Bound>)> {
        if let Some((text, cost)) = &call.declared_cost {
            let callee = self.speller().path(&call.callee);
            self.change.assumes.push(Assumption::DeclaredCost { callee, cost: text.clone() });
            return Some((Bound::from(&self.value(cost)), Vec::new()));
        }
        // How often a callback is called is not known.
        let is_free = |callback: &Summary| callback.cost.as_ref().is_some_and(|cost| cost.bound.is_zero());
        if !self.function.callees.callbacks(call).all(is_free) {
            return None;
        }
        match self.function.callees.of(call) {
            Callee::Unknown => Some(Default::default()),
            Callee::Library(model) if self.is_search_resumed(call) => {
                let (room, distance) = (self.amount(call, *model.cost.first()?)?, self.arbitrary(COUNT, Source::Data));
                self.require(room - &distance);
                self.distances.extend(distance.as_var().map(|var| (self.position, var)));
                Some(((&distance).into(), Vec::new()))
            }
            Callee::Library(LibraryModel { sorts: Some(count), .. }) => {
                let count = Bound::from(&self.amount(call, *count)?);
                Some((count.clone().log(2) * &count, Vec::new()))
            }
            Callee::Library(model) => {
                let mut bound = |amount: &Amount| Some(Bound::from(&self.amount(call, *amount)?));
                let sum = model.cost.iter().try_fold(Bound::default(), |sum, amount| Some(sum + &bound(amount)?))?;
                let limit = model.limit.as_ref().and_then(bound);
                Some((Bound::min_of(limit.into_iter().chain([sum]).collect()), Vec::new()))
            }
            Callee::Defined(_, summary) => {
                let cost = summary.cost.as_ref().filter(|cost| {
                    !self.breaks(call, Premises::of(&cost.assumes)) && !self.breaks_parent_links(call)
                })?;
                let values: Vec<Linear> = cost.inputs.iter().map(|key| self.input(call, key)).collect();
                let mut here = |form: &Linear| Some(Bound::from(&form.substitute(|var| values.get(var.index()))));
                let mut moved = |bound: &Bound| bound.map_linear(&mut here, &Prover::default());
                self.change.assumes.extend(cost.assumes.iter().cloned());
                let capped = self.conversions.as_ref().map(|_| with_widths(&cost.bound, &cost.inputs));
                self.has_coarse_limits |= capped.as_ref().is_some_and(|capped| *capped != cost.bound);
                let bound = moved(capped.as_ref().unwrap_or(&cost.bound))?;
                let requires: Vec<Bound> = cost.requires.iter().map(moved).collect::<Option<_>>()?;
                let spent = requires.is_empty().then(|| self.spent(summary, &bound)).flatten();
                Some((spent.unwrap_or(bound), requires))
            }
        }
    }

    /// Some cost within the bound, which the callee's outcomes then limit by how far it has moved a cursor.
    fn spent(&mut self, summary: &Summary, bound: &Bound) -> Option<Bound> {
        let lengths = summary.moves.as_ref().and_then(|moves| moves.lengths.as_ref());
        let effects = lengths.into_iter().chain(&summary.effects).find(|effects| effects.iterations().is_some())?;
        let room = match bound.as_factor() {
            Some(Factor::Max(all)) if all.len() == 2 && all[0].is_zero() => all[1].as_linear()?,
            _ => bound.as_linear()?,
        };
        (self.is_in_loop && room.as_constant().is_none()).then_some(())?;
        let spent = self.arbitrary(Range::default(), Source::Unknown);
        self.require(room - &spent);
        self.distances.extend(spent.as_var().map(|var| (self.position, var)));
        self.change.assumes.extend(effects.assumes.iter().cloned());
        Some(Bound::max_of(vec![Bound::default(), (&spent).into()]))
    }
}

/// The bound with each logarithm of integer inputs replaced by the most that their types allow.
fn with_widths(bound: &Bound, inputs: &[Key]) -> Bound {
    let mut greatest = |form: &Linear| {
        let end = |&(var, factor): &(Var, i64)| {
            let Key::Value(place) = &inputs[var.index()] else { return None };
            let range = range_of(&place.ty);
            if factor > 0 { range.greatest } else { range.least }?.checked_mul(factor.into())
        };
        form.terms().iter().try_fold(form.offset(), |sum, term| sum.checked_add(end(term)?)).map(Bound::from)
    };
    let mut sum = Bound::default();
    for (factors, coefficient) in bound.terms() {
        let mut capped = |factor: &Factor| {
            let uncapped = Bound::from(factor.clone());
            match factor {
                _ if coefficient < 0 => uncapped,
                Factor::Log(..) if factors.len() == 1 => {
                    uncapped.above(&mut greatest, &Prover::default()).unwrap_or(uncapped)
                }
                Factor::Max(all) | Factor::Min(all) if factors.len() == 1 => {
                    factor.rebuilt(all.iter().map(|operand| with_widths(operand, inputs)).collect(), &Prover::default())
                }
                _ => uncapped,
            }
        };
        sum = sum + &factors.iter().fold(Bound::from(coefficient), |product, factor| product * &capped(factor));
    }
    sum
}
