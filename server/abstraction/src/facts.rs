//! What the analysis of one function tells its user. Sites stand for positions.

use loopbound_ir::{Name, SiteId};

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
pub struct FunctionFacts {
    pub verdict: Verdict,
    pub cost: Option<Claim>,
    /// Why there is no cost.
    pub reason: Option<String>,
    /// Where the cost comes from.
    pub parts: Vec<CostPart>,
    /// Indexed by `LoopId`.
    pub loops: Vec<LoopFacts>,
    pub assertions: Vec<(SiteId, AssertionVerdict)>,
    pub findings: Vec<Finding>,
    /// The integer abstraction of all its loops.
    pub listing: Option<Listing>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopFacts {
    pub verdict: Verdict,
    pub each: Option<Claim>,
    pub total: Option<Claim>,
    /// Whether `total` is better news than `each` times the entries of the loop.
    pub is_amortized: bool,
    /// Why a bound is missing.
    pub reason: Option<String>,
    /// What would help the analysis.
    pub advice: Option<String>,
    /// The shape invariant, where the loop walks the heap.
    pub shape: Option<String>,
    /// What its exits test, for a loop without a bound.
    pub listing: Option<Listing>,
}

/// An integer abstraction as C. It can do all that the source does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    pub code: String,
    /// What its words mean, with code in backticks. Empty if they are all the source's own.
    pub legend: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CostPart {
    pub site: SiteId,
    /// `None` for a loop.
    pub callee: Option<Name>,
    pub cost: Option<Claim>,
}

/// A bound with all that it rests on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    /// As a person would write it, without the preconditions. Read as 0 where it is negative, it is a bound.
    pub text: String,
    /// With its clamps.
    pub exact_text: String,
    pub class: Class,
    pub formula: Formula,
    pub requires: Vec<Precondition>,
    pub assumes: Vec<Assumption>,
    /// For a loop: the ranking functions and how they change, a short sentence each, with code in backticks.
    pub derivation: Vec<String>,
    /// For a loop: the program that the proof used. No run of it exceeds the bound.
    pub listing: Option<Listing>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Precondition {
    /// Such as `n ≥ 0`.
    pub text: String,
    pub nonnegative: Formula,
}

pub use loopbound_numeric::Class;

/// An exact expression over C values.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Formula {
    Int(i128),
    /// A C access path of integer type, or the difference of two pointers.
    Value(String),
    Op(Operator, Vec<Formula>),
    Strlen {
        of: String,
        field: Option<String>,
    },
    Len {
        of: String,
        via: Vec<String>,
        to: Option<String>,
        until: Option<(String, i128)>,
    },
    Size {
        of: String,
        via: Vec<String>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operator {
    Add,
    Mul,
    Max,
    Min,
    Sub,
    DivFloor,
    DivCeil,
    Pow,
    Log,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Assumption {
    pub kind: AssumptionKind,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum AssumptionKind {
    Acyclic,
    Terminated,
    NoAlias,
    Callee,
    User,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssertionVerdict {
    Proved,
    Fails,
    Unknown,
}

/// Something that deserves a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub kind: FindingKind,
    pub site: SiteId,
    pub message: String,
    pub related: Vec<(SiteId, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FindingKind {
    NonterminatingLoop,
    InfiniteRecursion,
    UnboundedLoop,
    HiddenQuadratic,
    NullDereference,
    MemoryLeak,
    AssertionFails,
}

impl FunctionFacts {
    /// No answer for a function with `loop_count` loops.
    pub fn unknown(loop_count: usize, reason: &str) -> Self {
        FunctionFacts {
            verdict: Verdict::Unknown,
            cost: None,
            reason: Some(reason.to_owned()),
            parts: Vec::new(),
            loops: vec![LoopFacts::unknown(reason); loop_count],
            assertions: Vec::new(),
            findings: Vec::new(),
            listing: None,
        }
    }
}

impl LoopFacts {
    pub fn unknown(reason: &str) -> Self {
        LoopFacts {
            verdict: Verdict::Unknown,
            each: None,
            total: None,
            is_amortized: false,
            reason: Some(reason.to_owned()),
            advice: None,
            shape: None,
            listing: None,
        }
    }
}
