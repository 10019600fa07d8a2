//! An array that a counter walks one way, so that each element is one not met before: a pool of nodes, or the buckets
//! of a table.

use loopbound_facts::{self as facts, Assumption};
use loopbound_ir::{BinaryOp, Body, Expr, ExprKind, LocalId, Place, PlaceKind, Type};
use loopbound_memory::Overlap;
use loopbound_terms as terms;
use loopbound_terms::{PlaceRef, assignments, expressions};

use super::path::Path;
use super::state::Machine;
use crate::heap::{Address, Cell, Location, POOLED, Storage, Target, Traits};
use crate::layout::{Frames, Kinds};

/// The slot that holds the element at the counter, once it has been met.
const CURRENT: usize = usize::MAX;
/// A narrower counter, or a longer step, may soon wrap round to an element that has been met.
const COUNTER_BITS: u8 = 32;
const COUNTER_STEP_LIMIT: i128 = 1 << 16;

#[derive(Clone)]
pub(crate) struct Pool {
    element: PlaceRef,
    array: PlaceRef,
    counter: LocalId,
    /// The sign of the counter's steps.
    direction: i128,
}

fn plain(index: &Expr) -> Option<LocalId> {
    match &index.kind {
        ExprKind::Cast(inner) if matches!(index.ty, Type::Int(int) if int.bits >= COUNTER_BITS) => plain(inner),
        ExprKind::Load(place) if matches!(place.ty, Type::Int(int) if int.bits >= COUNTER_BITS) => {
            terms::as_local(place)
        }
        _ => None,
    }
}

/// The array and the counter, if the place is `array[counter]`.
fn element(place: &Place) -> Option<(&PlaceRef, LocalId)> {
    match &place.kind {
        PlaceKind::Index { array, index, .. } => Some((array, plain(index)?)),
        PlaceKind::Deref(pointer) => offset(pointer),
        _ => None,
    }
}

fn offset(pointer: &Expr) -> Option<(&PlaceRef, LocalId)> {
    let ExprKind::Offset { pointer, index, stride: Some(2..) } = &pointer.kind else { return None };
    if let ExprKind::Load(array) = &pointer.kind { Some((array, plain(index)?)) } else { None }
}

/// The sign of the step, if the value is the counter plus or minus a constant.
fn step(counter: LocalId, value: &Expr) -> Option<i128> {
    let ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), left, by) = &value.kind else { return None };
    terms::constant(by).filter(|by| (1..COUNTER_STEP_LIMIT).contains(by) && plain(left) == Some(counter))?;
    Some(if *op == BinaryOp::Add { 1 } else { -1 })
}

fn assigned(body: &Body, id: LocalId) -> impl Iterator<Item = &Expr> {
    assignments(body).filter(move |(target, _)| terms::as_local(target) == Some(id)).map(|(_, value)| &**value)
}

impl Pool {
    pub fn of(frames: &Frames<'_>, kinds: &Kinds) -> Option<Pool> {
        let (body, in_memory) = (frames.root().body, &frames.root().in_memory);
        let mut found: Vec<PlaceRef> = Vec::new();
        for value in expressions(body) {
            terms::visit(value, &mut |part| match (&part.kind, terms::pointee(&part.ty)) {
                _ if kinds.pointed_to(&part.ty).is_none() => {}
                (ExprKind::Address(place) | ExprKind::Load(place), _) => found.push(place.clone()),
                (ExprKind::Offset { .. }, Some(node)) => found.push(terms::deref(&part.clone().into(), node)),
                _ => {}
            });
        }
        found.iter().find_map(|place| {
            let (array, counter) = element(place)?;
            // All that locates the array is a plain local or a field, so that each change to it is seen.
            let is_watched = |read: &&PlaceRef| match &read.kind {
                PlaceKind::Local(id) => !in_memory.contains(id.0 as usize) && terms::is_pointer(&read.ty),
                PlaceKind::Field(_, field) => kinds.is_followed(field),
                _ => false,
            };
            let start = if terms::is_pointer(&array.ty) { terms::load(array) } else { terms::address(array) };
            let direction = assigned(body, counter).find_map(|value| step(counter, value))?;
            (terms::loads(&start).iter().all(is_watched) && !in_memory.contains(counter.0 as usize)).then(|| Pool {
                element: place.clone(),
                array: array.clone(),
                counter,
                direction,
            })
        })
    }

    pub fn is_of_nodes_at(&self, array: &PlaceRef) -> bool {
        self.array == *array && !terms::is_pointer(&self.element.ty)
    }

    fn is_located_by(&self, place: &Place) -> bool {
        let is_same = |read: &PlaceRef| match (&read.kind, &place.kind) {
            (PlaceKind::Field(_, field), PlaceKind::Field(_, other)) => field == other,
            (_, PlaceKind::Deref(_)) => terms::as_local(read).is_none() && read.ty == place.ty,
            _ => read.kind == place.kind,
        };
        terms::loads(&terms::address(&self.element)).into_iter().any(is_same)
    }
}

impl Machine<'_> {
    /// The object of the pool's element that the place or the pointer stands for.
    pub fn pooled(&mut self, path: &mut Path, place: Option<&Place>, pointer: Option<&Expr>) -> Option<usize> {
        let pool = self.pool.as_ref().filter(|_| path.point.frame == 0 && !path.heap.is_pool_spent)?;
        if place.and_then(element).or_else(|| offset(pointer?))? != (&pool.array, pool.counter) {
            return None;
        }
        if let Some(object) = path.heap.variables.get(&CURRENT).and_then(Cell::object) {
            return Some(object);
        }
        let (element, array) = (pool.element.clone(), self.model.speller().place_path(&pool.array));
        if !self.inputs.is_empty() {
            self.assume(Assumption::PrivatePool { array });
            self.is_presumptuous = true;
        }
        let bucket = self.kinds.pointed_to(&element.ty);
        let storage = if bucket.is_some() { Storage::Fixed } else { Storage::Node };
        let object = path.heap.add(storage, Traits { origins: POOLED, ..Traits::PLAIN });
        if let Some(kind) = bucket {
            let list = self.private_list(path, &element, kind);
            path.heap.set(Location::Memory(Address::start_of(object)), list);
        }
        path.heap.variables.insert(CURRENT, Cell::to(Target::At(Address::start_of(object)), None));
        path.heap.has_pooled = true;
        Some(object)
    }

    /// Whether the place may lie in an element that the heap describes already, under another index.
    pub fn may_be_pooled(&self, path: &Path, place: &Place) -> bool {
        let is_element = |pool: &Pool| {
            std::iter::successors(Some(place), |part| terms::parent(part).map(|outer| &**outer))
                .any(|part| part.ty == pool.element.ty && terms::parent(part).is_some())
        };
        path.heap.has_pooled && self.pool.as_ref().is_some_and(is_element)
    }

    /// After an assignment. Any change of the counter but a step, or of the array, may lead back to an element.
    pub fn move_pool(&self, path: &mut Path, place: &Place, value: Option<&Expr>) {
        let is_seen = path.point.frame == 0 || terms::as_local(place).is_none();
        if let Some(pool) = self.pool.as_ref().filter(|pool| is_seen && pool.is_located_by(place)) {
            let step = value
                .filter(|_| terms::as_local(place) == Some(pool.counter))
                .and_then(|value| step(pool.counter, value));
            path.heap.variables.remove(&CURRENT);
            path.heap.is_pool_spent |= path.heap.has_pooled && step != Some(pool.direction);
        }
    }

    /// After a store of a pointer to some element of an array. No bucket may be taken for granted if it hit one.
    pub fn store_element(&mut self, path: &mut Path, place: &Place) {
        let Some(Pool { element, array, .. }) = self.pool.clone().filter(|pool| pool.element.ty == place.ty) else {
            return;
        };
        let is_in_root = path.point.frame == 0;
        match if is_in_root { self.model.function.families.overlap(place, &element) } else { Overlap::May } {
            Overlap::No => {}
            Overlap::Outside => {
                let [store, array] = [place, &array].map(|place| self.model.speller().place_path(place));
                self.assume(Assumption::Apart { store, cell: facts::Cell::Place(array) });
            }
            Overlap::May => path.heap.is_pool_spent = true,
        }
    }

    /// After a loss. The array may have moved, and its buckets may hold what the function has linked.
    pub fn spoil_pool(&self, path: &mut Path) {
        let has_buckets = self.pool.as_ref().is_some_and(|pool| terms::is_pointer(&pool.element.ty));
        path.heap.is_pool_spent |= has_buckets || path.heap.has_pooled;
    }
}
