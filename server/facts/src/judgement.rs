//! What the user is told of one function. Only the judge makes these.

use loopbound_ir::{Name, SiteId};

use crate::{Claim, Flaw, Listing, Picture, Reason};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    Bounded,
    Conditional,
    Terminates,
    External,
    Nonterminating,
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Judgement {
    pub verdict: Verdict,
    pub cost: Option<Claim>,
    /// Why there is no cost.
    pub reason: Option<Reason>,
    /// Where the cost comes from.
    pub parts: Vec<CostPart>,
    /// Indexed by `LoopId`.
    pub loops: Vec<LoopJudgement>,
    pub assertions: Vec<(SiteId, AssertionVerdict)>,
    pub warnings: Vec<Warning>,
    /// The integer abstraction of all its loops.
    pub listing: Option<Listing>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopJudgement {
    pub verdict: Verdict,
    pub each: Option<Claim>,
    pub total: Option<Claim>,
    /// Whether `total` is better news than `each` times the entries of the loop.
    pub is_amortized: bool,
    /// Why a bound is missing.
    pub reason: Option<Reason>,
    /// The shape invariant, where the loop walks the heap.
    pub shape: Vec<Picture>,
    /// What its exits test, for a loop without a bound.
    pub listing: Option<Listing>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CostPart {
    pub site: SiteId,
    /// `None` for a loop.
    pub callee: Option<Name>,
    pub cost: Option<Claim>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssertionVerdict {
    Proved,
    Fails,
    Unknown,
}

/// A flaw that deserves a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub kind: WarningKind,
    pub site: SiteId,
    pub flaw: Flaw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WarningKind {
    NonterminatingLoop,
    InfiniteRecursion,
    UnboundedLoop,
    HiddenQuadratic,
    NullDereference,
    MemoryLeak,
    AssertionFails,
}
