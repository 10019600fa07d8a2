//! Bounds as the solver reports them, and the reasons for having none.

use loopbound_effort::Limits;
use loopbound_numeric::{Bound, Var};

use crate::graph::sorted;
use crate::preconditions::Hazard;
use crate::ranking::Measure;

#[derive(Clone, Debug, Default)]
pub struct Estimate {
    pub bound: Bound,
    /// Each must be at least 0 for the bound to hold.
    pub requires: Vec<Bound>,
    pub arguments: Vec<Argument>,
    /// The variables that the argument is about.
    pub support: Vec<Var>,
}

/// One measure's part in a bound.
#[derive(Clone, Debug)]
pub struct Argument {
    pub measure: Measure,
    /// The least decrease for each iteration that it pays for.
    pub fall: i128,
    /// What the measure starts at, and what it gains later, in iterations.
    pub start: Bound,
    pub gains: Bound,
    /// Whether the measure carries over from one entry of its loop to the next.
    pub is_amortized: bool,
}

#[derive(Clone, Debug, Default)]
pub struct LoopAnswer {
    /// From one entry, over the loop's nameable variables.
    pub each: Option<Estimate>,
    /// In one run, over the program's inputs.
    pub total: Option<Estimate>,
    /// With no precondition, the loop starts only finitely many iterations from one entry.
    pub terminates: bool,
    pub obstacle: Option<Obstacle>,
    /// What the preconditions of `each` rule out.
    pub hazards: Vec<Hazard>,
    /// Those met in the work on this loop, and on the invariants. A limit that was met need not have cost anything.
    pub limits: Limits,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Effort,
    /// No measure falls on the cycle that tests these variables.
    NoMeasure {
        tested: Vec<Var>,
    },
    /// The loop ends, but nothing limits these variables in terms that may be named.
    Unsized(Vec<Var>),
}

#[derive(Clone, Debug, Default)]
pub struct ChargeAnswer {
    pub total: Option<Estimate>,
    /// Its preconditions hold wherever it is made.
    pub is_discharged: bool,
    /// The position of a precondition that fails wherever it is made.
    pub broken: Option<usize>,
    /// Those met in the work on this charge, and on the invariants.
    pub limits: Limits,
}

impl Estimate {
    /// A bound for whichever of two cases applies.
    pub(crate) fn or(mut self, other: Estimate) -> Estimate {
        if self.arguments.is_empty() {
            self.arguments = other.arguments;
        }
        Estimate {
            bound: Bound::max_of(vec![self.bound, other.bound]),
            requires: sorted(self.requires.into_iter().chain(other.requires)),
            support: sorted(self.support.into_iter().chain(other.support)),
            arguments: self.arguments,
        }
    }
}
