//! A function with its callees laid out in place, one frame for each, and the points where paths are cut.

use std::ops::Index;
use std::slice::Iter;

use fixedbitset::FixedBitSet;
use loopbound_effort::Limit;
use loopbound_ir::{BlockId, Body, LocalId, SiteId, Statement, StatementKind};
use loopbound_memory::links::LinkRoles;
use loopbound_memory::{Callees, Function};
use petgraph::Direction::Incoming;
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use super::callees::{allocates, inlined, link_roles};
use super::liveness::{live_before, liveness, locals_in_memory};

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
