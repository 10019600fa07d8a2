//! A run of the integer program in the source's terms.

use loopbound_abstraction::branch_of;
use loopbound_bounds::{Endless, EndlessKind, Outcome, Witness};
use loopbound_facts::{Branch, Condition, Cycle, Effects, Pattern, Run, Sample};
use loopbound_numeric::{Linear, Var, irredundant};
use loopbound_terms as terms;
use loopbound_terms::key::Key;

use super::Reader;

impl Reader<'_> {
    /// `marks` are the tests along one round of a loop.
    pub(super) fn run(&self, witness: &Witness, marks: &[u32]) -> Run {
        let sample = |&(var, value): &(Var, i128)| {
            let key = self.legend.key(var).filter(|key| matches!(key, Key::Value(_)) && !key.is_address())?;
            Some(Sample { name: self.speller.key(key).into(), value })
        };
        let values = if witness.inputs.is_empty() { &witness.state } else { &witness.inputs };
        let mut path: Vec<Branch> = Vec::new();
        for branch in marks.iter().map(|&mark| branch_of(mark)) {
            if path.iter().all(|earlier| earlier.site != branch.site) {
                path.push(branch);
            }
        }
        Run { example: values.iter().filter_map(sample).collect(), path }
    }

    /// `wrapping` is a counter that wraps around, with its greatest value.
    pub(super) fn cycle(&self, endless: &Endless, wrapping: Option<(Var, i128)>) -> Cycle {
        let pattern = match (&endless.kind, wrapping) {
            (_, Some((var, greatest))) => Pattern::Wraps { counter: self.names().name(var), greatest },
            (EndlessKind::Repeats(period), _) => Pattern::Repeats(*period),
            (EndlessKind::Diverges, _) => Pattern::Diverges,
            (EndlessKind::NoExit | EndlessKind::ZeroStep(_), _) => Pattern::NoExit,
        };
        // The example must also give the data that the loop is stuck on.
        let mut witness = endless.witness.clone();
        let is_data =
            |var: Var| matches!(self.legend.key(var), Some(Key::Value(place)) if terms::as_local(place).is_none());
        if !witness.inputs.iter().any(|&(var, _)| is_data(var)) {
            let is_needed = |var: Var| is_data(var) && endless.region.iter().any(|form| form.mentions(var));
            witness.inputs.extend(endless.witness.state.iter().filter(|&&(var, _)| is_needed(var)));
        }
        let forms = irredundant(endless.region.clone());
        let conditions = forms.iter().filter_map(|form| self.condition(form, endless.region.contains(&-form)));
        Cycle { conditions: conditions.collect(), pattern, run: self.run(&witness, &endless.marks) }
    }

    /// That the form is at least 0, or 0, if the source can say so. A pointer is only said to be null or not.
    fn condition(&self, form: &Linear, is_equality: bool) -> Option<Condition> {
        let keys: Vec<&Key> = form.vars().map(|var| self.legend.key(var)).collect::<Option<_>>()?;
        let is_second_half = is_equality && form.terms().first().is_some_and(|&(_, factor)| factor < 0);
        if is_second_half || keys.iter().any(|key| matches!(key, Key::Terminator(..) | Key::Literal(_))) {
            return None;
        }
        Some(match keys[..] {
            [Key::Length(_)] => return None,
            [key] if key.is_address() && is_equality => Condition::Null(self.speller.key(key).into()),
            [key] if key.is_address() => Condition::NotNull(self.speller.key(key).into()),
            _ if is_equality => Condition::Zero(self.names().bound(&form.into())),
            _ => Condition::Nonnegative(self.names().bound(&form.into())),
        })
    }

    /// The conditions on the inputs under which the run is certain.
    pub(super) fn inputs_that_hang(&self, witness: &Witness) -> Option<Effects> {
        let conditions = witness.conditions.as_ref()?;
        let mut vars: Vec<Var> = conditions.iter().flat_map(Linear::vars).collect();
        vars.sort_unstable();
        vars.dedup();
        let is_input = |var: &&Var| self.solver.program().inputs.contains(var);
        let inputs =
            vars.iter().map(|var| self.legend.key(*Some(var).filter(is_input)?).cloned()).collect::<Option<_>>()?;
        let constraints = conditions
            .iter()
            .map(|form| form.rename(|var| Var(vars.binary_search(&var).unwrap_or(0) as u32)))
            .collect();
        Some(Effects { inputs, outcomes: vec![Outcome { constraints, is_exact: true }], ..Effects::default() })
    }
}
