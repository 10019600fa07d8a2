//! The nodes from one on, in a tour of a tree whose nodes point to their parents.
//!
//! Every node of the tree has a part in that number, and so have the links back. So it outlasts no store to a link,
//! not even one that closes no cycle.

use std::sync::Arc;

use loopbound_bounds::Atom;
use loopbound_facts::{Assumption, Cause, Loss, Writer};
use loopbound_ir::{Call, PlaceKind, StatementKind};
use loopbound_numeric::Linear;
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Tour, link_at, link_place};
use loopbound_terms::{ExprRef, Rewrite};

use super::cells::Before;
use super::{COUNT, Model, moves_of};

impl Before<'_, '_> {
    /// `chain` has its pointer as it is read before the statement.
    pub(super) fn onward(&mut self, chain: &Chain) -> Result<Linear, Loss> {
        if let StatementKind::Call(call) = self.statement {
            self.model.walk_survives_call(call, &chain.rigid())?;
        } else {
            for link in chain.via.iter().map(|link| link_place(&chain.of, link)) {
                if self.load(link.clone())? != terms::load(&link) {
                    return Err(self.overwritten());
                }
            }
        }
        match self.model.function.relink_sites().relinks_at(self.model.point, &chain.rigid()) {
            true => Err(self.overwritten()),
            false => Ok(self.model.length(chain)),
        }
    }

    fn overwritten(&self) -> Loss {
        Loss::unknown(Cause::MayChange(match self.statement {
            StatementKind::Assign(target, _) | StatementKind::Zero(target) => self.model.store_to(target),
            StatementKind::Call(call) => Writer::Call(self.model.speller().path(&call.callee)),
            _ => Writer::AnyCall,
        }))
    }
}

impl Model<'_> {
    /// The nodes from the call's result on.
    pub(super) fn onward_from_result(&mut self, call: &Call, chain: &Chain, tour: &Arc<Tour>) -> Option<Linear> {
        let successor = moves_of(self.function, call)?.successor.as_ref();
        let Some(successor) = successor.filter(|successor| successor.tour == **tour) else {
            return self.onward_from_below(call, chain, tour);
        };
        let earlier = chain.from(call.arguments.get(successor.parameter).filter(|node| node.ty == chain.of.ty)?);
        self.keeps_links(call, &earlier).then_some(())?;
        let (before, after) = (self.length(&earlier), self.onward_of_some_node(call, tour));
        self.require(&before - &after);
        self.imply(vec![Atom::Nonnegative(&before - 1)], Atom::Nonnegative(before - 1 - &after));
        Some(after)
    }

    fn onward_of_some_node(&mut self, call: &Call, tour: &Arc<Tour>) -> Linear {
        self.change.assumes.push(Assumption::ParentLinks(tour.clone()));
        self.lose(COUNT, self.loss_by(call, Cause::ReturnedBy))
    }

    /// A tour that starts below the root has no more nodes than the tree.
    fn onward_from_below(&mut self, call: &Call, chain: &Chain, tour: &Arc<Tour>) -> Option<Linear> {
        let is_intact = self.function.relink_sites().up_to(self.function.body, self.point, &chain.rigid()).is_none();
        let tree = tour.tree(&chain.of);
        let top = is_intact.then(|| self.start_of_descent(call, chain, &tree.via))??;
        let is_head = self.is_head(&top);
        let (size, onward) = (self.length(&tree.from(&top)), self.onward_of_some_node(call, tour));
        if is_head {
            self.change.assumes.push(Assumption::IsRoot { node: self.speller().path(&top), up: tour.up.clone() });
            self.require(size - &onward);
        } else {
            let parent = self.value(&terms::load(&link_place(&top, &tour.up)));
            self.imply(vec![Atom::Zero(parent)], Atom::Nonnegative(&size - &onward));
            self.imply(vec![Atom::Nonnegative(-size)], Atom::Nonnegative(-&onward));
        }
        Some(onward)
    }

    /// Whether the function has set links that the callee at hand takes to lead to parents.
    pub(crate) fn breaks_parent_links(&self, call: &Call) -> bool {
        let cost = self.function.callees.of(call).summary().and_then(|summary| summary.cost.as_ref());
        cost.iter().flat_map(|cost| &cost.assumes).any(|assumption| {
            let Assumption::ParentLinks(tour) = assumption else { return false };
            let links = tour.onward(&call.callee).rigid();
            self.function.relink_sites().up_to(self.function.body, self.point, &links).is_some()
        })
    }

    /// Whether the pointer is read from a field or a global that is no link, and that the function does not set.
    fn is_head(&self, pointer: &ExprRef) -> bool {
        let Some(head) = terms::loaded(pointer).filter(|place| link_at(place).is_none()) else { return false };
        let is_set = |(target, _): (&terms::PlaceRef, _)| {
            target == head
                || terms::fields(target).last().is_some_and(|field| terms::fields(head).last() == Some(field))
                || terms::as_local(terms::root(head)).is_some() && terms::root(target) == terms::root(head)
        };
        matches!(head.kind, PlaceKind::Field(..) | PlaceKind::Global(_))
            && !terms::assignments(self.function.body).any(is_set)
    }
}
