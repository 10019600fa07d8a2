//! Stores that plainly close no cycle: those that store null, skip nodes, fill in a node that nothing points to yet,
//! or put such a node in front of the link's old target. The search for new nodes also tells which stores and results
//! are no one else's.

use loopbound_ir::{BlockId, Body, ExprKind, Field, LocalId, StatementKind, Type};
use loopbound_terms as terms;
use loopbound_terms::key::link_at;
use loopbound_terms::loops::lead_in;
use loopbound_terms::{ExprRef, PlaceRef, Point, constant};

use crate::aliases::Families;
use crate::calls::{Callee, Callees};
use crate::footprint::{LinkChange, Overlap, last_field};

/// The statements that always run just before a point.
#[derive(Clone, Copy)]
pub(crate) struct Past<'a> {
    pub body: &'a Body,
    pub families: &'a Families,
    pub callees: &'a Callees,
    pub point: Point,
}

/// What has been stored in a new node's links.
type Filling<'a> = Vec<(&'a PlaceRef, &'a ExprRef)>;

impl<'a> Past<'a> {
    /// Nearest first.
    fn statements(&self) -> impl Iterator<Item = &'a StatementKind> {
        let (graph, (block, at)) = (&self.body.graph.0, self.point);
        let earlier = lead_in(self.body, block).skip(1).flat_map(|before| graph[before].statements.iter().rev());
        graph[block].statements[..at].iter().rev().chain(earlier).map(|statement| &statement.kind)
    }

    /// If the statement at the point stores into an object that the function has just allocated, and that only
    /// variables point to: those variables.
    pub fn holders_of_new_object(&self) -> Option<Vec<LocalId>> {
        let (block, at) = self.point;
        let StatementKind::Assign(target, _) = &self.body.graph.0[block].statements.get(at)?.kind else { return None };
        Some(self.new_node(terms::pointer_of(target)?)?.holders)
    }

    /// Whether this store, made at the point, plainly closes no cycle.
    pub fn is_harmless(&self, target: &PlaceRef, value: &ExprRef) -> bool {
        let fills_new_node = terms::pointer_of(target)
            .and_then(|pointer| self.new_node(pointer))
            .is_some_and(|node| !node.is_read_by(value));
        let leads_on = |(link, old): &(&PlaceRef, &ExprRef)| {
            let mut since = self
                .statements()
                .take_while(|statement| !matches!(statement, StatementKind::Assign(place, _) if place == *link));
            constant(old) == Some(0)
                || terms::loaded(old) == Some(target) && !since.any(|statement| self.may_move(statement, target))
        };
        let is_spliced_in = || {
            self.new_node(value).is_some_and(|node| {
                let links: Filling<'_> =
                    node.filling.iter().copied().filter(|(link, _)| link.ty == target.ty).collect();
                terms::pointer_of(target).is_none_or(|pointer| !node.is_read_by(pointer))
                    && (node.is_blank || !links.is_empty())
                    && node.filling.iter().all(|(link, _)| !matches!(link.ty, Type::Record(_)))
                    && links.iter().all(leads_on)
            })
        };
        constant(value) == Some(0)
            || fills_new_node
            || self.skips_nodes(target, value)
            || is_spliced_in()
            || self.unlinking(target, value).is_some()
    }

    /// What this store, made at the point, does to a walk along the link.
    pub fn change_of(&self, link: &Field, target: &PlaceRef, value: &ExprRef) -> LinkChange {
        let is_along = terms::loaded(value).and_then(|place| last_field(place)) == Some(link);
        match self.unlinking(target, value) {
            _ if constant(value) == Some(0) || is_along && self.skips_nodes(target, value) => LinkChange::Shortens,
            Some((forward, back)) if *forward == *link => LinkChange::Unlinks { back: back.name.clone() },
            _ => LinkChange::Any,
        }
    }

    /// Whether the statement may change the place, or which place it is.
    pub(super) fn may_move(&self, statement: &StatementKind, place: &PlaceRef) -> bool {
        let read = terms::load(place);
        let is_addressed =
            |locator: &&PlaceRef| terms::as_local(locator).is_some_and(|id| self.families.is_addressed(id));
        match statement {
            StatementKind::Assign(target, _) => terms::loads(&read).iter().any(|locator| {
                *locator == target || is_addressed(locator) && self.families.overlap(target, locator) != Overlap::No
            }),
            StatementKind::Call(call) => self.callees.of(call).summary().is_some_and(|summary| {
                terms::loads(&read).iter().any(|locator| {
                    let writes = &summary.footprint.writes;
                    let by_field = |cell: &PlaceRef| {
                        let is_stored = terms::fields(cell).iter().any(|field| writes.has_field(field));
                        if is_stored { Overlap::May } else { Overlap::No }
                    };
                    writes.overlap(self.body, &call.arguments, locator, self.families, &by_field) == Overlap::May
                })
            }),
            _ => false,
        }
    }

    /// Whether the value is a link of the node that the target points to, and the same link as the target's.
    fn skips_nodes(&self, target: &PlaceRef, value: &ExprRef) -> bool {
        let Some((node, link)) = terms::loaded(value).and_then(link_at) else { return false };
        terms::elements::step_at(target).is_none_or(|step| step.link == link) && self.is_content(&node, target)
    }

    /// Whether the value is what the place holds: a load of it, or a local that was just set from it.
    fn is_content(&self, value: &ExprRef, place: &PlaceRef) -> bool {
        let Some(read) = terms::loaded(value) else { return false };
        let locators = terms::load(place);
        let is_disturbing = |statement: &&StatementKind| match statement {
            StatementKind::Assign(target, _) => target == read || self.may_move(statement, place),
            StatementKind::Call(call) => matches!(self.callees.of(call), Callee::Defined(..)),
            _ => false,
        };
        read == place
            || matches!(self.statements().find(is_disturbing), Some(StatementKind::Assign(target, given))
                if target == read && terms::loaded(given) == Some(place) && !terms::loads(&locators).contains(&target))
    }

    /// `None` unless the pointer is to a new object that nothing but its holders points to.
    fn new_node(&self, pointer: &ExprRef) -> Option<NewNode<'a>> {
        let (mut holders, mut since) = (vec![terms::loaded_local(pointer)?], Vec::new());
        let mut is_blank = None;
        for statement in self.statements() {
            let first = holders.last().copied();
            match statement {
                StatementKind::Assign(target, value) if terms::as_local(target) == first => {
                    holders.push(terms::loaded_local(value)?)
                }
                StatementKind::Call(call) if call.result == first => {
                    is_blank = match self.callees.of(call) {
                        Callee::Library(model) => model.fresh.then_some(true),
                        callee => callee.summary()?.footprint.returns_fresh.then_some(false),
                    };
                    break;
                }
                other => since.push(other),
            }
        }
        holders.iter().all(|&id| !self.families.is_addressed(id)).then_some(())?;
        let mut node = NewNode { holders, filling: Filling::new(), is_blank: is_blank? };
        for statement in since {
            match statement {
                StatementKind::Assign(target, value) if node.leaks(value) || node.is_holder(target) => return None,
                StatementKind::Assign(target, value)
                    if terms::pointer_of(target).is_some_and(|pointer| node.is(pointer)) =>
                {
                    node.filling.push((target, value))
                }
                StatementKind::Call(call) if call.arguments.iter().any(|argument| node.leaks(argument)) => {
                    matches!(self.callees.of(call), Callee::Library(model) if !model.copies).then_some(())?
                }
                _ => {}
            }
        }
        Some(node)
    }
}

struct NewNode<'a> {
    /// The variables through which its address has come.
    holders: Vec<LocalId>,
    filling: Filling<'a>,
    /// It came straight from the allocator.
    is_blank: bool,
}

impl NewNode<'_> {
    fn is_holder(&self, place: &PlaceRef) -> bool {
        terms::as_local(place).is_some_and(|id| self.holders.contains(&id))
    }

    fn is(&self, pointer: &ExprRef) -> bool {
        terms::loaded_local(pointer).is_some_and(|id| self.holders.contains(&id))
    }

    fn is_read_by(&self, value: &ExprRef) -> bool {
        terms::loads(value).into_iter().any(|place| self.is_holder(place))
    }

    fn leaks(&self, value: &ExprRef) -> bool {
        let mut leaks = self.is(value);
        let is_inside = |place: &PlaceRef| terms::pointer_of(place).is_some_and(|pointer| self.is(pointer));
        terms::visit(value, &mut |part| leaks |= matches!(&part.kind, ExprKind::Address(place) if is_inside(place)));
        leaks
    }
}

/// Whether every result is null, or a new object that nothing else points to.
pub(crate) fn returns_fresh(body: &Body, families: &Families, callees: &Callees) -> bool {
    let is_fresh = |block: BlockId| {
        body.graph.0[block].statements.iter().enumerate().all(|(at, statement)| match &statement.kind {
            StatementKind::Assign(target, value) if terms::as_local(target) == body.result => {
                constant(value) == Some(0)
                    || (Past { body, families, callees, point: (block, at) }).new_node(value).is_some()
            }
            _ => true,
        })
    };
    body.result.is_some_and(|id| terms::is_pointer(&body.locals[id.0 as usize].ty))
        && body.graph.0.node_indices().all(is_fresh)
}
