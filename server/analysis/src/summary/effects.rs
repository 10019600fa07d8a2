//! The relation between a function's inputs and its result and writes.

use loopbound_abstraction::{Abstraction, Claimed, Plan, Role, Slicer, Subject, is_fixed_parameter};
use loopbound_bounds::{Atom, Command, Edge, Node, Outcome, Program, Solver};
use loopbound_effort::Limit;
use loopbound_facts::{Effects, Output, distinct};
use loopbound_ir::{Body, ExprKind, LocalId, PlaceKind, StatementKind, Type};
use loopbound_memory::Function;
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key, link_at};
use loopbound_terms::loops::Loops;
use loopbound_terms::{Arguments, PlaceRef, Rewrite, statements};
use petgraph::Direction;

use super::iterations;
use super::letters::{self, by_emptiness, is_text};
use super::sources::Sources;

/// Whether the place is the same object from the function's start to its end, and one that the caller can name.
pub(super) fn is_fixed(function: &Function<'_>, place: &PlaceRef) -> bool {
    let is_named = match &terms::root(place).kind {
        PlaceKind::Global(_) => true,
        PlaceKind::Deref(pointer) => {
            matches!(&pointer.kind, ExprKind::Load(parameter) if is_fixed_parameter(function, parameter))
        }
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
            if !cells.contains(&place) && is_fixed(function, &place) {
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
    relate(function, loops, plan, values(function), poll)
}

/// The effects with the lengths along each link that leads to the result or to a cell. `None` if there is none, or if
/// all such outputs are copies.
pub(super) fn with_lengths(subject: Subject<'_>, plan: &Plan, is_copied: &dyn Fn(&Output) -> bool) -> Option<Effects> {
    let (function, body) = (subject.function, subject.function.body);
    Limit::EffectsBlocks.allows(body.graph.0.node_count()).then_some(())?;
    let (values, mut lengths) = (values(function), Vec::new());
    let end = (body.exit, body.graph.0[body.exit].statements.len());
    for (output, key) in values.iter().filter(|(output, _)| !is_copied(output)) {
        let Key::Value(place) = key else { continue };
        if !matches!(terms::pointee(&place.ty), Some(Type::Record(_))) || link_at(place).is_some() {
            continue;
        }
        for link in Sources::of(function, place).links {
            let chain = Chain::new(&terms::load(place), vec![link]);
            // A caller could not tell whether such a length is still finite.
            if function.relink_sites().up_to(body, end, &chain.rigid()).is_some() {
                continue;
            }
            let first = terms::load(&terms::local(LocalId(0), &place.ty));
            let output = match output {
                Output::Result => Output::OfResult(Key::Length(chain.from(&first))),
                _ => Output::Cell(Key::Length(chain.clone())),
            };
            lengths.push((output, Key::Length(chain)));
        }
    }
    Limit::EffectsLengths.truncate(&mut lengths);
    lengths.first()?;
    let effects = relate(function, subject.loops, plan, [values, lengths].concat(), subject.poll)?;
    effects.inputs.iter().any(|key| matches!(key, Key::Length(_))).then_some(effects)
}

pub(super) fn result(body: &Body) -> Option<PlaceRef> {
    body.result.map(|id| terms::local(id, &body.locals[id.0 as usize].ty))
}

/// The integers and pointers among the outputs, each with its key in the function.
fn values(function: &Function<'_>) -> Vec<(Output, Key)> {
    let result = result(function.body).filter(|result| terms::is_scalar(&result.ty));
    let cells = written_cells(function).into_iter().map(Key::Value).map(|cell| (Output::Cell(cell.clone()), cell));
    result.map(|result| (Output::Result, Key::Value(result))).into_iter().chain(cells).collect()
}

fn relate(
    function: &Function<'_>,
    loops: &Loops,
    plan: &Plan,
    outputs: Vec<(Output, Key)>,
    poll: &dyn Fn(),
) -> Option<Effects> {
    let (body, size) = (function.body, function.body.graph.0.node_count());
    let (mut outputs, keys): (Vec<Output>, Vec<Key>) = outputs.into_iter().unzip();
    outputs.first()?;
    let mut slicer = Slicer::new(function, loops, poll);
    let vars: Vec<Var> = keys.into_iter().map(|key| slicer.model.var(key)).collect();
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
    // A letter that is read later tells that a cursor is still short of the terminator.
    let cells = outputs.iter().zip(&vars).filter(|(output, _)| matches!(output, Output::Cell(_)));
    let ends: Vec<Var> = cells.filter_map(|(_, &var)| slicer.model.terminator_of(var)).collect();
    slicer.need(body.exit, slicer.end_of(body.exit) + 1, ends);
    slicer.settle();
    let mut abstraction = slicer.assemble(&plan, vars.clone(), false);
    if outputs.iter().any(|output| output.chain().is_some()) {
        focus_on_lengths(&mut abstraction);
    }
    let told = outputs.len();
    if iterations::are_counted(function, &plan, &outputs) {
        iterations::count(&mut abstraction);
        outputs.push(Output::Iterations);
    }
    let all_blocks: Vec<_> = body.graph.0.node_indices().collect();
    let tested = abstraction.legend.tested.iter().flatten().flatten();
    let support: Vec<Var> = vars.iter().chain(tested.filter(|_| plan.all_guards)).copied().collect();
    let claimed = Claimed { bound: None, blocks: &all_blocks, counted: &[body.exit], measured: &[] };
    let support = abstraction.legend.with_tests(body, loops, &claimed, &support);
    let assumes = distinct(abstraction.legend.assumptions(body, &all_blocks, &support, &[]));
    let may_crash = abstraction.legend.may_crash;
    let cursors: Vec<Var> = vars.iter().copied().filter(|&var| is_text(abstraction.legend.key(var))).collect();
    let (inputs, outcomes) = relation_for(abstraction, Limit::EffectsOutcomes.value(), &cursors, poll)?;
    let says_something = |outcome: &Outcome| {
        outcome
            .constraints
            .iter()
            .any(|form| form.vars().any(|var| (inputs.len()..inputs.len() + told).contains(&var.index())))
    };
    // That it never returns ends its callers' paths, where no assumption could be listed or checked.
    (outcomes.is_empty() && assumes.is_empty() || outcomes.iter().any(says_something)).then_some(Effects {
        inputs,
        outputs,
        outcomes,
        may_crash,
        assumes,
    })
}

/// Drops the lengths that lie beyond some other link, which limit nothing.
fn focus_on_lengths(Abstraction { program, legend }: &mut Abstraction) {
    program.inputs.retain(|&input| match legend.key(input) {
        Some(Key::Length(chain)) => terms::loaded(&chain.of).and_then(link_at).is_none(),
        _ => true,
    });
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
    relation_for(abstraction, most, &[], poll)
}

/// `cursors` are the outputs that point into a string.
fn relation_for(
    abstraction: Abstraction,
    most: usize,
    cursors: &[Var],
    poll: &dyn Fn(),
) -> Option<(Vec<Key>, Vec<Outcome>)> {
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
    let solver = Solver::new(program, Limit::EffectsThrift.steps(), poll)?;
    let is_letter = |input: Var| matches!(legend.key(input), Some(Key::Value(place)) if terms::is_byte(&place.ty));
    let read = inputs.iter().zip(&copies).filter(|(input, _)| !cursors.is_empty() && is_letter(**input));
    let read: Vec<Var> = read.map(|(_, copy)| *copy).rev().collect();
    let mut outcomes = letters::outcomes(&solver, most, &read);
    let is_length = |input: &Var| matches!(legend.key(*input), Some(Key::Strlen(..)));
    if let Some(at) = inputs.iter().position(is_length).filter(|_| !solver.program().loops.is_empty()) {
        let if_not_empty = || {
            let (mut program, has_letter) = (solver.program().clone(), Atom::Nonnegative(Linear::from(inputs[at]) - 1));
            let first = program.edges.iter_mut().filter(|edge| edge.source == 0);
            first.for_each(|edge| edge.commands.insert(0, Command::Assume(has_letter.clone())));
            Some(letters::outcomes(&Solver::new(program, Limit::EffectsThrift.steps(), poll)?, most, &read))
        };
        outcomes = by_emptiness(&outcomes, copies[at], cursors, if_not_empty).unwrap_or(outcomes);
    }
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
