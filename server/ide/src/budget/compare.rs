//! Proves that a bound stays within a limit, for all values of their names that are not negative.

use loopbound_effort::Limit;
use loopbound_facts::{Formula, Operator};
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use super::polynomial::{Polynomial, rational};

/// In the limit, division is exact and the result is rounded up.
pub fn is_within(bound: &Formula, limit: &Formula) -> bool {
    let Some(limit) = polynomial(limit, Division::Exact) else { return false };
    let fits = |case: &Polynomial| {
        let slack = limit.minus(case).plus(&Polynomial::constant(rational(1)));
        let least = slack.constant_term();
        let is_zero = case.as_constant().is_some_and(|value| !value.is_positive());
        is_zero || (least.is_positive() && slack.minus(&Polynomial::constant(least)).is_never_negative())
    };
    polynomial(bound, Division::Rounded).is_some_and(|bound| fits(&bound))
        || (0..Limit::BudgetAttempts.value())
            .any(|mut choices| ceilings(bound, &mut choices).is_some_and(|all| all.iter().all(fits)))
}

#[derive(Clone, Copy, PartialEq)]
enum Division {
    Exact,
    Rounded,
}

/// The formula itself. What is no polynomial becomes an unknown, which must therefore be a natural number.
fn polynomial(formula: &Formula, division: Division) -> Option<Polynomial> {
    let (operator, arguments) = match formula {
        Formula::Int(value) => return Some(Polynomial::constant(rational(*value))),
        Formula::Value(path) => return Some(value(path)),
        Formula::Strlen { of, .. } => return Some(measure("strlen", of)),
        Formula::Len { of, to: None, until: None, .. } => return Some(measure("len", of)),
        Formula::Len { .. } | Formula::Onward { .. } => return Some(Polynomial::unknown(format!("{formula:?}"))),
        Formula::Size { of, .. } => return Some(measure("size", of)),
        Formula::Op(operator, arguments) => (*operator, arguments),
    };
    let mut parts = arguments.iter().map(|argument| polynomial(argument, division)).collect::<Option<Vec<_>>>()?;
    let is_natural = match (operator, parts.as_slice()) {
        (Operator::Add, _) => return Some(parts.iter().fold(Polynomial::default(), |sum, part| sum.plus(part))),
        (Operator::Sub, [left, right]) => return Some(left.minus(right)),
        (Operator::Mul, _) => return product(parts.iter()),
        (Operator::Pow, [base, exponent]) => match exponent.as_constant() {
            Some(count) => return product(std::iter::repeat_n(base, count.ceil().to_u8()?.into())),
            None => base.is_never_negative(),
        },
        (Operator::DivFloor | Operator::DivCeil, [dividend, divisor]) => match inverse(divisor) {
            Some(inverse) if division == Division::Exact => return Some(dividend.scaled(&inverse)),
            _ => dividend.is_never_negative() && divisor.is_never_negative(),
        },
        (Operator::Max | Operator::Min, _) => {
            let sign = rational(if operator == Operator::Max { 1 } else { -1 });
            let wins =
                |part: &&Polynomial| parts.iter().all(|other| part.minus(other).scaled(&sign).is_never_negative());
            if let Some(winner) = parts.iter().find(wins) {
                return Some(winner.clone());
            }
            parts.sort_by_cached_key(|part| format!("{part:?}"));
            let naturals = parts.iter().filter(|part| part.is_never_negative()).count();
            naturals == parts.len() || (operator == Operator::Max && naturals > 0)
        }
        (Operator::Log, _) => true,
        _ => false,
    };
    is_natural.then(|| application(operator, &parts))
}

/// Polynomials whose maximum is at least the formula. The digits of `choices` pick among the ways to get there.
fn ceilings(formula: &Formula, choices: &mut usize) -> Option<Vec<Polynomial>> {
    let exact = |formula: &Formula| polynomial(formula, Division::Rounded);
    let (operator, arguments) = match formula {
        Formula::Len { of, .. } => return Some(vec![measure("len", of)]),
        Formula::Op(operator, arguments) => (*operator, arguments.as_slice()),
        _ => return Some(vec![exact(formula)?]),
    };
    let is_natural = |formula: &Formula| exact(formula).is_some_and(|value| value.is_never_negative());
    let cases: Vec<Polynomial> = match (operator, arguments) {
        (Operator::Max, _) => {
            arguments.iter().map(|part| ceilings(part, choices)).collect::<Option<Vec<_>>>()?.concat()
        }
        (Operator::Min, [_, ..]) => ceilings(&arguments[choose(choices, arguments.len())], choices)?,
        (Operator::Add, _) => combine(arguments, choices, |left, right| Some(left.plus(right)))?,
        (Operator::Mul, _) if arguments.iter().all(is_natural) => combine(arguments, choices, Polynomial::times)?,
        (Operator::Sub, [left, right]) => {
            let right = exact(right)?;
            ceilings(left, choices)?.iter().map(|case| case.minus(&right)).collect()
        }
        (Operator::DivFloor | Operator::DivCeil, [dividend, Formula::Int(divisor @ 1..)]) => {
            let rounding = Polynomial::constant(rational(if operator == Operator::DivCeil { divisor - 1 } else { 0 }));
            let inverse = rational(*divisor).recip();
            ceilings(dividend, choices)?.iter().map(|case| case.plus(&rounding).scaled(&inverse)).collect()
        }
        (Operator::Log, [argument, Formula::Int(2..)]) if is_natural(argument) && choose(choices, 2) == 1 => {
            ceilings(argument, choices)?
        }
        (Operator::Log, [argument, Formula::Int(2..)]) => {
            ceilings(argument, choices)?.iter().map(log_ceiling).collect()
        }
        _ => vec![exact(formula)?],
    };
    (cases.len() <= Limit::BudgetCases.value()).then_some(cases)
}

/// By `log₂(x + c) ≤ log₂ x + log₂(1 + c)`, which also covers every larger base.
fn log_ceiling(argument: &Polynomial) -> Polynomial {
    let constant = argument.constant_term();
    let rest = argument.minus(&Polynomial::constant(constant.clone()));
    let extra = if constant.is_positive() { constant.ceil().numer().bits() } else { 0 };
    let extra = Polynomial::constant(rational(extra.into()));
    match rest.as_constant() {
        Some(_) => extra,
        None => application(Operator::Log, &[rest, Polynomial::constant(rational(2))]).plus(&extra),
    }
}

fn combine(
    arguments: &[Formula],
    choices: &mut usize,
    operation: impl Fn(&Polynomial, &Polynomial) -> Option<Polynomial>,
) -> Option<Vec<Polynomial>> {
    let (first, rest) = arguments.split_first()?;
    rest.iter().try_fold(ceilings(first, choices)?, |cases, argument| {
        let others =
            ceilings(argument, choices).filter(|others| cases.len() * others.len() <= Limit::BudgetCases.value())?;
        cases.iter().flat_map(|case| others.iter().map(|other| operation(case, other))).collect()
    })
}

fn choose(choices: &mut usize, count: usize) -> usize {
    let choice = *choices % count;
    *choices /= count;
    choice
}

fn product<'a>(mut factors: impl Iterator<Item = &'a Polynomial>) -> Option<Polynomial> {
    factors.try_fold(Polynomial::constant(BigRational::one()), |product, factor| product.times(factor))
}

fn inverse(divisor: &Polynomial) -> Option<BigRational> {
    divisor.as_constant().filter(Signed::is_positive).map(|divisor| divisor.recip())
}

/// A difference of pointers is one value in a bound, and a subtraction in a budget.
fn value(path: &str) -> Polynomial {
    let unknown = |path: &str| Polynomial::unknown(path.replace(' ', ""));
    match path.split_once(" - ") {
        Some((left, right)) if !path.contains(['[', '(']) => unknown(left).minus(&unknown(right)),
        _ => unknown(path),
    }
}

fn measure(name: &str, of: &str) -> Polynomial {
    Polynomial::unknown(format!("{name}({})", of.replace(' ', "")))
}

fn application(operator: Operator, arguments: &[Polynomial]) -> Polynomial {
    // A level of nesting would otherwise double the escapes in the name.
    Polynomial::unknown(format!("{operator:?}{arguments:?}").replace(['"', '\\'], ""))
}
