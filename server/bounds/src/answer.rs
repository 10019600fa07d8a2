//! What the solver finds.

use loopbound_effort::Limits;
use loopbound_numeric::{Bound, Linear, Var};

use crate::Argument;

#[derive(Clone, Debug, Default)]
pub struct Estimate {
    pub bound: Bound,
    /// Each must be at least 0 for the bound to hold.
    pub requires: Vec<Bound>,
    pub arguments: Vec<Argument>,
    /// The variables that the argument is about.
    pub support: Vec<Var>,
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

/// A way for a loop to go on for ever, which a precondition excludes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    /// A counter that is tested with `!=` starts past its limit, or a value has the wrong sign.
    Order,
    /// The step is not positive.
    Step,
    /// The variable is only multiplied, and starts at 0 or below.
    Multiplied(Var),
    /// The variable wraps around after this value.
    Wrap { var: Option<Var>, greatest: i128 },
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

/// One way to reach the exit, as constraints on the outputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub constraints: Vec<Linear>,
    /// Every solution of the constraints can occur.
    pub is_exact: bool,
}

/// A run that reaches a place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Witness {
    /// The values at the start that decide the run.
    pub inputs: Vec<(Var, i128)>,
    /// The values at the place.
    pub state: Vec<(Var, i128)>,
    /// The run needs nothing of the inputs or of data.
    pub is_closed: bool,
    pub marks: Vec<u32>,
    /// Constraints on the inputs under which the run is certain, if it needs nothing else.
    pub conditions: Option<Vec<Linear>>,
}

/// Evidence that a loop need not end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endless {
    pub kind: EndlessKind,
    /// Constraints under which the loop is never left.
    pub region: Vec<Linear>,
    pub witness: Witness,
    /// The places along one round.
    pub marks: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EndlessKind {
    /// After this many iterations the state is the same again.
    Repeats(usize),
    /// The state moves away from every exit.
    Diverges,
    /// No exit can be taken.
    NoExit,
    /// Not a proof: the variable's step comes from data, and may be 0 each time.
    ZeroStep(Var),
}
