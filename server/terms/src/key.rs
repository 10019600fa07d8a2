//! What the variables of an integer program stand for.

use std::sync::Arc;

use loopbound_ir::{Body, Expr, ExprKind, Field, IntType, Name, PlaceKind, Type};

use crate as terms;
use crate::elements::{self, Step, is_subscript, step_at};
use crate::{ExprRef, PlaceRef, Rewrite};

/// A number that the state of a C program determines.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// An integer, or a pointer as an address in bytes.
    Value(PlaceRef),
    /// The address of a variable or of an array.
    Base(PlaceRef),
    Literal(Arc<[u32]>),
    Length(Chain),
    /// The index of the first terminator from this pointer on.
    Strlen(ExprRef, Scan),
    /// 1 if the `ctype.h` function of this name accepts the letter, and otherwise 0.
    Class(Name, ExprRef),
    /// The address of some element that is a terminator. One is tracked for each family of pointers.
    Terminator(usize, Scan),
}

/// The fields from a node to its pointer to another node.
pub type Link = Vec<Arc<Field>>;

/// The nodes that can be reached from a pointer: the norms of Ranger, and sizes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Chain {
    pub of: ExprRef,
    /// Sorted.
    pub via: Vec<Link>,
    /// The walk also stops here.
    pub to: Option<ExprRef>,
    /// Counts all nodes, not those of the longest path.
    pub is_size: bool,
    /// The subscript of its one link, if that is an element of an array and the subscript is no constant.
    pub index: Option<ExprRef>,
    /// Counts the nodes from `of` on in this tour. `via` then has its three links, though no walk follows them freely.
    pub tour: Option<Arc<Tour>>,
}

/// An order of the nodes of a binary tree, in which each node points to its parent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tour {
    /// All of this subtree comes before the second.
    pub first: Link,
    pub second: Link,
    pub up: Link,
    pub visit: Visit,
}

/// Where a node stands among its two subtrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Visit {
    Before,
    Between,
    After,
}

impl Tour {
    /// The nodes from this one on.
    pub fn onward(&self, of: &ExprRef) -> Chain {
        let mut via = vec![self.first.clone(), self.second.clone(), self.up.clone()];
        via.sort();
        Chain { is_size: true, tour: Some(Arc::new(self.clone())), ..Chain::new(of, via) }
    }

    /// The nodes of the subtree.
    pub fn tree(&self, of: &ExprRef) -> Chain {
        let mut via = vec![self.first.clone(), self.second.clone()];
        via.sort();
        Chain { is_size: true, ..Chain::new(of, via) }
    }
}

/// An array whose end is marked by a zero, in an element or in a field of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scan {
    pub stride: i64,
    pub field: Option<Arc<Field>>,
    pub is_pointer: bool,
}

impl Scan {
    pub const STRING: Scan = Scan { stride: 1, field: None, is_pointer: false };
}

impl Key {
    pub fn rewritten<R: Rewrite>(&self, rewrite: &mut R) -> Result<Key, R::Error> {
        Ok(match self {
            Key::Value(place) => Key::Value(rewrite.place(place)?),
            Key::Base(place) => Key::Base(rewrite.place(place)?),
            Key::Length(chain) => Key::Length(chain.rewritten(rewrite)?),
            Key::Strlen(of, scan) => Key::Strlen(rewrite.expr(of)?, scan.clone()),
            Key::Class(class, letter) => Key::Class(class.clone(), rewrite.expr(letter)?),
            Key::Literal(_) | Key::Terminator(..) => self.clone(),
        })
    }

    /// The expressions that a reader of the key would evaluate.
    pub fn exprs(&self) -> Vec<ExprRef> {
        match self {
            Key::Value(place) => vec![terms::load(place)],
            Key::Base(place) => vec![terms::address(place)],
            Key::Length(chain) => chain.to.iter().chain([&chain.of]).chain(&chain.index).cloned().collect(),
            Key::Strlen(of, _) | Key::Class(_, of) => vec![of.clone()],
            Key::Literal(_) | Key::Terminator(..) => Vec::new(),
        }
    }

    /// Whether it is a count, or has an unsigned type.
    pub fn is_nonnegative(&self) -> bool {
        match self {
            Key::Value(place) => matches!(place.ty, Type::Bool | Type::Int(IntType { signed: false, .. })),
            _ => !self.is_address(),
        }
    }

    pub fn is_address(&self) -> bool {
        match self {
            Key::Value(place) => terms::is_pointer(&place.ty),
            Key::Base(_) | Key::Literal(_) | Key::Terminator(..) => true,
            Key::Length(_) | Key::Strlen(..) | Key::Class(..) => false,
        }
    }
}

impl Chain {
    /// The longest walk to null.
    pub fn new(of: &ExprRef, via: Vec<Link>) -> Chain {
        Chain { of: of.clone(), via, to: None, is_size: false, index: None, tour: None }
    }

    /// A chain that every store to these links disturbs, also one that closes no cycle.
    pub fn rigid(&self) -> Chain {
        Chain { to: Some(self.of.clone()), ..self.clone() }
    }

    pub(crate) fn rewritten<R: Rewrite>(&self, rewrite: &mut R) -> Result<Chain, R::Error> {
        let to = self.to.as_ref().map(|to| rewrite.expr(to)).transpose()?;
        let index = self.index.as_ref().map(|index| rewrite.expr(index)).transpose()?;
        Ok(Chain { of: rewrite.expr(&self.of)?, to, index, ..self.clone() })
    }

    pub fn from(&self, of: &ExprRef) -> Chain {
        Chain { of: of.clone(), ..self.clone() }
    }

    /// Its first node, and the pointers from which its own links lead to that, nearest first.
    pub fn starts(&self) -> impl Iterator<Item = ExprRef> {
        std::iter::successors(Some(self.of.clone()), |pointer| self.predecessor(pointer))
    }

    /// The node before this pointer, if it is read from one of the chain's links.
    pub fn predecessor(&self, pointer: &Expr) -> Option<ExprRef> {
        step_at(terms::loaded(pointer)?).filter(|step| self.tour.is_none() && self.covers(step)).map(|step| step.node)
    }

    fn covers(&self, step: &Step) -> bool {
        match &self.index {
            _ if step.index.is_none() && self.index.is_none() => self.via.contains(&step.link),
            Some(_) => self.index == step.index && self.via.contains(&step.link),
            None => step.alternatives().is_some_and(|links| links.iter().all(|link| self.via.contains(link))),
        }
    }
}

/// If the place is a pointer from a node to another of its type: the pointer to the node, and the link.
pub fn link_at(place: &PlaceRef) -> Option<(ExprRef, Link)> {
    let target = terms::pointee(&place.ty).filter(|target| matches!(target, Type::Record(_)))?;
    let (mut node, mut link) = (place, Link::new());
    while let PlaceKind::Field(outer, field) = &node.kind {
        link.insert(0, field.clone());
        if outer.ty == *target {
            return Some((terms::address(outer), link));
        }
        node = outer;
    }
    None
}

/// If the place is an element that a scan might read, or a field of one: the element's address, and the scan.
pub fn element_at(place: &PlaceRef, size_of: &dyn Fn(&Type) -> Option<i64>) -> Option<(ExprRef, Scan)> {
    let (element, field) = match &place.kind {
        PlaceKind::Field(outer, field) if !field.in_union && !field.name.is_empty() => (outer, Some(field.clone())),
        _ => (place, None),
    };
    let is_element = matches!(element.kind, PlaceKind::Deref(_) | PlaceKind::Index { .. });
    let stride = size_of(&element.ty).filter(|&size| size > 0 && is_element && terms::is_scalar(&place.ty))?;
    let scan = Scan { stride, field, is_pointer: terms::is_pointer(&place.ty) };
    (!place.is_volatile).then(|| (terms::address(element), scan))
}

pub fn literal(value: &Expr) -> Option<&Arc<[u32]>> {
    if let ExprKind::String(units) = &terms::uncast(value).kind { Some(units) } else { None }
}

pub fn link_place(node: &ExprRef, link: &Link) -> PlaceRef {
    let record = terms::pointee(&node.ty).cloned().unwrap_or(Type::Unknown);
    let (mut place, mut fields) = (terms::deref(node, &record), link.iter());
    while let Some(field) = fields.next() {
        place = match is_subscript(field).then(|| fields.next()).flatten() {
            Some(array) => elements::element(&terms::field(&place, array), field),
            None => terms::field(&place, field),
        };
    }
    place
}

/// Whether the key speaks only of parameters and of objects with static storage.
pub fn is_outside(body: &Body, key: &Key) -> bool {
    !matches!(key, Key::Terminator(..) | Key::Literal(_) | Key::Class(..))
        && key.exprs().iter().all(|value| is_outside_value(body, value))
}

pub fn is_outside_value(body: &Body, value: &Expr) -> bool {
    let mut is_outside = true;
    terms::visit(value, &mut |part| match &part.kind {
        ExprKind::Load(place) => {
            is_outside &= terms::as_local(terms::root(place)).is_none_or(|id| (id.0 as usize) < body.parameter_count);
        }
        ExprKind::Address(place) => is_outside &= terms::as_local(terms::root(place)).is_none(),
        _ => {}
    });
    is_outside
}
