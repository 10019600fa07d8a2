//! Gathers what one function writes, from its stores and its calls.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use loopbound_effort::Limit;
use loopbound_ir::{Body, Expr, ExprKind, Field, IntType, Name, PlaceKind, StatementKind, Type};
use loopbound_terms as terms;
use loopbound_terms::elements::node_of;
use loopbound_terms::{ExprRef, PlaceRef, Point};
use rustc_hash::FxHashSet;

use super::Past;
use crate::aliases::{Families, Origins, Store};
use crate::footprint::{
    IndirectStore, LinkChange, LinkWrite, Mark, Origin, Owner, Slot, Width, Writes, Written, is_buffer, last_field,
    meet, nested_records, offsets, outer_record, span,
};

pub(super) struct Collector<'a> {
    pub body: &'a Body,
    pub families: &'a Families,
    pub origins: Origins<'a>,
    pub writes: Writes,
    /// The writes whose names have been taken over.
    pub merged: Vec<&'a Writes>,
    /// Those whose twins in a family have been named.
    pub twinned: FxHashSet<(Option<usize>, *const Writes)>,
    /// The assignment at hand.
    assignment: Option<(Point, &'a PlaceRef, &'a ExprRef)>,
}

impl Writes {
    /// Those of the returning blocks, and those of the other paths, the callees' included.
    pub fn of(origins: Origins<'_>, families: &Families, returning: &FixedBitSet) -> [Writes; 2] {
        let (body, callees) = (origins.sources.body(), origins.callees);
        let [mut before_return, mut before_end] = [(); 2].map(|()| Collector {
            body,
            families,
            origins,
            writes: Writes::default(),
            merged: Vec::new(),
            twinned: FxHashSet::default(),
            assignment: None,
        });
        for block in body.graph.0.node_indices() {
            for (at, statement) in body.graph.0[block].statements.iter().enumerate() {
                if let StatementKind::Call(call) = &statement.kind
                    && callees.of(call).summary().is_some_and(|summary| summary.footprint.ends_program)
                {
                    continue;
                }
                let collector = if returning.contains(block.index()) { &mut before_return } else { &mut before_end };
                collector.statement(&statement.kind, (block, at));
                if let StatementKind::Call(call) = &statement.kind {
                    before_end.callees(call, callees, |footprint| &footprint.final_writes);
                }
            }
        }
        // `va_arg` is not modelled, so this is how a pointer from among those arguments looks.
        let is_unknown_pointer =
            |value: &Expr| terms::is_pointer(&value.ty) && matches!(value.kind, ExprKind::Unknown(_));
        for value in terms::statements(body).flat_map(|statement| terms::evaluated(&statement.kind)) {
            terms::visit(value, &mut |part| before_return.writes.fetches_pointers |= is_unknown_pointer(part));
        }
        before_return.writes.variadic_from = Some(body.parameter_count);
        let before_end = if before_end.writes.is_everything { Writes::everything() } else { before_end.writes };
        [before_return.writes.sorted(), before_end.sorted()]
    }
}

/// All types that overlap the same others stand as one, so that lists of them stay short.
fn plain(ty: &Type) -> Type {
    match terms::element_type(ty) {
        Type::Pointer(target) if matches!(**target, Type::Record(_)) => Type::Pointer(Type::Record("".into()).into()),
        Type::Pointer(_) => Type::Pointer(Type::Void.into()),
        Type::Int(int) => Type::Int(IntType { bits: int.bits.next_power_of_two().max(8), ..*int }),
        other => other.clone(),
    }
}

impl<'a> Collector<'a> {
    pub(super) fn name(&mut self, written: Written<'_>) {
        self.writes.named.push(written.code());
    }

    fn past(&self, point: Point) -> Past<'a> {
        Past { body: self.body, families: self.families, callees: self.origins.callees, point }
    }

    fn statement(&mut self, statement: &'a StatementKind, point: Point) {
        match statement {
            // The caller knows nothing yet of an object that is made here.
            StatementKind::Assign(..) if self.past(point).holders_of_new_object().is_some() => {}
            StatementKind::Assign(place, value) => {
                self.assignment = Some((point, place, value));
                self.store(place);
                self.assignment = None;
            }
            StatementKind::Zero(place) => self.store(place),
            // Like a function without a body, it is taken to write only through its operands.
            StatementKind::Clobber { names_symbol: false, .. } => self.writes.calls_unknown = true,
            StatementKind::Clobber { .. } => self.writes.is_everything = true,
            StatementKind::Call(call) => self.call(call, self.origins.callees),
            _ => {}
        }
    }

    /// Objects that are the function's own are none of its caller's.
    pub(super) fn place(&mut self, code: u64, origins: Vec<Origin>) {
        let outer = origins.into_iter().filter(|origin| !matches!(origin, Origin::Own(_)));
        self.writes.placed.extend(outer.map(|origin| (code, origin)));
    }

    pub(super) fn place_link(&mut self, code: u64, owners: Vec<Owner>, change: &LinkChange) {
        let outer = owners.into_iter().filter(|owner| !matches!(owner, Owner { origin: Origin::Own(_), head: None }));
        self.writes.links.extend(outer.map(|owner| LinkWrite { code, owner, change: change.clone() }));
    }

    /// For a store to the link of the node, or through a pointer to that link.
    fn link(&mut self, link: &Field, pointer: &Expr) {
        let change = self.assignment.map(|(point, target, value)| self.past(point).change_of(link, target, value));
        self.place_link(Written::field(link).code(), self.origins.owners(pointer), &change.unwrap_or(LinkChange::Any));
    }

    /// A pointer to a node that is stored through a bare pointer may land in any of the links of its type.
    fn bare_link(&mut self, pointer: &Expr, ty: &Type) {
        let Some(Type::Record(node)) = terms::pointee(ty) else { return };
        let assigned = self.assignment.map(|(point, target, value)| (self.past(point), target, value));
        let skipped = |(past, target, value): (Past<'_>, &PlaceRef, &ExprRef)| {
            let link = terms::fields(&*past.copied(value)?).last().copied()?.clone();
            Some((Written::field(&link).code(), past.change_of(&link, target, value)))
        };
        let any_link = Written::LinkTo(node).code();
        let (code, change) = match assigned.and_then(skipped) {
            Some((link, change @ LinkChange::Unlinks { .. })) => (link, change),
            Some((link, LinkChange::Shortens)) => (any_link, LinkChange::SkipsAlong { link }),
            _ if assigned.is_some_and(|(.., value)| terms::constant(value) == Some(0)) => {
                (any_link, LinkChange::Shortens)
            }
            _ => (any_link, LinkChange::Any),
        };
        self.place_link(code, self.origins.owners(pointer), &change);
    }

    fn field(&mut self, place: &PlaceRef) {
        match (&place.kind, node_of(place).zip(last_field(place))) {
            (_, Some((node, link))) => self.link(link, &node),
            (PlaceKind::Field(record, field), None) => {
                self.place(Written::field(field).code(), self.origins.of_object(record))
            }
            (PlaceKind::Index { array, .. }, None) => self.field(array),
            _ => {}
        }
    }

    fn whole_record(&mut self, place: &PlaceRef) {
        for (depth, name) in nested_records(self.body, &place.ty).into_iter().enumerate() {
            match depth {
                0 => self.place(Written::Record(name).code(), self.origins.of_object(place)),
                _ => self.name(Written::Record(name)),
            }
            self.name(Written::Part(name));
        }
    }

    fn store(&mut self, place: &PlaceRef) {
        let (root, field) = (terms::root(place), last_field(place));
        let family = self.families.of_object(place);
        if terms::as_local(root).is_some() || terms::pointer_of(place).is_some() && !self.families.is_shared(family) {
            return;
        }
        let path = terms::fields(place);
        for at in (0..path.len()).filter(|&at| path[at].in_union) {
            self.bytes_of(&path[at].record, span(&path[at..]), Limit::UnionDepth.value());
        }
        self.field(place);
        outer_record(place).into_iter().for_each(|record| self.name(Written::Part(record)));
        self.whole_record(place);
        let is_record = matches!(terms::element_type(&place.ty), Type::Record(_));
        match &root.kind {
            PlaceKind::Deref(pointer) if field.is_none() && !is_record => {
                self.bare_link(pointer, &place.ty);
                return self.through(&Store::direct(pointer, &place.ty));
            }
            PlaceKind::Global(global) => {
                self.name(Written::Global(&global.name));
                if field.is_none() {
                    self.name(Written::GlobalBytes(&global.name));
                }
            }
            _ => self.through_fields(family),
        }
        self.twins(family, &offsets(place), &place.ty);
        self.writes.named_types.push(if is_record { Type::Unknown } else { plain(&place.ty) });
    }

    fn records(&mut self, ty: &Type) {
        for name in nested_records(self.body, ty) {
            self.name(Written::Record(name));
            self.name(Written::Part(name));
        }
    }

    /// The fields that lie in these bytes of the record.
    fn bytes_of(&mut self, record: &Name, bytes: Range<u64>, depth: usize) {
        let Some(layout) = self.body.records.get(record).filter(|_| depth > 0) else {
            return self.records(&Type::Record(record.clone()));
        };
        self.name(Written::Part(record));
        for field in layout.fields.iter().filter(|field| meet(&span(&[field]), &bytes)) {
            self.name(Written::field(field));
            match (&field.ty, field.offset) {
                (Type::Record(inner), Some(start)) => {
                    self.bytes_of(inner, bytes.start.saturating_sub(start)..bytes.end - start, depth - 1)
                }
                (other, _) => self.records(other),
            }
        }
    }

    /// Some field of the family's objects is stored, whose name tells which.
    pub(super) fn through_fields(&mut self, family: Option<usize>) {
        let known = self.families.known(family);
        self.writes.through_fields.extend(known.parameters());
        known.globals().for_each(|name| self.name(Written::Global(name)));
        if known.marks.contains(&Mark::Buffer) && known.views().next().is_some() {
            known.globals().for_each(|name| self.name(Written::GlobalBytes(name)));
        }
        if known.views().next().is_some() {
            known.fields().filter(|field| is_buffer(field)).for_each(|field| self.name(Written::field(field)));
        }
    }

    /// A store at an offset in one record also hits what lies there in the others that the object is seen as.
    pub(super) fn twins(&mut self, family: Option<usize>, offsets: &[(&Name, u64)], ty: &Type) {
        let known = self.families.known(family);
        let views = || known.views();
        for (record, offset) in offsets.iter().filter(|(record, _)| views().any(|view| view == *record)) {
            let twins =
                views().filter(|view| view != record).map(|view| Written::FieldAt(view, *offset, Width::of(ty)));
            let unions = known.unions().filter(|_| known.is_in_union(Some(record))).map(Written::Record);
            let held = known.holders().map(|slot| Written::PointeeAt(slot, *offset, Width::of(ty)));
            let seen_as = known
                .holders()
                .map(|slot| Written::PointeeAs(slot, Some(*record).filter(|it| slot.points_to(it, self.body))));
            self.writes.named.extend(twins.chain(unions).chain(held).chain(seen_as).map(Written::code));
        }
    }

    pub(super) fn through(&mut self, store: &Store) {
        if let Some(target) = store.target(self.body) {
            return self.store(target);
        }
        if matches!(store.ty, Type::Record(_)) {
            return self.store(&terms::deref(&store.pointer, &store.ty));
        }
        let family = self.families.of_pointer(&store.pointer);
        if !self.families.is_shared(family) {
            return;
        }
        if store.ty == Type::Unknown {
            let casts = std::iter::successors(Some(&store.pointer), |pointer| match &pointer.kind {
                ExprKind::Cast(inner) => Some(inner),
                _ => None,
            });
            casts.filter_map(|pointer| terms::pointee(&pointer.ty)).for_each(|ty| self.records(ty));
        }
        self.through_family(family, &store.ty);
    }

    pub(super) fn through_family(&mut self, family: Option<usize>, ty: &Type) {
        let known = self.families.known(family);
        self.records(ty);
        let elsewhere = self.families.is_open(family).then_some(None);
        let retreats = family.is_some_and(|family| self.families.all[family].retreats);
        // A pointer to a member that is a pointer stores to that member, which is named below.
        let is_to_member = terms::is_pointer(ty)
            && known.fields().any(|field| terms::is_pointer(&field.ty))
            && !known.marks.contains(&Mark::Converted);
        for at in known.parameters() {
            if is_to_member && matches!(terms::pointee(&self.body.locals[at].ty), Some(Type::Record(_))) {
                self.writes.through_fields.push(at);
            } else {
                self.writes
                    .indirect
                    .push(IndirectStore { origin: Some(at), ty: if retreats { Type::Void } else { plain(ty) } });
            }
        }
        self.writes.indirect.extend(elsewhere.map(|origin| IndirectStore { origin, ty: plain(ty) }));
        let is_raw = *ty == Type::Unknown && known.holders().count() == 1
            || known.views().next().is_some() && (!terms::is_scalar(ty) || known.fields().next().is_none());
        // What a plain store of a node does to links is among the links of its type.
        let is_node = matches!(terms::pointee(ty), Some(Type::Record(_))) && !known.marks.contains(&Mark::Converted);
        for slot in known.holders() {
            self.writes.named.extend((!is_node).then(|| Written::PointeeData(slot).code()));
            self.name(if is_raw && !self.holds_bytes(slot) {
                Written::PointeeBytes(slot)
            } else {
                Written::Pointee(slot)
            });
        }
        for name in known.globals() {
            self.name(Written::Global(name));
            self.name(Written::GlobalBytes(name));
        }
        for field in known.fields() {
            self.name(if is_node { Written::NodeIn(&field.record, field.index) } else { Written::field(field) });
            // A pointer to a pointer leads into a record only by a member's address or by a conversion.
            if !terms::is_pointer(ty) || known.marks.contains(&Mark::Converted) {
                self.records(&field.ty);
            }
        }
        known.unions().for_each(|name| self.name(Written::Record(name)));
        if known.globals().next().is_some() {
            self.writes.named_types.push(plain(ty));
        }
    }

    /// Whether the slot is a field that points to bytes, or one that only a callee has read. A record lies there
    /// only where a conversion shows it.
    fn holds_bytes(&self, slot: &Slot) -> bool {
        let Slot::Field(record, index) = slot else { return false };
        let field = self.body.records.get(record).and_then(|layout| layout.fields.get(*index as usize));
        field.is_none_or(|field| {
            !field.in_union && terms::pointee(terms::element_type(&field.ty)).is_some_and(terms::is_byte)
        })
    }
}
