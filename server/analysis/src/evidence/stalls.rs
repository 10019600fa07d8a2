//! A path round a loop that data chooses, and that makes no progress: the same data chooses it again.

use loopbound_abstraction::mark_of;
use loopbound_bounds::Solver;
use loopbound_effort::Limit;
use loopbound_facts::Flaw;
use loopbound_ir::{BinaryOp, BlockId, ExprKind, Guard, Statement, StatementKind, Type};
use loopbound_memory::Callee;
use loopbound_memory::library::LibraryModel;
use loopbound_numeric::Var;
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use loopbound_terms::loops::guard_of;
use loopbound_terms::{ExprRef, PlaceRef};
use petgraph::visit::EdgeRef;

use super::Reader;

/// A place that a path sets, and what it is computed from.
struct Setting<'b> {
    place: PlaceRef,
    from: Vec<&'b ExprRef>,
    is_search: bool,
}

/// One round of a loop.
#[derive(Default)]
struct Round<'b> {
    settings: Vec<Setting<'b>>,
    /// Each with the number of settings before it.
    guards: Vec<(&'b Guard, usize)>,
    /// A test on it could have gone another way within the loop.
    has_choice: bool,
    /// The calls whose results data decides. Two of them may contradict each other.
    inspections: usize,
}

impl<'b> Reader<'b> {
    /// The round that passes these marks, unless it may change memory or read input.
    fn round(&self, index: usize, marks: &[u32]) -> Option<Round<'b>> {
        let (body, mut round, mut seen) = (self.function.body, Round::default(), Vec::<BlockId>::new());
        let mut block = body.graph.0.neighbors(body.loops[index].entry?).next()?;
        while !seen.contains(&block) {
            seen.push(block);
            for statement in &body.graph.0[block].statements {
                round.settings.extend(self.setting(&statement.kind)?);
                round.inspections += usize::from(self.model_of(&statement.kind).is_some_and(|model| model.inspects));
            }
            let is_marked = |guard: &Guard| marks.contains(&mark_of(guard));
            let mut edges = body.graph.0.edges(block).filter(|edge| edge.weight().as_ref().is_none_or(is_marked));
            let edge = edges.next().filter(|_| edges.next().is_none())?;
            round.guards.extend(edge.weight().iter().map(|guard| (guard, round.settings.len())));
            round.has_choice |=
                body.graph.0.neighbors(block).filter(|next| self.loops.cyclic[index].contains(next)).count() > 1;
            block = edge.target();
        }
        (block == seen[0]).then_some(round)
    }

    fn model_of(&self, statement: &StatementKind) -> Option<&LibraryModel> {
        let StatementKind::Call(call) = statement else { return None };
        if let Callee::Library(model) = self.function.callees.of(call) { Some(model) } else { None }
    }

    /// `None` if the statement may do more than set a local.
    fn setting(&self, statement: &'b StatementKind) -> Option<Option<Setting<'b>>> {
        let body = self.function.body;
        let is_private =
            |place: &PlaceRef| terms::as_local(place).is_some_and(|id| !self.function.families.is_addressed(id));
        match statement {
            StatementKind::Assign(place, value) => {
                is_private(place).then(|| Some(Setting { place: place.clone(), from: vec![value], is_search: false }))
            }
            StatementKind::Call(call) => {
                let result = call.result.map(|id| terms::local(id, &body.locals[id.0 as usize].ty));
                match self.function.callees.of(call) {
                    Callee::Library(model) if model.inspects || model.equals.is_some() => {
                        let (from, is_search) = (call.arguments.iter().collect(), model.finds.is_some());
                        Some(result.map(|place| Setting { place, from, is_search }))
                    }
                    // What an unknown function returns is never plausible data, so it cannot decide a path here.
                    Callee::Unknown => {
                        call.arguments.iter().all(|argument| !terms::is_pointer(&argument.ty)).then_some(None)
                    }
                    Callee::Library(model) => (model.output && !model.input && !model.waits).then_some(None),
                    Callee::Defined(..) => None,
                }
            }
            StatementKind::Declare(_) | StatementKind::Iterate(_) => Some(None),
            _ => None,
        }
    }

    /// Whether the value is the same in the next round. A local that the round sets later must be among those that
    /// `repeat`, and must be computed from no memory: data that leads back to itself is a broken structure, not a bug.
    fn is_steady(&self, round: &Round<'_>, value: &ExprRef, before: usize, repeat: &[PlaceRef]) -> bool {
        let mut is_known = true;
        terms::visit(value, &mut |part| is_known &= !matches!(part.kind, ExprKind::Unknown(_)));
        is_known
            && terms::loads(value).into_iter().all(|place| {
                let last = |end: usize| round.settings[..end].iter().rposition(|setting| setting.place == *place);
                match (last(before), last(round.settings.len())) {
                    (Some(at), _) => {
                        round.settings[at].from.iter().all(|source| self.is_steady(round, source, at, repeat))
                    }
                    (None, Some(at)) => repeat.contains(place) && !round.copies_data(at),
                    (None, None) => !place.is_volatile,
                }
            })
    }

    pub(super) fn stall(&self, index: usize, vars: &[Var]) -> Option<Flaw> {
        let body = self.function.body;
        let is_search =
            |statement: &Statement| self.model_of(&statement.kind).is_some_and(|model| model.finds.is_some());
        let tests = self.loops.cyclic[index].iter().filter_map(|&block| guard_of(body, block)).count();
        let may_stall =
            tests > self.loops.exits(body, index).len() || self.loops.statements(body, index).any(is_search);
        let value = |var: &Var| if let Key::Value(place) = self.legend.key(*var)? { Some(place.clone()) } else { None };
        let repeat: Vec<PlaceRef> = self.legend.closure(vars.iter().copied()).iter().filter_map(value).collect();
        let is_real = |marks: &[u32]| {
            self.round(index, marks).is_some_and(|round| {
                round.inspections <= usize::from(!round.guards.iter().any(|(guard, _)| confines_a_letter(guard)))
                    && (round.has_choice || round.settings.iter().any(|setting| setting.is_search))
                    && round
                        .guards
                        .iter()
                        .all(|(guard, before)| self.is_steady(&round, &guard.condition, *before, &repeat))
            })
        };
        let find = |solver: &Solver<'_>| solver.stall(index, &is_real);
        let stall =
            (may_stall && Limit::StallBlocks.allows(self.loops.cyclic[index].len())).then(|| find(self.solver))??;
        let stall = self.within_contract(index, stall, &find).ok()?;
        let round = self.round(index, &stall.marks).filter(|_| !self.needs_odd_state(index, &stall.witness))?;
        let run = self.run(&stall.witness, &stall.marks);
        Some(if round.settings.iter().any(|setting| setting.is_search) {
            Flaw::RepeatedSearch(run)
        } else {
            Flaw::Stall(run)
        })
    }
}

/// Whether the guard holds a letter to some values, which a `ctype.h` function beside it may contradict.
fn confines_a_letter(guard: &Guard) -> bool {
    let ExprKind::Binary(op, letter, value) = &guard.condition.kind else { return false };
    let excludes_one = *op == if guard.holds { BinaryOp::NotEqual } else { BinaryOp::Equal };
    let is_letter =
        |place: &&PlaceRef| matches!(place.ty, Type::Int(int) if int.bits == 8) || terms::as_local(place).is_some();
    terms::constant(value).is_some_and(|code| (9..127).contains(&code))
        && !excludes_one
        && terms::operands_read(letter).iter().any(is_letter)
}

impl Round<'_> {
    /// Whether the setting's value is read from memory, at once or through the locals that the round set before.
    fn copies_data(&self, at: usize) -> bool {
        let setting = &self.settings[at];
        let is_data = |place: &PlaceRef| match terms::as_local(place) {
            Some(_) => self.settings[..at]
                .iter()
                .rposition(|earlier| earlier.place == *place)
                .is_some_and(|at| self.copies_data(at)),
            None => true,
        };
        !setting.is_search && setting.from.iter().flat_map(|source| terms::loads(source)).any(is_data)
    }
}
