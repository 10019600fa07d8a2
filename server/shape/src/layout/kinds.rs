//! The kinds of node that a function handles, and the pointers through which it can get at them.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::{Expr, ExprKind, Field, Name, Place, PlaceKind, Type};
use loopbound_memory::links;
use loopbound_memory::links::LinkRoles;
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Link, link_at};
use loopbound_terms::{ExprRef, PlaceRef, assignments, expressions};

use super::conditions::{Comparison, compared};
use super::frames::Frames;

/// A pointer in a node to another node.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NodeLink {
    /// In bytes from the start of the node.
    pub offset: i64,
    pub fields: Link,
}

pub(crate) struct Kind {
    pub ty: Type,
    /// The links that segments follow, by offset: one for a list, more for a tree.
    pub links: Vec<NodeLink>,
    /// The link that mirrors a list's. It points to the node before, or to the pointer that leads here.
    pub back: Option<NodeLink>,
    /// The code looks for the end by comparing nodes, never by testing for NULL.
    pub is_ring: bool,
    /// The code never tests the back link for NULL, so that of the first node may well lead to the last.
    pub has_closed_back: bool,
    /// The function writes such links.
    pub is_relinked: bool,
}

pub(crate) struct Kinds {
    kinds: Vec<Kind>,
    /// The fields that are read, or whose addresses are taken.
    read: Vec<Arc<Field>>,
    /// The variables with static storage that lead to nodes.
    pub globals: Vec<PlaceRef>,
    /// The code takes the address of a link, so a plain pointer to a pointer may point into a node.
    pub addresses_links: bool,
}

impl NodeLink {
    /// `None` if the layout is not known, or a field is in a union.
    fn of(fields: Link) -> Option<NodeLink> {
        let offsets = fields.iter().map(|field| i64::try_from(field.offset.filter(|_| !field.in_union)?).ok());
        Some(NodeLink { offset: offsets.sum::<Option<i64>>()?, fields })
    }
}

/// Files may declare one object with and without its initialiser.
pub(crate) fn is_same_global(a: &Place, b: &Place) -> bool {
    let (PlaceKind::Global(a), PlaceKind::Global(b)) = (&a.kind, &b.kind) else { return false };
    (&a.name, &a.linkage) == (&b.name, &b.linkage)
}

/// What the code does with pointers.
#[derive(Default)]
struct Uses<'a> {
    link_roles: LinkRoles,
    /// The links that loops step along, in the order of the text.
    walked: Vec<Arc<Field>>,
    null_tested: Vec<Arc<Field>>,
    /// The places that are read, or whose addresses are taken.
    read: Vec<&'a PlaceRef>,
    written: Vec<&'a PlaceRef>,
    tests: Vec<Comparison<'a>>,
    addresses_links: bool,
}

/// The links among these places that have this type.
fn links_in<'p>(places: impl Iterator<Item = &'p &'p PlaceRef>, pointer: &Type) -> Vec<NodeLink> {
    let links = places.filter(|place| place.ty == *pointer).filter_map(|place| link_at(place));
    let mut links: Vec<NodeLink> = links.filter_map(|(_, fields)| NodeLink::of(fields)).collect();
    links.sort();
    links.dedup();
    links
}

impl<'a> Uses<'a> {
    fn of(frames: &Frames<'a>) -> Uses<'a> {
        let mut uses = Uses { link_roles: frames.link_roles.clone(), ..Uses::default() };
        for body in frames.iter().map(|frame| frame.body) {
            uses.walked.extend(links::steps(body).into_iter().map(|(_, _, field)| field));
            expressions(body).for_each(|value| terms::visit(value, &mut |part| uses.note(part)));
            uses.tests.extend(body.graph.0.edge_weights().flatten().filter_map(|guard| compared(&guard.condition)));
            let tests = body.graph.0.edge_weights().flatten().filter_map(|guard| compared(&guard.condition));
            let null_tests = tests.filter(|test| test.right.is_none());
            let tested = null_tests.map(|test| links::resolved(body, &test.left.clone().into()));
            uses.null_tested.extend(tested.filter_map(|pointer| links::step(&pointer)).map(|(_, field)| field));
            uses.written.extend(assignments(body).map(|(target, _)| target));
        }
        uses
    }

    fn note(&mut self, part: &'a Expr) {
        match &part.kind {
            ExprKind::Load(place) => self.read.push(place),
            ExprKind::Address(place) => {
                self.addresses_links |= link_at(place).is_some();
                self.read.push(place);
            }
            ExprKind::Cast(inner) if matches!(terms::pointee(&inner.ty), Some(Type::Record(_))) => {
                self.addresses_links |= terms::pointee(&part.ty).is_some_and(terms::is_pointer);
            }
            ExprKind::Binary(..) | ExprKind::Unary(..) => self.tests.extend(compared(part)),
            _ => {}
        }
    }

    /// The fields of a node that are read, and that point to a pointer to such a node.
    fn links_to_pointers(&self, pointer: &Type) -> impl Iterator<Item = NodeLink> {
        self.read.iter().filter(move |place| terms::pointee(&place.ty) == Some(pointer)).filter_map(move |place| {
            let fields = terms::fields(place);
            let is_of_node = |field: &&Arc<Field>| terms::pointee(pointer) == Some(&Type::Record(field.record.clone()));
            NodeLink::of(fields[fields.iter().rposition(is_of_node)?..].iter().copied().cloned().collect())
        })
    }

    /// The links of a tree, or else the one link of a list: the first that is walked. Those choose what is taken for
    /// granted of a structure from outside. Nodes that the function makes itself do not depend on it.
    fn forward_links(&self, followed: &[NodeLink], used: &[NodeLink], may_be_tree: bool) -> Option<Vec<NodeLink>> {
        let is_branch =
            |link: &&NodeLink| used.iter().any(|other| self.link_roles.are_branches(&link.fields, &other.fields));
        let mirrors = |link: &NodeLink| {
            used.iter().filter(|other| self.link_roles.are_mirrored(&link.fields, &other.fields)).count()
        };
        // The link to the parent mirrors each child's.
        let children: Vec<NodeLink> = used.iter().filter(is_branch).filter(|link| mirrors(link) < 2).cloned().collect();
        let via: Vec<Link> = children.iter().map(|link| link.fields.clone()).collect();
        if may_be_tree
            && (2..=Limit::TreeChildren.value()).contains(&children.len())
            && !self.link_roles.has_cycle(&via)
        {
            return Some(children);
        }
        let first_walk = |link: &&NodeLink| self.walked.iter().position(|walked| link.fields.last() == Some(walked));
        let candidates = if followed.is_empty() { used } else { followed };
        Some(vec![candidates.iter().min_by_key(|link| first_walk(link).unwrap_or(usize::MAX))?.clone()])
    }

    fn kind(&self, pointer: &Type) -> Option<Kind> {
        let (followed, used) =
            (links_in(self.read.iter(), pointer), links_in(self.read.iter().chain(&self.written), pointer));
        let tests = || self.tests.iter().filter(|test| test.left.ty == *pointer);
        let ends_in_null = tests().next().is_none() || tests().any(|test| test.right.is_none());
        let links = self.forward_links(&followed, &used, ends_in_null)?;
        let is_back =
            |link: &NodeLink| links.len() == 1 && self.link_roles.are_mirrored(&links[0].fields, &link.fields);
        let back = followed.into_iter().chain(self.links_to_pointers(pointer)).find(is_back);
        let is_ring = !ends_in_null;
        let is_relinked = self.written.iter().any(|place| place.ty == *pointer && terms::as_local(place).is_none());
        let is_untested = |back: &NodeLink| {
            back.fields.last().is_some_and(|field| field.ty == *pointer && !self.null_tested.contains(field))
        };
        let has_closed_back = back.as_ref().is_some_and(is_untested);
        Some(Kind { ty: terms::pointee(pointer)?.clone(), links, back, is_ring, has_closed_back, is_relinked })
    }
}

impl Deref for Kinds {
    type Target = [Kind];

    fn deref(&self) -> &[Kind] {
        &self.kinds
    }
}

impl Kinds {
    pub fn of(frames: &Frames<'_>) -> Kinds {
        let uses = Uses::of(frames);
        let links = uses.read.iter().chain(&uses.written).filter(|place| link_at(place).is_some());
        let types: BTreeSet<&Type> = links.map(|place| &place.ty).collect();
        let fields = uses.read.iter().flat_map(|place| terms::fields(place));
        let fields: BTreeSet<&Arc<Field>> = fields.filter(|field| !field.in_union && field.offset.is_some()).collect();
        let mut kinds = Kinds {
            kinds: types.into_iter().filter_map(|pointer| uses.kind(pointer)).collect(),
            read: fields.into_iter().cloned().collect(),
            globals: Vec::new(),
            addresses_links: uses.addresses_links,
        };
        for &place in &uses.read {
            let root = std::iter::successors(Some(place), |part| terms::parent(part)).last().unwrap_or(place);
            if matches!(root.kind, PlaceKind::Global(_))
                && !kinds.globals.iter().any(|global| is_same_global(global, root))
                && kinds.holds_pointers(&root.ty, 0)
            {
                kinds.globals.push(root.clone());
            }
        }
        kinds
    }

    /// The kind of node that pointers of this type point to.
    pub fn pointed_to(&self, pointer: &Type) -> Option<usize> {
        let target = terms::pointee(pointer)?;
        self.kinds.iter().position(|kind| kind.ty == *target)
    }

    /// The kind of node whose back link the place is.
    pub fn back_link(&self, place: &Place) -> Option<usize> {
        let is_named = |back: &NodeLink| terms::fields(place).ends_with(&back.fields.iter().collect::<Vec<_>>());
        self.kinds.iter().position(|kind| kind.back.as_ref().is_some_and(is_named))
    }

    pub fn fields_of<'k>(&'k self, record: &'k Name) -> impl Iterator<Item = &'k Arc<Field>> {
        self.read.iter().filter(move |field| field.record == *record)
    }

    /// Whether a value of this type can lead to a node by what the function reads.
    pub fn holds_pointers(&self, ty: &Type, depth: usize) -> bool {
        match ty {
            Type::Pointer(_) if self.pointed_to(ty).is_some() => true,
            Type::Pointer(target) => depth < Limit::HolderDepth.value() && self.holds_pointers(target, depth + 1),
            Type::Record(name) => self.fields_of(name).any(|field| self.holds_pointers(&field.ty, depth)),
            _ => false,
        }
    }

    pub fn is_followed(&self, field: &Field) -> bool {
        let is_link =
            |kind: &Kind| kind.links.iter().any(|link| link.fields.last().is_some_and(|last| **last == *field));
        self.kinds.iter().any(is_link) || self.is_tracked(&field.ty) && self.read.iter().any(|read| **read == *field)
    }

    pub fn followed_fields(&self) -> Vec<Arc<Field>> {
        let links = self.kinds.iter().flat_map(|kind| &kind.links).filter_map(|link| link.fields.last());
        let is_tracked = |field: &&Arc<Field>| {
            self.is_tracked(if let Type::Array { element, .. } = &field.ty { element } else { &field.ty })
        };
        self.read.iter().filter(is_tracked).chain(links).cloned().collect()
    }

    /// Whether pointers of this type are followed.
    pub fn is_tracked(&self, ty: &Type) -> bool {
        match terms::pointee(ty) {
            Some(Type::Void) => true,
            Some(Type::Record(name))
                if self.fields_of(name).any(|field| self.kinds.iter().any(|kind| kind.ty == field.ty)) =>
            {
                true
            }
            Some(_) => self.holds_pointers(ty, 0),
            None => false,
        }
    }

    /// The pointers in a record that are followed, as parts of it.
    pub fn parts(&self, place: &PlaceRef) -> Vec<PlaceRef> {
        let Type::Record(name) = &place.ty else { return vec![place.clone()] };
        let links = self.kinds.iter().flat_map(|kind| &kind.links).flat_map(|link| &link.fields);
        let mut fields: Vec<&Arc<Field>> =
            self.fields_of(name).chain(links.filter(|field| field.record == *name)).collect();
        fields.sort();
        fields.dedup();
        fields.retain(|field| self.is_tracked(&field.ty) || matches!(field.ty, Type::Record(_)));
        fields.into_iter().flat_map(|field| self.parts(&terms::field(place, field))).collect()
    }

    /// The cells in the place, or behind it, that point to nodes.
    pub fn node_pointers(&self, place: &PlaceRef, depth: usize) -> Vec<PlaceRef> {
        match &place.ty {
            _ if place.is_volatile || !self.holds_pointers(&place.ty, depth) => Vec::new(),
            Type::Pointer(_) if self.pointed_to(&place.ty).is_some() => vec![place.clone()],
            Type::Pointer(target) => self.node_pointers(&terms::deref(&terms::load(place), target), depth + 1),
            Type::Record(name) => {
                self.fields_of(name).flat_map(|field| self.node_pointers(&terms::field(place, field), depth)).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Kind {
    pub fn is_tree(&self) -> bool {
        self.links.len() > 1
    }

    /// The heap keeps a back link as the address of a node. This is how much further the program's own pointer points.
    pub fn back_shift(&self) -> i64 {
        if self.has_back_to_pointer() { self.links[0].offset } else { 0 }
    }

    pub fn has_back_to_pointer(&self) -> bool {
        self.back
            .as_ref()
            .and_then(|back| back.fields.last())
            .is_some_and(|field| terms::pointee(&field.ty) != Some(&self.ty))
    }

    /// All nodes from this pointer on.
    pub fn whole(&self, of: &ExprRef) -> Chain {
        let mut via: Vec<Link> = self.links.iter().map(|link| link.fields.clone()).collect();
        via.sort();
        Chain { is_size: self.is_tree(), ..Chain::new(of, via) }
    }

    /// In a tree, the nodes along each link alone.
    pub fn spines(&self, of: &ExprRef) -> Vec<Chain> {
        let spine = |link: &NodeLink| Chain::new(of, vec![link.fields.clone()]);
        self.links.iter().filter(|_| self.is_tree()).map(spine).collect()
    }
}
