//! What is read from objects whose contents are constant.

use std::borrow::Cow;

use loopbound_ir::{Constant, Place, PlaceKind, Type};

use crate::constant;

const ZERO: Cow<'_, Constant> = Cow::Owned(Constant::Int(0));

/// The part of an aggregate at this position, or else all the elements of an array of this type.
pub fn parts<'c>(
    whole: Cow<'c, Constant>,
    position: Option<usize>,
    array: Option<&Type>,
) -> Option<Vec<Cow<'c, Constant>>> {
    let mut items: Vec<Cow<'_, Constant>> = match whole {
        Cow::Borrowed(Constant::Aggregate(items)) => items.iter().map(Cow::Borrowed).collect(),
        Cow::Borrowed(Constant::String(units)) => {
            units.iter().map(|&unit| Cow::Owned(Constant::Int(unit.into()))).collect()
        }
        zero if zero == ZERO => Vec::new(),
        _ => return None,
    };
    if let Some(at) = position {
        return Some(vec![if at < items.len() { items.swap_remove(at) } else { ZERO }]);
    }
    let is_full = matches!(array, Some(Type::Array { length, .. }) if *length == Some(items.len() as u64));
    items.extend((!is_full).then_some(ZERO));
    Some(items)
}

/// The parts of a constant object that the place may be.
pub fn table_entries(place: &Place) -> Option<Vec<Cow<'_, Constant>>> {
    let (outer, position) = match &place.kind {
        PlaceKind::Global(global) => return global.contents.as_deref().map(|contents| vec![Cow::Borrowed(contents)]),
        PlaceKind::Field(outer, field) if !field.in_union => (outer, Some(field.index as usize)),
        PlaceKind::Index { array, index, .. } => (array, constant(index).and_then(|at| usize::try_from(at).ok())),
        _ => return None,
    };
    let rows: Option<Vec<_>> =
        table_entries(outer)?.into_iter().map(|whole| parts(whole, position, Some(&outer.ty))).collect();
    Some(rows?.concat())
}
