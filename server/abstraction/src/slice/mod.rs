//! Slices a function to what its loops' exits, its calls' costs and its assertions depend on, as an integer program.

mod assemble;
mod branches;
mod cycles;
mod demand;
mod floats;
mod norms;
mod seeds;
mod support;

use branches::Branches;
pub use branches::Claimed;
use cycles::Origin;
pub use demand::Slicer;
use loopbound_bounds::{Charge, Command, Program};
use loopbound_effort::Limits;
use loopbound_facts::{AccessPath, Assumption, Loss, Termination};
use loopbound_ir::{BlockId, SiteId};
use loopbound_numeric::{Linear, Var};
use loopbound_terms::Point;
use loopbound_terms::key::Key;
pub use norms::NormFinder;
use rustc_hash::FxHashMap;

use crate::model::Role;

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
    pub choices: Vec<Vec<Vec<Command>>>,
    pub commands: Vec<Command>,
    pub assigns: Vec<(Var, Linear)>,
    /// These come first, before the charge.
    pub prelude: Vec<Command>,
    pub charge: Option<Charge>,
    /// Under these conditions the callee never returns.
    pub hang: Option<Vec<Command>>,
    /// A run of the program through here need not be a real one.
    pub is_doubtful: bool,
    pub is_amortizable: bool,
    /// The variables that a bound for the loop that is entered here may need as names.
    pub kept: Vec<Var>,
    /// The variables that a guard's facts have been added for.
    pub facts_for: Vec<Var>,
}

/// Something that a variable's value in a block rests on.
#[derive(Debug)]
pub struct Note<T> {
    pub block: BlockId,
    pub var: Var,
    pub what: T,
}

#[derive(Debug)]
pub struct CallSite {
    pub block: BlockId,
    pub site: SiteId,
    pub callee: AccessPath,
    /// The position of its statement.
    pub position: usize,
    pub point: Point,
    pub work: Work,
    pub termination: Termination,
    /// The callee has a cost, in its own terms.
    pub has_cost: bool,
    pub is_unknown: bool,
    /// Its arguments visibly break what the callee's termination rests on.
    pub breaks_premises: bool,
    /// Its cost is the distance to what it finds.
    pub resumes: bool,
    pub reads: Vec<Var>,
    pub assumes: Vec<Assumption>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Free,
    Charge(usize),
    /// The call stands as a loop, so that its cost can be amortized.
    Loop(usize),
    Unknown,
}

/// The dead end at which a marked implication fails.
#[derive(Debug)]
struct SideExit {
    mark: u32,
    node: usize,
}

/// What an integer program's parts stand for.
#[derive(Debug, Default)]
pub struct Legend {
    pub roles: Vec<Role>,
    pub calls: Vec<CallSite>,
    pub charge_count: usize,
    pub has_coarse_limits: bool,
    /// The charges whose preconditions make conversions faithful. Every answer rests on them.
    pub conversions: Vec<(usize, Point)>,
    /// The nodes at which an assertion has failed, and those at which a callee hangs, with the call's position.
    pub failures: Vec<(SiteId, usize)>,
    pub hangs: Vec<(usize, usize)>,
    /// For each variable, those that its values are made from.
    pub sources: Vec<Vec<Var>>,
    /// For each block, the variables that its guard reads, if it is in the program.
    pub tested: Vec<Option<Vec<Var>>>,
    /// The lengths and terminators that were found for each loop.
    pub norms: Vec<(usize, Var)>,
    /// Where each variable is given a new value, and from which others.
    pub stores: Vec<Note<Vec<Var>>>,
    /// Where each length that a statement sets comes from.
    origins: FxHashMap<(Point, Var), Origin>,
    /// The dead ends of crashes and probes.
    pub side_exits: Vec<usize>,
    pub may_crash: bool,
    /// The node that each probe reaches if it fails.
    probes: Vec<SideExit>,
    /// For each loop, the lengths that are needed where an iteration starts.
    pub lengths: Vec<(usize, Point, Var)>,
    pub assumes: Vec<Note<Assumption>>,
    pub losses: Vec<Note<Loss>>,
    /// For each loop, the limits on effort that cut the search for its norms short.
    pub limits: Vec<Limits>,
    branches: Branches,
}

pub struct Abstraction {
    pub program: Program,
    pub legend: Legend,
}

impl Legend {
    pub fn key(&self, var: Var) -> Option<&Key> {
        self.roles.get(var.index())?.key()
    }
}
