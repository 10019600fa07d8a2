//! Bounds how often a set of moves can be taken, over the values at the system's start.
//!
//! A measure pays for some of the moves, and what it can spend is what other moves put in (see `potential`). Moves
//! that no measure pays for lie on no cycle once the paid ones are gone, so they follow from the flow.

use loopbound_effort::Limit;
use loopbound_numeric::{Bound, Linear, Prover, Var, record_work, upper_limits, work_done};
use rustc_hash::FxHashMap;

use super::answer::Argument;
use super::memo::{Asked, Memo, Progress};
use crate::effort::Effort;
use crate::graph::sorted;
use crate::ranking::{Hierarchy, Measure, Norm, Ranking, linear_measure};
use crate::transitions::{Move, Moves, System};

#[derive(Clone, Debug, Default)]
pub(crate) struct Count {
    pub bound: Bound,
    pub arguments: Vec<Argument>,
}

pub(crate) struct Counter<'a> {
    pub system: &'a System,
    pub hierarchy: &'a Hierarchy,
    /// What holds at the start.
    pub known: Prover,
    /// The variables that a result may name.
    pub nameable: &'a [Var],
    pub effort: Effort<'a>,
    counts: Memo<Moves, Count>,
    pub sizes: Memo<(usize, Linear), Bound>,
    pub progress: Progress,
    /// For each level, and for the whole system, the variables that its moves change.
    pub changed: FxHashMap<Option<usize>, Vec<Var>>,
    searched: FxHashMap<(usize, Moves), Option<Ranking>>,
    search_allowance: u64,
    /// The variables that measures and sizes were about, and those whose size could not be bounded.
    pub used: Vec<Var>,
    /// What each remembered answer was about. A bound that reuses it rests on the same assumptions.
    used_by_count: FxHashMap<Moves, Vec<Var>>,
    pub used_by_size: FxHashMap<(usize, Linear), Vec<Var>>,
    pub unsized_vars: Vec<Var>,
    /// The locations of the questions about sizes that are open.
    pub open_sizes: Vec<usize>,
    /// The sizes are to become preconditions, which a constant never is.
    pub shuns_constants: bool,
}

impl Count {
    fn add(&mut self, other: Count) {
        self.bound = &self.bound + &other.bound;
        self.arguments.extend(other.arguments);
    }
}

impl<'a> Counter<'a> {
    pub fn new(system: &'a System, hierarchy: &'a Hierarchy, nameable: &'a [Var], effort: Effort<'a>) -> Self {
        Counter {
            system,
            hierarchy,
            known: system.known_at(0),
            nameable,
            effort,
            counts: Memo::default(),
            sizes: Memo::default(),
            progress: Progress::default(),
            changed: FxHashMap::default(),
            searched: FxHashMap::default(),
            search_allowance: Limit::FailedOuterMeasureSteps.steps(),
            used: Vec::new(),
            used_by_count: FxHashMap::default(),
            used_by_size: FxHashMap::default(),
            unsized_vars: Vec::new(),
            open_sizes: Vec::new(),
            shuns_constants: false,
        }
    }

    pub fn may_go_deeper(&self) -> bool {
        Limit::CountingDepth.allows(self.progress.depth + 1) && !self.effort.is_spent()
    }

    /// The sum of each move's count times its weight, with moves counted together as far as their weights allow.
    pub fn weighted(&mut self, weights: &[(usize, i128)]) -> Option<Count> {
        let (mut total, mut below) = (Count::default(), 0);
        for height in sorted(weights.iter().map(|&(_, weight)| weight).filter(|&weight| weight > 0)) {
            let mut layer =
                self.count(sorted(weights.iter().filter(|&&(_, weight)| weight >= height).map(|&(index, _)| index)))?;
            layer.bound = layer.bound * &(height - below).into();
            total.add(layer);
            below = height;
        }
        (!total.bound.is_excessive()).then_some(total)
    }

    /// The sum of each move's count times its amount. Amounts are at least 0.
    pub fn sum(&mut self, amounts: &[(usize, Bound)]) -> Option<Bound> {
        let fixed: Vec<(usize, i128)> =
            amounts.iter().filter_map(|(at, amount)| Some((*at, amount.as_constant()?))).collect();
        let kinds = sorted(amounts.iter().map(|(_, amount)| amount).filter(|amount| amount.as_constant().is_none()));
        let mut separate = self.weighted(&fixed)?.bound;
        for &kind in &kinds {
            let moves = sorted(amounts.iter().filter(|(_, amount)| *amount == *kind).map(|&(index, _)| index));
            separate = separate + &(self.count(moves)?.bound * kind);
        }
        let moves = sorted(amounts.iter().filter(|(_, amount)| !amount.is_zero()).map(|&(index, _)| index));
        if moves.len() > 1
            && !kinds.is_empty()
            && let Some(all) = self.count(moves)
        {
            let joint = all.bound * &self.whichever(amounts);
            if joint.is_at_most(&separate, &self.known) {
                return Some(joint);
            }
        }
        (!separate.is_excessive()).then_some(separate)
    }

    /// A bound for the amount of whichever move is taken. After `if (n > 64) n = 64;` that is `min(n, 64)`.
    pub fn whichever(&mut self, amounts: &[(usize, Bound)]) -> Bound {
        let (system, mut kinds) = (self.system, sorted(amounts.iter().map(|(_, amount)| amount.clone())));
        if kinds.len() < 2 || kinds.len() > Limit::ComparedAmounts.value() {
            return Bound::max_of(kinds);
        }
        let changed = self.changed_in(None);
        let is_steady = |bound: &Bound| bound.vars().iter().all(|var| !changed.contains(var));
        let is_covered = |(index, amount): &(usize, Bound), by: &Bound| {
            // A move's guard speaks of the values at the start only if they cannot have changed.
            let Move { source, step, .. } = &system.moves[*index];
            amount == by || (*source == 0 || is_steady(amount) && is_steady(by)) && amount.is_at_most(by, &step.known)
        };
        let covering: Vec<Bound> =
            kinds.iter().filter(|by| amounts.iter().all(|move_amount| is_covered(move_amount, by))).cloned().collect();
        if !covering.is_empty() {
            return Bound::min_of(covering);
        }
        for position in (0..kinds.len()).rev() {
            let kind = kinds.remove(position);
            if !amounts.iter().all(|move_amount @ (_, amount)| {
                kinds.contains(amount) || kinds.iter().any(|by| is_covered(move_amount, by))
            }) {
                kinds.push(kind);
            }
        }
        Bound::max_of(kinds)
    }

    pub fn count(&mut self, moves: Moves) -> Option<Count> {
        let may_open = self.may_go_deeper();
        let ticket = match self.counts.ask(&moves, &mut self.progress, may_open) {
            Asked::Known(count) => {
                self.used.extend(self.used_by_count.get(&moves).into_iter().flatten());
                return count;
            }
            Asked::New(ticket) => ticket,
        };
        let start = self.used.len();
        let count = self.count_afresh(moves.clone()).filter(|count| !count.bound.is_excessive());
        self.used_by_count.insert(moves.clone(), sorted(self.used[start..].iter().copied()));
        self.counts.answer(moves, ticket, count, &mut self.progress)
    }

    fn count_afresh(&mut self, mut rest: Moves) -> Option<Count> {
        let (hierarchy, mut total) = (self.hierarchy, Count::default());
        while let Some(level) = rest.iter().filter_map(|&index| hierarchy.home[index]).max() {
            let (paid, count) = self.pay_at(level, &rest).or_else(|| self.follow_flow(level, &rest))?;
            rest.retain(|index| !paid.contains(index));
            total.add(count);
        }
        let most = if rest.len() < 2 {
            rest.len() as i128
        } else {
            self.most_on_a_path(None, &rest).into_values().max().unwrap_or(0)
        };
        total.bound = total.bound + &most.into();
        Some(total)
    }

    /// Pays for the most moves that one of the level's measures can, with the least of the bounds that do.
    fn pay_at(&mut self, level: usize, wanted: &[usize]) -> Option<(Moves, Count)> {
        let hierarchy = self.hierarchy;
        let rankings = hierarchy.levels[level].rankings.iter();
        let mut options: Vec<(Moves, Count)> =
            rankings.filter_map(|ranking| self.pay_with(ranking, level, wanted)).collect();
        let at_level: Moves = wanted.iter().copied().filter(|&index| hierarchy.home[index] == Some(level)).collect();
        for outer in self.worth_searching(level, &at_level, &options) {
            let found =
                self.searched_ranking(outer, &at_level).and_then(|ranking| self.pay_with(&ranking, outer, wanted));
            let class =
                found.as_ref().filter(|_| outer == level).map(|(paid, count)| (count.bound.class(), paid.len()));
            let is_for_all = |count: &Count| {
                count.arguments.iter().all(|argument| matches!(argument.measure, Measure::Linear(Norm::Local(_))))
            };
            options.retain(|(paid, count)| {
                !is_for_all(count)
                    || class.is_none_or(|(found_class, found_paid)| {
                        found_class > count.bound.class() || found_paid < paid.len()
                    })
            });
            options.extend(found.map(|(paid, mut count)| {
                count.arguments.iter_mut().for_each(|argument| argument.is_amortized = true);
                (paid, count)
            }));
        }
        let on_cycles = |paid: &Moves| paid.iter().filter(|index| at_level.contains(index)).count();
        let (paid, _) =
            options.iter().min_by_key(|(paid, count)| (!on_cycles(paid), count.bound.class(), !paid.len()))?;
        let paid = paid.clone();
        options.retain(|(covered, _)| paid.iter().all(|index| covered.contains(index)));
        Some((paid, self.least_of(options.into_iter().map(|(_, count)| count).collect())))
    }

    /// A linear measure of the level that pays for the moves.
    fn searched_ranking(&mut self, level: usize, paid: &[usize]) -> Option<Ranking> {
        let (system, moves) = (self.system, &self.hierarchy.levels[level].moves);
        let search = || {
            let effort = self.effort.within(Limit::OuterMeasureSteps);
            let (start, effort) = (work_done(), effort.at_most(Limit::FailedOuterMeasureSteps, self.search_allowance));
            let measure = (!effort.is_spent()).then(|| linear_measure(system, moves, paid, effort))?;
            if measure.is_none() {
                self.search_allowance = self.search_allowance.saturating_sub(work_done() - start);
            }
            Ranking::new(system, moves, measure?)
        };
        self.searched.entry((level, paid.to_vec())).or_insert_with(search).clone()
    }

    /// The levels, outermost first, on which a linear program might find a better measure than those at hand.
    fn worth_searching(&mut self, level: usize, wanted: &[usize], options: &[(Moves, Count)]) -> Vec<usize> {
        let hierarchy = self.hierarchy;
        let is_small = |&outer: &usize| Limit::SearchedTransitions.allows(hierarchy.levels[outer].moves.len());
        let is_ranked = wanted.iter().any(|index| hierarchy.levels[level].ranked.contains(index));
        let vars: Vec<Var> =
            hierarchy.levels[level].rankings.iter().flat_map(|ranking| ranking.measure.vars()).collect();
        let mut levels: Vec<usize> =
            hierarchy.outwards(Some(level)).skip(1).filter(|outer| is_ranked && is_small(outer)).collect();
        levels.retain(|&outer| options.is_empty() || !self.is_reset_alike(level, outer, &vars));
        levels.reverse();
        // A measure that was found for a whole nest pays for all its loops at once, which is too much for one of them.
        let is_searched = |ranking: &Ranking| matches!(ranking.measure, Measure::Linear(Norm::Local(_)));
        let has_other_loops = |ranking: &Ranking| {
            let ticks = |index: &usize| &self.system.transition(*index).ticks;
            ranking.ranked.iter().any(|index| !ticks(index).is_empty() && !wanted.contains(index))
        };
        if hierarchy.levels[level].rankings.iter().any(|ranking| is_searched(ranking) && has_other_loops(ranking)) {
            levels.push(level);
        }
        levels
    }

    /// Whether all that the variables hold on entering the inner level is independent of the outer level's progress.
    pub fn is_reset_alike(&mut self, inner: usize, outer: usize, vars: &[Var]) -> bool {
        let (system, levels) = (self.system, &self.hierarchy.levels);
        let changed = self.changed_in(Some(outer)).to_vec();
        let moving = vars.iter().filter(|var| changed.contains(var));
        let scope = system.sources(&levels[inner].moves);
        let entries = scope.iter().flat_map(|&location| &system.incoming[location]);
        let mut entries = entries.filter(|index| !levels[inner].moves.contains(index));
        let is_steady = |var: Var| system.symbols.is_variable(var) && !changed.contains(&var);
        // A longer inner loop may be made up for by a longer step of the outer one.
        let is_stride = |stride: Var| {
            let mut updates = levels[outer].moves.iter().flat_map(|&index| &system.transition(index).update);
            updates.any(|(var, value)| value.mentions(*var) && value.mentions(stride))
        };
        entries.all(|&index| {
            let step = system.step(index);
            moving.clone().all(|&var| {
                let value = step.transition.apply(&var.into());
                let limits = upper_limits(step.known.constraints(), &value, is_steady);
                limits
                    .iter()
                    .any(|(limit, _)| step.known.value(&(limit - &value)).is_some() && !limit.vars().any(is_stride))
            })
        })
    }

    fn least_of(&self, mut options: Vec<Count>) -> Count {
        options.sort_by_key(|option| (option.bound.class(), option.bound.size()));
        let mut kept: Vec<Count> = Vec::new();
        for option in options {
            // A minimum is shown for limits of one kind, as in `i < n && i < m`, but not for mere alternatives.
            let is_plain = |count: &Count| {
                count.bound.size() <= Limit::MinimumOperandSize.value()
                    && count.arguments.iter().all(|argument| argument.gains.is_zero())
            };
            if kept.iter().any(|other| other.bound.is_at_most(&option.bound, &self.known)) {
                continue;
            }
            kept.retain(|other| !option.bound.is_at_most(&other.bound, &self.known));
            let is_alike = |other: &Count| {
                let kind =
                    |count: &Count| count.arguments.first().map(|argument| std::mem::discriminant(&argument.measure));
                is_plain(other) && (kind(other) == kind(&option) || other.bound.as_constant().is_some())
            };
            if kept.is_empty()
                || (kept.len() < Limit::MinimumOperands.value() && is_plain(&option) && kept.iter().all(is_alike))
            {
                kept.push(option);
            }
        }
        let bound = Bound::min_of(kept.iter().map(|count| count.bound.clone()).collect());
        Count { bound, arguments: kept.into_iter().flat_map(|count| count.arguments).collect() }
    }

    /// Counts the wanted moves of a level by those that must come before them.
    fn follow_flow(&mut self, level: usize, wanted: &[usize]) -> Option<(Moves, Count)> {
        let (system, hierarchy) = (self.system, self.hierarchy);
        let current = &hierarchy.levels[level];
        let scope = system.sources(&current.moves);
        let is_unranked = |index: &usize| current.ranked.binary_search(index).is_err();
        let leaves = |index: &usize| {
            scope.contains(&system.moves[*index].source) && !scope.contains(&system.moves[*index].target)
        };
        let mut counted: Moves = wanted.iter().copied().filter(|&index| hierarchy.home[index] == Some(level)).collect();
        if current.ranked.is_empty() || !counted.iter().all(is_unranked) {
            return None;
        }
        counted = sorted(counted.into_iter().chain(wanted.iter().copied().filter(leaves)));
        let between: Moves = sorted(current.moves.iter().copied().filter(is_unranked).chain(counted.iter().copied()));
        let most = self.most_on_a_path(Some(&between), &counted);
        let arrivals = scope.iter().flat_map(|&location| &system.incoming[location]);
        let weight = |&index: &usize| Some((index, *most.get(&system.moves[index].target)?));
        let weights: Vec<(usize, i128)> =
            arrivals.filter(|index| !between.contains(index)).filter_map(weight).collect();
        Some((counted, self.weighted(&weights)?))
    }

    /// For each location, the most counted moves on a path from it. No counted move lies on a cycle of `moves`,
    /// for which `None` stands if they are all.
    fn most_on_a_path(&self, moves: Option<&[usize]>, counted: &[usize]) -> FxHashMap<usize, i128> {
        let mut most: FxHashMap<usize, i128> = FxHashMap::default();
        let mut open: Moves = counted.to_vec();
        while let Some(index) = open.pop() {
            record_work(8);
            let move_ = &self.system.moves[index];
            let length = most.get(&move_.target).copied().unwrap_or(0) + i128::from(counted.contains(&index));
            if most.get(&move_.source).is_none_or(|&known| known < length) {
                most.insert(move_.source, length);
                open.extend(
                    self.system.incoming[move_.source]
                        .iter()
                        .filter(|at| moves.is_none_or(|moves| moves.binary_search(at).is_ok())),
                );
            }
        }
        most
    }

    pub fn changed_in(&mut self, level: Option<usize>) -> &[Var] {
        let (system, levels) = (self.system, &self.hierarchy.levels);
        self.changed.entry(level).or_insert_with(|| match level {
            Some(level) => system.changed_by(&levels[level].moves),
            None => system.changed_by(&system.all_moves()),
        })
    }
}
