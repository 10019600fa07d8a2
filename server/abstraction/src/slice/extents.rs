//! Limits that a loop cannot pass without undefined behaviour: the ends of the array that a pointer walks through, and
//! the width of a value that is shifted by a counter.

use loopbound_ir::{BinaryOp, Expr, ExprKind, Place, PlaceKind, StatementKind, Type};
use loopbound_memory::Function;
use loopbound_terms::loops::{Loops, guard_of};
use loopbound_terms::{self as terms, ExprRef, PlaceRef, Point, size_of};
use petgraph::Direction::Incoming;
use rustc_hash::FxHashSet;

use super::{Plan, Slicer};

/// Just before the point, `value` is at least `start` (or 0), and less than `size` above it.
pub struct Extent {
    point: Point,
    value: ExprRef,
    start: Option<ExprRef>,
    size: i128,
}

/// What a pointer is computed from.
enum Base<'e> {
    /// A whole object by its address and its bytes. A walk may well leave a row or a member for the next.
    Object(ExprRef, i128),
    Variable(&'e PlaceRef),
}

/// Those of the pointers and shift counts that the loop moves.
pub fn extents(function: &Function<'_>, loops: &Loops, index: usize) -> Vec<Extent> {
    let body = function.body;
    let assigned = loops.statements(body, index).filter_map(|statement| match &statement.kind {
        StatementKind::Assign(target, _) => Some(target),
        _ => None,
    });
    let assigned: FxHashSet<&PlaceRef> = assigned.collect();
    let is_moved = |value: &Expr| terms::operands_read(value).iter().any(|read| assigned.contains(read));
    let mut found = Vec::new();
    for &block in &loops.cyclic[index] {
        let statements = body.graph.0[block].statements.iter().map(|statement| &statement.kind);
        let uses = statements.map(|kind| (terms::evaluated(kind), terms::accessed(kind)));
        let test = guard_of(body, block).map(|guard| (vec![&guard.condition], terms::loads(&guard.condition)));
        for (at, (values, places)) in uses.chain(test).enumerate() {
            let point = (block, at);
            for pointer in places.into_iter().filter_map(|place| terms::pointer_of(place)) {
                let object = is_moved(pointer).then(|| object_of(function, pointer, point)).flatten();
                let extent = |(start, size)| Extent { point, value: pointer.clone(), start: Some(start), size };
                found.extend(object.map(extent));
            }
            for value in values {
                terms::visit(value, &mut |part| {
                    if let ExprKind::Binary(BinaryOp::ShiftLeft | BinaryOp::ShiftRight, _, count) = &part.kind
                        && let Type::Int(int) = part.ty
                        && is_moved(count)
                    {
                        found.push(Extent { point, value: count.clone(), start: None, size: int.bits.into() });
                    }
                });
            }
        }
    }
    found
}

/// The one object that the pointer is computed from on every way to the point.
fn object_of<'f>(function: &Function<'f>, pointer: &'f Expr, point: Point) -> Option<(ExprRef, i128)> {
    let graph = &function.body.graph.0;
    let (mut open, mut seen, mut object) = (vec![(base_of(function, pointer)?, point)], FxHashSet::default(), None);
    'ways: while let Some((base, (block, end))) = open.pop() {
        let variable = match base {
            Base::Variable(variable) => variable,
            Base::Object(start, size) => {
                (object.get_or_insert((start.clone(), size)).0 == start).then_some(())?;
                continue;
            }
        };
        if !seen.insert((variable, block, end)) {
            continue;
        }
        for (at, statement) in graph[block].statements[..end].iter().enumerate().rev() {
            match &statement.kind {
                StatementKind::Assign(target, value) if target == variable => {
                    open.push((base_of(function, value)?, (block, at)));
                    continue 'ways;
                }
                StatementKind::Call(call) if call.result == terms::as_local(variable) => return None,
                StatementKind::Zero(target) if target == variable => return None,
                _ => {}
            }
        }
        (block != function.body.entry).then_some(())?;
        let before = graph.neighbors_directed(block, Incoming);
        open.extend(before.map(|before| (Base::Variable(variable), (before, graph[before].statements.len()))));
    }
    object
}

fn base_of<'e>(function: &Function<'_>, pointer: &'e Expr) -> Option<Base<'e>> {
    let (body, element) = (function.body, terms::pointee(&pointer.ty)?);
    match &pointer.kind {
        ExprKind::Offset { pointer, .. } => base_of(function, pointer),
        // A record that is laid over an array may begin before it.
        ExprKind::Cast(inner) if terms::is_scalar(element) => base_of(function, inner),
        ExprKind::Load(place) => {
            terms::as_local(place).filter(|&id| !function.families.is_addressed(id)).map(|_| Base::Variable(place))
        }
        ExprKind::String(units) => {
            let size = (units.len() as i128 + 1) * i128::from(size_of(body, element)?);
            Some(Base::Object(pointer.clone().into(), size))
        }
        ExprKind::Address(place) => match terms::root(place) {
            Place { kind: PlaceKind::Deref(inner), .. } => base_of(function, inner),
            array => {
                let size = terms::sealed_length(body, array).and(size_of(body, &array.ty))?;
                Some(Base::Object(terms::address(&array.clone().into()), size.into()))
            }
        },
        _ => None,
    }
}

impl Slicer<'_> {
    /// For the loops that may use the lengths of arrays. A bound holds only up to the first undefined behaviour.
    pub fn seed_extents(&mut self, plan: &Plan) {
        for index in (0..plan.wanted.len()).filter(|&index| plan.wanted[index] && plan.uses_array_lengths[index]) {
            for Extent { point: (block, at), value, start, size } in extents(self.model.function, self.loops, index) {
                let position = self.position(block, at);
                self.go_to(block, position);
                self.model.has_coarse_limits = true;
                let start = start.map(|start| self.model.value(&start)).unwrap_or_default();
                let offset = self.model.value(&value) - &start;
                [-&offset + (size - 1), offset].into_iter().for_each(|fact| self.model.require_or_crash(fact));
                let change = self.model.take();
                self.need(block, position, change.reads());
                self.slots[position].absorb(change);
            }
        }
    }
}
