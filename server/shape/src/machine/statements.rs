//! What statements do to a path. Each reads all that it needs before it writes, so it can be run again after a fork.

use std::sync::Arc;

use loopbound_abstraction::range_of;
use loopbound_bounds::{Command, Source};
use loopbound_facts::{Assumption, Writer};
use loopbound_ir::{ExprKind, LocalId, Name, Place, PlaceKind, StatementKind, Type};
use loopbound_numeric::Linear;
use loopbound_terms as terms;
use loopbound_terms::key::link_at;
use loopbound_terms::{ExprRef, PlaceRef, assignments};

use super::eval::Whereabouts;
use super::path::{Halt, Path};
use super::state::Machine;
use crate::automaton::{Change, Step};
use crate::heap::{Address, Cell, Location, Rest, Storage, Target};

/// The value of an expression of any type.
#[derive(Clone, Debug)]
pub(crate) enum Value {
    Pointer(Target),
    Integer(Linear),
    Other,
}

fn is_element(place: &Place) -> bool {
    match &place.kind {
        PlaceKind::Deref(pointer) if let ExprKind::Offset { index, stride: Some(2..), .. } = &pointer.kind => {
            terms::constant(index).is_none()
        }
        other => matches!(other, PlaceKind::Index { .. }),
    }
}

impl Machine<'_> {
    pub fn value(&mut self, path: &mut Path, value: &ExprRef) -> Result<Value, Halt> {
        Ok(match &value.ty {
            Type::Pointer(_) => Value::Pointer(self.pointer(path, value)?),
            Type::Int(_) | Type::Bool => self.integer(path, value)?.map_or(Value::Other, Value::Integer),
            other => {
                self.evaluate_operands(path, value)?;
                path.heap.has_escaped |= !matches!(other, Type::Float { .. });
                Value::Other
            }
        })
    }

    pub fn run(&mut self, path: &mut Path, statement: &StatementKind) -> Result<(), Halt> {
        let frame = &self.frames[path.point.frame];
        match statement {
            StatementKind::Assign(place, value)
                if let (Type::Record(_), Some(source)) = (&place.ty, terms::loaded(value)) =>
            {
                self.copy(path, place, source)?
            }
            StatementKind::Assign(place, assigned) => {
                let (value, at) = (self.value(path, assigned)?, self.locate(path, place)?);
                self.store(path, at, place, value);
                self.move_pool(path, place, Some(assigned));
            }
            StatementKind::Declare(id) => {
                let slot = self.frames.slot(path.point.frame, *id);
                path.integers.remove(&slot);
                path.heap.variables.remove(&slot);
            }
            StatementKind::Zero(place) => {
                let at = self.locate(path, place)?;
                self.overwrite(path, at, &place.ty, terms::as_local(place).is_some());
            }
            StatementKind::Call(call) => self.call(path, call)?,
            StatementKind::Iterate(id) => {
                let loop_count = self.frames.root().body.loops.len();
                path.command(Command::Tick(frame.outer_call.map_or(id.0 as usize, |call| loop_count + call)));
            }
            StatementKind::Clobber { what, .. } => self.lose(path, None, Writer::Construct(what.clone())),
            StatementKind::AssumptionFailed { text } => self.assume(Assumption::Stated { condition: text.clone() }),
            StatementKind::AssertionFailed => {}
        }
        Ok(())
    }

    /// An assignment of a record, field by field.
    fn copy(&mut self, path: &mut Path, place: &PlaceRef, source: &PlaceRef) -> Result<(), Halt> {
        let mut parts = Vec::new();
        for (to, from) in self.kinds.parts(place).into_iter().zip(self.kinds.parts(source)) {
            parts.push((self.value(path, &terms::load(&from))?, self.locate(path, &to)?, to));
        }
        let (from, at) = (self.locate(path, source)?, self.locate(path, place)?);
        if let Whereabouts::Known(Location::Memory(Address { object, .. })) = from {
            path.heap.has_escaped |= path.heap.objects[object].cells.len() > parts.len();
        }
        self.overwrite(
            path,
            if self.may_be_listed(path, place) && at == Whereabouts::Elsewhere { Whereabouts::Anywhere } else { at },
            &place.ty,
            false,
        );
        for (value, at, to) in parts {
            self.store(path, at, &to, value);
            self.move_pool(path, &to, None);
        }
        Ok(())
    }

    pub fn set_local(&mut self, path: &mut Path, id: LocalId, value: Value) -> Result<(), Halt> {
        let place = terms::local(id, &self.frames[path.point.frame].body.locals[id.0 as usize].ty);
        let at = self.locate(path, &place)?;
        self.store(path, at, &place, value);
        self.move_pool(path, &place, None);
        Ok(())
    }

    pub fn lose(&mut self, path: &mut Path, kind: Option<usize>, what: Writer) {
        self.losses.entry(path.point).or_insert(what);
        self.spoil_pool(path);
        path.heap.forget(kind);
        if kind.is_none() {
            self.forget_contents(path);
        }
    }

    pub fn forget_contents(&mut self, path: &mut Path) {
        if self.contents.is_some() {
            path.heap.objects.iter_mut().for_each(|object| object.value = None);
            path.steps.push(Step::Contents(Change::Forget));
        }
    }

    fn store_to(&self, path: &Path, place: &Place) -> Writer {
        Writer::Store(self.speller(path).place_path(place))
    }

    fn store(&mut self, path: &mut Path, at: Whereabouts, place: &Place, value: Value) {
        match (&place.ty, at) {
            (Type::Pointer(_), _) => {
                let target = if let Value::Pointer(target) = value { target } else { Target::Unknown };
                self.store_pointer(path, at, place, target)
            }
            (Type::Int(_) | Type::Bool, Whereabouts::Known(Location::Variable(slot))) => {
                let known = if let Value::Integer(form) = value { Some(form) } else { None };
                let known = known.unwrap_or_else(|| self.arbitrary(path, range_of(&place.ty), Source::Unknown));
                path.integers.insert(slot, known);
            }
            (Type::Int(_) | Type::Bool, Whereabouts::Known(Location::Memory(Address { object, .. })))
                if self.is_contents(place) =>
            {
                if self.may_be_shared(path, object) {
                    self.forget_contents(path);
                }
                path.heap.objects[object].value = if let Value::Integer(form) = value { Some(form) } else { None };
            }
            (Type::Int(_) | Type::Bool | Type::Float { .. }, _) if self.is_overlaid(path, place) => {
                self.lose(path, None, self.store_to(path, place))
            }
            (Type::Int(_) | Type::Bool | Type::Float { .. }, _) => {
                let is_bare = matches!(place.kind, PlaceKind::Deref(_)) || self.is_contents(place);
                if is_bare && at != Whereabouts::Elsewhere {
                    self.forget_contents(path);
                }
                if at != Whereabouts::Elsewhere && is_bare && path.heap.is_punned {
                    self.lose(path, None, self.store_to(path, place));
                }
            }
            (ty, _) => self.overwrite(path, at, ty, false),
        }
    }

    /// Whether the heap may describe this object from outside a second time.
    fn may_be_shared(&self, path: &Path, object: usize) -> bool {
        let object = &path.heap.objects[object];
        let origins = object.traits.outside();
        origins != 0 && path.heap.is_tangled
            || origins & self.siblings != 0 && object.storage == Storage::Node
            || self.loose_slots != 0 && origins != 0
    }

    fn store_pointer(&mut self, path: &mut Path, at: Whereabouts, place: &Place, target: Target) {
        let back = self.kinds.back_link(place);
        let kind = self.kinds.pointed_to(&place.ty).or(back);
        let is_closed = kind.is_some_and(|kind| self.kinds[kind].has_closed_back) && terms::pointer_of(place).is_some();
        let is_followed = matches!(at, Whereabouts::Known(_)) && self.kinds.is_tracked(&place.ty) && !place.is_volatile;
        let target = match target {
            Target::At(_) if !is_followed => path.heap.escape(),
            _ if !is_followed => Target::Unknown,
            _ => target,
        };
        match at {
            Whereabouts::Known(location @ Location::Variable(_)) => path.heap.set(location, Cell::to(target, kind)),
            Whereabouts::Known(location @ Location::Memory(address)) => {
                // A link that is stored as a pointer of another type is one that no run can hold.
                if path.heap.listed(location).is_some_and(|old| old.kind.is_some() && old.kind != kind) {
                    self.lose(path, None, self.store_to(path, place));
                }
                if self.may_be_shared(path, address.object) && self.kinds.holds_pointers(&place.ty, 0) {
                    self.lose(path, kind, self.store_to(path, place));
                }
                path.heap.release(address, self.kinds);
                let node_kind = kind.map(|kind| &self.kinds[kind]);
                let is_back = back.is_some();
                let target = target.shifted(-node_kind.filter(|_| is_back).map_or(0, |kind| kind.back_shift()));
                // Another pointer between nodes would keep every node from being folded.
                let is_other = node_kind.is_some_and(|kind| {
                    let named = link_at(&Arc::new(place.clone()));
                    !is_back && named.is_some_and(|(_, link)| kind.links.iter().all(|other| other.fields != link))
                });
                let target = if is_other && target != Target::Null { path.heap.escape() } else { target };
                // The caller can still reach what is stored in its own objects.
                path.heap.has_escaped |= path.heap.objects[address.object].traits.outside() != 0;
                path.heap.set(location, Cell { is_back, ..Cell::to(target, kind) });
            }
            // An element of an array of pointers is no link of a node.
            Whereabouts::Anywhere if is_element(place) && !self.kinds.addresses_links && !path.heap.is_punned => {
                self.store_element(path, place);
                if self.kinds.is_tracked(&place.ty) {
                    path.heap.forget_holders(kind);
                }
            }
            Whereabouts::Anywhere if self.may_hit(place) => self.lose(path, kind, self.store_to(path, place)),
            Whereabouts::Elsewhere if self.may_hit(place) && (self.may_be_listed(path, place) || is_closed) => {
                self.lose(path, kind, self.store_to(path, place))
            }
            Whereabouts::Anywhere | Whereabouts::Elsewhere => {}
        }
    }

    /// Whether a place that the heap does not describe may yet lie in one of its nodes. A list from outside can have its
    /// nodes in any global.
    fn may_be_listed(&self, path: &Path, place: &Place) -> bool {
        let is_node = |part: &Place| self.kinds.pointed_to(&Type::Pointer(part.ty.clone().into())).is_some();
        let mut parts = std::iter::successors(Some(place), |part| terms::parent(part).map(|outer| &**outer));
        self.may_be_pooled(path, place)
            || self.origin_count > 0 && matches!(terms::root(place).kind, PlaceKind::Global(_)) && parts.any(is_node)
    }

    /// Whether the place is a field of a record that is laid over an object of another type.
    fn is_overlaid(&self, path: &Path, place: &Place) -> bool {
        let Some(pointer) = terms::pointer_of(place).filter(|pointer| self.kinds.pointed_to(&pointer.ty).is_none())
        else {
            return false;
        };
        let given = assignments(self.frames[path.point.frame].body)
            .filter(|(target, _)| Some(*target) == terms::loaded(pointer));
        given
            .map(|(_, value)| value)
            .chain([pointer])
            .any(|value| self.kinds.pointed_to(&terms::uncast(value).ty).is_some())
    }

    /// Whether a store of a pointer to a place like this one can change a pointer that is followed.
    fn may_hit(&self, place: &Place) -> bool {
        match &place.kind {
            PlaceKind::Field(_, field) if !field.in_union => self.kinds.is_followed(field),
            _ => self.kinds.is_tracked(&place.ty),
        }
    }

    /// Whether the record is known to hold no pointer, however deep.
    fn is_plain_data(&self, name: &Name) -> bool {
        let record = self.frames.iter().find_map(|frame| frame.body.records.get(name));
        record.is_some_and(|record| {
            record.fields.iter().all(|field| {
                match std::iter::successors(Some(&field.ty), |ty| {
                    if let Type::Array { element, .. } = ty { Some(&**element) } else { None }
                })
                .last()
                {
                    Some(Type::Record(inner)) => self.is_plain_data(inner),
                    other => matches!(other, Some(Type::Int(_) | Type::Bool | Type::Float { .. })),
                }
            })
        })
    }

    /// A whole record is replaced: with zeros if `is_zeroed`, and then it is all of its object.
    pub fn overwrite(&mut self, path: &mut Path, at: Whereabouts, ty: &Type, is_zeroed: bool) {
        match at {
            _ if matches!(ty, Type::Record(name) if !is_zeroed && self.is_plain_data(name)) => {
                self.forget_contents(path)
            }
            Whereabouts::Known(Location::Memory(Address { object, .. })) if !self.may_be_shared(path, object) => {
                let offsets: Vec<i64> = path.heap.objects[object].cells.keys().copied().collect();
                offsets.iter().for_each(|&offset| path.heap.release(Address { object, offset }, self.kinds));
                path.heap.has_escaped |= !offsets.is_empty();
                let object = &mut path.heap.objects[object];
                object.cells.clear();
                object.traits.rest = if is_zeroed { Rest::Zero } else { Rest::Unknown };
                object.value = is_zeroed.then(Linear::default);
            }
            Whereabouts::Known(Location::Variable(_)) | Whereabouts::Elsewhere => {}
            _ if matches!(ty, Type::Int(_) | Type::Float { .. }) && !path.heap.is_punned => self.forget_contents(path),
            _ => self.lose(path, None, Writer::WholeRecord),
        }
    }
}
