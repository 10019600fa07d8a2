//! Looking into expressions and places, and building them in one normal form.

use std::sync::Arc;

use loopbound_ir::{BinaryOp, Body, Expr, ExprKind, Field, LocalId, Place, PlaceKind, Type};

pub type ExprRef = Arc<Expr>;
pub type PlaceRef = Arc<Place>;

pub fn expr(kind: ExprKind, ty: Type) -> ExprRef {
    Arc::new(Expr { kind, ty })
}

pub fn load(place: &PlaceRef) -> ExprRef {
    expr(ExprKind::Load(place.clone()), place.ty.clone())
}

pub fn local(id: LocalId, ty: &Type) -> PlaceRef {
    Arc::new(Place { kind: PlaceKind::Local(id), ty: ty.clone(), is_volatile: false })
}

pub fn is_pointer(ty: &Type) -> bool {
    matches!(ty, Type::Pointer(_))
}

pub fn pointee(ty: &Type) -> Option<&Type> {
    if let Type::Pointer(target) = ty { Some(target) } else { None }
}

pub fn is_scalar(ty: &Type) -> bool {
    matches!(ty, Type::Bool | Type::Int(_) | Type::Pointer(_))
}

pub fn is_byte(ty: &Type) -> bool {
    matches!(ty, Type::Int(int) if int.bits == 8)
}

/// Without the arrays around it.
pub fn element_type(ty: &Type) -> &Type {
    if let Type::Array { element, .. } = ty { element_type(element) } else { ty }
}

pub fn size_of(body: &Body, ty: &Type) -> Option<i64> {
    match ty {
        Type::Bool => Some(1),
        Type::Int(int) => (int.bits % 8 == 0).then_some((int.bits / 8).into()),
        Type::Float { bytes } => Some((*bytes).into()),
        Type::Pointer(_) => Some(body.pointer_bytes.into()),
        Type::Array { element, length } => size_of(body, element)?.checked_mul(i64::try_from((*length)?).ok()?),
        Type::Record(name) => i64::try_from(body.records.get(name)?.size?).ok(),
        Type::Void | Type::Function | Type::Unknown => None,
    }
}

pub fn constant(value: &Expr) -> Option<i128> {
    if let ExprKind::Int(number) = uncast(value).kind { Some(number) } else { None }
}

/// Without conversions from one pointer type to another.
pub fn uncast(value: &Expr) -> &Expr {
    match &value.kind {
        ExprKind::Cast(inner) if is_pointer(&value.ty) && is_pointer(&inner.ty) => uncast(inner),
        _ => value,
    }
}

pub fn loaded(value: &Expr) -> Option<&PlaceRef> {
    if let ExprKind::Load(place) = &uncast(value).kind { Some(place) } else { None }
}

pub fn as_local(place: &Place) -> Option<LocalId> {
    if let PlaceKind::Local(id) = place.kind { Some(id) } else { None }
}

pub fn loaded_local(value: &Expr) -> Option<LocalId> {
    as_local(loaded(value)?)
}

pub fn parent(place: &Place) -> Option<&PlaceRef> {
    match &place.kind {
        PlaceKind::Field(outer, _) | PlaceKind::Index { array: outer, .. } => Some(outer),
        _ => None,
    }
}

/// The variable or dereference that the place is a part of.
pub fn root(place: &Place) -> &Place {
    parent(place).map_or(place, |outer| root(outer))
}

/// The pointer through which the place is reached.
pub fn pointer_of(place: &Place) -> Option<&ExprRef> {
    if let PlaceKind::Deref(pointer) = &root(place).kind { Some(pointer) } else { None }
}

/// The fields on the way from the root, outermost first.
pub fn fields(place: &Place) -> Vec<&Arc<Field>> {
    let mut outer = parent(place).map_or_else(Vec::new, |outer| fields(outer));
    if let PlaceKind::Field(_, field) = &place.kind {
        outer.push(field);
    }
    outer
}

pub fn field(of: &PlaceRef, field: &Arc<Field>) -> PlaceRef {
    let kind = PlaceKind::Field(of.clone(), field.clone());
    Arc::new(Place { kind, ty: field.ty.clone(), is_volatile: of.is_volatile })
}

pub fn is_in_constant(place: &Place) -> bool {
    matches!(&root(place).kind, PlaceKind::Global(global) if global.is_const)
}

pub fn deref(pointer: &ExprRef, ty: &Type) -> PlaceRef {
    match &pointer.kind {
        ExprKind::Address(place) if place.ty == *ty => place.clone(),
        _ => Arc::new(Place { kind: PlaceKind::Deref(pointer.clone()), ty: ty.clone(), is_volatile: false }),
    }
}

pub fn address(place: &PlaceRef) -> ExprRef {
    let ty = Type::Pointer(Arc::new(place.ty.clone()));
    let known = match &place.kind {
        PlaceKind::Deref(pointer) => Some(pointer.clone()),
        PlaceKind::Field(outer, member) => member_of_container(outer, member),
        _ => None,
    };
    known.filter(|pointer| pointer.ty == ty).unwrap_or_else(|| expr(ExprKind::Address(place.clone()), ty))
}

/// `&container_of(p, member)->member` is `p`.
fn member_of_container(outer: &Place, member: &Field) -> Option<ExprRef> {
    let PlaceKind::Deref(container) = &outer.kind else { return None };
    let (pointer, shift) = match &uncast(container).kind {
        ExprKind::Offset { pointer, index, stride } => (uncast(pointer), constant(index)? * i128::from((*stride)?)),
        _ => (uncast(container), 0),
    };
    (shift == -i128::from(member.offset?)).then(|| Arc::new(pointer.clone()))
}

/// The length of an array that no access may run past. Rows run on into the next row, and a last member into the
/// space allocated after it.
pub fn sealed_length(body: &Body, array: &Place) -> Option<u64> {
    let Type::Array { length: Some(length @ 2..), .. } = array.ty else { return None };
    let is_followed = |field: &Field| {
        body.records.get(&field.record).is_some_and(|record| (field.index as usize) + 1 < record.fields.len())
    };
    match &array.kind {
        PlaceKind::Local(_) | PlaceKind::Global(_) => Some(length),
        PlaceKind::Field(_, field) if !field.in_union && is_followed(field) => Some(length),
        _ => None,
    }
}

pub fn operands(value: &Expr) -> Vec<&ExprRef> {
    match &value.kind {
        ExprKind::Load(place) | ExprKind::Address(place) => address_operands(place),
        ExprKind::Unary(_, one) | ExprKind::Cast(one) => vec![one],
        ExprKind::Binary(_, a, b)
        | ExprKind::Offset { pointer: a, index: b, .. }
        | ExprKind::Distance { left: a, right: b, .. } => vec![a, b],
        _ => Vec::new(),
    }
}

/// The pointer and the indices that locate the place.
pub fn address_operands(place: &Place) -> Vec<&ExprRef> {
    let mut found = parent(place).map_or_else(Vec::new, |outer| address_operands(outer));
    if let PlaceKind::Deref(operand) | PlaceKind::Index { index: operand, .. } = &place.kind {
        found.push(operand);
    }
    found
}

pub fn visit<'e>(value: &'e Expr, action: &mut dyn FnMut(&'e Expr)) {
    action(value);
    operands(value).into_iter().for_each(|operand| visit(operand, action));
}

pub fn loads(value: &Expr) -> Vec<&PlaceRef> {
    let mut found = Vec::new();
    visit(value, &mut |part| {
        if let ExprKind::Load(place) = &part.kind {
            found.push(place);
        }
    });
    found
}

pub fn size(value: &Expr) -> usize {
    1 + operands(value).into_iter().map(|operand| size(operand)).sum::<usize>()
}

/// The places whose values the expression computes with, without those that only locate them.
pub fn operands_read(value: &Expr) -> Vec<&PlaceRef> {
    match &value.kind {
        ExprKind::Load(place) => vec![place],
        _ => operands(value).into_iter().flat_map(|operand| operands_read(operand)).collect(),
    }
}

/// The part of `to` that `part` is of `whole`, if it is one.
pub fn rebased(part: &PlaceRef, whole: &Place, to: &PlaceRef) -> Option<PlaceRef> {
    if **part == *whole {
        return Some(to.clone());
    }
    let outer = rebased(parent(part)?, whole, to)?;
    let is_volatile = outer.is_volatile || part.is_volatile;
    let kind = match &part.kind {
        PlaceKind::Field(_, member) => PlaceKind::Field(outer, member.clone()),
        PlaceKind::Index { index, stride, .. } => {
            PlaceKind::Index { array: outer, index: index.clone(), stride: *stride }
        }
        _ => return None,
    };
    Some(Arc::new(Place { kind, ty: part.ty.clone(), is_volatile }))
}

/// The pointers that a condition compares (`None` for null), and whether they are equal on this side.
pub fn pointer_test(condition: &Expr, holds: bool) -> Option<(&Expr, Option<&Expr>, bool)> {
    match &condition.kind {
        _ if is_pointer(&condition.ty) => Some((uncast(condition), None, !holds)),
        ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), a, b) if is_pointer(&a.ty) => {
            let (a, b) = if constant(a) == Some(0) { (b, a) } else { (a, b) };
            let other = (constant(b) != Some(0)).then(|| uncast(b));
            Some((uncast(a), other, (*op == BinaryOp::Equal) == holds))
        }
        _ => None,
    }
}
