//! Function pointers that one function sets and another calls. Such a call is not to an unknown function, so it
//! cannot be taken to cost nothing and to leave everything alone.

use std::hash::BuildHasher;

use loopbound_ir::{Body, Call, Expr, ExprKind, Place, PlaceKind, Referent, Statement, StatementKind, Type};
use loopbound_terms as terms;
use loopbound_terms::{assignments, statements};
use rustc_hash::FxBuildHasher;

/// Places that hold function pointers, as sorted hashes of their field or global. All others count as one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct FunctionPointers {
    /// Those that are given a function.
    set: Vec<u64>,
    /// Those that a table of functions, or a function that registers a callback, may fill. A call through one has no
    /// cost, but is still assumed to leave a limit alone.
    likely: Vec<u64>,
    /// Those that are called without a target in sight.
    called: Vec<u64>,
}

fn code(place: &Place) -> u64 {
    match (terms::fields(place).last(), &terms::root(place).kind) {
        (Some(field), _) => FxBuildHasher.hash_one((&field.record, field.index)),
        (None, PlaceKind::Global(global)) => FxBuildHasher.hash_one(&global.name),
        _ => 0,
    }
}

/// For a record, or the address of one, whose initialiser names functions: one code for all the fields of its type.
fn table_code(value: &Expr) -> Option<u64> {
    let (ExprKind::Address(table) | ExprKind::Load(table)) = &value.kind else { return None };
    let (PlaceKind::Global(global), Type::Record(name)) = (&terms::root(table).kind, &table.ty) else { return None };
    global
        .referents
        .iter()
        .any(|referent| matches!(referent, Referent::Function(_)))
        .then(|| FxBuildHasher.hash_one(name))
}

fn codes(place: &Place) -> Vec<u64> {
    terms::fields(place).iter().map(|field| FxBuildHasher.hash_one(&field.record)).chain([code(place)]).collect()
}

/// Where the pointer that is called comes from. What a parameter holds is its caller's callback.
fn sources(body: &Body, pointer: &Expr) -> Vec<u64> {
    let Some(place) = terms::loaded(pointer) else { return Vec::new() };
    let Some(id) = terms::as_local(place) else { return codes(place) };
    let source = |statement: &Statement| match &statement.kind {
        StatementKind::Assign(target, value) if target == place => terms::loaded(value).map(|source| codes(source)),
        StatementKind::Call(call) if call.result == Some(id) => Some(vec![0]),
        _ => None,
    };
    statements(body).filter_map(source).flatten().collect()
}

impl FunctionPointers {
    /// `open` are the function's calls without a target in sight, and `callees` the function pointers of the others.
    pub fn of<'a>(
        body: &'a Body,
        open: impl Iterator<Item = &'a Call>,
        callees: impl Iterator<Item = &'a FunctionPointers>,
    ) -> FunctionPointers {
        let set = assignments(body).filter_map(|(target, value)| {
            let is_function = matches!(terms::uncast(value).kind, ExprKind::Function(_));
            let is_kept = terms::as_local(target).is_none() || terms::as_local(target) == body.result;
            (is_function && is_kept).then(|| code(target))
        });
        let values = || statements(body).flat_map(|statement| terms::evaluated(&statement.kind));
        // Whoever has the address of a function pointer may set it or call it, as a bare cell.
        let mut addressed: Vec<u64> = Vec::new();
        for value in values() {
            terms::visit(value, &mut |part| match &part.kind {
                ExprKind::Address(place) if terms::pointee(&place.ty) == Some(&Type::Function) => {
                    addressed.extend([0, code(place)])
                }
                _ => {}
            });
        }
        let tables = values().filter_map(|value| table_code(terms::uncast(value)));
        let registered = assignments(body).filter_map(|(target, value)| {
            let is_given = terms::loaded_local(value).is_some_and(|id| (id.0 as usize) < body.parameter_count);
            let is_kept = is_given && terms::as_local(target).is_none();
            (is_kept && terms::pointee(&value.ty) == Some(&Type::Function)).then(|| code(target))
        });
        let direct = FunctionPointers {
            set: set.chain(addressed).collect(),
            likely: tables.chain(registered).collect(),
            called: open.flat_map(|call| sources(body, &call.callee)).collect(),
        };
        direct.with(callees)
    }

    pub fn with<'a>(mut self, others: impl Iterator<Item = &'a FunctionPointers>) -> FunctionPointers {
        for other in others {
            self.set.extend(&other.set);
            self.likely.extend(&other.likely);
            self.called.extend(&other.called);
        }
        for codes in [&mut self.set, &mut self.likely, &mut self.called] {
            codes.sort_unstable();
            codes.dedup();
        }
        self
    }

    /// Whether the call, which has no target in sight, is through a pointer that is set.
    pub fn covers(&self, body: &Body, call: &Call) -> bool {
        !self.set.is_empty() && sources(body, &call.callee).iter().any(|code| self.set.binary_search(code).is_ok())
    }

    /// Whether the call, or one within its callee, is through a pointer that is likely to be set.
    pub fn likely_covers(&self, body: &Body, call: &Call, callee: Option<&FunctionPointers>) -> bool {
        let is_likely = |code: &u64| self.likely.binary_search(code).is_ok();
        !self.likely.is_empty()
            && callee.map_or_else(
                || sources(body, &call.callee).iter().any(is_likely),
                |callee| callee.called.iter().any(is_likely),
            )
    }

    /// Whether the callee calls through a pointer that is set outside it, or that is in a table which it is handed.
    pub fn reaches_into(&self, call: &Call, callee: &FunctionPointers) -> bool {
        let is_set_outside =
            |code: &u64| self.set.binary_search(code).is_ok() && callee.set.binary_search(code).is_err();
        let mut tables = call.arguments.iter().filter_map(|argument| table_code(terms::uncast(argument)));
        callee.called.iter().any(is_set_outside) || tables.any(|code| callee.called.binary_search(&code).is_ok())
    }
}
