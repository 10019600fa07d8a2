//! What a function's callers hand it. Only pointers are followed, so that no caller need be analysed for this.

use std::collections::BTreeMap;

use loopbound_ir::{Body, ExprKind, Local, Name, Type};
use loopbound_terms as terms;
use loopbound_terms::calls;

use crate::aliases::Families;
use crate::calls::{Callees, Environment, Summary};
use crate::footprint::{Aliasing, Footprint, PointerFlow, point_to_twins};

fn families(body: &Body, environment: &dyn Environment) -> Families {
    Families::of(body, &Callees::resolve(body, environment), &environment.aliasing())
}

/// A summary that tells only where the function puts its pointers.
pub fn pointer_summary(body: &Body, environment: &dyn Environment) -> Summary {
    let pointers = PointerFlow::of(body, &families(body, environment));
    Summary { footprint: Footprint { pointers, ..Footprint::everything() }, ..Summary::opaque() }
}

/// The aliases with which `caller` calls each function that it names, where there are any.
pub fn aliasing_of_calls(caller: &Body, environment: &dyn Environment) -> BTreeMap<Name, Aliasing> {
    let families = families(caller, environment);
    let mut all = BTreeMap::<Name, Aliasing>::new();
    for call in calls(caller) {
        let ExprKind::Function(name) = &call.callee.kind else { continue };
        let aliasing = Aliasing::at(call, &families);
        if !aliasing.is_empty() {
            all.entry(name.clone()).or_default().extend(aliasing);
        }
    }
    all
}

fn parameters(body: &Body) -> &[Local] {
    &body.locals[..body.parameter_count]
}

pub fn may_take_callback(body: &Body) -> bool {
    parameters(body).iter().any(|parameter| loopbound_flow::is_function_pointer(&parameter.ty))
}

/// Whether a caller could hand it a record as bytes.
pub fn takes_raw_pointer(body: &Body) -> bool {
    parameters(body).iter().any(|parameter| terms::pointee(&parameter.ty) == Some(&Type::Void))
}

/// Whether a caller could hand it the address of `errno`.
pub fn may_take_errno(body: &Body) -> bool {
    let is_int = |ty: &Type| matches!(ty, Type::Int(int) if int.signed && int.bits > 8);
    parameters(body).iter().any(|parameter| terms::pointee(&parameter.ty).is_some_and(is_int))
}

/// Whether a caller could hand it one object as two different records.
pub fn may_take_twins(body: &Body) -> bool {
    parameters(body).iter().any(|a| parameters(body).iter().any(|b| point_to_twins(body, &a.ty, &b.ty)))
}
