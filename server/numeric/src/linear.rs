//! Linear forms over integer variables. As a constraint, a form says that its value is at least 0.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use num_integer::Integer;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Constants stay far enough below `i128::MAX` that callers can add a few without checking.
const LARGEST_CONSTANT: i128 = 1 << 100;
const LARGEST_COEFFICIENT: i128 = 1 << 56;

/// A sum of multiples of variables and a constant, or the mark that such a sum overflowed. The mark spreads through
/// every operation, proves nothing and cannot be proved.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear {
    terms: SmallVec<[(Var, i64); 3]>,
    constant: i128,
    overflowed: bool,
}

impl Linear {
    pub fn overflow() -> Linear {
        Linear { overflowed: true, ..Linear::default() }
    }

    pub fn is_overflow(&self) -> bool {
        self.overflowed
    }

    pub fn terms(&self) -> &[(Var, i64)] {
        &self.terms
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().map(|&(var, _)| var)
    }

    pub fn offset(&self) -> i128 {
        self.constant
    }

    pub fn as_constant(&self) -> Option<i128> {
        (self.terms.is_empty() && !self.overflowed).then_some(self.constant)
    }

    pub fn as_var(&self) -> Option<Var> {
        match self.terms[..] {
            [(var, 1)] if self.constant == 0 => Some(var),
            _ => None,
        }
    }

    pub fn coefficient(&self, var: Var) -> i128 {
        self.terms.iter().find(|term| term.0 == var).map_or(0, |term| term.1.into())
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.terms.iter().any(|term| term.0 == var)
    }

    /// The form without its constant.
    pub fn direction(&self) -> Linear {
        Linear { constant: 0, ..self.clone() }
    }

    pub fn is_parallel_to(&self, other: &Linear) -> bool {
        self.terms == other.terms && !self.overflowed && !other.overflowed
    }

    pub fn is_opposite_to(&self, other: &Linear) -> bool {
        self.terms.len() == other.terms.len()
            && self.terms.iter().zip(&other.terms).all(|(a, b)| a.0 == b.0 && a.1 == -b.1)
            && !self.overflowed
            && !other.overflowed
    }

    /// The terms whose variables pass, without the constant.
    pub fn part(&self, keep: impl Fn(Var) -> bool) -> Linear {
        let terms = self.terms.iter().copied().filter(|term| keep(term.0)).collect();
        Linear { terms, constant: 0, overflowed: self.overflowed }
    }

    /// `self + factor · other`.
    pub fn plus_scaled(&self, other: &Linear, factor: i128) -> Linear {
        self.try_plus_scaled(other, factor).unwrap_or_else(Linear::overflow)
    }

    fn try_plus_scaled(&self, other: &Linear, factor: i128) -> Option<Linear> {
        if self.overflowed || other.overflowed {
            return None;
        }
        let constant = other.constant.checked_mul(factor)?.checked_add(self.constant)?;
        if constant.unsigned_abs() > LARGEST_CONSTANT.unsigned_abs() {
            return None;
        }
        let mut terms = SmallVec::new();
        let mut own = self.terms.iter().copied().peekable();
        for &(var, coefficient) in &other.terms {
            while let Some(term) = own.next_if(|term| term.0 < var) {
                terms.push(term);
            }
            let present = own.next_if(|term| term.0 == var).map_or(0, |term| i128::from(term.1));
            let sum = i128::from(coefficient).checked_mul(factor)?.checked_add(present)?;
            if sum.unsigned_abs() > LARGEST_COEFFICIENT.unsigned_abs() {
                return None;
            }
            if sum != 0 {
                terms.push((var, sum as i64));
            }
        }
        terms.extend(own);
        Some(Linear { terms, constant, overflowed: false })
    }

    /// Replaces, all at once, each variable for which `value` has an answer.
    pub fn substitute<'a>(&self, value: impl Fn(Var) -> Option<&'a Linear>) -> Linear {
        let mut result = Linear { constant: self.constant, ..self.part(|var| value(var).is_none()) };
        if result.terms.len() < self.terms.len() {
            for &(var, coefficient) in &self.terms {
                if let Some(replacement) = value(var) {
                    result = result.plus_scaled(replacement, coefficient.into());
                }
            }
        }
        result
    }

    pub fn replace(&self, var: Var, value: &Linear) -> Linear {
        self.substitute(|other| (other == var).then_some(value))
    }

    pub fn rename(&self, name: impl Fn(Var) -> Var) -> Linear {
        let start = Linear { terms: SmallVec::new(), ..*self };
        self.terms.iter().fold(start, |sum, &(var, factor)| sum.plus_scaled(&name(var).into(), factor.into()))
    }

    pub fn evaluate(&self, value: impl Fn(Var) -> Option<i128>) -> Option<i128> {
        if self.overflowed {
            return None;
        }
        let mut terms = self.terms.iter();
        terms.try_fold(self.constant, |sum, &(var, factor)| value(var)?.checked_mul(factor.into())?.checked_add(sum))
    }

    /// The greatest common divisor of the coefficients; 0 for a constant.
    pub fn content(&self) -> i128 {
        self.terms.iter().fold(0_i64, |gcd, term| gcd.gcd(&term.1)).into()
    }

    /// The form divided by `divisor`, if that is exact.
    pub fn divided_by(&self, divisor: i128) -> Option<Linear> {
        (divisor != 0 && self.content() % divisor == 0 && self.constant % divisor == 0).then(|| self.shrunk(divisor))
    }

    /// The same constraint over the integers, with coprime coefficients.
    pub fn tightened(self) -> Linear {
        match self.content() {
            0 | 1 => self,
            content => self.shrunk(content),
        }
    }

    fn shrunk(&self, divisor: i128) -> Linear {
        let terms = self.terms.iter().map(|&(var, factor)| (var, (i128::from(factor) / divisor) as i64)).collect();
        Linear { terms, constant: Integer::div_floor(&self.constant, &divisor), overflowed: self.overflowed }
    }

    /// The constraint that holds exactly when this one fails.
    pub fn complement(&self) -> Linear {
        -self - 1
    }

    /// What `var` equals where the form is 0, if its coefficient is 1 or -1.
    pub fn solve_for(&self, var: Var) -> Option<Linear> {
        let coefficient = self.coefficient(var);
        (coefficient.abs() == 1).then(|| Linear::from(var).plus_scaled(self, -coefficient))
    }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Linear {
        Linear { terms: smallvec::smallvec![(var, 1)], ..Linear::default() }
    }
}

impl From<i128> for Linear {
    fn from(constant: i128) -> Linear {
        Linear::default() + constant
    }
}

macro_rules! operators {
    ($($left:ty),*) => {$(
        impl Add<&Linear> for $left {
            type Output = Linear;
            fn add(self, other: &Linear) -> Linear {
                self.plus_scaled(other, 1)
            }
        }
        impl Sub<&Linear> for $left {
            type Output = Linear;
            fn sub(self, other: &Linear) -> Linear {
                self.plus_scaled(other, -1)
            }
        }
        impl Add<i128> for $left {
            type Output = Linear;
            fn add(self, constant: i128) -> Linear {
                self.plus_scaled(&Linear { constant, ..Linear::default() }, 1)
            }
        }
        impl Sub<i128> for $left {
            type Output = Linear;
            fn sub(self, constant: i128) -> Linear {
                self.plus_scaled(&Linear { constant, ..Linear::default() }, -1)
            }
        }
        impl Mul<i128> for $left {
            type Output = Linear;
            fn mul(self, factor: i128) -> Linear {
                Linear::default().plus_scaled(&self, factor)
            }
        }
        impl Neg for $left {
            type Output = Linear;
            fn neg(self) -> Linear {
                self * -1
            }
        }
    )*};
}
operators!(Linear, &Linear);

impl fmt::Debug for Linear {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.overflowed {
            return out.write_str("overflow");
        }
        for (var, coefficient) in &self.terms {
            write!(out, "{coefficient:+}·v{} ", var.0)?;
        }
        write!(out, "{:+}", self.constant)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tightening_rounds_towards_the_feasible_side() {
        let x = Linear::from(Var(0));
        assert_eq!((&x * 2 - 1).tightened(), &x - 1);
        assert_eq!((&x * -3 + 7).tightened(), -&x + 2);
    }

    #[test]
    fn an_overflow_never_cancels() {
        let huge = Linear::from(Var(0)) * (1 << 50) * (1 << 50);
        assert!(huge.is_overflow());
        assert_eq!((&huge - &huge).as_constant(), None);
    }
}
