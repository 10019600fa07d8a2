//! Carries contents along the transitions of the automaton, to a fixed point.

use std::collections::BTreeSet;

use loopbound_bounds::{Atom, Command, Operator, Range};
use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Var};

use super::runs::{Contents, FIRST, LAST, RUN_VARS, SUMMARY, var};
use crate::automaton::{Automaton, End, Step, Transition};

/// The variables that hold a sum at the end of a transition start here.
const SUM_VARS: u32 = 2 * RUN_VARS;

impl Contents {
    fn assume(&mut self, atom: &Atom) {
        match atom {
            Atom::Nonnegative(form) => self.numbers.assume(form),
            Atom::Zero(form) => self.numbers.assume_zero(form),
            Atom::Apart(form, _) => self.unequal.push(form.clone()),
        }
        for form in &self.unequal {
            for side in [form.clone(), -form]
                .into_iter()
                .filter(|side| side.terms().iter().any(|&(var, _)| atom.form().mentions(var)))
            {
                if self.numbers.minimum(&side) == Some(0) {
                    self.numbers.assume(&(side - 1));
                }
            }
        }
    }

    fn is_unequal(&self, form: &Linear) -> bool {
        let is_positive = |side: &Linear| self.numbers.minimum(side) > Some(0) || self.unequal.contains(side);
        is_positive(form) || is_positive(&-form)
    }

    fn run(&mut self, command: &Command, ranges: &[Range]) {
        let near = |end: Option<i128>| end.filter(|end| end.abs() < 1 << 20);
        let natural = |var: Var| {
            Some(Range { least: near(ranges[var.index()].least), greatest: near(ranges[var.index()].greatest) })
        };
        match command {
            Command::Assume(atom) => self.assume(atom),
            Command::Define(var, operation) => {
                let fits = |least: i128, greatest: i128| {
                    self.numbers.minimum(&operation.left) >= Some(least)
                        && self.numbers.maximum(&operation.left).is_some_and(|most| most <= greatest)
                };
                match operation.operator {
                    Operator::Wrap { least, greatest, .. } if fits(least, greatest) => {
                        self.numbers.assume_zero(&(&operation.left - &(*var).into()))
                    }
                    _ => self.confine(&(*var).into(), natural(*var)),
                }
            }
            Command::Havoc(var, _) => self.confine(&(*var).into(), natural(*var)),
            _ => {}
        }
    }

    /// What holds after the transition, in the variables of its target. `None` if it cannot be taken.
    fn after(&self, transition: &Transition, ranges: &[Range], work: &mut usize) -> Option<Contents> {
        let mut contents = self.clone();
        for step in &transition.steps {
            match step {
                Step::Command(command) => contents.run(command, ranges),
                Step::Contents(change) => contents.apply(change),
                Step::Refine(..) | Step::RefineSpine(..) | Step::Measure(..) => continue,
            }
            *work += contents.numbers.size();
            if contents.numbers.is_empty() {
                return None;
            }
        }
        let (mut names, mut held_forms) = (Vec::<(Var, Var)>::new(), Vec::<(Var, &Linear)>::new());
        for (at, (target, value)) in transition.integers.iter().chain(&transition.values).enumerate() {
            let held = value.as_var().unwrap_or_else(|| {
                let held = Var(SUM_VARS + at as u32);
                // Equal sums must stay equal, although no octagon can define them.
                let like = held_forms
                    .iter()
                    .find(|(_, form)| form.direction() == value.direction() && value.terms().len() > 1);
                let value_now = like.map_or_else(|| value.clone(), |&(var, form)| value - form + &var.into());
                contents.numbers.assume_zero(&(value_now - &held.into()));
                held_forms.push((held, value));
                held
            });
            names.push((held, *target));
        }
        let runs: Vec<usize> = transition.heap.cells().filter_map(|(_, cell)| cell.run.as_ref()?.contents).collect();
        for (new, &old) in runs.iter().enumerate() {
            names.extend([FIRST, LAST, SUMMARY].map(|role| (var(old, role), var(new, role))));
        }
        let connectors =
            runs.iter().enumerate().filter_map(|(new, old)| Some((new, contents.connectors.get(old)?.clone())));
        let pairs = transition.integers.iter().flat_map(|a| transition.values.iter().map(move |b| (a, b)));
        let unequal = pairs
            .filter(|((_, integer), (_, value))| contents.is_unequal(&(integer - value)))
            .map(|(&(integer, _), &(value, _))| Linear::from(integer) - &value.into());
        Some(Contents {
            numbers: contents.numbers.renamed(&names),
            connectors: connectors.collect(),
            unequal: unequal.collect(),
        })
    }

    fn absorb(&mut self, other: &Contents, widens: bool) -> bool {
        let (old, count) = (self.connectors.clone(), self.unequal.len());
        self.unequal.retain(|form| other.unequal.contains(form));
        self.connectors.retain(|run, of_run| {
            let Some(other) = other.connectors.get(run) else { return false };
            for (of_link, other) in of_run.iter_mut().zip(other) {
                *of_link = if widens { of_link.widened(of_link.joined(*other)) } else { of_link.joined(*other) };
            }
            true
        });
        self.numbers.absorb(&other.numbers, widens) || old != self.connectors || count != self.unequal.len()
    }
}

/// For each transition, what holds after it, or `None` if no run takes it. `None` if that is too much work.
pub(crate) fn infer_contents(
    automaton: &Automaton,
    ranges: &[Range],
    poll: &dyn Fn(),
) -> Option<Vec<Option<Contents>>> {
    if automaton.transitions.iter().any(|transition| {
        !Limit::ContentsIntegers.allows(transition.integers.len())
            || !Limit::ContentsOperations.allows(transition.steps.len())
    }) {
        return None;
    }
    let mut known: Vec<Option<(Contents, usize)>> = vec![None; automaton.states.len()];
    let mut after: Vec<Option<Contents>> = vec![None; automaton.transitions.len()];
    let mut outgoing = vec![Vec::new(); known.len()];
    automaton.transitions.iter().enumerate().for_each(|(index, transition)| outgoing[transition.source].push(index));
    known[0] = Some(Default::default());
    let (mut pending, mut work) = (BTreeSet::from([0]), 0);
    while let Some(state) = pending.pop_first() {
        poll();
        let (source, _) = known[state].clone().filter(|_| Limit::ContentsSteps.allows(work + 1))?;
        for &index in &outgoing[state] {
            let transition = &automaton.transitions[index];
            after[index] = source.after(transition, ranges, &mut work);
            let (Some(new), End::State(target)) = (&after[index], &transition.end) else { continue };
            match &mut known[*target] {
                Some((old, joins)) => match old.absorb(new, *joins >= Limit::ContentsWideningDelay.value()) {
                    true => *joins += 1,
                    false => continue,
                },
                unreached => *unreached = Some((new.clone(), 0)),
            }
            pending.insert(*target);
        }
    }
    Some(after)
}
