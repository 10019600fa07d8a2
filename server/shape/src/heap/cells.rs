//! An abstract heap: the objects that variables name, joined by runs of anonymous nodes that each have a counter.
//!
//! Every concrete node is one object or is in one run. A pointer that is `Unknown` may point to any of them.

use std::collections::BTreeMap;

use loopbound_ir::SiteId;
use loopbound_numeric::Linear;

use crate::layout::Kinds;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    pub object: usize,
    /// In bytes.
    pub offset: i64,
}

/// Sets of origins. Bit 0 stands for `malloc`, and each other bit for one structure from outside.
pub(crate) type Origins = u32;
pub(crate) const FRESH: Origins = 1;
/// The origin of all lists that hang from the nodes of other lists, and that of the elements of an array.
pub(crate) const NESTED: Origins = 1 << 31;
pub(crate) const POOLED: Origins = 1 << 30;
/// The highest bit that is left for a structure from outside.
pub(crate) const LAST_ORIGIN_BIT: u32 = 29;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    #[default]
    Unknown,
    Null,
    /// NULL, or an object that this heap does not describe.
    Apart,
    At(Address),
}

/// What the pointers hold that an object does not list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rest {
    Unknown,
    Zero,
    /// What the caller left there.
    Given,
}

/// What is known of a node apart from its links.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Traits {
    pub origins: Origins,
    pub rest: Rest,
    /// Where it was allocated.
    pub site: Option<SiteId>,
}

/// Nodes that nothing else points to: a list, or a tree in which at most one link leads on to the cell's target.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    /// A sum of variables that are all at least 0.
    pub count: Linear,
    /// For a whole tree, the nodes along each link from its root.
    pub spines: Vec<Linear>,
    pub traits: Traits,
    pub mirror: Mirror,
    /// The name of what is known of the nodes' values. A run that has one is not empty.
    pub contents: Option<usize>,
    /// With contents, the link by which its last node leads to the target.
    pub exit: usize,
}

/// Whether each node's back link points to the node before it, and what that is for the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mirror {
    No,
    FromSource,
    FromApart,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    /// The kind of node that its type points to.
    pub kind: Option<usize>,
    pub run: Option<Run>,
    pub target: Target,
    /// A back link to the last node before the end of the target's own link: in its run, or the target itself.
    pub is_before: bool,
    pub is_back: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Storage {
    /// It can be a part of a run.
    Node,
    /// A variable, or a record from outside that holds pointers to nodes.
    Fixed,
    Freed,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Object {
    pub storage: Storage,
    pub traits: Traits,
    pub cells: BTreeMap<i64, Cell>,
    /// The field whose contents are followed, if it has been read or written.
    pub value: Option<Linear>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Heap {
    /// By slot. A variable that is in memory has the address of its object here.
    pub variables: BTreeMap<usize, Cell>,
    pub objects: Vec<Object>,
    /// Some pointer went where the heap does not follow it, so no node is known to be lost.
    pub has_escaped: bool,
    /// Objects from outside that are kept apart here were found to be the same.
    pub is_tangled: bool,
    /// There may be a pointer to integers or bytes that points at a pointer.
    pub is_punned: bool,
    /// Elements of the pool have been met, and its counter may come back to one.
    pub has_pooled: bool,
    pub is_pool_spent: bool,
}

/// Where a pointer is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Location {
    Variable(usize),
    Memory(Address),
}

impl Address {
    pub fn start_of(object: usize) -> Address {
        Address { object, offset: 0 }
    }

    pub fn shifted(self, by: i64) -> Address {
        Address { offset: self.offset + by, ..self }
    }
}

impl Traits {
    pub const PLAIN: Traits = Traits { origins: 0, rest: Rest::Unknown, site: None };

    pub fn joined(self, other: Traits) -> Traits {
        let rest = if self.rest == other.rest { self.rest } else { Rest::Unknown };
        Traits { origins: self.origins | other.origins, rest, site: self.site.into_iter().chain(other.site).min() }
    }

    pub fn is_fresh(self) -> bool {
        self.origins == FRESH
    }

    pub fn outside(self) -> Origins {
        self.origins & !FRESH
    }
}

impl Target {
    pub fn shifted(self, by: i64) -> Target {
        if let Target::At(address) = self { Target::At(address.shifted(by)) } else { self }
    }
}

impl Cell {
    pub fn to(target: Target, kind: Option<usize>) -> Cell {
        Cell { kind, target, ..Cell::default() }
    }

    pub fn object(&self) -> Option<usize> {
        if let Target::At(Address { object, .. }) = self.target { Some(object) } else { None }
    }

    pub fn forget(&mut self) {
        *self = Cell { kind: self.kind, is_back: self.is_back, ..Cell::default() };
    }
}

impl Heap {
    pub fn add(&mut self, storage: Storage, traits: Traits) -> usize {
        self.objects.push(Object { storage, traits, cells: BTreeMap::new(), value: None });
        self.objects.len() - 1
    }

    /// The object of a variable that is in memory.
    pub fn storage_of(&mut self, slot: usize) -> usize {
        self.variables.get(&slot).and_then(Cell::object).unwrap_or_else(|| {
            let object = self.add(Storage::Fixed, Traits::PLAIN);
            self.variables.insert(slot, Cell::to(Target::At(Address::start_of(object)), None));
            object
        })
    }

    /// A pointer that is no longer followed.
    pub fn escape(&mut self) -> Target {
        self.has_escaped = true;
        Target::Unknown
    }

    pub fn listed(&self, location: Location) -> Option<&Cell> {
        match location {
            Location::Variable(slot) => self.variables.get(&slot),
            Location::Memory(Address { object, offset }) => self.objects[object].cells.get(&offset),
        }
    }

    pub fn cell(&self, location: Location) -> Cell {
        self.listed(location).cloned().unwrap_or_else(|| match location {
            Location::Memory(Address { object, .. }) if self.objects[object].traits.rest == Rest::Zero => {
                Cell::to(Target::Null, None)
            }
            _ => Cell::default(),
        })
    }

    pub fn set(&mut self, location: Location, cell: Cell) {
        match location {
            Location::Variable(slot) if cell.target == Target::Unknown && cell.run.is_none() => {
                self.variables.remove(&slot)
            }
            Location::Variable(slot) => self.variables.insert(slot, cell),
            Location::Memory(Address { object, offset }) => self.objects[object].cells.insert(offset, cell),
        };
    }

    /// All cells, variables first, in a fixed order.
    pub fn cells(&self) -> impl Iterator<Item = (Location, &Cell)> {
        let in_memory = self.objects.iter().enumerate().flat_map(|(index, object)| {
            object.cells.iter().map(move |(&offset, cell)| (Location::Memory(Address { object: index, offset }), cell))
        });
        self.variables.iter().map(|(&slot, cell)| (Location::Variable(slot), cell)).chain(in_memory)
    }

    pub fn cells_mut(&mut self) -> impl Iterator<Item = &mut Cell> {
        self.variables.values_mut().chain(self.objects.iter_mut().flat_map(|object| object.cells.values_mut()))
    }

    /// The objects that the variables lead to, in the order in which a search finds them.
    pub fn reachable(&self) -> Vec<usize> {
        let mut order: Vec<usize> = Vec::new();
        let mut open: Vec<usize> = self.variables.values().rev().filter_map(Cell::object).collect();
        while let Some(object) = open.pop() {
            if !order.contains(&object) {
                order.push(object);
                open.extend(self.objects[object].cells.values().rev().filter_map(Cell::object));
            }
        }
        order
    }

    /// After a store that may have hit any pointer in memory to this kind of node, or any pointer at all.
    pub fn forget(&mut self, kind: Option<usize>) {
        self.has_escaped = true;
        let is_hit = |cell: &Cell| kind.is_none() || cell.kind.is_none() || cell.kind == kind;
        self.variables.values_mut().filter(|cell| cell.run.is_some() && is_hit(cell)).for_each(Cell::forget);
        for object in &mut self.objects {
            object.traits.rest = Rest::Unknown;
            object.cells.retain(|_, cell| !is_hit(cell));
        }
        self.cells_mut().filter_map(|cell| cell.run.as_mut()).for_each(|run| run.traits.rest = Rest::Unknown);
    }

    /// After a store that may have hit such a pointer in any object but a node.
    pub fn forget_holders(&mut self, kind: Option<usize>) {
        self.has_escaped = true;
        let mut hit = Vec::new();
        for (index, object) in
            self.objects.iter_mut().enumerate().filter(|(_, object)| object.storage == Storage::Fixed)
        {
            object.traits.rest = Rest::Unknown;
            object.cells.retain(|_, cell| cell.kind.is_some() && kind.is_some() && cell.kind != kind);
            hit.push(index);
        }
        self.cells_mut()
            .filter(|cell| cell.is_before && cell.object().is_some_and(|object| hit.contains(&object)))
            .for_each(Cell::forget);
    }

    /// Before the cell gets another value: back links that are told by it must stand by themselves.
    pub fn release(&mut self, address: Address, kinds: &Kinds) {
        let has_run = self.cell(Location::Memory(address)).run.is_some();
        for cell in self.cells_mut().filter(|cell| cell.is_before) {
            let link = cell.kind.map_or(0, |kind| kinds[kind].links[0].offset);
            if cell.target == Target::At(address.shifted(-link)) {
                if has_run { cell.forget() } else { cell.is_before = false }
            }
        }
    }
}
