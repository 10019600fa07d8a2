//! Linear forms over integer variables. As a constraint, a form says that its value is at least 0.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};

use num_integer::Integer;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Constants stay far enough below `i128::MAX` that callers can add a few without checking.
const LARGEST_CONSTANT: i128 = 1 << 100;
const LARGEST_COEFFICIENT: u64 = 1 << 56;

/// A sum of multiples of variables and a constant, or the mark that such a sum overflowed. The mark spreads through
/// every operation, proves nothing and cannot be proved.
#[derive(Default, Eq, PartialOrd, Ord)]
pub struct Linear {
    terms: Terms,
    constant: i128,
    overflowed: bool,
    /// The sum of each coefficient times a hash of its variable. It tells most directions apart at a glance.
    fingerprint: u32,
}

type Terms = SmallVec<[(Var, i64); 3]>;

fn fingerprint_of(var: Var, coefficient: i64) -> u32 {
    let spread = var.0.wrapping_add(1).wrapping_mul(0x9E37_79B1);
    (spread ^ (spread >> 15)).wrapping_mul(coefficient as u32)
}

impl Clone for Linear {
    #[inline]
    fn clone(&self) -> Linear {
        let terms = match self.terms[..] {
            [] => Terms::new(),
            [a] => Terms::from_buf_and_len([a; 3], 1),
            [a, b] => Terms::from_buf_and_len([a, b, b], 2),
            _ => Terms::from_slice(&self.terms),
        };
        Linear { terms, ..*self }
    }
}

impl PartialEq for Linear {
    #[inline]
    fn eq(&self, other: &Linear) -> bool {
        self.fingerprint == other.fingerprint
            && self.constant == other.constant
            && self.overflowed == other.overflowed
            && self.terms == other.terms
    }
}

impl Hash for Linear {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.fingerprint, self.constant).hash(state);
    }
}

impl Linear {
    pub fn overflow() -> Linear {
        Linear { overflowed: true, ..Linear::default() }
    }

    #[inline]
    pub fn is_overflow(&self) -> bool {
        self.overflowed
    }

    #[inline]
    pub fn terms(&self) -> &[(Var, i64)] {
        &self.terms
    }

    #[inline]
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().map(|&(var, _)| var)
    }

    #[inline]
    pub fn offset(&self) -> i128 {
        self.constant
    }

    #[inline]
    pub fn as_constant(&self) -> Option<i128> {
        (self.terms.is_empty() && !self.overflowed).then_some(self.constant)
    }

    #[inline]
    pub fn as_var(&self) -> Option<Var> {
        match self.terms[..] {
            [(var, 1)] if self.constant == 0 => Some(var),
            _ => None,
        }
    }

    #[inline]
    pub fn coefficient(&self, var: Var) -> i128 {
        self.terms.iter().find(|&&(listed, _)| listed == var).map_or(0, |&(_, coefficient)| coefficient.into())
    }

    #[inline]
    pub fn mentions(&self, var: Var) -> bool {
        self.terms.iter().any(|&(listed, _)| listed == var)
    }

    /// The form without its constant.
    pub fn direction(&self) -> Linear {
        Linear { constant: 0, ..self.clone() }
    }

    #[inline]
    pub fn is_parallel_to(&self, other: &Linear) -> bool {
        self.fingerprint == other.fingerprint && self.terms == other.terms && !self.overflowed && !other.overflowed
    }

    #[inline]
    pub fn is_opposite_to(&self, other: &Linear) -> bool {
        self.fingerprint == other.fingerprint.wrapping_neg()
            && self.terms.len() == other.terms.len()
            && self
                .terms
                .iter()
                .zip(&other.terms)
                .all(|(&(a, a_factor), &(b, b_factor))| a == b && a_factor == -b_factor)
            && !self.overflowed
            && !other.overflowed
    }

    /// As constraints, the two forms make an equality.
    #[inline]
    pub fn is_negation_of(&self, other: &Linear) -> bool {
        self.is_opposite_to(other) && self.constant == -other.constant
    }

    pub(crate) fn fingerprint(&self) -> u32 {
        self.fingerprint
    }

    pub(crate) fn holds_constant(value: i128) -> bool {
        value.unsigned_abs() <= LARGEST_CONSTANT.unsigned_abs()
    }

    /// Appends a term whose variable comes after all others.
    fn push(&mut self, var: Var, coefficient: i64) {
        self.terms.push((var, coefficient));
        self.fingerprint = self.fingerprint.wrapping_add(fingerprint_of(var, coefficient));
    }

    /// The terms whose variables pass, without the constant.
    pub fn part(&self, keep: impl Fn(Var) -> bool) -> Linear {
        let mut part = Linear { overflowed: self.overflowed, ..Linear::default() };
        self.terms.iter().filter(|&&(var, _)| keep(var)).for_each(|&(var, coefficient)| part.push(var, coefficient));
        part
    }

    /// `self + factor · other`.
    pub fn plus_scaled(&self, other: &Linear, factor: i128) -> Linear {
        let mut sum = self.clone();
        sum.add_scaled(other, factor);
        sum
    }

    fn add_scaled(&mut self, other: &Linear, factor: i128) {
        if other.overflowed || self.overflowed || self.try_add_scaled(other, factor).is_none() {
            *self = Linear::overflow();
        }
    }

    fn try_add_scaled(&mut self, other: &Linear, factor: i128) -> Option<()> {
        if other.constant != 0 {
            let sum = other.constant.checked_mul(factor)?.checked_add(self.constant)?;
            self.constant = Linear::holds_constant(sum).then_some(sum)?;
        }
        other.terms.iter().try_for_each(|&(var, coefficient)| {
            self.try_add_term(var, coefficient.checked_mul(factor.try_into().ok()?)?)
        })
    }

    fn try_add_term(&mut self, var: Var, coefficient: i64) -> Option<()> {
        let terms = &mut self.terms[..];
        let position = terms.iter().take_while(|&&(listed, _)| listed < var).count();
        let present = terms.get(position).filter(|&&(listed, _)| listed == var).map_or(0, |&(_, present)| present);
        let sum = present.checked_add(coefficient).filter(|sum| sum.unsigned_abs() <= LARGEST_COEFFICIENT)?;
        match (present, sum) {
            (0, 0) => {}
            (0, _) if position == terms.len() => self.terms.push((var, sum)),
            (0, _) => self.terms.insert(position, (var, sum)),
            (_, 0) => _ = self.terms.remove(position),
            _ => terms[position] = (var, sum),
        }
        self.fingerprint = self.fingerprint.wrapping_add(fingerprint_of(var, coefficient));
        Some(())
    }

    fn shifted(mut self, by: Option<i128>) -> Linear {
        match by.and_then(|by| self.constant.checked_add(by)) {
            Some(sum) if Linear::holds_constant(sum) && !self.overflowed => self.constant = sum,
            _ => self = Linear::overflow(),
        }
        self
    }

    fn negated(mut self) -> Linear {
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = -*coefficient);
        (self.constant, self.fingerprint) = (-self.constant, self.fingerprint.wrapping_neg());
        self
    }

    /// Replaces, all at once, each variable for which `value` has an answer.
    pub fn substitute<'a>(&self, value: impl Fn(Var) -> Option<&'a Linear>) -> Linear {
        let mut result = Linear { constant: self.constant, overflowed: self.overflowed, ..Linear::default() };
        for &(var, coefficient) in &self.terms {
            match value(var) {
                Some(replacement) => result.add_scaled(replacement, coefficient.into()),
                None if result.overflowed || result.try_add_term(var, coefficient).is_none() => {
                    return Linear::overflow();
                }
                None => {}
            }
        }
        result
    }

    pub fn replace(&self, var: Var, value: &Linear) -> Linear {
        self.substitute(|other| (other == var).then_some(value))
    }

    pub fn rename(&self, name: impl Fn(Var) -> Var) -> Linear {
        let mut result = Linear { terms: Terms::new(), fingerprint: 0, ..*self };
        let added = self.terms.iter().try_for_each(|&(var, factor)| result.try_add_term(name(var), factor));
        added.map_or_else(Linear::overflow, |()| result)
    }

    pub fn evaluate(&self, value: impl Fn(Var) -> Option<i128>) -> Option<i128> {
        if self.overflowed {
            return None;
        }
        let mut terms = self.terms.iter();
        terms.try_fold(self.constant, |sum, &(var, factor)| value(var)?.checked_mul(factor.into())?.checked_add(sum))
    }

    /// The greatest common divisor of the coefficients; 0 for a constant.
    #[inline]
    pub fn content(&self) -> i128 {
        if self.terms.iter().any(|&(_, coefficient)| coefficient == 1 || coefficient == -1) {
            return 1;
        }
        self.terms.iter().fold(0_i64, |gcd, (_, coefficient)| gcd.gcd(coefficient)).into()
    }

    /// The form divided by `divisor`, if that is exact.
    pub fn divided_by(&self, divisor: i128) -> Option<Linear> {
        let is_exact = divisor != 0 && self.content() % divisor == 0 && self.constant % divisor == 0;
        (is_exact && !self.overflowed).then(|| self.shrunk(divisor))
    }

    /// The same constraint over the integers, with coprime coefficients.
    pub fn tightened(self) -> Linear {
        match self.content() {
            0 | 1 => self,
            content => self.shrunk(content),
        }
    }

    fn shrunk(&self, divisor: i128) -> Linear {
        let constant = Integer::div_floor(&self.constant, &divisor);
        let mut result = Linear { constant, overflowed: self.overflowed, ..Linear::default() };
        self.terms.iter().for_each(|&(var, factor)| result.push(var, (i128::from(factor) / divisor) as i64));
        result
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
        Linear {
            terms: Terms::from_buf_and_len([(var, 1); 3], 1),
            fingerprint: fingerprint_of(var, 1),
            ..Linear::default()
        }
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
                self.to_owned().shifted(Some(constant))
            }
        }
        impl Sub<i128> for $left {
            type Output = Linear;
            fn sub(self, constant: i128) -> Linear {
                self.to_owned().shifted(constant.checked_neg())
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
                self.to_owned().negated()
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
