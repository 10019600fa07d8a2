//! A function with its small heap-handling callees laid out in place, and the points where paths are cut.

use std::ops::Index;
use std::slice::Iter;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use loopbound_effort::Limit;
use loopbound_ir::{BlockId, Body, Call, ExprKind, LocalId, SiteId, Statement, StatementKind, Type};
use loopbound_memory::links::LinkRoles;
use loopbound_memory::{Callee, Callees, Function, HeapBody};
use loopbound_terms as terms;
use loopbound_terms::key::link_at;
use loopbound_terms::loops::guard_of;
use loopbound_terms::{ExprRef, PlaceRef, assignments, calls, expressions, statements};
use petgraph::Direction::Incoming;
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

/// Whether the function, or a callee that would be laid out in it, reads or writes a link.
pub fn handles_links(function: &Function<'_>) -> bool {
    let body = function.body;
    let mut is_addressed = false;
    for value in expressions(body) {
        terms::visit(value, &mut |part| {
            is_addressed |=
                matches!(&part.kind, ExprKind::Load(place) | ExprKind::Address(place) if link_at(place).is_some())
        });
    }
    is_addressed
        || assignments(body).any(|(target, _)| link_at(target).is_some())
        || calls(body).filter_map(|call| function.callees.of(call).summary()).any(|summary| summary.heap_body.is_some())
}

/// The callees that would be laid out in the function.
pub fn inlined_callees<'f>(function: &'f Function<'_>) -> impl Iterator<Item = &'f HeapBody> {
    calls(function.body).filter_map(|call| inlined(&function.callees, call))
}

/// Whether the function, or a callee that would be laid out in it, allocates.
pub fn allocates(function: &Function<'_>) -> bool {
    calls(function.body).any(|call| matches!(function.callees.of(call), Callee::Library(model) if model.fresh))
        || inlined_callees(function).any(|callee| callee.allocates)
}

/// Whether the function, or a callee that would be laid out in it, stores a pointer to a record in memory.
pub fn relinks(function: &Function<'_>) -> bool {
    let is_link = |place: &PlaceRef| {
        terms::as_local(place).is_none() && matches!(terms::pointee(&place.ty), Some(Type::Record(_)))
    };
    assignments(function.body).any(|(target, _)| is_link(target))
        || inlined_callees(function).any(|callee| callee.relinks)
}

/// What the function, its file and the callees that would be laid out in it do with links.
fn link_roles(function: &Function<'_>) -> LinkRoles {
    let mut roles = function.link_roles.clone();
    inlined_callees(function).for_each(|callee| roles.extend(&callee.link_roles));
    roles
}

/// What the shape analysis of a caller needs to lay the function out in place, if it is small and handles nodes.
pub fn heap_body(function: &Function<'_>) -> Option<Arc<HeapBody>> {
    let body = function.body;
    let size = body.graph.0.node_count() + inlined_callees(function).map(|callee| callee.size).sum::<usize>();
    // A callee without a cost is mostly one that may write anything, after which no shape is left to follow.
    let is_followed = |call: &Call| {
        let summary = function.callees.of(call).summary();
        summary.is_none_or(|callee| callee.heap_body.is_some() || callee.cost.is_some()) && !function.is_recursive(call)
    };
    let is_wanted = (handles_links(function) || tests_a_node_pointer(body) || makes_a_node(function))
        && calls(body).all(is_followed);
    (is_wanted && Limit::LaidOutCallee.allows(size)).then(|| {
        Arc::new(HeapBody {
            body: body.clone(),
            callees: function.callees.clone(),
            link_roles: link_roles(function),
            size,
            allocates: allocates(function),
            relinks: relinks(function),
        })
    })
}

/// A constructor, which may leave the links to `calloc`.
fn makes_a_node(function: &Function<'_>) -> bool {
    let body = function.body;
    let Some(made) = body.result.map(|id| &body.locals[id.0 as usize].ty) else { return false };
    let Some(Type::Record(name)) = terms::pointee(made) else { return false };
    body.records.get(name).is_none_or(|record| record.fields.iter().any(|field| field.ty == *made))
        && allocates(function)
}

/// A predicate such as `is_empty`, or an accessor: no loop, no call, and it reads a pointer to a record from a field.
fn tests_a_node_pointer(body: &Body) -> bool {
    let is_record_pointer = |ty: &Type| matches!(terms::pointee(ty), Some(Type::Record(_)));
    let mut read = expressions(body).flat_map(|value| terms::loads(value));
    body.graph.0.node_count() <= Limit::AccessorBlocks.value()
        && calls(body).next().is_none()
        && statements(body).all(|statement| match &statement.kind {
            StatementKind::Assign(place, _) => terms::as_local(place).is_some(),
            _ => true,
        })
        && read.any(|place| terms::parent(place).is_some() && is_record_pointer(&place.ty))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Point {
    pub frame: usize,
    pub block: BlockId,
    /// The number of the block's statements that have run.
    pub done: usize,
}

/// A local of one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FrameLocal {
    pub frame: usize,
    pub id: LocalId,
}

/// A call in the analysed function itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CallSite {
    pub block: BlockId,
    pub site: SiteId,
}

pub(crate) struct Frame<'a> {
    pub body: &'a Body,
    pub callees: &'a Callees,
    /// Where the call stands.
    pub caller: Option<Point>,
    /// The call of the analysed function that this frame is a part of, as an index into `Frames::calls`.
    pub outer_call: Option<usize>,
    /// The slot of the first local, and the number of the first block among those of all frames.
    pub first_slot: usize,
    pub first_block: usize,
    /// The locals that are objects in memory.
    pub in_memory: FixedBitSet,
    /// For each block, the locals that are read before they are written.
    live: Vec<FixedBitSet>,
    pub is_cut: Vec<bool>,
}

pub(crate) struct Frames<'a> {
    frames: Vec<Frame<'a>>,
    /// The frame that a call opens.
    pub opened: FxHashMap<Point, usize>,
    /// The analysed function's own calls that are laid out.
    pub calls: Vec<CallSite>,
    pub slot_count: usize,
    pub allocates: bool,
    pub link_roles: LinkRoles,
    /// For each cut point and the start, the locals of all open frames whose values matter there.
    live: FxHashMap<Point, Vec<FrameLocal>>,
    block_count: usize,
}

impl<'a> Index<usize> for Frames<'a> {
    type Output = Frame<'a>;

    fn index(&self, frame: usize) -> &Frame<'a> {
        &self.frames[frame]
    }
}

impl<'a> Frames<'a> {
    pub fn of(function: &'a Function<'a>) -> Frames<'a> {
        let mut frames = Frames {
            frames: Vec::new(),
            opened: FxHashMap::default(),
            calls: Vec::new(),
            slot_count: 0,
            allocates: allocates(function),
            link_roles: link_roles(function),
            live: FxHashMap::default(),
            block_count: 0,
        };
        frames.open(function.body, &function.callees, None, None, 0, 1);
        for (frame, opened) in frames.frames.iter().enumerate() {
            let cuts = opened
                .body
                .graph
                .0
                .node_indices()
                .filter(|block| opened.is_cut[block.index()] || *block == opened.body.entry);
            for point in cuts.map(|block| Point { frame, block, done: 0 }) {
                frames.live.insert(point, frames.find_live(point));
            }
        }
        frames
    }

    /// Lays out a frame that `paths` paths enter, and returns the number that leave it.
    fn open(
        &mut self,
        body: &'a Body,
        callees: &'a Callees,
        caller: Option<Point>,
        outer_call: Option<usize>,
        depth: usize,
        paths: usize,
    ) -> usize {
        let (graph, frame) = (&body.graph.0, self.frames.len());
        let (first_slot, first_block) = (self.slot_count, self.block_count);
        self.slot_count += body.locals.len();
        self.block_count += graph.node_count();
        let mut order: Vec<BlockId> = Vec::new();
        let mut search = DfsPostOrder::new(graph, body.entry);
        while let Some(block) = search.next(graph) {
            order.push(block);
        }
        let (in_memory, live) = (locals_in_memory(body), liveness(body, &order));
        let is_cut = vec![false; graph.node_count()];
        self.frames.push(Frame { body, callees, caller, outer_call, first_slot, first_block, in_memory, live, is_cut });
        let mut leaving: Vec<Option<usize>> = vec![None; graph.node_count()];
        for &block in order.iter().rev() {
            let before: Vec<BlockId> = graph.neighbors_directed(block, Incoming).collect();
            let is_head = before.iter().any(|earlier| leaving[earlier.index()].is_none() && order.contains(earlier));
            let mut count: usize = before.iter().filter_map(|earlier| leaving[earlier.index()]).sum();
            count += if block == body.entry { paths } else { 0 };
            let is_entry = frame == 0 && body.loops.iter().any(|lp| lp.entry == Some(block));
            if is_head || is_entry || count > Limit::CutPaths.value() {
                (self.frames[frame].is_cut[block.index()], count) = (true, 1);
            }
            for (done, statement) in graph[block].statements.iter().enumerate() {
                let StatementKind::Call(call) = &statement.kind else { continue };
                let Some(callee) = inlined(callees, call).filter(|_| Limit::LaidOutDepth.allows(depth + 1)) else {
                    continue;
                };
                if Limit::LaidOutBlocks.allows(self.block_count + callee.body.graph.0.node_count()) {
                    let (point, outer) = (Point { frame, block, done }, outer_call.unwrap_or(self.calls.len()));
                    self.calls.extend(outer_call.is_none().then_some(CallSite { block, site: statement.site }));
                    self.opened.insert(point, self.frames.len());
                    count = self.open(&callee.body, &callee.callees, Some(point), Some(outer), depth + 1, count);
                }
            }
            leaving[block.index()] = Some(count);
        }
        leaving[body.exit.index()].unwrap_or(0)
    }

    /// Frame 0, which is that of the analysed function.
    pub fn root(&self) -> &Frame<'a> {
        &self.frames[0]
    }

    pub fn iter(&self) -> Iter<'_, Frame<'a>> {
        self.frames.iter()
    }

    pub fn statement(&self, point: Point) -> Option<&'a Statement> {
        self.frames[point.frame].body.graph.0[point.block].statements.get(point.done)
    }

    /// The point and the calls that lead to it, innermost first.
    pub fn stack(&self, point: Point) -> impl Iterator<Item = Point> + '_ {
        std::iter::successors(Some(point), |level| self.frames[level.frame].caller)
    }

    pub fn live_at(&self, point: Point) -> &[FrameLocal] {
        self.live.get(&point).map_or(&[], Vec::as_slice)
    }

    fn find_live(&self, point: Point) -> Vec<FrameLocal> {
        let mut found = Vec::new();
        for level in self.stack(point) {
            let frame = &self.frames[level.frame];
            let mut live = match level == point {
                true => frame.live[level.block.index()].clone(),
                false => live_before(frame.body, &frame.live, level.block, level.done + 1),
            };
            if let Some(StatementKind::Call(call)) =
                self.statement(level).filter(|_| level != point).map(|statement| &statement.kind)
            {
                call.result.into_iter().for_each(|id| live.remove(id.0 as usize));
            }
            live.union_with(&frame.in_memory);
            found.extend(live.ones().map(|at| FrameLocal { frame: level.frame, id: LocalId(at as u32) }));
        }
        found
    }

    pub fn slot(&self, frame: usize, id: LocalId) -> usize {
        self.frames[frame].first_slot + id.0 as usize
    }
}

fn inlined<'a>(callees: &'a Callees, call: &Call) -> Option<&'a HeapBody> {
    let Callee::Defined(_, summary) = callees.of(call) else { return None };
    let callee = summary.heap_body.as_deref()?;
    let parameters = &callee.body.locals[..callee.body.parameter_count];
    let fits = parameters.len() <= call.arguments.len()
        && parameters.iter().zip(&call.arguments).all(|(parameter, given)| parameter.ty == given.ty);
    // In its own frame, a call through a pointer would be taken for one of a function without a body.
    let calls_back = callees.is_handed_function(call, summary);
    (fits && !calls_back).then_some(callee)
}

fn locals_in_memory(body: &Body) -> FixedBitSet {
    let mut found = FixedBitSet::with_capacity(body.locals.len());
    found.extend((0..body.locals.len()).filter(|&at| matches!(body.locals[at].ty, Type::Record(_))));
    for value in expressions(body) {
        terms::visit(value, &mut |part| {
            if let ExprKind::Address(place) = &part.kind {
                found.extend(terms::as_local(terms::root(place)).map(|id| id.0 as usize));
            }
        });
    }
    found
}

fn live_before(body: &Body, live: &[FixedBitSet], block: BlockId, done: usize) -> FixedBitSet {
    let graph = &body.graph.0;
    let mut live_here = FixedBitSet::with_capacity(body.locals.len());
    let read = |live: &mut FixedBitSet, value: &ExprRef| {
        live.extend(terms::loads(value).into_iter().filter_map(|place| terms::as_local(place)).map(|id| id.0 as usize))
    };
    graph.neighbors(block).for_each(|next| live_here.union_with(&live[next.index()]));
    guard_of(body, block).into_iter().for_each(|guard| read(&mut live_here, &guard.condition));
    live_here.extend(body.result.filter(|_| block == body.exit).map(|id| id.0 as usize));
    for statement in graph[block].statements[done..].iter().rev() {
        let written = match &statement.kind {
            StatementKind::Assign(place, _) => terms::as_local(place),
            StatementKind::Declare(id) => Some(*id),
            StatementKind::Call(call) => call.result,
            _ => None,
        };
        written.into_iter().for_each(|id| live_here.remove(id.0 as usize));
        terms::evaluated(&statement.kind).into_iter().for_each(|value| read(&mut live_here, value));
    }
    live_here
}

fn liveness(body: &Body, post_order: &[BlockId]) -> Vec<FixedBitSet> {
    let mut live = vec![FixedBitSet::with_capacity(body.locals.len()); body.graph.0.node_count()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &block in post_order {
            let live_in = live_before(body, &live, block, 0);
            has_grown |= live_in != live[block.index()];
            live[block.index()] = live_in;
        }
    }
    live
}
