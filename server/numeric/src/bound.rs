//! Symbolic bounds: integer polynomials whose factors are variables, maxima, minima, quotients, logarithms and powers.
//!
//! The constructors keep a normal form, so equal sums compare equal and constants fold.

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use loopbound_effort::Limit;
use num_integer::Integer;
use smallvec::{SmallVec, smallvec};

use crate::{Class, Linear, Prover, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Factor {
    Var(Var),
    Max(Arc<[Bound]>),
    Min(Arc<[Bound]>),
    /// The divisor is at least 1.
    Floor(Arc<[Bound; 2]>),
    Ceil(Arc<[Bound; 2]>),
    /// `⌈log max(x, 1)⌉` to a base of at least 2.
    Log(Arc<Bound>, i128),
    /// A base of at least 2 to a power of at least 0.
    Power(i128, Arc<Bound>),
    /// A number or an expression that grew too large. It spreads to every bound made from it.
    Excess,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bound {
    /// Sorted products and their non-zero coefficients.
    terms: Vec<(Factors, i128)>,
}

type Factors = SmallVec<[Factor; 1]>;

impl Factor {
    pub fn operands(&self) -> &[Bound] {
        match self {
            Factor::Var(_) | Factor::Excess => &[],
            Factor::Max(all) | Factor::Min(all) => all,
            Factor::Floor(pair) | Factor::Ceil(pair) => &pair[..],
            Factor::Log(one, _) | Factor::Power(_, one) => std::slice::from_ref(one),
        }
    }

    /// The same operation on other operands, simplified under `known`.
    pub fn rebuilt(&self, mut operands: Vec<Bound>, known: &Prover) -> Bound {
        match self {
            Factor::Var(_) | Factor::Excess => self.clone().into(),
            Factor::Max(_) => Bound::extreme(operands, true, known),
            Factor::Min(_) => Bound::extreme(operands, false, known),
            Factor::Floor(_) => operands[0].div_floor(&operands[1]),
            Factor::Ceil(_) => operands[0].div_ceil(&operands[1]),
            Factor::Log(_, base) => operands.swap_remove(0).log(*base),
            Factor::Power(base, _) => operands.swap_remove(0).power_of(*base),
        }
    }

    fn class(&self) -> Class {
        let classes = self.operands().iter().map(Bound::class);
        match self {
            Factor::Var(_) => Class::LINEAR,
            Factor::Max(_) => classes.max().unwrap_or(Class::CONSTANT),
            Factor::Min(_) => classes.min().unwrap_or(Class::CONSTANT),
            Factor::Floor(pair) | Factor::Ceil(pair) => pair[0].class(),
            Factor::Log(operand, _) => match operand.class() {
                Class::CONSTANT => Class::CONSTANT,
                Class::Exponential => Class::LINEAR,
                Class::Polynomial { .. } => Class::LOGARITHMIC,
            },
            Factor::Power(_, exponent) if exponent.class() == Class::CONSTANT => Class::CONSTANT,
            Factor::Power(..) | Factor::Excess => Class::Exponential,
        }
    }
}

impl Bound {
    pub fn terms(&self) -> impl Iterator<Item = (&[Factor], i128)> {
        self.terms.iter().map(|(factors, coefficient)| (&factors[..], *coefficient))
    }

    pub fn product(factors: &[Factor], coefficient: i128) -> Bound {
        let mut bound = Bound::default();
        bound.add_term(factors, Some(coefficient));
        bound
    }

    pub fn is_excessive(&self) -> bool {
        matches!(&self.terms[..], [(factors, _)] if matches!(factors[..], [Factor::Excess]))
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn offset(&self) -> i128 {
        self.terms.first().filter(|(factors, _)| factors.is_empty()).map_or(0, |&(_, coefficient)| coefficient)
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.iter().all(|(factors, _)| factors.is_empty()).then(|| self.offset())
    }

    pub fn as_factor(&self) -> Option<&Factor> {
        match self.terms().next()? {
            ([factor], 1) if self.terms.len() == 1 => Some(factor),
            _ => None,
        }
    }

    /// The linear terms, constant included, and the others.
    pub fn split_linear(&self) -> (Linear, Bound) {
        let (mut linear, mut rest) = (Linear::default(), Bound::default());
        for (factors, coefficient) in self.terms() {
            match factors {
                [] => linear = linear + coefficient,
                [Factor::Var(var)] => linear = linear.plus_scaled(&(*var).into(), coefficient),
                _ => rest.add_term(factors, Some(coefficient)),
            }
        }
        (linear, rest)
    }

    pub fn as_linear(&self) -> Option<Linear> {
        let (linear, rest) = self.split_linear();
        (rest.is_zero() && !linear.is_overflow()).then_some(linear)
    }

    pub fn size(&self) -> usize {
        let of_factor = |factor: &Factor| 1 + factor.operands().iter().map(Bound::size).sum::<usize>();
        self.terms().map(|(factors, _)| factors.iter().map(of_factor).sum::<usize>().max(1)).sum()
    }

    /// The bound with each of these sorted variables replaced by its position among them.
    pub fn numbered_by(&self, vars: &[Var]) -> Option<Bound> {
        let number = |var: Var| Var(vars.binary_search(&var).unwrap_or(0) as u32);
        self.map_linear(&mut |form| Some(Bound::from(&form.rename(number))), &Prover::default())
    }

    pub fn vars(&self) -> Vec<Var> {
        let of_factor = |factor: &Factor| match factor {
            Factor::Var(var) => vec![*var],
            _ => factor.operands().iter().flat_map(Bound::vars).collect(),
        };
        let mut vars: Vec<Var> = self.terms().flat_map(|(factors, _)| factors).flat_map(of_factor).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// `None` if a variable has no value, or a number grows too large.
    pub fn evaluate(&self, value: &dyn Fn(Var) -> Option<i128>) -> Option<i128> {
        self.map_linear(&mut |form| form.evaluate(value).map(Bound::from), &Prover::default())?.as_constant()
    }

    pub fn class(&self) -> Class {
        let of_term =
            |(factors, _): (&[Factor], i128)| factors.iter().map(Factor::class).fold(Class::CONSTANT, Class::times);
        self.terms().map(of_term).max().unwrap_or(Class::CONSTANT)
    }

    pub fn max_of(operands: Vec<Bound>) -> Bound {
        Bound::extreme(operands, true, &Prover::default())
    }

    pub fn min_of(operands: Vec<Bound>) -> Bound {
        Bound::extreme(operands, false, &Prover::default())
    }

    /// `max(self, 0)`.
    pub fn clamped(&self) -> Bound {
        if let Some(value) = self.as_constant() {
            return value.max(0).into();
        }
        Bound::max_of(vec![self.clone(), Bound::default()])
    }

    fn extreme(operands: Vec<Bound>, is_max: bool, known: &Prover) -> Bound {
        let mut flat: Vec<Bound> = operands.into_iter().flat_map(|operand| operand.alternatives(is_max)).collect();
        flat.sort_by(|a, b| a.size().cmp(&b.size()).then_with(|| a.cmp(b)));
        flat.dedup();
        if flat.iter().any(Bound::is_excessive) {
            flat.retain(|operand| !is_max && !operand.is_excessive());
        }
        let covers = |a: &Bound, b: &Bound| if is_max { b.is_at_most(a, known) } else { a.is_at_most(b, known) };
        let mut kept: Vec<Bound> = Vec::new();
        for operand in flat {
            if !kept.iter().any(|other| covers(other, &operand)) {
                kept.retain(|other| !covers(&operand, other));
                kept.push(operand);
            }
        }
        match kept.len() {
            0 => Factor::Excess.into(),
            1 => kept.swap_remove(0),
            // `max(n + 1, 1)` is `max(n, 0) + 1`, which multiplies out.
            2 if is_max && kept[0].as_constant().is_some_and(|value| value != 0 && value == kept[1].offset()) => {
                Bound::from(Factor::Max([Bound::default(), &kept[1] - &kept[0]].into())) + &kept[0]
            }
            _ if is_max => Factor::Max(kept.into()).into(),
            _ => Factor::Min(kept.into()).into(),
        }
    }

    /// The operands of a maximum or minimum, with a constant that was added to it moved inside.
    fn alternatives(self, is_max: bool) -> Vec<Bound> {
        let variable = &self.terms[usize::from(self.offset() != 0)..];
        match (if let [(factors, 1)] = variable { &factors[..] } else { &[] }, is_max) {
            ([Factor::Max(all)], true) | ([Factor::Min(all)], false) => {
                all.iter().map(|a| a + &self.offset().into()).collect()
            }
            _ => vec![self],
        }
    }

    pub fn div_floor(&self, divisor: &Bound) -> Bound {
        self.quotient(divisor, false)
    }

    pub fn div_ceil(&self, divisor: &Bound) -> Bound {
        self.quotient(divisor, true)
    }

    fn quotient(&self, divisor: &Bound, rounds_up: bool) -> Bound {
        if divisor.as_constant() == Some(1) {
            return self.clone();
        }
        let plain = |dividend: Bound, divisor: Bound, up: bool| -> Bound {
            let pair = Arc::new([dividend, divisor]);
            if up { Factor::Ceil(pair).into() } else { Factor::Floor(pair).into() }
        };
        let Some(by) = divisor.as_constant().filter(|&by| by >= 1 && !self.is_excessive()) else {
            return if self.is_zero() { self.clone() } else { plain(self.clone(), divisor.clone(), rounds_up) };
        };
        if let Some(factor @ (Factor::Max(all) | Factor::Min(all))) = self.as_factor() {
            let quotients = all.iter().map(|operand| operand.quotient(divisor, rounds_up)).collect();
            return factor.rebuilt(quotients, &Prover::default());
        }
        // Work with the floor of `(variable + offset) / by`, in lowest terms.
        let variable = self - &self.offset().into();
        let common = variable.terms().fold(by, |gcd, (_, coefficient)| gcd.gcd(&coefficient));
        let offset = Integer::div_floor(&(self.offset() + if rounds_up { by - 1 } else { 0 }), &common);
        let variable = Bound { terms: variable.terms.into_iter().map(|(key, value)| (key, value / common)).collect() };
        match by / common {
            1 => variable + &offset.into(),
            by if offset < by - 1 => plain(variable + &offset.into(), by.into(), false),
            by => plain(variable + &(offset - by + 1).into(), by.into(), true),
        }
    }

    /// `⌈log max(self, 1)⌉`.
    pub fn log(self, base: i128) -> Bound {
        let above_one = |operand: &Bound| operand.as_constant().is_none_or(|value| value > 1);
        let operands: Vec<Bound> = self.alternatives(true).into_iter().filter(above_one).collect();
        if operands.is_empty() {
            return Bound::default();
        }
        let operand = Bound::max_of(operands);
        match operand.as_constant() {
            Some(value) => {
                let powers = std::iter::successors(Some(1_i128), |power| power.checked_mul(base));
                (powers.take_while(|&power| power < value).count() as i128).into()
            }
            None => Factor::Log(Arc::new(operand), base).into(),
        }
    }

    /// `base` to the power of `self`, which is at least 0.
    pub fn power_of(self, base: i128) -> Bound {
        match self.as_constant() {
            Some(exponent) => u32::try_from(exponent)
                .ok()
                .and_then(|exponent| base.checked_pow(exponent))
                .map_or_else(|| Factor::Excess.into(), Bound::from),
            None => Factor::Power(base, Arc::new(self)).into(),
        }
    }

    /// Puts `value` of each greatest linear part in its place, and simplifies under `known`.
    pub fn map_linear(&self, value: &mut dyn FnMut(&Linear) -> Option<Bound>, known: &Prover) -> Option<Bound> {
        let (linear, rest) = self.split_linear();
        let mut sum = if linear.terms().is_empty() { Bound::from(&linear) } else { value(&linear)? };
        for (factors, coefficient) in rest.terms() {
            let mut product = Bound::from(coefficient);
            for factor in factors {
                let operands = factor.operands().iter().map(|operand| operand.map_linear(value, known));
                let operands = operands.collect::<Option<Vec<Bound>>>()?;
                product = match factor {
                    Factor::Var(var) => product * &value(&(*var).into())?,
                    _ => product * &factor.rebuilt(operands, known),
                };
            }
            sum = sum + &product;
        }
        (!sum.is_excessive()).then_some(sum)
    }

    pub fn simplified(&self, known: &Prover) -> Bound {
        if self.as_constant().is_some() {
            return self.clone();
        }
        let mut folded = |form: &Linear| Some(known.value(form).map_or_else(|| form.into(), Bound::from));
        self.map_linear(&mut folded, known).map_or_else(|| self.clone(), Bound::with_offset_in_quotient)
    }

    /// `⌊(n - 1)/3⌋ + 1` reads better as `⌈n/3⌉`.
    fn with_offset_in_quotient(self) -> Bound {
        let offset = Bound::from(self.offset());
        let merged = match (&self - &offset).as_factor() {
            Some(factor @ (Factor::Floor(pair) | Factor::Ceil(pair))) if pair[1].as_constant().is_some() => {
                Some((&pair[0] + &(offset * &pair[1])).quotient(&pair[1], matches!(factor, Factor::Ceil(_))))
            }
            _ => None,
        };
        merged.filter(|merged| merged.size() + 1 < self.size()).unwrap_or(self)
    }

    fn add_term(&mut self, factors: &[Factor], coefficient: Option<i128>) {
        if self.is_excessive() {
            return;
        }
        let position = self.terms.binary_search_by(|(listed, _)| listed[..].cmp(factors));
        let present = position.map(|at| &self.terms[at]).map_or(0, |&(_, present)| present);
        let sum = coefficient.and_then(|more| more.checked_add(present));
        match (sum.filter(|&sum| Linear::holds_constant(sum) && !factors.contains(&Factor::Excess)), position) {
            (None, _) => self.terms = vec![(smallvec![Factor::Excess], 1)],
            (Some(0), Ok(at)) => drop(self.terms.remove(at)),
            (Some(0), Err(_)) => {}
            (Some(sum), Ok(at)) => {
                let (_, stored) = &mut self.terms[at];
                *stored = sum;
            }
            (Some(sum), Err(at)) => self.terms.insert(at, (factors.iter().cloned().collect(), sum)),
        }
    }

    fn limited(self) -> Bound {
        if Limit::BoundSize.allows(self.size()) { self } else { Factor::Excess.into() }
    }
}

impl From<i128> for Bound {
    fn from(value: i128) -> Bound {
        Bound::product(&[], value)
    }
}

impl From<Factor> for Bound {
    fn from(factor: Factor) -> Bound {
        let is_excessive = factor.operands().iter().any(Bound::is_excessive);
        Bound::product(&[if is_excessive { Factor::Excess } else { factor }], 1).limited()
    }
}

impl From<Var> for Bound {
    fn from(var: Var) -> Bound {
        Factor::Var(var).into()
    }
}

impl From<&Linear> for Bound {
    fn from(form: &Linear) -> Bound {
        let mut bound = if form.is_overflow() { Factor::Excess.into() } else { Bound::from(form.offset()) };
        for &(var, coefficient) in form.terms() {
            bound.add_term(&[Factor::Var(var)], Some(coefficient.into()));
        }
        bound
    }
}

macro_rules! operators {
    ($($left:ty),*) => {$(
        impl Add<&Bound> for $left {
            type Output = Bound;
            fn add(self, other: &Bound) -> Bound {
                let mut sum = self.to_owned();
                other.terms().for_each(|(factors, coefficient)| sum.add_term(factors, Some(coefficient)));
                sum.limited()
            }
        }
        impl Sub<&Bound> for $left {
            type Output = Bound;
            fn sub(self, other: &Bound) -> Bound {
                let mut rest = self.to_owned();
                other.terms().for_each(|(factors, coefficient)| rest.add_term(factors, Some(-coefficient)));
                rest.limited()
            }
        }
        impl Mul<&Bound> for $left {
            type Output = Bound;
            fn mul(self, other: &Bound) -> Bound {
                let mut product = Bound::default();
                let pairs = self.terms().flat_map(|left| other.terms().map(move |right| (left, right)));
                for ((left, a), (right, b)) in pairs {
                    let mut factors: Factors = left.iter().chain(right).cloned().collect();
                    factors.sort();
                    product.add_term(&factors, a.checked_mul(b));
                }
                product.limited()
            }
        }
        impl Neg for $left {
            type Output = Bound;
            fn neg(self) -> Bound {
                let mut negated = self.to_owned();
negated.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = -*coefficient);
negated
            }
        }
    )*};
}
operators!(Bound, &Bound);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotients_reach_lowest_terms() {
        let n = Bound::from(Var(0));
        assert_eq!((&n * &8.into()).div_ceil(&8.into()), n);
        assert_eq!((&n - &1.into()).div_ceil(&2.into()), n.div_floor(&2.into()));
        assert_eq!((&n + &2.into()).div_floor(&3.into()), n.div_ceil(&3.into()));
    }

    #[test]
    fn clamps_vanish_where_the_sign_is_known() {
        let n = Bound::from(Var(0));
        let known = Prover::new([&(Linear::from(Var(0)) - 1)]);
        assert_eq!(((&n - &1.into()).clamped() + &1.into()).simplified(&known), n);
        assert_eq!(n.clamped().clamped(), n.clamped());
    }

    #[test]
    fn an_excess_spreads() {
        let huge = Bound::from(1 << 90) * &Bound::from(1 << 90);
        assert!((&huge - &huge).is_excessive());
        assert!(huge.clamped().is_excessive());
    }
}
