//! The cells that a function takes no store from outside to hit, and the aliases of a call that can refute that.

use std::collections::BTreeMap;
use std::sync::Arc;

use loopbound_ir::{Call, ExprKind, Field, Name, Place, PlaceKind, Type};
use loopbound_terms as terms;
use loopbound_terms::ExprRef;

use super::alias::is_in_union;
use super::extent::{addressed, member_behind};
use super::slots::{Alias, Mark, Slot};
use super::writes::Written;
use super::{Families, Writes};
use crate::library::ERRNO;
use crate::links::step;

/// A function's own cells come first, then those of its callees.
const MOST_CELLS: usize = 32;
/// A family with more has been run together, as by the union of a parser's stack, and shows no alias.
const MOST_HOLDERS: usize = 6;

/// What a function is seen to be handed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Aliasing {
    /// Which of its parameters, globals and holders lead to the same object.
    pub(super) aliases: Vec<Alias>,
    /// The functions that its parameters point to, by position. `None` may be any function in sight.
    pub(crate) callbacks: Vec<(usize, Option<Name>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Cell {
    /// What the function knows of the cell's family, and so has accounted for.
    family: Alias,
    field: Option<Arc<Field>>,
    is_in_union: bool,
    ty: Type,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reliance(Vec<Cell>);

impl Aliasing {
    pub fn is_empty(&self) -> bool {
        self.aliases.is_empty() && self.callbacks.is_empty()
    }

    /// For a function that is called in both ways.
    pub fn extend(&mut self, other: Aliasing) {
        self.aliases.extend(other.aliases);
        self.aliases.sort();
        self.aliases.dedup();
        self.callbacks.extend(other.callbacks);
        self.callbacks.sort();
        self.callbacks.dedup();
    }

    /// The functions whose summaries an analysis with these aliases asks for, beside those of its callees.
    pub fn callbacks(&self) -> impl Iterator<Item = &Name> {
        self.callbacks.iter().filter_map(|(_, name)| name.as_ref())
    }

    pub(crate) fn shares_nodes(&self) -> bool {
        self.aliases.iter().any(|own| own.marks.contains(&Mark::SharesNodes))
    }

    pub(crate) fn leads_to_errno(&self) -> bool {
        self.aliases.iter().flat_map(Alias::globals).any(|own| own == ERRNO)
    }

    /// Whether one object comes in as two records, of which the function stores to one.
    pub(crate) fn puns_parameters(&self, writes: &Writes) -> bool {
        let is_stored = |own: &Alias| own.parameters().any(|at| writes.through_fields.contains(&at));
        self.aliases.iter().any(|own| own.is_punned() && own.parameters().nth(1).is_some() && is_stored(own))
    }

    /// The aliases alone.
    pub(crate) fn at(call: &Call, families: &Families) -> Aliasing {
        // Different members of one record are apart, so each has a group of its own.
        let mut groups = BTreeMap::<(usize, Option<&Arc<Field>>), Alias>::new();
        for (position, argument) in call.arguments.iter().enumerate() {
            if let Some(family) = families.of_pointer(argument) {
                groups.entry((family, member(argument))).or_default().slots.push(Slot::parameter(position));
            }
        }
        for (family, _) in families.all.iter().enumerate().filter(|own| own.1.fills_holder()) {
            groups.entry((family, None)).or_default();
        }
        let whole: Vec<usize> = groups.keys().filter(|own| own.1.is_none()).map(|own| own.0).collect();
        let mut all: Vec<Alias> = Vec::new();
        for ((family, member), mut alias) in groups {
            let known = families.known(Some(family));
            let is_telling = known.holders().count() <= MOST_HOLDERS;
            let named =
                known.slots.iter().filter(|own| !matches!(own, Slot::Local(_)) && (is_telling || !own.is_holder()));
            match member {
                Some(field) => {
                    let is_within_reach = whole.contains(&family) || named.count() > 0;
                    alias.marks.extend(is_within_reach.then(|| Mark::Field(field.clone())));
                }
                None => {
                    alias.slots.extend(named.cloned());
                    alias.marks.extend(known.marks.iter().filter(|own| **own != Mark::SharesNodes).cloned());
                }
            }
            let says_more = alias.fields().next().is_some() || alias.listed_globals().next().is_some();
            all.extend((alias.slots.len() > 1 || says_more).then(|| alias.sorted()));
        }
        all.extend(into_same_field(call, families));
        all.extend(shared_structures(call, families));
        Aliasing { aliases: all, callbacks: Vec::new() }
    }
}

/// The member of plain data whose address the argument is.
fn member(argument: &ExprRef) -> Option<&Arc<Field>> {
    let fields = terms::fields(addressed(argument)?.0);
    let is_plain = |own: &&Arc<Field>| terms::is_scalar(terms::element_type(&own.ty));
    fields.last().copied().filter(is_plain).filter(|_| fields.iter().all(|own| !own.in_union))
}

/// The pointers to plain data that are seen to lead to the same field, unless both are addresses taken on the spot.
fn into_same_field(call: &Call, families: &Families) -> Vec<Alias> {
    let mut by_field = BTreeMap::<&Arc<Field>, Vec<usize>>::new();
    for (position, argument) in call.arguments.iter().enumerate() {
        let kept = families.known(families.of_pointer(argument)).fields().filter(|_| addressed(argument).is_none());
        for field in kept.chain(member(argument)).filter(|own| terms::is_scalar(&own.ty)) {
            if terms::pointee(&argument.ty) == Some(&field.ty) {
                by_field.entry(field).or_default().push(position);
            }
        }
    }
    let is_telling = |all: &Vec<usize>| all.len() > 1 && all.iter().any(|&at| member(&call.arguments[at]).is_none());
    let alias = |all: Vec<usize>| Alias { slots: all.into_iter().map(Slot::parameter).collect(), marks: Vec::new() };
    by_field.into_values().filter(is_telling).map(alias).collect()
}

/// The arguments that lead into one linked structure, or into that of a global. A family with a holder does not show
/// that, since all lists of a type fall into one.
fn shared_structures(call: &Call, families: &Families) -> Vec<Alias> {
    let first_node = |argument: &ExprRef| {
        let target = std::iter::successors(terms::pointee(&argument.ty), |own| terms::pointee(own)).last();
        let start =
            (matches!(target, Some(Type::Record(_))) && terms::constant(argument).is_none()).then(|| argument.clone());
        std::iter::successors(start, |own| Some(step(own)?.0)).last()
    };
    let is_same = |a: &ExprRef, b: &ExprRef| {
        let family = families.of_pointer(a);
        let known = families.known(family);
        let is_copy = family.is_some() && family == families.of_pointer(b) && a.ty == b.ty && addressed(a).is_none();
        a == b || is_copy && (known.holders().next().is_none() || known.marks.contains(&Mark::SharesNodes))
    };
    let nodes: Vec<(usize, ExprRef)> =
        call.arguments.iter().enumerate().filter_map(|(at, own)| Some((at, first_node(own)?))).collect();
    let pairs = nodes.iter().enumerate().flat_map(|(at, own)| nodes[..at].iter().map(move |other| (other, own)));
    let alias = |(a, b): (&(usize, ExprRef), &(usize, ExprRef))| Alias {
        slots: vec![Slot::parameter(a.0), Slot::parameter(b.0)],
        marks: vec![Mark::SharesNodes],
    };
    let of_global = |(position, node): &(usize, ExprRef)| {
        let (ExprKind::Load(place) | ExprKind::Address(place)) = &node.kind else { return None };
        let PlaceKind::Global(global) = &terms::root(place).kind else { return None };
        let slot = if terms::loaded(node).is_some() && terms::parent(place).is_none() {
            Slot::Global
        } else {
            Slot::GlobalObject
        };
        Some(Alias {
            slots: vec![Slot::parameter(*position), slot(global.name.clone())],
            marks: vec![Mark::SharesNodes],
        })
    };
    pairs.filter(|(a, b)| is_same(&a.1, &b.1)).map(alias).chain(nodes.iter().filter_map(of_global)).collect()
}

impl Cell {
    fn is_hit(&self, alias: &Alias, writes: &Writes) -> bool {
        let own = &self.family;
        let is_in_family = alias.slots.iter().any(|slot| own.slots.contains(slot));
        let is_pointed_at = match &self.field {
            Some(field) => alias.points_at(field) && !own.points_at(field),
            None => alias.parameters().next().is_some() && own.fields().any(|field| alias.points_at(field)),
        };
        let is_listed = alias
            .listed_globals()
            .any(|name| own.globals().chain(alias.globals().filter(|_| is_in_family)).any(|global| global == name));
        // The cell's pointer may have been read from the table.
        let is_entry = own.holders().next().is_some() && self.field.is_none();
        if is_listed && writes.stores_through(|origin| origin.is_none(), &self.ty)
            || is_entry && alias.listed_globals().any(|name| writes.has(Written::Global(name)))
        {
            return true;
        }
        if !is_in_family && !is_pointed_at {
            return false;
        }
        let news = Alias {
            slots: alias
                .slots
                .iter()
                .filter(|slot| is_pointed_at && self.field.is_some() || !own.slots.contains(slot))
                .cloned()
                .collect(),
            marks: alias
                .marks
                .iter()
                .filter(|mark| self.field.is_some() || !own.marks.contains(mark))
                .cloned()
                .collect(),
        };
        // Whether a store to some other field may be one to the cell.
        let is_converted = match &self.field {
            Some(field) => self.is_in_union || alias.is_punned() || writes.has(Written::Record(&field.record)),
            None => alias.views().next().is_some(),
        };
        // The function may find the object in memory as its union, or as another member of that.
        let is_stored = |record: &Name| {
            self.field.as_ref().is_none_or(|own| own.record != *record) && writes.has(Written::Part(record))
        };
        let is_found = news.holders().next().is_some() && alias.unions().next().is_some();
        is_found && alias.unions().chain(alias.views()).any(is_stored)
            || writes.names(&news, self.field.as_deref(), &self.ty)
            || news.parameters().any(|position| {
                writes.stores_through(|origin| origin == Some(position), &self.ty)
                    || is_converted && writes.through_fields.contains(&position)
            })
    }
}

impl Reliance {
    pub fn add(&mut self, cell: &Place, families: &Families) {
        let field = terms::fields(cell).last().copied().cloned();
        let family = families.known_of(cell).into_owned();
        self.push(Cell { family, field, is_in_union: is_in_union(cell), ty: cell.ty.clone() });
        member_behind(cell).into_iter().for_each(|member| self.add(member, families));
    }

    fn push(&mut self, cell: Cell) {
        if self.0.len() < MOST_CELLS && !cell.family.slots.is_empty() && !self.0.contains(&cell) {
            self.0.push(cell);
        }
    }

    /// For a function with the same parameters.
    pub fn extend(&mut self, other: &Reliance) {
        other.0.iter().for_each(|cell| self.push(cell.clone()));
    }

    /// Takes over what the callee relies on, as far as it lies outside the caller too.
    pub fn inherit(&mut self, callee: &Reliance, call: &Call, families: &Families) {
        for cell in &callee.0 {
            let (mut family, mut field) = (Alias::default(), cell.field.clone());
            family.marks.extend(cell.family.fields().filter(|_| field.is_none()).cloned().map(Mark::Field));
            for slot in &cell.family.slots {
                let argument = if let Slot::Local(id) = slot { call.arguments.get(id.0 as usize) } else { None };
                let known =
                    families.known(argument.map_or_else(|| families.find(slot), |own| families.of_pointer(own)));
                family
                    .slots
                    .extend(known.slots.iter().chain((!matches!(slot, Slot::Local(_))).then_some(slot)).cloned());
                field = field.or_else(|| member(argument?).cloned());
                family.marks.extend(known.fields().filter(|_| field.is_none()).cloned().map(Mark::Field));
            }
            self.push(Cell { family: family.sorted(), field, ..cell.clone() });
        }
    }

    /// Whether, with these aliases, a function that makes these writes hits a cell in a way that it did not see.
    pub fn is_refuted(&self, aliasing: &Aliasing, writes: &Writes) -> bool {
        self.0.iter().any(|cell| aliasing.aliases.iter().any(|alias| cell.is_hit(alias, writes)))
    }
}
