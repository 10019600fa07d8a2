//! Measures: integer functions of the state that a loop uses up.
//!
//! However a measure was guessed, only `Measure::effect` decides what a move does to it. Every bound therefore rests
//! on this file and the prover, and not on the search.

use loopbound_numeric::{Bound, Linear, Var};
use num_integer::Integer;

use super::residues;
use crate::program::{Operation, Operator};
use crate::transitions::Move;

/// A linear form for each location.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Norm {
    Uniform(Linear),
    /// Sorted by location.
    Local(Vec<(usize, Linear)>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    Linear(Norm),
    /// `⌈form / stride⌉`, where the stride is positive and does not change.
    Strides {
        form: Linear,
        stride: Linear,
    },
    /// The number of digits of the form in this base.
    Digits {
        form: Linear,
        base: i128,
    },
    /// How often `value` can be multiplied by `base` while it is below `limit`.
    Doublings {
        value: Linear,
        limit: Linear,
        base: i128,
    },
    /// How often `value` can be multiplied by `base` while it is below `limit`, which grows by the smaller `pace`.
    Race {
        value: Linear,
        limit: Linear,
        base: i128,
        pace: i128,
    },
    /// How far the exponent is from the first power of 2 that is not below `limit`.
    Exponent {
        exponent: Linear,
        limit: Linear,
    },
    /// How far the form is from the next multiple of `size`.
    Residue {
        form: Linear,
        size: Linear,
    },
    /// The bits that are set in an unsigned variable, or (`is_shift`) those from its lowest set bit up.
    Bits {
        var: Var,
        width: i128,
        is_shift: bool,
    },
    /// A nested ranking function (Ben-Amram and Genaim): the first norm falls, each later one grows by less than the
    /// one before it, and the last is never negative.
    Phases(Vec<Norm>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effect {
    /// The measure grows by at most this much.
    pub change: Option<i128>,
    /// The measure is at least this before the move.
    pub least: Option<i128>,
}

impl Norm {
    pub fn at(&self, location: usize) -> Option<&Linear> {
        match self {
            Norm::Uniform(form) => Some(form),
            Norm::Local(forms) => {
                let (_, form) = &forms[forms.binary_search_by_key(&location, |&(at, _)| at).ok()?];
                Some(form)
            }
        }
    }

    pub fn forms(&self) -> Vec<&Linear> {
        match self {
            Norm::Uniform(form) => vec![form],
            Norm::Local(forms) => forms.iter().map(|(_, form)| form).collect(),
        }
    }

    fn after(&self, by: &Move) -> Option<Linear> {
        by.step.transition.image(self.at(by.target)?)
    }

    pub(crate) fn change(&self, by: &Move) -> Option<i128> {
        by.step.change(self.at(by.source)?, self.at(by.target)?)
    }
}

impl Effect {
    /// For measures that fall one at a time.
    pub fn unit(is_positive: bool, falls: impl FnOnce() -> bool, never_grows: impl FnOnce() -> bool) -> Effect {
        let change = if is_positive && falls() { Some(-1) } else { never_grows().then_some(0) };
        Effect { change, least: is_positive.then_some(1) }
    }
}

impl Measure {
    pub fn vars(&self) -> Vec<Var> {
        let forms = match self {
            Measure::Linear(norm) => norm.forms(),
            Measure::Phases(norms) => norms.iter().flat_map(Norm::forms).collect(),
            Measure::Strides { form: a, stride: b } | Measure::Doublings { value: a, limit: b, .. } => vec![a, b],
            Measure::Race { value: a, limit: b, .. }
            | Measure::Exponent { exponent: a, limit: b }
            | Measure::Residue { form: a, size: b } => vec![a, b],
            Measure::Digits { form, .. } => vec![form],
            Measure::Bits { var, .. } => return vec![*var],
        };
        forms.into_iter().flat_map(Linear::vars).collect()
    }

    pub(crate) fn effect(&self, by: &Move) -> Effect {
        let (known, transition) = (&by.step.known, &by.step.transition);
        let after = |form: &Linear| transition.image(form).unwrap_or_else(Linear::overflow);
        let at_most = |small: &Linear, large: &Linear| known.entails(&(large - small));
        let is_positive = |form: &Linear| known.entails(&(form - 1));
        match self {
            Measure::Linear(norm) => {
                Effect { change: norm.change(by), least: norm.at(by.source).and_then(|form| known.minimum(form)) }
            }
            Measure::Strides { form, stride } => {
                let is_steady = after(stride) == *stride;
                let falls = || is_steady && is_positive(stride) && at_most(&(after(form) + stride), form);
                Effect::unit(is_positive(form), falls, || is_steady && at_most(&after(form), form))
            }
            Measure::Digits { form, base } => {
                let effect = Effect::unit(
                    is_positive(form),
                    || at_most(&(after(form) * *base), form),
                    || at_most(&after(form), form) || at_most(&after(form), &0.into()),
                );
                let digits = |least: i128| Bound::from(least + 1).log(*base).as_constant();
                Effect { least: effect.least.and(known.minimum(form)).and_then(digits), ..effect }
            }
            Measure::Doublings { value, limit, base } => {
                let is_held = at_most(&after(limit), limit);
                let falls = || is_held && at_most(&(value * *base), &after(value));
                let has_room = is_positive(value) && is_positive(&(limit - value));
                Effect::unit(has_room, falls, || is_held && at_most(value, &after(value)))
            }
            Measure::Race { value, limit, base, pace } => {
                let falls = || at_most(&after(limit), &(limit * *pace)) && at_most(&(value * *base), &after(value));
                let has_room = is_positive(value) && is_positive(&(limit - value));
                Effect::unit(has_room, falls, || at_most(&after(limit), limit) && at_most(value, &after(value)))
            }
            Measure::Exponent { exponent, limit } => {
                let is_below = |(power, operation): &(Var, Operation)| {
                    operation.operator == Operator::Power
                        && operation.left == *exponent
                        && is_positive(&(limit - &(*power).into()))
                };
                let rises_by =
                    |least: i128| at_most(&after(limit), limit) && at_most(&(exponent + least), &after(exponent));
                Effect::unit(transition.definitions.iter().any(is_below), || rises_by(1), || rises_by(0))
            }
            Measure::Residue { form, size } => residues::effect(form, size, &by.step),
            Measure::Bits { var, is_shift, width } => {
                let before = Linear::from(*var);
                let operation = after(&before).as_var().and_then(|symbol| transition.definition(symbol));
                let within_type = || {
                    let mut wide = known.clone();
                    wide.assume(&(-&before + ((1 << width) - 1)));
                    wide
                };
                let falls = || match operation {
                    Some(operation) if *is_shift => is_left_shift(operation, *var),
                    Some(Operation { operator: Operator::And, left, right }) => {
                        (*left == before && *right == &before - 1) || (*right == before && *left == &before - 1)
                    }
                    _ if *is_shift => is_even_multiple(&after(&before), *var),
                    _ => (&before - &after(&before))
                        .as_var()
                        .and_then(|symbol| transition.definition(symbol))
                        .is_some_and(|bit| {
                            (bit.left == before || bit.right == before) && bit.takes_lowest_bit(&within_type())
                        }),
                };
                Effect::unit(is_positive(&before), falls, || transition.keeps(*var))
            }
            Measure::Phases(norms) => phases_effect(norms, by),
        }
    }

    /// An upper bound for the measure at a location, over the variables there.
    pub(crate) fn value(&self, location: usize) -> Option<Bound> {
        Some(match self {
            Measure::Linear(norm) => norm.at(location)?.into(),
            Measure::Strides { form, stride } => {
                Bound::from(form).clamped().div_ceil(&Bound::max_of(vec![stride.into(), 1.into()]))
            }
            Measure::Digits { form, base } => Bound::from(&(form + 1)).log(*base),
            Measure::Doublings { limit, base, .. } => Bound::from(limit).log(*base),
            Measure::Race { limit, base, pace, .. } => {
                // By Bernoulli's inequality, `limit / value` is halved after this many steps.
                Bound::from(limit).log(2) * &Integer::div_ceil(pace, &(base - pace)).into()
            }
            Measure::Exponent { exponent, limit } => Bound::from(limit).log(2) - &exponent.into(),
            Measure::Residue { size, .. } => (&(size - 1)).into(),
            Measure::Bits { width, .. } => (*width).into(),
            Measure::Phases(norms) => {
                // With all norms at most M, the last is at most Σ M·C(k, j-1) - C(k, j) over j = 1..d after k moves,
                // and each term is negative once k ≥ d·M + d.
                let starts = norms.iter().map(|norm| norm.at(location).map(Bound::from));
                let largest = Bound::max_of(starts.collect::<Option<_>>()?).clamped();
                (largest + &1.into()) * &(norms.len() as i128).into()
            }
        })
    }
}

fn is_even_multiple(form: &Linear, var: Var) -> bool {
    matches!(form.terms(), [(only, factor)] if *only == var && factor % 2 == 0) && form.offset() == 0
}

fn is_left_shift(operation: &Operation, var: Var) -> bool {
    matches!(operation.operator, Operator::Wrap { least: 0, .. }) && is_even_multiple(&operation.left, var)
}

fn phases_effect(norms: &[Norm], by: &Move) -> Effect {
    let known = &by.step.known;
    let is_nested = || -> Option<bool> {
        let mut allowance = Linear::default();
        for norm in norms {
            let before = norm.at(by.source)?;
            if !known.entails(&(before + &allowance - &norm.after(by)? - 1)) {
                return None;
            }
            allowance = before.clone();
        }
        Some(known.entails(&allowance))
    };
    let never_grows = || norms.iter().all(|norm| norm.change(by).is_some_and(|change| change <= 0));
    Effect::unit(is_nested() == Some(true), || true, never_grows)
}
