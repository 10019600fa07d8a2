//! From a graph to loops and branches.
//!
//! Any choice of the node at which branches meet is right: a way that passes it by is written out until it jumps.

use loopbound_bounds::Effort;
use loopbound_effort::Limit;
use loopbound_numeric::{Linear, record_work};
use rustc_hash::FxHashSet;

use super::branches::choice;
use crate::graph::{END, Flow, Region};
use crate::tree::{Block, Jump, Loop, Statement, Symbols};

struct OpenLoop {
    head: usize,
    /// The node that follows the loop.
    after: Option<usize>,
}

pub(crate) struct Builder<'a> {
    flow: &'a Flow,
    region: &'a Region,
    symbols: &'a Symbols<'a>,
    invariant_at: &'a dyn Fn(usize) -> Vec<Linear>,
    effort: Effort<'a>,
    /// The loops around the node at hand.
    open: Vec<OpenLoop>,
    visits: usize,
}

impl<'a> Builder<'a> {
    /// `None` if the graph is too large or too tangled.
    pub fn build(
        flow: &'a Flow,
        region: &'a Region,
        symbols: &'a Symbols<'a>,
        invariant_at: &'a dyn Fn(usize) -> Vec<Linear>,
        effort: Effort<'a>,
    ) -> Option<Block> {
        Builder { flow, region, symbols, invariant_at, effort, open: Vec::new(), visits: 0 }.walk(region.start, None, 0)
    }

    fn targets(&self, node: usize) -> impl Iterator<Item = usize> + 'a {
        self.region.ways[&node].iter().map(|way| way.target)
    }

    fn jump_to(&self, node: usize) -> Option<Jump> {
        let around = self.open.iter().rev().find(|open| open.head == node || open.after == Some(node));
        let jump =
            around.map(|&OpenLoop { head, .. }| if head == node { Jump::Continue(head) } else { Jump::Break(head) });
        jump.or((node == END).then_some(Jump::Return))
    }

    /// The code from the node up to `stop`.
    fn walk(&mut self, mut node: usize, stop: Option<usize>, depth: usize) -> Option<Block> {
        let mut block = Vec::new();
        while stop != Some(node) {
            if let Some(jump) = self.jump_to(node) {
                block.push(Statement::Jump(jump));
                break;
            }
            let next = if self.flow.is_head[node] {
                let next = self.after_loop(node, stop);
                self.open.push(OpenLoop { head: node, after: next });
                let mut body = Vec::new();
                let rest = self.branch(node, None, depth, &mut body)?;
                body.extend(rest.map_or(Some(Vec::new()), |rest| self.walk(rest, None, depth + 1))?);
                self.open.pop();
                block.push(Statement::Loop(Loop { head: node, invariant: (self.invariant_at)(node), body }));
                next
            } else {
                self.branch(node, stop, depth, &mut block)?
            };
            let Some(next) = next else { break };
            node = next;
        }
        Some(block)
    }

    /// Appends the ways from the node up to where they meet, and returns that node if there is one.
    fn branch(&mut self, node: usize, stop: Option<usize>, depth: usize, block: &mut Block) -> Option<Option<usize>> {
        self.visits += 1;
        (self.visits < Limit::ListingNodes.value() && depth < Limit::ListingDepth.value() && !self.effort.is_spent())
            .then_some(())?;
        let ways = &self.region.ways[&node];
        if let [only] = &ways[..] {
            block.extend(only.statements.iter().cloned());
            return Some(Some(only.target));
        }
        let join = self.join(&self.targets(node).collect::<Vec<usize>>(), stop);
        let arms = ways.iter().map(|way| Some((way.statements.clone(), self.walk(way.target, join, depth + 1)?)));
        let arms = arms.collect::<Option<Vec<_>>>()?;
        block.extend(choice(self.symbols, arms));
        Some(join)
    }

    /// The nodes that can be reached without a jump, and without going past `stop`.
    fn ahead(&self, start: usize, stop: Option<usize>) -> FxHashSet<usize> {
        let (mut found, mut open) = (FxHashSet::default(), vec![start]);
        while let Some(node) = open.pop() {
            record_work(8);
            if self.jump_to(node).is_none() && found.insert(node) && stop != Some(node) {
                open.extend(self.targets(node));
            }
        }
        found
    }

    /// The first node that several of the ways lead to, and that none of them passes by into the code after it.
    fn join(&self, starts: &[usize], stop: Option<usize>) -> Option<usize> {
        let reached: Vec<FxHashSet<usize>> = starts.iter().map(|&start| self.ahead(start, stop)).collect();
        let mut all: Vec<usize> = reached.iter().flatten().copied().collect();
        all.sort_unstable_by_key(|&node| self.flow.rank[node]);
        let goes_on = reached.iter().filter(|nodes| !nodes.is_empty()).count();
        let stop = stop.filter(|stop| all.contains(stop));
        let is_join = |&node: &usize| {
            let after = self.ahead(node, stop);
            let before = all.iter().filter(|&&earlier| !after.contains(&earlier) && stop != Some(earlier));
            let mut entered = before.flat_map(|&earlier| self.targets(earlier)).chain(starts.iter().copied());
            self.effort.is_spent()
                || stop.is_none_or(|stop| after.contains(&stop))
                    && entered.all(|target| target == node || !after.contains(&target))
        };
        let shared = all.chunk_by(|a, b| a == b).filter(|same| same.len() >= goes_on.min(2));
        shared.map(|same| same[0]).find(is_join).or(stop)
    }

    /// The node at which the code goes on after the loop.
    fn after_loop(&self, head: usize, stop: Option<usize>) -> Option<usize> {
        let mut ahead: Vec<usize> = self.ahead(head, None).into_iter().collect();
        ahead.sort_unstable_by_key(|&node| std::cmp::Reverse(self.flow.rank[node]));
        let (mut members, mut count) = (FxHashSet::from_iter([head]), 0);
        while std::mem::replace(&mut count, members.len()) < members.len() {
            record_work(4 * ahead.len());
            for &node in &ahead {
                if self.targets(node).any(|next| members.contains(&next)) {
                    members.insert(node);
                }
            }
        }
        let inside = ahead.iter().rev().filter(|node| members.contains(node));
        let mut exits: Vec<usize> = Vec::new();
        for target in
            inside.flat_map(|&node| self.targets(node)).filter(|target| *target != END && !members.contains(target))
        {
            exits.extend((!exits.contains(&target)).then_some(target));
        }
        if exits.len() == 1 { exits.pop() } else { self.join(&exits, stop).or(exits.first().copied()) }
    }
}
