//! What can be wrong with a program, with the run that shows it. Whether to warn of it is for the judge.

use loopbound_ir::{Name, SiteId};

use crate::{Claim, Class, NamedBound};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    EndlessLoop(Cycle),
    /// The loop goes round a cycle of links that the code has made, or makes its list grow.
    EndlessWalk(Run),
    /// The counter's step comes from data, and may be 0.
    ZeroStep {
        counter: Option<Name>,
        run: Run,
    },
    /// Data chooses a path round the loop that changes nothing which the tests read.
    Stall(Run),
    /// A search starts again at what it has found.
    RepeatedSearch(Run),
    /// The unsigned `limit - 1` of an exit wraps around at 0.
    WrappingLimit {
        limit: Name,
        run: Run,
    },
    /// The counter is only multiplied, and may start at 0.
    OnlyMultiplied {
        counter: Option<Name>,
        run: Run,
    },
    /// The call's own arguments send the callee into an endless loop.
    EndlessCall {
        callee: Name,
        run: Run,
    },
    EndlessRecursion(Run),
    /// A call in a loop scans what the loop walks or builds. `total` is missing where it has no name.
    Rescan {
        callee: Name,
        total: Option<Box<Claim>>,
        class: Class,
    },
    /// `within` is the callee in which it happens, if not in the function itself.
    NullDereference {
        within: Option<Name>,
        run: Run,
    },
    LostPointer {
        within: Option<Name>,
        run: Run,
    },
    /// Memory that is allocated at the site is neither freed nor handed on.
    Abandoned(Run),
    FailingAssertion,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Run {
    /// Values that lead to it.
    pub example: Vec<Sample>,
    /// The tests along one round of the loop.
    pub path: Vec<Branch>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    pub name: Name,
    pub value: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    pub site: SiteId,
    pub holds: bool,
}

/// A set of states that a loop never leaves, and a run into it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub conditions: Vec<Condition>,
    pub pattern: Pattern,
    pub run: Run,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    Null(Name),
    NotNull(Name),
    Zero(NamedBound),
    Nonnegative(NamedBound),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// The counter cannot exceed this value, and wraps around before it meets its limit.
    Wraps { counter: Option<Name>, greatest: i128 },
    /// After this many iterations the state is the same again.
    Repeats(usize),
    /// The state moves away from every exit.
    Diverges,
    /// No exit test can succeed.
    NoExit,
}

/// What a function's author naturally expects of its arguments, such as a positive step. Each condition is at least 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contract {
    pub conditions: Vec<NamedBound>,
}

impl Flaw {
    pub fn run(&self) -> Option<&Run> {
        use Flaw::*;
        match self {
            EndlessLoop(Cycle { run, .. })
            | EndlessWalk(run)
            | ZeroStep { run, .. }
            | Stall(run)
            | RepeatedSearch(run)
            | WrappingLimit { run, .. }
            | OnlyMultiplied { run, .. }
            | EndlessCall { run, .. }
            | EndlessRecursion(run)
            | NullDereference { run, .. }
            | LostPointer { run, .. }
            | Abandoned(run) => Some(run),
            Rescan { .. } | FailingAssertion => None,
        }
    }
}
