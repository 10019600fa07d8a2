//! Answers questions about a conjunction of constraints.
//!
//! Most questions are settled by the variables' intervals or by one constraint. For the others, the constraints that
//! relate several variables go into a tableau, which later questions and copies of the prover start from.

use std::cell::{Cell, RefCell};

use loopbound_effort::Limit;
use num_integer::Integer;
use smallvec::SmallVec;

use crate::simplex::{NO_GREATEST, NO_LEAST};
use crate::work::record_work;
use crate::{Linear, Optimum, Tableau, Var};

/// The positions of the constraints that limit something from below and from above.
type Sides = [Option<u32>; 2];
type Terms = SmallVec<[(usize, i128); 6]>;

#[derive(Clone, Copy, Debug)]
struct Variable {
    var: Var,
    sides: Sides,
    /// Whether a relation limits it from below, and from above.
    is_held: [bool; 2],
    /// Its number in the tableau, if a relation mentions it.
    unknown: Option<u32>,
}

/// A sum of several variables whose first coefficient is positive.
#[derive(Clone, Copy, Debug)]
struct Relation {
    fingerprint: u32,
    sides: Sides,
    unknown: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Prover {
    /// The strongest in each direction.
    constraints: Vec<Linear>,
    /// Sorted.
    variables: Vec<Variable>,
    relations: Vec<Relation>,
    unknown_count: u32,
    tableau: RefCell<Tableau>,
    /// The tableau lacks some constraints.
    is_stale: Cell<bool>,
    is_contradictory: bool,
}

/// What intervals tell of a form's maximum.
struct Split {
    /// The constant and the greatest value of the terms that no relation mentions.
    free: i128,
    related: Terms,
    /// The greatest value of the related terms within their intervals.
    ceiling: Option<i128>,
}

/// 0 if the constraint limits its direction from below, 1 if from above.
fn side_of(constraint: &Linear) -> usize {
    let (_, coefficient) = constraint.terms()[0];
    usize::from(coefficient < 0)
}

fn fingerprint_of(constraint: &Linear) -> u32 {
    if side_of(constraint) == 0 { constraint.fingerprint() } else { constraint.fingerprint().wrapping_neg() }
}

impl Prover {
    pub fn new<'a>(constraints: impl IntoIterator<Item = &'a Linear>) -> Prover {
        let (constraints, mut prover) = (constraints.into_iter(), Prover::default());
        let (_, most) = constraints.size_hint();
        prover.constraints.reserve(most.unwrap_or(0).min(256));
        constraints.for_each(|constraint| prover.assume(constraint));
        prover
    }

    pub fn assume(&mut self, constraint: &Linear) {
        if constraint.terms().is_empty() {
            self.is_contradictory |= constraint.as_constant().is_some_and(|value| value < 0);
        } else if constraint.content() == 1 {
            self.assume_tight(constraint);
        } else {
            self.assume_tight(&constraint.clone().tightened());
        }
    }

    fn assume_tight(&mut self, constraint: &Linear) {
        record_work(20);
        let side = side_of(constraint);
        let (sides, is_related) = if let [(var, _)] = *constraint.terms() {
            let variable = variable_for(&mut self.variables, var);
            (&mut variable.sides, variable.unknown.is_some())
        } else {
            let index = self.relation_for(constraint);
            (&mut self.relations[index].sides, true)
        };
        match sides[side].map(|position| &mut self.constraints[position as usize]) {
            Some(present) if present.offset() <= constraint.offset() => return,
            Some(present) => present.clone_from(constraint),
            None => {
                sides[side] = Some(self.constraints.len() as u32);
                self.constraints.push(constraint.clone());
            }
        }
        let clashes = |other: u32| self.constraints[other as usize].offset() + constraint.offset() < 0;
        self.is_contradictory |= sides[1 - side].is_some_and(clashes);
        *self.is_stale.get_mut() |= is_related;
    }

    fn find_relation(&self, constraint: &Linear) -> Option<usize> {
        let fingerprint = fingerprint_of(constraint);
        self.relations.iter().position(|relation| {
            relation.fingerprint == fingerprint && {
                let form = self.constraint_of(relation);
                form.is_parallel_to(constraint) || form.is_opposite_to(constraint)
            }
        })
    }

    fn constraint_of(&self, relation: &Relation) -> &Linear {
        &self.constraints[relation.sides[0].or(relation.sides[1]).unwrap_or(0) as usize]
    }

    fn relation_for(&mut self, constraint: &Linear) -> usize {
        for &(var, coefficient) in constraint.terms() {
            let variable = variable_for(&mut self.variables, var);
            variable.is_held[usize::from(coefficient < 0)] = true;
            if variable.unknown.is_none() {
                variable.unknown = Some(self.unknown_count);
                self.unknown_count += 1;
            }
        }
        self.find_relation(constraint).unwrap_or_else(|| {
            let (fingerprint, unknown) = (fingerprint_of(constraint), self.unknown_count);
            self.relations.push(Relation { fingerprint, sides: [None; 2], unknown });
            self.unknown_count += 1;
            self.relations.len() - 1
        })
    }

    fn variable(&self, var: Var) -> Option<&Variable> {
        self.variables.binary_search_by_key(&var, |variable| variable.var).ok().map(|index| &self.variables[index])
    }

    fn offset_at(&self, position: Option<u32>) -> Option<i128> {
        position.map(|position| self.constraints[position as usize].offset())
    }

    fn limits(&self, sides: Sides) -> (i128, i128) {
        (self.offset_at(sides[0]).map_or(NO_LEAST, |offset| -offset), self.offset_at(sides[1]).unwrap_or(NO_GREATEST))
    }

    /// Adds to the tableau what it lacks. Unknowns were numbered in the order in which they are met here.
    fn update(&self, tableau: &mut Tableau) {
        record_work(2 * (self.variables.len() + self.relations.len()) + 20);
        let present = tableau.unknown_count();
        let first_new = self.relations.partition_point(|relation| (relation.unknown as usize) < present);
        let new_rows = self.relations.len() - first_new;
        tableau.reserve(self.unknown_count as usize - present - new_rows, new_rows);
        for variable in &self.variables {
            if let Some(unknown) = variable.unknown.filter(|&unknown| (unknown as usize) < present) {
                let (least, greatest) = self.limits(variable.sides);
                tableau.restrict(unknown as usize, least, greatest);
            }
        }
        for (index, relation) in self.relations.iter().enumerate() {
            if index >= first_new {
                let (constraint, mut terms) = (self.constraint_of(relation), Terms::new());
                let sign = if side_of(constraint) == 0 { 1 } else { -1 };
                for &(var, coefficient) in constraint.terms() {
                    let Some(&Variable { sides, unknown: Some(unknown), .. }) = self.variable(var) else { continue };
                    if unknown as usize == tableau.unknown_count() {
                        let (least, greatest) = self.limits(sides);
                        tableau.add_unknown(least, greatest);
                    }
                    terms.push((unknown as usize, sign * i128::from(coefficient)));
                }
                tableau.add_sum(&terms);
            }
            let (least, greatest) = self.limits(relation.sides);
            tableau.restrict(relation.unknown as usize, least, greatest);
        }
        tableau.settle();
    }

    fn with_tableau<T>(&self, action: impl FnOnce(&mut Tableau) -> T) -> T {
        let mut tableau = self.tableau.borrow_mut();
        if self.is_stale.replace(false) {
            self.update(&mut tableau);
        }
        let was_sound = !tableau.has_overflowed();
        let result = action(&mut tableau);
        if was_sound && tableau.has_overflowed() {
            // One question with huge numbers must not spoil the later ones.
            *tableau = Tableau::default();
            self.is_stale.set(true);
        }
        result
    }

    /// True only if no integers satisfy the constraints.
    pub fn is_infeasible(&self) -> bool {
        self.is_contradictory || !self.relations.is_empty() && self.with_tableau(|tableau| tableau.is_infeasible())
    }

    pub fn constraints(&self) -> impl Iterator<Item = &Linear> {
        self.constraints.iter()
    }

    /// `None` if `sign` times the form plainly has no maximum.
    fn split(&self, form: &Linear, sign: i64) -> Option<Split> {
        record_work(12);
        let mut split = Split { free: form.offset() * i128::from(sign), related: Terms::new(), ceiling: Some(0) };
        for &(var, coefficient) in form.terms() {
            let (variable, coefficient) = (self.variable(var)?, i128::from(sign * coefficient));
            let side = usize::from(coefficient > 0);
            let greatest = self.offset_at(variable.sides[side]).and_then(|limit| limit.checked_mul(coefficient.abs()));
            match variable.unknown {
                None => split.free = split.free.checked_add(greatest?)?,
                Some(_) if greatest.is_none() && !variable.is_held[side] => return None,
                Some(unknown) => {
                    split.related.push((unknown as usize, coefficient));
                    split.ceiling = split.ceiling.zip(greatest).and_then(|(sum, addend)| sum.checked_add(addend));
                }
            }
        }
        (!form.is_overflow()).then_some(split)
    }

    /// The greatest value of the terms, if it is below `cutoff`.
    fn optimum(&self, terms: &Terms, cutoff: i128) -> Option<i128> {
        match self.with_tableau(|tableau| tableau.maximize_below(terms, cutoff)) {
            Optimum::At { numerator, denominator: 1 } => Some(numerator),
            Optimum::At { numerator, denominator } => Some(Integer::div_floor(&numerator, &denominator)),
            Optimum::Infeasible | Optimum::Unbounded => None,
        }
    }

    fn greatest(&self, form: &Linear, sign: i64) -> Option<i128> {
        let Split { free, related, ceiling } = self.split(form, sign)?;
        let rest =
            if related.is_empty() { 0 } else { self.optimum(&related, ceiling.unwrap_or(NO_GREATEST)).or(ceiling)? };
        free.checked_add(rest).filter(|&sum| Linear::holds_constant(sum))
    }

    /// Whether `sign` times the form never exceeds the limit.
    fn is_at_most(&self, form: &Linear, sign: i64, limit: i128) -> bool {
        let Some(Split { free, related, ceiling }) = self.split(form, sign) else { return false };
        let Some(room) = limit.checked_sub(free).filter(|&room| room < NO_GREATEST - 1) else { return false };
        if related.is_empty() || ceiling.is_some_and(|ceiling| ceiling <= room) {
            return ceiling.is_some_and(|ceiling| ceiling <= room);
        }
        let stated =
            self.find_relation(form).map(|index| self.relations[index].sides[side_of(form) ^ usize::from(sign > 0)]);
        self.offset_at(stated.flatten()).is_some_and(|greatest| greatest <= room)
            || self.optimum(&related, room + 1).is_some()
    }

    /// A value that the form never exceeds.
    pub fn maximum(&self, form: &Linear) -> Option<i128> {
        self.greatest(form, 1)
    }

    pub fn minimum(&self, form: &Linear) -> Option<i128> {
        self.greatest(form, -1).map(|value| -value)
    }

    /// The form's value, if it has only one.
    pub fn value(&self, form: &Linear) -> Option<i128> {
        self.split(form, -1)?;
        self.maximum(form).filter(|&value| self.is_at_most(form, -1, -value))
    }

    pub fn entails(&self, constraint: &Linear) -> bool {
        self.is_at_most(constraint, -1, 0)
    }

    pub fn refutes(&self, constraint: &Linear) -> bool {
        self.is_at_most(constraint, 1, -1)
    }

    /// Integers that satisfy the constraints, near 0 where there is a choice. `None` proves nothing.
    pub fn model(&self) -> Option<Vec<(Var, i128)>> {
        if self.is_contradictory {
            return None;
        }
        let mut fresh = Tableau::default();
        self.update(&mut fresh);
        let solved = integer_point(fresh, &mut 0)?;
        let value = |variable: &Variable| match (variable.unknown, self.limits(variable.sides)) {
            (Some(unknown), _) => solved.value(unknown as usize).map(|(numerator, _)| (variable.var, numerator)),
            (None, (least, greatest)) => Some((variable.var, least.max(0).min(greatest))),
        };
        self.variables.iter().map(value).collect()
    }
}

fn variable_for(variables: &mut Vec<Variable>, var: Var) -> &mut Variable {
    let index = variables.binary_search_by_key(&var, |variable| variable.var).unwrap_or_else(|index| {
        variables.insert(index, Variable { var, sides: [None; 2], is_held: [false; 2], unknown: None });
        index
    });
    &mut variables[index]
}

/// Branch and bound, on the side nearer to 0 first.
fn integer_point(tableau: Tableau, tries: &mut usize) -> Option<Tableau> {
    *tries += 1;
    if !Limit::IntegerBranches.allows(*tries) {
        return None;
    }
    record_work(8 * tableau.unknown_count());
    for unknown in 0..tableau.unknown_count() {
        let (numerator, denominator) = tableau.value(unknown)?;
        if denominator != 1 {
            let below = Integer::div_floor(&numerator, &denominator);
            let mut sides = [(NO_LEAST, below), (below + 1, NO_GREATEST)];
            sides.rotate_left(usize::from(below < 0));
            return sides.into_iter().find_map(|(least, greatest)| {
                let mut branch = tableau.clone();
                branch.restrict(unknown, least, greatest);
                branch.settle();
                integer_point(branch, tries)
            });
        }
    }
    Some(tableau)
}

/// The constraints without those that simpler ones imply. Equalities stay as pairs, so that they remain in sight.
pub fn irredundant(mut constraints: Vec<Linear>) -> Vec<Linear> {
    record_work(constraints.len() * (16 + constraints.len() / 2));
    constraints.sort_unstable();
    constraints.dedup_by(|later, earlier| later.is_parallel_to(earlier));
    let is_equality = |form: &Linear| constraints.iter().any(|other| other.is_negation_of(form));
    let mut ranked: Vec<(bool, usize, &Linear)> =
        constraints.iter().map(|form| (!is_equality(form), form.terms().len(), form)).collect();
    ranked.sort_by_key(|&(is_inequality, size, _)| (is_inequality, size));
    let mut prover = Prover::default();
    let mut kept: Vec<Linear> = Vec::with_capacity(ranked.len());
    for (is_inequality, _, form) in ranked {
        let is_half_kept = || kept.iter().any(|other| other.is_negation_of(form));
        let is_implied = (is_inequality || !is_half_kept() && prover.is_at_most(form, 1, 0)) && prover.entails(form);
        if !is_implied {
            prover.assume(form);
            kept.push(form.clone());
        }
    }
    kept
}
