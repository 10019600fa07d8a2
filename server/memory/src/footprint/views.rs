//! One object that is seen as several records: a base and its derived record, a header over a buffer, a union's
//! members.

use std::ops::Range;
use std::sync::Arc;

use loopbound_ir::{Body, Field, Name, Place, Type};
use loopbound_terms as terms;

use super::{Alias, last_field};

/// No pointer is wider.
const POINTER_BYTES: u64 = 8;

pub(crate) fn outer_record(place: &Place) -> Option<&Name> {
    terms::fields(place).first().map(|field| &field.record)
}

/// Each record that the place lies in, innermost first, with the place's offset in it. Indices count as 0.
pub(crate) fn offsets(place: &Place) -> Vec<(&Name, u64)> {
    let within = terms::fields(place).into_iter().rev().scan(0, |offset, field| {
        *offset += field.offset?;
        Some((&field.record, *offset))
    });
    within.collect()
}

/// Whether the member is an array that a record may be laid over.
pub(crate) fn is_buffer(field: &Field) -> bool {
    matches!(field.ty, Type::Array { .. }) && matches!(terms::element_type(&field.ty), Type::Int(_))
}

/// At least the size of the type.
fn room(ty: &Type) -> Option<u64> {
    match ty {
        Type::Bool => Some(1),
        Type::Int(int) => Some(u64::from(int.bits).div_ceil(8).next_power_of_two()),
        Type::Float { bytes } => Some((*bytes).into()),
        Type::Pointer(_) => Some(POINTER_BYTES),
        Type::Array { element, length } => room(element)?.checked_mul(length.filter(|&length| length > 1)?),
        _ => None,
    }
}

pub(crate) fn meet(a: &Range<u64>, b: &Range<u64>) -> bool {
    a.start < b.end && b.start < a.end
}

/// The bytes of the first field's record that this path of fields may lead to.
pub(crate) fn span(fields: &[&Arc<Field>]) -> Range<u64> {
    let count =
        fields.iter().position(|field| matches!(field.ty, Type::Array { .. })).map_or(fields.len(), |at| at + 1);
    let start = fields[..count].iter().map(|field| field.offset).sum::<Option<u64>>();
    let end = start.zip(fields[..count].last().filter(|field| !field.is_bit_field).and_then(|field| room(&field.ty)));
    start.unwrap_or(0)..end.map_or(u64::MAX, |(start, room)| start.saturating_add(room))
}

/// Whether the places are the same bytes of one type of union, be it of different objects.
pub(crate) fn meet_in_union(a: &Place, b: &Place) -> bool {
    let (a, b) = (terms::fields(a), terms::fields(b));
    (0..a.len()).filter(|&at| a[at].in_union).any(|at| {
        let twin = b.iter().position(|field| field.record == a[at].record);
        twin.is_some_and(|twin| meet(&span(&a[at..]), &span(&b[twin..])))
    })
}

/// Whether the pointers lead to different records that may start alike, as a base and its derived record do, or to a
/// union and its member. A function that only passes them on has no layouts.
pub(crate) fn point_to_twins(body: &Body, a: &Type, b: &Type) -> bool {
    let (Some(first @ Type::Record(a)), Some(second @ Type::Record(b))) = (terms::pointee(a), terms::pointee(b)) else {
        return false;
    };
    let start = |name: &Name| Some(&body.records.get(name)?.fields.first()?.ty);
    a != b
        && (start(a).zip(start(b)).is_none_or(|(a, b)| a == b)
            || holds_in_union(body, first, b)
            || holds_in_union(body, second, a))
}

fn holds_in_union(body: &Body, outer: &Type, inner: &Name) -> bool {
    let members = nested_records(body, outer).into_iter().flat_map(|record| members(body, record));
    members.filter(|member| member.in_union).any(|member| nested_records(body, &member.ty).contains(&inner))
}

pub(crate) fn members<'a>(body: &'a Body, record: &Name) -> &'a [Arc<Field>] {
    body.records.get(record).map_or(&[], |layout| &layout.fields)
}

/// The records that an object of this type is or holds. Each comes once, since broken code may nest one in itself.
pub(crate) fn nested_records<'a>(body: &'a Body, ty: &'a Type) -> Vec<&'a Name> {
    let (mut found, mut pending) = (Vec::new(), vec![ty]);
    while let Some(ty) = pending.pop() {
        if let Type::Record(name) = terms::element_type(ty)
            && !found.contains(&name)
        {
            found.push(name);
            pending.extend(members(body, name).iter().map(|member| &member.ty));
        }
    }
    found
}

impl Alias {
    /// Whether two different fields of this family's objects may share a byte.
    pub(crate) fn overlays(&self, a: &Place, b: &Place) -> bool {
        let (Some(first), Some(second)) = (last_field(a), last_field(b)) else { return false };
        let is_view = |place: &Place| outer_record(place).is_some_and(|record| self.is_seen_as(record));
        let is_member = |place: &Place| self.is_in_union(outer_record(place));
        let lies_over = |place: &Place, field: &Field| is_view(place) && is_buffer(field) && self.points_at(field);
        let bytes = |place: &Place| span(&terms::fields(place));
        // A cast may be out of sight, in a caller, so records that start alike are taken for one.
        first.record != second.record
            && (first.offset == second.offset && first.ty == second.ty
                || is_member(a) && is_member(b)
                || lies_over(a, second)
                || lies_over(b, first)
                || outer_record(a) != outer_record(b) && is_view(a) && is_view(b) && meet(&bytes(a), &bytes(b)))
    }
}
