//! A bound in the names that the source has at the place where it applies.

use loopbound_bounds::Measure;
use loopbound_ir::Name;
use loopbound_numeric::{Bound, Class, Prover, Var};

use crate::cost::known_from;
use crate::{Assumption, Formula, Listing, Symbol};

/// A bound with all that it rests on. `Var(i)` stands for `quantities[i]`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Claim {
    pub bound: Bound,
    /// Each must be at least 0 for the bound to hold.
    pub requires: Vec<Bound>,
    pub quantities: Vec<Quantity>,
    pub assumes: Vec<Assumption>,
    /// The macro or enumerator that the source writes a constant bound as.
    pub constant_name: Option<Name>,
    /// Empty unless it bounds a loop.
    pub derivation: Derivation,
    /// The program that the proof for a loop used. No run of it exceeds the bound.
    pub listing: Option<Listing>,
}

/// A number that the source can name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Quantity {
    /// Such as `n` or `len(list)`.
    pub name: Name,
    pub formula: Formula,
    pub is_nonnegative: bool,
}

/// The measures that a loop uses up, over the variables of the integer program in which they were found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Derivation {
    pub steps: Vec<DerivationStep>,
    /// Sorted by variable.
    pub symbols: Vec<(Var, Symbol)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DerivationStep {
    pub measure: Measure,
    /// The least decrease in each iteration.
    pub fall: i128,
    /// What the measure starts at, and what it gains later, in iterations.
    pub start: Bound,
    pub gains: Bound,
    /// What is left of it when an inner loop ends serves that loop's next entry.
    pub carries_over: bool,
}

impl Claim {
    pub fn class(&self) -> Class {
        self.bound.class()
    }

    pub fn formula(&self) -> Formula {
        Formula::of(&self.bound, &self.quantities)
    }

    /// What a reader knows from the types and the preconditions.
    pub fn known(&self) -> Prover {
        known_from(self.quantities.iter().map(|quantity| quantity.is_nonnegative), &self.requires)
    }

    pub fn is_conditional(&self) -> bool {
        !self.requires.is_empty()
    }
}
