//! A measure checked against a set of moves, and which moves it can pay for.
//!
//! The potential at a location is `⌈max(measure + offset, 0) / fall⌉`. It pays for a move if it is positive before the
//! move and at least 1 less after it. The offsets let a test at one move and a decrease at another work together.

use loopbound_effort::Limit;
use rustc_hash::FxHashMap;

use super::measure::{Effect, Measure};
use crate::graph::{cyclic_parts, sorted};
use crate::transitions::{Moves, System};

#[derive(Clone, Debug)]
pub(crate) struct Ranking {
    pub measure: Measure,
    /// No cycle of these moves increases the measure.
    pub moves: Moves,
    effects: Vec<Effect>,
    /// The moves that test the measure, and that lie only on cycles which decrease it.
    pub ranked: Moves,
}

#[derive(Clone, Debug)]
pub(crate) struct Payment {
    pub paid: Moves,
    pub fall: i128,
    /// The potential is 0 at locations without an offset.
    pub offsets: FxHashMap<usize, i128>,
}

impl Ranking {
    /// `None` unless the measure ranks some of the moves.
    pub fn new(system: &System, moves: &[usize], measure: Measure) -> Option<Ranking> {
        let is_small = |value: &i128| value.abs() < 1 << 70;
        let effect = |&index: &usize| {
            let Effect { change, least } = measure.effect(&system.moves[index]);
            change.filter(is_small).map(|change| Effect { change: Some(change), least: least.filter(is_small) })
        };
        let effects: Vec<Effect> = moves.iter().map(effect).collect::<Option<_>>()?;
        let mut ranking = Ranking { measure, moves: moves.to_vec(), effects, ranked: Vec::new() };
        let everywhere = system.sources(moves).into_iter().map(|location| (location, 0)).collect();
        let offsets = ranking.offsets(system, everywhere, &[], 0)?;
        let ends = |position: usize| (system.moves[moves[position]].source, system.moves[moves[position]].target);
        let is_level = |&position: &usize| {
            let (source, target) = ends(position);
            offsets.get(&target).map(|offset| offset + ranking.change(position)) == offsets.get(&source).copied()
        };
        let level: Vec<usize> = (0..moves.len()).filter(is_level).collect();
        let cycles = cyclic_parts(&level.iter().map(|&position| ends(position)).collect::<Vec<_>>());
        let on_level_cycles = sorted(cycles.into_iter().flatten().map(|at| level[at]));
        let is_ranked =
            |&at: &usize| ranking.effects[at].least.is_some() && on_level_cycles.binary_search(&at).is_err();
        ranking.ranked = (0..moves.len()).filter(is_ranked).map(|position| moves[position]).collect();
        (!ranking.ranked.is_empty()).then_some(ranking)
    }

    fn change(&self, position: usize) -> i128 {
        self.effects[position].change.unwrap_or(0)
    }

    /// The least offsets from `start` up, by Bellman and Ford. `None` if some cycle gains.
    fn offsets(
        &self,
        system: &System,
        start: FxHashMap<usize, i128>,
        paid: &[usize],
        fall: i128,
    ) -> Option<FxHashMap<usize, i128>> {
        let mut offsets = start;
        let longest_path = self.moves.len().min(system.locations.len());
        for _ in 0..longest_path.min(Limit::OffsetRounds.value()) + 2 {
            let mut is_stable = true;
            for (position, index) in self.moves.iter().enumerate().rev() {
                let move_ = &system.moves[*index];
                let Some(after) = offsets.get(&move_.target) else { continue };
                let needed = after + self.change(position) + if paid.binary_search(index).is_ok() { fall } else { 0 };
                if offsets.get(&move_.source).is_none_or(|&offset| offset < needed) {
                    offsets.insert(move_.source, needed);
                    is_stable = false;
                }
            }
            if is_stable {
                return Some(offsets);
            }
        }
        if longest_path > Limit::OffsetRounds.value() {
            Limit::OffsetRounds.note();
        }
        None
    }

    fn try_paying(&self, system: &System, paid: &[usize], fall: i128) -> Option<Payment> {
        let mut start: FxHashMap<usize, i128> = FxHashMap::default();
        for index in paid {
            let needed = 1 - self.effects[self.moves.binary_search(index).ok()?].least?;
            start
                .entry(system.moves[*index].source)
                .and_modify(|offset| *offset = needed.max(*offset))
                .or_insert(needed);
        }
        Some(Payment { offsets: self.offsets(system, start, paid, fall)?, paid: paid.to_vec(), fall })
    }

    /// Pays for as many of the wanted moves as it can.
    pub fn pay(&self, system: &System, wanted: &[usize]) -> Option<Payment> {
        let payable: Moves = wanted.iter().copied().filter(|index| self.ranked.binary_search(index).is_ok()).collect();
        let mut payment = self.pay_for_most(system, Vec::new(), &payable)?;
        if matches!(self.measure, Measure::Linear(_)) {
            payment = self.with_greatest_fall(system, payment);
        }
        // A move that leaves spends what is left, so the test alone pays for it.
        let scope = sorted(self.moves.iter().map(|&index| system.moves[index].target));
        for (&index, move_) in wanted.iter().map(|index| (index, &system.moves[*index])) {
            let is_positive = |offset: &i128| self.measure.effect(move_).least.is_some_and(|least| least + offset >= 1);
            let leaves = scope.binary_search(&move_.target).is_err() && self.moves.binary_search(&index).is_err();
            if leaves && payment.offsets.get(&move_.source).is_some_and(is_positive) {
                payment.paid.push(index);
            }
        }
        payment.paid.sort_unstable();
        Some(payment)
    }

    fn pay_for_most(&self, system: &System, settled: Moves, open: &[usize]) -> Option<Payment> {
        if open.is_empty() {
            return None;
        }
        self.try_paying(system, &sorted(settled.iter().chain(open).copied()), 1).or_else(|| {
            let (first, second) = open.split_at_checked(open.len() / 2).filter(|_| open.len() > 1)?;
            let so_far = self.pay_for_most(system, settled.clone(), first);
            let settled = so_far.as_ref().map_or(settled, |payment| payment.paid.clone());
            self.pay_for_most(system, settled, second).or(so_far)
        })
    }

    fn with_greatest_fall(&self, system: &System, mut best: Payment) -> Payment {
        let mut too_large: i128 =
            1 + (0..self.moves.len()).map(|position| (-self.change(position)).max(0)).sum::<i128>();
        let mut fall = 2;
        while best.fall < fall && fall < too_large {
            match self.try_paying(system, &best.paid, fall) {
                Some(payment) => best = payment,
                None => too_large = fall,
            }
            fall = (best.fall + too_large) / 2;
        }
        best
    }
}
