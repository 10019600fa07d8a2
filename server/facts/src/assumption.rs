//! What a bound takes for granted, because the analysis cannot see it.

use std::sync::Arc;

use loopbound_ir::Name;
use loopbound_terms::AccessPath;
use loopbound_terms::key::{Key, Link, Tour};
use loopbound_terms::spelling::Speller;
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Assumption {
    /// Every walk from the pointer along these links reaches `to`, or else null.
    Acyclic {
        from: AccessPath,
        via: Vec<Link>,
        to: Option<AccessPath>,
        is_tree: bool,
    },
    /// In every node, following `forward` and then `back` leads to the node again.
    BackLink {
        back: Name,
        forward: Name,
    },
    /// The nodes form finite trees, in each of which the link up leads to a node's parent, or to null at the root.
    ParentLinks(Arc<Tour>),
    IsRoot {
        node: AccessPath,
        up: Link,
    },
    /// No node has more elements in this array, its last member, than are declared.
    NoFurtherLinks {
        array: Name,
    },
    /// Whichever node holds this pointer, it leads to a list of its own that ends in null.
    SeparateLists {
        each: AccessPath,
    },
    Terminated {
        array: AccessPath,
    },
    /// The store misses the cell.
    Apart {
        store: AccessPath,
        cell: Cell,
    },
    /// The stores that the callee is seen to make miss the cell.
    CalleeApart {
        callee: AccessPath,
        cell: Cell,
    },
    DisjointNodes {
        first: AccessPath,
        second: AccessPath,
    },
    /// The elements of the array are nodes of no other structure.
    PrivatePool {
        array: AccessPath,
    },
    /// Code out of sight that the call runs does not write the cell.
    LeavesAlone {
        callee: AccessPath,
        cell: Cell,
    },
    ChangesNoLink {
        callee: AccessPath,
    },
    /// The callee, which has no body in sight, returns and costs nothing.
    CostsNothing {
        callee: AccessPath,
    },
    /// So do all the targets without a body that a function pointer may have.
    OtherTargetsCostNothing,
    /// The call through this pointer runs none of its targets that never return and have no cost.
    NoFatalTarget {
        pointer: Name,
    },
    /// What replaces this definition, which is weak or has a rival, returns, and costs no more than it.
    ReplacementCostsNoMore {
        function: Name,
    },
    /// A `loopbound: cost` comment, with its text.
    DeclaredCost {
        callee: AccessPath,
        cost: Name,
    },
    /// A `loopbound: assume` comment, with its text.
    Stated {
        condition: Name,
    },
}

/// What a store or a call is taken to miss.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Place(AccessPath),
    /// The zero that ends a scan, wherever it lies.
    Terminator,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum AssumptionKind {
    Acyclic,
    Terminated,
    NoAlias,
    Callee,
    User,
}

impl AssumptionKind {
    pub const ALL: [AssumptionKind; 5] = [Self::Acyclic, Self::Terminated, Self::NoAlias, Self::Callee, Self::User];
}

impl Assumption {
    /// That the key is finite, if it measures a structure or a string.
    pub fn finiteness(speller: &Speller<'_>, key: &Key) -> Option<Assumption> {
        match key {
            Key::Length(chain) if let Some(tour) = &chain.tour => Some(Assumption::ParentLinks(tour.clone())),
            Key::Length(chain) => Some(Assumption::Acyclic {
                from: speller.path(&chain.of),
                via: speller.links(chain),
                to: chain.to.as_ref().map(|end| speller.path(end)),
                is_tree: chain.is_size,
            }),
            Key::Strlen(array, _) => Some(Assumption::Terminated { array: speller.path(array) }),
            _ => None,
        }
    }

    /// Whether it says no more than that a measure is finite.
    pub fn is_finiteness(&self) -> bool {
        matches!(self, Assumption::Acyclic { .. } | Assumption::Terminated { .. })
    }

    /// Whether it takes something to outlast a store or a call.
    pub fn takes_to_last(&self) -> bool {
        matches!(self.kind(), AssumptionKind::Callee | AssumptionKind::NoAlias)
    }

    pub fn kind(&self) -> AssumptionKind {
        use Assumption::*;
        match self {
            Acyclic { .. }
            | BackLink { .. }
            | ParentLinks(_)
            | IsRoot { .. }
            | NoFurtherLinks { .. }
            | SeparateLists { .. } => AssumptionKind::Acyclic,
            Terminated { .. } => AssumptionKind::Terminated,
            Apart { .. } | CalleeApart { .. } | DisjointNodes { .. } | PrivatePool { .. } => AssumptionKind::NoAlias,
            LeavesAlone { .. }
            | ChangesNoLink { .. }
            | CostsNothing { .. }
            | OtherTargetsCostNothing
            | NoFatalTarget { .. }
            | ReplacementCostsNoMore { .. } => AssumptionKind::Callee,
            DeclaredCost { .. } | Stated { .. } => AssumptionKind::User,
        }
    }
}

/// Each assumption once, in the order given.
pub fn distinct(assumptions: impl IntoIterator<Item = Assumption>) -> Vec<Assumption> {
    let mut seen = FxHashSet::default();
    assumptions.into_iter().filter(|assumption| seen.insert(assumption.clone())).collect()
}

/// How many of the assumptions are of each kind.
pub fn counts_by_kind(assumptions: &[Assumption]) -> [usize; AssumptionKind::ALL.len()] {
    AssumptionKind::ALL.map(|kind| assumptions.iter().filter(|assumption| assumption.kind() == kind).count())
}

/// The kinds of assumption that a caller can visibly break.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Premises {
    pub no_alias: bool,
    pub harmless_callees: bool,
    /// Something is assumed of linked structures that the lengths in a cost do not say.
    pub sound_links: bool,
}

impl Premises {
    pub const ALL: Premises = Premises { no_alias: true, harmless_callees: true, sound_links: true };

    pub fn of(assumptions: &[Assumption]) -> Premises {
        let has = |kind: AssumptionKind| {
            assumptions.iter().any(|assumption| assumption.kind() == kind && !assumption.is_finiteness())
        };
        Premises {
            no_alias: has(AssumptionKind::NoAlias),
            harmless_callees: has(AssumptionKind::Callee),
            sound_links: has(AssumptionKind::Acyclic),
        }
    }

    pub fn and(self, other: Premises) -> Premises {
        Premises {
            no_alias: self.no_alias || other.no_alias,
            harmless_callees: self.harmless_callees || other.harmless_callees,
            sound_links: self.sound_links || other.sound_links,
        }
    }
}
