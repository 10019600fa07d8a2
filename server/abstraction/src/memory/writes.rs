//! What a function may write that its caller can see, callees included.

use std::hash::{BuildHasher, Hash};

use loopbound_ir::{BlockId, Body, Call, Expr, Name, Place, PlaceKind, StatementKind, Type};
use rustc_hash::FxBuildHasher;

use super::alias::{is_in_union, last_field, types_overlap};
use super::{Families, Overlap, holders_of_new_object};
use crate::callee::{Callee, Callees};
use crate::terms::{self, E};

/// Globals, fields and records are kept as hashes. A collision only adds a write.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Writes {
    named: Vec<u64>,
    /// The types that are stored through a bare pointer, and the parameter that it comes from, if any.
    /// `Type::Unknown` stands for bytes of any type.
    indirect: Vec<(Option<usize>, Type)>,
    /// The parameters through which some field is stored.
    through_fields: Vec<usize>,
    pub calls_unknown: bool,
    pub is_everything: bool,
}

fn code(item: impl Hash) -> u64 {
    FxBuildHasher.hash_one(item)
}

fn global_code(name: &Name) -> u64 {
    code((0_u8, name))
}

pub(super) fn field_code(record: &Name, index: u32) -> u64 {
    code((1_u8, record, index))
}

pub(super) fn record_code(record: &Name) -> u64 {
    code((2_u8, record))
}

struct Collector<'a> {
    body: &'a Body,
    families: &'a Families,
    writes: Writes,
}

impl Writes {
    pub fn everything() -> Writes {
        Writes { is_everything: true, ..Writes::default() }
    }

    pub fn of(body: &Body, families: &Families, callees: &Callees) -> Writes {
        let mut collector = Collector { body, families, writes: Writes::default() };
        let mut merged: Vec<&Name> = Vec::new();
        let points =
            |block: BlockId| body.graph.0[block].statements.iter().enumerate().map(move |(at, own)| ((block, at), own));
        for (point, statement) in body.graph.0.node_indices().flat_map(points) {
            match &statement.kind {
                // The caller knows nothing yet of an object that is made here.
                StatementKind::Assign(..) if holders_of_new_object(body, families, callees, point).is_some() => {}
                StatementKind::Assign(place, _) | StatementKind::Zero(place) => collector.store(place),
                StatementKind::Clobber { .. } => collector.writes.is_everything = true,
                StatementKind::Call(call) => {
                    if let Callee::Defined(name, summary) = callees.of(call)
                        && !merged.contains(&name)
                    {
                        merged.push(name);
                        collector.writes.named.extend(&summary.writes.named);
                    }
                    collector.call(call, callees.of(call));
                    for callback in callees.callbacks(call) {
                        let writes = Writes::pooled([&callback.writes].into_iter(), call.arguments.len());
                        collector.writes.named.extend(&writes.named);
                        collector.call(
                            call,
                            &Callee::Defined(
                                Name::default(),
                                crate::Summary { writes, ..crate::Summary::opaque() }.into(),
                            ),
                        );
                    }
                }
                _ => {}
            }
        }
        let mut writes = collector.writes;
        writes.named.sort();
        writes.named.dedup();
        writes.indirect.sort();
        writes.indirect.dedup();
        writes.through_fields.sort_unstable();
        writes.through_fields.dedup();
        writes
    }

    /// The same writes, through any argument: what a recursive group can do, whichever member is called.
    pub fn pooled<'a>(all: impl Iterator<Item = &'a Writes>, parameter_count: usize) -> Writes {
        let mut pool = Writes { through_fields: (0..parameter_count).collect(), ..Writes::default() };
        for own in all {
            pool.named.extend(&own.named);
            let origins = || (0..parameter_count).map(Some).chain([None]);
            pool.indirect.extend(own.indirect.iter().flat_map(|(_, ty)| origins().map(|origin| (origin, ty.clone()))));
            pool.calls_unknown |= own.calls_unknown;
            pool.is_everything |= own.is_everything;
        }
        pool.named.sort();
        pool.named.dedup();
        pool.indirect.sort();
        pool.indirect.dedup();
        pool
    }

    pub fn is_empty(&self) -> bool {
        self.named.is_empty() && self.indirect.is_empty() && !self.is_everything
    }

    fn has(&self, code: u64) -> bool {
        self.named.binary_search(&code).is_ok()
    }

    pub fn has_field(&self, field: &loopbound_ir::Field) -> bool {
        self.is_everything || self.has(field_code(&field.record, field.index)) || self.has(record_code(&field.record))
    }

    /// Whether it may store to one of these fields or globals, or store a pointer of such a type through another.
    pub fn may_store_pointer(
        &self,
        fields: &[std::sync::Arc<loopbound_ir::Field>],
        globals: &[terms::P],
        is_wanted: &dyn Fn(&Type) -> bool,
    ) -> bool {
        let is_named =
            |own: &terms::P| matches!(&own.kind, PlaceKind::Global(global) if self.has(global_code(&global.name)));
        fields.iter().any(|own| self.has_field(own))
            || globals.iter().any(is_named)
            || self.indirect.iter().any(|own| own.1 == Type::Unknown || is_wanted(&own.1))
    }

    pub fn stores_bytes_through(&self, position: usize) -> bool {
        self.indirect.iter().any(|own| own.0 == Some(position) && matches!(own.1, Type::Int(int) if int.bits == 8))
    }

    pub fn may_store_field(&self, field: &loopbound_ir::Field) -> bool {
        self.has_field(field) || self.indirect.iter().any(|own| types_overlap(&own.1, &field.ty))
    }

    /// Whether a call with these arguments can change the cell. Unknown functions that it calls are left out.
    pub fn overlap(&self, arguments: &[E], cell: &Place, families: &Families) -> Overlap {
        let family = families.of_object(cell);
        let is_passed = |position: usize| {
            arguments.get(position).is_some_and(|argument| family.is_some() && families.of_pointer(argument) == family)
        };
        let is_named = match &terms::root(cell).kind {
            PlaceKind::Local(id) if !families.is_addressed(*id) || !families.has_escaped(family) => return Overlap::No,
            PlaceKind::Global(global) if global.is_const => return Overlap::No,
            PlaceKind::Global(global) => self.has(global_code(&global.name)),
            PlaceKind::Deref(_) => families.globals_in(family).iter().any(|name| self.has(global_code(name))),
            _ => false,
        };
        let is_local = terms::as_local(terms::root(cell)).is_some();
        // A local that was only lent to earlier calls is out of this one's reach, unless one without a body kept it.
        if is_local && !families.is_published(family) && !(0..arguments.len()).any(is_passed) && !self.is_everything {
            return if self.is_empty() { Overlap::No } else { Overlap::Outside };
        }
        let fields = terms::fields(cell);
        let is_hit = |field: &&std::sync::Arc<loopbound_ir::Field>| self.has(record_code(&field.record));
        if self.is_everything
            || is_named
            || fields.iter().any(is_hit)
            || last_field(cell).is_some_and(|own| self.has_field(own))
        {
            return Overlap::May;
        }
        // A bare pointer to a field, or the bytes of a record, may be among what the callee stores by field.
        let is_bare = fields.is_empty() && terms::pointer_of(cell).is_some();
        if is_bare && self.through_fields.iter().any(|&position| is_passed(position)) && families.is_inside_record(cell)
        {
            return Overlap::May;
        }
        let is_own_field =
            |field: &loopbound_ir::Field| families.fields_in(family).contains(&(field.record.clone(), field.index));
        let is_pointed_at = families.is_stored(family) && last_field(cell).is_some_and(is_own_field);
        let by_store = |(origin, ty): &(Option<usize>, Type)| match origin {
            Some(position) if is_passed(*position) => {
                let is_apart =
                    arguments.get(*position).is_some_and(|argument| points_elsewhere(argument, cell, families));
                let fits = types_overlap(ty, &cell.ty) || is_local || is_in_union(cell);
                if fits && !is_apart { Overlap::May } else { Overlap::No }
            }
            _ if !types_overlap(ty, &cell.ty) => Overlap::No,
            Some(position) if is_local => {
                let is_open = arguments.get(*position).is_some_and(|own| families.is_open(families.of_pointer(own)));
                if is_open { Overlap::Outside } else { Overlap::No }
            }
            None if is_local && families.is_published(family)
                || !is_local && families.is_stored(family) && fields.is_empty() && *ty != Type::Unknown =>
            {
                Overlap::May
            }
            _ if is_pointed_at && *ty != Type::Unknown && origin.is_none() => Overlap::May,
            _ => Overlap::Outside,
        };
        self.indirect.iter().map(by_store).max().unwrap_or(Overlap::No)
    }
}

/// Whether the argument is the address of a field or variable that does not hold the cell.
pub(crate) fn points_elsewhere(argument: &Expr, cell: &Place, families: &Families) -> bool {
    let loopbound_ir::ExprKind::Address(place) = &terms::uncast(argument).kind else { return false };
    let mut whole = place;
    while let PlaceKind::Index { array, .. } = &whole.kind {
        whole = array;
    }
    let is_named_part = matches!(whole.kind, PlaceKind::Field(..) | PlaceKind::Local(_) | PlaceKind::Global(_));
    is_named_part && terms::root(whole) == terms::root(cell) && families.overlap(whole, cell) == Overlap::No
}

impl Collector<'_> {
    fn store(&mut self, place: &Place) {
        let root = terms::root(place);
        if let PlaceKind::Global(global) = &root.kind {
            self.writes.named.push(global_code(&global.name));
        }
        let family = self.families.of_object(place);
        if terms::as_local(root).is_some() || terms::pointer_of(place).is_some() && !self.is_visible(family) {
            return;
        }
        let fields = terms::fields(place);
        let unions = fields.iter().filter(|field| field.in_union).map(|field| record_code(&field.record));
        self.writes.named.extend(unions.chain(last_field(place).map(|field| field_code(&field.record, field.index))));
        self.records(&place.ty);
        match terms::pointer_of(place) {
            Some(_) if !fields.is_empty() || matches!(place.ty, Type::Record(_)) => {
                self.writes.through_fields.extend(self.families.parameters_in(self.body, family));
                self.writes.named.extend(self.families.globals_in(family).iter().map(global_code));
            }
            Some(pointer) => self.indirect(pointer, &place.ty),
            None => {}
        }
    }

    fn is_visible(&self, family: Option<usize>) -> bool {
        self.families.is_shared(family) || !self.families.globals_in(family).is_empty()
    }

    fn records(&mut self, ty: &Type) {
        match ty {
            Type::Array { element, .. } => self.records(element),
            Type::Record(name) => {
                self.writes.named.push(record_code(name));
                let members = self.body.records.get(name).into_iter().flat_map(|record| &record.fields);
                members.for_each(|member| self.records(&member.ty));
            }
            _ => {}
        }
    }

    fn indirect(&mut self, pointer: &Expr, ty: &Type) {
        let plain = terms::uncast(pointer);
        if let loopbound_ir::ExprKind::Address(place) = &plain.kind
            && (last_field(place).is_some() || terms::pointer_of(place).is_none())
        {
            return self.store(place);
        }
        let family = self.families.of_pointer(pointer);
        if !self.is_visible(family) {
            return;
        }
        terms::pointee(&plain.ty).filter(|_| *ty == Type::Unknown).into_iter().for_each(|target| self.records(target));
        let elsewhere = self.families.is_open(family).then_some(None);
        let ty = if terms::is_pointer(ty) { Type::Pointer(Type::Void.into()) } else { ty.clone() };
        let origins = self.families.parameters_in(self.body, family).into_iter().map(Some).chain(elsewhere);
        self.writes.indirect.extend(origins.map(|origin| (origin, ty.clone())));
        self.writes.named.extend(self.families.globals_in(family).iter().map(global_code));
        self.writes
            .named
            .extend(self.families.fields_in(family).iter().map(|(record, index)| field_code(record, *index)));
    }

    fn call(&mut self, call: &Call, callee: &Callee) {
        for (position, argument) in call.arguments.iter().enumerate().filter(|entry| terms::is_pointer(&entry.1.ty)) {
            match callee {
                Callee::Unknown if is_output(argument) => self.indirect(argument, &Type::Unknown),
                Callee::Defined(_, summary) => {
                    let stored = summary.writes.indirect.iter().filter(|entry| entry.0 == Some(position));
                    stored.for_each(|(_, ty)| self.indirect(argument, ty));
                    if summary.writes.through_fields.contains(&position) {
                        let family = self.families.of_pointer(argument);
                        self.writes.through_fields.extend(self.families.parameters_in(self.body, family));
                        self.writes.named.extend(self.families.globals_in(family).iter().map(global_code));
                    }
                }
                _ => {}
            }
        }
        match callee {
            Callee::Unknown => self.writes.calls_unknown = true,
            Callee::Library(model) => {
                let written = model.written(call);
                written
                    .iter()
                    .filter(|own| terms::is_pointer(&own.ty))
                    .for_each(|own| self.indirect(own, &Type::Unknown));
                self.writes.calls_unknown |= model.calls_back;
            }
            Callee::Defined(_, summary) => {
                let theirs = &summary.writes;
                self.writes.indirect.extend(theirs.indirect.iter().filter(|entry| entry.0.is_none()).cloned());
                self.writes.calls_unknown |= theirs.calls_unknown;
                self.writes.is_everything |= theirs.is_everything;
            }
        }
    }
}

/// Whether the argument looks handed over to be filled in: an address taken on the spot.
pub(crate) fn is_output(argument: &Expr) -> bool {
    matches!(terms::uncast(argument).kind, loopbound_ir::ExprKind::Address(_))
}
