//! The graph while it is being built: it still has empty and unreachable blocks, and no `goto` loops.

use std::ops::Range;
use std::sync::Arc;

use crate::read::ast::Span;
use crate::{Expr, Guard, LocalId, LoopKind, Name, SiteId, Statement, StatementKind};

#[derive(Default)]
pub(super) struct DraftBlock {
    pub statements: Vec<Statement>,
    pub edges: Vec<(usize, Option<Guard>)>,
    /// The innermost `for`, `while` or `do` around it.
    pub owner: Option<usize>,
    /// Its place in the order in which blocks were started.
    pub position: usize,
}

/// What can be named at some point.
#[derive(Clone, Default)]
pub(super) struct NamesInScope {
    pub locals: Vec<LocalId>,
    /// Objects with static storage that are declared inside the function.
    pub statics: Vec<Name>,
    /// Objects with static storage that another declaration hides.
    pub hidden: Vec<Name>,
}

pub(super) struct DraftLoop {
    pub kind: LoopKind,
    pub site: SiteId,
    pub parent: Option<usize>,
    pub entry: Option<usize>,
    pub scope: NamesInScope,
}

pub(super) struct Draft {
    pub blocks: Vec<DraftBlock>,
    pub loops: Vec<DraftLoop>,
    pub sites: Vec<Range<usize>>,
    pub current: usize,
    pub open_loop: Option<usize>,
    started: usize,
}

impl Draft {
    pub const ENTRY: usize = 0;
    pub const EXIT: usize = 1;

    pub fn new() -> Draft {
        let blocks = vec![DraftBlock::default(), DraftBlock { position: usize::MAX, ..DraftBlock::default() }];
        Draft { blocks, loops: Vec::new(), sites: Vec::new(), current: Draft::ENTRY, open_loop: None, started: 0 }
    }

    pub fn site(&mut self, span: Span) -> SiteId {
        self.sites.push(span.range());
        SiteId(self.sites.len() as u32 - 1)
    }

    pub fn new_block(&mut self) -> usize {
        self.blocks.push(DraftBlock::default());
        self.blocks.len() - 1
    }

    /// Goes on in `block`, which the current one does not fall into.
    pub fn start(&mut self, block: usize) {
        self.started += 1;
        self.current = block;
        self.blocks[block].owner = self.open_loop;
        self.blocks[block].position = self.started;
    }

    pub fn fall_into(&mut self, block: usize) {
        self.edge(block);
        self.start(block);
    }

    pub fn fall_into_new(&mut self) -> usize {
        let block = self.new_block();
        self.fall_into(block);
        block
    }

    pub fn edge(&mut self, target: usize) {
        self.blocks[self.current].edges.push((target, None));
    }

    /// What follows is unreachable until a label.
    pub fn end_path(&mut self) {
        let block = self.new_block();
        self.start(block);
    }

    pub fn jump(&mut self, target: usize) {
        self.edge(target);
        self.end_path();
    }

    /// Ends the current block. The caller starts the next.
    pub fn branch(&mut self, condition: Arc<Expr>, span: Span, yes: usize, no: usize) {
        let site = self.site(span);
        let guard = |holds| Some(Guard { condition: condition.clone(), holds, site });
        self.blocks[self.current].edges.extend([(yes, guard(true)), (no, guard(false))]);
    }

    pub fn emit(&mut self, kind: StatementKind, span: Span) {
        let site = self.site(span);
        self.emit_at(kind, site);
    }

    pub fn emit_at(&mut self, kind: StatementKind, site: SiteId) {
        self.blocks[self.current].statements.push(Statement { kind, site });
    }

    pub fn reachable(&self) -> Vec<bool> {
        let mut reached = vec![false; self.blocks.len()];
        let mut pending = vec![Draft::ENTRY];
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut reached[block], true) {
                pending.extend(self.blocks[block].edges.iter().map(|&(target, _)| target));
            }
        }
        reached
    }

    /// The `for`, `while` and `do` loops around a block, from the inside out.
    pub fn loops_around(&self, block: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.blocks[block].owner, |&inner| self.loops[inner].parent)
    }

    /// The reachable blocks of each loop so far, sorted.
    pub fn structured_loop_blocks(&self) -> Vec<Vec<usize>> {
        let mut blocks = vec![Vec::new(); self.loops.len()];
        for (block, _) in self.reachable().iter().enumerate().filter(|(_, reached)| **reached) {
            self.loops_around(block).for_each(|around| blocks[around].push(block));
        }
        blocks
    }
}
