//! What is known of the values in runs, and how folding and unfolding change it.
//!
//! A run has three variables: the values of its first and last nodes, and a summary of all. For each link it has two
//! connectors, which bound the difference from a node to the next (one step) and to all after it (transitive). A third
//! relates those two between the links of one node: a sub-list lies below the next node of the main list.

use std::collections::BTreeMap;

use loopbound_bounds::Range;
use loopbound_numeric::{Linear, Octagon, Var};

use super::connectors::{Connectors, hull};
use crate::automaton::{Above, Change};

/// The variables of runs start here, above all those of the machine.
pub(super) const RUN_VARS: u32 = 1 << 24;
/// A run that no heap has.
const SPARE_RUN: usize = 1 << 16;
/// The roles of a run's variables.
pub(super) const FIRST: u32 = 0;
pub(super) const LAST: u32 = 1;
pub(super) const SUMMARY: u32 = 2;
const ROLE_COUNT: u32 = 3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Contents {
    pub numbers: Octagon,
    /// By run and link. Nothing is known of a run that is missing.
    pub connectors: BTreeMap<usize, Vec<Connectors>>,
    /// Differences of an integer and a node's value that are not 0, which no octagon can say.
    pub(super) unequal: Vec<Linear>,
}

pub(super) fn var(run: usize, role: u32) -> Var {
    Var(RUN_VARS + ROLE_COUNT * run as u32 + role)
}

/// Each link that has a run, with that run and the run of the following link.
fn neighbours(children: &[Option<usize>]) -> impl Iterator<Item = (usize, usize, usize)> {
    let links = (0..children.len()).filter(|_| children.len() > 1);
    links.filter_map(|link| Some((link, children[link]?, children[(link + 1) % children.len()]?)))
}

impl Contents {
    pub(super) fn range(&self, form: &Linear) -> Option<Range> {
        Some(Range { least: self.numbers.minimum(form), greatest: self.numbers.maximum(form) })
    }

    pub(super) fn confine(&mut self, form: &Linear, range: Option<Range>) {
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

    pub(super) fn apply(&mut self, change: &Change) {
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

    pub(super) fn take_first(&mut self, whole: usize, value: &Linear, children: &[Option<usize>], hole: Option<usize>) {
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

    pub(super) fn join(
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
}
