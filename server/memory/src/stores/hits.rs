//! Whether what a callee writes changes a cell of its caller.

use std::sync::Arc;

use loopbound_ir::{Body, ExprKind, Field, Name, Place, PlaceKind, Type};
use loopbound_terms as terms;
use loopbound_terms::elements::node_of;
use loopbound_terms::{ExprRef, PlaceRef};

use crate::aliases::{Families, Store, is_address_of_no_link, member_behind};
use crate::footprint::{
    Alias, Mark, Overlap, Width, Writes, Written, is_buffer, is_in_union, last_field, offsets, outer_record,
    types_overlap,
};

struct Question<'a> {
    writes: &'a Writes,
    body: &'a Body,
    families: &'a Families,
    arguments: &'a [ExprRef],
    cell: &'a Place,
    field: Option<&'a Field>,
    family: Option<usize>,
    known: &'a Alias,
    is_local: bool,
    is_link: bool,
}

impl Writes {
    /// Whether a call with these arguments can change the cell. Unknown functions that it calls are left out.
    /// `by_origin` answers for the stores whose objects are known.
    pub fn overlap(
        &self,
        body: &Body,
        arguments: &[ExprRef],
        cell: &PlaceRef,
        families: &Families,
        by_origin: &dyn Fn(&PlaceRef) -> Overlap,
    ) -> Overlap {
        let family = families.of_object(cell);
        let is_passed = || arguments.iter().any(|argument| family.is_some() && families.of_pointer(argument) == family);
        let is_local = match &terms::root(cell).kind {
            PlaceKind::Local(id) if !families.is_addressed(*id) => return Overlap::No,
            PlaceKind::Local(_) if !families.has_escaped(family) && !is_passed() => return Overlap::No,
            PlaceKind::Global(global) if global.is_const => return Overlap::No,
            other => matches!(other, PlaceKind::Local(_)),
        };
        let (field, mut known) = (last_field(cell), families.known_of(cell));
        // All lists of a type are one family. The stores through addresses of links are told apart by their owners.
        let is_link = node_of(cell).is_some();
        if is_link && field.is_some_and(|field| known.points_at(field)) {
            known.to_mut().marks.retain(|mark| !matches!(mark, Mark::Field(marked) if Some(&**marked) == field));
        }
        let known = &*known;
        let direct =
            Question { writes: self, body, families, arguments, cell, field, family, known, is_local, is_link }
                .answer(&|| by_origin(cell));
        member_behind(cell)
            .map_or(direct, |member| direct.max(self.overlap(body, arguments, member, families, by_origin)))
    }
}

impl Question<'_> {
    fn answer(&self, by_origin: &dyn Fn() -> Overlap) -> Overlap {
        let Question { writes, families, family, .. } = *self;
        if writes.is_everything {
            return Overlap::May;
        }
        // A local that was only lent to earlier calls is out of this one's reach, unless one without a body kept it.
        if self.is_local && !families.is_published(family) && !(0..self.arguments.len()).any(|at| self.is_passed(at)) {
            return if writes.is_empty() { Overlap::No } else { Overlap::Outside };
        }
        if self.is_named() || self.is_named_in_other_view() {
            return Overlap::May;
        }
        let may_be_named = self.is_bare()
            && families.is_shared(family)
            && writes.named_types.iter().any(|ty| types_overlap(ty, &self.cell.ty));
        let through_arguments = writes.stores_at(self.arguments).map(|store| self.by_argument(&store));
        let elsewhere = writes.stray_stores().map(|store| self.by_stray_store(&store.ty));
        let by_name = may_be_named.then_some(Overlap::Outside);
        Overlap::most(through_arguments.chain(elsewhere).chain(by_name).chain(std::iter::once_with(by_origin)))
    }

    fn is_passed(&self, position: usize) -> bool {
        self.arguments.get(position).is_some_and(|argument| self.is_in_family(argument))
    }

    fn is_in_family(&self, pointer: &ExprRef) -> bool {
        self.family.is_some() && self.families.of_pointer(pointer) == self.family
    }

    fn is_bare(&self) -> bool {
        self.field.is_none() && terms::pointer_of(self.cell).is_some()
    }

    fn is_named(&self) -> bool {
        let Question { writes, cell, field, known, .. } = *self;
        let by_global = match &terms::root(cell).kind {
            PlaceKind::Global(global) if field.is_some() => writes.has(Written::GlobalBytes(&global.name)),
            PlaceKind::Global(global) => writes.has(Written::Global(&global.name)),
            _ => false,
        };
        // A variable is no other variable, and no field, whatever its pointers are mixed up with.
        let by_family = match terms::pointer_of(cell) {
            Some(_) => writes.names(known, field, &cell.ty, self.is_link),
            None => {
                let marks = known.marks.iter().filter(|_| field.is_some()).cloned().collect();
                writes.names(&Alias { slots: known.holders().cloned().collect(), marks }, field, &cell.ty, self.is_link)
            }
        };
        by_global
            || by_family
            || terms::fields(cell).iter().any(|outer| writes.has_anywhere(Written::Record(&outer.record)))
            || field.is_some_and(|field| writes.has_anywhere(Written::field(field)))
            || field.is_some_and(|field| !self.is_link && writes.has(Written::NodeIn(&field.record, field.index)))
    }

    /// Whether the callee stores by field to another record that the cell's object is seen as.
    fn is_named_in_other_view(&self) -> bool {
        let Question { writes, cell, known, .. } = *self;
        let is_text = |pointer: &ExprRef| terms::pointee(&pointer.ty).is_some_and(terms::is_byte);
        let is_given = writes.through_fields.iter().any(|&at| self.is_passed(at) && !is_text(&self.arguments[at]));
        let is_reached = is_given || known.holders().next().is_some();
        // Offsets say nothing of bare bytes, of a buffer that a record is laid over, or within a union.
        let is_anywhere = match self.field {
            Some(field) => {
                let is_member = |outer: &&Arc<Field>| known.unions().any(|name| *name == outer.record);
                known.is_in_union(outer_record(cell))
                    || terms::fields(cell).iter().any(is_member)
                    || is_buffer(field) && known.points_at(field)
            }
            None => true,
        };
        let is_cast =
            self.is_bare() && terms::pointer_of(cell).is_some_and(|pointer| matches!(pointer.kind, ExprKind::Cast(_)));
        let (positions, width) = (offsets(cell), Width::of(&cell.ty));
        let is_seen = |record: &Name| known.is_seen_as(record) || known.unions().any(|union| union == record);
        // A pointer to a member of the cell's union lies where the callee can find it.
        let is_kept = self.families.is_stored(self.family) && known.fields().any(|field| field.in_union);
        let is_lent = (known.is_lent() || is_kept) && known.unions().next().is_some();
        let is_hit = |view: &Name| {
            let is_aligned = |offset: u64| {
                writes.has(Written::FieldAt(view, offset, width)) || is_given && writes.has(Written::Record(view))
            };
            (is_given || is_lent) && is_anywhere && writes.has(Written::Part(view))
                || is_reached && positions.iter().any(|&(record, offset)| is_seen(record) && is_aligned(offset))
        };
        is_given && is_cast
            || known.views().filter(|view| positions.iter().all(|(record, _)| record != view)).any(is_hit)
    }

    fn by_argument(&self, store: &Store) -> Overlap {
        let Question { body, families, cell, .. } = *self;
        let fits = types_overlap(&store.ty, &cell.ty);
        if self.is_link && terms::is_pointer(&store.ty) && is_address_of_no_link(&store.pointer) {
            return Overlap::No;
        }
        if self.is_in_family(&store.pointer) {
            let is_converted = matches!(store.pointer.kind, ExprKind::Cast(_)) || self.known.is_reinterpreted();
            let fits = fits || self.is_local || is_converted || is_in_union(cell);
            return if fits && !store.misses(body, cell, families) { Overlap::May } else { Overlap::No };
        }
        match self.is_local {
            _ if !fits => Overlap::No,
            false if self.is_in_same_field(store) => Overlap::May,
            false => Overlap::Outside,
            true if !families.has_escaped(self.family) || !families.is_open(families.of_pointer(&store.pointer)) => {
                Overlap::No
            }
            true if families.is_published(self.family) => Overlap::May,
            true => Overlap::Outside,
        }
    }

    /// Whether the store and the cell are both seen to lie in one field, be it of different objects.
    fn is_in_same_field(&self, store: &Store) -> bool {
        let is_field_of_cell =
            |other: &Field| self.field.map_or_else(|| self.known.points_at(other), |field| field == other);
        match store.target(self.body) {
            Some(target) => last_field(target).is_some_and(is_field_of_cell),
            None if terms::pointee(&store.pointer.ty) != Some(&self.cell.ty) => false,
            None => self
                .families
                .known(self.families.of_pointer(&store.pointer))
                .fields()
                .any(|marked| is_field_of_cell(marked)),
        }
    }

    /// Whether the callee stores through a holder into which this function puts the address of the cell's field.
    fn is_field_within_reach(&self) -> bool {
        let is_stored_through = |alias: &Alias| alias.holders().any(|slot| self.writes.has(Written::Pointee(slot)));
        let mut filled = self.families.all.iter().filter(|family| family.fills_holder()).map(|family| &family.known);
        let leads_to_field = |alias: &Alias| match self.field {
            Some(field) => alias.points_at(field),
            None => self.is_bare() && self.known.fields().any(|field| alias.points_at(field)),
        };
        filled.any(|alias| leads_to_field(alias) && is_stored_through(alias)) && !self.is_link
    }

    /// For a store through a pointer that the callee finds in memory.
    fn by_stray_store(&self, ty: &Type) -> Overlap {
        let Question { families, family, field, .. } = *self;
        // Bytes are stored nearly everywhere. Those that are seen to land here are among the names.
        let is_typed_store = terms::is_scalar(ty) && (field.is_none() || !terms::is_byte(ty));
        let is_in_memory = || {
            families.is_stored(family) || family.is_some_and(|family| families.tabled(self.arguments).contains(&family))
        };
        let points_into_itself =
            || self.known.listed_globals().any(|name| self.known.globals().any(|global| global == name));
        match () {
            () if !types_overlap(ty, &self.cell.ty) || self.is_local && !families.has_escaped(family) => Overlap::No,
            () if is_typed_store && (points_into_itself() || self.is_field_within_reach()) => Overlap::May,
            () if self.is_local && families.is_published(family) => Overlap::May,
            () if is_typed_store && field.is_none_or(|field| self.known.points_at(field)) && is_in_memory() => {
                Overlap::May
            }
            () => Overlap::Outside,
        }
    }
}
