//! Evidence of non-termination, as the solver reports it.

use loopbound_numeric::{Linear, Var};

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
