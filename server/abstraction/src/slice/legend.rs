//! What the parts of an integer program stand for, so that its answers can be put back into the source's terms.

use loopbound_effort::Limits;
use loopbound_facts::{AccessPath, Assumption, Loss, Termination};
use loopbound_ir::{BlockId, SiteId};
use loopbound_numeric::Var;
use loopbound_terms::Point;
use loopbound_terms::key::Key;
use rustc_hash::FxHashMap;

use super::{Branches, Origin};
use crate::model::Role;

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
pub(super) struct SideExit {
    pub mark: u32,
    pub node: usize,
}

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
    pub(crate) sources: Vec<Vec<Var>>,
    /// For each block, the variables that its guard reads, if it is in the program.
    pub tested: Vec<Option<Vec<Var>>>,
    /// The lengths and terminators that were found for each loop.
    pub norms: Vec<(usize, Var)>,
    /// Where each variable is given a new value, and from which others.
    pub stores: Vec<Note<Vec<Var>>>,
    /// Where each length that a statement sets comes from.
    pub(super) origins: FxHashMap<(Point, Var), Origin>,
    /// The dead ends of crashes and probes.
    pub side_exits: Vec<usize>,
    pub may_crash: bool,
    /// The node that each probe reaches if it fails.
    pub(super) probes: Vec<SideExit>,
    /// For each loop, the lengths that are needed where an iteration starts.
    pub lengths: Vec<(usize, Point, Var)>,
    pub(crate) assumes: Vec<Note<Assumption>>,
    pub losses: Vec<Note<Loss>>,
    /// For each loop, the limits on effort that cut the search for its norms short.
    pub limits: Vec<Limits>,
    pub(super) branches: Branches,
}

impl Legend {
    pub fn key(&self, var: Var) -> Option<&Key> {
        self.roles.get(var.index())?.key()
    }
}
