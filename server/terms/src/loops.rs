//! The loops of a body as sets of blocks: what goes round, and where it can leave.

use loopbound_effort::Limit;
use loopbound_ir::{BlockId, Body, Guard, Statement, StatementKind};
use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

pub struct Loops {
    /// For each block, the innermost loop whose text holds it.
    pub within: Vec<Option<usize>>,
    /// For each loop, the blocks from which it can start another iteration; sorted.
    pub cyclic: Vec<Vec<BlockId>>,
}

impl Loops {
    pub fn of(body: &Body) -> Loops {
        let graph = &body.graph.0;
        let mut within: Vec<Option<usize>> = vec![None; graph.node_count()];
        let mut by_size: Vec<usize> = (0..body.loops.len()).collect();
        // A loop that is entered in the middle may overlap others without nesting. Then it leaves them their blocks.
        by_size.sort_by_key(|&index| (body.loops[index].entry.is_none(), ancestors(body, index).count()));
        for index in by_size {
            for block in &body.loops[index].blocks {
                let is_nested = |outer: usize| {
                    body.loops[index].entry.is_some() || ancestors(body, index).any(|ancestor| ancestor == outer)
                };
                if within[block.index()].is_none_or(is_nested) {
                    within[block.index()] = Some(index);
                }
            }
        }
        let cyclic = body.loops.iter().enumerate().map(|(index, source_loop)| {
            let mut open: Vec<BlockId> =
                source_loop.blocks.iter().copied().filter(|&block| tick_in(body, index, block).is_some()).collect();
            let mut found: FxHashSet<BlockId> = open.iter().copied().collect();
            while let Some(block) = open.pop() {
                let before =
                    graph.neighbors_directed(block, Incoming).filter(|at| source_loop.blocks.binary_search(at).is_ok());
                open.extend(before.filter(|&at| found.insert(at)));
            }
            let mut found: Vec<BlockId> = found.into_iter().collect();
            found.sort_unstable();
            found
        });
        Loops { within, cyclic: cyclic.collect() }
    }

    /// The blocks of the loop that have a way out of it, each with its guard.
    pub fn exits<'b>(&self, body: &'b Body, index: usize) -> Vec<(BlockId, Option<&'b Guard>)> {
        let blocks = &self.cyclic[index];
        let edges = blocks.iter().flat_map(|&block| body.graph.0.edges(block));
        let leaving = edges.filter(|edge| blocks.binary_search(&edge.target()).is_err());
        leaving.map(|edge| (edge.source(), edge.weight().as_ref())).collect()
    }

    /// The statements that start an iteration.
    pub fn ticks(&self, body: &Body, index: usize) -> Vec<(BlockId, usize)> {
        self.cyclic[index].iter().filter_map(|&block| Some((block, tick_in(body, index, block)?))).collect()
    }

    /// Whether no way from one iteration's start to the next avoids the block.
    pub fn is_passed_each_time(&self, body: &Body, index: usize, block: BlockId) -> bool {
        let graph = &body.graph.0;
        let ticks = |at: &BlockId| tick_in(body, index, *at).is_some();
        let mut open: Vec<BlockId> =
            self.cyclic[index].iter().copied().filter(ticks).filter(|&at| at != block).collect();
        let mut seen = FxHashSet::default();
        while let Some(at) = open.pop() {
            let next = graph
                .neighbors(at)
                .filter(|&successor| successor != block && self.cyclic[index].binary_search(&successor).is_ok());
            open.extend(next.filter(|&successor| seen.insert(successor)));
        }
        !seen.iter().any(ticks)
    }

    pub fn statements<'b>(&'b self, body: &'b Body, index: usize) -> impl Iterator<Item = &'b Statement> + Clone {
        self.cyclic[index].iter().flat_map(|&block| &body.graph.0[block].statements)
    }
}

/// The statement of the block that starts an iteration of the loop.
fn tick_in(body: &Body, index: usize, block: BlockId) -> Option<usize> {
    let is_tick =
        |statement: &Statement| matches!(statement.kind, StatementKind::Iterate(id) if id.0 as usize == index);
    body.graph.0[block].statements.iter().position(is_tick)
}

/// The loop and those around it, innermost first.
pub fn ancestors(body: &Body, index: usize) -> impl Iterator<Item = usize> + '_ {
    std::iter::successors(Some(index), |&inner| body.loops[inner].parent.map(|parent| parent.0 as usize))
}

pub fn guard_of(body: &Body, block: BlockId) -> Option<&Guard> {
    body.graph.0.edges(block).find_map(|edge| edge.weight().as_ref())
}

/// The block and those that always come just before it, nearest first.
pub fn lead_in(body: &Body, block: BlockId) -> impl Iterator<Item = BlockId> + '_ {
    let only_predecessor = |&block: &BlockId| {
        let mut before = body.graph.0.neighbors_directed(block, Incoming);
        before.next().filter(|_| before.next().is_none())
    };
    std::iter::successors(Some(block), only_predecessor).take(Limit::LeadIn.value())
}

/// The blocks from which one of these can be reached by at least one edge.
pub fn blocks_before(body: &Body, blocks: &[BlockId]) -> FxHashSet<BlockId> {
    let (mut earlier, mut open) = (FxHashSet::default(), blocks.to_vec());
    while let Some(block) = open.pop() {
        open.extend(body.graph.0.neighbors_directed(block, Incoming).filter(|&before| earlier.insert(before)));
    }
    earlier
}
