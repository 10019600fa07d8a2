//! Whether a store can change a cell.

use loopbound_ir::{ExprKind, Place, PlaceKind, Type};
use loopbound_terms as terms;
use loopbound_terms::{ExprRef, constant, is_scalar};

use super::Families;
use crate::footprint::{Overlap, is_in_union, last_field, meet_in_union, types_overlap};

fn steps(place: &Place) -> Vec<&Place> {
    let mut all: Vec<&Place> =
        std::iter::successors(Some(place), |part| terms::parent(part).map(|outer| &**outer)).collect();
    all.reverse();
    all
}

/// Whether two parts of one object may share a byte.
fn parts_overlap(a: &Place, b: &Place) -> bool {
    for (step, other) in steps(a).into_iter().zip(steps(b)).skip(1) {
        match (&step.kind, &other.kind) {
            (PlaceKind::Field(_, first), PlaceKind::Field(_, second)) if first != second => {
                return first.in_union || first.record != second.record;
            }
            (PlaceKind::Index { index: first, .. }, PlaceKind::Index { index: second, .. })
                if constant(first).zip(constant(second)).is_some_and(|(first, second)| first != second) =>
            {
                return false;
            }
            _ => {}
        }
    }
    true
}

/// The pointer of a dereference, and the constant number of elements that is added to it.
fn displaced(root: &Place) -> Option<(&ExprRef, i128)> {
    let PlaceKind::Deref(pointer) = &root.kind else { return None };
    Some(match &pointer.kind {
        ExprKind::Offset { pointer: base, index, stride: Some(stride) } if constant(index).is_some() => {
            (base, constant(index)? * i128::from(*stride))
        }
        _ => (pointer, 0),
    })
}

impl Families {
    pub fn overlap(&self, store: &Place, cell: &Place) -> Overlap {
        let (store_root, cell_root) = (terms::root(store), terms::root(cell));
        let when = |holds: bool| if holds { Overlap::May } else { Overlap::No };
        let is_private = |root: &Place| match &root.kind {
            PlaceKind::Local(id) => !self.is_addressed(*id),
            PlaceKind::Global(global) => global.is_const,
            _ => false,
        };
        match (displaced(store_root), displaced(cell_root)) {
            (None, None) => return when(is_same_variable(store_root, cell_root) && parts_overlap(store, cell)),
            (Some((store_base, store_shift)), Some((cell_base, cell_shift)))
                if store_base == cell_base && store_root.ty == cell_root.ty =>
            {
                return when(store_shift == cell_shift && parts_overlap(store, cell));
            }
            _ if is_private(store_root) || is_private(cell_root) => return Overlap::No,
            _ => {}
        }
        let (store_family, cell_family) = (self.of_object(store), self.of_object(cell));
        let is_related = store_family.is_some() && store_family == cell_family;
        let known = self.known(store_family);
        let is_punned = is_in_union(store) || is_in_union(cell) || is_related && known.overlays(store, cell);
        if is_scalar(&store.ty) || matches!(store.ty, Type::Float { .. }) {
            if !is_punned && last_field(store).zip(last_field(cell)).is_some_and(|(a, b)| a != b) {
                // Records at computed places in one buffer are meant to lie side by side.
                let is_shifted = is_related && store_family.is_some_and(|family| self.all[family].is_recast);
                return if is_shifted && store_root != cell_root { Overlap::Outside } else { Overlap::No };
            }
            let is_cast = |place: &Place| {
                terms::pointer_of(place).is_some_and(|pointer| matches!(pointer.kind, ExprKind::Cast(_)))
            };
            let has_local = terms::as_local(store_root).or(terms::as_local(cell_root)).is_some();
            let is_converted = is_cast(store) || is_cast(cell) || known.is_reinterpreted();
            if !(is_related && (is_punned || has_local || is_converted) || types_overlap(&store.ty, &cell.ty)) {
                return Overlap::No;
            }
        }
        // A variable is no part of a record, though a record may be laid over an array of bytes.
        let is_whole = |place: &Place| {
            let is_buffer = terms::parent(place).is_some() && terms::is_byte(&place.ty);
            terms::pointer_of(place).is_none() && last_field(place).is_none() && !is_buffer
        };
        let is_part = |place: &Place| last_field(place).is_some();
        if !is_related && (is_whole(store) && is_scalar(&store.ty) && is_part(cell) || is_whole(cell) && is_part(store))
        {
            return Overlap::No;
        }
        if is_related {
            return Overlap::May;
        }
        for (root, family, other) in [(store_root, store_family, cell_family), (cell_root, cell_family, store_family)] {
            if terms::as_local(root).is_some() {
                return match self.has_escaped(family) && self.is_open(other) {
                    true if !self.is_published(family) => Overlap::Outside,
                    is_reachable => when(is_reachable),
                };
            }
        }
        let holds_cell =
            matches!(&store.ty, Type::Record(name) if terms::fields(cell).iter().any(|field| field.record == *name));
        match (last_field(store), last_field(cell)) {
            _ if !self.is_shared(store_family) && terms::pointer_of(store).is_some() => Overlap::No,
            _ if !self.is_shared(cell_family) && terms::pointer_of(cell).is_some() => Overlap::No,
            (Some(a), Some(b)) if a == b || meet_in_union(store, cell) => Overlap::May,
            _ if holds_cell || self.may_point_at(store, cell) || self.may_point_at(cell, store) => Overlap::May,
            _ => Overlap::Outside,
        }
    }

    /// Whether the first place is a bare dereference that is meant to reach such a field or link as the second.
    fn may_point_at(&self, bare: &Place, other: &Place) -> bool {
        let Some(pointer) = terms::pointer_of(bare).filter(|_| last_field(bare).is_none()) else { return false };
        let known = self.known(self.of_pointer(pointer));
        // A pointer to a link is kept in memory to append through, and leads to the head or into the last node.
        let is_tail_slot = matches!(terms::pointee(&bare.ty), Some(Type::Record(_)))
            && bare.ty == other.ty
            && last_field(other).is_some()
            && terms::loaded(pointer).is_some()
            && known.holders().next().is_some();
        is_tail_slot
            || match last_field(other) {
                Some(field) => known.points_at(field),
                None => {
                    terms::pointer_of(other).is_some()
                        && self.known(self.of_object(other)).fields().any(|field| known.points_at(field))
                }
            }
    }
}

fn is_same_variable(a: &Place, b: &Place) -> bool {
    match (&a.kind, &b.kind) {
        (PlaceKind::Global(first), PlaceKind::Global(second)) => {
            first.name == second.name && first.linkage == second.linkage
        }
        _ => a.kind == b.kind,
    }
}
