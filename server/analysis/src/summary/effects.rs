//! The relation between a function's inputs and its result and writes.

use loopbound_abstraction::{Abstraction, Claimed, Plan, Role, Slicer};
use loopbound_bounds::{Command, Edge, Node, Outcome, Program, Solver};
use loopbound_effort::Limit;
use loopbound_facts::{Effects, Output, distinct};
use loopbound_ir::{Body, ExprKind, PlaceKind, StatementKind};
use loopbound_memory::Function;
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use loopbound_terms::loops::Loops;
use loopbound_terms::{Arguments, PlaceRef, Rewrite, assignments, statements};
use petgraph::Direction;

/// Whether the place is the same object from the function's start to its end, and one that the caller can name.
fn is_fixed(body: &Body, function: &Function<'_>, place: &PlaceRef) -> bool {
    let is_kept = |pointer: &PlaceRef| {
        terms::as_local(pointer)
            .is_some_and(|id| (id.0 as usize) < body.parameter_count && !function.families.is_addressed(id))
            && assignments(body).all(|(target, _)| target != pointer)
    };
    let is_named = match &terms::root(place).kind {
        PlaceKind::Global(_) => true,
        PlaceKind::Deref(pointer) => matches!(&pointer.kind, ExprKind::Load(parameter) if is_kept(parameter)),
        _ => false,
    };
    is_named
        && terms::is_scalar(&place.ty)
        && !place.is_volatile
        && terms::address_operands(place).len() == usize::from(terms::pointer_of(place).is_some())
}

fn written_cells(function: &Function<'_>) -> Vec<PlaceRef> {
    let mut cells: Vec<PlaceRef> = Vec::new();
    for statement in statements(function.body) {
        let written: Vec<PlaceRef> = match &statement.kind {
            StatementKind::Assign(place, _) => vec![place.clone()],
            StatementKind::Call(call) => {
                let effects = function.callees.of(call).summary().and_then(|summary| summary.effects.as_ref());
                let cell = |output: &Output| match output {
                    Output::Cell(Key::Value(place)) => Arguments(&call.arguments).place(place).ok(),
                    _ => None,
                };
                effects.into_iter().flat_map(|effects| &effects.outputs).filter_map(cell).collect()
            }
            _ => Vec::new(),
        };
        for place in written {
            if !cells.contains(&place) && is_fixed(function.body, function, &place) {
                cells.push(place);
            }
        }
    }
    cells.sort_by_key(|cell| terms::is_pointer(&cell.ty));
    Limit::EffectsCells.truncate(&mut cells);
    cells
}

pub(crate) fn effects(function: &Function<'_>, loops: &Loops, plan: &Plan, poll: &dyn Fn()) -> Option<Effects> {
    let body = function.body;
    let size = body.graph.0.node_count();
    if body.graph.0.neighbors_directed(body.exit, Direction::Incoming).next().is_none() && body.exit != body.entry {
        return Some(Effects::default());
    }
    if !Limit::EffectsBlocks.allows(size) {
        return None;
    }
    let result = body
        .result
        .map(|id| terms::local(id, &body.locals[id.0 as usize].ty))
        .filter(|result| terms::is_scalar(&result.ty));
    let cells = written_cells(function).into_iter().map(|cell| (Output::Cell(Key::Value(cell.clone())), cell));
    let (outputs, places): (Vec<Output>, Vec<PlaceRef>) =
        result.map(|result| (Output::Result, result)).into_iter().chain(cells).unzip();
    if outputs.is_empty() {
        return None;
    }
    let mut slicer = Slicer::new(function, loops, poll);
    let vars: Vec<Var> = places.into_iter().map(|place| slicer.model.var(Key::Value(place))).collect();
    slicer.need(body.exit, slicer.end_of(body.exit) + 1, vars.clone());
    slicer.settle();
    let is_changed = |index: usize| loops.cyclic[index].iter().any(|&block| slicer.assigns_in(block));
    let wanted = (0..body.loops.len()).map(is_changed).collect();
    let plan = Plan {
        wanted,
        uses_array_lengths: vec![false; body.loops.len()],
        all_guards: Limit::EffectsAllGuards.allows(size),
        ..plan.clone()
    };
    slicer.seed_loops(&plan);
    slicer.seed_guards(&plan);
    let abstraction = slicer.assemble(&plan, vars.clone(), false);
    let all_blocks: Vec<_> = body.graph.0.node_indices().collect();
    let tested = abstraction.legend.tested.iter().flatten().flatten();
    let support: Vec<Var> = vars.iter().chain(tested.filter(|_| plan.all_guards)).copied().collect();
    let claimed = Claimed { bound: None, blocks: &all_blocks, counted: &[body.exit], measured: &[] };
    let support = abstraction.legend.with_tests(body, loops, &claimed, &support);
    let assumes = distinct(abstraction.legend.assumptions(body, &all_blocks, &support, &[]));
    let may_crash = abstraction.legend.may_crash;
    let (inputs, outcomes) = relation(abstraction, Limit::EffectsOutcomes.value(), poll)?;
    let says_something =
        |outcome: &Outcome| outcome.constraints.iter().any(|form| form.vars().any(|var| var.index() >= inputs.len()));
    // That it never returns ends its callers' paths, where no assumption could be listed or checked.
    (outcomes.is_empty() && assumes.is_empty() || outcomes.iter().any(says_something)).then_some(Effects {
        inputs,
        outputs,
        outcomes,
        may_crash,
        assumes,
    })
}

/// Makes each loop's first test part of its entry. What holds only after an iteration, such as `i ≤ n`, then holds
/// throughout the loop.
fn rotate_loops(program: &mut Program) {
    let is_outermost = |node: &Node| node.enters.is_some_and(|index| program.loops[index].parent.is_none());
    let entries: Vec<usize> = (0..program.nodes.len()).filter(|&node| is_outermost(&program.nodes[node])).collect();
    for entry in entries.into_iter().take(Limit::RotatedLoops.value()) {
        for _ in 0..2 {
            let [first] =
                (0..program.edges.len()).filter(|&at| program.edges[at].source == entry).collect::<Vec<_>>()[..]
            else {
                break;
            };
            let lead = program.edges[first].clone();
            let next = program.edges.iter().filter(|edge| edge.source == lead.target && edge.target != lead.target);
            let copies: Vec<Edge> = next
                .map(|edge| Edge {
                    commands: [&lead.commands[..], &edge.commands].concat(),
                    source: entry,
                    target: edge.target,
                })
                .collect();
            if copies.len() != program.edges.iter().filter(|edge| edge.source == lead.target).count()
                || copies.is_empty()
            {
                break;
            }
            program.edges.remove(first);
            program.edges.extend(copies);
        }
    }
}

/// The outcomes of a program, over the inputs that they mention and then its outputs.
pub(crate) fn relation(abstraction: Abstraction, most: usize, poll: &dyn Fn()) -> Option<(Vec<Key>, Vec<Outcome>)> {
    let Abstraction { mut program, legend } = abstraction;
    rotate_loops(&mut program);
    let outputs = program.outputs.clone();
    let inputs: Vec<Var> = Limit::EffectsInputs.cap(program.inputs.iter().copied()).collect();
    let is_written =
        |var: &Var| program.edges.iter().flat_map(|edge| &edge.commands).any(|command| command.writes().contains(var));
    let changing: Vec<bool> = inputs.iter().map(|var| is_written(var) || outputs.contains(var)).collect();
    let mut copies: Vec<Var> = inputs.clone();
    for (copy, _) in copies.iter_mut().zip(changing).filter(|&(_, changes)| changes) {
        let original = std::mem::replace(copy, program.fresh_var(program.ranges[copy.index()]));
        let first = program.edges.iter_mut().filter(|edge| edge.source == 0);
        first.for_each(|edge| edge.commands.insert(0, Command::Assign(vec![(*copy, original.into())])));
    }
    program.outputs.extend(&copies);
    let outcomes = Solver::new(program, Limit::EffectsThrift.steps(), poll)?.outcomes(most);
    let is_mentioned =
        |var: &Var| outcomes.iter().flat_map(|outcome| &outcome.constraints).any(|form| form.mentions(*var));
    let (kept, keys): (Vec<Var>, Vec<Key>) = copies
        .iter()
        .zip(&inputs)
        .filter(|(copy, _)| is_mentioned(copy))
        .filter_map(|(copy, input)| {
            if let Role::Tracked(key) = &legend.roles[input.index()] { Some((*copy, key.clone())) } else { None }
        })
        .unzip();
    let order = [kept, outputs].concat();
    let renamed =
        |form: &Linear| form.rename(|var| Var(order.iter().position(|&numbered| numbered == var).unwrap_or(0) as u32));
    let numbered = outcomes.into_iter().map(|outcome| {
        let is_known = |form: &&Linear| form.vars().all(|var| order.contains(&var));
        Outcome {
            is_exact: outcome.is_exact && outcome.constraints.iter().all(|form| is_known(&form)),
            constraints: outcome.constraints.iter().filter(is_known).map(renamed).collect(),
        }
    });
    Some((keys, numbered.collect()))
}
