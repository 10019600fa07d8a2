//! Putting other expressions in the place of the loads in one.

use std::sync::Arc;

use loopbound_ir::{ExprKind, LocalId, Place, PlaceKind, Type};

use crate::{
    ExprRef, PlaceRef, address, as_local, constant, deref, expr, is_scalar, load, loaded, loaded_local, uncast,
};

/// Decides what stands for a load of a place whose own address is already rewritten.
pub trait Rewrite {
    type Error;

    fn load(&mut self, place: PlaceRef) -> Result<ExprRef, Self::Error>;

    fn local(&mut self, place: &PlaceRef) -> Result<PlaceRef, Self::Error> {
        Ok(place.clone())
    }

    fn expr(&mut self, value: &ExprRef) -> Result<ExprRef, Self::Error> {
        self.parts(value)
    }

    fn parts(&mut self, value: &ExprRef) -> Result<ExprRef, Self::Error> {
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

    fn place(&mut self, place: &PlaceRef) -> Result<PlaceRef, Self::Error> {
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
pub struct Substitution<F>(pub F);

impl<F: FnMut(LocalId, &PlaceRef) -> Option<ExprRef>> Rewrite for Substitution<F> {
    type Error = ();

    fn load(&mut self, place: PlaceRef) -> Result<ExprRef, ()> {
        as_local(&place).map_or_else(|| Ok(load(&place)), |id| (self.0)(id, &place).ok_or(()))
    }
}

/// Rewrites a callee's expressions into the caller's.
pub struct Arguments<'a>(pub &'a [ExprRef]);

impl Rewrite for Arguments<'_> {
    type Error = ();

    fn load(&mut self, place: PlaceRef) -> Result<ExprRef, ()> {
        Ok(load(&place))
    }

    fn expr(&mut self, value: &ExprRef) -> Result<ExprRef, ()> {
        let Some(id) = loaded_local(value).filter(|_| matches!(value.kind, ExprKind::Load(_))) else {
            return self.parts(value);
        };
        // Without a prototype the argument has not been converted yet.
        let argument = self.0.get(id.0 as usize).ok_or(())?;
        match (&argument.ty, &value.ty) {
            (given, wanted) if given == wanted => Ok(argument.clone()),
            (Type::Int(_), Type::Int(_)) | (Type::Pointer(_), Type::Pointer(_)) => {
                Ok(expr(ExprKind::Cast(argument.clone()), value.ty.clone()))
            }
            _ => Err(()),
        }
    }

    /// A record that is passed by value is the caller's at the time of the call.
    fn local(&mut self, place: &PlaceRef) -> Result<PlaceRef, ()> {
        let argument = self.0.get(as_local(place).ok_or(())?.0 as usize).ok_or(())?;
        loaded(argument).filter(|source| source.ty == place.ty).cloned().ok_or(())
    }
}
