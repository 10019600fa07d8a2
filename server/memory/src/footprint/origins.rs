//! Which objects a store goes to, by the access path that it takes to them.

use loopbound_flow::Holder;
use loopbound_ir::Name;

/// The last step of an access path to an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Origin {
    /// What the parameter at this position points to. Unless `is_exact`, any node that links lead to from there.
    Parameter { position: u16, holder: Holder, is_exact: bool },
    /// A global, or one member of any record.
    Object(Holder),
    /// One of the function's variables, or an object that is allocated while it runs. No caller knows it yet.
    Own(Holder),
    /// Whatever pointers in this holder lead to.
    Held(Holder),
}

/// The linked structure that a node is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Owner {
    /// That of the record which has the `head`, or else that of the node.
    pub origin: Origin,
    pub head: Option<Head>,
}

/// The field of a container, such as a list's header, from which a node was reached. All containers of a type keep
/// their nodes in the same fields, so only the containers tell the structures apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Head {
    /// A hash of the container's type.
    pub record: u64,
    pub field: Holder,
}

/// What a store to a link does to the walks along it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LinkChange {
    /// It stores null, or skips nodes.
    Shortens,
    /// It skips nodes along the link with this code, but may store to another.
    SkipsAlong {
        link: u64,
    },
    /// It skips a node, if this link of that node leads back to where it stores.
    Unlinks {
        back: Name,
    },
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LinkWrite {
    pub code: u64,
    pub owner: Owner,
    pub change: LinkChange,
}

/// The structures that the nodes are in which a function gives its caller.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct NodeFlow {
    /// `None` where that is not known.
    pub result: Option<Vec<Owner>>,
    /// Those that it points a field of a parameter's record at, as of an iterator. `None` where that is not known.
    pub stored: Option<Vec<(u16, Owner)>>,
}

impl Origin {
    pub const ANYWHERE: Origin = Origin::Held(Holder::ANYWHERE);

    pub fn holder(self) -> Holder {
        let (Origin::Parameter { holder, .. } | Origin::Object(holder) | Origin::Own(holder) | Origin::Held(holder)) =
            self;
        holder
    }

    pub fn is_parameter(self) -> bool {
        matches!(self, Origin::Parameter { .. })
    }

    /// With all the nodes that links lead to from there.
    pub fn and_beyond(self) -> Origin {
        match self {
            Origin::Parameter { position, holder, .. } => Origin::Parameter { position, holder, is_exact: false },
            other => Origin::Held(other.holder()),
        }
    }

    /// For a caller that does not know which arguments the function gets.
    pub fn in_any_call(self) -> Origin {
        if self.is_parameter() { Origin::Held(self.holder()) } else { self }
    }
}

impl Owner {
    pub fn of_node(origin: Origin) -> Owner {
        Owner { origin, head: None }
    }

    /// What holds the node itself.
    pub fn holder(self) -> Holder {
        self.head.map_or(self.origin.holder(), |head| head.field)
    }
}
