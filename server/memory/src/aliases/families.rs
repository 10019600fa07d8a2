//! The pointers and objects of one function, in families. Two pointers of different families can be equal only if
//! they came in so from outside.

use std::borrow::Cow;

use loopbound_effort::Limit;
use loopbound_ir::{Body, Expr, ExprKind, LocalId, Place, PlaceKind, Type};
use loopbound_terms as terms;
use loopbound_terms::ExprRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::footprint::{Alias, Mark, PointerFlow, Slot, content_slot, object_slot, slot};

#[derive(Clone, Debug, Default)]
pub(crate) struct Family {
    /// Its parameters, holders and globals, and its marks.
    pub known: Alias,
    /// It has a pointer that is read from memory or returned by a call.
    pub is_open: bool,
    /// Memory, or code that may remember it, has been given one of its pointers.
    pub has_escaped: bool,
    /// Code in sight puts one into memory. Otherwise they are only lent to callees.
    pub is_published: bool,
    /// Arithmetic is done on a converted pointer.
    pub is_recast: bool,
    /// The function itself puts one into memory, or its callee is seen to.
    pub is_stored: bool,
    /// The function steps back from a parameter, as to a header before it.
    pub retreats: bool,
    /// A caller is seen to hand it in under several names.
    pub is_given: bool,
    /// The families whose pointers are seen to be put into its objects.
    pub holds: Vec<usize>,
}

impl Family {
    /// Whether something is seen to be put into one of the family's holders, where a callee can find it.
    pub fn fills_holder(&self) -> bool {
        (self.is_stored || self.is_given || self.known.is_lent()) && self.known.slots.len() + self.known.marks.len() > 1
    }
}

#[derive(Debug)]
pub struct Families {
    pub(crate) slots: FxHashMap<Slot, usize>,
    pub(crate) all: Vec<Family>,
    pub(crate) addressed: FxHashSet<LocalId>,
}

impl Families {
    pub(crate) fn find(&self, slot: &Slot) -> Option<usize> {
        self.slots.get(slot).copied()
    }

    fn has(&self, family: Option<usize>, flag: impl Fn(&Family) -> bool) -> bool {
        family.is_some_and(|family| flag(&self.all[family]))
    }

    pub fn of_pointer(&self, pointer: &Expr) -> Option<usize> {
        self.find(&slot(pointer)?)
    }

    /// The family of the pointers that are known to lead to the place.
    pub fn of_object(&self, place: &Place) -> Option<usize> {
        self.find(&object_slot(place)?)
    }

    pub(crate) fn known(&self, family: Option<usize>) -> &Alias {
        static NOTHING: Alias = Alias { slots: Vec::new(), marks: Vec::new() };
        family.map_or(&NOTHING, |family| &self.all[family].known)
    }

    /// What is known of the pointers that lead to the place. One that only callees read has no family, but its slot
    /// still names it.
    pub(crate) fn known_of(&self, place: &Place) -> Cow<'_, Alias> {
        let Some(slot) = object_slot(place) else { return Cow::Borrowed(self.known(None)) };
        match self.find(&slot) {
            None if slot.is_holder() || matches!(slot, Slot::GlobalObject(_)) => {
                Cow::Owned(Alias { slots: vec![slot], marks: Vec::new() })
            }
            family => Cow::Borrowed(self.known(family)),
        }
    }

    /// The families through which the function leaves the address of a global, a field or plain data in memory.
    pub(crate) fn aliases(&self, body: &Body) -> Vec<Alias> {
        // A block that is handed back to an allocator is seen as one of its own records.
        let is_of_data = |position: usize| match terms::pointee(&body.locals[position].ty) {
            Some(Type::Void) => self.known(self.find(&Slot::parameter(position))).views().next().is_none(),
            pointee => !matches!(pointee, Some(Type::Record(_))),
        };
        let is_global = |slot: &Slot| matches!(slot, Slot::Global(_));
        let is_telling = |alias: &&Alias| {
            (2..=Limit::AliasSlots.value()).contains(&alias.slots.len())
                && (alias.fields().next().is_some()
                    || alias.globals().next().is_some()
                    || alias.slots.contains(&Slot::Integer) && alias.holders().any(is_global)
                    || alias.parameters().any(|position| is_of_data(position) || alias.holders().any(is_global)))
        };
        let stored = self.all.iter().filter(|family| family.is_stored).map(|family| &family.known);
        let mut aliases: Vec<Alias> = stored.filter(is_telling).map(crossing).collect();
        aliases.sort();
        aliases.truncate(Limit::SummaryAliases.value());
        aliases
    }

    /// For each parameter that is converted, the records that it is seen as.
    pub(crate) fn views(&self, body: &Body) -> Vec<Alias> {
        let of_parameter = |position: usize| {
            let marks = self.known(self.find(&Slot::parameter(position))).marks.iter();
            let marks: Vec<Mark> =
                marks.filter(|mark| matches!(mark, Mark::View(_) | Mark::Union(..))).cloned().collect();
            (!marks.is_empty()).then(|| crossing(&Alias { slots: vec![Slot::parameter(position)], marks }))
        };
        (0..body.parameter_count).filter_map(of_parameter).collect()
    }

    /// Where the result may point. The holders of what may be records are left out, since a caller's lists would all
    /// become one, unless the result is converted or is an element of a generic array. So is an allocator's own view
    /// of its blocks.
    pub(crate) fn returned(&self, body: &Body) -> Alias {
        let Some(result) = body.result else { return Alias::default() };
        let mut known = crossing(self.known(self.find(&Slot::Local(result))));
        let pointee = terms::pointee(&body.locals[result.0 as usize].ty);
        let is_block = pointee == Some(&Type::Void) && known.views().next().is_some();
        let is_converted = known.views().nth(1).is_some() && known.holders().count() == 1;
        let is_computed = self.has(self.find(&Slot::Local(result)), |family| family.is_recast);
        let is_element = pointee == Some(&Type::Void) && is_computed && !is_block && known.holders().count() == 1;
        if matches!(pointee, Some(Type::Record(_) | Type::Void)) && !is_converted && !is_element
            || known.holders().count() > Limit::AliasSlots.value()
        {
            known.slots.retain(|slot| !slot.is_holder());
        }
        known.marks.retain(|mark| !is_block || !matches!(mark, Mark::View(_)));
        known
    }

    pub fn parameters_in(&self, family: Option<usize>) -> impl Iterator<Item = usize> {
        self.known(family).parameters()
    }

    /// Whether the place is the global of this name, or is reached through a pointer that is seen to lead there.
    pub(crate) fn may_be_global(&self, place: &Place, name: &str) -> bool {
        match &terms::root(place).kind {
            PlaceKind::Global(global) => global.name == name,
            PlaceKind::Deref(_) => self.known(self.of_object(place)).globals().any(|global| global == name),
            _ => false,
        }
    }

    pub fn is_addressed(&self, id: LocalId) -> bool {
        self.addressed.contains(&id)
    }

    pub(crate) fn has_escaped(&self, family: Option<usize>) -> bool {
        self.has(family, |family| family.has_escaped)
    }

    pub(crate) fn is_published(&self, family: Option<usize>) -> bool {
        self.has(family, |family| family.is_published)
    }

    pub(crate) fn is_stored(&self, family: Option<usize>) -> bool {
        self.has(family, |family| family.is_stored)
    }

    /// Whether a pointer of the family may be one that escaped earlier.
    pub(crate) fn is_open(&self, family: Option<usize>) -> bool {
        family.is_none() || self.has(family, |family| family.is_open)
    }

    /// Whether the family may lead to memory that other functions know.
    pub fn is_shared(&self, family: Option<usize>) -> bool {
        self.is_open(family)
            || self.has(family, |family| family.has_escaped || family.is_published || !family.known.slots.is_empty())
    }

    pub fn is_reinterpreted(&self, pointer: &Expr) -> bool {
        matches!(pointer.kind, ExprKind::Cast(_)) || self.known(self.of_pointer(pointer)).is_reinterpreted()
    }

    pub fn is_recast(&self, pointer: &Expr) -> bool {
        self.of_pointer(pointer).is_none_or(|family| self.all[family].is_recast)
    }

    /// Whether a caller is seen to hand in these parameters or globals as parts of one linked structure.
    pub fn share_nodes(&self, first: &Place, second: &Place) -> bool {
        let families = |place: &Place| [self.find(&content_slot(place)), self.of_object(place)].into_iter().flatten();
        let mut common = families(first).filter(|&family| families(second).any(|other| other == family));
        common.any(|family| self.all[family].known.marks.contains(&Mark::SharesNodes))
    }

    pub(crate) fn is_in_stream(&self, family: Option<usize>) -> bool {
        family.is_some() && self.find(&Slot::Stream) == family
    }

    /// The families whose addresses are seen to lie in what the arguments point to, however deep.
    pub(crate) fn tabled(&self, arguments: &[ExprRef]) -> Vec<usize> {
        let mut found: Vec<usize> = Vec::new();
        for argument in arguments
            .iter()
            .filter(|argument| terms::is_pointer(&argument.ty) || matches!(argument.ty, Type::Record(_)))
        {
            let plain = terms::uncast(argument);
            found.extend(self.of_pointer(plain).iter().flat_map(|&family| &self.all[family].holds));
            // A callee or a copy may have filled the table, which its type then tells.
            if let Type::Record(name) = terms::element_type(terms::pointee(&plain.ty).unwrap_or(&plain.ty)) {
                let is_listed = |family: &Family| {
                    family.is_stored
                        && family.known.holders().any(|slot| matches!(slot, Slot::Field(record, _) if record == name))
                };
                found.extend((0..self.all.len()).filter(|&family| is_listed(&self.all[family])));
            }
        }
        let mut next = 0;
        while let Some(&family) = found.get(next) {
            next += 1;
            for &held in &self.all[family].holds {
                found.extend((!found.contains(&held)).then_some(held));
            }
        }
        found
    }
}

/// What callers are told of a family.
fn crossing(known: &Alias) -> Alias {
    Alias { slots: known.slots.clone(), marks: known.marks.iter().take(Limit::AliasMarks.value()).cloned().collect() }
}

impl PointerFlow {
    pub fn of(body: &Body, families: &Families) -> PointerFlow {
        let is_pointer = |&position: &usize| terms::is_pointer(&body.locals[position].ty);
        let family = |position: usize| families.find(&Slot::parameter(position));
        let pointers = (0..body.parameter_count).filter(is_pointer);
        let lent_arguments: Vec<usize> = pointers.filter(|&at| !families.is_published(family(at))).collect();
        PointerFlow {
            returned: families.returned(body),
            returns_any: false,
            forgotten_arguments: lent_arguments
                .iter()
                .copied()
                .filter(|&at| !families.has_escaped(family(at)))
                .collect(),
            lent_arguments,
            aliases: families.aliases(body),
            views: families.views(body),
        }
    }
}
