//! Answers questions about a conjunction of constraints.
//!
//! The constraints fall into groups that share no variable. Most groups are one variable's interval; the others get
//! a small tableau when they are first asked about, which later questions start from.

use std::cell::RefCell;

use num_integer::Integer;
use smallvec::SmallVec;

use crate::simplex::record_work;
use crate::{Linear, Optimum, Tableau, Var};

const BRANCHING_DEPTH: usize = 24;

#[derive(Clone, Debug, Default)]
struct Group {
    vars: SmallVec<[Var; 4]>,
    constraints: Vec<Linear>,
    tableau: RefCell<Option<Tableau>>,
}

#[derive(Clone, Debug, Default)]
pub struct Prover {
    groups: Vec<Group>,
    is_contradictory: bool,
}

impl Group {
    fn terms(&self, form: &Linear) -> SmallVec<[(usize, i128); 6]> {
        let numbered =
            |&(var, factor): &(Var, i64)| Some((self.vars.iter().position(|&own| own == var)?, factor.into()));
        form.terms().iter().filter_map(numbered).collect()
    }

    fn with_tableau<T>(&self, action: impl FnOnce(&mut Tableau) -> T) -> T {
        action(self.tableau.borrow_mut().get_or_insert_with(|| {
            let mut tableau = Tableau::new(self.vars.len(), 0);
            for constraint in &self.constraints {
                tableau.require(&self.terms(constraint), constraint.offset());
            }
            tableau
        }))
    }

    /// The greatest value of the terms of `form` that belong to this group.
    fn maximum(&self, form: &Linear) -> Option<i128> {
        let terms = self.terms(form);
        let limits = |&(index, factor): &(usize, i128)| {
            let var = self.vars[index];
            self.constraints.iter().find(|constraint| constraint.coefficient(var).signum() == -factor.signum())
        };
        match terms[..] {
            [] => Some(0),
            [term] if self.vars.len() == 1 => limits(&term)?.offset().checked_mul(term.1.abs()),
            _ if !terms.iter().all(|term| limits(term).is_some()) => None,
            _ => match self.with_tableau(|tableau| tableau.maximize(&terms)) {
                Optimum::At { numerator, denominator } => Some(Integer::div_floor(&numerator, &denominator)),
                Optimum::Infeasible | Optimum::Unbounded => None,
            },
        }
    }

    fn is_infeasible(&self) -> bool {
        // Two constraints can only clash if they are opposite, which `assume` has seen.
        self.constraints.len() > 2 && self.with_tableau(|tableau| tableau.is_infeasible())
    }
}

impl Prover {
    pub fn new<'a>(constraints: impl IntoIterator<Item = &'a Linear>) -> Prover {
        let mut prover = Prover::default();
        constraints.into_iter().for_each(|constraint| prover.assume(constraint));
        prover
    }

    pub fn assume(&mut self, constraint: &Linear) {
        if constraint.terms().is_empty() {
            self.is_contradictory |= constraint.as_constant().is_some_and(|value| value < 0);
            return;
        }
        record_work(self.groups.len() + 8);
        let constraint = constraint.clone().tightened();
        let index = self.group_for(&constraint);
        let group = &mut self.groups[index];
        let clashes = |other: &Linear| other.is_opposite_to(&constraint) && other.offset() + constraint.offset() < 0;
        self.is_contradictory |= group.constraints.iter().any(clashes);
        match group.constraints.iter_mut().find(|other| other.is_parallel_to(&constraint)) {
            Some(other) if other.offset() <= constraint.offset() => return,
            Some(other) => other.clone_from(&constraint),
            None => group.constraints.push(constraint.clone()),
        }
        let terms = group.terms(&constraint);
        if let Some(tableau) = group.tableau.get_mut() {
            tableau.require(&terms, constraint.offset());
        }
    }

    /// Merges the groups that the constraint links.
    fn group_for(&mut self, constraint: &Linear) -> usize {
        let touches = |group: &Group| group.vars.iter().any(|&var| constraint.mentions(var));
        let first = self.groups.iter().position(touches).unwrap_or_else(|| {
            self.groups.push(Group::default());
            self.groups.len() - 1
        });
        if constraint.vars().all(|var| self.groups[first].vars.contains(&var)) {
            return first;
        }
        let linked: Vec<Group> = self.groups.extract_if(first + 1.., |group| touches(group)).collect();
        let group = &mut self.groups[first];
        for other in linked {
            group.vars.extend(other.vars);
            group.constraints.extend(other.constraints);
        }
        for var in constraint.vars() {
            if !group.vars.contains(&var) {
                group.vars.push(var);
            }
        }
        *group.tableau.get_mut() = None;
        first
    }

    /// True only if no integers satisfy the constraints.
    pub fn is_infeasible(&self) -> bool {
        self.is_contradictory || self.groups.iter().any(Group::is_infeasible)
    }

    pub fn constraints(&self) -> impl Iterator<Item = &Linear> {
        self.groups.iter().flat_map(|group| &group.constraints)
    }

    /// A value that the form never exceeds.
    pub fn maximum(&self, form: &Linear) -> Option<i128> {
        record_work(self.groups.len() + 4);
        let known = |var: Var| self.groups.iter().any(|group| group.vars.contains(&var));
        if form.is_overflow() || !form.vars().all(known) {
            return None;
        }
        let sum = self.groups.iter().try_fold(form.offset(), |sum, group| sum.checked_add(group.maximum(form)?))?;
        Linear::from(sum).as_constant()
    }

    pub fn minimum(&self, form: &Linear) -> Option<i128> {
        self.maximum(&-form).map(|value| -value)
    }

    /// The form's value, if it has only one.
    pub fn value(&self, form: &Linear) -> Option<i128> {
        self.maximum(form).filter(|&value| self.minimum(form) == Some(value))
    }

    pub fn entails(&self, constraint: &Linear) -> bool {
        let is_stronger = |own: &Linear| own.is_parallel_to(constraint) && own.offset() <= constraint.offset();
        self.constraints().any(is_stronger) || self.minimum(constraint).is_some_and(|least| least >= 0)
    }

    pub fn refutes(&self, constraint: &Linear) -> bool {
        self.entails(&constraint.complement())
    }

    /// Integers that satisfy the constraints, near 0 where there is a choice. `None` proves nothing.
    pub fn model(&self) -> Option<Vec<(Var, i128)>> {
        if self.is_contradictory {
            return None;
        }
        let mut model = Vec::new();
        for group in &self.groups {
            let fresh = Group { tableau: RefCell::new(None), ..group.clone() };
            let mut tries = 4 * BRANCHING_DEPTH;
            let values = integer_point(fresh.with_tableau(|tableau| tableau.clone()), group.vars.len(), &mut tries)?;
            model.extend(group.vars.iter().copied().zip(values));
        }
        model.sort_unstable();
        Some(model)
    }
}

/// Branch and bound.
fn integer_point(tableau: Tableau, unknowns: usize, tries: &mut usize) -> Option<Vec<i128>> {
    *tries = tries.checked_sub(1)?;
    let values: Vec<(i128, i128)> = (0..unknowns).map(|unknown| tableau.value(unknown)).collect::<Option<_>>()?;
    let Some(split) = values.iter().position(|&(_, denominator)| denominator != 1) else {
        return Some(values.into_iter().map(|(numerator, _)| numerator).collect());
    };
    let below = Integer::div_floor(&values[split].0, &values[split].1);
    [(-1, below), (1, -below - 1)].into_iter().find_map(|(sign, constant)| {
        let mut branch = tableau.clone();
        branch.require(&[(split, sign)], constant);
        integer_point(branch, unknowns, tries)
    })
}

/// The constraints without those that simpler ones imply. Equalities stay as pairs, so that they remain in sight.
pub fn irredundant(mut constraints: Vec<Linear>) -> Vec<Linear> {
    constraints.sort_by(|a, b| a.terms().cmp(b.terms()).then(a.offset().cmp(&b.offset())));
    constraints.dedup_by(|later, earlier| later.is_parallel_to(earlier));
    let is_equality =
        |form: &Linear| constraints.iter().any(|other| other.is_opposite_to(form) && other.offset() == -form.offset());
    let mut ranked: Vec<(bool, usize, &Linear)> =
        constraints.iter().map(|form| (!is_equality(form), form.terms().len(), form)).collect();
    ranked.sort_by_key(|&(is_inequality, size, _)| (is_inequality, size));
    let mut prover = Prover::default();
    let mut kept = Vec::new();
    for (is_inequality, _, form) in ranked {
        let is_implied = prover.entails(form) && (is_inequality || prover.entails(&-form) && !kept.contains(&-form));
        if !is_implied {
            prover.assume(form);
            kept.push(form.clone());
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every answer must agree with trying all points of a small box.
    #[test]
    fn agrees_with_enumeration() {
        let mut seed = 1_u64;
        let mut random = |span: i128| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            i128::from(seed >> 33) % (2 * span + 1) - span
        };
        for _ in 0..400 {
            let mut form = || (0..3).fold(Linear::from(random(6)), |sum, v| sum.plus_scaled(&Var(v).into(), random(2)));
            let mut constraints: Vec<Linear> = (0..4).map(|_| form()).collect();
            constraints.extend((0..3).flat_map(|v| [Linear::from(Var(v)) + 3, -Linear::from(Var(v)) + 3]));
            let objective = form();
            let at = |form: &Linear, point: i128| form.evaluate(|var| Some(point / 7_i128.pow(var.0) % 7 - 3)).unwrap();
            let points = (0..343).filter(|&point| constraints.iter().all(|form| at(form, point) >= 0));
            let best = points.map(|point| at(&objective, point)).max();
            let prover = Prover::new(&constraints);
            assert_eq!(prover.model().is_some(), best.is_some(), "{constraints:?}");
            if let Some(best) = best {
                assert!(!prover.is_infeasible());
                assert!(prover.maximum(&objective).unwrap() >= best, "{constraints:?} {objective:?}");
            }
        }
    }
}
