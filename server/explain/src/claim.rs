//! A claim as text and as a formula.

use loopbound_facts::{Claim, Class, Formula};
use loopbound_numeric::Bound;

use crate::assumption::{self, ExplainedAssumption};
use crate::bound::Names;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExplainedClaim {
    /// As a person would write it, without the preconditions. Read as 0 where it is negative, it is a bound.
    pub text: String,
    /// With its clamps.
    pub exact_text: String,
    pub class: Class,
    pub formula: Formula,
    pub requires: Vec<Precondition>,
    /// All of them.
    pub assumes: Vec<ExplainedAssumption>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Precondition {
    /// Such as `n ≥ 0`.
    pub text: String,
    pub nonnegative: Formula,
}

impl ExplainedClaim {
    pub fn of(claim: &Claim) -> ExplainedClaim {
        let names = Names::new(claim.quantities.iter().map(|quantity| quantity.name.as_str()));
        let precondition = |need: &Bound| Precondition {
            text: names.inequality(need),
            nonnegative: Formula::of(need, &claim.quantities),
        };
        let exact_text = names.text(&claim.bound);
        ExplainedClaim {
            text: match &claim.constant_name {
                Some(name) => format!("{name} = {exact_text}"),
                None => names.hint(&claim.bound, &claim.known()),
            },
            exact_text,
            class: claim.class(),
            formula: claim.formula(),
            requires: claim.requires.iter().map(precondition).collect(),
            assumes: assumption::explained(&claim.assumes),
        }
    }
}
