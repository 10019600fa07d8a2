//! Polynomials with exact coefficients over unknowns that are natural numbers.

use std::collections::BTreeMap;

use loopbound_effort::Limit;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// Each unknown with its power.
type Monomial = BTreeMap<String, u32>;

/// No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(BTreeMap<Monomial, BigRational>);

pub fn rational(value: i128) -> BigRational {
    BigRational::from_integer(value.into())
}

impl Polynomial {
    pub fn constant(value: BigRational) -> Polynomial {
        Polynomial::from_terms([(Monomial::new(), value)])
    }

    pub fn unknown(name: String) -> Polynomial {
        Polynomial::from_terms([(Monomial::from([(name, 1)]), BigRational::one())])
    }

    fn from_terms(terms: impl IntoIterator<Item = (Monomial, BigRational)>) -> Polynomial {
        let mut sum = BTreeMap::<Monomial, BigRational>::new();
        for (monomial, coefficient) in terms {
            *sum.entry(monomial).or_default() += coefficient;
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        Polynomial(sum)
    }

    pub fn constant_term(&self) -> BigRational {
        self.0.get(&Monomial::new()).cloned().unwrap_or_default()
    }

    pub fn as_constant(&self) -> Option<BigRational> {
        self.0.keys().all(Monomial::is_empty).then(|| self.constant_term())
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        Polynomial::from_terms(self.0.clone().into_iter().chain(other.0.clone()))
    }

    pub fn minus(&self, other: &Polynomial) -> Polynomial {
        self.plus(&other.scaled(&rational(-1)))
    }

    pub fn scaled(&self, factor: &BigRational) -> Polynomial {
        Polynomial::from_terms(self.0.iter().map(|(monomial, coefficient)| (monomial.clone(), coefficient * factor)))
    }

    /// `None` where the product is too large to work with.
    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let mut terms = Vec::new();
        for ((left, left_coefficient), (right, right_coefficient)) in
            self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)))
        {
            let mut monomial = left.clone();
            for (name, power) in right {
                *monomial.entry(name.clone()).or_default() += power;
            }
            let coefficient = left_coefficient * right_coefficient;
            let is_huge = coefficient.numer().bits().max(coefficient.denom().bits()) > 1024;
            if is_huge
                || monomial.values().sum::<u32>() > Limit::BudgetDegree.value() as u32
                || terms.len() == Limit::BudgetTerms.value()
            {
                return None;
            }
            terms.push((monomial, coefficient));
        }
        Some(Polynomial::from_terms(terms))
    }

    /// A sufficient test. Falling factorials `x(x-1)...` are never negative on the naturals, so it is enough that no
    /// coefficient is negative in their basis. That proves `x² - x ≥ 0`, which the usual basis does not.
    pub fn is_never_negative(&self) -> bool {
        let mut terms = Vec::new();
        for (monomial, coefficient) in &self.0 {
            let mut expansion = vec![(Monomial::new(), coefficient.clone())];
            for (name, &power) in monomial {
                expansion = (1..=power)
                    .flat_map(|length| expansion.iter().map(move |term| (length, term.clone())))
                    .map(|(length, (mut factorials, coefficient))| {
                        factorials.insert(name.clone(), length);
                        (factorials, coefficient * rational(stirling(power, length)))
                    })
                    .collect();
            }
            terms.extend(expansion);
        }
        !Polynomial::from_terms(terms).0.values().any(Signed::is_negative)
    }
}

/// Stirling's numbers of the second kind: the coefficient of the falling factorial of `length` in `x^power`.
fn stirling(power: u32, length: u32) -> i128 {
    match length {
        _ if length == 1 || length == power => 1,
        _ => i128::from(length) * stirling(power - 1, length) + stirling(power - 1, length - 1),
    }
}
