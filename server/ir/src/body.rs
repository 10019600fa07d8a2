//! One function as a control-flow graph.

use std::collections::BTreeMap;
use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};

use crate::{Expr, Linkage, Name, Place, Record, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LoopId(pub u32);

/// A piece of the function's text. Its range is kept beside the body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SiteId(pub u32);

pub type BlockId = NodeIndex;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body {
    pub name: Name,
    /// The site of the function's name.
    pub site: SiteId,
    pub linkage: Linkage,
    /// The translation unit, which decides whose `static` objects can be named here.
    pub unit: Name,
    /// The first `parameter_count` locals are the parameters.
    pub locals: Vec<Local>,
    pub parameter_count: usize,
    /// The temporary that every `return` with a value assigns.
    pub result: Option<LocalId>,
    pub graph: Graph,
    /// No edge leads here.
    pub entry: BlockId,
    /// Every return leads here. Any other block without a successor ends the program or jumps out of it.
    pub exit: BlockId,
    /// In the order of the expanded text, indexed by `LoopId`.
    pub loops: Vec<Loop>,
    /// The site of every `assert`, in the order of the text, whether or not its failure can be reached.
    pub assertions: Vec<SiteId>,
    /// The records that the body reads or writes a part of, and those that they hold by value.
    pub records: BTreeMap<Name, Arc<Record>>,
    /// Objects at file scope that the function's own parameters hide, or that are declared only inside it.
    pub hidden_globals: Vec<Name>,
    /// Names of the macros and enumerators that constants in loop conditions were written as.
    pub constant_names: Vec<(LoopId, i128, Name)>,
    pub pointer_bytes: u8,
    /// Whether signed overflow wraps (`-fwrapv`).
    pub wraps_signed: bool,
    /// Why the graph may lack behaviour of the text: a syntax error, `setjmp`, a macro that is not defined.
    /// Such a body gets no bound and no warning.
    pub defect: Option<Name>,
    /// The defect that a call such as `setjmp` is. If there is no other, the graph lacks edges but no statement.
    pub returns_twice: Option<Name>,
    /// The defect is that the text is no C, as far as its declarations are in sight.
    pub is_malformed: bool,
    /// A header before it is missing, so an undeclared name may be a macro.
    pub lacks_header: bool,
    /// A name that may be a macro in the real build, and would then select other text for the function.
    pub guess: Option<Name>,
    /// The real build may have another definition in its place.
    pub has_rival: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Graph(pub DiGraph<Block, Option<Guard>>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    /// `None` for a temporary.
    pub name: Option<Name>,
    pub ty: Type,
    pub is_volatile: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block {
    pub statements: Vec<Statement>,
}

/// The edge is taken when `condition` is non-zero (`holds`) or zero. A block has one edge, a pair with opposite
/// guards, or several unguarded edges (a computed `goto`).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guard {
    pub condition: Arc<Expr>,
    pub holds: bool,
    pub site: SiteId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub kind: StatementKind,
    pub site: SiteId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// The value has the place's type, which may be a record.
    Assign(Arc<Place>, Arc<Expr>),
    /// The local begins its life with an indeterminate value.
    Declare(LocalId),
    /// An aggregate is filled with zeros, before the assignments of its initialiser.
    Zero(Arc<Place>),
    Call(Call),
    /// One iteration of the loop starts, or a `goto` jumps back to its label.
    Iterate(LoopId),
    /// The condition of the `assert` at this site was false. The block has no successor.
    AssertionFailed,
    /// The condition of a `loopbound: assume` comment was false. The block has no successor.
    AssumptionFailed {
        text: Name,
    },
    /// Inline assembly or the like: it may write any memory whose address is known outside the function.
    /// Its named outputs are assigned separately.
    Clobber {
        what: Name,
        /// Its text may name a variable or a function of the program.
        names_symbol: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// A temporary.
    pub result: Option<LocalId>,
    /// `ExprKind::Function` for a direct call.
    pub callee: Arc<Expr>,
    pub origin: Origin,
    /// Converted to the prototype's types, or promoted where there is none.
    pub arguments: Vec<Arc<Expr>>,
    /// The positions of the arguments that point to `const`, by the prototype or else by their own type.
    pub read_only: Vec<usize>,
    /// From a `loopbound: cost` comment on the prototype: its text, and its value for these arguments.
    pub declared_cost: Option<(Name, Arc<Expr>)>,
}

/// What the declarations in sight tell of the function that a call names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It is `static`, or its prototype is not that of the library's function of this name.
    Program,
    /// It is not declared, and is spelled like a macro or given something to assign to.
    MaybeMacro,
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopKind {
    For,
    While,
    Do,
    Goto,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    pub kind: LoopKind,
    /// The header (`for (...)`, `while (...)`, `do`) or the label.
    pub site: SiteId,
    pub parent: Option<LoopId>,
    /// An empty block outside the loop, after a `for`'s first clause, through which every entry passes.
    /// `None` where a jump enters the loop elsewhere.
    pub entry: Option<BlockId>,
    /// The blocks of the condition, body and step, nested loops included; sorted. Empty only if none is reachable.
    pub blocks: Vec<BlockId>,
    /// The named locals that are in scope, and not hidden, at `entry`.
    pub visible: Vec<LocalId>,
    /// Objects with static storage that a local hides at `entry`, or that are declared only inside the loop.
    pub hidden_globals: Vec<Name>,
    /// As [`Body::guess`], for the loop's own text.
    pub guess: Option<Name>,
}

impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        let edge = |edge: &petgraph::graph::Edge<Option<Guard>>| (edge.source(), edge.target(), edge.weight.clone());
        self.0.node_weights().eq(other.0.node_weights())
            && self.0.raw_edges().iter().map(edge).eq(other.0.raw_edges().iter().map(edge))
    }
}

impl Eq for Graph {}
