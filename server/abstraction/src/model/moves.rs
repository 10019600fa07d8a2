//! Where a call leaves pointers, in the caller's terms: the values that it copies, and the lists that it moves along.

use std::rc::Rc;

use loopbound_facts::{Assumption, Cause, CopyCase, Effects, Moves, Output, Premises};
use loopbound_ir::Call;
use loopbound_memory::Function;
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key, Link};
use loopbound_terms::{Arguments, ExprRef, PlaceRef, Rewrite};

use super::survival::Purpose;
use super::{COUNT, Model, Traced, Tracer};

pub fn moves_of<'f>(function: &'f Function<'_>, call: &Call) -> Option<&'f Moves> {
    function.callees.of(call).summary()?.moves.as_deref()
}

/// The variable that takes the result, if it has the type that the callee returns.
pub fn result_of(function: &Function<'_>, call: &Call) -> Option<PlaceRef> {
    let (id, summary) = (call.result?, function.callees.of(call).summary()?);
    let ty = &function.body.locals[id.0 as usize].ty;
    (summary.result_type.as_ref() == Some(ty)).then(|| terms::local(id, ty))
}

/// The caller's key for an output. The arguments in it are read before the call, and the result after it.
pub fn key_of(function: &Function<'_>, call: &Call, output: &Output) -> Option<Key> {
    match output {
        Output::Result => result_of(function, call).map(Key::Value),
        Output::Iterations => None,
        Output::Cell(key) => key.rewritten(&mut Arguments(&call.arguments)).ok(),
        Output::OfResult(key) => key.rewritten(&mut Arguments(&[terms::load(&result_of(function, call)?)])).ok(),
    }
}

/// The value of the only cases whose tests the arguments may meet.
pub fn selected(function: &Function<'_>, call: &Call, cases: &[CopyCase]) -> Option<ExprRef> {
    let may_hold = |(condition, holds): &(ExprRef, bool)| {
        let Ok(condition) = Arguments(&call.arguments).expr(condition) else { return true };
        let atom = Model::new(function).condition(&condition, *holds);
        atom.form().as_constant().is_none_or(|value| atom.holds_at(value))
    };
    let mut values = cases.iter().filter(|case| case.tests.iter().all(may_hold)).map(|case| &case.value);
    let first = values.next()?;
    values.all(|other| other == first).then(|| Arguments(&call.arguments).expr(first).ok())?
}

impl<'a> Model<'a> {
    pub(super) fn grants(&self, call: &Call, assumes: &[Assumption]) -> bool {
        !self.breaks(call, Premises::of(assumes)) && !assumes.iter().any(|assumption| self.refuses(assumption))
    }

    /// What the call copies into the place, as it is read before the call, and what that rests on.
    pub(super) fn copy_into(
        &self,
        call: &Call,
        place: &PlaceRef,
        is_wanted: fn(&Output) -> bool,
    ) -> Option<(ExprRef, &'a [Assumption])> {
        let function = self.function;
        let mut copies = moves_of(function, call)?.copies.iter().filter(|copy| is_wanted(&copy.output));
        let copy =
            copies.find(|copy| matches!(key_of(function, call, &copy.output), Some(Key::Value(to)) if to == *place))?;
        self.grants(call, &copy.assumes).then_some(())?;
        Some((selected(function, call, &copy.cases)?, &copy.assumes))
    }

    /// The callee's relation of lengths, for the constants that its inputs are known to be at the call at hand.
    pub(crate) fn lengths_at(&mut self, call: &Call) -> Option<Rc<Effects>> {
        let general = moves_of(self.function, call)?.lengths.as_ref()?;
        if let Some(known) = self.lengths.get(&self.point) {
            return known.clone();
        }
        let mut effects = general.clone();
        for (at, key) in general.inputs.iter().enumerate().filter(|(_, key)| !key.is_address()) {
            let var = Var(at as u32);
            let is_changed = general.outputs.contains(&Output::Cell(key.clone()));
            let Some((value, assumes)) = (!is_changed).then(|| self.constant_input(call, key)).flatten() else {
                continue;
            };
            let constraints = effects.outcomes.iter_mut().flat_map(|outcome| &mut outcome.constraints);
            constraints.for_each(|form| *form = form.replace(var, &value.into()));
            effects.assumes.extend(assumes);
        }
        let is_false = |form: &Linear| form.as_constant().is_some_and(|value| value < 0);
        effects.outcomes.retain(|outcome| !outcome.constraints.iter().any(is_false));
        let found = (!effects.outcomes.is_empty() && keep_limited_lengths(&mut effects)).then(|| Rc::new(effects));
        self.lengths.insert(self.point, found.clone());
        found
    }

    fn constant_input(&self, call: &Call, key: &Key) -> Option<(i128, Vec<Assumption>)> {
        let Key::Value(place) = key else { return None };
        let value = Arguments(&call.arguments).expr(&terms::load(place)).ok()?;
        let constant =
            |traced: &Traced| if let [case] = &traced.cases[..] { terms::constant(&case.value) } else { None };
        let tracer = Tracer { function: self.function, keeps_tests: false };
        let traced = tracer.trace(self.point, &value, |traced| constant(traced).is_some())?;
        Some((constant(&traced)?, traced.assumes))
    }

    /// Whether some length along the links of one of the outputs is in use.
    pub(super) fn measures_any_of(&self, effects: &Effects) -> bool {
        let is_output = |chain: &Chain| effects.outputs.iter().filter_map(Output::chain).any(|to| to.via == chain.via);
        self.tracked.keys().any(|key| matches!(key, Key::Length(chain) if is_output(chain)))
    }

    /// The pointer from which the call walks down to its result, if the call leaves that and the chain's links alone.
    pub(super) fn start_of_descent(&mut self, call: &Call, chain: &Chain, along: &[Link]) -> Option<ExprRef> {
        let descent = moves_of(self.function, call)?.descent.as_ref()?;
        descent.via.iter().all(|link| along.contains(link)).then_some(())?;
        let from = Arguments(&call.arguments).expr(&descent.from).ok()?;
        // The callee may read it later than at its start.
        for place in terms::loads(&descent.from).into_iter().filter(|place| terms::as_local(place).is_none()) {
            self.survives_call(call, &Arguments(&call.arguments).place(place).ok()?, Purpose::Value).ok()?;
        }
        self.keeps_links(call, &chain.from(&from)).then_some(from)
    }

    pub(super) fn keeps_links(&mut self, call: &Call, chain: &Chain) -> bool {
        !self.function.relink_sites().relinks_at(self.point, &chain.rigid())
            && self.grants(call, &[])
            && self.walk_survives_call(call, &chain.rigid()).is_ok()
    }

    /// No walk from the result is longer than the longest from the pointer that leads to it.
    pub(super) fn length_below(&mut self, call: &Call, chain: &Chain) -> Option<Linear> {
        (chain.to.is_none() && chain.index.is_none()).then_some(())?;
        let from = self.start_of_descent(call, chain, &chain.via)?;
        let whole = self.length(&chain.from(&from));
        let length = self.lose(COUNT, self.loss_by(call, Cause::ReturnedBy));
        self.require(whole - &length);
        Some(length)
    }
}

/// Drops what is said of the links along which no output has a limit in every outcome. False if none is left.
fn keep_limited_lengths(effects: &mut Effects) -> bool {
    let count = effects.inputs.len();
    let is_limited = |at: usize| effects.limits(Var(at as u32));
    let inputs = effects.inputs.iter().map(|key| if let Key::Length(chain) = key { Some(chain) } else { None });
    let chains: Vec<Option<&Chain>> = inputs.chain(effects.outputs.iter().map(Output::chain)).collect();
    let of_link = |chain: &Chain| {
        (count..chains.len()).filter(|&at| chains[at].is_some_and(|to| to.via == chain.via)).collect::<Vec<_>>()
    };
    // A length that the callee only hands on or leaves alone is no reason to follow a link.
    let is_followed = |chain: &Chain| {
        let outputs = of_link(chain);
        let is_cell = |at: &&usize| matches!(effects.outputs[**at - count], Output::Cell(_));
        match outputs.iter().any(|at| is_cell(&at)) {
            true => outputs.iter().filter(is_cell).any(|&at| is_limited(at)),
            false => outputs.iter().any(|&at| is_limited(at)),
        }
    };
    let is_dropped: Vec<bool> = chains.iter().map(|chain| chain.is_some_and(|chain| !is_followed(chain))).collect();
    let is_any_left = chains.iter().zip(&is_dropped).any(|(chain, dropped)| chain.is_some() && !dropped);
    for outcome in &mut effects.outcomes {
        let before = outcome.constraints.len();
        outcome.constraints.retain(|form| !form.vars().any(|var| is_dropped[var.index()]));
        outcome.is_exact &= outcome.constraints.len() == before;
        outcome.constraints.retain(|form| form.as_constant().is_none());
    }
    is_any_left
}
