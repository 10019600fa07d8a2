//! Integer programs: a graph whose edges carry commands over unbounded integers. This is the crate's input, with the
//! meaning of its operations and the rewrites that need no invariants.

mod exits;
mod hoist;
mod liveness;
mod narrow;
mod operations;
mod trim;

pub(crate) use hoist::hoist_invariant_operations;
pub(crate) use liveness::Layout;
use loopbound_numeric::{Bound, Linear, Var};
pub(crate) use narrow::Stay;
pub use operations::HUGE;
pub(crate) use trim::trimmed;

/// An index into `Program::loops`.
pub type LoopIndex = usize;

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The values that each variable can hold, indexed by `Var`.
    pub ranges: Vec<Range>,
    /// Execution starts at node 0, which no edge enters, and stops at a node that no edge leaves.
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub loops: Vec<Loop>,
    /// The variables that a bound for the whole program may name, sorted.
    pub inputs: Vec<Var>,
    /// The node of a normal return.
    pub exit: Option<usize>,
    /// The variables whose values at `exit` are of interest.
    pub outputs: Vec<Var>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Range {
    pub least: Option<i128>,
    pub greatest: Option<i128>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    /// The innermost loop around the node.
    pub within: Option<LoopIndex>,
    /// The loop that is entered here. If a loop has such nodes, every entry passes one.
    pub enters: Option<LoopIndex>,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub commands: Vec<Command>,
}

#[derive(Clone, Debug, Default)]
pub struct Loop {
    pub parent: Option<LoopIndex>,
    /// The variables that a bound from one entry may name, sorted.
    pub nameable: Vec<Var>,
    /// The loop stands for work done elsewhere: only its total is wanted.
    pub is_synthetic: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Command {
    Assume(Atom),
    Imply(Implication),
    /// Simultaneous.
    Assign(Vec<(Var, Linear)>),
    Define(Var, Operation),
    Havoc(Var, Source),
    /// One iteration of the loop starts.
    Tick(LoopIndex),
    Charge(Charge),
    /// One side of a branch whose condition is not modelled. Nothing shows that the path can be taken.
    Doubt {
        branch: u32,
        side: bool,
    },
    /// The path passes this place, which witnesses report.
    Mark(u32),
    /// The variables are of interest here.
    Keep(Vec<Var>),
}

/// Where an arbitrary value comes from. Later kinds allow fewer conclusions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Source {
    /// Every value in range can occur.
    Choice,
    /// Data that the program was given, so any value is plausible.
    Data,
    /// A value that is merely not known.
    Unknown,
}

/// Work of a known size that is done outside the program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Charge {
    pub id: usize,
    pub cost: Bound,
    /// Each must be at least 0 for the cost to hold.
    pub requires: Vec<Bound>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    Nonnegative(Linear),
    Zero(Linear),
    /// The form is at least this far from 0.
    Apart(Linear, i128),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Implication {
    pub given: Vec<Atom>,
    pub then: Atom,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Operation {
    pub operator: Operator,
    pub left: Linear,
    /// 0 for a unary operator.
    pub right: Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Product,
    /// Rounds towards 0.
    Quotient,
    /// Rounds down; the divisor is positive.
    Floor,
    /// Has the sign of the dividend.
    Remainder,
    /// 2 to the power of the operand.
    Power,
    And,
    Or,
    Xor,
    /// The operand modulo the size of `least..=greatest`, within it. The flags say on which sides it may lie outside.
    Wrap {
        least: i128,
        greatest: i128,
        from_below: bool,
        from_above: bool,
    },
}

impl Range {
    pub fn between(least: i128, greatest: i128) -> Range {
        Range { least: Some(least), greatest: Some(greatest) }
    }
}

impl Atom {
    pub fn form(&self) -> &Linear {
        let (Atom::Nonnegative(form) | Atom::Zero(form) | Atom::Apart(form, _)) = self;
        form
    }

    pub fn map(&self, change: impl FnOnce(&Linear) -> Linear) -> Atom {
        match self {
            Atom::Nonnegative(form) => Atom::Nonnegative(change(form)),
            Atom::Zero(form) => Atom::Zero(change(form)),
            Atom::Apart(form, gap) => Atom::Apart(change(form), *gap),
        }
    }

    pub fn negated(&self) -> Atom {
        match self {
            Atom::Nonnegative(form) => Atom::Nonnegative(form.complement()),
            Atom::Zero(form) => Atom::Apart(form.clone(), 1),
            Atom::Apart(form, _) => Atom::Zero(form.clone()),
        }
    }

    pub fn holds_at(&self, value: i128) -> bool {
        match self {
            Atom::Nonnegative(_) => value >= 0,
            Atom::Zero(_) => value == 0,
            Atom::Apart(_, gap) => value.abs() >= *gap,
        }
    }
}

impl Implication {
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.given.iter().chain([&self.then])
    }

    pub fn map(&self, change: impl Fn(&Linear) -> Linear) -> Implication {
        Implication { given: self.given.iter().map(|atom| atom.map(&change)).collect(), then: self.then.map(&change) }
    }
}

impl Operation {
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.left.vars().chain(self.right.vars())
    }

    pub fn map(&self, change: impl Fn(&Linear) -> Linear) -> Operation {
        Operation { operator: self.operator, left: change(&self.left), right: change(&self.right) }
    }
}

impl Charge {
    pub fn vars(&self) -> Vec<Var> {
        self.requires.iter().chain([&self.cost]).flat_map(Bound::vars).collect()
    }

    pub fn map(&self, change: impl Fn(&Linear) -> Linear) -> Charge {
        let mapped = |bound: &Bound| {
            if bound.vars().into_iter().all(|var| change(&var.into()).as_var() == Some(var)) {
                return bound.clone();
            }
            let result = bound.map_linear(&mut |form| Some((&change(form)).into()), &Default::default());
            result.unwrap_or_else(|| (&Linear::overflow()).into())
        };
        Charge { id: self.id, cost: mapped(&self.cost), requires: self.requires.iter().map(mapped).collect() }
    }
}

impl Command {
    pub fn reads(&self) -> Vec<Var> {
        match self {
            Command::Assume(atom) => atom.form().vars().collect(),
            Command::Imply(implication) => implication.atoms().flat_map(|atom| atom.form().vars()).collect(),
            Command::Assign(all) => all.iter().flat_map(|(_, value)| value.vars()).collect(),
            Command::Define(_, operation) => operation.vars().collect(),
            Command::Charge(charge) => charge.vars(),
            Command::Keep(vars) => vars.clone(),
            Command::Havoc(..) | Command::Tick(_) | Command::Doubt { .. } | Command::Mark(_) => Vec::new(),
        }
    }

    pub fn writes(&self) -> Vec<Var> {
        match self {
            Command::Assign(all) => all.iter().map(|&(var, _)| var).collect(),
            Command::Define(var, _) | Command::Havoc(var, _) => vec![*var],
            _ => Vec::new(),
        }
    }
}

impl Program {
    pub fn fresh_var(&mut self, range: Range) -> Var {
        self.ranges.push(range);
        Var(self.ranges.len() as u32 - 1)
    }

    /// No test or value is left out, which is where the dearer methods pay.
    pub fn is_fully_known(&self) -> bool {
        let is_gap = |command: &Command| {
            matches!(command, Command::Doubt { .. } | Command::Havoc(_, Source::Data | Source::Unknown))
        };
        !self.edges.iter().flat_map(|edge| &edge.commands).any(is_gap)
    }

    /// The loop and those around it, innermost first.
    pub fn nest(&self, index: LoopIndex) -> impl Iterator<Item = LoopIndex> + '_ {
        std::iter::successors(Some(index), |&inner| self.loops[inner].parent)
    }

    /// Whether `inner` is `outer` or is nested in it.
    pub fn is_inside(&self, inner: Option<LoopIndex>, outer: LoopIndex) -> bool {
        inner.is_some_and(|inner| self.nest(inner).any(|index| index == outer))
    }
}
