//! Puts the slots together into an integer program of the same shape as the graph.

use loopbound_bounds::{Atom, Charge, Command, Edge, Implication, Loop, Node, Program, Range, Source};
use loopbound_effort::Limit;
use loopbound_facts::Premises;
use loopbound_ir::{BlockId, StatementKind};
use loopbound_numeric::{Factor, Linear, Var};
use loopbound_terms::key::{Key, is_outside};
use loopbound_terms::loops::lead_in;
use loopbound_terms::{as_local, is_pointer};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Abstraction, Branches, Plan, SideExit, Slicer, Slot, Work};
use crate::model::{CRASH, FIRST_PROBE, Role, STOP};

/// The end of a path under construction: commands that wait for their edge.
struct Cursor {
    node: usize,
    commands: Vec<Command>,
}

struct Assembler {
    program: Program,
    within: Option<usize>,
    side_exits: Vec<SideExit>,
}

impl Assembler {
    fn node(&mut self, enters: Option<usize>) -> usize {
        self.program.nodes.push(Node { within: self.within, enters });
        self.program.nodes.len() - 1
    }

    fn edge(&mut self, mut source: usize, target: usize, commands: Vec<Command>) {
        let (mut rest, mut commands) = (commands.into_iter(), Vec::new());
        while let Some(command) = rest.next() {
            let Command::Mark(mark @ FIRST_PROBE..) = command else {
                commands.push(command);
                continue;
            };
            let (aside, holds) = match rest.next() {
                Some(Command::Imply(Implication { given, then })) => {
                    if then.form().as_constant().is_some_and(|value| then.holds_at(value)) {
                        continue;
                    }
                    let fails = given.into_iter().chain([then.negated()]).map(Command::Assume).collect();
                    (fails, (mark == CRASH).then_some(Command::Assume(then)))
                }
                charge => (charge.into_iter().collect(), None),
            };
            let fork = self.program.nodes.len();
            self.program.nodes.push(Node { enters: None, ..self.program.nodes[source] });
            self.program.edges.push(Edge { source, target: fork, commands: std::mem::take(&mut commands) });
            self.side_exit(fork, if mark == STOP { CRASH } else { mark }, aside);
            commands.extend(holds);
            source = fork;
        }
        self.program.edges.push(Edge { source, target, commands });
    }

    fn side_exit(&mut self, source: usize, mark: u32, commands: Vec<Command>) {
        let target = self.program.nodes.len();
        self.program.nodes.push(Node::default());
        self.program.edges.push(Edge { source, target, commands });
        self.side_exits.push(SideExit { mark, node: target });
    }

    fn flush(&mut self, cursor: &mut Cursor, enters: Option<usize>) {
        if !cursor.commands.is_empty() || enters.is_some() {
            let next = self.node(enters);
            self.edge(std::mem::replace(&mut cursor.node, next), next, std::mem::take(&mut cursor.commands));
        }
    }

    fn effects(&mut self, cursor: &mut Cursor, slot: &mut Slot, doubt: usize) {
        for choices in std::mem::take(&mut slot.choices) {
            if let [only] = &choices[..] {
                cursor.commands.extend(only.iter().cloned());
                continue;
            }
            self.flush(cursor, None);
            let join = self.node(None);
            choices.into_iter().for_each(|commands| self.edge(cursor.node, join, commands));
            cursor.node = join;
        }
        cursor.commands.append(&mut slot.commands);
        if !slot.assigns.is_empty() {
            cursor.commands.push(Command::Assign(std::mem::take(&mut slot.assigns)));
        }
        if slot.is_doubtful {
            cursor.commands.push(Command::Doubt { branch: (1 << 30) + doubt as u32, side: true });
        }
    }

    /// A loop that runs as often as the charge says, if that is a linear form.
    fn countdown(&mut self, cursor: &mut Cursor, charge: &Charge, counter: Var) -> Option<usize> {
        let amount = match charge.cost.as_factor() {
            Some(Factor::Max(all)) if all.len() == 2 && all[0].is_zero() => all[1].as_linear(),
            _ => charge.cost.as_linear(),
        };
        let amount = amount.filter(|amount| !amount.terms().is_empty() && charge.requires.is_empty())?;
        let (index, outer) = (self.program.loops.len(), self.within);
        self.program.loops.push(Loop { parent: outer, nameable: Vec::new(), is_synthetic: true });
        self.within = Some(index);
        let (head, left) = (self.node(None), Linear::from(counter));
        self.within = outer;
        cursor.commands.push(Command::Assign(vec![(counter, amount)]));
        self.edge(cursor.node, head, std::mem::take(&mut cursor.commands));
        let step = [
            Command::Assume(Atom::Nonnegative(&left - 1)),
            Command::Tick(index),
            Command::Assign(vec![(counter, &left - 1)]),
        ];
        self.edge(head, head, step.to_vec());
        *cursor = Cursor { node: head, commands: vec![Command::Assume(Atom::Nonnegative(-left))] };
        self.flush(cursor, None);
        Some(index)
    }
}

impl Slicer<'_> {
    /// With `ends_everywhere`, a run that ends the program counts as reaching the exit.
    pub fn assemble(mut self, plan: &Plan, outputs: Vec<Var>, ends_everywhere: bool) -> Abstraction {
        let (body, graph) = (self.body, &self.body.graph.0);
        let mut assembler = Assembler { program: Program::default(), within: None, side_exits: Vec::new() };
        assembler.program.loops = (0..body.loops.len()).map(|index| self.describe_loop(index)).collect();
        assembler.node(None);
        for block in graph.node_indices() {
            assembler.within = self.loops.within[block.index()];
            assembler.node(None);
        }
        assembler.within = None;
        let (exit, mut cursor) = (assembler.node(None), Cursor { node: 0, commands: Vec::new() });
        assembler.effects(&mut cursor, &mut self.start, 0);
        assembler.edge(cursor.node, body.entry.index() + 1, cursor.commands);
        let mut starts = self.constant_starts();
        let mut entered = vec![None; graph.node_count()];
        for (index, source_loop) in body.loops.iter().enumerate().filter(|(index, _)| plan.wanted[*index]) {
            source_loop.entry.into_iter().for_each(|entry| entered[entry.index()] = Some(index));
        }
        for block in graph.node_indices() {
            assembler.within = self.loops.within[block.index()];
            let (mut cursor, goes_on) = self.assemble_block(
                &mut assembler,
                block,
                entered[block.index()],
                plan,
                ends_everywhere,
                starts.remove(&block),
            );
            let edges: Vec<_> = graph.edges(block).filter(|_| goes_on).collect();
            if edges.len() != 1 {
                assembler.flush(&mut cursor, None);
            }
            if block == body.exit || ends_everywhere && edges.is_empty() {
                assembler.edge(cursor.node, exit, Vec::new());
            }
            if graph[block].statements.last().is_some_and(|last| last.kind == StatementKind::AssertionFailed) {
                self.legend.failures.extend(graph[block].statements.last().map(|last| (last.site, cursor.node)));
            }
            for edge in edges.iter().rev() {
                let slot = &mut self.edges[edge.id().index()];
                let mut commands =
                    [cursor.commands.clone(), std::mem::take(&mut slot.prelude), std::mem::take(&mut slot.commands)]
                        .concat();
                if edges.len() > 1 && self.legend.tested[block.index()].is_none() {
                    let side = edge.weight().as_ref().is_none_or(|guard| guard.holds);
                    commands.push(Command::Doubt { branch: block.index() as u32, side });
                }
                assembler.edge(cursor.node, edge.target().index() + 1, commands);
            }
        }
        self.legend.side_exits = assembler.side_exits.iter().map(|side_exit| side_exit.node).collect();
        let (crashes, probes): (Vec<_>, _) =
            std::mem::take(&mut assembler.side_exits).into_iter().partition(|side_exit| side_exit.mark == CRASH);
        self.legend.may_crash = !crashes.is_empty();
        crashes.into_iter().filter(|_| ends_everywhere).for_each(|crash| assembler.edge(crash.node, exit, Vec::new()));
        self.legend.probes = probes;
        let is_element = |var: Var| {
            !assembler.program.loops.is_empty()
                && outputs.is_empty()
                && self.legend.losses.iter().any(|note| {
                    note.var == var
                        && note.what.source == Source::Data
                        && !note.what.is_external
                        && self.loops.within[note.block.index()].is_some()
                })
                && matches!(self.model.tracked_key(var), Some(Key::Value(place))
                    if as_local(place).is_none() && !is_pointer(&place.ty))
        };
        let is_input =
            |var: &Var| self.model.tracked_key(*var).is_some_and(|key| is_outside(body, key)) && !is_element(*var);
        let mut inputs: Vec<Var> = self.inputs.iter().copied().filter(is_input).collect();
        inputs.sort_unstable();
        self.legend.sources.resize(self.model.roles.len(), Vec::new());
        self.legend.branches = Branches::of(&self.legend, body, self.loops);
        self.legend.charge_count = self.model.charge_count;
        self.legend.has_coarse_limits = self.model.has_coarse_limits;
        self.legend.conversions = self.model.conversions.map(|conversions| conversions.charges).unwrap_or_default();
        self.legend.roles = self.model.roles;
        let program = Program { ranges: self.model.ranges, inputs, exit: Some(exit), outputs, ..assembler.program };
        Abstraction { program, legend: self.legend }
    }

    /// For each loop's entry, the variables that were just set to constants. A large function may get no invariants,
    /// so they are set again inside the loop, or `i < 16` would have the bound `16 - i`.
    fn constant_starts(&self) -> FxHashMap<BlockId, Vec<(Var, Linear)>> {
        let is_large = self.body.graph.0.node_count() > Limit::RestatedStarts.value();
        let of_entry = |entry: BlockId| {
            let blocks = lead_in(self.body, entry).take(Limit::RestatedStartReach.value());
            let slots = blocks.flat_map(|block| self.slots[self.first[block.index()]..self.end_of(block)].iter().rev());
            let mut seen = FxHashSet::default();
            let last = slots.flat_map(|slot| &slot.assigns).filter(|(var, _)| seen.insert(*var));
            (entry, last.filter(|(_, value)| value.as_constant().is_some()).cloned().collect())
        };
        self.body.loops.iter().filter_map(|source_loop| source_loop.entry).filter(|_| is_large).map(of_entry).collect()
    }

    fn describe_loop(&self, index: usize) -> Loop {
        let source_loop = &self.body.loops[index];
        let mut nameable: Vec<Var> = Vec::new();
        if let Some(end) = source_loop.entry.map(|entry| self.end_of(entry)) {
            let can_name = |var: &Var| match &self.model.roles[var.index()] {
                Role::Tracked(key) | Role::Snapshot(key) => self.model.speller().can_name(key, Some(index)),
                Role::Temporary => false,
            };
            nameable.extend(self.live_after(end).chain(self.slots[end].kept.iter().copied()).filter(can_name));
            // The first of the elements that the loop steps through would only clutter its bound.
            let is_element = |var: &Var| {
                let mut losses =
                    self.legend.losses.iter().filter(|note| note.var == *var && note.what.source == Source::Data);
                losses.any(|note| source_loop.blocks.binary_search(&note.block).is_ok())
            };
            nameable.retain(|var| !is_element(var));
            nameable.sort_unstable();
            nameable.dedup();
        }
        Loop { parent: source_loop.parent.map(|parent| parent.0 as usize), nameable, is_synthetic: false }
    }

    /// The block's statements, and whether its end can be reached.
    fn assemble_block(
        &mut self,
        assembler: &mut Assembler,
        block: BlockId,
        enters: Option<usize>,
        plan: &Plan,
        ends_everywhere: bool,
        starts: Option<Vec<(Var, Linear)>>,
    ) -> (Cursor, bool) {
        let mut cursor = Cursor { node: block.index() + 1, commands: Vec::new() };
        for (at, statement) in self.body.graph.0[block].statements.iter().enumerate() {
            let position = self.position(block, at);
            let mut slot = std::mem::take(&mut self.slots[position]);
            cursor.commands.append(&mut slot.prelude);
            if let Some(commands) = slot.hang.take() {
                assembler.flush(&mut cursor, None);
                let stuck = assembler.node(None);
                assembler.edge(cursor.node, stuck, commands);
                self.legend.hangs.push((position, stuck));
            }
            if let Some(charge) = slot.charge.take() {
                let counter = slot.is_amortizable.then(|| self.model.fresh(Role::Temporary, Range::default()));
                match counter.and_then(|counter| assembler.countdown(&mut cursor, &charge, counter)) {
                    Some(index) => self
                        .legend
                        .calls
                        .iter_mut()
                        .filter(|call| call.position == position)
                        .for_each(|call| call.work = Work::Loop(index)),
                    None => cursor.commands.push(Command::Charge(charge)),
                }
            }
            match &statement.kind {
                StatementKind::Iterate(id) if plan.wanted[id.0 as usize] => {
                    cursor.commands.push(Command::Tick(id.0 as usize));
                    let is_length = |var: &Var| matches!(self.model.tracked_key(*var), Some(Key::Length(_)));
                    let lengths: Vec<Var> = self
                        .live_after(position)
                        .chain(slot.commands.iter().flat_map(Command::reads))
                        .filter(is_length)
                        .collect();
                    self.legend.lengths.extend(lengths.into_iter().map(|var| (id.0 as usize, (block, at), var)));
                }
                StatementKind::Clobber { .. } => slot.is_doubtful = true,
                StatementKind::Call(call) if let Some(summary) = self.model.function.callees.of(call).summary() => {
                    if summary.effects.as_ref().is_some_and(|effects| effects.outcomes.is_empty())
                        && !self.model.function.footprint_of(call).breaks(Premises::default(), (block, at))
                    {
                        return (cursor, false);
                    }
                    // In a search for endless recursion, an earlier recursive call that never returns does as well.
                    let is_recursive = ends_everywhere && self.model.function.is_recursive(call);
                    let returns = is_recursive || summary.always_ends();
                    slot.is_doubtful |= summary.may_leave || !returns;
                    // Its outcomes speak only of the calls that return. What came before the others counts too.
                    let may_crash = summary.effects.as_ref().is_some_and(|effects| effects.may_crash);
                    if !slot.choices.is_empty() && (summary.may_leave || !returns || may_crash) {
                        assembler.flush(&mut cursor, None);
                        assembler.side_exit(cursor.node, CRASH, Vec::new());
                    }
                }
                _ => {}
            }
            assembler.effects(&mut cursor, &mut slot, position + 1);
        }
        let end = self.end_of(block);
        assembler.effects(&mut cursor, &mut self.slots[end], end + 1);
        if enters.is_some() {
            assembler.flush(&mut cursor, enters);
            cursor.commands.push(Command::Keep(std::mem::take(&mut self.slots[end].kept)));
            cursor.commands.extend(starts.map(Command::Assign));
        }
        (cursor, true)
    }
}
