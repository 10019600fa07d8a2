//! The cells that a function takes no store from outside to hit, and the aliases of a call that can refute that.

use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::{Field, Name, Type};

use super::{Alias, Mark, Writes, Written};
use crate::library::ERRNO;

/// What a function is seen to be handed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Aliasing {
    /// Which of its parameters, globals and holders lead to the same object.
    pub(crate) aliases: Vec<Alias>,
    /// It is handed functions that are in sight.
    pub has_callbacks: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ReliedCell {
    /// What the function knows of the cell's family, and so has accounted for.
    pub family: Alias,
    pub field: Option<Arc<Field>>,
    pub is_in_union: bool,
    pub ty: Type,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reliance {
    pub(crate) cells: Vec<ReliedCell>,
}

impl Aliasing {
    pub fn is_empty(&self) -> bool {
        self.aliases.is_empty() && !self.has_callbacks
    }

    /// For a function that is called in both ways.
    pub fn extend(&mut self, other: Aliasing) {
        self.aliases.extend(other.aliases);
        self.aliases.sort();
        self.aliases.dedup();
    }

    pub(crate) fn shares_nodes(&self) -> bool {
        self.aliases.iter().any(|alias| alias.marks.contains(&Mark::SharesNodes))
    }

    pub(crate) fn leads_to_errno(&self) -> bool {
        self.aliases.iter().flat_map(Alias::globals).any(|name| name == ERRNO)
    }

    /// Whether one object comes in as two records, of which the function stores to one.
    pub(crate) fn puns_parameters(&self, writes: &Writes) -> bool {
        let is_stored = |alias: &Alias| alias.parameters().any(|at| writes.through_fields.contains(&at));
        self.aliases.iter().any(|alias| alias.is_punned() && alias.parameters().nth(1).is_some() && is_stored(alias))
    }
}

impl ReliedCell {
    fn is_hit(&self, alias: &Alias, writes: &Writes) -> bool {
        let family = &self.family;
        let is_in_family = alias.slots.iter().any(|slot| family.slots.contains(slot));
        let is_pointed_at = match &self.field {
            Some(field) => alias.points_at(field) && !family.points_at(field),
            None => alias.parameters().next().is_some() && family.fields().any(|field| alias.points_at(field)),
        };
        let is_listed = alias
            .listed_globals()
            .any(|name| family.globals().chain(alias.globals().filter(|_| is_in_family)).any(|global| global == name));
        // The cell's pointer may have been read from the table.
        let is_entry = family.holders().next().is_some() && self.field.is_none();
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
                .filter(|slot| is_pointed_at && self.field.is_some() || !family.slots.contains(slot))
                .cloned()
                .collect(),
            marks: alias
                .marks
                .iter()
                .filter(|mark| self.field.is_some() || !family.marks.contains(mark))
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
            self.field.as_ref().is_none_or(|field| field.record != *record) && writes.has(Written::Part(record))
        };
        let is_found = news.holders().next().is_some() && alias.unions().next().is_some();
        is_found && alias.unions().chain(alias.views()).any(is_stored)
            || writes.names(&news, self.field.as_deref(), &self.ty, false)
            || news.parameters().any(|position| {
                writes.stores_through(|origin| origin == Some(position), &self.ty)
                    || is_converted && writes.through_fields.contains(&position)
            })
    }
}

impl Reliance {
    pub(crate) fn push(&mut self, cell: ReliedCell) {
        if self.cells.len() < Limit::ReliedCells.value() && !cell.family.slots.is_empty() && !self.cells.contains(&cell)
        {
            self.cells.push(cell);
        }
    }

    /// For a function with the same parameters.
    pub(crate) fn extend(&mut self, other: &Reliance) {
        other.cells.iter().for_each(|cell| self.push(cell.clone()));
    }

    /// Whether, with these aliases, a function that makes these writes hits a cell in a way that it did not see.
    pub(crate) fn is_refuted(&self, aliasing: &Aliasing, writes: &Writes) -> bool {
        self.cells.iter().any(|cell| aliasing.aliases.iter().any(|alias| cell.is_hit(alias, writes)))
    }
}
