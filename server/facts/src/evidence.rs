//! What the passes find out about one function. None of it is a verdict yet.

use loopbound_effort::Limits;
use loopbound_ir::{BlockId, SiteId};
use loopbound_terms::AccessPath;

use crate::{Assumption, Claim, Contract, Cost, Cycle, Effects, Flaw, Listing, Picture, Reason, Run, Termination};

#[derive(Debug, Default)]
pub struct Evidence {
    /// Indexed by `LoopId`. `None` for a loop that was not looked at.
    pub loops: Vec<Option<LoopEvidence>>,
    /// Sorted by position.
    pub calls: Vec<CallEvidence>,
    pub has_every_call: bool,
    /// The iterations of all loops, where that is less than the sum of their totals.
    pub joint_total: Option<Cost>,
    /// The calls whose loops are among those, by their positions.
    pub calls_in_joint_total: Vec<usize>,
    pub assertions: Vec<AssertionEvidence>,
    /// The flaws that belong to no loop, call or assertion above.
    pub faults: Vec<Fault>,
    pub listing: Option<WholeListing>,
    /// The limits on effort that kept a pass from looking at the function at all.
    pub limits: Limits,
}

#[derive(Clone, Debug, Default)]
pub struct LoopEvidence {
    /// Iterations from one entry of the loop.
    pub each: Option<Claim>,
    /// Iterations in one call of the function.
    pub total: Option<Claim>,
    /// The total in a form that can be added up. It may speak of what the source cannot name.
    pub cost: Option<Cost>,
    /// The total is better news than `each` times the entries of the loop.
    pub is_amortized: bool,
    /// It ends, with no precondition.
    pub ends: bool,
    pub waits_for: Option<Outside>,
    pub stuck: Option<Stuck>,
    /// A precondition on the inputs would rule out the run that is stuck.
    pub is_stuck_by_inputs: bool,
    /// Conditions on the function's inputs under which the loop is reached and never left.
    pub hang: Option<Effects>,
    /// What stood in the way of a missing bound.
    pub obstacle: Option<Reason>,
    /// The limits on effort that cut some work on it short.
    pub limits: Limits,
    pub outlook: Outlook,
    pub shape: Vec<Picture>,
    /// What its exits test, if it has no bound.
    pub listing: Option<Listing>,
}

/// A sign that the world outside the program decides when a loop ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outside {
    /// An exit depends on input, or on a `volatile` or atomic object.
    Input,
    /// It has no exit, and does something that can be observed.
    MainLoop,
    /// The same, written with a flag that nothing sets.
    UnsetFlag,
    /// It blocks in a call, and an exit reads memory that others can reach.
    OtherThread,
}

/// A way round a loop that gets no closer to an exit.
#[derive(Clone, Debug)]
pub enum Stuck {
    /// A run takes it for ever, and keeps the contract.
    Proved(Flaw),
    /// The loop is written without an exit.
    ByDesign(Flaw),
    /// A concrete cause is in sight, but no run is proved to keep the contract and take it for ever.
    Suspected(Flaw),
    /// The run needs a state of lasting data that the program may well rule out.
    InOddState(Cycle),
    /// The run needs arguments that break the contract.
    OutsideContract(Contract),
}

/// Whether a dearer pass could still settle a loop. These are guesses: a wrong one costs an answer or some time.
#[derive(Clone, Debug, Default)]
pub struct Outlook {
    /// The blocks in which a value that an exit depends on is given up.
    pub lossy_blocks: Vec<BlockId>,
    /// The guards inside the loop would tell nothing new.
    pub are_guards_useless: bool,
}

#[derive(Clone, Debug)]
pub struct CallEvidence {
    /// The number of its statement in the function.
    pub position: usize,
    pub block: BlockId,
    pub site: SiteId,
    pub callee: AccessPath,
    /// The cost of all its executions in one call of the function.
    pub total: Option<Cost>,
    /// The limits on effort that cut the search for that short.
    pub limits: Limits,
    /// With these arguments.
    pub termination: Termination,
    /// The callee has a cost, in its own terms.
    pub has_cost: bool,
    /// The callee has no body, model or declared cost.
    pub is_unknown: bool,
    /// Its arguments visibly break what the callee's termination rests on.
    pub breaks_premises: bool,
    /// Its cost is the length of a string or list that the loops around it walk or change.
    pub rescans: bool,
    /// The assumptions under which it costs nothing here, although its callee has a cost.
    pub vacuous_under: Vec<Assumption>,
    /// A run on which it never returns, whatever the caller's inputs are, though the callee ends for other arguments.
    pub stuck: Option<Run>,
    /// Conditions on the function's inputs under which it never returns.
    pub hang: Option<Effects>,
}

#[derive(Clone, Copy, Debug)]
pub struct AssertionEvidence {
    pub site: SiteId,
    pub failure: Failure,
}

/// What is known of the runs that make an assertion fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// There is none, under no assumption that a verdict would have to list.
    Impossible,
    /// There is one that needs nothing of the inputs.
    Shown,
    Open,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub site: SiteId,
    pub flaw: Flaw,
}

/// The integer abstraction of all loops.
#[derive(Debug)]
pub struct WholeListing {
    pub listing: Listing,
    pub bound_count: usize,
}

/// What a pass returns that builds on the evidence so far, and has found something better.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a pass returns only a few, and they are taken apart at once")]
pub enum Addition {
    /// With the loop's index.
    Loop(usize, LoopAddition),
    /// With `proves_end`, the total does not rest on what was known of the call's termination.
    CallTotal {
        position: usize,
        total: Cost,
        proves_end: bool,
    },
    CallLimits {
        position: usize,
        limits: Limits,
    },
    JointTotal {
        total: Cost,
        calls: Vec<usize>,
    },
    Assertion(AssertionEvidence),
    Fault(Fault),
    Listing(WholeListing),
}

#[derive(Debug)]
pub enum LoopAddition {
    Each(Claim),
    Total {
        cost: Cost,
        claim: Option<Claim>,
        is_amortized: bool,
    },
    Ends,
    Stuck(Stuck),
    Obstacle(Reason),
    Limits(Limits),
    Pictures(Vec<Picture>),
    /// Its bounds rest on this assumption, under which it never runs.
    Vacuous(Assumption),
}

impl Evidence {
    /// The loops that were looked at, with their indices.
    pub fn known_loops(&self) -> impl Iterator<Item = (usize, &LoopEvidence)> {
        self.loops.iter().enumerate().filter_map(|(index, found)| Some((index, found.as_ref()?)))
    }

    pub fn has_open_assertion(&self) -> bool {
        self.assertions.iter().any(|assertion| assertion.failure == Failure::Open)
    }
}

impl LoopEvidence {
    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.each.iter().chain(&self.total)
    }

    pub fn has_bound(&self) -> bool {
        self.claims().next().is_some()
    }

    pub fn has_unconditional_bound(&self) -> bool {
        self.claims().any(|claim| !claim.is_conditional())
    }

    /// Whether the total may be the bound that the loop's hint gives.
    pub fn shows_total(&self) -> bool {
        self.each.is_none() || self.is_amortized
    }
}

impl CallEvidence {
    /// Whether the callee has a cost that holds for these arguments, be it in terms that have no name here.
    pub fn is_bounded(&self) -> bool {
        self.termination == Termination::Always && self.has_cost
    }

    /// The same, where its preconditions hold.
    pub fn may_be_bounded(&self) -> bool {
        self.is_bounded() || self.termination == Termination::UnderPrecondition
    }
}
