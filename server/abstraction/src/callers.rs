//! What a function's callers hand it. Only pointers are followed, so that no caller need be analysed for this.

use std::collections::BTreeMap;

use loopbound_ir::{Body, ExprKind, Local, Name, Type};
use loopbound_terms as terms;
use loopbound_terms::calls;

use crate::callee::Callees;
use crate::memory::{Aliasing, Families, point_to_twins};
use crate::summary::PointerFlow;
use crate::targets::{leads_to_function, passed_functions};
use crate::{AssumptionKind, Environment, Formula, FunctionFacts, Summary, Verdict};

fn families(body: &Body, environment: &dyn Environment) -> Families {
    Families::of(body, &Callees::resolve(body, environment), &environment.aliasing())
}

/// A summary that tells only where the function puts its pointers.
pub fn pointer_summary(body: &Body, environment: &dyn Environment) -> Summary {
    Summary { pointers: PointerFlow::of(body, &families(body, environment)), ..Summary::opaque() }
}

/// The aliases with which `caller` calls each function that it names, where there are any.
pub fn aliasing_of_calls(caller: &Body, environment: &dyn Environment) -> BTreeMap<Name, Aliasing> {
    let (families, given) = (families(caller, environment), environment.aliasing());
    let mut all = BTreeMap::<Name, Aliasing>::new();
    for call in calls(caller) {
        let ExprKind::Function(name) = &call.callee.kind else { continue };
        let mut own = Aliasing::at(call, &families);
        own.callbacks = passed_functions(caller, &given, call);
        if !own.is_empty() {
            all.entry(name.clone()).or_default().extend(own);
        }
    }
    all
}

/// Whether what a caller hands the function could take one of its answers away.
pub fn may_be_refuted(body: &Body, facts: &FunctionFacts) -> bool {
    let parameters = &body.locals[..body.parameter_count];
    let takes_callback = parameters.iter().any(|own| leads_to_function(&own.ty));
    let may_be_errno =
        |own: &Local| matches!(terms::pointee(&own.ty), Some(Type::Int(int)) if int.signed && int.bits > 8);
    let is_refutable =
        |kind: AssumptionKind| kind == AssumptionKind::NoAlias || kind == AssumptionKind::Callee && takes_callback;
    let claims = facts.loops.iter().flat_map(|own| own.each.iter().chain(&own.total)).chain(&facts.cost);
    let has_cost = facts.cost.as_ref().is_some_and(|own| own.formula != Formula::Int(0));
    let claims_something = has_cost || !facts.loops.is_empty() || !facts.assertions.is_empty();
    let takes_twins = || parameters.iter().any(|a| parameters.iter().any(|b| point_to_twins(body, &a.ty, &b.ty)));
    // A loop that only ends has no list of what that rests on.
    claims.flat_map(|claim| &claim.assumes).any(|own| is_refutable(own.kind))
        || facts.loops.iter().any(|own| own.verdict == Verdict::Terminates)
        || !facts.loops.is_empty() && parameters.iter().any(may_be_errno)
        || claims_something && takes_twins()
}
