//! Lvalues: members, elements, what pointers point to, and stores to them.

use std::sync::Arc;

use super::{Lowerer, Object, Operand, Value};
use crate::ctype::{CType, Kind};
use crate::read::ast::Span;
use crate::{BinaryOp, ExprKind, Field, Name, PlaceKind, Type};

/// `*pointer`.
pub(super) fn pointee(pointer: Value) -> Object {
    let Some(ty) = pointer.ty.pointee().cloned() else {
        let pointer = Value::new(ExprKind::Cast(pointer.expr), CType::UNKNOWN.pointer());
        return Object::new(PlaceKind::Deref(pointer.expr), CType::UNKNOWN);
    };
    match &pointer.expr.kind {
        ExprKind::Address(place) if place.is_volatile == ty.is_volatile && place.ty == ty.plain() => {
            Object { place: place.clone(), ty }
        }
        _ => Object::new(PlaceKind::Deref(pointer.expr), ty),
    }
}

/// An object that could be anywhere.
pub(super) fn unknown_object(what: impl Into<Name>) -> Object {
    pointee(Value::unknown(what, CType::UNKNOWN.pointer()))
}

impl Object {
    pub(super) fn address(self) -> Value {
        let ty = self.ty.pointer();
        match &self.place.kind {
            PlaceKind::Deref(pointer) if pointer.ty == ty.plain() => Value { expr: pointer.clone(), ty },
            _ => Value::new(ExprKind::Address(self.place), ty),
        }
    }

    pub(super) fn field(&self, field: &Arc<Field>, ty: &CType) -> Object {
        let ty = ty.clone().qualified(self.ty.is_const, self.ty.is_volatile);
        Object::new(PlaceKind::Field(self.place.clone(), field.clone()), ty)
    }
}

impl Lowerer<'_> {
    /// The value of an operand: an object is read, and an array or function decays to a pointer.
    pub(super) fn read(&self, operand: Operand) -> Value {
        match operand {
            Operand::Value(value) => Value { expr: value.expr, ty: value.ty.decayed() },
            Operand::Object(object) => match &object.ty.kind {
                Kind::Array(element, _) => self.element(&object, element, Value::int(0, self.target.int())).address(),
                Kind::Function(_) => object.address(),
                _ => object.load(),
            },
        }
    }

    pub(super) fn element(&self, array: &Object, element: &CType, index: Value) -> Object {
        let index = if index.ty.kind == Kind::Bool { self.promoted(index) } else { index };
        let kind = PlaceKind::Index { array: array.place.clone(), index: index.expr, stride: self.stride(element) };
        Object::new(kind, element.clone())
    }

    pub(super) fn subscript(&self, base: Operand, index: Value) -> Object {
        match &base {
            Operand::Object(array @ Object { ty: CType { kind: Kind::Array(element, _), .. }, .. }) => {
                self.element(array, element, index)
            }
            _ => {
                let mut base = self.read(base);
                if base.ty.is_unknown() && index.ty.pointee().is_none() {
                    base = self.convert(base, &CType::UNKNOWN.pointer());
                }
                pointee(self.binary(BinaryOp::Add, base, index))
            }
        }
    }

    /// The indices of the fields that lead to a member, through anonymous records.
    pub(super) fn member_path(&self, record: &CType, name: &str) -> Option<Vec<usize>> {
        let definition = self.definition(record)?;
        let fields = &definition.record.fields;
        if let Some(index) = fields.iter().position(|field| field.name == name) {
            return Some(vec![index]);
        }
        fields.iter().zip(&definition.members).enumerate().filter(|(_, (field, _))| field.name.is_empty()).find_map(
            |(index, (_, ty))| {
                let is_untagged = matches!(&ty.kind, Kind::Record(inner) if inner.untagged.is_some());
                let mut path = is_untagged.then(|| self.member_path(ty, name))??;
                path.insert(0, index);
                Some(path)
            },
        )
    }

    pub(super) fn member(&mut self, mut object: Object, name: &str) -> Object {
        self.note_records(&object.ty);
        let Some(path) = self.member_path(&object.ty, name) else {
            // It may overlap any other member.
            let record = if let Kind::Record(record) = &object.ty.kind { record.name.clone() } else { "?".into() };
            let (name, ty) = (name.into(), Type::Unknown);
            let field = Field { record, name, index: u32::MAX, ty, offset: None, in_union: true, is_bit_field: false };
            return object.field(&Arc::new(field), &CType::UNKNOWN);
        };
        for index in path {
            if let Some(definition) = self.definition(&object.ty) {
                object = object.field(&definition.record.fields[index], &definition.members[index]);
            }
        }
        object
    }

    pub(super) fn store(&mut self, object: &Object, value: Value, span: Span) {
        let value = self.convert(value, &object.ty);
        self.emit_assign(object, &value, span);
    }

    /// Stores, and gives the value of the assignment.
    pub(super) fn store_and_read(&mut self, object: &Object, value: Value, span: Span) -> Value {
        let mut value = self.convert(value, &object.ty);
        let reads_back = !object.place.is_volatile && !object.place.address_loads(&|place| self.is_shared(place));
        if reads_back && value.constant().is_none() {
            self.emit_assign(object, &value, span);
            return object.load();
        }
        if value.expr.loads(&|place| self.is_shared(place)) {
            value = self.saved(value, span);
        }
        self.emit_assign(object, &value, span);
        value
    }
}
