//! The cost and the result of a call that is not laid out, from its summary and the lengths in the shape.

use loopbound_abstraction::COUNT;
use loopbound_bounds::{Atom, Charge, Command, Range, Source};
use loopbound_facts::{AssumptionKind, Effects, Output};
use loopbound_memory::Summary;
use loopbound_numeric::{Bound, Linear, Prover, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;

use super::path::Path;
use super::state::Machine;
use super::statements::Value;
use crate::automaton::Step;
use crate::heap::{Cell, Target};

impl Machine<'_> {
    /// The value of one of the callee's inputs, if it is an argument or the length of one.
    fn input_value(&mut self, path: &mut Path, key: &Key, arguments: &[Value]) -> Option<Linear> {
        match key {
            Key::Value(place) if let Value::Integer(value) = arguments.get(terms::as_local(place)?.0 as usize)? => {
                Some(value.clone())
            }
            Key::Length(chain)
                if let Value::Pointer(target) = arguments.get(terms::loaded_local(&chain.of)?.0 as usize)? =>
            {
                let kind = self.kinds.pointed_to(&chain.of.ty)?;
                let whole = self.kinds[kind].whole(&chain.of);
                let length = self
                    .count_nodes(&path.heap, Cell::to(*target, Some(kind)), kind, None, Target::Null)
                    .filter(|_| whole == *chain)?;
                let symbol = self.symbol(path, COUNT);
                path.steps.push(Step::Measure(symbol, length));
                Some(symbol.into())
            }
            _ => None,
        }
    }

    fn input_values(&mut self, path: &mut Path, keys: &[Key], arguments: &[Value]) -> Option<Vec<Linear>> {
        keys.iter().map(|key| self.input_value(path, key, arguments)).collect()
    }

    /// Charges the call's cost to the analysed function's own call. `None` if that cannot be done.
    pub fn charge(&mut self, path: &mut Path, summary: &Summary, arguments: &[Value]) -> Option<()> {
        let cost = summary.cost.as_ref()?;
        let values = self.input_values(path, &cost.inputs, arguments)?;
        let mut value = |form: &Linear| Some(Bound::from(&form.substitute(|var| values.get(var.index()))));
        let mut applied = |bound: &Bound| bound.map_linear(&mut value, &Prover::default());
        let (amount, requires) =
            (applied(&cost.bound)?, cost.requires.iter().map(&mut applied).collect::<Option<Vec<_>>>()?);
        let is_free = amount.is_zero() && requires.is_empty();
        // The lengths have been measured, so nothing need be assumed of them.
        for assumption in cost.assumes.iter().filter(|assumption| {
            (assumption.kind() == AssumptionKind::Terminated || !assumption.is_finiteness())
                && (!is_free || path.point.frame != 0)
        }) {
            self.assume(assumption.clone());
        }
        if !cost.bound.is_zero() || !is_free {
            let call = self.outer_call(path.point)?;
            self.charged.extend((!self.charged.contains(&call)).then_some(call));
            let id = self.charged.iter().position(|charged| *charged == call)?;
            path.command(Command::Charge(Charge { id, cost: amount, requires }));
        }
        Some(())
    }

    /// The call's result, where the summary says what it is or what it is at most.
    pub fn result(&mut self, path: &mut Path, summary: &Summary, arguments: &[Value]) -> Option<Linear> {
        let effects = summary.effects.as_ref()?;
        let ResultLimit { form: limit, is_exact } = limit_of_result(effects)
            .filter(|_| effects.assumes.iter().all(|assumption| assumption.kind() == AssumptionKind::Acyclic))?;
        let value = |var: Var| Some((var, self.input_value(path, &effects.inputs[var.index()], arguments)?));
        let values: Vec<(Var, Linear)> = limit.vars().map(value).collect::<Option<_>>()?;
        let limit = limit.substitute(|var| values.iter().find(|(input, _)| *input == var).map(|(_, value)| value));
        if is_exact {
            return Some(limit);
        }
        // A limit on one side alone rules out no run, not even one in which the callee does not return.
        let result = self.arbitrary(path, Range::default(), Source::Unknown);
        path.command(Command::Assume(Atom::Nonnegative(limit - &result)));
        Some(result)
    }
}

struct ResultLimit {
    /// A form over the callee's inputs that its result never exceeds.
    form: Linear,
    /// The result always equals it.
    is_exact: bool,
}

fn limit_of_result(effects: &Effects) -> Option<ResultLimit> {
    let count = effects.inputs.len();
    let result = Var((count + effects.outputs.iter().position(|output| *output == Output::Result)?) as u32);
    let lengths = (0..count).filter(|&at| matches!(effects.inputs[at], Key::Length(_))).map(|at| Var(at as u32).into());
    let lengths: Vec<Linear> = lengths.collect();
    let cases: Vec<Prover> =
        effects.outcomes.iter().map(|outcome| Prover::new(outcome.constraints.iter().chain(&lengths))).collect();
    let holds = |form: &Linear| cases.iter().all(|case| case.entails(form));
    let upper = effects
        .outcomes
        .iter()
        .flat_map(|outcome| &outcome.constraints)
        .filter(|form| form.coefficient(result) == -1 && holds(form));
    let limits = upper.map(|form| ResultLimit { form: form + &result.into(), is_exact: holds(&-form) });
    limits
        .filter(|limit| limit.form.vars().all(|var| var.index() < count))
        .max_by_key(|limit| (limit.is_exact, limit.form.terms().len()))
}
