//! Bounds for a whole run: each loop's iterations and each charge's work, over the program's inputs.

use loopbound_effort::{Limit, watch};
use loopbound_numeric::{Bound, Class, Factor, Linear, irredundant};

use super::answer::{ChargeAnswer, Estimate, LoopAnswer, Obstacle};
use super::attempt::{for_each_refinement, is_improved_by};
use super::counter::Counter;
use crate::effort::Effort;
use crate::graph::sorted;
use crate::invariants::restricted;
use crate::preconditions::{faithful_conversions, natural_signs};
use crate::program::{Charge, LoopIndex, Program};
use crate::ranking::Hierarchy;
use crate::transitions::System;

/// Gives the loops their totals, and returns those of the charges.
pub(crate) fn add_totals(
    program: &Program,
    system: &System,
    loops: &mut [LoopAnswer],
    charge_count: usize,
    effort: Effort<'_>,
) -> Vec<ChargeAnswer> {
    let (mut charges, shared) = watch(|| search_totals(program, system, loops, charge_count, effort));
    // The work that all totals share can only have failed those that might be better.
    loops.iter_mut().filter(|answer| may_improve(&answer.total)).for_each(|answer| answer.limits |= shared);
    charges.iter_mut().filter(|answer| may_improve(&answer.total)).for_each(|answer| answer.limits |= shared);
    charges
}

fn may_improve(total: &Option<Estimate>) -> bool {
    total.as_ref().is_none_or(|total| total.bound.class() > Class::LINEAR)
}

fn search_totals(
    program: &Program,
    system: &System,
    loops: &mut [LoopAnswer],
    charge_count: usize,
    effort: Effort<'_>,
) -> Vec<ChargeAnswer> {
    let mut totals = Totals {
        program,
        system,
        loops,
        charges: vec![ChargeAnswer::default(); charge_count],
        effort,
        lacks_measure: false,
    };
    let lifted = totals.count_in(system, &[], true);
    let is_open = |totals: &Totals<'_>| {
        let of_loops = totals.loops.iter().map(|answer| &answer.total);
        let mut all = of_loops.chain(totals.charges.iter().map(|answer| &answer.total));
        all.any(may_improve)
    };
    let all_end = totals.loops.iter().all(|answer| answer.terminates || answer.obstacle.is_none());
    // No refinement limits a value that is not known.
    let is_complete = totals.loops.iter().all(|answer| answer.total.is_some());
    let may_pay = || if is_complete { !system.only_counts() } else { totals.lacks_measure || program.is_fully_known() };
    if is_open(&totals) && all_end && may_pay() {
        let cyclic = system.cyclic_moves();
        totals.effort = effort.share(if program.is_fully_known() {
            Limit::TotalsShareIfKnown
        } else {
            Limit::TotalsShareIfUnknown
        });
        for_each_refinement(system, &cyclic, totals.effort, |variant| {
            totals.count_in(variant, &[], false);
            !is_open(&totals)
        });
        totals.effort = effort;
    }
    let lacks_total = |index: &LoopIndex| totals.loops[*index].total.is_none();
    let mut sets: Vec<Vec<Linear>> = Vec::new();
    for index in (0..program.loops.len()).filter(lacks_total) {
        let nest = || program.nest(index);
        let support: Vec<_> =
            nest().flat_map(|around| totals.loops[around].each.iter().flat_map(|each| each.bound.vars())).collect();
        let preconditions = nest().flat_map(|around| lifted[around].iter().cloned());
        sets.push(sorted(preconditions.chain(faithful_conversions(system, &program.inputs, &support))));
    }
    if totals.charges.iter().any(|answer| answer.total.is_none()) || sets.len() > 1 {
        let conversions = faithful_conversions(system, &program.inputs, &system.changed_by(&system.all_moves()));
        sets.push(sorted(sets.concat().into_iter().chain(conversions)));
    }
    sets.retain(|set| !set.is_empty());
    sets.sort_by_key(Vec::len);
    sets.dedup();
    let skipped = sets.len().saturating_sub(Limit::PreconditionSets.value());
    if skipped > 0 {
        Limit::PreconditionSets.note();
    }
    for set in &sets[skipped..] {
        if let Some(narrowed) = restricted(system, set, effort) {
            totals.count_in(&narrowed, set, false);
        }
    }
    totals.try_natural_signs(&lifted.concat());
    totals.charges
}

struct Totals<'a> {
    program: &'a Program,
    system: &'a System,
    loops: &'a mut [LoopAnswer],
    charges: Vec<ChargeAnswer>,
    effort: Effort<'a>,
    /// A loop that ends has no measure in the system as it stands.
    lacks_measure: bool,
}

impl Totals<'_> {
    fn is_complete(&self) -> bool {
        self.loops.iter().all(|answer| answer.total.is_some())
            && self.charges.iter().all(|answer| answer.total.is_some())
    }

    /// A last try for a program whose loops all have a bound. Of the signs, the fewest that help become preconditions.
    fn try_natural_signs(&mut self, lifted: &[Linear]) {
        if self.is_complete() || self.loops.iter().any(|answer| answer.each.is_none() && answer.obstacle.is_some()) {
            return;
        }
        let (system, before) = (self.system, (self.loops.to_vec(), self.charges.clone()));
        let mut signs = natural_signs(system, &self.program.inputs);
        let mut helps = |signs: &[Linear]| {
            let set = irredundant([signs, lifted].concat());
            let Some(narrowed) = restricted(system, &set, self.effort) else { return false };
            let (mut loops, charges) = before.clone();
            let mut other = Totals { loops: &mut loops, charges, ..*self };
            other.count_in(&narrowed, &set, false);
            let is_complete = other.is_complete();
            if is_complete {
                self.charges = other.charges;
                self.loops.clone_from_slice(&loops);
            } else {
                self.charges.iter_mut().zip(&other.charges).for_each(|(answer, tried)| answer.limits |= tried.limits);
                self.loops.iter_mut().zip(&loops).for_each(|(answer, tried)| answer.limits |= tried.limits);
            }
            is_complete
        };
        if !signs.is_empty() && Limit::AssumedSigns.allows(signs.len()) && helps(&signs) {
            for position in (0..signs.len()).rev() {
                let fewer = [&signs[..position], &signs[position + 1..]].concat();
                if !fewer.is_empty() && helps(&fewer) {
                    signs = fewer;
                }
            }
        }
    }

    /// Improves the totals from one system, whose runs start where `conditions` hold. Returns, for each loop, the
    /// conditions on the inputs that imply the preconditions of its `each`.
    fn count_in(&mut self, system: &System, conditions: &[Linear], is_first: bool) -> Vec<Vec<Linear>> {
        let program = self.program;
        // A loop that has no measure on its own has none here either.
        let may_end = |index: LoopIndex| {
            let answer = &self.loops[index];
            answer.terminates || answer.obstacle.is_none() || (answer.each.is_some() && !conditions.is_empty())
        };
        let is_hopeful = |&index: &LoopIndex| program.nest(index).all(may_end);
        let hierarchy = Hierarchy::of(system, |at| system.transition(at).ticks.iter().any(is_hopeful), self.effort);
        let is_stuck =
            |index: LoopIndex| system.ticks(index).iter().any(|&(tick, _)| hierarchy.stuck_level(tick).is_some());
        self.lacks_measure = (0..self.loops.len()).any(|index| is_hopeful(&index) && is_stuck(index));
        let mut counter = Counter::new(system, &hierarchy, &program.inputs, self.effort);
        let mut lifter = Counter::new(system, &hierarchy, &program.inputs, self.effort);
        lifter.shuns_constants = true;
        let with_conditions = |mut estimate: Estimate| {
            estimate.requires = sorted(estimate.requires.into_iter().chain(conditions.iter().map(Bound::from)));
            estimate
        };
        let may_replace = |old: &Option<Estimate>| {
            old.as_ref().is_none_or(|old| conditions.is_empty() && old.bound.class() > Class::LINEAR)
        };
        let mut lifted = vec![Vec::new(); self.loops.len()];
        for (index, answer) in self.loops.iter_mut().enumerate().filter(|(_, answer)| may_replace(&answer.total)) {
            counter.unsized_vars.clear();
            let ticks = system.ticks(index);
            if ticks.is_empty() && !conditions.is_empty() {
                continue;
            }
            let is_nested = program.loops[index].parent.is_some();
            let (total, limits) = watch(|| counter.total(index, answer.each.as_ref(), is_nested));
            answer.limits |= limits;
            if is_improved_by(answer.total.as_ref(), total.as_ref()) {
                answer.total = total.map(with_conditions);
            }
            if conditions.is_empty() && !is_stuck(index) {
                answer.terminates = true;
            }
            if is_first && answer.total.is_none() {
                lifted[index] = lifter.lifted_conditions(index, answer.each.as_ref());
                answer.obstacle.get_or_insert_with(|| match (self.effort.is_spent(), answer.terminates) {
                    (true, _) => Obstacle::Effort,
                    (false, true) => Obstacle::Unsized(sorted(counter.unsized_vars.clone())),
                    (false, false) => Obstacle::NoMeasure { tested: Vec::new() },
                });
            }
        }
        let mut made: Vec<Vec<(usize, &Charge)>> = vec![Vec::new(); self.charges.len()];
        for at in 0..system.moves.len() {
            system.transition(at).charges.iter().for_each(|charge| made[charge.id].push((at, charge)));
        }
        for (answer, made) in self.charges.iter_mut().zip(made).filter(|(answer, _)| may_replace(&answer.total)) {
            let (found, limits) = watch(|| counter.charge(&made));
            answer.limits |= limits;
            if is_first {
                (answer.is_discharged, answer.broken) = (found.is_discharged, found.broken);
            }
            if is_improved_by(answer.total.as_ref(), found.total.as_ref()) {
                answer.total = found.total.map(with_conditions);
            }
        }
        lifted
    }
}

impl Counter<'_> {
    fn total(&mut self, index: LoopIndex, each: Option<&Estimate>, is_nested: bool) -> Option<Estimate> {
        self.used.clear();
        let ticks = self.system.ticks(index);
        if ticks.is_empty() {
            return Some(Estimate::default());
        }
        let product = each.and_then(|each| self.entries_times(index, each));
        if product.as_ref().is_some_and(|product| !is_nested && product.bound.class() <= Class::LINEAR) {
            return product;
        }
        let mut direct = self.estimate(&ticks);
        direct.iter_mut().zip(each).for_each(|(direct, each)| direct.support.extend(&each.support));
        match (direct, product) {
            (Some(direct), Some(product)) if !direct.bound.is_better_than(&product.bound, &self.known) => Some(product),
            (direct, product) => direct.or(product),
        }
    }

    fn entries_times(&mut self, index: LoopIndex, each: &Estimate) -> Option<Estimate> {
        let system = self.system;
        let mut amounts = Vec::new();
        for entry in system.entries(index) {
            let known = system.known_at(entry);
            let mut wide = known.clone();
            system.locations[entry].invariant.iter().for_each(|fact| wide.assume(fact));
            if !each.requires.iter().all(|need| need.is_nonnegative(&wide)) {
                return None;
            }
            for &at in &system.incoming[entry] {
                let amount = each.bound.above(&mut |form| self.upper_after(at, form), &known)?;
                amounts.push((at, amount.clamped().simplified(&self.known)));
            }
        }
        let bound = self.sum(Some(&amounts).filter(|all| !all.is_empty())?)?.simplified(&self.known);
        let support = sorted(each.support.iter().chain(&self.used).copied());
        Some(Estimate { bound, requires: Vec::new(), arguments: Vec::new(), support })
    }

    fn lifted_conditions(&mut self, index: LoopIndex, each: Option<&Estimate>) -> Vec<Linear> {
        let mut found = Vec::new();
        for entry in self.system.entries(index) {
            for need in each.iter().flat_map(|each| &each.requires) {
                let least = need.below(&mut |form| self.upper_at(entry, form), &Default::default());
                let parts = least.iter().flat_map(conjuncts).filter_map(|part| part.as_linear());
                // After `if (i == n) return;` it is enough that `i ≤ n`.
                let is_excluded = |form: &Linear| {
                    self.system.incoming[entry].iter().all(|&at| self.system.transition(at).excludes_zero(form))
                };
                found.extend(parts.map(|part| if is_excluded(&(&part + 1)) { part + 1 } else { part }));
            }
        }
        found.retain(|form| !form.terms().is_empty());
        found
    }

    fn charge(&mut self, made: &[(usize, &Charge)]) -> ChargeAnswer {
        let system = self.system;
        self.used.clear();
        let fails = |position: &usize| {
            let is_negative = |&(at, charge): &(usize, &Charge)| {
                (-&charge.requires[*position] - &1.into()).is_nonnegative(&system.step(at).known)
            };
            made.iter().all(is_negative)
        };
        let broken = (0..made.first().map_or(0, |(_, charge)| charge.requires.len())).find(fails);
        let needs = made.iter().flat_map(|&(at, charge)| charge.requires.iter().map(move |need| (at, need)));
        let open: Vec<(usize, &Bound)> =
            needs.filter(|(at, need)| !need.is_nonnegative(&system.step(*at).wide(&system.symbols))).collect();
        let total = self.charged(made, &open).filter(|_| broken.is_none());
        ChargeAnswer { total, is_discharged: open.is_empty(), broken, ..ChargeAnswer::default() }
    }

    fn charged(&mut self, made: &[(usize, &Charge)], open: &[(usize, &Bound)]) -> Option<Estimate> {
        let system = self.system;
        let mut requires = Vec::new();
        for &(at, need) in open {
            let least = need.below(&mut |form| self.upper(at, form), &system.step(at).known)?;
            requires.extend(conjuncts(&least).into_iter().filter(|part| !part.is_nonnegative(&self.known)));
        }
        if requires.iter().any(|need| need.as_constant().is_some()) {
            return None;
        }
        let mut amounts: Vec<(usize, Bound)> = Vec::new();
        for &(at, charge) in made {
            let known = &system.step(at).known;
            let amount = charge.cost.simplified(known).above(&mut |form| self.upper(at, form), known)?.clamped();
            match amounts.last_mut().filter(|(index, _)| *index == at) {
                Some((_, sum)) => *sum = &*sum + &amount,
                None => amounts.push((at, amount)),
            }
        }
        let bound = self.sum(&amounts)?.simplified(&self.known);
        Some(Estimate { bound, requires: sorted(requires), arguments: Vec::new(), support: sorted(self.used.clone()) })
    }
}

/// Bounds that are all at least 0 exactly when this one is.
fn conjuncts(bound: &Bound) -> Vec<Bound> {
    let offset = Bound::from(bound.offset());
    match ((bound - &offset).as_factor(), (&offset - bound).as_factor()) {
        (Some(Factor::Min(all)), _) => all.iter().flat_map(|part| conjuncts(&(part + &offset))).collect(),
        (_, Some(Factor::Max(all))) => all.iter().flat_map(|part| conjuncts(&(&offset - part))).collect(),
        (Some(Factor::Floor(pair)), _) if pair[1].as_constant().is_some() => {
            conjuncts(&(&pair[0] + &(offset * &pair[1])))
        }
        (Some(Factor::Ceil(pair)), _) if pair[1].as_constant().is_some() => {
            conjuncts(&(&pair[0] + &((offset + &1.into()) * &pair[1]) - &1.into()))
        }
        _ => vec![bound.as_linear().map_or_else(|| bound.clone(), |form| (&form.tightened()).into())],
    }
}
