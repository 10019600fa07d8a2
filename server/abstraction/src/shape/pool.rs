//! Nodes that are taken from an array by a counter that only moves one way, so that each is a node not met before.

use loopbound_ir::{BinaryOp, Body, Expr, ExprKind, LocalId, Place, PlaceKind, StatementKind, Type};

use super::frames::{Frames, expressions, statements};
use super::heap::{Cell, Storage, Target, Traits};
use super::kinds::Kinds;
use super::machine::{Machine, Path};
use crate::terms::{self, P};

/// The slot that holds the element at the counter, once it has been met.
const CURRENT: usize = usize::MAX;

pub(super) struct Pool {
    array: P,
    counter: LocalId,
    /// The sign of the counter's steps.
    direction: i128,
}

fn plain(index: &Expr) -> Option<LocalId> {
    match &index.kind {
        ExprKind::Cast(inner) if matches!(index.ty, Type::Int(own) if own.bits >= 32) => plain(inner),
        ExprKind::Load(place) if matches!(place.ty, Type::Int(own) if own.bits >= 32) => terms::as_local(place),
        _ => None,
    }
}

/// The array and the counter, if the place is `array[counter]`.
fn element(place: &Place) -> Option<(&P, LocalId)> {
    match &place.kind {
        PlaceKind::Index { array, index, .. } => Some((array, plain(index)?)),
        PlaceKind::Deref(pointer) => offset(pointer),
        _ => None,
    }
}

fn offset(pointer: &Expr) -> Option<(&P, LocalId)> {
    let ExprKind::Offset { pointer, index, stride: Some(2..) } = &pointer.kind else { return None };
    if let ExprKind::Load(array) = &pointer.kind { Some((array, plain(index)?)) } else { None }
}

/// The sign of the step, if the value is the counter plus or minus a constant.
fn step(counter: LocalId, value: &Expr) -> Option<i128> {
    let ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), own, by) = &value.kind else { return None };
    let by = terms::constant(by).filter(|by| (1..1 << 16).contains(by) && plain(own) == Some(counter))?;
    Some(if *op == BinaryOp::Add { by.signum() } else { -by.signum() })
}

fn assigned(body: &Body, id: LocalId) -> impl Iterator<Item = &Expr> {
    statements(body).filter_map(move |own| match &own.kind {
        StatementKind::Assign(place, value) if terms::as_local(place) == Some(id) => Some(&**value),
        _ => None,
    })
}

impl Pool {
    pub fn of(frames: &Frames<'_>, kinds: &Kinds) -> Option<Pool> {
        let (body, in_memory) = (frames.all[0].body, &frames.all[0].in_memory);
        let mut found = Vec::new();
        for value in expressions(body) {
            terms::visit(value, &mut |part| match &part.kind {
                _ if kinds.pointed_to(&part.ty).is_none() => {}
                ExprKind::Address(place) => found.extend(element(place)),
                _ => found.extend(offset(part)),
            });
        }
        found.into_iter().find_map(|(array, counter)| {
            let is_steady = match (&array.kind, &array.ty) {
                (PlaceKind::Local(_) | PlaceKind::Global(_), Type::Array { .. }) => true,
                (PlaceKind::Local(id), _) => {
                    (id.0 as usize) < body.parameter_count
                        && !in_memory.contains(id.0 as usize)
                        && assigned(body, *id).next().is_none()
                }
                _ => false,
            };
            let direction = assigned(body, counter).find_map(|value| step(counter, value))?;
            (is_steady && !in_memory.contains(counter.0 as usize)).then(|| Pool {
                array: array.clone(),
                counter,
                direction,
            })
        })
    }
}

impl Machine<'_> {
    /// The object of the pool's element that the place or the pointer stands for.
    pub fn pooled(&mut self, path: &mut Path, place: Option<&Place>, pointer: Option<&Expr>) -> Option<usize> {
        let pool = self.pool.as_ref().filter(|_| path.point.frame == 0 && !path.heap.is_pool_spent)?;
        let (array, counter) = place.and_then(element).or_else(|| offset(pointer?))?;
        if (array, counter) != (&pool.array, pool.counter) {
            return None;
        }
        if !self.inputs.is_empty() {
            let text = format!("no element of `{}` is in another structure yet", self.model.text().sketch_place(array));
            self.assume(crate::AssumptionKind::NoAlias, text);
            self.is_presumptuous = true;
        }
        path.heap.has_pooled = true;
        Some(path.heap.variables.get(&CURRENT).and_then(Cell::object).unwrap_or_else(|| {
            let object = path.heap.add(Storage::Node, Traits { origins: super::heap::POOLED, ..Traits::PLAIN });
            path.heap.variables.insert(CURRENT, Cell::to(Target::At((object, 0)), None));
            object
        }))
    }

    /// After a statement of the analysed function. Any change of the counter but a step may lead back to an element.
    pub fn move_pool(&self, path: &mut Path, statement: &StatementKind) {
        let Some(pool) = self.pool.as_ref().filter(|_| path.point.frame == 0) else { return };
        if let StatementKind::Assign(place, value) = statement
            && terms::as_local(place) == Some(pool.counter)
        {
            path.heap.variables.remove(&CURRENT);
            path.heap.is_pool_spent |= path.heap.has_pooled && step(pool.counter, value) != Some(pool.direction);
        }
    }
}
