//! Finds the families of one function by unification (after Steensgaard, with one slot for each field).

use loopbound_ir::{Body, Call, Expr, ExprKind, LocalId, Place, PlaceKind, Referent, StatementKind, Type};
use loopbound_terms as terms;
use loopbound_terms::is_pointer;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Families;
use super::extent::addressed;
use super::families::Family;
use crate::calls::{Callee, Callees};
use crate::footprint::{
    Alias, Aliasing, Mark, Slot, carries_pointer, content_slot, members, nested_records, object_slot, slot,
    types_overlap,
};

/// As the flags of a [`Family`].
#[derive(Clone, Copy)]
enum Flag {
    Open,
    Escaped,
    Published,
    Recast,
    Stored,
    Given,
    Retreats,
}

struct Builder<'a> {
    body: &'a Body,
    slots: FxHashMap<Slot, usize>,
    sets: UnionFind<usize>,
    flags: Vec<(usize, Flag)>,
    marks: Vec<(usize, Mark)>,
    /// Objects, each with a pointer that is stored into it, or that is read from it.
    stores: Vec<(usize, usize)>,
    loads: Vec<(usize, usize)>,
    addressed: FxHashSet<LocalId>,
}

impl Families {
    /// `given` is what the function's callers are seen to hand it.
    pub(crate) fn of(body: &Body, callees: &Callees, given: &Aliasing) -> Families {
        let (slots, flags, marks, stores, loads, addressed) = Default::default();
        let mut builder = Builder { body, slots, sets: UnionFind::new_empty(), flags, marks, stores, loads, addressed };
        (0..body.parameter_count).for_each(|position| _ = builder.id(Slot::parameter(position)));
        given.aliases.iter().for_each(|alias| _ = builder.adopt(alias.slots.iter().cloned(), alias, Some(Flag::Given)));

        for statement in terms::statements(body) {
            terms::evaluated(&statement.kind).into_iter().for_each(|value| builder.read(value));
            match &statement.kind {
                StatementKind::Assign(place, value) => builder.assign(place, value),
                StatementKind::Call(call) => builder.call(call, callees),
                _ => {}
            }
        }
        body.graph.0.edge_weights().flatten().for_each(|guard| builder.read(&guard.condition));
        builder.follow_tables();
        builder.finish()
    }
}

fn is_byte_array(ty: &Type) -> bool {
    matches!(ty, Type::Array { .. }) && terms::is_byte(terms::element_type(ty))
}

impl Builder<'_> {
    fn id(&mut self, slot: Slot) -> usize {
        *self.slots.entry(slot).or_insert_with(|| self.sets.new_set())
    }

    fn unite(&mut self, a: Slot, b: Option<Slot>) -> usize {
        let a = self.id(a);
        let b = b.map_or(a, |b| self.id(b));
        self.sets.union(a, b);
        a
    }

    /// Makes one family of the slots, which stand for those of the alias.
    fn adopt(&mut self, slots: impl Iterator<Item = Slot>, alias: &Alias, flag: Option<Flag>) -> Option<()> {
        let ids: Vec<usize> = slots.map(|slot| self.id(slot)).collect();
        let first = *ids.first()?;
        ids.into_iter().for_each(|id| _ = self.sets.union(first, id));
        self.flags.extend(flag.map(|flag| (first, flag)));
        self.marks.extend(alias.marks.iter().map(|mark| (first, mark.clone())));
        Some(())
    }

    fn object(&mut self, place: &Place) -> Option<usize> {
        let id = self.id(object_slot(place)?);
        if let PlaceKind::Global(global) = &terms::root(place).kind
            && global.referents.iter().any(|referent| matches!(referent, Referent::Object(_)))
            && !self.marks.iter().any(|(marked, mark)| *marked == id && matches!(mark, Mark::Table(_)))
        {
            let listed =
                |referent: &Referent| if let Referent::Object(name) = referent { Some(name.clone()) } else { None };
            self.marks.extend(global.referents.iter().filter_map(listed).map(|name| (id, Mark::Table(name))));
        }
        Some(id)
    }

    /// The slot of a pointer in memory. Within a union, all pointers may be one.
    fn content(&mut self, place: &Place) -> usize {
        let union = terms::fields(place).into_iter().find(|field| field.in_union);
        let id = self.unite(content_slot(place), union.map(|field| Slot::Field(field.record.clone(), 0)));
        if let (Some(_), Some(Type::Record(name))) = (union, terms::pointee(&place.ty)) {
            self.marks.push((id, Mark::View(name.clone())));
        }
        id
    }

    fn read(&mut self, value: &Expr) {
        terms::visit(value, &mut |part| match &part.kind {
            ExprKind::Address(place) => self.take_address(place),
            ExprKind::Load(place) if is_pointer(&place.ty) => {
                let content = self.content(place);
                let object = terms::as_local(place).is_none().then(|| self.object(place)).flatten();
                self.loads.extend(object.map(|object| (object, content)));
            }
            ExprKind::Load(place) if terms::as_local(place).is_none() => {
                self.object(place).into_iter().for_each(|object| self.copy_out(object, &place.ty))
            }
            ExprKind::Offset { pointer, index, stride: Some(stride) } => {
                let is_back =
                    terms::constant(index).is_some_and(|count| count.signum() * i128::from(stride.signum()) < 0);
                let parameter =
                    terms::loaded_local(pointer).filter(|id| is_back && (id.0 as usize) < self.body.parameter_count);
                parameter
                    .map(|id| self.id(Slot::Local(id)))
                    .into_iter()
                    .for_each(|id| self.flags.push((id, Flag::Retreats)));
            }
            ExprKind::Cast(inner) if is_pointer(&part.ty) => self.convert(inner, part),
            _ => {}
        });
    }

    /// A record that is read whole takes its pointers along.
    fn copy_out(&mut self, object: usize, ty: &Type) {
        for name in nested_records(self.body, ty) {
            for field in members(self.body, name).iter().filter(|field| is_pointer(terms::element_type(&field.ty))) {
                let content = self.id(Slot::Field(name.clone(), if field.in_union { 0 } else { field.index }));
                self.loads.push((object, content));
            }
        }
    }

    fn take_address(&mut self, place: &Place) {
        self.addressed.extend(terms::as_local(terms::root(place)));
        let element = terms::element_type(&place.ty);
        if is_pointer(element) {
            let content = self.content(place);
            let indirect = self.id(Slot::Indirect(element.clone()));
            self.sets.union(content, indirect);
        }
        let Some(id) = self.object(place) else { return };
        if matches!(terms::root(place).kind, PlaceKind::Global(_)) && is_byte_array(&terms::root(place).ty) {
            self.marks.push((id, Mark::Buffer));
        }
        for member in terms::fields(place).into_iter().filter(|field| field.in_union) {
            let record = if let Type::Record(name) = element { Some(name.clone()) } else { None };
            self.marks.extend(record.clone().map(|name| (id, Mark::View(name))));
            self.marks.push((id, Mark::Union(member.record.clone(), record)));
        }
    }

    fn convert(&mut self, from: &Expr, to: &Expr) {
        if !carries_pointer(from) {
            self.hide_minuends(from);
        }
        let Some(id) = slot(to).map(|slot| self.id(slot)) else { return };
        if matches!(terms::uncast(from).kind, ExprKind::Offset { .. }) || !is_pointer(&from.ty) {
            self.flags.push((id, Flag::Recast));
        }
        let pointees = [from, to].map(|pointer| terms::pointee(&pointer.ty).map(terms::element_type));
        // What lies at the address is read as the other type: a pointer, or the first member of a record.
        let first_pointer = |ty: &Type| match ty {
            Type::Pointer(_) => Some(Slot::Indirect(ty.clone())),
            Type::Record(name) => Some(Slot::Field(name.clone(), 0)),
            _ => None,
        };
        if let [Some(a), Some(b)] = pointees.map(|pointee| first_pointer(pointee?))
            && pointees.into_iter().flatten().any(is_pointer)
        {
            self.unite(a, Some(b));
            self.marks.push((id, Mark::Converted));
        }
        if let [Some(a @ (Type::Int(_) | Type::Float { .. })), Some(b @ (Type::Int(_) | Type::Float { .. }))] = pointees
            && !types_overlap(a, b)
            && a != b
        {
            self.marks.push((id, Mark::Converted));
        }
        if matches!(pointees[1], Some(Type::Record(_))) {
            self.keep(id, from);
        }
        for pointee in pointees {
            if let Some(Type::Record(name)) = pointee {
                self.marks.push((id, Mark::View(name.clone())));
            }
        }
    }

    /// A pointer is put somewhere, so it matters where in its object it points.
    fn keep(&mut self, id: usize, value: &Expr) {
        let field = addressed(value).and_then(|(place, _)| terms::fields(place).last().copied());
        self.marks.extend(field.map(|field| (id, Mark::Field(field.clone()))));
    }

    /// Any pointer that is made from an integer may be this one.
    fn hide(&mut self, value: &Expr) {
        let id = self.unite(Slot::Integer, slot(value));
        self.flags.push((id, Flag::Stored));
        self.keep(id, value);
    }

    /// A difference of addresses is mostly a length, but one that is made a pointer leads into the first one's object.
    fn hide_minuends(&mut self, value: &Expr) {
        match &value.kind {
            ExprKind::Distance { left, .. } => self.hide(left),
            ExprKind::Binary(_, left, _) if carries_pointer(left) => self.hide(left),
            ExprKind::Cast(inner) | ExprKind::Binary(_, inner, _) => self.hide_minuends(inner),
            _ => {}
        }
    }

    fn assign(&mut self, place: &Place, value: &Expr) {
        let object = terms::as_local(place).is_none().then(|| self.object(place)).flatten();
        // Assembly that is handed a pointer can give it back in any output.
        if let (Some(id), Type::Unknown, ExprKind::Unknown(_)) = (object, &place.ty, &value.kind) {
            self.flags.extend([(id, Flag::Escaped), (id, Flag::Published)]);
        }
        if !carries_pointer(value) {
            return;
        }
        if !is_pointer(&value.ty) {
            // Another member may read it as a pointer.
            let union = terms::fields(place).into_iter().find(|field| field.in_union);
            self.unite(Slot::Integer, union.map(|field| Slot::Field(field.record.clone(), 0)));
            return self.hide(value);
        }
        let id = self.content(place);
        self.unite(content_slot(place), slot(value));
        self.keep(id, value);
        if terms::as_local(place).is_none() && slot(value).is_some() {
            self.flags.push((id, Flag::Stored));
            self.stores.extend(object.map(|object| (object, id)));
        }
        if matches!(terms::uncast(value).kind, ExprKind::Unknown(_)) {
            self.flags.push((id, Flag::Open));
        }
    }

    fn call(&mut self, call: &Call, callees: &Callees) {
        let target = callees.of(call);
        let result = call.result.filter(|id| is_pointer(&self.body.locals[id.0 as usize].ty)).map(Slot::Local);
        if let Some(flow) = target.summary().map(|summary| &summary.footprint.pointers) {
            let here = |theirs: &Slot| match theirs {
                Slot::Local(id) => slot(call.arguments.get(id.0 as usize)?),
                other => Some(other.clone()),
            };
            for (aliases, flag) in [(&flow.aliases, Some(Flag::Stored)), (&flow.views, None)] {
                aliases.iter().for_each(|alias| _ = self.adopt(alias.slots.iter().filter_map(here), alias, flag));
            }
            let kept = flow.aliases.iter().chain(&flow.views).flat_map(Alias::parameters);
            for argument in kept.filter_map(|at| call.arguments.get(at)) {
                slot(argument).map(|slot| self.id(slot)).into_iter().for_each(|id| self.keep(id, argument));
            }
            if let Some(result) = result.clone() {
                self.adopt(flow.returned.slots.iter().filter_map(here).chain([result]), &flow.returned, None);
            }
        }
        for (position, argument) in call.arguments.iter().enumerate().filter(|(_, argument)| carries_pointer(argument))
        {
            self.pass(call, callees, position, argument, result.clone());
        }
        if let Callee::Library(model) = target
            && let Some(kept) = model.cursor(call).or_else(|| model.end(call))
        {
            let string = call.arguments.first().filter(|_| model.tokenizes != Some(0));
            self.unite(content_slot(&kept), string.and_then(|string| slot(string)));
            self.unite(content_slot(&kept), call.result.filter(|_| model.tokenizes.is_some()).map(Slot::Local));
        }
        if let Some(id) = result.map(|slot| self.id(slot)) {
            self.flags.extend(target.may_return_remembered().then_some((id, Flag::Open)));
        }
    }

    fn pass(&mut self, call: &Call, callees: &Callees, position: usize, argument: &Expr, result: Option<Slot>) {
        if !is_pointer(&argument.ty) {
            return self.hide(argument);
        }
        let Some(passed) = slot(argument) else { return };
        let (id, target) = (self.id(passed.clone()), callees.of(call));
        self.flags.extend(target.may_remember(position).then_some((id, Flag::Escaped)));
        if target.publishes(position) || callees.callbacks(call).next().is_some() {
            self.flags.extend([(id, Flag::Escaped), (id, Flag::Published)]);
        }
        if let Callee::Library(model) = target {
            let cell = call.arguments.first().and_then(|first| terms::pointee(&first.ty)).filter(|ty| is_pointer(ty));
            // The addresses have made one family of the pointers that are copied.
            let copied = terms::pointee(&terms::uncast(argument).ty).filter(|ty| model.copies && is_pointer(ty));
            if let Some(ty) = copied.filter(|_| model.writes_argument(position)) {
                let content = self.id(Slot::Indirect(ty.clone()));
                self.flags.push((content, Flag::Stored));
            }
            let atomic = cell.filter(|_| model.stores_arguments && position > 0).map(|ty| Slot::Indirect(ty.clone()));
            for holder in atomic.into_iter().chain(model.streams.contains(&position).then_some(Slot::Stream)) {
                self.unite(holder, Some(passed.clone()));
                self.flags.push((id, Flag::Stored));
            }
        }
        if result.is_some() && target.may_return_argument(position) {
            self.unite(passed, result);
            self.keep(id, argument);
        }
    }

    /// A pointer that is read from a table may be any that its initialiser lists.
    fn follow_tables(&mut self) {
        let listed = |(table, mark): &(usize, Mark)| {
            if let Mark::Table(name) = mark { Some((*table, name.clone())) } else { None }
        };
        let tables: Vec<_> = self.marks.iter().filter_map(listed).collect();
        let entries: Vec<(usize, usize)> =
            tables.into_iter().map(|(table, name)| (table, self.id(Slot::GlobalObject(name)))).collect();
        self.stores.extend(&entries);
        let mut has_grown = !entries.is_empty();
        while std::mem::take(&mut has_grown) {
            let mut read = FxHashMap::<usize, Vec<usize>>::default();
            self.loads
                .iter()
                .for_each(|&(object, content)| read.entry(self.sets.find(object)).or_default().push(content));
            for &(table, entry) in &entries {
                // An entry may be a table itself, whose own entries are listed with the others.
                let objects = [table, entry].map(|id| self.sets.find(id));
                for &content in objects.iter().filter_map(|object| read.get(object)).flatten() {
                    has_grown |= self.sets.union(content, entry);
                }
            }
        }
    }

    fn finish(self) -> Families {
        let Builder { body, mut slots, sets, flags, marks, stores, addressed, .. } = self;
        let mut all = vec![Family::default(); slots.len()];
        for (slot, id) in &mut slots {
            *id = sets.find(*id);
            let family = &mut all[*id];
            match slot {
                Slot::Local(local) if local.0 as usize >= body.parameter_count => continue,
                Slot::LocalObject(_) => continue,
                _ => family.known.slots.push(slot.clone()),
            }
            if slot.is_holder() {
                (family.is_open, family.has_escaped, family.is_published) = (true, true, true);
            }
        }
        for (id, flag) in flags {
            let family = &mut all[sets.find(id)];
            *match flag {
                Flag::Open => &mut family.is_open,
                Flag::Escaped => &mut family.has_escaped,
                Flag::Published => &mut family.is_published,
                Flag::Recast => &mut family.is_recast,
                Flag::Retreats => &mut family.retreats,
                Flag::Given => &mut family.is_given,
                Flag::Stored => &mut family.is_stored,
            } = true;
        }
        marks.into_iter().for_each(|(id, mark)| all[sets.find(id)].known.marks.push(mark));
        stores.into_iter().for_each(|(object, content)| all[sets.find(object)].holds.push(sets.find(content)));
        for family in &mut all {
            family.known = std::mem::take(&mut family.known).sorted();
            family.holds.sort_unstable();
            family.holds.dedup();
        }
        Families { slots, all, addressed }
    }
}
