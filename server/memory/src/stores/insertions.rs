//! Stores that put one node into a list. They close no cycle if the node was in no such list before: if it is new, or
//! has just been taken out. Of a parameter, only the callers can tell that.

use std::ops::ControlFlow::{self, Break, Continue};

use loopbound_ir::{Call, Field, LocalId, PlaceKind, StatementKind, Type};
use loopbound_terms::key::link_at;
use loopbound_terms::{self as terms, ExprRef, PlaceRef, Point};
use petgraph::Direction::Incoming;
use rustc_hash::FxHashSet;

use super::Past;
use crate::calls::Callee;
use crate::footprint::{Written, last_field};

/// When a node is in no list along some link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detached {
    Always,
    IfPassedSo { position: usize },
}

impl<'a> Past<'a> {
    /// Goes back along every way to the point until `look` breaks, with whether that way is as wanted. `None` if one
    /// is not, and otherwise whether some way leads back to the function's start.
    pub(super) fn on_every_way(
        &self,
        mut look: impl FnMut(&'a StatementKind, Point) -> ControlFlow<bool>,
    ) -> Option<bool> {
        let graph = &self.body.graph.0;
        let (mut open, mut seen, mut reaches_start) = (vec![self.point], FxHashSet::default(), false);
        while let Some((block, end)) = open.pop() {
            match (0..end).rev().try_for_each(|at| look(&graph[block].statements[at].kind, (block, at))) {
                Break(is_wanted) => is_wanted.then_some(())?,
                Continue(()) => {
                    reaches_start |= block == self.body.entry;
                    let before = graph.neighbors_directed(block, Incoming).filter(|&earlier| seen.insert(earlier));
                    open.extend(before.map(|earlier| (earlier, graph[earlier].statements.len())));
                }
            }
        }
        Some(reaches_start)
    }

    pub(super) fn at(&self, point: Point) -> Past<'a> {
        Past { point, ..*self }
    }

    /// The link and the condition, if the store made at the point is a step of an insertion.
    pub(crate) fn insertion(&self, target: &'a PlaceRef, value: &'a ExprRef) -> Option<(u64, Detached)> {
        let linked = || {
            let (node, link) = (terms::loaded_local(value)?, self.link_that_leads_on(target, value)?);
            let code = Written::field(link).code();
            Some((code, self.detached(node, code, false)?))
        };
        // Nothing leads to the node yet, so no link from it can be on a cycle.
        let filled = || {
            let (node, link) = link_at(target)
                .filter(|(node, _)| !terms::loads(value).contains(&terms::loaded(node).unwrap_or(target)))?;
            let code = Written::field(link.last()?).code();
            Some((code, self.detached(terms::loaded_local(&node)?, code, true)?))
        };
        linked().or_else(filled)
    }

    /// The link of the node that has just been set to null, or to the node that it now takes the place of.
    fn link_that_leads_on(&self, target: &'a PlaceRef, node: &'a ExprRef) -> Option<&'a Field> {
        let (variable, mut found) = (terms::loaded(node)?, last_field(target));
        let locators = terms::address_operands(target).into_iter().flat_map(|operand| terms::loads(operand));
        let locators: Vec<&PlaceRef> = locators.chain([variable, target]).collect();
        let before_node = |next: &ExprRef| {
            let back = terms::pointer_of(target).and_then(|pointer| terms::loaded(pointer));
            terms::parent(target).is_none() && back.and_then(|back| terms::pointer_of(back)) == Some(next)
        };
        let reaches_start = self.on_every_way(|statement, _| match statement {
            StatementKind::Assign(place, next)
                if let Some(link) = last_field(place).filter(|&link| found.is_none_or(|known| known == link))
                    && link_at(place).is_some_and(|(holder, _)| holder == *node) =>
            {
                found = Some(link);
                Break(terms::constant(next) == Some(0) || terms::loaded(next) == Some(target) || before_node(next))
            }
            StatementKind::Assign(place, _) if locators.contains(&place) => Break(false),
            StatementKind::Call(call) if self.sets_links(call) => Break(false),
            _ if self.may_move(statement, target) => Break(false),
            _ => Continue(()),
        })?;
        found.filter(|_| !reaches_start)
    }

    pub(super) fn sets_links(&self, call: &Call) -> bool {
        self.callees.of(call).summary().is_some_and(|summary| summary.footprint.relinks != Default::default())
    }

    /// Whether the variable's node is in no list along the link with this code. With `is_unseen`, nothing else in
    /// memory may have been pointed at it either.
    pub(crate) fn detached(&self, node: LocalId, code: u64, is_unseen: bool) -> Option<Detached> {
        (!self.families.is_addressed(node)).then_some(())?;
        let is_node = |value: &ExprRef| terms::loaded_local(value) == Some(node);
        let mut earlier = Vec::new();
        let reaches_start = self.on_every_way(|statement, point| match statement {
            StatementKind::Assign(target, value) if terms::as_local(target) == Some(node) => {
                // A temporary is set once, just before it is read.
                let copied = terms::loaded_local(value).filter(|id| self.body.locals[id.0 as usize].name.is_none());
                earlier.extend(copied.map(|id| (point, id)));
                Break(copied.is_some() || terms::constant(value) == Some(0))
            }
            StatementKind::Assign(target, value) if is_node(value) => {
                let is_link = last_field(target).is_none_or(|field| Written::field(field).code() == code);
                let is_head = matches!(target.kind, PlaceKind::Field(..)) && link_at(target).is_none();
                if is_unseen || is_link || is_head { Break(false) } else { Continue(()) }
            }
            StatementKind::Assign(target, value)
                if terms::loaded(value).and_then(link_at).is_some_and(|(holder, _)| is_node(&holder))
                    && self
                        .at(point)
                        .unlinking(target, value)
                        .is_some_and(|(link, _)| Written::field(&link).code() == code) =>
            {
                Break(true)
            }
            StatementKind::Call(call) if call.result == Some(node) => Break(self.allocates(call, node)),
            StatementKind::Call(call) => {
                let (callee, mut given) = (self.callees.of(call), call.arguments.iter().enumerate());
                let may_link = callee.summary().is_some_and(|summary| summary.footprint.relinks.may_add_to(code));
                match given.any(|(position, argument)| {
                    is_node(argument) && (is_unseen || may_link) && callee.publishes(position)
                }) {
                    true => Break(false),
                    false => Continue(()),
                }
            }
            _ => Continue(()),
        })?;
        let is_new = |(point, id): (Point, LocalId)| self.at(point).is_allocated(id);
        earlier.into_iter().all(is_new).then_some(())?;
        let position = node.0 as usize;
        if reaches_start {
            (position < self.body.parameter_count).then_some(Detached::IfPassedSo { position })
        } else {
            Some(Detached::Always)
        }
    }

    fn is_allocated(&self, temporary: LocalId) -> bool {
        terms::calls(self.body).any(|call| call.result == Some(temporary) && self.allocates(call, temporary))
    }

    /// A function that makes a `void *` from numbers alone is an allocator, whatever pool it draws on.
    fn allocates(&self, call: &Call, result: LocalId) -> bool {
        let is_raw = terms::pointee(&self.body.locals[result.0 as usize].ty) == Some(&Type::Void);
        match self.callees.of(call) {
            Callee::Library(model) => model.fresh,
            callee if callee.summary().is_some_and(|summary| summary.footprint.returns_fresh) => true,
            _ => {
                is_raw
                    && !call.arguments.is_empty()
                    && call.arguments.iter().all(|it| !terms::is_pointer(&it.ty))
                    && self.is_sized(call)
            }
        }
    }

    /// Whether it is passed the size of one of the function's records.
    fn is_sized(&self, call: &Call) -> bool {
        let sizes = || self.body.records.values().filter_map(|record| record.size).map(i128::from);
        call.arguments.iter().filter_map(|argument| terms::constant(argument)).any(|it| sizes().any(|size| size == it))
    }
}
