//! Follows each needed variable backwards through the graph, and asks the model what each statement does to it.

use fixedbitset::FixedBitSet;
use loopbound_bounds::Command;
use loopbound_effort::Limits;
use loopbound_facts::Loss;
use loopbound_ir::{BlockId, Body, ExprKind, SiteId, Type};
use loopbound_memory::Function;
use loopbound_numeric::Var;
use loopbound_terms as terms;
use loopbound_terms::PlaceRef;
use loopbound_terms::key::{Key, is_outside};
use loopbound_terms::loops::{Loops, guard_of};
use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;

use super::{Legend, Note, Origin, Slot};
use crate::model::{Change, Model};

pub struct Slicer<'a> {
    pub(crate) body: &'a Body,
    pub(crate) loops: &'a Loops,
    pub model: Model<'a>,
    pub(crate) legend: Legend,
    /// Each block has a position for each statement, and one for its end, where a loop may be entered.
    pub(super) first: Vec<usize>,
    pub slots: Vec<Slot>,
    pub(super) edges: Vec<Slot>,
    pub(super) start: Slot,
    /// For each position, the variables that are needed after it.
    live: Vec<FixedBitSet>,
    /// The variables that are needed where the function starts.
    pub(crate) inputs: Vec<Var>,
    open: Vec<(BlockId, usize, Var)>,
    poll: &'a dyn Fn(),
}

impl<'a> Slicer<'a> {
    pub fn new(function: &'a Function<'a>, loops: &'a Loops, poll: &'a dyn Fn()) -> Slicer<'a> {
        let (body, graph) = (function.body, &function.body.graph.0);
        let mut first = vec![0];
        graph.node_weights().for_each(|block| first.push(first[first.len() - 1] + block.statements.len() + 1));
        let count = first[graph.node_count()];
        let slots = |count: usize| std::iter::repeat_with(Slot::default).take(count).collect();
        Slicer {
            body,
            loops,
            model: Model::new(function),
            legend: Legend {
                tested: vec![None; graph.node_count()],
                limits: vec![Limits::NONE; body.loops.len()],
                ..Legend::default()
            },
            first,
            slots: slots(count),
            edges: slots(graph.edge_count()),
            start: Slot::default(),
            live: vec![FixedBitSet::new(); count],
            inputs: Vec::new(),
            open: Vec::new(),
            poll,
        }
    }

    pub fn position(&self, block: BlockId, index: usize) -> usize {
        self.first[block.index()] + index
    }

    pub fn end_of(&self, block: BlockId) -> usize {
        self.first[block.index() + 1] - 1
    }

    pub(super) fn is_live_after(&self, position: usize, var: Var) -> bool {
        self.live[position].contains(var.index())
    }

    pub(super) fn live_after(&self, position: usize) -> impl Iterator<Item = Var> + '_ {
        self.live[position].ones().map(|index| Var(index as u32))
    }

    pub fn assigns_in(&self, block: BlockId) -> bool {
        self.slots[self.first[block.index()]..self.end_of(block)].iter().any(|slot| !slot.assigns.is_empty())
    }

    pub fn start_with(&mut self, command: Command) {
        self.start.commands.push(command);
    }

    /// Tells the model where it is.
    pub fn go_to(&mut self, block: BlockId, position: usize) {
        self.model.position = position;
        self.model.point = (block, position - self.first[block.index()]);
        self.model.is_in_loop = self.loops.within[block.index()].is_some();
    }

    /// The variables are needed just before the position, which may be the first of the next block.
    pub fn need(&mut self, block: BlockId, position: usize, vars: impl IntoIterator<Item = Var>) {
        let tracked = vars.into_iter().filter(|&var| self.model.tracked_key(var).is_some());
        self.open.extend(tracked.map(|var| (block, position, var)));
    }

    pub fn settle(&mut self) {
        while let Some((block, position, var)) = self.open.pop() {
            (self.poll)();
            self.follow(block, position, var);
        }
    }

    fn follow(&mut self, block: BlockId, before: usize, var: Var) {
        let (graph, first) = (&self.body.graph.0, self.first[block.index()]);
        for position in (first..before).rev() {
            if self.is_live_after(position, var) {
                return;
            }
            self.live[position].grow_and_insert(var.index());
            let Some(statement) = graph[block].statements.get(position - first) else { continue };
            self.go_to(block, position);
            let change = self.model.statement(statement, var);
            if change.is_empty() {
                continue;
            }
            let (reads, value) = (change.reads(), change.value.clone());
            if value.is_some() && matches!(self.model.tracked_key(var), Some(Key::Length(_))) {
                self.legend.origins.insert((self.model.point, var), Origin::of(&change));
            }
            self.note(block, &[var], &change);
            self.slots[position].absorb(change);
            self.need(block, position, reads.iter().copied());
            if let Some(value) = value {
                self.legend.stores.push(Note { block, var, what: reads });
                return self.slots[position].assigns.push((var, value));
            }
        }
        if block == self.body.entry {
            return self.reach_start(var);
        }
        for edge in graph.edges_directed(block, Incoming) {
            let (source, end) = (edge.source(), self.end_of(edge.source()));
            if let Some(guard) =
                edge.weight().as_ref().filter(|_| !self.edges[edge.id().index()].facts_for.contains(&var))
            {
                self.go_to(source, end);
                let change = self.model.guard(guard, var);
                if !change.is_empty() {
                    self.edges[edge.id().index()].facts_for.push(var);
                    self.note(source, &[var], &change);
                    self.need(source, end + 1, change.reads());
                    self.edges[edge.id().index()].absorb(change);
                }
            }
            self.need(source, end + 1, [var]);
        }
    }

    fn reach_start(&mut self, var: Var) {
        if self.inputs.contains(&var) {
            return;
        }
        self.inputs.push(var);
        if let Some(Key::Value(place)) = self.model.tracked_key(var)
            && let Some(least) = self.model.least_of(place)
        {
            self.start_with(Command::Assume(loopbound_bounds::Atom::Nonnegative(
                loopbound_numeric::Linear::from(var) - least,
            )));
        }
        if let Some(Key::Terminator(family, scan)) = self.model.tracked_key(var).cloned() {
            let value = self.model.first_terminator(family, &scan, &self.outside_pointers());
            let change = Change { value, ..self.model.take() };
            self.note(self.body.entry, &[var], &change);
            for read in
                change.reads().into_iter().filter(|&read| self.model.tracked_key(read).is_some()).collect::<Vec<_>>()
            {
                self.reach_start(read);
            }
            self.start.assigns.extend(change.value.clone().map(|value| (var, value)));
            self.start.absorb(change);
        }
    }

    /// The pointers and arrays, other than parameters, that can be named where the function starts.
    fn outside_pointers(&self) -> Vec<PlaceRef> {
        let graph = &self.body.graph.0;
        let statements = terms::statements(self.body).flat_map(|statement| terms::evaluated(&statement.kind));
        let mut found: Vec<PlaceRef> = Vec::new();
        for value in statements.chain(graph.edge_weights().flatten().map(|guard| &guard.condition)) {
            terms::visit(value, &mut |part| {
                if let ExprKind::Load(place) | ExprKind::Address(place) = &part.kind {
                    let wholes = std::iter::successors(Some(place), |inner| terms::parent(inner));
                    let is_pointer = |whole: &&PlaceRef| matches!(whole.ty, Type::Pointer(_) | Type::Array { .. });
                    found.extend(
                        wholes
                            .filter(is_pointer)
                            .filter(|whole| is_outside(self.body, &Key::Base((*whole).clone())))
                            .cloned(),
                    );
                }
            });
        }
        found
    }

    /// The statement that the model is at, or else the test at the end of its block.
    fn site_at_hand(&self) -> Option<SiteId> {
        let (block, index) = self.model.point;
        let statement = self.body.graph.0[block].statements.get(index);
        statement.map(|statement| statement.site).or_else(|| Some(guard_of(self.body, block)?.site))
    }

    /// Records what the variables' values come from and rest on.
    pub(crate) fn note(&mut self, block: BlockId, vars: &[Var], change: &Change) {
        self.legend.sources.resize(self.model.roles.len(), Vec::new());
        let mut reads = change.reads();
        reads.sort_unstable();
        reads.dedup();
        // The other outputs of a call are picked up later, from the temporaries that its outcomes set.
        let outputs = change.choices.iter().take(1).flatten().flat_map(Command::writes);
        for output in outputs.filter(|&var| self.model.tracked_key(var).is_none() && !reads.is_empty()) {
            self.legend.sources[output.index()].clone_from(&reads);
        }
        let site = self.site_at_hand();
        for &var in vars {
            self.legend.sources[var.index()].extend(&reads);
            self.legend.assumes.extend(change.assumes.iter().map(|assumption| Note {
                block,
                var,
                what: assumption.clone(),
            }));
            self.legend.losses.extend(change.losses.iter().map(|loss| Note {
                block,
                var,
                what: Loss { site, ..loss.clone() },
            }));
        }
    }
}

impl Slot {
    pub(crate) fn absorb(&mut self, change: Change) {
        self.is_doubtful |= !change.assumes.is_empty();
        self.choices.extend((!change.choices.is_empty()).then_some(change.choices));
        self.commands.extend(change.commands);
    }
}
