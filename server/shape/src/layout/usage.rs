//! What the code does with a pointer from outside: whether it owns a list, or marks a place in one.

use loopbound_ir::{Body, Call, ExprKind, Name, Place, PlaceKind};
use loopbound_memory::links::{link_stores, resolved, step};
use loopbound_terms as terms;
use loopbound_terms::{ExprRef, PlaceRef, assignments, calls};

use super::frames::Frames;

#[derive(Default)]
pub(crate) struct Usage {
    /// A node is put in front of it, or its first node is taken off and is relinked or handed on.
    pub owns: bool,
    /// A node is linked in behind it and it moves on to that node, as a queue's last one does.
    pub appends: bool,
}

/// Whether two places, perhaps in different functions, are the same field, global or kind of bare cell.
fn is_alike(a: &Place, b: &Place, is_same_body: bool) -> bool {
    match (&a.kind, &b.kind) {
        (PlaceKind::Field(_, a), PlaceKind::Field(_, b)) => a == b,
        (PlaceKind::Global(a), PlaceKind::Global(b)) => a.name == b.name,
        // A helper is handed the address of the cell.
        (PlaceKind::Deref(_), _) if !is_same_body => a.ty == b.ty,
        _ => is_same_body && a == b,
    }
}

/// Whether the function links a node in behind one that it is given, and returns the new one.
fn returns_successor(body: &Body) -> bool {
    let is_given = |node: &ExprRef| terms::loaded_local(node).is_some_and(|id| (id.0 as usize) < body.parameter_count);
    let results =
        || assignments(body).filter(|(target, _)| body.result.is_some() && terms::as_local(target) == body.result);
    link_stores(body).iter().filter(|store| is_given(&store.node)).any(|store| {
        results()
            .map(|(_, value)| resolved(body, value))
            .any(|result| result == store.value || step(&result).is_some_and(|(node, _)| node == store.node))
    })
}

impl Usage {
    pub fn of(frames: &Frames<'_>, given: &PlaceRef) -> Usage {
        let mut usage = Usage::default();
        let appenders: Vec<&Name> = frames
            .iter()
            .map(|frame| frame.body)
            .filter(|body| returns_successor(body))
            .map(|body| &body.name)
            .collect();
        for (number, frame) in frames.iter().enumerate() {
            let is_handed = || {
                let call = frame.caller.and_then(|point| frames.statement(point)).map(|statement| &statement.kind);
                let mut arguments = call.into_iter().flat_map(terms::evaluated);
                arguments.any(|argument| {
                    matches!(&argument.kind, ExprKind::Address(place) if is_alike(given, place, true))
                        || terms::pointer_of(given) == Some(argument)
                })
            };
            let is_given = |place: &PlaceRef| {
                is_alike(place, given, number == 0)
                    && (number == 0
                        || terms::parent(place).is_some()
                        || terms::pointer_of(place).is_none()
                        || is_handed())
            };
            usage.note(frame.body, &is_given, &appenders);
        }
        if let PlaceKind::Deref(slot) = &given.kind
            && let Some(holder) = terms::loaded(slot)
        {
            // A tail slot is moved to the link of the node that was stored through it. One that searches is tested.
            let bodies = || frames.iter().map(|frame| frame.body).enumerate();
            let is_moved = |(number, body): (usize, &Body)| {
                assignments(body).any(|(place, value)| is_alike(place, holder, number == 0) && step(value).is_some())
            };
            let mut guards = frames.root().body.graph.0.edge_weights().flatten();
            let is_tested = terms::as_local(holder).is_some()
                && guards.any(|guard| terms::loads(&resolved(frames.root().body, &guard.condition)).contains(&given));
            usage.appends |= !is_tested && bodies().any(is_moved);
        }
        usage
    }

    fn note(&mut self, body: &Body, is_given: &dyn Fn(&PlaceRef) -> bool, appenders: &[&Name]) {
        let stores = link_stores(body);
        let is_read = |value: &ExprRef| terms::loaded(value).is_some_and(is_given);
        // A node whose link is given a new node, and is never read first, is the last of its list.
        let is_made = |value: &ExprRef| {
            calls(body).any(|call| call.result.is_some() && call.result == terms::loaded_local(value))
        };
        let is_followed = || {
            assignments(body).any(|(_, value)| {
                step(value).is_some_and(|(node, _)| is_read(&resolved(body, &node))) || is_read(value)
            })
        };
        self.appends |= stores.iter().any(|store| is_read(&store.node) && is_made(&store.value)) && !is_followed();
        for (_, assigned) in assignments(body).filter(|(target, _)| is_given(target)) {
            let value = resolved(body, assigned);
            let advances = step(&value).is_some_and(|(node, _)| is_read(&node));
            let is_pushed = stores.iter().any(|store| store.node == value && is_read(&store.value));
            let maker = calls(body).find(|call| {
                call.result.is_some()
                    && call.result == terms::loaded_local(assigned)
                    && call.arguments.iter().any(is_read)
            });
            let is_appender =
                |call: &Call| matches!(&call.callee.kind, ExprKind::Function(name) if appenders.contains(&name));
            let is_appended = stores.iter().any(|store| is_read(&store.node) && store.value == value);
            let is_handed_on =
                || calls(body).flat_map(|call| &call.arguments).any(|argument| is_read(&resolved(body, argument)));
            let is_taken = || {
                let is_result = |(target, value): (&PlaceRef, &ExprRef)| {
                    terms::as_local(target) == body.result && is_read(&resolved(body, value))
                };
                stores.iter().any(|store| is_read(&store.node)) || is_handed_on() || assignments(body).any(is_result)
            };
            let is_new =
                |value: &ExprRef| terms::constant(value).is_none() && !terms::loads(value).into_iter().any(is_given);
            let follows_new_node = step(assigned).is_some_and(|(node, _)| is_read(&node))
                && stores.iter().any(|store| is_read(&store.node) && is_new(&store.value));
            self.appends |= is_appended && !advances || follows_new_node || maker.is_some_and(is_appender);
            self.owns |= is_pushed || maker.is_some() || advances && is_taken();
        }
    }
}
