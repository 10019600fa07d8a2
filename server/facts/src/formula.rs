//! Bounds as trees over C values, which is how reports and budgets see them.

use loopbound_numeric::{Bound, Factor};
use loopbound_terms::key::Visit;

use crate::Quantity;

/// An exact expression over C values.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Formula {
    Int(i128),
    /// A C access path of integer type, or the difference of two pointers.
    Value(String),
    Op(Operator, Vec<Formula>),
    Strlen {
        of: String,
        field: Option<String>,
    },
    Len {
        of: String,
        via: Vec<String>,
        to: Option<String>,
        until: Option<(String, i128)>,
    },
    Size {
        of: String,
        via: Vec<String>,
    },
    /// The nodes from `of` on, in a tour of its whole tree that takes the subtrees in the order of `via`.
    Onward {
        of: String,
        via: Vec<String>,
        up: String,
        visit: Visit,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operator {
    Add,
    Mul,
    Max,
    Min,
    Sub,
    DivFloor,
    DivCeil,
    Pow,
    Log,
}

impl Formula {
    /// `Var(i)` of the bound stands for `quantities[i]`.
    pub fn of(bound: &Bound, quantities: &[Quantity]) -> Formula {
        let term = |(factors, coefficient): (&[Factor], i128)| {
            let number = (coefficient.abs() != 1).then_some(Formula::Int(coefficient.abs()));
            let factors = factors.iter().map(|factor| Formula::of_factor(factor, quantities));
            joined(Operator::Mul, number.into_iter().chain(factors).collect(), 1)
        };
        let side = |sign: i128| -> Vec<Formula> {
            let terms = in_reading_order(bound).into_iter();
            terms.filter(|(_, coefficient)| coefficient.signum() == sign).map(term).collect()
        };
        match (joined(Operator::Add, side(1), 0), side(-1)) {
            (gains, losses) if losses.is_empty() => gains,
            (gains, losses) => Formula::Op(Operator::Sub, vec![gains, joined(Operator::Add, losses, 0)]),
        }
    }

    fn of_factor(factor: &Factor, quantities: &[Quantity]) -> Formula {
        let operands: Vec<Formula> = factor.operands().iter().map(|operand| Formula::of(operand, quantities)).collect();
        match factor {
            Factor::Var(var) => quantities[var.index()].formula.clone(),
            Factor::Max(_) | Factor::Excess => Formula::Op(Operator::Max, operands),
            Factor::Min(_) => Formula::Op(Operator::Min, operands),
            Factor::Floor(_) => Formula::Op(Operator::DivFloor, operands),
            Factor::Ceil(_) => Formula::Op(Operator::DivCeil, operands),
            Factor::Log(_, base) => Formula::Op(Operator::Log, [operands, vec![Formula::Int(*base)]].concat()),
            Factor::Power(base, _) => Formula::Op(Operator::Pow, [vec![Formula::Int(*base)], operands].concat()),
        }
    }
}

fn joined(operator: Operator, mut parts: Vec<Formula>, identity: i128) -> Formula {
    match parts.len() {
        0 => Formula::Int(identity),
        1 => parts.swap_remove(0),
        _ => Formula::Op(operator, parts),
    }
}

/// Gains before losses, higher degrees first, and the constant last unless it is the only gain.
pub fn in_reading_order(bound: &Bound) -> Vec<(&[Factor], i128)> {
    let mut terms: Vec<(&[Factor], i128)> = bound.terms().collect();
    let has_gain = terms.iter().any(|(factors, coefficient)| !factors.is_empty() && *coefficient > 0);
    terms.sort_by_key(|(factors, coefficient)| {
        (factors.is_empty() && has_gain, *coefficient < 0, usize::MAX - factors.len())
    });
    terms
}
