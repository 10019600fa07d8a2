//! A loop's shape invariant in a line or two: `list → … → trail → … → lead → … → NULL`.

use loopbound_bounds::Range;
use loopbound_terms as terms;

use super::contents::{Connectors, Contents};
use super::explore::{Automaton, End, State};
use super::heap::{Cell, Location, Storage, Target};
use super::machine::Machine;

/// The state with the most objects shows every pointer apart; the others are its special cases.
pub(super) fn shape(machine: &Machine<'_>, states: &[&State]) -> Option<String> {
    let weight = |own: &&&State| {
        let is_whole = own.heap.objects.iter().all(|own| own.storage != Storage::Freed);
        (is_whole, own.heap.objects.len(), own.heap.cells().filter(|own| own.1.run.is_some()).count())
    };
    let state = states.iter().rev().max_by_key(weight)?;
    let (heap, body) = (&state.heap, machine.frames.all[0].body);
    let named =
        machine.frames.live_at(state.point).iter().copied().filter(|own| body.locals[own.1.0 as usize].name.is_some());
    let roots = named
        .map(|(_, id)| terms::local(id, &body.locals[id.0 as usize].ty))
        .chain(machine.kinds.globals.iter().cloned());
    let pointers = roots.flat_map(|root| machine.kinds.node_pointers(&root, 0)).filter_map(|place| {
        let cell = machine.peek(heap, 0, &terms::load(&place)).filter(|own| own.target != Target::Unknown)?;
        Some((machine.model.speller().sketch_place(&place), machine.kinds.pointed_to(&place.ty)?, cell))
    });
    let mut pointers: Vec<(String, usize, Cell)> = pointers.collect();
    let is_pointed_to = |cell: &Cell| {
        let mut links = heap.cells().filter(|own| matches!(own.0, Location::Memory(_)) && !own.1.is_back);
        cell.run.is_none() && links.any(|own| own.1.target == cell.target && own.1.kind.is_some())
    };
    pointers.sort_by_key(|own| is_pointed_to(&own.2));
    let names = |target: Target| {
        let own = pointers.iter().filter(|own| own.2.run.is_none() && own.2.target == target);
        Some(own.map(|own| own.0.as_str()).collect::<Vec<_>>().join(" = ")).filter(|own| !own.is_empty())
    };
    let (mut lines, mut seen) = (Vec::new(), Vec::new());
    for (name, kind, first) in &pointers {
        let (own, mut cell) = (&machine.kinds.all[*kind], first.clone());
        if cell.run.is_none() && seen.contains(&cell.target) {
            continue;
        }
        if own.is_tree() {
            seen.push(cell.target);
            let whole = own.whole(&terms::load(&terms::local(loopbound_ir::LocalId(0), &loopbound_ir::Type::Unknown)));
            let links: Vec<&str> = whole.via.iter().filter_map(|own| own.last()).map(|own| own.name.as_str()).collect();
            lines.push(format!("{name} is a tree through {}", links.join(" and ")));
            continue;
        }
        let mut parts: Vec<String> = cell.run.iter().map(|_| name.clone()).collect();
        loop {
            parts.extend(cell.run.iter().map(|_| "…".to_owned()));
            match cell.target {
                Target::At((object, _)) if heap.objects[object].storage == Storage::Freed => {
                    parts.push("freed".to_owned())
                }
                Target::At((object, start)) => {
                    parts.push(names(cell.target).unwrap_or_else(|| "…".to_owned()));
                    if !seen.contains(&cell.target) {
                        seen.push(cell.target);
                        cell = heap.cell(Location::Memory((object, start + own.links[0].0)));
                        continue;
                    }
                }
                Target::Null if parts.is_empty() => parts.push(format!("{name} = NULL")),
                Target::Null => parts.push("NULL".to_owned()),
                Target::Unknown | Target::Apart => parts.push("?".to_owned()),
            }
            break;
        }
        parts.dedup_by(|a, b| a == "…" && b == "…");
        lines.push(parts.join(if own.back.is_some() { " ⇄ " } else { " → " }));
    }
    (!lines.is_empty()).then(|| lines.join("; "))
}

/// What the connectors of all runs in these states agree on, a line for each link.
pub(super) fn order(
    machine: &Machine<'_>,
    automaton: &Automaton,
    contents: &[Option<Contents>],
    is_wanted: &dyn Fn(usize) -> bool,
) -> Vec<String> {
    let Some((kind, field)) = machine.contents else { return Vec::new() };
    let arriving = automaton
        .transitions
        .iter()
        .zip(contents)
        .filter(|own| matches!(own.0.end, End::State(state) if is_wanted(state)));
    let line = |(link, (_, path)): (usize, &(i64, loopbound_terms::key::Link))| {
        let mut all = Connectors::default();
        for (transition, known) in arriving.clone().filter_map(|own| Some((own.0, own.1.as_ref()?))) {
            let runs = transition.heap.cells().filter(|own| own.1.run.is_some()).count();
            let each = (0..runs).map(|run| Some(known.connectors.get(&run)?[link]));
            all = each.into_iter().try_fold(all, |all, own| Some(all.joined(own?)))?;
        }
        let Range { least, greatest } = all.one_step?;
        let how = match (least, greatest) {
            (Some(step @ 1..), _) if least == greatest => format!("rises by {step}"),
            (Some(step @ ..0), _) if least == greatest => format!("falls by {}", -step),
            (Some(0), Some(0)) => "stays the same".to_owned(),
            (Some(1..), _) => "rises".to_owned(),
            (_, Some(..0)) => "falls".to_owned(),
            (Some(0), _) => "never falls".to_owned(),
            (_, Some(0)) => "never rises".to_owned(),
            _ => return None,
        };
        Some(format!("{} {how} along {}", field.name, path.last()?.name))
    };
    machine.kinds.all[kind].links.iter().enumerate().filter_map(line).collect()
}
