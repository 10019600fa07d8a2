//! What statements do to a path. Each reads all that it needs before it writes, so it can be run again after a fork.

use loopbound_bounds::{Command, Source};
use loopbound_ir::{Call, LocalId, Place, PlaceKind, StatementKind, Type};
use loopbound_numeric::Linear;

use super::contents::Change;
use super::eval::Whereabouts;
use super::heap::{Cell, FRESH, Location, Rest, Storage, Target, Traits};
use super::machine::{Halt, Machine, Path, Step};
use crate::AssumptionKind;
use crate::callee::Callee;
use crate::model::{range_of, size_of};
use crate::terms::{self, E};
use crate::text::source::Source as Text;

/// The value of an expression of any type.
#[derive(Clone, Debug)]
pub(super) enum Value {
    Pointer(Target),
    Integer(Linear),
    Other,
}

impl Machine<'_> {
    pub fn value(&mut self, path: &mut Path, value: &E) -> Result<Value, Halt> {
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
        let frame = &self.frames.all[path.point.frame];
        match statement {
            StatementKind::Assign(place, value) => {
                let (value, at) = (self.value(path, value)?, self.locate(path, place)?);
                self.store(path, at, place, value);
                self.move_pool(path, statement);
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
                let own_loops = self.frames.all[0].body.loops.len();
                path.command(Command::Tick(frame.outer_call.map_or(id.0 as usize, |call| own_loops + call)));
            }
            StatementKind::Clobber { what } => self.lose(path, None, what.to_string()),
            StatementKind::AssumptionFailed { text } => self.assume(AssumptionKind::User, text.to_string()),
            StatementKind::AssertionFailed => {}
        }
        Ok(())
    }

    pub fn set_local(&mut self, path: &mut Path, id: LocalId, value: Value) -> Result<(), Halt> {
        let place = terms::local(id, &self.frames.all[path.point.frame].body.locals[id.0 as usize].ty);
        let at = self.locate(path, &place)?;
        self.store(path, at, &place, value);
        Ok(())
    }

    fn lose(&mut self, path: &mut Path, kind: Option<usize>, what: String) {
        self.loss.get_or_insert((path.point, what));
        path.heap.forget(kind);
        if kind.is_none() {
            self.forget_contents(path);
        }
    }

    fn forget_contents(&mut self, path: &mut Path) {
        if self.contents.is_some() {
            path.heap.objects.iter_mut().for_each(|object| object.value = None);
            path.steps.push(Step::Contents(Change::Forget));
        }
    }

    fn describe_store(&self, path: &Path, place: &Place) -> String {
        format!("the store to `{}`", Text::new(self.frames.all[path.point.frame].body).sketch_place(place))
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
            (Type::Int(_) | Type::Bool, Whereabouts::Known(Location::Memory((object, _))))
                if self.is_contents(place) =>
            {
                if self.may_be_shared(path, object) {
                    self.forget_contents(path);
                }
                path.heap.objects[object].value = if let Value::Integer(form) = value { Some(form) } else { None };
            }
            (Type::Int(_) | Type::Bool | Type::Float { .. }, _) => {
                let is_bare = matches!(place.kind, PlaceKind::Deref(_)) || self.is_contents(place);
                if is_bare && at != Whereabouts::Elsewhere {
                    self.forget_contents(path);
                }
                // Bytes, or another member of a union, may be those of a pointer.
                let is_byte = is_bare && size_of(self.frames.all[0].body, &place.ty) == Some(1);
                if let (true, Whereabouts::Known(Location::Memory((object, _)))) = (is_byte, at)
                    && !path.heap.objects[object].cells.is_empty()
                {
                    self.lose(path, None, self.describe_store(path, place));
                }
            }
            (ty, _) => self.overwrite(path, at, ty, false),
        }
    }

    /// Whether the heap may describe this object from outside a second time.
    fn may_be_shared(&self, path: &Path, object: usize) -> bool {
        let own = &path.heap.objects[object];
        let origins = own.traits.outside();
        origins != 0 && path.heap.is_tangled || origins & self.siblings != 0 && own.storage == Storage::Node
    }

    fn store_pointer(&mut self, path: &mut Path, at: Whereabouts, place: &Place, target: Target) {
        let kind = self.kinds.pointed_to(&place.ty);
        let is_followed = matches!(at, Whereabouts::Known(_)) && self.kinds.is_tracked(&place.ty) && !place.is_volatile;
        let target = match target {
            Target::At(_) if !is_followed => path.heap.escape(),
            _ if !is_followed => Target::Unknown,
            _ => target,
        };
        let is_field =
            |link: &(i64, crate::key::Link)| terms::fields(place).ends_with(&link.1.iter().collect::<Vec<_>>());
        match at {
            Whereabouts::Known(location @ Location::Variable(_)) => path.heap.set(location, Cell::to(target, kind)),
            Whereabouts::Known(location @ Location::Memory(address)) => {
                if self.may_be_shared(path, address.0) && self.kinds.holds_pointers(&place.ty, 0) {
                    self.lose(path, kind, self.describe_store(path, place));
                }
                path.heap.release(address, self.kinds);
                let own = kind.map(|kind| &self.kinds.all[kind]);
                let is_back = own.and_then(|own| own.back.as_ref()).is_some_and(is_field);
                // Another pointer between nodes would keep every node from being folded.
                let is_other = own.is_some_and(|own| {
                    let named = crate::key::link_at(&std::sync::Arc::new(place.clone()));
                    !is_back && named.is_some_and(|(_, link)| own.links.iter().all(|own| own.1 != link))
                });
                let target = if is_other && target != Target::Null { path.heap.escape() } else { target };
                // The caller can still reach what is stored in its own objects.
                path.heap.has_escaped |= path.heap.objects[address.0].traits.outside() != 0;
                path.heap.set(location, Cell { is_back, ..Cell::to(target, kind) });
            }
            Whereabouts::Anywhere if self.may_hit(place) => self.lose(path, kind, self.describe_store(path, place)),
            Whereabouts::Anywhere | Whereabouts::Elsewhere => {}
        }
    }

    /// Whether a store of a pointer to a place like this one can change a pointer that is followed.
    fn may_hit(&self, place: &Place) -> bool {
        match &place.kind {
            PlaceKind::Field(_, field) if !field.in_union => self.kinds.is_followed(field),
            PlaceKind::Index { .. } => false,
            _ => self.kinds.is_tracked(&place.ty),
        }
    }

    /// A whole record is replaced: with zeros if `is_zeroed`, and then it is all of its object.
    fn overwrite(&mut self, path: &mut Path, at: Whereabouts, ty: &Type, is_zeroed: bool) {
        match at {
            Whereabouts::Known(Location::Memory((object, _))) if !self.may_be_shared(path, object) => {
                let offsets: Vec<i64> = path.heap.objects[object].cells.keys().copied().collect();
                offsets.iter().for_each(|&offset| path.heap.release((object, offset), self.kinds));
                path.heap.has_escaped |= !offsets.is_empty();
                let own = &mut path.heap.objects[object];
                own.cells.clear();
                own.traits.rest = if is_zeroed { Rest::Zero } else { Rest::Unknown };
                own.value = is_zeroed.then(Linear::default);
            }
            Whereabouts::Known(Location::Variable(_)) | Whereabouts::Elsewhere => {}
            _ if matches!(ty, Type::Int(_) | Type::Float { .. }) => self.forget_contents(path),
            _ => self.lose(path, None, "a store to a whole record".to_owned()),
        }
    }

    fn call(&mut self, path: &mut Path, call: &Call) -> Result<(), Halt> {
        let frame = &self.frames.all[path.point.frame];
        let arguments: Vec<Value> = call.arguments.iter().map(|own| self.value(path, own)).collect::<Result<_, _>>()?;
        let name = Text::new(frame.body).sketch(&call.callee);
        let target = |position: usize| match arguments.get(position) {
            Some(Value::Pointer(target)) => *target,
            _ => Target::Null,
        };
        let passed = || (0..arguments.len()).filter_map(|position| Cell::to(target(position), None).object());
        let (mut result, mut is_free) = (Value::Other, call.declared_cost.is_none());
        match frame.callees.of(call) {
            Callee::Library(_) if name == "free" => {
                if let Target::At((object, _)) = target(0) {
                    self.free(path, object)?;
                }
            }
            Callee::Library(model) if model.fresh && matches!(&*name, "malloc" | "calloc") => {
                let rest = if name == "calloc" { Rest::Zero } else { Rest::Unknown };
                let object = path.heap.add(Storage::Node, Traits { origins: FRESH, rest, site: self.site(path.point) });
                path.heap.objects[object].value = (rest == Rest::Zero).then(Linear::default);
                result = Value::Pointer(Target::At((object, 0)));
            }
            Callee::Library(model) => {
                is_free &= model.cost.is_empty() && !model.calls_back;
                for position in (0..arguments.len()).filter(|&position| model.writes_argument(position)) {
                    let written = terms::pointee(&terms::uncast(&call.arguments[position]).ty);
                    let at = match target(position) {
                        Target::At(address) => Whereabouts::Known(Location::Memory(address)),
                        Target::Unknown => Whereabouts::Anywhere,
                        _ => continue,
                    };
                    let size = written.and_then(|ty| size_of(frame.body, ty)).map(i128::from);
                    let number = |position: usize| call.arguments.get(position).and_then(|own| terms::constant(own));
                    let is_whole = matches!(at, Whereabouts::Known(Location::Memory((object, 0))) if path.heap.objects[object].cells.is_empty());
                    let is_zeroed =
                        name == "memset" && is_whole && number(1) == Some(0) && size.is_some() && number(2) == size;
                    let is_own_type = terms::loaded_local(&call.arguments[position]).is_some();
                    self.overwrite(path, at, written.unwrap_or(&Type::Unknown), is_zeroed && is_own_type);
                }
                if model.calls_back {
                    self.lose(path, None, format!("the call of `{name}`"));
                }
                path.heap.has_escaped |= passed().next().is_some() && !model.output;
                if let Some(id) = call.result.filter(|_| model.is_choice) {
                    let range = range_of(&frame.body.locals[id.0 as usize].ty);
                    result = Value::Integer(self.arbitrary(path, range, Source::Choice));
                }
            }
            Callee::Defined(_, summary) => {
                is_free &= summary.cost.as_ref().is_some_and(|own| own.bound.is_zero() && own.requires.is_empty());
                if frame.callees.callbacks(call).next().is_some()
                    || summary.writes.may_store_pointer(&self.kinds.followed_fields(), &self.kinds.globals, &|ty| {
                        self.kinds.is_tracked(ty)
                    })
                {
                    self.lose(path, None, format!("the call of `{name}`"));
                } else if self.contents.is_some_and(|own| summary.writes.may_store_field(own.1)) {
                    self.forget_contents(path);
                }
                if summary.writes.calls_unknown {
                    self.call_unknown(path, &name, passed().collect());
                }
                path.heap.has_escaped |= passed().next().is_some();
                if summary.may_leave || summary.cost.as_ref().is_none_or(|own| !own.requires.is_empty()) {
                    path.doubt(usize::MAX, true);
                }
            }
            Callee::Unknown if frame.callees.callbacks(call).next().is_some() => {
                is_free = false;
                self.lose(path, None, format!("the call of `{name}`"))
            }
            Callee::Unknown => {
                if frame.outer_call.is_some() {
                    self.assume(AssumptionKind::Callee, format!("`{name}` returns, and costs nothing"));
                }
                self.call_unknown(path, &name, passed().collect())
            }
        }
        self.uncounted.extend(frame.outer_call.filter(|own| !is_free && !self.uncounted.contains(own)));
        call.result.map_or(Ok(()), |id| self.set_local(path, id, result))
    }

    fn call_unknown(&mut self, path: &mut Path, name: &str, passed: Vec<usize>) {
        // A function that is handed the address of a pointer is there to change it.
        let is_holder = |&object: &usize| {
            let own = &path.heap.objects[object];
            own.storage == Storage::Fixed && (own.traits.rest == Rest::Zero || !own.cells.is_empty())
        };
        if passed.iter().any(is_holder) {
            return self.lose(path, None, format!("the call of `{name}`"));
        }
        path.heap.has_escaped |= !passed.is_empty();
        if path.heap.has_escaped || self.origin_count > 0 {
            self.assume(AssumptionKind::Callee, format!("`{name}` changes no link"));
            self.is_presumptuous |= path.heap.has_escaped;
            self.forget_contents(path);
        }
    }

    fn free(&mut self, path: &mut Path, object: usize) -> Result<(), Halt> {
        if path.heap.objects[object].storage == Storage::Freed {
            return Err(Halt::Undefined);
        }
        let offsets: Vec<i64> = path.heap.objects[object].cells.keys().copied().collect();
        offsets.into_iter().for_each(|offset| path.heap.release((object, offset), self.kinds));
        let own = &mut path.heap.objects[object];
        (own.storage, own.traits.rest, own.value) = (Storage::Freed, Rest::Unknown, None);
        own.cells.clear();
        Ok(())
    }
}
