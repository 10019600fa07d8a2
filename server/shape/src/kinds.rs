//! The kinds of node that a function handles, and the pointers through which it can get at them.

use std::collections::BTreeSet;
use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::{BinaryOp, Expr, ExprKind, Field, Name, Place, PlaceKind, Type, UnaryOp};
use loopbound_memory::links;
use loopbound_memory::links::LinkRoles;
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Link, link_at};
use loopbound_terms::{ExprRef, PlaceRef, assignments, expressions};

use crate::frames::Frames;

pub(crate) struct Kind {
    pub ty: Type,
    /// The links that segments follow, by offset: one for a list, more for a tree.
    pub links: Vec<(i64, Link)>,
    /// The link that mirrors a list's. It points to the node before, or to the pointer that leads here.
    pub back: Option<(i64, Link)>,
    /// The code looks for the end by comparing nodes, never by testing for NULL.
    pub is_ring: bool,
    /// The code never tests the back link for NULL, so that of the first node may well lead to the last.
    pub has_closed_back: bool,
    /// The function writes such links.
    pub is_relinked: bool,
}

pub(crate) struct Kinds {
    pub all: Vec<Kind>,
    /// The fields that are read, or whose addresses are taken.
    read: Vec<Arc<Field>>,
    /// The variables with static storage that lead to nodes.
    pub globals: Vec<PlaceRef>,
    /// The code takes the address of a link, so a plain pointer to a pointer may point into a node.
    pub addresses_links: bool,
}

fn offset_of(link: &Link) -> Option<i64> {
    link.iter().map(|field| i64::try_from(field.offset.filter(|_| !field.in_union)?).ok()).sum()
}

/// Files may declare one object with and without its initialiser.
pub(crate) fn is_same_global(a: &Place, b: &Place) -> bool {
    let (PlaceKind::Global(a), PlaceKind::Global(b)) = (&a.kind, &b.kind) else { return false };
    (&a.name, &a.linkage) == (&b.name, &b.linkage)
}

/// The pointers that a condition compares; the second is `None` for NULL.
pub(crate) fn compared(condition: &Expr) -> Option<(&Expr, Option<&Expr>)> {
    match &condition.kind {
        ExprKind::Unary(UnaryOp::Not, inner) => compared(inner),
        ExprKind::Cast(inner) if condition.ty == Type::Bool => compared(inner),
        ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, a, b) if terms::is_pointer(&a.ty) => {
            let (a, b) = if terms::constant(a) == Some(0) { (b, a) } else { (a, b) };
            Some((terms::uncast(a), (terms::constant(b) != Some(0)).then(|| terms::uncast(b))))
        }
        _ => terms::is_pointer(&condition.ty).then(|| (terms::uncast(condition), None)),
    }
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
    tests: Vec<(&'a Expr, Option<&'a Expr>)>,
    addresses_links: bool,
}

/// The links among these places that have this type.
fn links_in<'p>(places: impl Iterator<Item = &'p &'p PlaceRef>, pointer: &Type) -> Vec<(i64, Link)> {
    let links = places.filter(|own| own.ty == *pointer).filter_map(|own| link_at(own));
    let mut links: Vec<(i64, Link)> = links.filter_map(|(_, own)| Some((offset_of(&own)?, own))).collect();
    links.sort();
    links.dedup();
    links
}

impl<'a> Uses<'a> {
    fn of(frames: &Frames<'a>) -> Uses<'a> {
        let mut uses = Uses { link_roles: frames.link_roles.clone(), ..Uses::default() };
        for body in frames.all.iter().map(|frame| frame.body) {
            uses.walked.extend(links::steps(body).into_iter().map(|own| own.2));
            expressions(body).for_each(|value| terms::visit(value, &mut |part| uses.note(part)));
            uses.tests.extend(body.graph.0.edge_weights().flatten().filter_map(|guard| compared(&guard.condition)));
            let null_tests = body.graph.0.edge_weights().flatten().filter_map(|guard| compared(&guard.condition));
            let tested =
                null_tests.filter(|own| own.1.is_none()).map(|own| links::resolved(body, &own.0.clone().into()));
            uses.null_tested.extend(tested.filter_map(|own| Some(links::step(&own)?.1)));
            uses.written.extend(assignments(body).map(|own| own.0));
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
    fn links_to_pointers(&self, pointer: &Type) -> impl Iterator<Item = (i64, Link)> {
        self.read.iter().filter(move |own| terms::pointee(&own.ty) == Some(pointer)).filter_map(move |place| {
            let fields = terms::fields(place);
            let is_of_node = |own: &&Arc<Field>| terms::pointee(pointer) == Some(&Type::Record(own.record.clone()));
            let link: Link = fields[fields.iter().rposition(is_of_node)?..].iter().copied().cloned().collect();
            Some((offset_of(&link)?, link))
        })
    }

    /// The links of a tree, or else the one link of a list: the first that is walked. Those choose what is taken for
    /// granted of a structure from outside. Nodes that the function makes itself do not depend on it.
    fn forward_links(
        &self,
        followed: &[(i64, Link)],
        all: &[(i64, Link)],
        may_be_tree: bool,
    ) -> Option<Vec<(i64, Link)>> {
        let is_branch = |own: &&(i64, Link)| all.iter().any(|other| self.link_roles.are_branches(&own.1, &other.1));
        let mirrors =
            |own: &(i64, Link)| all.iter().filter(|other| self.link_roles.are_mirrored(&own.1, &other.1)).count();
        // The link to the parent mirrors each child's.
        let children: Vec<(i64, Link)> = all.iter().filter(is_branch).filter(|own| mirrors(own) < 2).cloned().collect();
        let via: Vec<Link> = children.iter().map(|own| own.1.clone()).collect();
        if may_be_tree
            && (2..=Limit::TreeChildren.value()).contains(&children.len())
            && !self.link_roles.has_cycle(&via)
        {
            return Some(children);
        }
        let first_walk = |own: &&(i64, Link)| self.walked.iter().position(|link| own.1.last() == Some(link));
        let candidates = if followed.is_empty() { all } else { followed };
        Some(vec![candidates.iter().min_by_key(|own| first_walk(own).unwrap_or(usize::MAX))?.clone()])
    }

    fn kind(&self, pointer: &Type) -> Option<Kind> {
        let (followed, all) =
            (links_in(self.read.iter(), pointer), links_in(self.read.iter().chain(&self.written), pointer));
        let tests = || self.tests.iter().filter(|own| own.0.ty == *pointer);
        let ends_in_null = tests().next().is_none() || tests().any(|own| own.1.is_none());
        let links = self.forward_links(&followed, &all, ends_in_null)?;
        let is_back = |own: &(i64, Link)| links.len() == 1 && self.link_roles.are_mirrored(&links[0].1, &own.1);
        let back = followed.into_iter().chain(self.links_to_pointers(pointer)).find(is_back);
        let is_ring = !ends_in_null;
        let is_relinked = self.written.iter().any(|own| own.ty == *pointer && terms::as_local(own).is_none());
        let is_untested =
            |back: &(i64, Link)| back.1.last().is_some_and(|own| own.ty == *pointer && !self.null_tested.contains(own));
        let has_closed_back = back.as_ref().is_some_and(is_untested);
        Some(Kind { ty: terms::pointee(pointer)?.clone(), links, back, is_ring, has_closed_back, is_relinked })
    }
}

impl Kinds {
    pub fn of(frames: &Frames<'_>) -> Kinds {
        let uses = Uses::of(frames);
        let links = uses.read.iter().chain(&uses.written).filter(|own| link_at(own).is_some());
        let types: BTreeSet<&Type> = links.map(|own| &own.ty).collect();
        let fields = uses.read.iter().flat_map(|own| terms::fields(own));
        let fields: BTreeSet<&Arc<Field>> = fields.filter(|own| !own.in_union && own.offset.is_some()).collect();
        let mut kinds = Kinds {
            all: types.into_iter().filter_map(|pointer| uses.kind(pointer)).collect(),
            read: fields.into_iter().cloned().collect(),
            globals: Vec::new(),
            addresses_links: uses.addresses_links,
        };
        for &place in &uses.read {
            let root = std::iter::successors(Some(place), |own| terms::parent(own)).last().unwrap_or(place);
            if matches!(root.kind, PlaceKind::Global(_))
                && !kinds.globals.iter().any(|own| is_same_global(own, root))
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
        self.all.iter().position(|kind| kind.ty == *target)
    }

    /// The kind of node whose back link the place is.
    pub fn back_link(&self, place: &Place) -> Option<usize> {
        let is_named = |back: &(i64, Link)| terms::fields(place).ends_with(&back.1.iter().collect::<Vec<_>>());
        self.all.iter().position(|kind| kind.back.as_ref().is_some_and(is_named))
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
        let is_link = |kind: &Kind| kind.links.iter().any(|own| own.1.last().is_some_and(|own| **own == *field));
        self.all.iter().any(is_link) || self.is_tracked(&field.ty) && self.read.iter().any(|own| **own == *field)
    }

    pub fn followed_fields(&self) -> Vec<Arc<Field>> {
        let links = self.all.iter().flat_map(|kind| &kind.links).filter_map(|own| own.1.last());
        let is_tracked = |own: &&Arc<Field>| {
            self.is_tracked(if let Type::Array { element, .. } = &own.ty { element } else { &own.ty })
        };
        self.read.iter().filter(is_tracked).chain(links).cloned().collect()
    }

    /// Whether pointers of this type are followed.
    pub fn is_tracked(&self, ty: &Type) -> bool {
        match terms::pointee(ty) {
            Some(Type::Void) => true,
            Some(Type::Record(name))
                if self.fields_of(name).any(|own| self.all.iter().any(|kind| kind.ty == own.ty)) =>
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
        let links = self.all.iter().flat_map(|kind| &kind.links).flat_map(|own| &own.1);
        let mut fields: Vec<&Arc<Field>> =
            self.fields_of(name).chain(links.filter(|own| own.record == *name)).collect();
        fields.sort();
        fields.dedup();
        fields.retain(|own| self.is_tracked(&own.ty) || matches!(own.ty, Type::Record(_)));
        fields.into_iter().flat_map(|own| self.parts(&terms::field(place, own))).collect()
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
        if self.has_back_to_pointer() { self.links[0].0 } else { 0 }
    }

    pub fn has_back_to_pointer(&self) -> bool {
        self.back.as_ref().and_then(|own| own.1.last()).is_some_and(|own| terms::pointee(&own.ty) != Some(&self.ty))
    }

    /// All nodes from this pointer on.
    pub fn whole(&self, of: &ExprRef) -> Chain {
        let mut via: Vec<Link> = self.links.iter().map(|own| own.1.clone()).collect();
        via.sort();
        Chain { of: of.clone(), via, to: None, is_size: self.is_tree() }
    }

    /// In a tree, the nodes along each link alone.
    pub fn spines(&self, of: &ExprRef) -> Vec<Chain> {
        let spine = |own: &(i64, Link)| Chain { of: of.clone(), via: vec![own.1.clone()], to: None, is_size: false };
        self.links.iter().filter(|_| self.is_tree()).map(spine).collect()
    }
}
