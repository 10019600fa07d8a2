//! What a function may write that its caller can see, callees included.

use std::hash::{BuildHasher, Hash};
use std::mem::take;
use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::{Field, Name, PlaceKind, Type};
use loopbound_terms as terms;
use loopbound_terms::PlaceRef;
use loopbound_terms::tidy;
use rustc_hash::FxBuildHasher;

use super::{Alias, Slot, is_buffer, types_overlap};
use super::{LinkWrite, Origin};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Writes {
    /// The codes of what it stores to by name, sorted. A collision only adds a write.
    pub(crate) named: Vec<u64>,
    /// The fields and whole records that it stores to only in objects of known origins; sorted.
    pub(crate) placed: Vec<(u64, Origin)>,
    /// The same for links; sorted.
    pub(crate) links: Vec<LinkWrite>,
    /// More of those three, which many functions have in common. None has an origin in a parameter.
    pub(crate) shared: Vec<Arc<Writes>>,
    /// The types of those stores, which a bare pointer from outside may lead to.
    pub(crate) named_types: Vec<Type>,
    /// Sorted.
    pub(crate) indirect: Vec<IndirectStore>,
    /// The types that it may store through any argument but a plain pointer to a record.
    pub(crate) through_data: Vec<Type>,
    /// The parameters through which some field is stored.
    pub(crate) through_fields: Vec<usize>,
    /// The position from which on its arguments are variadic.
    pub(crate) variadic_from: Option<usize>,
    /// Whether it takes pointers from among those itself.
    pub(crate) fetches_pointers: bool,
    pub calls_unknown: bool,
    pub is_everything: bool,
}

/// A store through a bare pointer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct IndirectStore {
    /// The parameter that the pointer comes from. `None` if it is found in memory or returned by a call.
    pub origin: Option<usize>,
    /// `Type::Unknown` stands for bytes from there on, and `Type::Void` for any bytes of the whole object.
    pub ty: Type,
}

/// Something that is stored to, by a name that holds in every function.
#[derive(Clone, Copy, Hash)]
pub(crate) enum Written<'a> {
    /// Some part of the global.
    Global(&'a Name),
    /// The global, other than by its fields.
    GlobalBytes(&'a Name),
    /// A field by its offset and width, so that records which start alike can be compared.
    FieldAt(&'a Name, u64, Width),
    FieldNumber(&'a Name, u32),
    Record(&'a Name),
    /// A record that code out of sight is handed. That may fill it in, but is not taken to know its links.
    Handed(&'a Name),
    /// The field with this number, by a pointer to a node that is stored through its address.
    NodeIn(&'a Name, u32),
    /// Any link of such nodes, through a bare pointer.
    LinkTo(&'a Name),
    /// Some field of the record.
    Part(&'a Name),
    /// What a pointer in this slot points to.
    Pointee(&'a Slot),
    /// The same, by anything but a pointer to a node.
    PointeeData(&'a Slot),
    /// A field of that, where it is converted to a record.
    PointeeAt(&'a Slot, u64, Width),
    /// Such a field of the record that the slot is declared to point to. `None` for one of another record.
    PointeeAs(&'a Slot, Option<&'a Name>),
    /// Any of it, where that may be a record which is seen as something else.
    PointeeBytes(&'a Slot),
}

/// As much of a type as two members of a common initial sequence must share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Width {
    Bits(u8),
    Pointer,
    Other,
}

impl Width {
    pub fn of(ty: &Type) -> Width {
        match terms::element_type(ty) {
            Type::Int(int) => Width::Bits(int.bits),
            Type::Pointer(_) => Width::Pointer,
            _ => Width::Other,
        }
    }
}

impl Written<'_> {
    pub fn code(self) -> u64 {
        FxBuildHasher.hash_one(self)
    }

    pub fn field(field: &Field) -> Written<'_> {
        match field.offset.filter(|_| !field.is_bit_field) {
            Some(offset) => Written::FieldAt(&field.record, offset, Width::of(&field.ty)),
            None => Written::FieldNumber(&field.record, field.index),
        }
    }
}

impl Writes {
    pub fn everything() -> Writes {
        Writes { is_everything: true, ..Writes::default() }
    }

    /// For a call of one of several functions.
    pub fn union<'a>(all: impl Iterator<Item = &'a Writes>) -> Writes {
        let mut union = Writes::default();
        for writes in all {
            union.share(writes);
            union.named.extend(&writes.named);
            union.placed.extend(&writes.placed);
            union.links.extend(writes.links.iter().cloned());
            union.named_types.extend(writes.named_types.iter().cloned());
            union.indirect.extend(writes.indirect.iter().cloned());
            union.through_data.extend(writes.through_data.iter().cloned());
            union.through_fields.extend(&writes.through_fields);
            union.variadic_from = union.variadic_from.into_iter().chain(writes.variadic_from).min();
            union.fetches_pointers |= writes.fetches_pointers;
            union.calls_unknown |= writes.calls_unknown;
            union.is_everything |= writes.is_everything;
        }
        union.sorted()
    }

    /// The same writes, through any argument: what a recursive group can do, whichever member is called.
    pub fn through_any(mut self, parameter_count: usize) -> Writes {
        let origins = || (0..parameter_count).map(Some).chain([None]);
        let stores =
            self.indirect.iter().flat_map(|it| origins().map(|origin| IndirectStore { origin, ty: it.ty.clone() }));
        (self.indirect, self.through_fields) = (stores.collect(), (0..parameter_count).collect());
        self.placed.iter_mut().for_each(|(_, origin)| *origin = origin.in_any_call());
        self.links.iter_mut().for_each(|write| write.owner.origin = write.owner.origin.in_any_call());
        Writes { variadic_from: None, ..self }.sorted()
    }

    /// Only those through bare pointers that come from its parameters.
    pub fn through_parameters(&self) -> Writes {
        let indirect = self.indirect.iter().filter(|store| store.origin.is_some()).cloned().collect();
        Writes { indirect, ..Writes::default() }
    }

    /// For the writes of a cycle of calls, which most of a program may take over. The records that its members store
    /// to are among the names.
    pub fn shared(mut self) -> Writes {
        let (through_arguments, stray) = take(&mut self.indirect).into_iter().partition(|store| store.origin.is_some());
        self.indirect = stray;
        self.through_data.extend(Vec::into_iter(through_arguments).map(|store: IndirectStore| store.ty));
        self = self.sorted();
        if self.named.len() + self.placed.len() > Limit::SharedWrites.value() {
            let (named, placed, links) = (take(&mut self.named), take(&mut self.placed), take(&mut self.links));
            self.shared.push(Writes { named, placed, links, ..Writes::default() }.into());
        }
        self
    }

    pub(crate) fn share(&mut self, other: &Writes) {
        other.shared.iter().for_each(|part| self.shared.extend((!self.shared.contains(part)).then(|| part.clone())));
    }

    fn layers(&self) -> impl Iterator<Item = &Writes> {
        [self].into_iter().chain(self.shared.iter().map(|part| &**part))
    }

    pub(crate) fn sorted(mut self) -> Writes {
        tidy(&mut self.placed);
        tidy(&mut self.links);
        let is_long = |count: usize| count > Limit::StoreOrigins.value();
        let fields = self.placed.chunk_by(|a, b| a.0 == b.0);
        let spread = fields.filter(|all| is_long(all.len()) || all.iter().any(|(_, it)| *it == Origin::ANYWHERE));
        self.named.extend(spread.map(|all| all[0].0));
        tidy(&mut self.named);
        let Writes { named, placed, links, shared, .. } = &mut self;
        let is_shared = |code: &u64| shared.iter().any(|part| part.named.binary_search(code).is_ok());
        named.retain(|code| !is_shared(code));
        let is_named = |code: &u64| named.binary_search(code).is_ok() || is_shared(code);
        placed.retain(|it| !is_named(&it.0) && shared.iter().all(|part| part.placed.binary_search(it).is_err()));
        links.retain(|it| !is_named(&it.code) && shared.iter().all(|part| part.links.binary_search(it).is_err()));
        named.shrink_to_fit();
        placed.shrink_to_fit();
        links.shrink_to_fit();
        tidy(&mut self.named_types);
        tidy(&mut self.indirect);
        tidy(&mut self.through_data);
        tidy(&mut self.through_fields);
        self
    }

    pub fn is_empty(&self) -> bool {
        let names_nothing = |part: &Writes| part.named.is_empty() && part.placed.is_empty() && part.links.is_empty();
        self.layers().all(names_nothing) && self.indirect.is_empty() && !self.is_everything
    }

    /// Whether it stores to this in some object.
    pub(crate) fn has(&self, written: Written<'_>) -> bool {
        let code = written.code();
        self.layers().any(|part| {
            part.named.binary_search(&code).is_ok()
                || part.placed.binary_search_by_key(&code, |it| it.0).is_ok()
                || part.links.binary_search_by_key(&code, |it| it.code).is_ok()
        })
    }

    /// Whether it may store to this in any object.
    pub(crate) fn has_anywhere(&self, written: Written<'_>) -> bool {
        let code = written.code();
        self.layers().any(|part| part.named.binary_search(&code).is_ok())
    }

    pub(crate) fn placed_at(&self, written: Written<'_>) -> impl Iterator<Item = Origin> + use<'_> {
        let code = written.code();
        self.layers().flat_map(move |Writes { placed, .. }| {
            placed[placed.partition_point(|it| it.0 < code)..].iter().take_while(move |it| it.0 == code).map(|it| it.1)
        })
    }

    pub(crate) fn links_at(&self, written: Written<'_>) -> impl Iterator<Item = &LinkWrite> + use<'_> {
        let code = written.code();
        self.layers().flat_map(move |Writes { links, .. }| {
            links[links.partition_point(|it| it.code < code)..].iter().take_while(move |it| it.code == code)
        })
    }

    pub fn has_field(&self, field: &Field) -> bool {
        self.is_everything
            || [
                Written::field(field),
                Written::Record(&field.record),
                Written::Handed(&field.record),
                Written::NodeIn(&field.record, field.index),
            ]
            .iter()
            .any(|&it| self.has(it))
    }

    /// Whether it may store to one of these fields or globals, or store a pointer through another. With `sees_bytes`,
    /// a store of any type may be one.
    pub fn may_store_pointer(&self, fields: &[Arc<Field>], globals: &[PlaceRef], sees_bytes: bool) -> bool {
        let is_named = |place: &PlaceRef| match &place.kind {
            PlaceKind::Global(global) => self.has(Written::Global(&global.name)),
            _ => false,
        };
        // A store does not keep the record that its pointer leads to.
        let may_be_pointer = |ty: &Type| matches!(ty, Type::Unknown | Type::Void | Type::Pointer(_));
        fields.iter().any(|field| self.has_field(field))
            || globals.iter().any(is_named)
            || self.indirect.iter().any(|store| sees_bytes || may_be_pointer(&store.ty))
    }

    /// The stores through pointers that come from no parameter.
    pub fn stray_stores(&self) -> impl Iterator<Item = &IndirectStore> {
        self.indirect.iter().filter(|store| store.origin.is_none())
    }

    pub fn stores_bytes_through(&self, position: usize) -> bool {
        self.indirect.iter().any(|store| store.origin == Some(position) && terms::is_byte(&store.ty))
    }

    pub fn may_store_field(&self, field: &Field) -> bool {
        self.has_field(field) || self.stores_through(|_| true, &field.ty)
    }

    /// Whether it stores what may be such a cell through a bare pointer of this origin.
    pub(crate) fn stores_through(&self, is_origin: impl Fn(Option<usize>) -> bool, cell: &Type) -> bool {
        self.indirect.iter().any(|store| is_origin(store.origin) && types_overlap(&store.ty, cell))
    }

    /// Whether it stores, by a name that the family is known under, to such a cell of the family. `field` is the
    /// cell's.
    pub(crate) fn names(&self, family: &Alias, field: Option<&Field>, ty: &Type, is_link: bool) -> bool {
        let is_laid_over = field.is_some_and(|field| family.is_seen_as(&field.record));
        let is_exposed = is_laid_over || family.is_in_union(None) || field.is_none_or(|field| family.points_at(field));
        let by_holder = |slot: &Slot| {
            // Within one record, stores are compared by field and not by offset.
            let is_one_view = self.has(Written::PointeeAs(slot, field.map(|field| &field.record)))
                && !self.has(Written::PointeeAs(slot, None));
            let is_aligned = |offset: u64| !is_one_view && self.has(Written::PointeeAt(slot, offset, Width::of(ty)));
            self.has(Written::PointeeBytes(slot))
                || is_exposed
                    && self.has(if is_link { Written::PointeeData(slot) } else { Written::Pointee(slot) })
                    && self.stores_through(|origin| origin.is_none(), ty)
                || is_laid_over && field.and_then(|field| field.offset).is_some_and(is_aligned)
        };
        let by_global =
            |name: &Name| self.has(if field.is_some() { Written::GlobalBytes(name) } else { Written::Global(name) });
        let is_within = |marked: &Field| match field {
            Some(field) => is_laid_over && marked.record != field.record && is_buffer(marked),
            None => types_overlap(&marked.ty, ty) || marked.in_union,
        };
        family.holders().any(by_holder)
            || family.globals().any(by_global)
            || family.fields().any(|marked| is_within(marked) && self.has_field(marked))
            || family.is_in_union(field.map(|field| &field.record))
                && family.unions().any(|name| self.has(Written::Record(name)))
    }
}
