//! The outputs of a function that are copies of its inputs: what an accessor returns, or how a cursor is set up.

use loopbound_abstraction::{Traced, Tracer, key_of, moves_of};
use loopbound_effort::Limit;
use loopbound_facts::{Copied, Output};
use loopbound_ir::{Body, LocalId, StatementKind, Type};
use loopbound_memory::Function;
use loopbound_terms as terms;
use loopbound_terms::PlaceRef;
use loopbound_terms::key::{Key, is_outside_value, link_at};

use super::effects::{is_fixed, result};

pub(super) fn copies(function: &Function<'_>) -> Vec<Copied> {
    let (body, stored) = (function.body, stored_cells(function));
    let cells = stored.iter().filter(|cell| is_fixed(function, cell) && link_at(cell).is_none());
    let cells = cells.map(|cell| (Output::Cell(Key::Value(cell.clone())), cell.clone()));
    let mut found: Vec<Copied> = Vec::new();
    if let Some(result) = result(body) {
        found.extend(terms::is_pointer(&result.ty).then(|| copy(function, Output::Result, &result)).flatten());
        let parts = if found.is_empty() { parts_of_result(body, &result, &stored) } else { Vec::new() };
        found.extend(Limit::CopiedCells.cap(parts).filter_map(|(output, place)| copy(function, output, &place)));
    }
    found.extend(Limit::CopiedCells.cap(cells).filter_map(|(output, place)| copy(function, output, &place)));
    found
}

fn copy(function: &Function<'_>, output: Output, place: &PlaceRef) -> Option<Copied> {
    let (body, value) = (function.body, terms::load(place));
    let end = (body.exit, body.graph.0[body.exit].statements.len());
    let is_usable = |traced: &Traced| {
        Limit::CopyAssumptions.allows(traced.assumes.len())
            && traced.cases.iter().all(|case| is_outside_value(body, &case.value) && case.value.ty == place.ty)
    };
    let has_integers = body.locals[..body.parameter_count].iter().any(|at| matches!(at.ty, Type::Int(_) | Type::Bool));
    let is_chosen = |traced: &Traced| {
        is_usable(traced)
            && Limit::EffectsOutcomes.value() >= traced.cases.len()
            && traced.cases.iter().all(|case| !case.tests.is_empty())
    };
    let mut traced = Tracer { function, keeps_tests: false }
        .trace(end, &value, |traced| is_usable(traced) && (traced.cases.len() == 1 || has_integers))?;
    if traced.cases.len() > 1 {
        traced = Tracer { function, keeps_tests: true }.trace(end, &value, is_chosen)?;
    }
    Some(Copied { output, cases: traced.cases, assumes: traced.assumes })
}

/// The integers and pointers that the function or its callees set by name.
fn stored_cells(function: &Function<'_>) -> Vec<PlaceRef> {
    let mut cells: Vec<PlaceRef> = Vec::new();
    for statement in terms::statements(function.body) {
        let stored = match &statement.kind {
            StatementKind::Assign(place, _) | StatementKind::Zero(place) => scalars_in(function.body, place),
            StatementKind::Call(call) => {
                let copies = moves_of(function, call).into_iter().flat_map(|moves| &moves.copies);
                let keys = copies.filter_map(|copy| key_of(function, call, &copy.output));
                keys.filter_map(|key| if let Key::Value(place) = key { Some(place) } else { None }).collect()
            }
            _ => Vec::new(),
        };
        for cell in stored.into_iter().filter(|cell| terms::as_local(cell).is_none()) {
            cells.extend((!cells.contains(&cell)).then_some(cell));
        }
    }
    cells
}

/// The place itself, or its fields.
fn scalars_in(body: &Body, place: &PlaceRef) -> Vec<PlaceRef> {
    let parts = match &place.ty {
        Type::Record(name) => {
            let fields = body.records.get(name).into_iter().flat_map(|record| &record.fields);
            fields.map(|field| terms::field(place, field)).collect()
        }
        _ => vec![place.clone()],
    };
    parts.into_iter().filter(|part| terms::is_scalar(&part.ty)).collect()
}

/// The fields of a record that is returned, or those that are set in the kind of record that the result points to.
fn parts_of_result(body: &Body, result: &PlaceRef, stored: &[PlaceRef]) -> Vec<(Output, PlaceRef)> {
    let first = terms::local(LocalId(0), &result.ty);
    let output = |place: PlaceRef| Output::OfResult(Key::Value(place));
    match terms::pointee(&result.ty) {
        Some(record @ Type::Record(_)) => {
            let object = |pointer: &PlaceRef| terms::deref(&terms::load(pointer), record);
            let is_part = |cell: &&PlaceRef| {
                terms::root(cell).ty == *record && terms::address_operands(cell).len() == 1 && link_at(cell).is_none()
            };
            let mut parts: Vec<(Output, PlaceRef)> = Vec::new();
            for cell in stored.iter().filter(is_part) {
                let of = |pointer: &PlaceRef| terms::rebased(cell, terms::root(cell), &object(pointer));
                parts.extend(of(&first).map(output).zip(of(result)).filter(|part| !parts.contains(part)));
            }
            parts
        }
        None if matches!(result.ty, Type::Record(_)) => {
            scalars_in(body, &first).into_iter().map(output).zip(scalars_in(body, result)).collect()
        }
        _ => Vec::new(),
    }
}
