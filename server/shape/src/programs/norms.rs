//! Shape norms (Fiedor et al.): which to try at a cut point, and their values in a shape, as sums of its counters.

use loopbound_abstraction::COUNT;
use loopbound_effort::Limit;
use loopbound_ir::{BlockId, Body, Expr, ExprKind, LocalId};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key, link_at, link_place};
use loopbound_terms::loops::{Loops, guard_of};
use loopbound_terms::{ExprRef, assignments};
use petgraph::Direction::Incoming;

use crate::heap::{Address, Heap, Location, Target};
use crate::layout::{FrameLocal, Point, compared};
use crate::machine::{Machine, Meaning};

#[derive(Clone, Debug)]
pub(crate) struct Norm {
    pub frame: usize,
    pub key: Key,
    pub var: Var,
    /// Some exit depends on its pointer.
    pub is_seed: bool,
}

fn locals_in(value: &Expr) -> Vec<LocalId> {
    let mut found = Vec::new();
    terms::visit(value, &mut |part| {
        if let ExprKind::Load(place) | ExprKind::Address(place) = &part.kind {
            found.extend(terms::as_local(terms::root(place)));
        }
    });
    found
}

impl Machine<'_> {
    /// `None` where the norm is infinite or not known.
    pub fn measure(&self, heap: &Heap, norm: &Norm) -> Option<Linear> {
        let chain = match &norm.key {
            Key::Length(chain) => chain,
            Key::Value(place)
                if let Location::Memory(Address { object, .. }) = self.peek_place(heap, norm.frame, place)? =>
            {
                return heap.objects[object].value.clone();
            }
            _ => return None,
        };
        let kind = self.kinds.pointed_to(&chain.of.ty)?;
        let node_kind = &self.kinds[kind];
        let spine = node_kind.links.iter().position(|link| node_kind.is_tree() && chain.via == [link.fields.clone()]);
        let end = match &chain.to {
            Some(to) => self.peek(heap, norm.frame, to).filter(|cell| cell.run.is_none())?.target,
            None => Target::Null,
        };
        self.count_nodes(heap, self.peek(heap, norm.frame, &chain.of)?, kind, spine, end)
    }

    /// The locals of a frame that the exits of loops may depend on.
    fn deciding(&self, frame: usize, loops: &Loops) -> Vec<LocalId> {
        let body = self.frames[frame].body;
        let exits = (0..body.loops.len()).filter(|_| frame == 0).flat_map(|index| loops.exits(body, index));
        let mut exits: Vec<BlockId> = exits.map(|(block, _)| block).collect();
        // The first half of `a || b` is no exit itself.
        let mut next = 0;
        while let Some(&block) = exits.get(next) {
            next += 1;
            for before in
                body.graph.0.neighbors_directed(block, Incoming).filter(|_| body.graph.0[block].statements.is_empty())
            {
                exits.extend((!exits.contains(&before) && guard_of(body, before).is_some()).then_some(before));
            }
        }
        let inner = body.graph.0.edge_weights().flatten().filter(|_| frame != 0);
        let calls = self
            .frames
            .opened
            .keys()
            .filter(|point| point.frame == frame)
            .filter_map(|&point| self.frames.statement(point));
        let guards = exits.iter().filter_map(|&block| guard_of(body, block)).chain(inner).map(|guard| &guard.condition);
        let mut found: Vec<LocalId> = guards
            .chain(calls.flat_map(|statement| terms::evaluated(&statement.kind)))
            .flat_map(|value| locals_in(value))
            .collect();
        found.sort_unstable();
        found.dedup();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            next += 1;
            for source in assignments(body)
                .filter(|(target, _)| terms::as_local(target) == Some(id))
                .flat_map(|(_, value)| locals_in(value))
            {
                found.extend((!found.contains(&source)).then_some(source));
            }
        }
        found
    }

    /// The pointers that are compared, in both orders, and those that they are copied from.
    fn pairs(&self, body: &Body) -> Vec<(ExprRef, ExprRef)> {
        let tests = body.graph.0.edge_weights().flatten().filter(|guard| guard.holds);
        let tests =
            tests.filter_map(|guard| compared(&guard.condition)).filter_map(|test| Some((test.left, test.right?)));
        let tests = tests.filter(|(a, b)| a.ty == b.ty && self.kinds.pointed_to(&a.ty).is_some());
        let mut found: Vec<(ExprRef, ExprRef)> = Vec::new();
        let mut open: Vec<(ExprRef, ExprRef)> =
            tests.flat_map(|(a, b)| [(a, b), (b, a)]).map(|(a, b)| (a.clone().into(), b.clone().into())).collect();
        open.reverse();
        while let Some((from, to)) = open.pop().filter(|_| found.len() < Limit::NormPairs.value()) {
            if from == to || found.contains(&(from.clone(), to.clone())) {
                continue;
            }
            for (place, value) in
                assignments(body).filter(|(_, value)| terms::loaded_local(value).is_some() && value.ty == from.ty)
            {
                let pairs = [(&from, (value.clone(), to.clone())), (&to, (from.clone(), value.clone()))];
                open.splice(
                    0..0,
                    pairs.into_iter().filter(|(end, _)| terms::loaded(end) == Some(place)).map(|(_, pair)| pair),
                );
            }
            found.push((from, to));
        }
        found
    }

    /// The norms that may be of use at a cut point and are finite in all its `heaps`, the seeds first.
    pub fn norms_at(&mut self, point: Point, heaps: &[&Heap], loops: &Loops) -> Vec<Norm> {
        let (frames, kinds, live) = (self.frames, self.kinds, self.frames.live_at(point));
        let mut norms: Vec<Norm> = Vec::new();
        for frame in frames.stack(point).map(|level| level.frame) {
            let (body, deciding) = (frames[frame].body, self.deciding(frame, loops));
            let locals = live
                .iter()
                .filter(|local| local.frame == frame)
                .map(|local| terms::local(local.id, &body.locals[local.id.0 as usize].ty));
            let roots = locals.chain(kinds.globals.iter().filter(|_| frame == 0).cloned());
            let mut chains: Vec<Chain> = Vec::new();
            for place in roots.flat_map(|root| kinds.node_pointers(&root, 0)) {
                let Some(kind) = kinds.pointed_to(&place.ty).map(|kind| &kinds[kind]) else { continue };
                let pointer = terms::load(&place);
                let node = link_at(&place).map_or_else(|| pointer.clone(), |(node, _)| node);
                let around = Chain {
                    to: Some(node.clone()),
                    ..kind.whole(&terms::load(&link_place(&node, &kind.links[0].fields)))
                };
                chains.extend(
                    [kind.whole(&pointer)]
                        .into_iter()
                        .chain(kind.spines(&pointer))
                        .chain(kind.is_ring.then_some(around)),
                );
            }
            for (from, to) in self.pairs(body) {
                let kind = kinds.pointed_to(&from.ty).map(|kind| &kinds[kind]).filter(|kind| !kind.is_tree());
                chains.extend(kind.map(|kind| Chain { to: Some(to), ..kind.whole(&from) }));
            }
            let values = self.tested_contents(point).into_iter().filter(|_| frame == 0).map(Key::Value);
            for key in chains.into_iter().map(Key::Length).chain(values) {
                let locals: Vec<LocalId> = key.exprs().iter().flat_map(|value| locals_in(value)).collect();
                let range = if matches!(key, Key::Value(_)) { self.contents_range() } else { COUNT };
                let var = self.var(Meaning::Norm(frame, key.clone()), range);
                if locals.iter().all(|&id| live.contains(&FrameLocal { frame, id }))
                    && norms.iter().all(|norm| norm.var != var)
                {
                    norms.push(Norm { frame, key, var, is_seed: locals.iter().all(|id| deciding.contains(id)) });
                }
            }
        }
        norms.retain(|norm| heaps.iter().all(|heap| self.measure(heap, norm).is_some()));
        norms.sort_by_key(|norm| !norm.is_seed);
        Limit::ShapeNorms.truncate(&mut norms);
        norms
    }
}
