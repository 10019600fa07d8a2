//! Which of a function's results and stores the world outside the program decides. That it reads the clock for its
//! log, or counts with an atomic, says nothing of the rest.

use fixedbitset::FixedBitSet;
use loopbound_ir::{BlockId, Call, Expr, LocalId, Place, StatementKind};
use loopbound_memory::{Callee, Function, Input, returning_blocks};
use loopbound_terms as terms;
use loopbound_terms::loops::guard_of;
use petgraph::algo::dominators;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

/// What holds input, whatever the order of the statements.
struct Taint<'a> {
    function: &'a Function<'a>,
    variables: FxHashSet<LocalId>,
    /// The families whose objects are filled through bare pointers.
    buffers: FxHashSet<usize>,
    input: Input,
    /// The blocks that run only for some input.
    chosen: FixedBitSet,
    tests: FxHashSet<BlockId>,
}

pub(super) fn input_of(function: &Function<'_>) -> Input {
    let (body, graph) = (function.body, &function.body.graph.0);
    let (variables, buffers, input, tests) = Default::default();
    let chosen = FixedBitSet::with_capacity(graph.node_count());
    let mut taint = Taint { function, variables, buffers, input, chosen, tests };
    let returning = returning_blocks(body, &|_| false);
    // A test whose other side ends the program chooses nothing that a caller sees.
    let joins = std::cell::LazyCell::new(|| {
        let mut reversed: DiGraph<(), ()> = graph.map(|_, _| (), |_, _| ());
        reversed.reverse();
        dominators::simple_fast(&reversed, body.exit)
    });
    loop {
        let before = taint.size();
        for block in returning.ones().map(BlockId::new) {
            graph[block].statements.iter().for_each(|statement| taint.statement(block, &statement.kind));
            if guard_of(body, block).is_some_and(|guard| taint.reads(&guard.condition)) && taint.tests.insert(block) {
                let (end, mut open, mut seen) = (joins.immediate_dominator(block), vec![block], FxHashSet::default());
                while let Some(at) = open.pop() {
                    open.extend(graph.neighbors(at).filter(|&next| Some(next) != end && seen.insert(next)));
                }
                taint.chosen.extend(seen.into_iter().map(BlockId::index));
            }
        }
        if taint.size() == before {
            return taint.finish();
        }
    }
}

impl Taint<'_> {
    fn size(&self) -> usize {
        self.variables.len() + self.buffers.len() + self.input.cell_count() + self.tests.len()
    }

    fn finish(self) -> Input {
        let Taint { function: Function { body, families, .. }, variables, buffers, mut input, .. } = self;
        input.result = body.result.is_some_and(|result| variables.contains(&result));
        input.parameters = buffers.iter().flat_map(|&family| families.parameters_in(Some(family))).collect();
        input.parameters.sort_unstable();
        input
    }

    fn holds(&self, place: &Place) -> bool {
        let is_in_buffer = self.function.families.of_object(place).is_some_and(|it| self.buffers.contains(&it));
        place.is_volatile && self.function.is_exposed(place)
            || terms::as_local(place).map_or_else(|| self.input.has(place), |id| self.variables.contains(&id))
            || is_in_buffer
    }

    fn reads(&self, value: &Expr) -> bool {
        terms::loads(value).into_iter().any(|place| self.holds(place))
    }

    fn fill(&mut self, pointer: &Expr) {
        match &terms::uncast(pointer).kind {
            loopbound_ir::ExprKind::Address(place)
                if terms::is_scalar(&place.ty) && !terms::fields(place).is_empty() =>
            {
                self.input.add(place)
            }
            _ => self.buffers.extend(self.function.families.of_pointer(pointer)),
        }
    }

    fn statement(&mut self, block: BlockId, statement: &StatementKind) {
        let is_chosen = self.chosen.contains(block.index());
        match statement {
            StatementKind::Assign(target, value) => match terms::as_local(target) {
                Some(id) => self.variables.extend((is_chosen || self.reads(value)).then_some(id)),
                None if !terms::fields(target).is_empty() || terms::pointer_of(target).is_none() => {
                    // Nearly every store follows some test of input, so only the data counts.
                    let is_input = !target.is_volatile && self.reads(value);
                    if is_input {
                        self.input.add(target);
                    }
                }
                None if is_chosen || self.reads(value) => self.fill(&terms::address(target)),
                None => {}
            },
            StatementKind::Call(call) => self.call(call),
            _ => {}
        }
    }

    fn call(&mut self, call: &Call) {
        let families = &self.function.families;
        let is_given = call.arguments.iter().any(|argument| {
            self.reads(argument) || families.of_pointer(argument).is_some_and(|it| self.buffers.contains(&it))
        });
        let (returns_input, filled): (bool, Vec<usize>) = match self.function.callees.of(call) {
            Callee::Library(model) => {
                let is_filled = |&position: &usize| (model.input || is_given) && model.writes_at(call, position);
                (model.input || model.output, (0..call.arguments.len()).filter(is_filled).collect())
            }
            Callee::Defined(_, summary) => {
                self.input.extend(&summary.input);
                (summary.input.result, summary.input.parameters.clone())
            }
            Callee::Unknown => (false, Vec::new()),
        };
        filled.into_iter().filter_map(|position| call.arguments.get(position)).for_each(|pointer| self.fill(pointer));
        self.variables.extend(call.result.filter(|_| returns_input || is_given));
    }
}
