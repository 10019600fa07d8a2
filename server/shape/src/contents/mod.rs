//! What the cells hold: octagons with connectors (Siegel and Simon), over the states that exploration found.
//!
//! A run has three variables: the values of its first and last nodes, and a summary of all. For each link it has two
//! connectors, which bound the difference from a node to the next (one step) and to all after it (transitive). A third
//! relates those two between the links of one node: a sub-list lies below the next node of the main list.

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use loopbound_bounds::{Atom, Command, Operator, Range};
use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Octagon, Var};

use super::explore::{Automaton, End, Transition};
use super::machine::Step;

/// The variables of runs start here, above all those of the machine.
const RUN_VARS: u32 = 1 << 24;
/// Those that hold a sum at the end of a transition start here.
const SUM_VARS: u32 = 2 * RUN_VARS;
/// A run that no heap has.
const SPARE_RUN: usize = 1 << 16;
/// The roles of a run's variables.
const FIRST: u32 = 0;
const LAST: u32 = 1;
const SUMMARY: u32 = 2;
const ROLE_COUNT: u32 = 3;

/// A change to runs, which are given by the names of their contents. `children` are by link.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Change {
    TakeFirst {
        whole: usize,
        value: Linear,
        children: Vec<Option<usize>>,
        hole: Option<usize>,
    },
    TakeLast {
        whole: usize,
        value: Linear,
        rest: Option<usize>,
    },

    Join {
        whole: usize,
        above: Option<Above>,
        value: Linear,
        children: Vec<Option<usize>>,
        hole: Option<usize>,
    },
    /// Any node's value may have changed.
    Forget,
}

/// The run that leads to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Above {
    pub run: usize,
    /// The link by which its last node does so.
    pub exit: usize,
}

/// The differences over one link; `None` where there is no such pair of nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Connectors {
    pub one_step: Option<Range>,
    pub transitive: Option<Range>,
    /// From all nodes after this link to the one node after the following link, the last link wrapping round.
    across: Option<Range>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Contents {
    pub numbers: Octagon,
    /// By run and link. Nothing is known of a run that is missing.
    pub connectors: BTreeMap<usize, Vec<Connectors>>,
    /// Differences of an integer and a node's value that are not 0, which no octagon can say.
    unequal: Vec<Linear>,
}

fn var(run: usize, role: u32) -> Var {
    Var(RUN_VARS + ROLE_COUNT * run as u32 + role)
}

/// Each link that has a run, with that run and the run of the following link.
fn neighbours(children: &[Option<usize>]) -> impl Iterator<Item = (usize, usize, usize)> {
    let links = (0..children.len()).filter(|_| children.len() > 1);
    links.filter_map(|link| Some((link, children[link]?, children[(link + 1) % children.len()]?)))
}

fn hull(a: Option<Range>, b: Option<Range>) -> Option<Range> {
    let both = |(a, b): (Range, Range)| Range {
        least: a.least.min(b.least),
        greatest: a.greatest.zip(b.greatest).map(|(a, b)| a.max(b)),
    };
    a.zip(b).map(both).or(a).or(b)
}

impl Connectors {
    const ANY: Connectors = Connectors {
        one_step: Some(Range { least: None, greatest: None }),
        transitive: Some(Range { least: None, greatest: None }),
        across: Some(Range { least: None, greatest: None }),
    };

    pub fn joined(self, other: Connectors) -> Connectors {
        Connectors {
            one_step: hull(self.one_step, other.one_step),
            transitive: hull(self.transitive, other.transitive),
            across: hull(self.across, other.across),
        }
    }

    fn widened(self, grown: Connectors) -> Connectors {
        let widen = |old: Option<Range>, new: Option<Range>| {
            let Some((old, new)) = old.zip(new) else { return new };
            let end = |old: Option<i128>, new: Option<i128>, sign: i128| match new {
                Some(new) if Some(new) != old => {
                    [-1, 0, 1].into_iter().find(|threshold| *threshold >= new * sign).map(|threshold| threshold * sign)
                }
                same => same,
            };
            Some(Range { least: end(old.least, new.least, -1), greatest: end(old.greatest, new.greatest, 1) })
        };
        Connectors {
            one_step: widen(self.one_step, grown.one_step),
            transitive: widen(self.transitive, grown.transitive),
            across: widen(self.across, grown.across),
        }
    }
}

impl Contents {
    fn range(&self, form: &Linear) -> Option<Range> {
        Some(Range { least: self.numbers.minimum(form), greatest: self.numbers.maximum(form) })
    }

    fn confine(&mut self, form: &Linear, range: Option<Range>) {
        let Range { least, greatest } = range.unwrap_or(Range::between(1, 0));
        least.into_iter().for_each(|least| self.numbers.assume(&(form - least)));
        greatest.into_iter().for_each(|greatest| self.numbers.assume(&(-form + greatest)));
        if range.is_none() {
            self.numbers.assume(&Linear::from(-1));
        }
    }

    fn of(&self, run: usize, link_count: usize) -> Vec<Connectors> {
        self.connectors.get(&run).cloned().unwrap_or_else(|| vec![Connectors::ANY; link_count])
    }

    fn drop_runs(&mut self, runs: &[usize]) {
        self.connectors.retain(|run, _| !runs.contains(run));
        self.numbers.retain(|var| var.0 < RUN_VARS || !runs.contains(&(((var.0 - RUN_VARS) / ROLE_COUNT) as usize)));
    }

    fn apply(&mut self, change: &Change) {
        match change {
            Change::TakeFirst { whole, value, children, hole } => self.take_first(*whole, value, children, *hole),
            Change::TakeLast { whole, value, rest } => self.take_last(*whole, value, *rest),
            Change::Join { whole, above, value, children, hole } => self.join(*whole, *above, value, children, *hole),
            Change::Forget => {
                self.connectors.clear();
                self.numbers.retain(|var| var.0 < RUN_VARS);
            }
        }
    }

    fn take_first(&mut self, whole: usize, value: &Linear, children: &[Option<usize>], hole: Option<usize>) {
        let connectors = self.of(whole, children.len());
        self.numbers.assume_zero(&(value - &var(whole, FIRST).into()));
        if hole.is_some_and(|link| children[link].is_none()) {
            self.numbers.assume_zero(&(value - &var(whole, LAST).into()));
        }
        for (link, child) in children.iter().enumerate().filter_map(|(link, child)| Some((link, (*child)?))) {
            [FIRST, SUMMARY].into_iter().for_each(|role| self.numbers.expand(var(whole, SUMMARY), var(child, role)));
            let mut roles = vec![FIRST, SUMMARY];
            if hole == Some(link) {
                self.numbers.fold(&[var(whole, LAST)], var(child, LAST));
                roles.push(LAST);
            }
            let after = |role: u32| Linear::from(var(child, role)) - value;
            self.confine(&after(FIRST), connectors[link].one_step);
            roles.into_iter().for_each(|role| self.confine(&after(role), connectors[link].transitive));
            self.connectors.insert(child, connectors.clone());
        }
        for (link, child, other) in neighbours(children) {
            for role in [FIRST, SUMMARY].into_iter().chain((hole == Some(link)).then_some(LAST)) {
                self.confine(&(Linear::from(var(other, FIRST)) - &var(child, role).into()), connectors[link].across);
            }
        }
        self.drop_runs(&[whole]);
    }

    fn take_last(&mut self, whole: usize, value: &Linear, rest: Option<usize>) {
        let connectors = self.of(whole, 1);
        self.numbers.assume_zero(&(value - &var(whole, LAST).into()));
        match rest {
            None => self.numbers.assume_zero(&(value - &var(whole, FIRST).into())),
            Some(rest) => {
                self.numbers.fold(&[var(whole, FIRST)], var(rest, FIRST));
                [LAST, SUMMARY].into_iter().for_each(|role| self.numbers.expand(var(whole, SUMMARY), var(rest, role)));
                let before = |role: u32| value - &var(rest, role).into();
                self.confine(&before(LAST), connectors[0].one_step);
                [FIRST, LAST, SUMMARY]
                    .into_iter()
                    .for_each(|role| self.confine(&before(role), connectors[0].transitive));
                self.connectors.insert(rest, connectors);
            }
        }
        self.drop_runs(&[whole]);
    }

    fn join(
        &mut self,
        whole: usize,
        above: Option<Above>,
        value: &Linear,
        children: &[Option<usize>],
        hole: Option<usize>,
    ) {
        let parts: Vec<usize> = children.iter().flatten().copied().chain(above.map(|above| above.run)).collect();
        // The node's value is kept as the first of a run that nothing else uses.
        let node = var(SPARE_RUN, FIRST);
        self.numbers.assume_zero(&(value - &node.into()));
        let between = |contents: &Contents, from: Var, to: Var| contents.range(&(Linear::from(to) - &from.into()));
        let mut connectors = vec![Connectors::default(); children.len()];
        for (link, of_link) in connectors.iter_mut().enumerate() {
            *of_link = parts.iter().fold(*of_link, |joined, &part| joined.joined(self.of(part, children.len())[link]));
            if let Some(child) = children[link] {
                let (one_step, transitive) =
                    (between(self, node, var(child, FIRST)), between(self, node, var(child, SUMMARY)));
                let other = neighbours(children).find(|(from, _, _)| *from == link);
                let across = other.and_then(|(_, _, other)| between(self, var(child, SUMMARY), var(other, FIRST)));
                *of_link = of_link.joined(Connectors { one_step, transitive, across });
            }
            // Which link leads from a node above towards this one is known only for the last of them.
            if let Some(Above { run: above, exit }) = above {
                let below = children.iter().flatten().map(|&child| var(child, SUMMARY)).chain([node]);
                let transitive = below.fold(None, |range, to| hull(range, between(self, var(above, SUMMARY), to)));
                let one_step = between(self, var(above, LAST), node).filter(|_| exit == link);
                *of_link = of_link.joined(Connectors { one_step, transitive, ..Connectors::ANY });
            }
        }
        self.numbers.fold(&[above.map_or(node, |above| var(above.run, FIRST))], var(whole, FIRST));
        if let Some(link) = hole {
            self.numbers.fold(&[children[link].map_or(node, |child| var(child, LAST))], var(whole, LAST));
        }
        let members: Vec<Var> = parts.iter().map(|&part| var(part, SUMMARY)).chain([node]).collect();
        self.numbers.fold(&members, var(whole, SUMMARY));
        self.connectors.insert(whole, connectors);
        self.drop_runs(&[&parts[..], &[SPARE_RUN]].concat());
    }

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
pub(super) fn infer(automaton: &Automaton, ranges: &[Range], poll: &dyn Fn()) -> Option<Vec<Option<Contents>>> {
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
