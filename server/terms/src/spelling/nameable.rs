//! Which keys can be named where a function starts or a loop is entered.

use loopbound_ir::{Expr, ExprKind, Global, Linkage, Place, PlaceKind, Type};

use super::{Speller, record_spelling};
use crate as terms;
use crate::key::Key;

impl Speller<'_> {
    /// Whether the key's text is valid C with the key's value, where the loop is entered or the function starts.
    pub fn can_name(&self, key: &Key, at_loop: Option<usize>) -> bool {
        !matches!(key, Key::Terminator(..) | Key::Literal(_) | Key::Class(..))
            && key.exprs().iter().all(|value| self.is_path(value, at_loop, false))
    }

    fn is_path(&self, value: &Expr, at_loop: Option<usize>, is_index: bool) -> bool {
        let index = |operand: &Expr| self.is_path(operand, at_loop, true);
        match &value.kind {
            ExprKind::Int(_) => true,
            ExprKind::Load(place) | ExprKind::Address(place) => self.is_place(place, at_loop),
            ExprKind::Cast(inner) if terms::is_pointer(&inner.ty) => {
                let is_declared = matches!(terms::pointee(&value.ty), Some(Type::Record(name))
                    if self.scope.map_or(self.body, |scope| scope.body).records.contains_key(name));
                is_declared && record_spelling(&value.ty).is_some() && self.is_path(inner, at_loop, false)
            }
            ExprKind::Cast(inner) => is_index && index(inner) && is_widening(&inner.ty, &value.ty),
            ExprKind::Binary(op, a, b) => is_index && !op.is_comparison() && index(a) && index(b),
            ExprKind::Offset { pointer, index: offset, stride: Some(0..) } => {
                self.is_path(pointer, at_loop, false) && index(offset)
            }
            _ => false,
        }
    }

    fn is_place(&self, place: &Place, at_loop: Option<usize>) -> bool {
        match &place.kind {
            PlaceKind::Local(id) => match at_loop {
                Some(index) => self.body.loops[index].visible.contains(id),
                None => (id.0 as usize) < self.body.parameter_count && self.body.locals[id.0 as usize].name.is_some(),
            },
            PlaceKind::Global(global) => self.is_global_visible(global, at_loop),
            PlaceKind::Deref(pointer) => {
                terms::constant(pointer).is_none()
                    && self.is_path(pointer, at_loop, false)
                    && terms::pointee(&pointer.ty) == Some(&place.ty)
            }
            PlaceKind::Field(outer, field) => {
                self.is_place(outer, at_loop) && self.scope.is_none_or(|scope| scope.has_record(&field.record))
            }
            PlaceKind::Index { array, index, .. } => {
                self.is_place(array, at_loop) && self.is_path(index, at_loop, true)
            }
        }
    }

    fn is_global_visible(&self, global: &Global, at_loop: Option<usize>) -> bool {
        let hidden = at_loop.map_or(&self.body.hidden_globals, |index| &self.body.loops[index].hidden_globals);
        let is_linked_here = match &global.linkage {
            Linkage::External => true,
            Linkage::Internal { unit } => *unit == self.body.unit,
            Linkage::Block { unit, function, .. } => {
                *unit == self.body.unit && *function == self.body.name && at_loop.is_some()
            }
        };
        is_linked_here && !hidden.contains(&global.name) && self.scope.is_none_or(|scope| scope.has_global(global))
    }
}

fn is_widening(from: &Type, to: &Type) -> bool {
    matches!((from, to), (Type::Int(from), Type::Int(to))
        if (*to).min() <= (*from).min() && (*from).max() <= (*to).max())
}
