//! The statements that may tie linked nodes into a cycle. After one, a walk need not end even if the input was acyclic.
//!
//! A store to a link is plainly harmless if it stores null, skips nodes, fills in a node that nothing points to
//! yet, or puts such a node in front of the link's old target.

use loopbound_ir::{BlockId, Body, Call, ExprKind, LocalId, Place, StatementKind, Type};

use super::writes::{field_code, record_code};
use super::{Families, Overlap};
use crate::callee::{Callee, Callees};
use crate::key::{Chain, link_at};
use crate::loops::lead_in;
use crate::terms::{self, E, P, constant};

/// A statement, by its block and its place in it.
pub(crate) type Point = (BlockId, usize);

/// The links that something may set in a way that is not plainly harmless.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Knots {
    /// Fields and whole records, hashed and sorted.
    codes: Vec<u64>,
    /// Those that are set harmlessly. That can still cut a walk off from the node at which it is to end.
    cuts: Vec<u64>,
    /// The parameters through which a pointer to a record is stored.
    through: Vec<usize>,
    is_everything: bool,
}

#[derive(Debug)]
pub(crate) struct Ties(Vec<(Point, Knots)>);

impl Knots {
    pub fn everything() -> Knots {
        Knots { is_everything: true, ..Knots::default() }
    }

    pub fn pooled<'a>(all: impl Iterator<Item = &'a Knots>) -> Knots {
        let mut pool = Knots::default();
        for own in all {
            pool.codes.extend(&own.codes);
            pool.cuts.extend(&own.cuts);
            pool.through.extend(&own.through);
            pool.is_everything |= own.is_everything;
        }
        pool.codes.sort_unstable();
        pool.codes.dedup();
        pool.cuts.sort_unstable();
        pool.cuts.dedup();
        pool.through.sort_unstable();
        pool.through.dedup();
        pool
    }

    fn touches(&self, chain: &Chain) -> bool {
        let has = |code: u64| self.codes.contains(&code) || chain.to.is_some() && self.cuts.contains(&code);
        let mut fields = chain.via.iter().flatten();
        self.is_everything || fields.any(|own| has(field_code(&own.record, own.index)) || has(record_code(&own.record)))
    }
}

impl Ties {
    pub fn of(body: &Body, families: &Families, callees: &Callees) -> Ties {
        let mut found = Vec::new();
        for block in body.graph.0.node_indices() {
            for (at, statement) in body.graph.0[block].statements.iter().enumerate() {
                let mut finder = Finder { body, families, knots: Knots::default() };
                match &statement.kind {
                    StatementKind::Assign(target, value) if may_hold_link(&target.ty) => {
                        let is_private =
                            terms::as_local(terms::root(target)).is_some_and(|id| !families.is_addressed(id));
                        if !is_private {
                            finder.store(target);
                        }
                        if !is_private
                            && (Past { body, families, callees, point: (block, at) }).is_harmless(target, value)
                        {
                            finder.knots = Knots { cuts: finder.knots.codes, ..Knots::default() };
                        }
                    }
                    StatementKind::Call(call) => finder.call(call, callees),
                    _ => {}
                }
                found.extend((finder.knots != Knots::default()).then_some(((block, at), finder.knots)));
            }
        }
        Ties(found)
    }

    pub fn knots(&self) -> Knots {
        Knots::pooled(self.0.iter().map(|own| &own.1))
    }

    pub fn is_tied_at(&self, point: Point, chain: &Chain) -> bool {
        self.0.binary_search_by_key(&point, |own| own.0).is_ok_and(|at| self.0[at].1.touches(chain))
    }

    /// A statement that may tie the chain's links, at the point or on some way to it.
    pub fn up_to(&self, body: &Body, point: Point, chain: &Chain) -> Option<Point> {
        self.last(body, point, |own| own.1.touches(chain))
    }

    /// Whether some other statement may have tied any links on the way to the point.
    pub fn is_any_before(&self, body: &Body, point: Point) -> bool {
        self.last(body, point, |own| own.0 != point && (own.1.is_everything || !own.1.codes.is_empty())).is_some()
    }

    fn last(&self, body: &Body, point: Point, is_suspect: impl Fn(&&(Point, Knots)) -> bool) -> Option<Point> {
        let suspects: Vec<Point> = self.0.iter().filter(is_suspect).map(|own| own.0).collect();
        suspects.first()?;
        let earlier = crate::loops::blocks_before(body, &[point.0]);
        suspects.into_iter().rev().find(|own| own.0 == point.0 && own.1 <= point.1 || earlier.contains(&own.0))
    }
}

fn may_hold_link(ty: &Type) -> bool {
    matches!(terms::pointee(ty).unwrap_or(ty), Type::Record(_) | Type::Void)
}

struct Finder<'a> {
    body: &'a Body,
    families: &'a Families,
    knots: Knots,
}

impl Finder<'_> {
    fn store(&mut self, target: &Place) {
        let fields = terms::fields(target);
        match (&target.ty, fields.last(), terms::pointer_of(target)) {
            (Type::Record(name), ..) => self.record(name),
            (_, Some(field), _) if field.in_union => self.knots.codes.push(record_code(&field.record)),
            (_, Some(field), _) => self.knots.codes.push(field_code(&field.record, field.index)),
            (_, None, Some(pointer)) => self.store_through(pointer),
            (_, None, None) => {}
        }
    }

    fn record(&mut self, name: &loopbound_ir::Name) {
        self.knots.codes.push(record_code(name));
        for member in self.body.records.get(name).into_iter().flat_map(|record| &record.fields) {
            if let Type::Record(inner) = &member.ty {
                self.record(inner);
            }
        }
    }

    fn store_through(&mut self, pointer: &E) {
        let plain = terms::uncast(pointer);
        match (&plain.kind, terms::pointee(&plain.ty)) {
            (ExprKind::Address(place), _) if terms::pointer_of(place).is_none() || terms::parent(place).is_some() => {
                return self.store(place);
            }
            (_, Some(Type::Record(name))) => return self.record(name),
            _ => {}
        }
        let family = self.families.of_pointer(pointer);
        // A node that is viewed as `void *` slots, as in a free list, may have any of its links set.
        if terms::pointee(&plain.ty).and_then(terms::pointee) == Some(&Type::Void) {
            for (own, id) in self.body.locals.iter().zip(0..) {
                if let Some(Type::Record(name)) = terms::pointee(&own.ty)
                    && self.families.of_pointer(&terms::load(&terms::local(LocalId(id), &own.ty))) == family
                {
                    self.record(name);
                }
            }
        }
        let fields = self.families.fields_in(family).iter();
        self.knots.codes.extend(fields.map(|(record, index)| field_code(record, *index)));
        self.knots.through.extend(self.families.parameters_in(self.body, family));
    }

    fn call(&mut self, call: &Call, callees: &Callees) {
        let callee = callees.of(call);
        for summary in callee.summary().into_iter().chain(callees.callbacks(call)) {
            self.knots.codes.extend(&summary.knots.codes);
            self.knots.cuts.extend(&summary.knots.cuts);
            self.knots.is_everything |= summary.knots.is_everything;
        }
        for (position, argument) in call.arguments.iter().enumerate() {
            let is_stored_through = match callee {
                Callee::Defined(_, summary) => {
                    let is_record = matches!(terms::pointee(&terms::uncast(argument).ty), Some(Type::Record(_)));
                    let is_cast = matches!(argument.kind, ExprKind::Cast(_));
                    summary.knots.through.contains(&position)
                        || is_record && is_cast && summary.writes.stores_bytes_through(position)
                }
                Callee::Library(model) => model.copies && model.writes_argument(position),
                Callee::Unknown => false,
            };
            if is_stored_through {
                self.store_through(argument);
            }
        }
    }
}

/// The statements that always run just before a point.
struct Past<'a> {
    body: &'a Body,
    families: &'a Families,
    callees: &'a Callees,
    point: Point,
}

/// What has been stored in a new node's links.
type Filling<'a> = Vec<(&'a P, &'a E)>;

impl<'a> Past<'a> {
    /// Nearest first.
    fn statements(&self) -> impl Iterator<Item = &'a StatementKind> {
        let (graph, (block, at)) = (&self.body.graph.0, self.point);
        let earlier = lead_in(self.body, block).skip(1).flat_map(|own| graph[own].statements.iter().rev());
        graph[block].statements[..at].iter().rev().chain(earlier).map(|own| &own.kind)
    }

    fn is_harmless(&self, target: &P, value: &E) -> bool {
        let fills_new_node =
            terms::pointer_of(target).and_then(|own| self.new_node(own)).is_some_and(|node| !node.is_read_by(value));
        let leads_on = |(link, old): &(&P, &E)| {
            let mut since =
                self.statements().take_while(|own| !matches!(own, StatementKind::Assign(place, _) if place == *link));
            constant(old) == Some(0)
                || terms::loaded(old) == Some(target) && !since.any(|own| self.may_move(own, target))
        };
        let is_spliced_in = || {
            self.new_node(value).is_some_and(|node| {
                let links: Filling<'_> = node.filling.iter().copied().filter(|own| own.0.ty == target.ty).collect();
                terms::pointer_of(target).is_none_or(|own| !node.is_read_by(own))
                    && (node.is_blank || !links.is_empty())
                    && node.filling.iter().all(|own| !matches!(own.0.ty, Type::Record(_)))
                    && links.iter().all(leads_on)
            })
        };
        constant(value) == Some(0) || fills_new_node || self.skips_nodes(target, value) || is_spliced_in()
    }

    /// Whether the statement may change the place, or which place it is.
    fn may_move(&self, statement: &StatementKind, place: &P) -> bool {
        let read = terms::load(place);
        let is_addressed = |own: &&P| terms::as_local(own).is_some_and(|id| self.families.is_addressed(id));
        match statement {
            StatementKind::Assign(target, _) => terms::loads(&read)
                .iter()
                .any(|own| *own == target || is_addressed(own) && self.families.overlap(target, own) != Overlap::No),
            StatementKind::Call(call) => self.callees.of(call).summary().is_some_and(|summary| {
                terms::loads(&read)
                    .iter()
                    .any(|own| summary.writes.overlap(&call.arguments, own, self.families) == Overlap::May)
            }),
            _ => false,
        }
    }

    /// Whether the value is a link of the node that the target points to, and the same link as the target's.
    fn skips_nodes(&self, target: &P, value: &E) -> bool {
        let Some((node, link)) = terms::loaded(value).and_then(link_at) else { return false };
        link_at(target).is_none_or(|own| own.1 == link) && self.is_content(&node, target)
    }

    /// Whether the value is what the place holds: a load of it, or a local that was just set from it.
    fn is_content(&self, value: &E, place: &P) -> bool {
        let Some(read) = terms::loaded(value) else { return false };
        let locators = terms::load(place);
        let is_disturbing = |own: &&StatementKind| match own {
            StatementKind::Assign(target, _) => target == read || self.may_move(own, place),
            StatementKind::Call(call) => matches!(self.callees.of(call), Callee::Defined(..)),
            _ => false,
        };
        read == place
            || matches!(self.statements().find(is_disturbing), Some(StatementKind::Assign(target, given))
                if target == read && terms::loaded(given) == Some(place) && !terms::loads(&locators).contains(&target))
    }

    /// `None` unless the pointer is to a new object that nothing but its holders points to.
    fn new_node(&self, pointer: &E) -> Option<NewNode<'a>> {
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
                        callee => callee.summary()?.returns_fresh.then_some(false),
                    };
                    break;
                }
                other => since.push(other),
            }
        }
        let mut node = NewNode { holders, filling: Filling::new(), is_blank: is_blank? };
        for statement in since {
            match statement {
                StatementKind::Assign(target, value) if node.leaks(value) || node.is_holder(target) => return None,
                StatementKind::Assign(target, value) if terms::pointer_of(target).is_some_and(|own| node.is(own)) => {
                    node.filling.push((target, value))
                }
                StatementKind::Call(call) if call.arguments.iter().any(|own| node.leaks(own)) => {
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
    fn is_holder(&self, place: &P) -> bool {
        terms::as_local(place).is_some_and(|id| self.holders.contains(&id))
    }

    fn is(&self, pointer: &E) -> bool {
        terms::loaded_local(pointer).is_some_and(|id| self.holders.contains(&id))
    }

    fn is_read_by(&self, value: &E) -> bool {
        terms::loads(value).into_iter().any(|own| self.is_holder(own))
    }

    fn leaks(&self, value: &E) -> bool {
        let mut leaks = self.is(value);
        terms::visit(value, &mut |part| {
            leaks |=
                matches!(&part.kind, ExprKind::Address(own) if terms::pointer_of(own).is_some_and(|own| self.is(own)))
        });
        leaks
    }
}

/// If the statement at the point stores into an object that the function has just allocated, and that only variables
/// point to: those variables.
pub(crate) fn holders_of_new_object(
    body: &Body,
    families: &Families,
    callees: &Callees,
    point: Point,
) -> Option<Vec<LocalId>> {
    let StatementKind::Assign(target, _) = &body.graph.0[point.0].statements.get(point.1)?.kind else { return None };
    let holders = Past { body, families, callees, point }.new_node(terms::pointer_of(target)?)?.holders;
    holders.iter().all(|&id| !families.is_addressed(id)).then_some(holders)
}

/// Whether every result is null, or a new object that nothing else points to.
pub(crate) fn returns_fresh(body: &Body, families: &Families, callees: &Callees) -> bool {
    let is_fresh = |block: BlockId| {
        body.graph.0[block].statements.iter().enumerate().all(|(at, own)| match &own.kind {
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
