//! What a function may write that its caller can see, callees included, and whether that changes a cell.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use loopbound_ir::{Body, ExprKind, Field, Name, Place, PlaceKind, Type};
use rustc_hash::FxBuildHasher;

use super::alias::{is_in_union, last_field, offsets, types_overlap};
use super::slots::{Alias, Slot};
use super::{Families, Overlap, Store};
use crate::terms::{self, E};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Writes {
    /// The codes of what it stores to by name, sorted. A collision only adds a write.
    pub(super) named: Vec<u64>,
    /// The types of those stores, which a bare pointer from outside may lead to.
    pub(super) named_types: Vec<Type>,
    /// The types that are stored through a bare pointer, and the parameter that it comes from, if any.
    /// `Type::Unknown` stands for bytes of any type.
    pub(super) indirect: Vec<(Option<usize>, Type)>,
    /// The parameters through which some field is stored.
    pub(super) through_fields: Vec<usize>,
    pub calls_unknown: bool,
    pub is_everything: bool,
}

/// Something that is stored to, by a name that holds in every function.
#[derive(Clone, Copy, Hash)]
pub(super) enum Written<'a> {
    /// Some part of the global.
    Global(&'a Name),
    /// The global, other than by its fields.
    GlobalBytes(&'a Name),
    /// A field by its offset and width, so that records which start alike can be compared.
    FieldAt(&'a Name, u64, Width),
    FieldNumber(&'a Name, u32),
    Record(&'a Name),
    /// What a pointer in this slot points to.
    Pointee(&'a Slot),
    /// The same, where that may be a record which is seen as something else.
    PointeeBytes(&'a Slot),
}

/// As much of a type as two members of a common initial sequence must share.
#[derive(Clone, Copy, Hash)]
pub(super) enum Width {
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

    /// The same writes, through any argument: what a recursive group can do, whichever member is called.
    pub fn pooled<'a>(all: impl Iterator<Item = &'a Writes>, parameter_count: usize) -> Writes {
        let mut pool = Writes { through_fields: (0..parameter_count).collect(), ..Writes::default() };
        for own in all {
            pool.named.extend(&own.named);
            pool.named_types.extend(own.named_types.iter().cloned());
            let origins = || (0..parameter_count).map(Some).chain([None]);
            pool.indirect.extend(own.indirect.iter().flat_map(|(_, ty)| origins().map(|origin| (origin, ty.clone()))));
            pool.calls_unknown |= own.calls_unknown;
            pool.is_everything |= own.is_everything;
        }
        pool.sorted()
    }

    pub(super) fn sorted(mut self) -> Writes {
        fn tidy<T: Ord>(items: &mut Vec<T>) {
            items.sort();
            items.dedup();
            items.shrink_to_fit();
        }
        tidy(&mut self.named);
        tidy(&mut self.named_types);
        tidy(&mut self.indirect);
        tidy(&mut self.through_fields);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.named.is_empty() && self.indirect.is_empty() && !self.is_everything
    }

    pub(super) fn has(&self, written: Written<'_>) -> bool {
        self.named.binary_search(&written.code()).is_ok()
    }

    pub fn has_field(&self, field: &Field) -> bool {
        self.is_everything || self.has(Written::field(field)) || self.has(Written::Record(&field.record))
    }

    /// Whether it may store to one of these fields or globals, or store a pointer of such a type through another.
    pub fn may_store_pointer(
        &self,
        fields: &[Arc<Field>],
        globals: &[terms::P],
        is_wanted: &dyn Fn(&Type) -> bool,
    ) -> bool {
        let is_named =
            |own: &terms::P| matches!(&own.kind, PlaceKind::Global(global) if self.has(Written::Global(&global.name)));
        fields.iter().any(|own| self.has_field(own))
            || globals.iter().any(is_named)
            || self.indirect.iter().any(|own| own.1 == Type::Unknown || is_wanted(&own.1))
    }

    pub fn stores_bytes_through(&self, position: usize) -> bool {
        self.indirect.iter().any(|own| own.0 == Some(position) && terms::is_byte(&own.1))
    }

    pub fn may_store_field(&self, field: &Field) -> bool {
        self.has_field(field) || self.stores_through(|_| true, &field.ty)
    }

    /// Whether it stores what may be such a cell through a bare pointer of this origin.
    pub(super) fn stores_through(&self, is_origin: impl Fn(Option<usize>) -> bool, cell: &Type) -> bool {
        self.indirect.iter().any(|(origin, ty)| is_origin(*origin) && types_overlap(ty, cell))
    }

    /// Whether it stores, by a name that the family is known under, to such a cell of the family. `field` is the cell's.
    pub(super) fn names(&self, family: &Alias, field: Option<&Field>, ty: &Type) -> bool {
        let is_exposed = field.is_none_or(|field| family.points_at(field));
        let by_holder = |slot: &Slot| {
            self.has(Written::PointeeBytes(slot))
                || is_exposed && self.has(Written::Pointee(slot)) && self.stores_through(|own| own.is_none(), ty)
        };
        let by_global =
            |name: &Name| self.has(if field.is_some() { Written::GlobalBytes(name) } else { Written::Global(name) });
        let by_field = |own: &Arc<Field>| self.has_field(own) && (types_overlap(&own.ty, ty) || own.in_union);
        family.holders().any(by_holder)
            || family.globals().any(by_global)
            || field.is_none() && family.fields().any(by_field)
            || family.unions().any(|name| self.has(Written::Record(name)))
    }

    /// Whether it stores to another record that the cell's object is seen as, at the cell's offset.
    fn names_twin(&self, family: &Alias, cell: &Place) -> bool {
        let is_in_union = family.unions().next().is_some();
        let own = offsets(cell);
        let is_other = |view: &&Name| own.iter().all(|(record, _)| record != view);
        let starts = || own.iter().filter(|(record, _)| is_in_union || family.views().any(|view| view == *record));
        family.views().filter(is_other).any(|view| {
            starts().any(|&(_, offset)| {
                self.has(Written::Record(view)) || self.has(Written::FieldAt(view, offset, Width::of(&cell.ty)))
            })
        })
    }

    /// Whether a call with these arguments can change the cell. Unknown functions that it calls are left out.
    pub fn overlap(&self, body: &Body, arguments: &[E], cell: &Place, families: &Families) -> Overlap {
        let (family, field) = (families.of_object(cell), last_field(cell));
        let is_passed = |position: usize| {
            arguments.get(position).is_some_and(|argument| family.is_some() && families.of_pointer(argument) == family)
        };
        let is_local = match &terms::root(cell).kind {
            PlaceKind::Local(id) if !families.is_addressed(*id) || !families.has_escaped(family) => return Overlap::No,
            PlaceKind::Global(global) if global.is_const => return Overlap::No,
            other => matches!(other, PlaceKind::Local(_)),
        };
        // A local that was only lent to earlier calls is out of this one's reach, unless one without a body kept it.
        if is_local && !families.is_published(family) && !(0..arguments.len()).any(is_passed) && !self.is_everything {
            return if self.is_empty() { Overlap::No } else { Overlap::Outside };
        }
        let (known, is_bare) = (families.known(family), field.is_none() && terms::pointer_of(cell).is_some());
        // The bytes of a record, or another member of its union, may be among what the callee stores by field.
        let is_cast = terms::pointer_of(cell).is_some_and(|pointer| matches!(pointer.kind, ExprKind::Cast(_)));
        let is_in_record = known.unions().next().is_some() || is_bare && (is_cast || known.views().next().is_some());
        let is_given = self.through_fields.iter().any(|&position| is_passed(position));
        if self.is_everything
            || self.names_cell(known, cell)
            || is_in_record && is_given
            || (is_given || families.is_stored(family) || known.unions().next().is_some())
                && self.names_twin(known, cell)
        {
            if std::env::var_os("WHY").is_some() {
                eprintln!(
                    "WHY {} {:?} names {} inrec {} twin {} holders {:?} unions {:?} own {}",
                    body.name,
                    field.map(|f| &f.name),
                    self.names_cell(known, cell),
                    is_in_record && is_given,
                    self.names_twin(known, cell),
                    known
                        .holders()
                        .filter(|s| self.has(Written::PointeeBytes(s)) || self.has(Written::Pointee(s)))
                        .take(3)
                        .collect::<Vec<_>>(),
                    known.unions().filter(|n| self.has(Written::Record(n))).take(2).collect::<Vec<_>>(),
                    field.is_some_and(|f| self.has_field(f))
                );
            }
            return Overlap::May;
        }
        let is_exposed = || {
            is_local && families.is_published(family)
                || families.is_stored(family) && field.is_none_or(|own| known.points_at(own))
                || family.is_some_and(|own| families.tabled(arguments).contains(&own))
                    && field.is_none_or(|own| known.points_at(own))
        };
        let by_store = |(origin, ty): &(Option<usize>, Type)| match origin {
            Some(position) => {
                let Some(store) = Store::by_callee(arguments, *position, ty) else { return Overlap::No };
                let is_converted = matches!(store.pointer.kind, ExprKind::Cast(_));
                match types_overlap(ty, &cell.ty) {
                    fits if is_passed(*position) => {
                        let fits = fits || is_local || is_converted || is_in_union(cell);
                        if fits && !store.misses(body, cell, families) { Overlap::May } else { Overlap::No }
                    }
                    false => Overlap::No,
                    true if !is_local => store.overlap(body, cell, families),
                    true if !families.is_open(families.of_pointer(&store.pointer)) => Overlap::No,
                    true => {
                        if families.is_published(family) {
                            Overlap::May
                        } else {
                            Overlap::Outside
                        }
                    }
                }
            }
            None if !types_overlap(ty, &cell.ty) => Overlap::No,
            None if (is_local || *ty != Type::Unknown) && is_exposed() => Overlap::May,
            None => Overlap::Outside,
        };
        let may_be_named =
            is_bare && families.is_shared(family) && self.named_types.iter().any(|ty| types_overlap(ty, &cell.ty));
        self.indirect.iter().map(by_store).fold(if may_be_named { Overlap::Outside } else { Overlap::No }, Overlap::max)
    }

    fn names_cell(&self, family: &Alias, cell: &Place) -> bool {
        let field = last_field(cell);
        let is_own_global = match &terms::root(cell).kind {
            PlaceKind::Global(global) if field.is_some() => self.has(Written::GlobalBytes(&global.name)),
            PlaceKind::Global(global) => self.has(Written::Global(&global.name)),
            _ => false,
        };
        // A variable is no other variable, and no field, whatever its pointers are mixed up with.
        let by_family = match terms::pointer_of(cell) {
            Some(_) => self.names(family, field, &cell.ty),
            None => {
                let marks = family.marks.iter().filter(|_| field.is_some()).cloned().collect();
                self.names(&Alias { slots: family.holders().cloned().collect(), marks }, field, &cell.ty)
            }
        };
        is_own_global
            || by_family
            || terms::fields(cell).iter().any(|own| self.has(Written::Record(&own.record)))
            || field.is_some_and(|own| self.has_field(own))
    }
}
