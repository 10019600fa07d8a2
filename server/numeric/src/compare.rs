//! Proves that one bound never exceeds another. The search is short and incomplete: `false` proves nothing.

use loopbound_effort::Limit;

use crate::work::record_work;
use crate::{Bound, Class, Factor, Prover};

impl Bound {
    pub fn is_at_most(&self, other: &Bound, known: &Prover) -> bool {
        let have_ordered_operands = match (self.as_factor(), other.as_factor()) {
            (Some(Factor::Floor(a)), Some(Factor::Floor(b) | Factor::Ceil(b)))
            | (Some(Factor::Ceil(a)), Some(Factor::Ceil(b))) => a[1] == b[1] && a[0].is_at_most(&b[0], known),
            (Some(Factor::Log(a, left_base)), Some(Factor::Log(b, base))) => {
                left_base >= base && a.is_at_most(b, known)
            }
            _ => false,
        };
        have_ordered_operands || (other - self).is_nonnegative(known)
    }

    pub fn is_nonnegative(&self, known: &Prover) -> bool {
        nonnegative(self, known, &mut 0)
    }

    /// Whether a user would rather read this bound than `other`: it grows more slowly, or is smaller, or shorter.
    pub fn is_better_than(&self, other: &Bound, known: &Prover) -> bool {
        let (class, other_class): (Class, Class) = (self.class(), other.class());
        if class != other_class {
            return class < other_class;
        }
        match (self.is_at_most(other, known), other.is_at_most(self, known)) {
            (true, false) => true,
            (false, true) => false,
            _ => self.size() < other.size(),
        }
    }
}

impl Factor {
    pub fn is_nonnegative(&self, known: &Prover) -> bool {
        match self {
            Factor::Var(var) => known.entails(&(*var).into()),
            Factor::Max(all) => all.iter().any(|operand| operand.is_nonnegative(known)),
            Factor::Min(all) => all.iter().all(|operand| operand.is_nonnegative(known)),
            Factor::Floor(pair) | Factor::Ceil(pair) => pair[0].is_nonnegative(known),
            Factor::Log(..) | Factor::Power(..) => true,
            Factor::Excess => false,
        }
    }
}

fn nonnegative(bound: &Bound, known: &Prover, cases: &mut usize) -> bool {
    if let Some(value) = bound.as_constant() {
        return value >= 0;
    }
    if bound.is_excessive() || !Limit::ComparisonCases.allows(*cases + 1) {
        return false;
    }
    *cases += 1;
    let (linear, rest) = bound.split_linear();
    if rest.is_zero() {
        return known.entails(&linear);
    }
    record_work(40 * bound.size());
    let is_gain = |(factors, coefficient): (&[Factor], i128)| {
        coefficient > 0 && factors.iter().all(|factor| factor.is_nonnegative(known))
    };
    if known.entails(&linear) && rest.terms().all(is_gain) {
        return true;
    }
    // Cases that must all hold lose nothing, so they go first.
    let terms = || rest.terms().flat_map(|(factors, sign)| factors.iter().map(move |factor| (factor, factors, sign)));
    let is_choice = |factor: &&Factor| matches!(factor, Factor::Max(_) | Factor::Min(_));
    let is_split = |factor: &Factor, sign: i128| matches!(factor, Factor::Max(_)) == (sign < 0);
    if let Some((factor, ..)) = terms().find(|(factor, _, sign)| is_choice(factor) && is_split(factor, *sign)) {
        return (0..factor.operands().len()).all(|case| {
            let known = where_chosen(factor, case, known);
            known.is_infeasible() || nonnegative(&replaced(bound, factor, &factor.operands()[case]), &known, cases)
        });
    }
    // What is taken away goes first: its estimate may cancel against what is added.
    let compound = terms().filter(|(factor, ..)| !matches!(factor, Factor::Var(_)));
    let Some((factor, factors, sign)) = compound.min_by_key(|&(.., sign)| sign > 0) else {
        return false;
    };
    let position = factors.iter().position(|other| other == factor).unwrap_or(0);
    let others = [&factors[..position], &factors[position + 1..]].concat();
    if !others.iter().all(|other| other.is_nonnegative(known)) {
        return false;
    }
    let (without, multiplier) = (bound - &Bound::product(factors, sign), Bound::product(&others, sign));
    estimates(factor, sign > 0).into_iter().any(|(estimate, divisor)| {
        // The whole is an integer, so it is enough that `divisor` times it exceeds `-divisor`.
        let scaled = &without * &divisor.into() + &(&multiplier * &estimate) + &(divisor - 1).into();
        nonnegative(&scaled, known, cases)
    })
}

/// What else is known where this operand is the first to reach the maximum or minimum.
fn where_chosen(factor: &Factor, case: usize, known: &Prover) -> Prover {
    let mut known = known.clone();
    let chosen = &factor.operands()[case];
    for (index, other) in factor.operands().iter().enumerate().filter(|&(index, _)| index != case) {
        let lead = if matches!(factor, Factor::Max(_)) { chosen - other } else { other - chosen };
        let (linear, rest) = (lead - &i128::from(index < case).into()).split_linear();
        let fractions = match rest.as_factor() {
            Some(quotient @ (Factor::Floor(_) | Factor::Ceil(_))) => estimates(quotient, false),
            _ => vec![(rest, 1)],
        };
        for (dividend, divisor) in fractions {
            dividend.as_linear().inspect(|dividend| known.assume(&dividend.plus_scaled(&linear, divisor)));
        }
    }
    known
}

/// Fractions that the factor is at least (`from_below`) or at most.
fn estimates(factor: &Factor, from_below: bool) -> Vec<(Bound, i128)> {
    match factor {
        Factor::Max(all) | Factor::Min(all) => all.iter().map(|operand| (operand.clone(), 1)).collect(),
        Factor::Floor(pair) | Factor::Ceil(pair) => match (pair[1].as_constant(), factor, from_below) {
            (Some(by), Factor::Floor(_), true) => vec![(&pair[0] - &(by - 1).into(), by)],
            (Some(by), Factor::Ceil(_), false) => vec![(&pair[0] + &(by - 1).into(), by)],
            (Some(by), ..) => vec![(pair[0].clone(), by)],
            (None, _, true) => vec![(-(-&pair[0]).clamped(), 1)],
            (None, _, false) => vec![(pair[0].clamped(), 1)],
        },
        Factor::Log(..) | Factor::Power(..) if from_below => vec![(Bound::default(), 1)],
        Factor::Log(operand, _) => vec![((&**operand - &1.into()).clamped(), 1)],
        Factor::Power(..) | Factor::Var(_) | Factor::Excess => Vec::new(),
    }
}

fn replaced(bound: &Bound, factor: &Factor, value: &Bound) -> Bound {
    bound.terms().fold(Bound::default(), |sum, (factors, coefficient)| {
        let kept: Vec<Factor> = factors.iter().filter(|&other| other != factor).cloned().collect();
        let product =
            (kept.len()..factors.len()).fold(Bound::product(&kept, coefficient), |product, _| product * value);
        sum + &product
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Var;

    #[test]
    fn orders_clamps_and_quotients() {
        let (n, m, nothing) = (Bound::from(Var(0)), Bound::from(Var(1)), Prover::default());
        let smaller = (&n - &1.into()).clamped();
        assert!(smaller.is_at_most(&n.clamped(), &nothing));
        assert!(!n.clamped().is_at_most(&smaller, &nothing));
        assert!(n.clamped().div_ceil(&3.into()).is_at_most(&n.clamped(), &nothing));
        assert!(!n.div_ceil(&3.into()).is_at_most(&n, &nothing));
        assert!(!n.clamped().is_at_most(&m.clamped(), &nothing));
    }
}
