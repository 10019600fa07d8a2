//! Where the slice starts: exits, costs, assertions, and the guards that speak of what those need.

use loopbound_bounds::{Atom, Charge, Command};
use loopbound_effort::{Limit, watch};
use loopbound_facts::{Assumption, Termination};
use loopbound_ir::{BlockId, Call, Name, Statement, StatementKind};
use loopbound_memory::{Callee, Summary};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::PlaceRef;
use loopbound_terms::key::Key;
use loopbound_terms::loops::{ancestors, guard_of, lead_in};
use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;

use super::stepping::stepped_cells;
use super::{CallSite, NormFinder, Plan, Slicer, Work, floats};
use crate::model::{Change, Role, mark_of};

impl Slicer<'_> {
    pub fn seed_loops(&mut self, plan: &Plan) {
        let body = self.body;
        for index in (0..body.loops.len()).filter(|&index| plan.wanted[index]) {
            let exits = self.loops.exits(body, index).into_iter().map(|(block, _)| block);
            let inner = self.loops.cyclic[index].iter().copied().filter(|_| plan.detailed[index]);
            exits.chain(inner).collect::<Vec<BlockId>>().into_iter().for_each(|block| self.include_guard(block));
            let ((), limits) = watch(|| {
                self.seed_norms(index, plan.detailed[index]);
                self.seed_float_counter(index);
            });
            self.legend.limits[index] = limits;
            if plan.uses_array_lengths[index] {
                self.seed_array_lengths(index);
            }
        }
        for block in body.graph.0.node_indices() {
            for statement in &body.graph.0[block].statements {
                if let StatementKind::AssumptionFailed { text } = &statement.kind {
                    self.seed_assumption(block, text);
                }
            }
        }
    }

    pub fn seed_assertions(&mut self) {
        let graph = &self.body.graph.0;
        let fails = |statement: &Statement| statement.kind == StatementKind::AssertionFailed;
        for block in graph.node_indices().filter(|&block| graph[block].statements.iter().any(fails)) {
            let tests = graph
                .neighbors_directed(block, Incoming)
                .flat_map(|test| lead_in(self.body, test).take(Limit::AssertionLeadIn.value()));
            tests.collect::<Vec<BlockId>>().into_iter().for_each(|test| self.include_guard(test));
        }
    }

    fn seed_assumption(&mut self, block: BlockId, condition: &Name) {
        let assumes = vec![Assumption::Stated { condition: condition.clone() }];
        for test in self.body.graph.0.neighbors_directed(block, Incoming).collect::<Vec<BlockId>>() {
            self.include_guard(test);
            let vars = self.legend.tested[test.index()].clone().unwrap_or_default();
            self.note(test, &vars, &Change { assumes: assumes.clone(), ..Change::default() });
        }
    }

    /// Completes the slice with the other guards: all, or those that speak of what is needed anyway.
    pub fn seed_guards(&mut self, plan: &Plan) {
        self.settle();
        let graph = &self.body.graph.0;
        for block in graph.node_indices() {
            let Some(guard) = guard_of(self.body, block) else { continue };
            let is_live = |place: &&PlaceRef| {
                let var = self.model.existing(&Key::Value((*place).clone()));
                var.is_some_and(|var| self.is_live_after(self.end_of(block), var))
            };
            let operands = terms::operands_read(&guard.condition);
            let live = operands.iter().filter(|place| is_live(place)).count();
            let is_wanted = self.loops.within[block.index()].is_some_and(|index| plan.wanted[index]);
            let is_comparison = is_wanted
                && live > 0
                && operands.len() == 2
                && operands.iter().all(|operand| terms::pointer_of(operand).is_none());
            if plan.all_guards || live > 0 && live == operands.len() || is_comparison {
                self.include_guard(block);
            }
        }
        self.settle();
        self.keep_names(plan);
    }

    fn include_guard(&mut self, block: BlockId) {
        let Some(guard) = guard_of(self.body, block).filter(|_| self.legend.tested[block.index()].is_none()) else {
            return;
        };
        let end = self.end_of(block);
        self.go_to(block, end);
        let atom = self.model.condition(&guard.condition, true);
        let mut change = self.model.take();
        let whole_condition = self.model.fresh(Role::Temporary, Default::default());
        change.value = Some(atom.form().clone());
        let reads = change.reads();
        self.note(block, &[whole_condition], &change);
        self.need(block, end + 1, reads.clone());
        self.legend.tested[block.index()] = Some([reads, vec![whole_condition]].concat());
        self.slots[end].absorb(change);
        for edge in self.body.graph.0.edges(block) {
            let Some(edge_guard) = edge.weight() else { continue };
            let side = if edge_guard.holds { atom.clone() } else { self.model.opposite(&guard.condition, &atom) };
            let slot = &mut self.edges[edge.id().index()];
            slot.prelude.extend([Command::Assume(side), Command::Mark(mark_of(edge_guard))]);
        }
    }

    fn seed_norms(&mut self, index: usize, with_scans: bool) {
        let finder = NormFinder::new(self.model.function, self.loops, index);
        let lengths: Vec<Var> = {
            let link_roles = &self.model.function.link_roles;
            let mut chains = finder.chains();
            chains.retain(|chain| !link_roles.has_cycle(&chain.via));
            for chain in finder.chains_of_calls(&mut self.model) {
                chains.extend((!chains.contains(&chain)).then_some(chain));
            }
            Limit::LoopChains.cap(chains).map(|chain| self.model.var(Key::Length(chain))).collect()
        };
        let scans = finder.scans(&self.model, with_scans);
        let families = &self.model.function.families;
        let ends: Vec<Key> = scans
            .iter()
            .filter_map(|(of, scan)| Some(Key::Terminator(families.of_pointer(of)?, scan.clone())))
            .chain(finder.rests(&self.model))
            .collect();
        let kept: Vec<Var> = ends.into_iter().map(|key| self.model.var(key)).chain(lengths).collect();
        for (block, at) in self.loops.ticks(self.body, index).into_iter().filter(|_| !kept.is_empty()) {
            let position = self.position(block, at);
            self.slots[position].commands.push(Command::Keep(kept.clone()));
            self.need(block, position, kept.clone());
            self.legend.norms.extend(kept.iter().map(|&var| (index, var)));
        }
        let Some(entry) = self.body.loops[index].entry else { return };
        let end = self.end_of(entry);
        self.go_to(entry, end);
        for (of, scan) in scans {
            let length = self.model.strlen(&of, &scan);
            let change = self.model.take();
            self.note(entry, &length.vars().collect::<Vec<Var>>(), &change);
            self.need(entry, end, change.reads());
            self.slots[end].absorb(change);
            self.slots[end].kept.extend(length.vars());
        }
    }

    /// An integer that counts down stands in for the floating-point counter.
    fn seed_float_counter(&mut self, index: usize) {
        let count = floats::iterations(self.model.function, self.loops, index);
        let Some((count, entry)) = count.zip(self.body.loops[index].entry) else { return };
        let (left, end) = (self.model.fresh(Role::Temporary, Default::default()), self.end_of(entry));
        self.slots[end].commands.push(Command::Assign(vec![(left, count.into())]));
        let rest = Linear::from(left) - 1;
        for (block, at) in self.loops.ticks(self.body, index) {
            let position = self.position(block, at);
            let step = [Command::Assume(Atom::Nonnegative(rest.clone())), Command::Assign(vec![(left, rest.clone())])];
            self.slots[position].prelude.extend(step);
        }
    }

    /// An access outside its array is undefined, and a bound holds only up to the first undefined behaviour.
    fn seed_array_lengths(&mut self, index: usize) {
        let (graph, finder) = (&self.body.graph.0, NormFinder::new(self.model.function, self.loops, index));
        for &block in &self.loops.cyclic[index] {
            let guarded = guard_of(self.body, block).map(|guard| terms::loads(&guard.condition)).unwrap_or_default();
            let accesses =
                graph[block].statements.iter().map(|statement| terms::accessed(&statement.kind)).chain([guarded]);
            for (at, accessed) in accesses.enumerate() {
                let position = self.position(block, at);
                self.go_to(block, position);
                for (value, length) in finder.moving_indices(&accessed) {
                    self.model.has_coarse_limits = true;
                    let form = self.model.value(&value);
                    [-&form + (i128::from(length) - 1), form]
                        .into_iter()
                        .for_each(|fact| self.model.require_or_crash(fact));
                }
                let change = self.model.take();
                self.need(block, position, change.reads());
                self.slots[position].absorb(change);
            }
        }
    }

    /// Keeps alive, where a loop is entered, what its variables were just set from. Bounds read better in those.
    fn keep_names(&mut self, plan: &Plan) {
        for (index, source_loop) in self.body.loops.iter().enumerate().filter(|(index, _)| plan.wanted[*index]) {
            let Some(entry) = source_loop.entry else { continue };
            let end = self.end_of(entry);
            let slots =
                lead_in(self.body, entry).flat_map(|block| &self.slots[self.first[block.index()]..self.end_of(block)]);
            let assigns = slots.flat_map(|slot| &slot.assigns).filter(|(var, _)| self.is_live_after(end, *var));
            let is_named = |var: &Var| {
                self.model.tracked_key(*var).is_some_and(|key| self.model.speller().can_name(key, Some(index)))
            };
            let names: Vec<Var> =
                assigns.flat_map(|(_, value)| value.vars()).filter(is_named).take(Limit::KeptNames.value()).collect();
            self.need(entry, end + 1, names.clone());
            self.slots[end].kept.extend(names);
        }
        self.settle();
    }

    /// `is_skipped` tells the calls that are accounted for in another way.
    pub fn seed_calls(&mut self, plan: &Plan, is_skipped: &dyn Fn(&Call) -> bool) {
        let graph = &self.body.graph.0;
        for block in graph.node_indices() {
            let within = self.loops.within[block.index()];
            if within.map_or(plan.only_loops, |index| !ancestors(self.body, index).all(|outer| plan.wanted[outer])) {
                continue;
            }
            for (at, statement) in graph[block].statements.iter().enumerate() {
                if let StatementKind::Call(call) = &statement.kind
                    && !is_skipped(call)
                {
                    self.seed_call(block, self.position(block, at), statement, call);
                }
            }
        }
    }

    fn seed_call(&mut self, block: BlockId, position: usize, statement: &Statement, call: &Call) {
        self.go_to(block, position);
        let cost = self.model.cost(call);
        let mut change = self.model.take();
        let summary = self.model.function.callees.of(call).summary();
        let (work, mut reads) = match cost {
            None => (Work::Unknown, Vec::new()),
            Some((cost, requires)) if cost.is_zero() && requires.is_empty() => (Work::Free, Vec::new()),
            Some((cost, requires)) => {
                let charge = Charge { id: self.model.next_charge(), cost, requires };
                let found = (Work::Charge(charge.id), charge.vars());
                self.slots[position].charge = Some(charge);
                found
            }
        };
        let assumes = std::mem::take(&mut change.assumes);
        reads.extend(change.reads());
        self.slots[position].prelude.append(&mut change.commands);
        if let Some(hang) = summary.and_then(|summary| summary.hang.as_ref()) {
            let values: Vec<Linear> = hang.inputs.iter().map(|key| self.model.input(call, key)).collect();
            let conditions = hang.outcomes.iter().flat_map(|outcome| &outcome.constraints);
            let mut commands = self.model.take().commands;
            commands.extend(conditions.map(|condition| {
                Command::Assume(Atom::Nonnegative(condition.substitute(|var| values.get(var.index()))))
            }));
            self.need(block, position, commands.iter().flat_map(Command::reads).collect::<Vec<Var>>());
            self.slots[position].hang = Some(commands);
        }
        self.need(block, position, reads.clone());
        let breaks_premises = summary.is_some_and(|summary| self.model.breaks(call, summary.premises))
            || self.model.breaks_parent_links(call);
        let callees = &self.model.function.callees;
        let is_doubted = breaks_premises || !callees.callbacks(call).all(Summary::always_ends);
        let termination = match summary.map_or(Termination::Always, |summary| summary.termination) {
            Termination::Always | Termination::UnderPrecondition if is_doubted => Termination::Unproved,
            other => other,
        };
        let is_defined = summary.is_some() || call.declared_cost.is_some();
        let is_unknown = !is_defined && matches!(self.model.function.callees.of(call), Callee::Unknown);
        let writes_back =
            summary.and_then(|summary| summary.effects.as_ref()).is_some_and(|effects| !effects.outputs.is_empty());
        let resumes = self.model.is_search_resumed(call) || stepped_cells(self.model.function, call).next().is_some();
        self.slots[position].is_amortizable = (writes_back || resumes) && self.model.is_in_loop;
        self.legend.calls.push(CallSite {
            block,
            site: statement.site,
            callee: self.model.speller().path(&call.callee),
            position,
            point: self.model.point,
            work,
            termination,
            has_cost: summary.is_none_or(|summary| summary.cost.is_some()),
            is_unknown,
            breaks_premises,
            resumes,
            reads,
            assumes,
        });
    }
}
