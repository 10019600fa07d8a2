//! Bounds a symbolic bound from above, given upper bounds for linear forms. This moves a bound from the values at
//! one point of a program to those at another.

use crate::{Bound, Factor, Linear, Prover};

type Upper<'a> = dyn FnMut(&Linear) -> Option<Bound> + 'a;

impl Bound {
    /// `known` holds for this bound's variables; `upper` bounds a linear form of them in other terms.
    pub fn above(&self, upper: &mut Upper<'_>, known: &Prover) -> Option<Bound> {
        let (linear, rest) = self.split_linear();
        let mut sum = if linear.terms().is_empty() { Bound::from(&linear) } else { upper(&linear)? };
        for (factors, coefficient) in rest.terms() {
            sum = sum + &product_above(factors, coefficient, upper, known)?;
        }
        (!sum.is_excessive()).then_some(sum)
    }

    pub fn below(&self, upper: &mut Upper<'_>, known: &Prover) -> Option<Bound> {
        (-self).above(upper, known).map(|bound| -bound)
    }
}

fn product_above(factors: &[Factor], coefficient: i128, upper: &mut Upper<'_>, known: &Prover) -> Option<Bound> {
    let scaled = |parts: Vec<Bound>, by: i128| parts.iter().fold(Bound::from(by), |product, part| product * part);
    let mut all = |is_upper: bool| -> Option<Vec<Bound>> {
        factors.iter().map(|factor| estimate(factor, is_upper, upper, known)).collect()
    };
    if factors.len() == 1 {
        return all(coefficient > 0).map(|parts| scaled(parts, coefficient));
    }
    let are_nonnegative = factors.iter().all(|factor| factor.is_nonnegative(known));
    if are_nonnegative && coefficient > 0 {
        return all(true).map(|highs| scaled(highs, coefficient));
    }
    match (all(false), all(true)) {
        (Some(lows), Some(highs)) if lows == highs => Some(scaled(highs, coefficient)),
        _ if are_nonnegative => Some(Bound::default()),
        (Some(lows), Some(highs)) => {
            let magnitudes = lows.into_iter().zip(highs).map(|(low, high)| Bound::max_of(vec![-low, high, 0.into()]));
            Some(scaled(magnitudes.collect(), coefficient.abs()))
        }
        _ => None,
    }
}

fn estimate(factor: &Factor, is_upper: bool, upper: &mut Upper<'_>, known: &Prover) -> Option<Bound> {
    let mut side = |operand: &Bound, is_upper: bool| {
        if is_upper { operand.above(upper, known) } else { operand.below(upper, known) }
    };
    let operands: Vec<Bound> = match factor {
        Factor::Excess => return None,
        Factor::Var(var) => return side(&(*var).into(), is_upper),
        // Any operand limits a minimum from above and a maximum from below.
        Factor::Max(all) | Factor::Min(all) if matches!(factor, Factor::Min(_)) == is_upper => {
            let found: Vec<Bound> = all.iter().filter_map(|operand| side(operand, is_upper)).collect();
            (!found.is_empty()).then_some(found)?
        }
        Factor::Floor(pair) | Factor::Ceil(pair) if pair[1].as_constant().is_none() => {
            let dividend = side(&pair[0], is_upper)?;
            if !is_upper {
                return Some(-(-dividend).clamped());
            }
            let divisor = side(&pair[1], false).unwrap_or_else(|| 1.into());
            vec![dividend.clamped(), Bound::max_of(vec![divisor, 1.into()])]
        }
        Factor::Power(_, exponent) => vec![side(exponent, is_upper)?.clamped()],
        _ => factor.operands().iter().map(|operand| side(operand, is_upper)).collect::<Option<_>>()?,
    };
    Some(factor.rebuilt(operands, &Prover::default()))
}
