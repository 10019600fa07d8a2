//! What types and fields alone say of whether two places overlap.

use loopbound_ir::{Field, Place, Type};
use loopbound_terms::{self as terms, is_scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Overlap {
    No,
    /// Only if pointers that came from outside are aliases.
    Outside,
    May,
}

impl Overlap {
    /// The greatest of them. It asks no further once that is certain.
    pub(crate) fn most(mut all: impl Iterator<Item = Overlap>) -> Overlap {
        let short_of_may = |most: Overlap, next: Overlap| (next != Overlap::May).then(|| most.max(next));
        all.try_fold(Overlap::No, short_of_may).unwrap_or(Overlap::May)
    }
}

/// Whether a store of one type may change a cell of the other, by C's rules on effective types.
pub(crate) fn types_overlap(store: &Type, cell: &Type) -> bool {
    match (store, cell) {
        (Type::Int(a), Type::Int(b)) => a.bits == b.bits || a.bits <= 8 || b.bits <= 8,
        (Type::Int(int), _) | (_, Type::Int(int)) if int.bits == 8 => true,
        (Type::Pointer(_), Type::Pointer(_)) | (Type::Bool, Type::Bool) => true,
        (Type::Float { .. }, _) => false,
        _ => !is_scalar(store) || !is_scalar(cell),
    }
}

pub(crate) fn last_field(place: &Place) -> Option<&Field> {
    terms::fields(place).last().map(|field| &***field)
}

pub(crate) fn is_in_union(place: &Place) -> bool {
    terms::fields(place).iter().any(|field| field.in_union)
}
