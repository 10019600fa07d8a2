//! Which functions handle links, and which callees are laid out in place in their callers.

use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::{Body, Call, ExprKind, StatementKind, Type};
use loopbound_memory::links::LinkRoles;
use loopbound_memory::{Callee, Callees, Function, HeapBody};
use loopbound_terms as terms;
use loopbound_terms::key::link_at;
use loopbound_terms::{PlaceRef, assignments, calls, expressions, statements};

/// Whether the function, or a callee that would be laid out in it, reads or writes a link.
pub fn handles_links(function: &Function<'_>) -> bool {
    let body = function.body;
    let mut is_addressed = false;
    for value in expressions(body) {
        terms::visit(value, &mut |part| {
            is_addressed |=
                matches!(&part.kind, ExprKind::Load(place) | ExprKind::Address(place) if link_at(place).is_some())
        });
    }
    is_addressed
        || assignments(body).any(|(target, _)| link_at(target).is_some())
        || calls(body).filter_map(|call| function.callees.of(call).summary()).any(|summary| summary.heap_body.is_some())
}

/// The callees that would be laid out in the function.
pub fn inlined_callees<'f>(function: &'f Function<'_>) -> impl Iterator<Item = &'f HeapBody> {
    calls(function.body).filter_map(|call| inlined(&function.callees, call))
}

/// Whether the function, or a callee that would be laid out in it, allocates.
pub fn allocates(function: &Function<'_>) -> bool {
    calls(function.body).any(|call| matches!(function.callees.of(call), Callee::Library(model) if model.fresh))
        || inlined_callees(function).any(|callee| callee.allocates)
}

/// Whether the function, or a callee that would be laid out in it, stores a pointer to a record in memory.
pub fn relinks(function: &Function<'_>) -> bool {
    let is_link = |place: &PlaceRef| {
        terms::as_local(place).is_none() && matches!(terms::pointee(&place.ty), Some(Type::Record(_)))
    };
    assignments(function.body).any(|(target, _)| is_link(target))
        || inlined_callees(function).any(|callee| callee.relinks)
}

/// What the function, its file and the callees that would be laid out in it do with links.
pub(super) fn link_roles(function: &Function<'_>) -> LinkRoles {
    let mut roles = function.link_roles.clone();
    inlined_callees(function).for_each(|callee| roles.extend(&callee.link_roles));
    roles
}

/// What the shape analysis of a caller needs to lay the function out in place, if it is small and handles nodes.
pub fn heap_body(function: &Function<'_>) -> Option<Arc<HeapBody>> {
    let body = function.body;
    let size = body.graph.0.node_count() + inlined_callees(function).map(|callee| callee.size).sum::<usize>();
    // A callee without a cost is mostly one that may write anything, after which no shape is left to follow.
    let is_followed = |call: &Call| {
        let summary = function.callees.of(call).summary();
        summary.is_none_or(|callee| callee.heap_body.is_some() || callee.cost.is_some()) && !function.is_recursive(call)
    };
    let is_wanted = (handles_links(function) || tests_a_node_pointer(body) || makes_a_node(function))
        && calls(body).all(is_followed);
    (is_wanted && Limit::LaidOutCallee.allows(size)).then(|| {
        Arc::new(HeapBody {
            body: body.clone(),
            callees: function.callees.clone(),
            link_roles: link_roles(function),
            size,
            allocates: allocates(function),
            relinks: relinks(function),
        })
    })
}

/// A constructor, which may leave the links to `calloc`.
fn makes_a_node(function: &Function<'_>) -> bool {
    let body = function.body;
    let Some(made) = body.result.map(|id| &body.locals[id.0 as usize].ty) else { return false };
    let Some(Type::Record(name)) = terms::pointee(made) else { return false };
    body.records.get(name).is_none_or(|record| record.fields.iter().any(|field| field.ty == *made))
        && allocates(function)
}

/// A predicate such as `is_empty`, or an accessor: no loop, no call, and it reads a pointer to a record from a field.
fn tests_a_node_pointer(body: &Body) -> bool {
    let is_record_pointer = |ty: &Type| matches!(terms::pointee(ty), Some(Type::Record(_)));
    let mut read = expressions(body).flat_map(|value| terms::loads(value));
    body.graph.0.node_count() <= Limit::AccessorBlocks.value()
        && calls(body).next().is_none()
        && statements(body).all(|statement| match &statement.kind {
            StatementKind::Assign(place, _) => terms::as_local(place).is_some(),
            _ => true,
        })
        && read.any(|place| terms::parent(place).is_some() && is_record_pointer(&place.ty))
}

pub(super) fn inlined<'a>(callees: &'a Callees, call: &Call) -> Option<&'a HeapBody> {
    let Callee::Defined(_, summary) = callees.of(call) else { return None };
    let callee = summary.heap_body.as_deref()?;
    let parameters = &callee.body.locals[..callee.body.parameter_count];
    let fits = parameters.len() <= call.arguments.len()
        && parameters.iter().zip(&call.arguments).all(|(parameter, given)| parameter.ty == given.ty);
    // In its own frame, a call through a pointer would be taken for one of a function without a body.
    let calls_back = callees.callbacks(call).next().is_some();
    (fits && !calls_back).then_some(callee)
}
