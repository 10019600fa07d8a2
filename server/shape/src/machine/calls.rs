//! Calls that are not laid out in place: allocation, the C library, summaries and unknown functions.

use loopbound_abstraction::range_of;
use loopbound_bounds::{Range, Source};
use loopbound_facts::{AccessPath, Assumption, Writer};
use loopbound_ir::{Call, ExprKind, Type};
use loopbound_memory::library::{HeapAction, LibraryModel};
use loopbound_memory::{Callee, Store, Summary, outputs};
use loopbound_numeric::Linear;
use loopbound_terms as terms;
use loopbound_terms::{ExprRef, size_of};

use super::eval::Whereabouts;
use super::path::{Halt, Path};
use super::state::Machine;
use super::statements::Value;
use crate::heap::{Address, Cell, FRESH, Location, Rest, Storage, Target, Traits};
use crate::layout::Point;

struct Site<'c> {
    call: &'c Call,
    callee: AccessPath,
    /// By argument; null for one that is no pointer.
    targets: Vec<Target>,
}

impl Site<'_> {
    fn objects(&self) -> impl Iterator<Item = usize> {
        self.targets.iter().filter_map(|&target| Cell::to(target, None).object())
    }
}

impl Machine<'_> {
    pub fn call(&mut self, path: &mut Path, call: &Call) -> Result<(), Halt> {
        let frame = &self.frames[path.point.frame];
        let mut site = Site { call, callee: self.speller(path).path(&call.callee), targets: Vec::new() };
        let arguments: Vec<Value> =
            call.arguments.iter().map(|argument| self.value(path, argument)).collect::<Result<_, _>>()?;
        site.targets.extend(
            arguments.iter().map(|argument| if let Value::Pointer(target) = argument { *target } else { Target::Null }),
        );
        let calls_back = frame.callees.callbacks(call).next().is_some();
        let (result, is_known) = match frame.callees.of(call) {
            Callee::Library(model) => {
                (self.call_library(path, &site, model)?, model.cost.is_empty() && !model.calls_back)
            }
            Callee::Defined(_, summary) => {
                let (is_charged, result) =
                    (self.charge(path, summary, &arguments), self.result(path, summary, &arguments));
                self.call_summary(path, &site, summary);
                let ty = call.result.map(|id| &frame.body.locals[id.0 as usize].ty);
                let result = result.filter(|_| matches!(ty, Some(Type::Int(_))) && ty == summary.result_type.as_ref());
                (result.map_or(Value::Other, Value::Integer), is_charged.is_some())
            }
            Callee::Unknown => {
                if frame.outer_call.is_some() {
                    self.assume(Assumption::CostsNothing { callee: site.callee.clone() });
                }
                self.call_unknown(path, &site);
                (Value::Other, true)
            }
        };
        if calls_back {
            self.lose(path, None, Writer::Call(site.callee.clone()));
        }
        let is_counted = is_known && !calls_back && call.declared_cost.is_none();
        self.uncounted
            .extend(self.outer_call(path.point).filter(|outer| !is_counted && !self.uncounted.contains(outer)));
        call.result.map_or(Ok(()), |id| self.set_local(path, id, result))
    }

    fn call_library(&mut self, path: &mut Path, site: &Site<'_>, model: &LibraryModel) -> Result<Value, Halt> {
        match model.heap {
            Some(HeapAction::Frees) => {
                return site.objects().try_for_each(|object| self.free(path, object)).map(|()| Value::Other);
            }
            Some(action @ (HeapAction::Allocates | HeapAction::AllocatesZeroed)) => {
                let rest = if action == HeapAction::AllocatesZeroed { Rest::Zero } else { Rest::Unknown };
                let object = path.heap.add(Storage::Node, Traits { origins: FRESH, rest, site: self.site(path.point) });
                path.heap.objects[object].value = (rest == Rest::Zero).then(Linear::default);
                return Ok(Value::Pointer(Target::At(Address::start_of(object))));
            }
            Some(HeapAction::Fills) | None => {}
        }
        let fills = model.heap == Some(HeapAction::Fills);
        for position in (0..site.targets.len()).filter(|&position| model.writes_at(site.call, position)) {
            let at = match site.targets[position] {
                Target::At(address) => Whereabouts::Known(Location::Memory(address)),
                Target::Unknown => Whereabouts::Anywhere,
                Target::Null | Target::Apart => continue,
            };
            let written = terms::pointee(&terms::uncast(&site.call.arguments[position]).ty);
            self.overwrite(path, at, written.unwrap_or(&Type::Unknown), fills && self.clears_object(path, site));
        }
        if model.calls_back {
            self.call_unknown(path, site);
        }
        path.heap.has_escaped |= site.objects().next().is_some() && model.format.is_none() && !model.output && !fills;
        let result = site.call.result.map(|id| &self.frames[path.point.frame].body.locals[id.0 as usize].ty);
        let Some(ty @ (Type::Int(_) | Type::Bool)) = result else { return Ok(Value::Other) };
        let (least, greatest) = (model.least.map(i128::from), model.most.map(i128::from));
        let range = Range { least: least.or(range_of(ty).least), greatest: greatest.or(range_of(ty).greatest) };
        Ok(Value::Integer(self.arbitrary(path, range, if model.is_choice { Source::Choice } else { Source::Unknown })))
    }

    /// Whether a call that fills stores 0 in a whole variable, or in a new node whose other bytes hold nothing yet.
    fn clears_object(&self, path: &Path, site: &Site<'_>) -> bool {
        let ([pointer, byte, count], Some(Target::At(Address { object, offset: 0 }))) =
            (&site.call.arguments[..], site.targets.first())
        else {
            return false;
        };
        let (pointer, node) = (terms::uncast(pointer), &path.heap.objects[*object]);
        let size = terms::pointee(&pointer.ty).and_then(|ty| size_of(self.frames[path.point.frame].body, ty));
        let is_variable = matches!(&pointer.kind, ExprKind::Address(place) if terms::as_local(place).is_some());
        terms::constant(byte) == Some(0)
            && size.is_some_and(|size| terms::constant(count) == Some(size.into()))
            && (is_variable || node.traits.is_fresh() && node.cells.is_empty() && !path.heap.has_escaped)
    }

    fn call_summary(&mut self, path: &mut Path, site: &Site<'_>, summary: &Summary) {
        let kinds = self.kinds;
        let is_untyped = |(argument, target): (&ExprRef, &Target)| {
            terms::pointee(&argument.ty) == Some(&Type::Void)
                && (kinds.holds_pointers(&terms::uncast(argument).ty, 0) || matches!(target, Target::At(_)))
        };
        let sees_bytes = path.heap.is_punned || site.call.arguments.iter().zip(&site.targets).any(is_untyped);
        if summary.footprint.may_store_pointer(&kinds.followed_fields(), &kinds.globals, sees_bytes) {
            self.lose(path, None, Writer::Call(site.callee.clone()));
        } else if self.contents.is_some_and(|followed| summary.footprint.may_store_field(followed.field)) {
            self.forget_contents(path);
        }
        if summary.footprint.calls_unknown() {
            self.call_unknown(path, site);
        }
        path.heap.has_escaped |= site.objects().next().is_some();
        if summary.may_leave || summary.cost.as_ref().is_none_or(|cost| !cost.requires.is_empty()) {
            path.doubt();
        }
    }

    fn call_unknown(&mut self, path: &mut Path, site: &Site<'_>) {
        path.has_called_unknown = true;
        // A function that is handed the address of a pointer is there to change it.
        let is_holder = |object: usize| {
            let object = &path.heap.objects[object];
            object.storage == Storage::Fixed && (object.traits.rest == Rest::Zero || !object.cells.is_empty())
        };
        // So is one that is handed a node, other than to visit it during a walk.
        let frames = self.frames;
        let is_in_loop =
            |point: Point| frames[point.frame].body.loops.iter().any(|lp| lp.blocks.contains(&point.block));
        let is_visit = frames.stack(path.point).any(is_in_loop);
        let relinks = |store: Store| {
            let is_slot = terms::pointee(&store.pointer.ty).is_some_and(terms::is_pointer);
            self.kinds.holds_pointers(&terms::uncast(&store.pointer).ty, 0) && (is_slot || !is_visit)
        };
        let is_opaque = frames[path.point.frame].callees.of(site.call).is_opaque();
        if site.objects().any(is_holder) || is_opaque && outputs(site.call).any(relinks) {
            return self.lose(path, None, Writer::Call(site.callee.clone()));
        }
        path.heap.has_escaped |= site.objects().next().is_some();
        if path.heap.has_escaped || self.origin_count > 0 {
            self.assume(Assumption::ChangesNoLink { callee: site.callee.clone() });
            self.is_presumptuous |= path.heap.has_escaped;
            self.forget_contents(path);
        }
    }

    fn free(&mut self, path: &mut Path, object: usize) -> Result<(), Halt> {
        if path.heap.objects[object].storage == Storage::Freed {
            return Err(Halt::Undefined);
        }
        let offsets: Vec<i64> = path.heap.objects[object].cells.keys().copied().collect();
        offsets.into_iter().for_each(|offset| path.heap.release(Address { object, offset }, self.kinds));
        let object = &mut path.heap.objects[object];
        (object.storage, object.traits.rest, object.value) = (Storage::Freed, Rest::Unknown, None);
        object.cells.clear();
        Ok(())
    }
}
