//! The branches that an assumption may decide. After `p->error = 0; update(p); if (p->error) i = 0;` a bound in `i`
//! rests on what `update` is taken to leave alone, though no value flows from `p->error` to `i`.

use std::cell::{LazyCell, OnceCell};

use fixedbitset::FixedBitSet;
use loopbound_effort::Limit;
use loopbound_ir::{BlockId, Body};
use loopbound_numeric::{Bound, Var};
use loopbound_terms::loops::Loops;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::dominators::{self, Dominators};
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Legend;

#[derive(Debug, Default)]
pub(super) struct Branches {
    all: Vec<Branch>,
    dominators: OnceCell<Dominators<BlockId>>,
    /// What the stores into a variable in a block read.
    reads: FxHashMap<(BlockId, Var), Vec<Var>>,
}

/// A test that reads a value which is assumed to have lasted, and of which something may be known already.
#[derive(Debug)]
struct Branch {
    block: BlockId,
    /// The operands that rest on an assumption.
    operands: Vec<Var>,
    /// The blocks that run, or run again, only for one outcome of the test.
    controls: FixedBitSet,
    /// The loop that it can end.
    ends: Option<usize>,
    /// The value is set to a few constants, so the outcome tells which way the run came.
    is_flag: bool,
}

/// A bound, and where it applies.
pub struct Claimed<'c> {
    pub bound: Option<&'c Bound>,
    /// The loop, or the nest of loops; sorted.
    pub blocks: &'c [BlockId],
    /// The blocks whose iterations or calls are counted.
    pub counted: &'c [BlockId],
    /// The variables that the bound takes as it finds them.
    pub measured: &'c [Var],
}

impl Branches {
    pub fn of(legend: &Legend, body: &Body, loops: &Loops) -> Branches {
        if legend.assumes.is_empty() {
            return Branches::default();
        }
        let count = legend.sources.len();
        let (mut readers, mut stores, mut noted) = (vec![0; count], vec![0; count], vec![Vec::new(); count]);
        for (reader, read) in legend.sources.iter().enumerate() {
            read.iter().filter(|var| var.index() != reader).for_each(|var| readers[var.index()] += 1);
        }
        legend.stores.iter().for_each(|store| stores[store.var.index()] += 1);
        let mut constants = vec![0; count];
        legend.stores.iter().filter(|store| store.what.is_empty()).for_each(|store| constants[store.var.index()] += 1);
        legend.assumes.iter().for_each(|note| noted[note.var.index()].push(note.block));
        let joins = LazyCell::new(|| post_dominators(body));
        let after: Vec<OnceCell<FixedBitSet>> = vec![OnceCell::new(); count];
        let branch = |block: BlockId| {
            let comes_first = |var: &Var| {
                let blocks = &noted[var.index()];
                let later = || after[var.index()].get_or_init(|| reached(body, blocks.clone(), None));
                !blocks.is_empty() && (blocks.contains(&block) || later().contains(block.index()))
            };
            // The last of the tested variables stands for the whole condition.
            let (_, operands) = legend.tested[block.index()].as_ref()?.split_last()?;
            let (mut operands, mut assumed) = (operands.to_vec(), Vec::new());
            operands.retain(|&operand| {
                let count = assumed.len();
                assumed.extend(legend.closure([operand]).into_iter().filter(comes_first));
                assumed.len() > count
            });
            // Each store, and each read but this one, may tell the test something.
            let uses = assumed.iter().map(|var| readers[var.index()] + stores[var.index()]).max()?;
            let ends = loops.within[block.index()].filter(|&index| {
                body.graph.0.neighbors(block).any(|next| loops.cyclic[index].binary_search(&next).is_err())
            });
            // A test in a loop is also told by its own outcome in the last iteration.
            (uses > 1 || loops.within[block.index()].is_some()).then_some(())?;
            let is_flag = assumed.iter().any(|var| (2..=Limit::FlagStores.value()).contains(&constants[var.index()]));
            let controls = reached(body, vec![block], joins.immediate_dominator(block));
            Some(Branch { block, operands, controls, ends, is_flag })
        };
        let mut branches =
            Branches { all: body.graph.0.node_indices().filter_map(branch).collect(), ..Branches::default() };
        for store in legend.stores.iter().filter(|_| !branches.all.is_empty()) {
            branches.reads.entry((store.block, store.var)).or_default().extend(&store.what);
        }
        branches
    }

    /// The blocks whose stores reach the wanted variables, each of which is wanted at the end of its block.
    fn reaching(
        &self,
        body: &Body,
        mut wanted: Vec<(BlockId, Var)>,
        is_found: impl Fn(BlockId, Var) -> bool,
    ) -> FixedBitSet {
        let (mut stores, mut seen) = (FixedBitSet::with_capacity(body.graph.0.node_count()), FxHashSet::default());
        while let Some((block, var)) = wanted.pop() {
            if is_found(block, var) || !seen.insert((block, var)) {
                continue;
            }
            let before = || body.graph.0.neighbors_directed(block, Incoming);
            let Some(reads) = self.reads.get(&(block, var)) else {
                wanted.extend(before().map(|at| (at, var)));
                continue;
            };
            stores.insert(block.index());
            // What a store reads is set earlier in the block, or before it.
            wanted.extend(reads.iter().flat_map(|&read| before().chain([block]).map(move |at| (at, read))));
        }
        stores
    }
}

fn post_dominators(body: &Body) -> Dominators<BlockId> {
    let mut reversed: DiGraph<(), ()> = body.graph.0.map(|_, _| (), |_, _| ());
    reversed.reverse();
    let end = reversed.add_node(());
    body.graph.0.externals(Outgoing).for_each(|last| _ = reversed.add_edge(end, last, ()));
    dominators::simple_fast(&reversed, end)
}

/// The blocks that come after these, up to `end`.
fn reached(body: &Body, mut open: Vec<BlockId>, end: Option<BlockId>) -> FixedBitSet {
    let mut found = FixedBitSet::with_capacity(body.graph.0.node_count());
    while let Some(block) = open.pop() {
        open.extend(body.graph.0.neighbors(block).filter(|&next| Some(next) != end && !found.put(next.index())));
    }
    found
}

impl Legend {
    /// The support of a bound, with what those tests read that an assumption may decide and that bear on the bound.
    pub fn with_tests(&self, body: &Body, loops: &Loops, claimed: &Claimed<'_>, direct: &[Var]) -> Vec<Var> {
        let (Claimed { blocks, counted, measured, .. }, branches) = (claimed, &self.branches);
        let constant = claimed.bound.and_then(Bound::as_constant);
        let tested = |block: BlockId| self.tested[block.index()].iter().flatten().copied();
        // A constant may come from invariants alone, and those from any test.
        let inner = blocks.iter().filter(|_| constant.is_some()).flat_map(|&block| tested(block));
        // So may it from what an element says of its terminator, or a pointer of its list.
        let is_told =
            |loop_index: usize| body.loops[loop_index].blocks.iter().any(|block| blocks.binary_search(block).is_ok());
        let norms = self.norms.iter().filter(|(index, _)| constant.is_some() && is_told(*index)).map(|(_, var)| *var);
        let mut support: Vec<Var> = direct.iter().copied().chain(inner).chain(norms).collect();
        if branches.all.is_empty() {
            return support;
        }
        let tests_directly = |block: BlockId| tested(block).any(|var| direct.contains(&var));
        let is_inside = |block: BlockId| blocks.binary_search(&block).is_ok();
        let wanted = counted.iter().flat_map(|&at| direct.iter().map(move |&var| (at, var))).collect();
        let stores = branches.reaching(body, wanted, |block, var| !is_inside(block) && measured.contains(&var));
        // A test before the loop has no say in the stores that run whenever the loop does.
        let dominators = branches.dominators.get_or_init(|| dominators::simple_fast(&body.graph.0, body.entry));
        let mut optional = stores.clone();
        let certain = counted.first().and_then(|&at| dominators.dominators(at)).into_iter().flatten();
        certain.chain(blocks.iter().copied()).for_each(|block| optional.remove(block.index()));
        // Where every round passes the same stores and tests the limit, no other exit has a part in the bound.
        let is_straight = |index: usize| {
            let is_certain = |block: BlockId| loops.is_passed_each_time(body, index, block);
            let is_in_loop = |block: &BlockId| loops.within[block.index()] == Some(index);
            stores.ones().map(BlockId::new).filter(is_in_loop).all(is_certain)
                && loops.exits(body, index).iter().any(|&(exit, _)| tests_directly(exit) && is_certain(exit))
        };
        let mut straight: FxHashMap<usize, bool> = FxHashMap::default();
        let bears = |branch: &&Branch| {
            let leads_there = counted.iter().any(|at| branch.controls.contains(at.index()));
            match is_inside(branch.block) {
                true => {
                    (leads_there || !branch.controls.is_disjoint(&stores))
                        && !branch
                            .ends
                            .is_some_and(|index| *straight.entry(index).or_insert_with(|| is_straight(index)))
                }
                false => {
                    let tells = constant == Some(0) || branch.is_flag || tests_directly(branch.block);
                    leads_there && tells || !branch.controls.is_disjoint(&optional)
                }
            }
        };
        let operands = branches.all.iter().filter(bears).flat_map(|branch| &branch.operands);
        support.extend(operands.filter(|var| !direct.contains(var)));
        support
    }
}
