//! What a function writes by its calls: the callees' footprints, in its own terms.

use loopbound_ir::{Call, ExprKind, Name, Type};
use loopbound_terms as terms;
use loopbound_terms::ExprRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::collect::Collector;
use crate::aliases::{Store, is_address, outputs};
use crate::calls::{Callee, Callees};
use crate::footprint::{Footprint, LinkWrite, Origin, Slot, Width, Writes, Written, nested_records};

impl<'a> Collector<'a> {
    /// Names the twins of the fields that a callee stores, as far as some layout tells where they lie.
    fn twins_of_callee(&mut self, family: Option<usize>, theirs: &'a Writes) {
        let known = self.families.known(family);
        if known.views().nth(1).is_none() || !self.twinned.insert((family, theirs)) {
            return;
        }
        let layouts: Vec<_> = known.views().filter_map(|view| self.body.records.get(view)).collect();
        let mut seen = FxHashSet::default();
        for field in layouts.iter().flat_map(|record| &record.fields) {
            let Some(offset) = field.offset.filter(|&offset| seen.insert((offset, Width::of(&field.ty)))) else {
                continue;
            };
            let is_stored = |view: &&Name| theirs.has(Written::FieldAt(view, offset, Width::of(&field.ty)));
            let stored: Vec<(&Name, u64)> =
                known.views().filter(is_stored).map(|view| (view, offset)).take(1).collect();
            self.twins(family, &stored, &field.ty);
        }
        if layouts.is_empty() {
            known.globals().for_each(|name| self.name(Written::GlobalBytes(name)));
            known.holders().for_each(|slot| self.name(Written::PointeeBytes(slot)));
        }
    }

    /// For a store that code out of sight may make.
    fn hand_over(&mut self, store: &Store) {
        let pointer = terms::uncast(&store.pointer);
        match terms::pointee(&pointer.ty) {
            Some(ty @ Type::Record(_))
                if !is_address(pointer) && self.families.is_shared(self.families.of_pointer(pointer)) =>
            {
                for (depth, name) in nested_records(self.body, ty).into_iter().enumerate() {
                    let origins = if depth == 0 { self.origins.of_pointer(pointer) } else { vec![Origin::ANYWHERE] };
                    self.place(Written::Handed(name).code(), origins);
                    self.name(Written::Part(name));
                }
                self.through_fields(self.families.of_pointer(pointer));
            }
            _ => self.through(store),
        }
    }

    /// The callee may store through the addresses that are seen to lie in its arguments.
    fn through_tables(&mut self, arguments: &[ExprRef], ty: &Type) {
        for family in self.families.tabled(arguments) {
            self.through_family(Some(family), ty);
        }
    }

    pub(super) fn call(&mut self, call: &'a Call, callees: &'a Callees) {
        let callee = callees.of(call);
        if callee.is_opaque() {
            outputs(call).for_each(|store| self.hand_over(&store));
            if matches!(call.callee.kind, ExprKind::Function(_)) {
                self.through_tables(&call.arguments, &Type::Unknown);
            }
            self.writes.calls_unknown = true;
        }
        match callee {
            Callee::Unknown => {}
            Callee::Library(model) => {
                Store::by_library(self.body, model, call).for_each(|store| self.through(&store));
                self.through_tables(model.tables(call), &Type::Unknown);
                model.sets.iter().for_each(|name| self.name(Written::Global(&name.into())));
                self.writes.calls_unknown |= model.calls_back;
            }
            Callee::Defined(..) => {}
        }
        self.callees(call, callees, |footprint| &footprint.writes);
    }

    /// Takes over this part of the footprints of the callee and of the functions that it is handed.
    pub(super) fn callees(&mut self, call: &'a Call, callees: &'a Callees, part: fn(&Footprint) -> &Writes) {
        let is_news = |theirs: &&Writes| **theirs != Writes::default();
        if let Some(theirs) = callees.of(call).summary().map(|summary| part(&summary.footprint)).filter(is_news) {
            self.take_names(theirs);
            self.apply(&call.arguments, theirs, theirs);
        }
        for theirs in callees.callbacks(call).map(|callback| part(&callback.footprint)).filter(is_news) {
            self.take_names(theirs);
            let (writes, given) = theirs.called_back(&call.arguments);
            self.writes.placed.extend(&writes.placed);
            self.writes.links.extend(writes.links.iter().cloned());
            self.apply(&given, &writes, theirs);
            theirs.indirect.iter().for_each(|store| self.through_tables(&call.arguments, &store.ty));
        }
    }

    fn take_names(&mut self, theirs: &'a Writes) {
        if self.merged.iter().any(|&merged| std::ptr::eq(merged, theirs)) {
            return;
        }
        self.merged.push(theirs);
        self.writes.share(theirs);
        self.writes.named.extend(&theirs.named);
        self.writes.placed.extend(theirs.placed.iter().filter(|(_, origin)| !origin.is_parameter()));
        self.writes.links.extend(theirs.links.iter().filter(|write| !write.owner.origin.is_parameter()).cloned());
        self.writes.named_types.extend(theirs.named_types.iter().cloned());
        // What the callee stores through a holder lands in whatever this function puts there.
        for (family, filled) in self.families.all.iter().enumerate().filter(|(_, family)| family.fills_holder()) {
            let is_hit = |slot| theirs.has(Written::Pointee(slot)) || theirs.has(Written::PointeeBytes(slot));
            if filled.known.holders().any(is_hit) {
                theirs.stray_stores().for_each(|store| self.through_family(Some(family), &store.ty));
            }
            let is_stored = |slot: &Slot| {
                let Slot::Indirect(pointer) = slot else { return false };
                matches!(terms::pointee(pointer), Some(Type::Record(name)) if theirs.has(Written::Part(name)))
            };
            if filled.known.holders().any(is_stored) {
                self.through_fields(Some(family));
            }
        }
    }

    /// `theirs` is what `whole` does through these arguments.
    fn apply(&mut self, arguments: &[ExprRef], theirs: &Writes, whole: &'a Writes) {
        let mut given = FxHashMap::default();
        for &(code, origin) in theirs.placed.iter().filter(|(_, origin)| origin.is_parameter()) {
            let origins = given.entry(origin).or_insert_with(|| self.origins.at_call(origin, arguments)).clone();
            self.place(code, origins);
        }
        for LinkWrite { code, owner, change } in theirs.links.iter().filter(|write| write.owner.origin.is_parameter()) {
            self.place_link(*code, self.origins.owners_at_call(*owner, arguments), change);
        }
        theirs.stores_at(arguments).for_each(|store| self.through(&store));
        self.writes.indirect.extend(theirs.stray_stores().cloned());
        for argument in theirs.through_fields.iter().filter_map(|&position| arguments.get(position)) {
            self.through_fields(self.families.of_pointer(argument));
            self.twins_of_callee(self.families.of_pointer(argument), whole);
        }
        if theirs.calls_unknown || theirs.stray_stores().next().is_some() {
            let given = arguments.iter().map(|argument| self.families.known(self.families.of_pointer(argument)));
            for name in given.flat_map(|known| known.listed_globals()) {
                self.name(Written::Global(name));
                self.name(Written::GlobalBytes(name));
            }
        }
        self.writes.calls_unknown |= theirs.calls_unknown;
        self.writes.is_everything |= theirs.is_everything;
    }
}
