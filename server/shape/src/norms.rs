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

use crate::eval::Slot;
use crate::frames::{FrameLocal, Point};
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
    let steps =
        of.blocks.iter().flat_map(|&block| &graph[block].statements).flat_map(|statement| match &statement.kind {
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
                Slot { number: slot, is_in_memory: true } => {
                    Some(Location::Memory(Address::start_of(heap.variables.get(&slot)?.object()?)))
                }
                Slot { number: slot, is_in_memory: false } => Some(Location::Variable(slot)),
            },
            PlaceKind::Deref(pointer) => self.peek_object(heap, frame, pointer).map(Location::Memory),
            PlaceKind::Field(outer, field) => match self.peek_place(heap, frame, outer)? {
                Location::Memory(Address { object, offset: start }) if !field.in_union => {
                    Some(Location::Memory(Address { object, offset: start.checked_add_unsigned(field.offset?)? }))
                }
                _ => None,
            },
            PlaceKind::Index { .. } => None,
        }
    }

    /// The value of a pointer, where that needs no case split.
    pub fn peek(&self, heap: &Heap, frame: usize, pointer: &Expr) -> Option<Cell> {
        match &terms::uncast(pointer).kind {
            ExprKind::Load(place) => {
                Some(heap.cell(self.peek_place(heap, frame, place)?)).filter(|cell| !cell.is_before)
            }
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

    /// The nodes from the cell up to `end`, by all links or by the one with number `spine`.
    pub fn count_nodes(
        &self,
        heap: &Heap,
        first: Cell,
        kind: usize,
        spine: Option<usize>,
        end: Target,
    ) -> Option<Linear> {
        let node_kind = &self.kinds[kind];
        let (mut sum, mut seen, mut open) = (Linear::default(), Vec::new(), vec![first]);
        while let Some(cell) = open.pop() {
            if let Some(run) = &cell.run {
                let count = spine.map_or(Some(&run.count), |link| run.spines.get(link));
                sum = sum + count.filter(|_| cell.kind == Some(kind))?;
            }
            match cell.target {
                Target::Null | Target::At(_) if cell.target == end => {}
                Target::At(address) if !seen.contains(&address) => {
                    seen.push(address);
                    sum = sum + 1;
                    let links = node_kind
                        .links
                        .iter()
                        .enumerate()
                        .filter(|&(number, _)| spine.is_none_or(|spine| spine == number));
                    let is_freed = heap.objects[address.object].storage == Storage::Freed;
                    // No run goes on past a freed node, so its links may as well be null.
                    let next =
                        links.filter(|_| !is_freed).map(|(_, link)| Location::Memory(address.shifted(link.offset)));
                    open.extend(next.map(|location| heap.cell(location)));
                }
                _ => return None,
            }
        }
        Some(sum)
    }

    /// The places in nodes whose contents the exits of the loops around the point, or of the one entered there, read.
    fn tested_contents(&self, point: Point) -> Vec<PlaceRef> {
        let body = self.frames.root().body;
        let is_around = |lp: &Loop| lp.entry == Some(point.block) || lp.blocks.contains(&point.block);
        let around = body.loops.iter().filter(|lp| self.contents.is_some() && point.frame == 0 && is_around(lp));
        let mut found: Vec<PlaceRef> = Vec::new();
        for place in around.flat_map(|lp| read_for_exits(body, lp)).filter(|place| self.is_contents(place)) {
            found.extend((!found.contains(place)).then(|| place.clone()));
        }
        found
    }

    /// The objects that are not folded, since a loop reads their contents again.
    pub fn pinned(&self, path: &Path) -> Vec<usize> {
        let tested = self.tested_contents(path.point);
        let objects = tested.iter().filter_map(|place| match self.peek_place(&path.heap, 0, place)? {
            Location::Memory(Address { object, .. }) => Some(object),
            Location::Variable(_) => None,
        });
        objects.collect()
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
