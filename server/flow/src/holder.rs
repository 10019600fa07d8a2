//! The places that hold pointers, and the objects that those lead to, by names that hold in the whole program.

use std::hash::{BuildHasher, Hash};

use loopbound_ir::{Field, Linkage, Name, Place, PlaceKind, Type};
use loopbound_terms as terms;
use rustc_hash::FxBuildHasher;

/// A hash of such a name. Two that collide share their pointers, which only adds flows. So do the parameters and
/// results of functions with one name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Holder(u64);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Memory,
    Parameter,
    /// It passes pointers on. Two calls of one function need not return the same.
    Result,
    /// What one call returns, if that is a new object.
    Site,
    Object,
    Function,
}

const KIND_BITS: u32 = 3;

impl Holder {
    /// Holds what travels in an integer or among variadic arguments. A pointer from there may lead to any object.
    pub const ANYWHERE: Holder = Holder(Kind::Memory as u64);

    pub(crate) fn new(kind: Kind, name: impl Hash) -> Holder {
        Holder(FxBuildHasher.hash_one((kind, name)) << KIND_BITS | kind as u64)
    }

    pub(crate) fn is(self, kind: Kind) -> bool {
        self.0 % (1 << KIND_BITS) == kind as u64
    }

    /// The members of a union are one.
    pub fn field(field: &Field) -> Holder {
        Holder::new(Kind::Memory, (&field.record, if field.in_union { 0 } else { field.index }))
    }

    pub(crate) fn global(name: &Name, linkage: &Linkage) -> Holder {
        Holder::new(Kind::Memory, (name, linkage))
    }

    /// Holds all pointers of this type whose own address is taken.
    pub fn indirect(ty: &Type) -> Holder {
        Holder::new(Kind::Memory, terms::element_type(ty))
    }

    pub fn parameter(function: &Name, position: usize) -> Holder {
        Holder::new(Kind::Parameter, (function, position))
    }

    pub fn result(function: &Name) -> Holder {
        Holder::new(Kind::Result, function)
    }

    /// What a function without a body may return.
    pub(crate) fn foreign_result(function: &Name) -> Holder {
        Holder::new(Kind::Object, (function, 0u8))
    }

    pub(crate) fn global_object(name: &Name) -> Holder {
        Holder::new(Kind::Object, name)
    }

    /// This member of any object.
    pub(crate) fn member(field: &Field) -> Holder {
        Holder::new(Kind::Object, (&field.record, field.index))
    }

    /// Where the pointer at this place is kept. `None` for a local variable.
    pub fn of_content(place: &Place) -> Option<Holder> {
        match &place.kind {
            PlaceKind::Local(_) => None,
            PlaceKind::Global(global) => Some(Holder::global(&global.name, &global.linkage)),
            PlaceKind::Field(_, field) => Some(Holder::field(field)),
            PlaceKind::Index { array, .. } => Holder::of_content(array),
            PlaceKind::Deref(_) => Some(Holder::indirect(&place.ty)),
        }
    }
}
