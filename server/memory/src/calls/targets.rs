//! The functions that a pointer may lead to, as far as one body shows, and the pointers for which it does not.

use loopbound_effort::Limit;
use loopbound_flow::is_function;
use loopbound_ir::{Body, Call, Constant, Expr, ExprKind, LocalId, Name, StatementKind};
use loopbound_terms as terms;
use loopbound_terms::ExprRef;
use loopbound_terms::tables::table_entries;

/// A pointer that a call runs, or hands to its callee.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Invocation {
    pub callee: ExprRef,
    /// With its position.
    pub argument: Option<(usize, ExprRef)>,
}

impl Invocation {
    /// The callee comes first.
    pub fn all(call: &Call) -> impl Iterator<Item = Invocation> {
        let functions = call.arguments.iter().enumerate().filter(|(_, it)| is_function(it));
        let arguments = functions.map(|(position, argument)| Some((position, argument.clone())));
        [None].into_iter().chain(arguments).map(|argument| Invocation { callee: call.callee.clone(), argument })
    }

    pub fn pointer(&self) -> &ExprRef {
        self.argument.as_ref().map_or(&self.callee, |(_, argument)| argument)
    }
}

/// All the functions that the pointer may lead to, sorted, if the body and its constant tables name them.
pub fn named_targets(body: &Body, pointer: &Expr) -> Option<Vec<Name>> {
    let mut names = Vec::new();
    add_targets(body, pointer, Limit::TargetCopies.value(), &mut names)?;
    names.sort();
    names.dedup();
    Some(names)
}

fn add_targets(body: &Body, pointer: &Expr, depth: usize, names: &mut Vec<Name>) -> Option<()> {
    let place = match &terms::uncast(pointer).kind {
        ExprKind::Function(name) => {
            names.push(name.clone());
            return Some(());
        }
        ExprKind::Int(0) => return Some(()),
        ExprKind::Load(place) => place,
        _ => return None,
    };
    if let Some(id) = terms::as_local(place) {
        is_only_assigned(body, id).then_some(())?;
        let mut values = terms::assignments(body).filter(|(target, _)| *target == place);
        return values.try_for_each(|(_, value)| add_targets(body, value, depth.checked_sub(1)?, names));
    }
    for entry in table_entries(place)? {
        match &*entry {
            Constant::Function(name) => names.push(name.clone()),
            Constant::Int(0) => {}
            _ => return None,
        }
    }
    Some(())
}

fn is_only_assigned(body: &Body, id: LocalId) -> bool {
    let mut is_addressed = false;
    for value in terms::expressions(body) {
        terms::visit(value, &mut |part| {
            is_addressed |= matches!(&part.kind, ExprKind::Address(place) if terms::as_local(place) == Some(id))
        });
    }
    let is_result =
        |statement: &StatementKind| matches!(statement, StatementKind::Call(call) if call.result == Some(id));
    id.0 as usize >= body.parameter_count && !is_addressed && !terms::statements(body).any(|it| is_result(&it.kind))
}
