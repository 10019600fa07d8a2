//! The aliases that a call hands its callee, and what the callee relies on in the caller's terms.

use std::collections::BTreeMap;
use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::{Call, ExprKind, Field, Place, PlaceKind, Type};
use loopbound_terms::{self as terms, ExprRef};

use super::extent::addressed;
use super::{Families, member_behind};
use crate::footprint::{Alias, Aliasing, Mark, Reliance, ReliedCell, Slot, is_in_union};
use crate::links::step;

impl Aliasing {
    /// The aliases alone.
    pub(crate) fn at(call: &Call, families: &Families) -> Aliasing {
        // Different members of one record are apart, so each has a group of its own.
        let mut groups = BTreeMap::<(usize, Option<&Arc<Field>>), Alias>::new();
        for (position, argument) in call.arguments.iter().enumerate() {
            if let Some(family) = families.of_pointer(argument) {
                groups.entry((family, member(argument))).or_default().slots.push(Slot::parameter(position));
            }
        }
        for (family, _) in families.all.iter().enumerate().filter(|(_, family)| family.fills_holder()) {
            groups.entry((family, None)).or_default();
        }
        let whole: Vec<usize> =
            groups.keys().filter(|(_, member)| member.is_none()).map(|(family, _)| *family).collect();
        let mut all: Vec<Alias> = Vec::new();
        for ((family, member), mut alias) in groups {
            let known = families.known(Some(family));
            let is_telling = known.holders().count() <= Limit::AliasHolders.value();
            let named =
                known.slots.iter().filter(|slot| !matches!(slot, Slot::Local(_)) && (is_telling || !slot.is_holder()));
            match member {
                Some(field) => {
                    let is_within_reach = whole.contains(&family) || named.count() > 0;
                    alias.marks.extend(is_within_reach.then(|| Mark::Field(field.clone())));
                }
                None => {
                    alias.slots.extend(named.cloned());
                    alias.marks.extend(known.marks.iter().filter(|mark| **mark != Mark::SharesNodes).cloned());
                }
            }
            let says_more = alias.fields().next().is_some() || alias.listed_globals().next().is_some();
            all.extend((alias.slots.len() > 1 || says_more).then(|| alias.sorted()));
        }
        all.extend(into_same_field(call, families));
        all.extend(shared_structures(call, families));
        Aliasing { aliases: all, has_callbacks: false }
    }
}

/// The member of plain data whose address the argument is.
fn member(argument: &ExprRef) -> Option<&Arc<Field>> {
    let (place, _) = addressed(argument)?;
    let fields = terms::fields(place);
    let is_plain = |field: &&Arc<Field>| terms::is_scalar(terms::element_type(&field.ty));
    fields.last().copied().filter(is_plain).filter(|_| fields.iter().all(|field| !field.in_union))
}

/// The pointers to plain data that are seen to lead to the same field, unless both are addresses taken on the spot.
fn into_same_field(call: &Call, families: &Families) -> Vec<Alias> {
    let mut by_field = BTreeMap::<&Arc<Field>, Vec<usize>>::new();
    for (position, argument) in call.arguments.iter().enumerate() {
        let kept = families.known(families.of_pointer(argument)).fields().filter(|_| addressed(argument).is_none());
        for field in kept.chain(member(argument)).filter(|field| terms::is_scalar(&field.ty)) {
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
        let target = std::iter::successors(terms::pointee(&argument.ty), |ty| terms::pointee(ty)).last();
        let start =
            (matches!(target, Some(Type::Record(_))) && terms::constant(argument).is_none()).then(|| argument.clone());
        std::iter::successors(start, |node| step(node).map(|(before, _)| before)).last()
    };
    let is_same = |a: &ExprRef, b: &ExprRef| {
        let family = families.of_pointer(a);
        let known = families.known(family);
        let is_copy = family.is_some() && family == families.of_pointer(b) && a.ty == b.ty && addressed(a).is_none();
        a == b || is_copy && (known.holders().next().is_none() || known.marks.contains(&Mark::SharesNodes))
    };
    let nodes: Vec<(usize, ExprRef)> =
        call.arguments.iter().enumerate().filter_map(|(at, argument)| Some((at, first_node(argument)?))).collect();
    let pairs = nodes.iter().enumerate().flat_map(|(at, node)| nodes[..at].iter().map(move |other| (other, node)));
    let alias = |((a, _), (b, _)): (&(usize, ExprRef), &(usize, ExprRef))| Alias {
        slots: vec![Slot::parameter(*a), Slot::parameter(*b)],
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
    pairs.filter(|((_, a), (_, b))| is_same(a, b)).map(alias).chain(nodes.iter().filter_map(of_global)).collect()
}

impl Reliance {
    pub(crate) fn add(&mut self, cell: &Place, families: &Families) {
        let field = terms::fields(cell).last().copied().cloned();
        let family = families.known_of(cell).into_owned();
        self.push(ReliedCell { family, field, is_in_union: is_in_union(cell), ty: cell.ty.clone() });
        member_behind(cell).into_iter().for_each(|member| self.add(member, families));
    }

    /// Takes over what the callee relies on, as far as it lies outside the caller too.
    pub(crate) fn inherit(&mut self, callee: &Reliance, call: &Call, families: &Families) {
        for cell in &callee.cells {
            let (mut family, mut field) = (Alias::default(), cell.field.clone());
            family.marks.extend(cell.family.fields().filter(|_| field.is_none()).cloned().map(Mark::Field));
            for slot in &cell.family.slots {
                let argument = if let Slot::Local(id) = slot { call.arguments.get(id.0 as usize) } else { None };
                let known = families
                    .known(argument.map_or_else(|| families.find(slot), |argument| families.of_pointer(argument)));
                family
                    .slots
                    .extend(known.slots.iter().chain((!matches!(slot, Slot::Local(_))).then_some(slot)).cloned());
                field = field.or_else(|| member(argument?).cloned());
                family.marks.extend(known.fields().filter(|_| field.is_none()).cloned().map(Mark::Field));
            }
            self.push(ReliedCell { family: family.sorted(), field, ..cell.clone() });
        }
    }
}
