//! Puts the bodies of small helpers in the place of their calls, for the loops that summaries leave open.
//!
//! A summary relates a few integers. It cannot say that `peek(lexer)` reads the element which `advance(lexer)` steps
//! over, or that a counter wraps only where the caller's test rules that out.

use std::convert::Infallible;
use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_facts::{Effects, Moves, Output};
use loopbound_ir::{
    Block, BlockId, Body, Call, ExprKind, Graph, Guard, Local, LocalId, Place, PlaceKind, SiteId, Statement,
    StatementKind, Type,
};
use loopbound_memory::{Callee, Families, Function};
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key};
use loopbound_terms::{ExprRef, PlaceRef, Rewrite, calls};
use petgraph::Direction::Incoming;

fn size(body: &Body) -> usize {
    body.graph.0.node_weights().map(|block| 1 + block.statements.len()).sum()
}

/// The body for callers to put in, if it is small, has no loop, and does more than its summary says.
pub fn helper_body(function: &Function<'_>, effects: Option<&Effects>, moves: Option<&Moves>) -> Option<Arc<Body>> {
    let body = function.body;
    let is_plain = |statement: &Statement| match &statement.kind {
        StatementKind::Call(call) => match function.callees.of(call) {
            // The caller has no summaries of the functions that are handed over.
            _ if function.callees.callbacks(call).next().is_some() => false,
            Callee::Library(_) => true,
            _ => helper_of(function, call).is_some(),
        },
        StatementKind::AssumptionFailed { .. } | StatementKind::Clobber { .. } => false,
        _ => true,
    };
    // Outcomes do not tell the search for norms where a walk ends.
    let compares_pointers = terms::assignments(body).any(|(_, value)| {
        comparison_in(value).is_some_and(|test| terms::operands(test).iter().all(|side| terms::is_pointer(&side.ty)))
    });
    let is_summarised = !compares_pointers
        && effects.is_some_and(|effects| {
            effects.outcomes.iter().all(|outcome| outcome.is_exact)
                && effects.inputs.iter().flat_map(|key| key.exprs()).all(|input| terms::loaded_local(&input).is_some())
        });
    if !body.loops.is_empty()
        || is_summarised
        || moves.and_then(|moves| moves.lengths.as_ref()).is_some_and(has_a_direction)
        || !terms::statements(body).all(is_plain)
        || !Limit::HelperSize.allows(size(body))
    {
        return None;
    }
    let whole = expanded(function).unwrap_or_else(|| body.clone());
    Limit::HelperSize.allows(size(&whole)).then(|| Arc::new(whole))
}

/// Whether a cursor moves along one of several links, as a field that stays the same decides. Put in, it would look
/// like a walk that takes any of them in each round, as in a tree.
fn has_a_direction(effects: &Effects) -> bool {
    let cursors = effects.outputs.iter().filter(|output| matches!(output, Output::Cell(_))).filter_map(Output::chain);
    let is_direction = |cursor: &Chain, key: &Key| {
        let holder = terms::loaded(&cursor.of).and_then(|cell| terms::pointer_of(cell));
        matches!(key, Key::Value(place) if holder.is_some() && terms::pointer_of(place) == holder)
            && !key.is_address()
            && !effects.outputs.contains(&Output::Cell(key.clone()))
    };
    cursors.clone().any(|cursor| {
        cursors.clone().any(|other| other.of == cursor.of && other.via != cursor.via)
            && effects.inputs.iter().any(|key| is_direction(cursor, key))
    })
}

fn helper_of<'f>(function: &'f Function<'_>, call: &Call) -> Option<&'f Body> {
    let helper = function.callees.of(call).summary()?.helper.as_deref()?;
    let type_of = |body: &Body, id: LocalId| body.locals[id.0 as usize].ty.clone();
    let fits = call
        .arguments
        .iter()
        .map(|argument| &argument.ty)
        .eq(helper.locals[..helper.parameter_count].iter().map(|parameter| &parameter.ty))
        && call
            .result
            .is_none_or(|id| Some(type_of(function.body, id)) == helper.result.map(|result| type_of(helper, result)));
    (fits && call.declared_cost.is_none() && helper.wraps_signed == function.body.wraps_signed).then_some(helper)
}

pub fn is_helper_call(function: &Function<'_>, call: &Call) -> bool {
    helper_of(function, call).is_some()
}

/// The body with its helpers in the place of their calls. `None` if it calls none, or would be too large.
pub fn with_helpers(function: &Function<'_>) -> Option<Body> {
    expanded(function).filter(|body| Limit::WithHelpers.allows(size(body)))
}

/// `None` if the function calls no helper. Its own blocks, locals and loops keep their numbers.
fn expanded(function: &Function<'_>) -> Option<Body> {
    let old = function.body;
    calls(old).find_map(|call| helper_of(function, call)).filter(|_| Limit::WithHelpers.allows(size(old)))?;
    let mut body = Body { graph: Graph::default(), ..old.clone() };
    let mut ends: Vec<BlockId> = old.graph.0.node_weights().map(|_| body.graph.0.add_node(Block::default())).collect();
    let mut answers: Vec<Option<Answer>> = vec![None; ends.len()];
    for block in old.graph.0.node_indices() {
        let (first_new, end) = (body.graph.0.node_count(), &mut ends[block.index()]);
        for statement in &old.graph.0[block].statements {
            match &statement.kind {
                StatementKind::Call(call) if let Some(helper) = helper_of(function, call) => {
                    (*end, answers[block.index()]) =
                        put_in(&mut body, *end, helper, call, statement.site, &function.families);
                }
                _ => {
                    body.graph.0[*end].statements.push(statement.clone());
                    answers[block.index()] = None;
                }
            }
        }
        let added = (first_new..body.graph.0.node_count()).map(BlockId::new);
        let around = body.loops.iter_mut().filter(|outer| outer.blocks.binary_search(&block).is_ok());
        around.for_each(|outer| outer.blocks.extend(added.clone()));
    }
    for edge in old.graph.0.raw_edges() {
        let answer = answers[edge.source().index()].as_ref();
        let guard =
            edge.weight.as_ref().map(|guard| answer.and_then(|answer| answer.asked(guard)).unwrap_or(guard.clone()));
        body.graph.0.add_edge(ends[edge.source().index()], edge.target(), guard);
    }
    body.exit = ends[old.exit.index()];
    Some(body)
}

/// A helper whose last step is to return a comparison. Right after the call, that still has the result's value.
#[derive(Clone)]
struct Answer {
    result: LocalId,
    comparison: ExprRef,
}

impl Answer {
    fn of(helper: &Body, result: Option<LocalId>, shift: &mut Shift) -> Option<Answer> {
        let graph = &helper.graph.0;
        let mut ways = graph.neighbors_directed(helper.exit, Incoming);
        let last = match graph[helper.exit].statements.last() {
            Some(last) => last,
            None => graph[ways.next().filter(|_| ways.next().is_none())?].statements.last()?,
        };
        let StatementKind::Assign(target, value) = &last.kind else { return None };
        let plain = comparison_in(value)?;
        let is_steady = terms::loads(plain).iter().all(|place| !place.is_volatile);
        (terms::as_local(target) == helper.result && is_steady).then_some(())?;
        Some(Answer { result: result?, comparison: shift.value(plain) })
    }

    /// The caller's test of the result, as one of what is compared. The search for norms looks only at such tests.
    fn asked(&self, guard: &Guard) -> Option<Guard> {
        (terms::loaded_local(&guard.condition) == Some(self.result))
            .then(|| Guard { condition: self.comparison.clone(), ..guard.clone() })
    }
}

/// The comparison that the value is, without conversions, which keep 0 and 1.
fn comparison_in(value: &ExprRef) -> Option<&ExprRef> {
    match (&value.kind, &value.ty) {
        (ExprKind::Cast(inner), Type::Bool | Type::Int(_)) => comparison_in(inner),
        (ExprKind::Binary(op, ..), _) if op.is_comparison() => Some(value),
        _ => None,
    }
}

/// Appends the helper to the block, and returns the block in which the caller goes on.
fn put_in(
    body: &mut Body,
    from: BlockId,
    helper: &Body,
    call: &Call,
    site: SiteId,
    families: &Families,
) -> (BlockId, Option<Answer>) {
    let is_steady = |argument: &&ExprRef| {
        terms::loads(argument).iter().all(|place| terms::as_local(place).is_some_and(|id| !families.is_addressed(id)))
    };
    let known =
        call.arguments.iter().zip(0..).map(|(argument, at)| {
            Some(argument).filter(is_steady).filter(|_| only_reads(helper, LocalId(at))).cloned()
        });
    let mut shift = Shift { by: body.locals.len() as u32, arguments: known.collect() };
    body.locals.extend(helper.locals.iter().map(|local| Local { name: None, ..local.clone() }));
    body.records.extend(helper.records.clone());
    let local = |id: LocalId| terms::local(id, &body.locals[id.0 as usize].ty);
    let assign = |target: PlaceRef, value: ExprRef| Statement { kind: StatementKind::Assign(target, value), site };
    let graph = &mut body.graph.0;
    let passed = call.arguments.iter().zip(0..).map(|(value, at)| assign(local(shift.id(LocalId(at))), value.clone()));
    graph[from].statements.extend(passed);
    let mut copy = |block: &Block| {
        let kinds = block.statements.iter().filter_map(|statement| shift.statement(&statement.kind));
        graph.add_node(Block { statements: kinds.map(|kind| Statement { kind, site }).collect() })
    };
    let blocks: Vec<BlockId> = helper.graph.0.node_weights().map(&mut copy).collect();
    graph.add_edge(from, blocks[helper.entry.index()], None);
    for edge in helper.graph.0.raw_edges() {
        let guard = edge.weight.as_ref().map(|guard| Guard {
            condition: shift.value(&guard.condition),
            holds: guard.holds,
            site,
        });
        graph.add_edge(blocks[edge.source().index()], blocks[edge.target().index()], guard);
    }
    let end = blocks[helper.exit.index()];
    let returned =
        call.result.zip(helper.result).map(|(to, from)| assign(local(to), terms::load(&local(shift.id(from)))));
    graph[end].statements.extend(returned);
    (end, Answer::of(helper, call.result, &mut shift))
}

fn only_reads(helper: &Body, parameter: LocalId) -> bool {
    let is_in_parameter = |place: &PlaceRef| terms::as_local(terms::root(place)) == Some(parameter);
    let values = terms::statements(helper).flat_map(|statement| terms::evaluated(&statement.kind));
    let guards = helper.graph.0.edge_weights().flatten().map(|guard| &guard.condition);
    let mut is_addressed = false;
    for value in values.chain(guards) {
        terms::visit(value, &mut |part| {
            is_addressed |= matches!(&part.kind, ExprKind::Address(place) if is_in_parameter(place))
        });
    }
    !is_addressed && !terms::assignments(helper).any(|(target, _)| is_in_parameter(target))
}

/// Moves a helper's locals behind those of its caller.
struct Shift {
    by: u32,
    /// The arguments that stand for their parameters, since neither can change during the call.
    arguments: Vec<Option<ExprRef>>,
}

impl Rewrite for Shift {
    type Error = Infallible;

    fn load(&mut self, place: PlaceRef) -> Result<ExprRef, Self::Error> {
        let argument =
            terms::as_local(&place).and_then(|id| self.arguments.get(id.0.checked_sub(self.by)? as usize)?.clone());
        Ok(argument.unwrap_or_else(|| terms::load(&place)))
    }

    fn local(&mut self, place: &PlaceRef) -> Result<PlaceRef, Self::Error> {
        let kind = terms::as_local(place).map_or(place.kind.clone(), |id| PlaceKind::Local(self.id(id)));
        Ok(Arc::new(Place { kind, ..(**place).clone() }))
    }
}

impl Shift {
    fn id(&self, id: LocalId) -> LocalId {
        LocalId(id.0 + self.by)
    }

    fn value(&mut self, value: &ExprRef) -> ExprRef {
        let Ok(value) = self.expr(value);
        value
    }

    fn target(&mut self, place: &PlaceRef) -> PlaceRef {
        let Ok(place) = self.place(place);
        place
    }

    /// The helper's assertions are not the caller's, so a failed one is a plain dead end.
    fn statement(&mut self, statement: &StatementKind) -> Option<StatementKind> {
        Some(match statement {
            StatementKind::Assign(target, value) => StatementKind::Assign(self.target(target), self.value(value)),
            StatementKind::Zero(target) => StatementKind::Zero(self.target(target)),
            StatementKind::Declare(id) => StatementKind::Declare(self.id(*id)),
            StatementKind::Call(call) => StatementKind::Call(Call {
                result: call.result.map(|id| self.id(id)),
                callee: self.value(&call.callee),
                arguments: call.arguments.iter().map(|argument| self.value(argument)).collect(),
                origin: call.origin,
                read_only: call.read_only.clone(),
                declared_cost: call.declared_cost.as_ref().map(|(text, cost)| (text.clone(), self.value(cost))),
            }),
            _ => return None,
        })
    }
}
