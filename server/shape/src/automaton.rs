//! The counter automaton: a state for each shape at each cut point, and a transition for each path between two.

use loopbound_bounds::Command;
use loopbound_ir::SiteId;
use loopbound_numeric::{Linear, Var};

use crate::heap::Heap;
use crate::layout::Point;

/// The branch of a doubt that comes from no guard.
pub(crate) const NO_BRANCH: u32 = u32::MAX;

/// State 0 is the function's start.
pub(crate) struct Automaton {
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
}

pub(crate) struct State {
    pub point: Point,
    pub heap: Heap,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum End {
    State(usize),
    /// The function returns, the program ends, or its behaviour is undefined.
    Stop,
    Fault(Fault),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault {
    Assertion(SiteId),
    NullDereference(Point),
    /// The statement loses the last pointer to memory. The run goes on by another transition.
    Leak(Point),
    /// No variable that is still used leads to memory that was allocated here.
    Abandoned(SiteId),
}

pub(crate) struct Transition {
    pub source: usize,
    pub end: End,
    pub steps: Vec<Step>,
    pub trace: Vec<usize>,
    /// The heap at the end, in the path's variables.
    pub heap: Heap,
    /// What the target's integers, and the values of its nodes, are given.
    pub integers: Vec<(Var, Linear)>,
    pub values: Vec<(Var, Linear)>,
}

impl Transition {
    pub fn is_doubtful(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Command(Command::Doubt { .. })))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Command(Command),
    /// A counter turns out to be this sum of new variables.
    Refine(Var, Linear),
    /// The same for a length that only norms use.
    RefineSpine(Var, Linear),
    /// A symbol is this sum of counters.
    Measure(Var, Linear),
    Contents(Change),
}

/// A change to runs, which are given by the names of their contents. `children` are by link.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    TakeFirst {
        whole: usize,
        value: Linear,
        children: Vec<Option<usize>>,
        hole: Option<usize>,
    },
    TakeLast {
        whole: usize,
        value: Linear,
        rest: Option<usize>,
    },
    Join {
        whole: usize,
        above: Option<Above>,
        value: Linear,
        children: Vec<Option<usize>>,
        hole: Option<usize>,
    },
    /// Any node's value may have changed.
    Forget,
}

/// The run that leads to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Above {
    pub run: usize,
    /// The link by which its last node does so.
    pub exit: usize,
}
