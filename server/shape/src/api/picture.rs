//! A loop's shape invariant, reduced to what a reader needs.

use loopbound_bounds::Range;
use loopbound_facts::{Picture, Stop};
use loopbound_ir::Name;
use loopbound_terms as terms;
use loopbound_terms::key::Link;

use crate::automaton::{Automaton, End, State};
use crate::contents::{Connectors, Contents};
use crate::heap::{Address, Cell, Heap, Location, Storage, Target};
use crate::layout::{Kind, NodeLink};
use crate::machine::{ContentsField, Machine};

/// A pointer to a node that the source names.
struct Root<'k> {
    name: Name,
    kind: &'k Kind,
    links: Vec<Link>,
    cell: Cell,
}

/// The state with the most objects shows every pointer apart; the others are its special cases.
pub(crate) fn structures(machine: &Machine<'_>, states: &[&State]) -> Vec<Picture> {
    let weight = |state: &&&State| {
        let heap = &state.heap;
        let is_whole = heap.objects.iter().all(|object| object.storage != Storage::Freed);
        (is_whole, heap.objects.len(), heap.cells().filter(|(_, cell)| cell.run.is_some()).count())
    };
    let Some(state) = states.iter().rev().max_by_key(weight) else { return Vec::new() };
    let roots = roots(machine, state);
    let (mut pictures, mut seen) = (Vec::new(), Vec::new());
    for root in &roots {
        if root.cell.run.is_none() && seen.contains(&root.cell.target) {
            continue;
        }
        pictures.push(if root.kind.is_tree() {
            seen.push(root.cell.target);
            let links = root.links.iter().filter_map(|link| Some(link.last()?.name.clone()));
            Picture::Tree { root: root.name.clone(), links: links.collect() }
        } else {
            Picture::List {
                stops: walk(&state.heap, root, &roots, &mut seen),
                is_doubly_linked: root.kind.back.is_some(),
            }
        });
    }
    pictures
}

/// Those that no link leads to come first, so that each list is drawn from its start.
fn roots<'m>(machine: &'m Machine<'_>, state: &State) -> Vec<Root<'m>> {
    let (heap, body, speller) = (&state.heap, machine.frames.root().body, machine.model.speller());
    let live = machine
        .frames
        .live_at(state.point)
        .iter()
        .map(|local| terms::local(local.id, &body.locals[local.id.0 as usize].ty));
    let locals = live.filter(|place| !speller.is_temporary(place));
    let variables = locals.chain(machine.kinds.globals.iter().cloned());
    let roots = variables.flat_map(|variable| machine.kinds.node_pointers(&variable, 0)).filter_map(|place| {
        let pointer = terms::load(&place);
        let cell = machine.peek(heap, 0, &pointer).filter(|cell| cell.target != Target::Unknown)?;
        let kind = &machine.kinds[machine.kinds.pointed_to(&place.ty)?];
        Some(Root { name: speller.sketch_place(&place).into(), kind, links: kind.whole(&pointer).via, cell })
    });
    let is_pointed_to = |root: &Cell| {
        let mut links =
            heap.cells().filter(|(location, cell)| matches!(location, Location::Memory(_)) && !cell.is_back);
        root.run.is_none() && links.any(|(_, link)| link.target == root.target && link.kind.is_some())
    };
    let mut roots: Vec<Root<'_>> = roots.collect();
    roots.sort_by_key(|root| is_pointed_to(&root.cell));
    roots
}

/// The list from this root, up to its end or to a node that has been `seen`.
fn walk(heap: &Heap, start: &Root<'_>, roots: &[Root<'_>], seen: &mut Vec<Target>) -> Vec<Stop> {
    let node_at = |target: Target| {
        let here = roots.iter().filter(|root| root.cell.run.is_none() && root.cell.target == target);
        let names: Vec<Name> = here.map(|root| root.name.clone()).collect();
        if names.is_empty() { Stop::Unnamed } else { Stop::Node(names) }
    };
    let (mut cell, next_offset) = (start.cell.clone(), start.kind.links[0].offset);
    let mut stops: Vec<Stop> = cell.run.iter().map(|_| Stop::Node(vec![start.name.clone()])).collect();
    loop {
        stops.extend(cell.run.iter().map(|_| Stop::Unnamed));
        match cell.target {
            Target::At(Address { object, .. }) if heap.objects[object].storage == Storage::Freed => {
                stops.push(Stop::Freed)
            }
            Target::At(Address { object, offset }) => {
                stops.push(node_at(cell.target));
                if !seen.contains(&cell.target) {
                    seen.push(cell.target);
                    cell = heap.cell(Location::Memory(Address { object, offset: offset + next_offset }));
                    continue;
                }
            }
            Target::Null if stops.is_empty() => stops.push(Stop::NullPointer(start.name.clone())),
            Target::Null => stops.push(Stop::Null),
            Target::Unknown | Target::Apart => stops.push(Stop::Unknown),
        }
        stops.dedup_by(|a, b| *a == Stop::Unnamed && *b == Stop::Unnamed);
        return stops;
    }
}

/// What the connectors of all runs in the wanted states agree on, for each link.
pub(crate) fn orders(
    machine: &Machine<'_>,
    automaton: &Automaton,
    contents: &[Option<Contents>],
    is_wanted: &dyn Fn(usize) -> bool,
) -> Vec<Picture> {
    let Some(ContentsField { kind, field }) = machine.contents else { return Vec::new() };
    let taken = automaton
        .transitions
        .iter()
        .zip(contents)
        .filter_map(|(transition, known)| Some((transition, known.as_ref()?)));
    let arriving = taken.filter(|(transition, _)| matches!(transition.end, End::State(state) if is_wanted(state)));
    let order = |(position, link): (usize, &NodeLink)| {
        let mut shared = Connectors::default();
        for (transition, known) in arriving.clone() {
            let run_count = transition.heap.cells().filter(|(_, cell)| cell.run.is_some()).count();
            let mut of_runs = (0..run_count).map(|run| Some(known.connectors.get(&run)?[position]));
            shared = of_runs.try_fold(shared, |shared, of_run| Some(shared.joined(of_run?)))?;
        }
        let has_sign = |step: &Range| matches!((step.least, step.greatest), (Some(0..), _) | (_, Some(..=0)));
        let step = shared.one_step.filter(has_sign)?;
        Some(Picture::Order { field: field.name.clone(), link: link.fields.last()?.name.clone(), step })
    };
    machine.kinds[kind].links.iter().enumerate().filter_map(order).collect()
}
