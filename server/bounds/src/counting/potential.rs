//! What a potential can spend: its value on entry, and what other moves add to it or reset it to.
//!
//! Where an outer loop enters again and again, the potential is also carried backwards round that loop. What is left
//! over then passes from one entry to the next, and only true gains are counted. This gives the amortized bounds of
//! Loopus, and the reset chains of Looper.

use loopbound_effort::Limit;
use loopbound_numeric::{Bound, Linear, upper_limits};
use rustc_hash::FxHashMap;

use super::answer::Argument;
use super::counter::{Count, Counter};
use crate::graph::sorted;
use crate::ranking::{Measure, Payment, Ranking};
use crate::transitions::Moves;

/// The potential is `⌈max(form, 0) / fall⌉`, and 0 at the other locations.
type Potential = FxHashMap<usize, Linear>;

/// Moves, and what each adds to a potential.
type Amounts = Vec<(usize, Bound)>;

impl Counter<'_> {
    /// The wanted moves that the ranking pays for, and how often they can be taken.
    pub fn pay_with(&mut self, ranking: &Ranking, level: usize, wanted: &[usize]) -> Option<(Moves, Count)> {
        let payment = ranking.pay(self.system, wanted)?;
        let (amounts, bound, is_amortized) = match &ranking.measure {
            Measure::Linear(norm) => {
                let form = |(&location, &offset): (&usize, &i128)| Some((location, norm.at(location)? + offset));
                self.best_potential(payment.offsets.iter().map(form).collect::<Option<_>>()?, ranking, &payment, level)?
            }
            _ => {
                let amounts = self.resets(ranking, &payment)?;
                let bound = self.sum(&amounts)?;
                (amounts, bound, false)
            }
        };
        let once: Amounts = amounts.into_iter().filter(|&(index, _)| self.hierarchy.home[index].is_none()).collect();
        let start = self.sum(&once).unwrap_or_default();
        let measure = ranking.measure.clone();
        self.used.extend(measure.vars());
        let argument = Argument { measure, fall: payment.fall, gains: &bound - &start, start, is_amortized };
        Some((payment.paid, Count { bound: bound.simplified(&self.known), arguments: vec![argument] }))
    }

    /// The moves into these locations that the ranking has not checked.
    fn arrivals(&self, locations: impl Iterator<Item = usize>, ranking: &Ranking) -> Moves {
        let all = locations.flat_map(|location| self.system.incoming[location].iter().copied());
        sorted(all.filter(|index| ranking.moves.binary_search(index).is_err()))
    }

    fn resets(&mut self, ranking: &Ranking, payment: &Payment) -> Option<Amounts> {
        let arrivals = self.arrivals(payment.offsets.keys().copied(), ranking);
        let amount = |index: usize| {
            let target = self.system.moves[index].target;
            let value = ranking.measure.value(target)?;
            let measured = value.above(&mut |form| self.upper_after(index, form), &Default::default());
            let measured = measured.or_else(|| self.width_after(index, &ranking.measure))?;
            Some((index, (measured + &payment.offsets[&target].into()).clamped().simplified(&self.known)))
        };
        arrivals.into_iter().map(amount).collect()
    }

    /// A logarithmic measure never exceeds the width of its type.
    fn width_after(&self, index: usize, measure: &Measure) -> Option<Bound> {
        let (Measure::Digits { .. } | Measure::Doublings { .. }) = measure else { return None };
        let (move_, symbols) = (&self.system.moves[index], &self.system.symbols);
        let mut wide = move_.step.wide(symbols);
        measure.vars().into_iter().flat_map(|var| symbols.range_facts(var, true)).for_each(|fact| {
            wide.assume(&move_.step.transition.apply(&fact));
        });
        let mut greatest = |form: &Linear| Some(wide.maximum(&move_.step.transition.image(form)?)?.into());
        measure.value(move_.target)?.above(&mut greatest, &Default::default())
    }

    /// The gains of the potential as it is, or carried round outer loops (then `true`), whichever sum is less.
    fn best_potential(
        &mut self,
        mut potential: Potential,
        ranking: &Ranking,
        payment: &Payment,
        level: usize,
    ) -> Option<(Amounts, Bound, bool)> {
        let hierarchy = self.hierarchy;
        let least_offset = potential.values().map(Linear::offset).min().unwrap_or(0);
        let mut best = self.total_gain(&potential, ranking, payment).map(|(amounts, bound)| (amounts, bound, false));
        for outer in hierarchy.outwards(Some(level)).skip(1) {
            let moves = &hierarchy.levels[outer].moves;
            if !Limit::CarriedTransitions.allows(moves.len())
                || self.is_reset_alike(level, outer, &ranking.measure.vars())
            {
                break;
            }
            if !self.carry_back(&mut potential, moves, ranking) {
                continue;
            }
            // What a move adds on its way to the inner loop can be held in reserve, or be counted as that move's gain.
            let lowered = |(&at, form): (&usize, &Linear)| {
                let is_inner = payment.offsets.contains_key(&at);
                (at, if is_inner { form.clone() } else { form.direction() + form.offset().min(least_offset) })
            };
            let lean: Potential = potential.iter().map(lowered).collect();
            for potential in [&potential].into_iter().chain((lean != potential).then_some(&lean)) {
                if let Some((amounts, bound)) = self.total_gain(potential, ranking, payment)
                    && best.as_ref().is_none_or(|(_, least, _)| bound.is_better_than(least, &self.known))
                {
                    best = Some((amounts, bound, true));
                }
            }
        }
        best
    }

    /// What each move into the potential's locations adds to it, and the sum over a run.
    fn total_gain(&mut self, potential: &Potential, ranking: &Ranking, payment: &Payment) -> Option<(Amounts, Bound)> {
        let mut amounts = Vec::new();
        for index in self.arrivals(potential.keys().copied(), ranking) {
            let move_ = &self.system.moves[index];
            // A move that is paid for by leaving has spent all that there was.
            let before = potential.get(&move_.source).filter(|_| payment.paid.binary_search(&index).is_err());
            let gain = self.gain(index, before, &move_.step.transition.image(&potential[&move_.target])?)?;
            amounts.push((index, gain.clamped().div_ceil(&payment.fall.into()).simplified(&self.known)));
        }
        let bound = self.sum(&amounts)?;
        Some((amounts, bound))
    }

    /// How much a move raises `max(form, 0)`: no more than its increase, nor than its new value.
    fn gain(&mut self, index: usize, before: Option<&Linear>, after: &Linear) -> Option<Bound> {
        let Some(before) = before else { return self.upper(index, after) };
        let (known, increase) = (&self.system.step(index).known, after - before);
        if let Some(most) = known.maximum(&increase) {
            return Some(most.min(known.maximum(after).unwrap_or(most)).into());
        }
        let is_reset = increase.terms().len() >= after.terms().len();
        let (first, second) = if is_reset { (after, &increase) } else { (&increase, after) };
        self.upper(index, first).or_else(|| self.upper(index, second))
    }

    /// Gives the potential to the locations of `moves` that lead to it. True if there were any.
    fn carry_back(&self, potential: &mut Potential, moves: &[usize], ranking: &Ranking) -> bool {
        let (system, size) = (self.system, potential.len());
        let checked = system.sources(&ranking.moves);
        let mut frontier = sorted(potential.keys().copied());
        while !frontier.is_empty() {
            let arrivals = frontier.iter().flat_map(|&location| &system.incoming[location]);
            let sources = arrivals.filter(|index| moves.contains(index)).map(|&index| system.moves[index].source);
            frontier = sorted(sources.filter(|source| !potential.contains_key(source) && !checked.contains(source)));
            frontier.retain(|&source| {
                self.needed_at(source, potential).map(|form| potential.insert(source, form)).is_some()
            });
        }
        potential.len() > size
    }

    /// The form that covers, up to a constant, what most moves from the location must hand on.
    fn needed_at(&self, location: usize, potential: &Potential) -> Option<Linear> {
        let system = self.system;
        let handed = |&index: &usize| {
            let move_ = &system.moves[index];
            Some((&move_.step.known, move_.step.transition.image(potential.get(&move_.target)?)?))
        };
        let needs: Vec<_> = system.outgoing[location].iter().filter_map(handed).collect();
        let is_live = |var| system.locations[location].has(&Linear::from(var));
        let limits = needs.iter().flat_map(|(known, form)| upper_limits(known.constraints(), form, is_live));
        let forms = sorted(limits.filter(|(limit, by)| *by == 1 && !limit.terms().is_empty()).map(|(limit, _)| limit));
        let shortfall = |form: &Linear| {
            let excesses = needs.iter().map(|(known, need)| known.maximum(&(need - form)));
            let uncovered = excesses.clone().filter(Option::is_none).count();
            (uncovered, excesses.flatten().any(|excess| excess > 0), form.terms().len())
        };
        forms.into_iter().min_by_key(shortfall)
    }
}
