//! The places that hold pointers and the objects that those lead to, as coarsely as families tell them apart.

use std::sync::Arc;

use loopbound_ir::{BinaryOp, Body, Expr, ExprKind, Field, LocalId, Name, Place, PlaceKind, Type, UnaryOp};
use loopbound_terms as terms;
use loopbound_terms::is_pointer;

/// A mask below this leaves only the alignment of an address.
const PAGE: i128 = 4096;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Slot {
    /// What a local points to.
    Local(LocalId),
    Global(Name),
    Field(Name, u32),
    /// What a pointer of this type points to, where it is read through another pointer.
    Indirect(Type),
    /// What any address points to that travels in an integer.
    Integer,
    /// What the streams of `stdio.h` have been given to store into.
    Stream,
    LocalObject(LocalId),
    GlobalObject(Name),
}

/// What is known of the pointers in a family.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Mark {
    /// One is the address of this field.
    Field(Arc<Field>),
    /// One is converted to or from a pointer to this record.
    View(Name),
    /// One is the address of a member of this union, with the member's record if it is one.
    Union(Name, Option<Name>),
    /// One points to a pointer or a number, and is converted to point to another kind.
    Converted,
    /// One leads into a global array of bytes.
    Buffer,
    /// One leads to a table whose initialiser points to this global.
    Table(Name),
    /// They lead into one linked structure.
    SharesNodes,
}

/// A family as it crosses a call, by the slots that mean something on both sides. Its locals are parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Alias {
    pub(crate) slots: Vec<Slot>,
    pub(crate) marks: Vec<Mark>,
}

impl Slot {
    /// Whether it stands for pointers that are kept in memory, where any function can find them.
    pub fn is_holder(&self) -> bool {
        matches!(self, Slot::Global(_) | Slot::Field(..) | Slot::Indirect(_) | Slot::Integer | Slot::Stream)
    }

    /// Whether it is declared as a pointer to the record.
    pub fn points_to(&self, record: &Name, body: &Body) -> bool {
        let ty = match self {
            Slot::Field(outer, index) => {
                body.records.get(outer).and_then(|it| it.fields.get(*index as usize)).map(|it| &it.ty)
            }
            Slot::Indirect(ty) => Some(ty),
            _ => None,
        };
        matches!(ty.and_then(terms::pointee), Some(Type::Record(name)) if name == record)
    }

    pub fn parameter(position: usize) -> Slot {
        Slot::Local(LocalId(position as u32))
    }
}

impl Alias {
    pub(crate) fn sorted(mut self) -> Alias {
        self.slots.sort();
        self.slots.dedup();
        self.marks.sort();
        self.marks.dedup();
        self
    }

    pub(crate) fn parameters(&self) -> impl Iterator<Item = usize> {
        self.slots.iter().filter_map(|slot| if let Slot::Local(id) = slot { Some(id.0 as usize) } else { None })
    }

    pub(crate) fn holders(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().filter(|slot| slot.is_holder())
    }

    /// Whether the address of one of its pointers is taken, through which a callee can find it.
    pub(crate) fn is_lent(&self) -> bool {
        self.slots.iter().any(|slot| matches!(slot, Slot::Indirect(_)))
    }

    pub(crate) fn globals(&self) -> impl Iterator<Item = &Name> {
        self.slots.iter().filter_map(|slot| if let Slot::GlobalObject(name) = slot { Some(name) } else { None })
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = &Arc<Field>> {
        self.marks.iter().filter_map(|mark| if let Mark::Field(field) = mark { Some(field) } else { None })
    }

    pub(crate) fn views(&self) -> impl Iterator<Item = &Name> {
        self.marks.iter().filter_map(|mark| if let Mark::View(name) = mark { Some(name) } else { None })
    }

    pub(crate) fn unions(&self) -> impl Iterator<Item = &Name> {
        self.marks.iter().filter_map(|mark| if let Mark::Union(name, _) = mark { Some(name) } else { None })
    }

    pub(crate) fn listed_globals(&self) -> impl Iterator<Item = &Name> {
        self.marks.iter().filter_map(|mark| if let Mark::Table(name) = mark { Some(name) } else { None })
    }

    pub(crate) fn points_at(&self, field: &Field) -> bool {
        self.fields().any(|marked| **marked == *field)
    }

    /// Whether a pointer to this record, or a bare one, may lead into a union.
    pub(crate) fn is_in_union(&self, record: Option<&Name>) -> bool {
        self.marks.iter().any(|mark| matches!(mark, Mark::Union(_, member) if member.as_ref() == record))
    }

    pub(crate) fn is_seen_as(&self, record: &Name) -> bool {
        self.views().any(|view| view == record)
    }

    /// Whether its objects may be stored to as one type and read as another.
    pub(crate) fn is_reinterpreted(&self) -> bool {
        self.marks.iter().any(|mark| matches!(mark, Mark::View(_) | Mark::Union(..) | Mark::Converted))
    }

    /// Whether fields of different records may be the same bytes.
    pub(crate) fn is_punned(&self) -> bool {
        self.views().nth(1).or(self.unions().next()).is_some()
    }
}

/// The slot in which the pointer at this place is kept.
pub(crate) fn content_slot(place: &Place) -> Slot {
    match &place.kind {
        PlaceKind::Local(id) => Slot::Local(*id),
        PlaceKind::Global(global) => Slot::Global(global.name.clone()),
        PlaceKind::Field(_, field) => Slot::Field(field.record.clone(), if field.in_union { 0 } else { field.index }),
        PlaceKind::Index { array, .. } => content_slot(array),
        PlaceKind::Deref(_) => Slot::Indirect(terms::element_type(&place.ty).clone()),
    }
}

pub(crate) fn object_slot(place: &Place) -> Option<Slot> {
    match &terms::root(place).kind {
        PlaceKind::Local(id) => Some(Slot::LocalObject(*id)),
        PlaceKind::Global(global) => Some(Slot::GlobalObject(global.name.clone())),
        PlaceKind::Deref(pointer) => slot(pointer),
        _ => None,
    }
}

/// The slot of a pointer, or of the address that an integer is made from.
pub(crate) fn slot(value: &Expr) -> Option<Slot> {
    match &value.kind {
        ExprKind::Load(place) => is_pointer(&place.ty).then(|| content_slot(place)),
        ExprKind::Address(place) => object_slot(place),
        ExprKind::Cast(inner) if is_pointer(&value.ty) && !carries_pointer(inner) => {
            terms::constant(inner).is_none().then_some(Slot::Integer)
        }
        ExprKind::Cast(inner) | ExprKind::Offset { pointer: inner, .. } | ExprKind::Unary(_, inner) => slot(inner),
        ExprKind::Binary(_, left, right) => slot(if carries_pointer(left) { left } else { right }),
        _ => None,
    }
}

pub(crate) fn carries_pointer(value: &Expr) -> bool {
    match &value.kind {
        _ if is_pointer(&value.ty) => true,
        ExprKind::Cast(inner) => carries_pointer(inner),
        ExprKind::Unary(op, inner) => *op != UnaryOp::Not && carries_pointer(inner),
        ExprKind::Binary(op, left, right) => match op {
            BinaryOp::Subtract => carries_pointer(left) && !carries_pointer(right),
            BinaryOp::And if terms::constant(right).is_some_and(|mask| (0..PAGE).contains(&mask)) => false,
            _ => !op.is_comparison() && *op != BinaryOp::Remainder && (carries_pointer(left) || carries_pointer(right)),
        },
        _ => false,
    }
}
