//! Looking into expressions and places, and building them in one normal form.

use std::sync::Arc;

use loopbound_ir::{Body, Call, Expr, ExprKind, Field, LocalId, Place, PlaceKind, StatementKind, Type};

pub(crate) type E = Arc<Expr>;
pub(crate) type P = Arc<Place>;

pub(crate) fn expr(kind: ExprKind, ty: Type) -> E {
    Arc::new(Expr { kind, ty })
}

pub(crate) fn load(place: &P) -> E {
    expr(ExprKind::Load(place.clone()), place.ty.clone())
}

pub(crate) fn local(id: LocalId, ty: &Type) -> P {
    Arc::new(Place { kind: PlaceKind::Local(id), ty: ty.clone(), is_volatile: false })
}

pub(crate) fn is_pointer(ty: &Type) -> bool {
    matches!(ty, Type::Pointer(_))
}

pub(crate) fn pointee(ty: &Type) -> Option<&Type> {
    if let Type::Pointer(target) = ty { Some(target) } else { None }
}

pub(crate) fn is_scalar(ty: &Type) -> bool {
    matches!(ty, Type::Bool | Type::Int(_) | Type::Pointer(_))
}

pub(crate) fn is_byte(ty: &Type) -> bool {
    matches!(ty, Type::Int(int) if int.bits == 8)
}

/// Without the arrays around it.
pub(crate) fn element_type(ty: &Type) -> &Type {
    if let Type::Array { element, .. } = ty { element_type(element) } else { ty }
}

pub(crate) fn size_of(body: &Body, ty: &Type) -> Option<i64> {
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

pub(crate) fn constant(value: &Expr) -> Option<i128> {
    if let ExprKind::Int(number) = uncast(value).kind { Some(number) } else { None }
}

/// Without conversions from one pointer type to another.
pub(crate) fn uncast(value: &Expr) -> &Expr {
    match &value.kind {
        ExprKind::Cast(inner) if is_pointer(&value.ty) && is_pointer(&inner.ty) => uncast(inner),
        _ => value,
    }
}

pub(crate) fn loaded(value: &Expr) -> Option<&P> {
    if let ExprKind::Load(place) = &uncast(value).kind { Some(place) } else { None }
}

pub(crate) fn as_local(place: &Place) -> Option<LocalId> {
    if let PlaceKind::Local(id) = place.kind { Some(id) } else { None }
}

pub(crate) fn loaded_local(value: &Expr) -> Option<LocalId> {
    as_local(loaded(value)?)
}

pub(crate) fn parent(place: &Place) -> Option<&P> {
    match &place.kind {
        PlaceKind::Field(outer, _) | PlaceKind::Index { array: outer, .. } => Some(outer),
        _ => None,
    }
}

/// The variable or dereference that the place is a part of.
pub(crate) fn root(place: &Place) -> &Place {
    parent(place).map_or(place, |outer| root(outer))
}

/// The pointer through which the place is reached.
pub(crate) fn pointer_of(place: &Place) -> Option<&E> {
    if let PlaceKind::Deref(pointer) = &root(place).kind { Some(pointer) } else { None }
}

/// The fields on the way from the root, outermost first.
pub(crate) fn fields(place: &Place) -> Vec<&Arc<Field>> {
    let mut outer = parent(place).map_or_else(Vec::new, |outer| fields(outer));
    if let PlaceKind::Field(_, field) = &place.kind {
        outer.push(field);
    }
    outer
}

pub(crate) fn field(of: &P, field: &Arc<Field>) -> P {
    let kind = PlaceKind::Field(of.clone(), field.clone());
    Arc::new(Place { kind, ty: field.ty.clone(), is_volatile: of.is_volatile })
}

pub(crate) fn is_in_constant(place: &Place) -> bool {
    matches!(&root(place).kind, PlaceKind::Global(global) if global.is_const)
}

pub(crate) fn deref(pointer: &E, ty: &Type) -> P {
    match &pointer.kind {
        ExprKind::Address(place) if place.ty == *ty => place.clone(),
        _ => Arc::new(Place { kind: PlaceKind::Deref(pointer.clone()), ty: ty.clone(), is_volatile: false }),
    }
}

pub(crate) fn address(place: &P) -> E {
    let ty = Type::Pointer(Arc::new(place.ty.clone()));
    let known = match &place.kind {
        PlaceKind::Deref(pointer) => Some(pointer.clone()),
        PlaceKind::Field(outer, member) => member_of_container(outer, member),
        _ => None,
    };
    known.filter(|pointer| pointer.ty == ty).unwrap_or_else(|| expr(ExprKind::Address(place.clone()), ty))
}

/// `&container_of(p, member)->member` is `p`.
fn member_of_container(outer: &Place, member: &Field) -> Option<E> {
    let PlaceKind::Deref(container) = &outer.kind else { return None };
    let (pointer, shift) = match &uncast(container).kind {
        ExprKind::Offset { pointer, index, stride } => (uncast(pointer), constant(index)? * i128::from((*stride)?)),
        _ => (uncast(container), 0),
    };
    (shift == -i128::from(member.offset?)).then(|| Arc::new(pointer.clone()))
}

/// The length of an array that no access may run past. Rows run on into the next row, and a last member into the
/// space allocated after it.
pub(crate) fn sealed_length(body: &Body, array: &Place) -> Option<u64> {
    let Type::Array { length: Some(length @ 2..), .. } = array.ty else { return None };
    let is_followed = |field: &Field| {
        body.records.get(&field.record).is_some_and(|own| (field.index as usize) + 1 < own.fields.len())
    };
    match &array.kind {
        PlaceKind::Local(_) | PlaceKind::Global(_) => Some(length),
        PlaceKind::Field(_, field) if !field.in_union && is_followed(field) => Some(length),
        _ => None,
    }
}

pub(crate) fn operands(value: &Expr) -> Vec<&E> {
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
pub(crate) fn address_operands(place: &Place) -> Vec<&E> {
    let mut found = parent(place).map_or_else(Vec::new, |outer| address_operands(outer));
    if let PlaceKind::Deref(operand) | PlaceKind::Index { index: operand, .. } = &place.kind {
        found.push(operand);
    }
    found
}

pub(crate) fn visit<'e>(value: &'e Expr, action: &mut dyn FnMut(&'e Expr)) {
    action(value);
    operands(value).into_iter().for_each(|operand| visit(operand, action));
}

pub(crate) fn loads(value: &Expr) -> Vec<&P> {
    let mut found = Vec::new();
    visit(value, &mut |part| {
        if let ExprKind::Load(place) = &part.kind {
            found.push(place);
        }
    });
    found
}

pub(crate) fn size(value: &Expr) -> usize {
    1 + operands(value).into_iter().map(|operand| size(operand)).sum::<usize>()
}

/// The expressions that a statement evaluates.
pub(crate) fn evaluated(statement: &StatementKind) -> Vec<&E> {
    match statement {
        StatementKind::Assign(place, value) => [address_operands(place), vec![value]].concat(),
        StatementKind::Zero(place) => address_operands(place),
        StatementKind::Call(Call { callee, arguments, .. }) => arguments.iter().chain([callee]).collect(),
        _ => Vec::new(),
    }
}

/// The places that a statement reads or writes.
pub(crate) fn accessed(statement: &StatementKind) -> Vec<&P> {
    let written = if let StatementKind::Assign(place, _) = statement { Some(place) } else { None };
    evaluated(statement).into_iter().flat_map(|value| loads(value)).chain(written).collect()
}

/// The places whose values the expression computes with, without those that only locate them.
pub(crate) fn operands_read(value: &Expr) -> Vec<&P> {
    match &value.kind {
        ExprKind::Load(place) => vec![place],
        _ => operands(value).into_iter().flat_map(|operand| operands_read(operand)).collect(),
    }
}

/// Decides what stands for a load of a place whose own address is already rewritten.
pub(crate) trait Rewrite {
    type Error;

    fn load(&mut self, place: P) -> Result<E, Self::Error>;

    fn local(&mut self, place: &P) -> Result<P, Self::Error> {
        Ok(place.clone())
    }

    fn expr(&mut self, value: &E) -> Result<E, Self::Error> {
        self.parts(value)
    }

    fn parts(&mut self, value: &E) -> Result<E, Self::Error> {
        let kind = match &value.kind {
            ExprKind::Load(place) => return self.place(place).and_then(|place| self.load(place)),
            ExprKind::Address(place) => {
                let pointer = address(&self.place(place)?);
                if pointer.ty == value.ty {
                    return Ok(pointer);
                }
                ExprKind::Cast(pointer)
            }
            ExprKind::Unary(op, one) => ExprKind::Unary(*op, self.expr(one)?),
            ExprKind::Cast(one) => {
                let inner = self.expr(one)?;
                match (&inner.kind, uncast(&inner)) {
                    (ExprKind::Int(0), _) if is_scalar(&value.ty) => ExprKind::Int(0),
                    (_, plain) if plain.ty == value.ty => plain.kind.clone(),
                    _ => ExprKind::Cast(inner),
                }
            }
            ExprKind::Binary(op, a, b) => ExprKind::Binary(*op, self.expr(a)?, self.expr(b)?),
            ExprKind::Offset { pointer, index, stride } => match (self.expr(pointer)?, self.expr(index)?) {
                (pointer, index) if constant(&index) == Some(0) => return Ok(pointer),
                (pointer, index) => ExprKind::Offset { pointer, index, stride: *stride },
            },
            ExprKind::Distance { left, right, stride } => {
                ExprKind::Distance { left: self.expr(left)?, right: self.expr(right)?, stride: *stride }
            }
            _ => return Ok(value.clone()),
        };
        Ok(expr(kind, value.ty.clone()))
    }

    fn place(&mut self, place: &P) -> Result<P, Self::Error> {
        let kind = match &place.kind {
            PlaceKind::Local(_) => return self.local(place),
            PlaceKind::Global(_) => return Ok(place.clone()),
            PlaceKind::Deref(pointer) if !place.is_volatile => return Ok(deref(&self.expr(pointer)?, &place.ty)),
            PlaceKind::Deref(pointer) => PlaceKind::Deref(self.expr(pointer)?),
            PlaceKind::Field(outer, member) => PlaceKind::Field(self.place(outer)?, member.clone()),
            PlaceKind::Index { array, index, stride } => {
                PlaceKind::Index { array: self.place(array)?, index: self.expr(index)?, stride: *stride }
            }
        };
        Ok(Arc::new(Place { kind, ty: place.ty.clone(), is_volatile: place.is_volatile }))
    }
}

/// Puts expressions in the place of loads of locals.
pub(crate) struct Substitution<F>(pub F);

impl<F: FnMut(LocalId, &P) -> Option<E>> Rewrite for Substitution<F> {
    type Error = ();

    fn load(&mut self, place: P) -> Result<E, ()> {
        as_local(&place).map_or_else(|| Ok(load(&place)), |id| (self.0)(id, &place).ok_or(()))
    }
}

/// The part of `to` that `part` is of `whole`, if it is one.
pub(crate) fn rebased(part: &P, whole: &Place, to: &P) -> Option<P> {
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
