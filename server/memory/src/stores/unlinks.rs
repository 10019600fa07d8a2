//! Stores that take a node out of a doubly linked list: `node->prev->next = node->next`, or with a back link that is
//! the address of the link before it, `*node->from = node->next`.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

use loopbound_ir::{Field, Place, PlaceKind, StatementKind};
use loopbound_terms::key::link_at;
use loopbound_terms::{self as terms, ExprRef, PlaceRef};

use super::Past;
use crate::footprint::members;
use crate::links::resolved;

/// The record that the field is a member of.
fn record_of(place: &Place) -> Option<(&PlaceRef, &Arc<Field>)> {
    if let PlaceKind::Field(record, field) = &place.kind { Some((record, field)) } else { None }
}

impl Past<'_> {
    /// The link and the back link, if the store made at the point is one of those.
    pub(crate) fn unlinking(&self, target: &PlaceRef, value: &ExprRef) -> Option<(Arc<Field>, Arc<Field>)> {
        let next = self.copied(value).filter(|next| link_at(next).is_some())?;
        let (links, forward) = record_of(&next)?;
        let before = match link_at(target) {
            Some((node, link)) => (link.last() == Some(forward)).then_some(node)?,
            None => terms::pointer_of(target).filter(|_| terms::parent(target).is_none())?.clone(),
        };
        let before = self.copied(&before)?;
        let (_, back) = record_of(&before).filter(|&(other, back)| other == links && back != forward)?;
        // In a tree, the node need not hang on this link of the one before it.
        let alike = members(self.body, &forward.record).iter().filter(|it| it.ty == forward.ty || it.ty == back.ty);
        (alike.count() == 2 && self.only_repairs(back)).then(|| (forward.clone(), back.clone()))
    }

    /// Whether the function sets the back link only to null or to that of another node, and does the latter.
    fn only_repairs(&self, back: &Arc<Field>) -> bool {
        let is_back = |place: &PlaceRef| terms::fields(place).last() == Some(&back);
        let stores = terms::assignments(self.body).filter(|(target, _)| is_back(target));
        let mut values = stores.map(|(_, value)| value).filter(|value| terms::constant(value) != Some(0)).peekable();
        values.peek().is_some() && values.all(|value| terms::loaded(&resolved(self.body, value)).is_some_and(is_back))
    }

    /// The field that the value is read from, here or by the last store to its variable on every way here.
    pub(super) fn copied(&self, value: &ExprRef) -> Option<PlaceRef> {
        let read = terms::loaded(value)?;
        let Some(id) = terms::as_local(read) else { return Some(read.clone()) };
        (!self.families.is_addressed(id)).then_some(())?;
        let (mut assigned, mut source) = (Vec::new(), None);
        let reaches_start = self.on_every_way(|statement, _| match statement {
            StatementKind::Assign(target, given) if target == read => {
                source = terms::loaded(given).filter(|&it| source.is_none_or(|known| known == it));
                Break(source.is_some())
            }
            StatementKind::Assign(target, _) => {
                assigned.push(target);
                Continue(())
            }
            StatementKind::Call(call) if self.sets_links(call) || call.result == Some(id) => Break(false),
            _ => Continue(()),
        })?;
        (!reaches_start).then_some(())?;
        let locators = terms::address_operands(source?).into_iter().flat_map(|operand| terms::loads(operand));
        locators.into_iter().all(|it| it != read && !assigned.contains(&it)).then(|| source.cloned())?
    }
}
