//! The shape invariant of a loop, as far as a reader needs it.

use loopbound_bounds::Range;
use loopbound_ir::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Picture {
    /// What a walk along the links passes.
    List {
        stops: Vec<Stop>,
        is_doubly_linked: bool,
    },
    Tree {
        root: Name,
        links: Vec<Name>,
    },
    /// How a field changes from each node to the next. The step has one sign.
    Order {
        field: Name,
        link: Name,
        step: Range,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A node, by the pointers to it.
    Node(Vec<Name>),
    /// Any number of nodes that no variable points to.
    Unnamed,
    Freed,
    Null,
    /// The pointer that the walk starts from is null.
    NullPointer(Name),
    Unknown,
}
