//! Finds the loops that are made with `goto`.
//!
//! A label makes a loop if it reaches a jump back to itself without starting an iteration of a loop around both.
//! Every cycle follows some edge backwards in the text, so with these every cycle passes an `Iterate`.

use loopbound_effort::Limit;
use rustc_hash::FxHashSet;

use super::draft::{Draft, DraftLoop, NamesInScope};
use crate::read::ast::Span;
use crate::{LoopId, LoopKind, Statement, StatementKind};

pub(super) struct Label<'t> {
    pub name: &'t str,
    /// Where jumps from above and the statement before it lead.
    pub entry: usize,
    pub definition: Option<LabelDefinition>,
}

pub(super) struct LabelDefinition {
    /// Follows `entry`. Jumps from below lead here.
    pub head: usize,
    pub span: Span,
    pub scope: NamesInScope,
    /// An empty block for each jump from below.
    pub jumps_back: Vec<(usize, Span)>,
}

type Blocks = FxHashSet<usize>;

struct Search {
    reachable: Vec<bool>,
    predecessors: Vec<Vec<usize>>,
    visits: usize,
}

/// Adds the loops to the draft, and their blocks to `loop_blocks`.
pub(super) fn find_loops(
    draft: &mut Draft,
    labels: &[Label<'_>],
    loop_blocks: &mut Vec<Vec<usize>>,
) -> Result<(), &'static str> {
    let definitions = labels.iter().filter_map(|label| Some((label.entry, label.definition.as_ref()?)));
    let mut candidates = definitions.filter(|(_, label)| !label.jumps_back.is_empty()).peekable();
    if candidates.peek().is_none() {
        return Ok(());
    }
    let mut search = Search::new(draft);
    let first = draft.loops.len();
    for (entry, label) in candidates {
        let (blocks, is_natural) = if !Limit::GotoVisits.allows(search.visits) {
            (vec![label.head], false)
        } else {
            let Some(found) = search.cycles(draft, label, &loop_blocks[..first]) else { continue };
            found
        };
        let id = LoopId(draft.loops.len() as u32);
        for &(block, span) in &label.jumps_back {
            let site = draft.site(span);
            draft.blocks[block].statements.push(Statement { kind: StatementKind::Iterate(id), site });
        }
        let jumps = label.jumps_back.iter().map(|&(block, _)| block).filter(|&jump| search.reachable[jump]);
        let parent = common_loops(draft, label.head, jumps).first().copied();
        let (site, entry) = (draft.site(label.span), is_natural.then_some(entry));
        draft.loops.push(DraftLoop { kind: LoopKind::Goto, site, parent, entry, scope: label.scope.clone() });
        loop_blocks.push(blocks);
    }
    adopt_children(draft, loop_blocks, first);
    if Limit::GotoVisits.allows(search.visits) { Ok(()) } else { Err("more jumps back than the limit allows") }
}

/// The structured loops around the label and all the jumps, from the inside out.
fn common_loops(draft: &Draft, head: usize, jumps: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut common: Vec<_> = draft.loops_around(head).collect();
    for jump in jumps {
        common.retain(|&shared| draft.loops_around(jump).any(|around| around == shared));
    }
    common
}

/// Makes each natural `goto` loop the parent of the loops that it is the smallest to hold.
fn adopt_children(draft: &mut Draft, loop_blocks: &[Vec<usize>], first: usize) {
    let mut smallest: Vec<Option<usize>> = vec![None; draft.blocks.len()];
    let is_smaller =
        |one: usize, other: Option<usize>| other.is_none_or(|o| loop_blocks[one].len() < loop_blocks[o].len());
    for outer in (first..draft.loops.len()).filter(|&outer| draft.loops[outer].entry.is_some()) {
        for &block in &loop_blocks[outer] {
            if is_smaller(outer, smallest[block]) {
                smallest[block] = Some(outer);
            }
        }
    }
    let holds = |outer: usize, blocks: &[usize]| {
        loop_blocks[outer].len() > blocks.len()
            && blocks.iter().all(|block| loop_blocks[outer].binary_search(block).is_ok())
    };
    let natural: Vec<usize> = (first..draft.loops.len()).filter(|&outer| draft.loops[outer].entry.is_some()).collect();
    for (inner, blocks) in draft.loops.iter_mut().zip(loop_blocks) {
        let around = || natural.iter().copied().filter(|&outer| !blocks.is_empty() && holds(outer, blocks));
        let outer =
            inner.entry.map_or_else(|| around().min_by_key(|&outer| loop_blocks[outer].len()), |entry| smallest[entry]);
        inner.parent = outer.filter(|&outer| is_smaller(outer, inner.parent)).or(inner.parent);
    }
}

impl Search {
    fn new(draft: &Draft) -> Search {
        let reachable = draft.reachable();
        let mut predecessors = vec![Vec::new(); draft.blocks.len()];
        for (source, block) in draft.blocks.iter().enumerate().filter(|(source, _)| reachable[*source]) {
            block.edges.iter().for_each(|&(target, _)| predecessors[target].push(source));
        }
        Search { reachable, predecessors, visits: 0 }
    }

    /// The blocks of the label's loop, if it makes one, and whether it is entered only at the label and nests
    /// properly among the structured loops.
    fn cycles(
        &mut self,
        draft: &Draft,
        label: &LabelDefinition,
        structured: &[Vec<usize>],
    ) -> Option<(Vec<usize>, bool)> {
        let jumps: Vec<_> =
            label.jumps_back.iter().map(|&(block, _)| block).filter(|&jump| self.reachable[jump]).collect();
        let around = common_loops(draft, label.head, jumps.iter().copied());
        let is_barrier = |block: usize| match draft.blocks[block].statements.first().map(|first| &first.kind) {
            Some(StatementKind::Iterate(id)) => around.contains(&(id.0 as usize)),
            _ => block == Draft::ENTRY,
        };
        let mut is_dominated = true;
        let before = flood(jumps.clone(), |block, pending| {
            if is_barrier(block) {
                is_dominated = false;
            } else if block != label.head {
                pending.extend(&self.predecessors[block]);
            }
        });
        self.visits += before.len();
        if !before.contains(&label.head) {
            return None;
        }
        let mut blocks = flood(vec![label.head], |block, pending| {
            let successors = draft.blocks[block].edges.iter().map(|&(target, _)| target);
            pending.extend(successors.filter(|next| before.contains(next) && !is_barrier(*next)));
        });
        // A loop inside it comes whole, with the blocks from which that loop is left.
        let is_inside = |inner: &usize| draft.loops[*inner].entry.is_some_and(|entry| blocks.contains(&entry));
        let inner: Vec<_> = (0..structured.len()).filter(is_inside).collect();
        blocks.extend(inner.into_iter().flat_map(|inner| &structured[inner]));
        self.visits += structured.len() / 8 + blocks.len();
        let nests = draft.blocks[label.head]
            .owner
            .is_none_or(|owner| blocks.iter().all(|block| structured[owner].binary_search(block).is_ok()));
        let mut blocks: Vec<_> = blocks.into_iter().collect();
        blocks.sort_unstable();
        Some((blocks, is_dominated && nests))
    }
}

fn flood(mut pending: Vec<usize>, mut expand: impl FnMut(usize, &mut Vec<usize>)) -> Blocks {
    let mut seen = Blocks::default();
    while let Some(block) = pending.pop() {
        if seen.insert(block) {
            expand(block, &mut pending);
        }
    }
    seen
}
