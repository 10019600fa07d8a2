//! Shape norms (Ranger): which to try at a cut point, and their values in a shape, as sums of its counters.

use loopbound_abstraction::COUNT;
use loopbound_effort::Limit;
use loopbound_ir::{BlockId, Body, Expr, ExprKind, LocalId, Loop, Place, PlaceKind, StatementKind};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key, link_at, link_place};
use loopbound_terms::loops::{Loops, guard_of};
use loopbound_terms::{ExprRef, PlaceRef, assignments};
use petgraph::Direction::Incoming;

use crate::frames::Point;
use crate::heap::{Address, Cell, Heap, Location, Storage, Target};
use crate::kinds::compared;
use crate::machine::{Machine, Meaning, Path};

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

/// The places that a loop's exits read, and those that the loop adds to or takes from what they read.
pub(crate) fn read_for_exits<'b>(body: &'b Body, of: &'b Loop) -> Vec<&'b PlaceRef> {
    let graph = &body.graph.0;
    // The failure of an assertion is no exit.
    let leaves =
        |next: BlockId| next == body.exit || !of.blocks.contains(&next) && graph.neighbors(next).next().is_some();
    let guards = of
        .blocks
        .iter()
        .filter(|&&block| graph.neighbors(block).any(leaves))
        .filter_map(|&block| guard_of(body, block));
    let tested: Vec<&PlaceRef> = guards.flat_map(|guard| terms::loads(&guard.condition)).collect();
    let steps = of.blocks.iter().flat_map(|&block| &graph[block].statements).flat_map(|own| match &own.kind {
        StatementKind::Assign(place, value) if tested.contains(&place) && !terms::is_pointer(&place.ty) => {
            terms::loads(value)
        }
        _ => Vec::new(),
    });
    steps.chain(tested.clone()).collect()
}

impl Machine<'_> {
    fn peek_place(&self, heap: &Heap, frame: usize, place: &Place) -> Option<Location> {
        match &place.kind {
            PlaceKind::Local(_) | PlaceKind::Global(_) => match self.slot_of(frame, place)? {
                (slot, true) => Some(Location::Memory((heap.variables.get(&slot)?.object()?, 0))),
                (slot, false) => Some(Location::Variable(slot)),
            },
            PlaceKind::Deref(pointer) => self.peek_object(heap, frame, pointer).map(Location::Memory),
            PlaceKind::Field(outer, field) => match self.peek_place(heap, frame, outer)? {
                Location::Memory((object, start)) if !field.in_union => {
                    Some(Location::Memory((object, start.checked_add_unsigned(field.offset?)?)))
                }
                _ => None,
            },
            PlaceKind::Index { .. } => None,
        }
    }

    /// The value of a pointer, where that needs no case split.
    pub fn peek(&self, heap: &Heap, frame: usize, pointer: &Expr) -> Option<Cell> {
        match &terms::uncast(pointer).kind {
            ExprKind::Load(place) => Some(heap.cell(self.peek_place(heap, frame, place)?)).filter(|own| !own.is_before),
            ExprKind::Address(place) if let Location::Memory(address) = self.peek_place(heap, frame, place)? => {
                Some(Cell::to(Target::At(address), None))
            }
            _ => None,
        }
    }

    fn peek_object(&self, heap: &Heap, frame: usize, pointer: &Expr) -> Option<Address> {
        match self.peek(heap, frame, pointer)? {
            Cell { run: None, target: Target::At(address), .. } => Some(address),
            _ => None,
        }
    }

    /// `None` where the norm is infinite or not known.
    pub fn measure(&self, heap: &Heap, norm: &Norm) -> Option<Linear> {
        let chain = match &norm.key {
            Key::Length(chain) => chain,
            Key::Value(place) if let Location::Memory((object, _)) = self.peek_place(heap, norm.frame, place)? => {
                return heap.objects[object].value.clone();
            }
            _ => return None,
        };
        let kind = self.kinds.pointed_to(&chain.of.ty)?;
        let own = &self.kinds.all[kind];
        let spine = own.links.iter().position(|link| own.is_tree() && chain.via == [link.1.clone()]);
        let end = match &chain.to {
            Some(to) => self.peek(heap, norm.frame, to).filter(|own| own.run.is_none())?.target,
            None => Target::Null,
        };
        self.count_nodes(heap, self.peek(heap, norm.frame, &chain.of)?, kind, spine, end)
    }

    /// The nodes from the cell up to `end`, by all links or by the one with number `spine`.
    pub fn count_nodes(
        &self,
        heap: &Heap,
        first: Cell,
        kind: usize,
        spine: Option<usize>,
        end: Target,
    ) -> Option<Linear> {
        let own = &self.kinds.all[kind];
        let (mut sum, mut seen, mut open) = (Linear::default(), Vec::new(), vec![first]);
        while let Some(cell) = open.pop() {
            if let Some(run) = &cell.run {
                let count = spine.map_or(Some(&run.count), |link| run.spines.get(link));
                sum = sum + count.filter(|_| cell.kind == Some(kind))?;
            }
            match cell.target {
                Target::Null | Target::At(_) if cell.target == end => {}
                Target::At(address @ (object, start)) if !seen.contains(&address) => {
                    seen.push(address);
                    sum = sum + 1;
                    let links = own.links.iter().enumerate().filter(|link| spine.is_none_or(|own| own == link.0));
                    let is_freed = heap.objects[object].storage == Storage::Freed;
                    // No run goes on past a freed node, so its links may as well be null.
                    let next = links.filter(|_| !is_freed).map(|link| Location::Memory((object, start + link.1.0)));
                    open.extend(next.map(|location| heap.cell(location)));
                }
                _ => return None,
            }
        }
        Some(sum)
    }

    /// The places in nodes whose contents the exits of the loops around the point, or of the one entered there, read.
    fn tested_contents(&self, point: Point) -> Vec<PlaceRef> {
        let body = self.frames.all[0].body;
        let is_around = |own: &Loop| own.entry == Some(point.block) || own.blocks.contains(&point.block);
        let around = body.loops.iter().filter(|own| self.contents.is_some() && point.frame == 0 && is_around(own));
        let mut found: Vec<PlaceRef> = Vec::new();
        for place in around.flat_map(|own| read_for_exits(body, own)).filter(|own| self.is_contents(own)) {
            found.extend((!found.contains(place)).then(|| place.clone()));
        }
        found
    }

    /// The objects that are not folded, since a loop reads their contents again.
    pub fn pinned(&self, path: &Path) -> Vec<usize> {
        let tested = self.tested_contents(path.point);
        let objects = tested.iter().filter_map(|place| match self.peek_place(&path.heap, 0, place)? {
            Location::Memory((object, _)) => Some(object),
            Location::Variable(_) => None,
        });
        objects.collect()
    }

    /// The locals of a frame that the exits of loops may depend on.
    fn deciding(&self, frame: usize, loops: &Loops) -> Vec<LocalId> {
        let body = self.frames.all[frame].body;
        let exits = (0..body.loops.len()).filter(|_| frame == 0).flat_map(|index| loops.exits(body, index));
        let mut exits: Vec<BlockId> = exits.map(|own| own.0).collect();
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
        let calls =
            self.frames.opened.keys().filter(|own| own.frame == frame).filter_map(|&own| self.frames.statement(own));
        let guards = exits.iter().filter_map(|&own| guard_of(body, own)).chain(inner).map(|guard| &guard.condition);
        let mut found: Vec<LocalId> =
            guards.chain(calls.flat_map(|own| terms::evaluated(&own.kind))).flat_map(|own| locals_in(own)).collect();
        found.sort_unstable();
        found.dedup();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            next += 1;
            for source in
                assignments(body).filter(|own| terms::as_local(own.0) == Some(id)).flat_map(|own| locals_in(own.1))
            {
                found.extend((!found.contains(&source)).then_some(source));
            }
        }
        found
    }

    /// The pointers that are compared, in both orders, and those that they are copied from.
    fn pairs(&self, body: &Body) -> Vec<(ExprRef, ExprRef)> {
        let tests = body.graph.0.edge_weights().flatten().filter(|guard| guard.holds);
        let tests = tests.filter_map(|guard| compared(&guard.condition)).filter_map(|(a, b)| Some((a, b?)));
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
                assignments(body).filter(|own| terms::loaded_local(own.1).is_some() && own.1.ty == from.ty)
            {
                let pairs = [(&from, (value.clone(), to.clone())), (&to, (from.clone(), value.clone()))];
                open.splice(0..0, pairs.into_iter().filter(|own| terms::loaded(own.0) == Some(place)).map(|own| own.1));
            }
            found.push((from, to));
        }
        found
    }

    /// The norms that may be of use at a cut point and are finite in all its `heaps`, the seeds first.
    pub fn norms_at(&mut self, point: Point, heaps: &[&Heap], loops: &Loops) -> Vec<Norm> {
        let (frames, kinds, live) = (self.frames, self.kinds, self.frames.live_at(point));
        let mut norms: Vec<Norm> = Vec::new();
        for frame in frames.stack(point).map(|own| own.frame) {
            let (body, deciding) = (frames.all[frame].body, self.deciding(frame, loops));
            let locals = live
                .iter()
                .filter(|own| own.0 == frame)
                .map(|own| terms::local(own.1, &body.locals[own.1.0 as usize].ty));
            let roots = locals.chain(kinds.globals.iter().filter(|_| frame == 0).cloned());
            let mut chains: Vec<Chain> = Vec::new();
            for place in roots.flat_map(|root| kinds.node_pointers(&root, 0)) {
                let Some(own) = kinds.pointed_to(&place.ty).map(|kind| &kinds.all[kind]) else { continue };
                let pointer = terms::load(&place);
                let node = link_at(&place).map_or_else(|| pointer.clone(), |own| own.0);
                let around =
                    Chain { to: Some(node.clone()), ..own.whole(&terms::load(&link_place(&node, &own.links[0].1))) };
                chains.extend(
                    [own.whole(&pointer)].into_iter().chain(own.spines(&pointer)).chain(own.is_ring.then_some(around)),
                );
            }
            for (from, to) in self.pairs(body) {
                let own = kinds.pointed_to(&from.ty).map(|kind| &kinds.all[kind]).filter(|own| !own.is_tree());
                chains.extend(own.map(|own| Chain { to: Some(to), ..own.whole(&from) }));
            }
            let values = self.tested_contents(point).into_iter().filter(|_| frame == 0).map(Key::Value);
            for key in chains.into_iter().map(Key::Length).chain(values) {
                let locals: Vec<LocalId> = key.exprs().iter().flat_map(|own| locals_in(own)).collect();
                let range = if matches!(key, Key::Value(_)) { self.contents_range() } else { COUNT };
                let var = self.var(Meaning::Norm(frame, key.clone()), range);
                if locals.iter().all(|&id| live.contains(&(frame, id))) && norms.iter().all(|own| own.var != var) {
                    norms.push(Norm { frame, key, var, is_seed: locals.iter().all(|id| deciding.contains(id)) });
                }
            }
        }
        norms.retain(|own| heaps.iter().all(|heap| self.measure(heap, own).is_some()));
        norms.sort_by_key(|own| !own.is_seed);
        Limit::ShapeNorms.truncate(&mut norms);
        norms
    }
}
