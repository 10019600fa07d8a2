//! Slices a function to what its loops' exits, its calls' costs and its assertions depend on, as an integer program.

mod assemble;
mod branches;
mod cycles;
mod demand;
mod extents;
mod floats;
mod indices;
mod legend;
mod norms;
mod seeds;
mod stepping;
mod support;

use branches::Branches;
pub use branches::Claimed;
use cycles::Origin;
pub use demand::Slicer;
pub use extents::extents;
pub use legend::{CallSite, Legend, Work};
use legend::{Note, SideExit};
use loopbound_bounds::{Charge, Command, Program};
use loopbound_numeric::{Linear, Var};
pub use norms::NormFinder;

/// How much of a function goes into the program. Leaving out a guard or a fact only adds runs.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// For each loop: whether it is to be bounded; whether all its guards and scans count; and whether the lengths
    /// of the arrays that it indexes do.
    pub wanted: Vec<bool>,
    pub detailed: Vec<bool>,
    pub uses_array_lengths: Vec<bool>,
    pub all_guards: bool,
    /// Assertions, and calls outside the wanted loops, are left out.
    pub only_loops: bool,
}

impl Plan {
    /// Every loop, by its exits alone.
    pub fn thin(loop_count: usize) -> Plan {
        let none = vec![false; loop_count];
        Plan { wanted: vec![true; loop_count], detailed: none.clone(), uses_array_lengths: none, ..Plan::default() }
    }

    pub fn is_whole(&self) -> bool {
        !self.only_loops && !self.wanted.contains(&false)
    }
}

/// What a statement, a guard or the entry of a loop contributes.
#[derive(Debug, Default)]
pub struct Slot {
    /// Of each list of alternatives one runs, before the commands.
    pub(crate) choices: Vec<Vec<Vec<Command>>>,
    pub(crate) commands: Vec<Command>,
    pub(crate) assigns: Vec<(Var, Linear)>,
    /// These come first, before the charge.
    pub prelude: Vec<Command>,
    pub(crate) charge: Option<Charge>,
    /// Under these conditions the callee never returns.
    pub(crate) hang: Option<Vec<Command>>,
    /// A run of the program through here need not be a real one.
    pub(crate) is_doubtful: bool,
    pub(crate) is_amortizable: bool,
    /// The variables that a bound for the loop that is entered here may need as names.
    pub(crate) kept: Vec<Var>,
    /// The variables that a guard's facts have been added for.
    pub(crate) facts_for: Vec<Var>,
}

pub struct Abstraction {
    pub program: Program,
    pub legend: Legend,
}
