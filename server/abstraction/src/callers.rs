//! What a function's callers hand it. Only pointers are followed, so that no caller need be analysed for this.

use loopbound_ir::{Body, ExprKind, Name};

use crate::callee::{Callees, calls};
use crate::memory::{Aliasing, Families};
use crate::summary::PointerFlow;
use crate::{AssumptionKind, Environment, FunctionFacts, Summary, Verdict};

fn families(body: &Body, environment: &dyn Environment) -> Families {
    Families::of(body, &Callees::resolve(body, environment), &environment.aliasing())
}

/// A summary that tells only where the function puts its pointers.
pub fn pointer_summary(body: &Body, environment: &dyn Environment) -> Summary {
    Summary { pointers: PointerFlow::of(body, &families(body, environment)), ..Summary::opaque() }
}

/// The aliases with which `caller` calls the function of this name.
pub fn aliasing_of_calls(caller: &Body, name: &Name, environment: &dyn Environment) -> Aliasing {
    let families = families(caller, environment);
    let mut all = Aliasing::default();
    for call in calls(caller).filter(|call| matches!(&call.callee.kind, ExprKind::Function(own) if own == name)) {
        all.extend(Aliasing::at(call, &families));
    }
    all
}

impl FunctionFacts {
    /// Whether an alias in a caller could take one of its answers away.
    pub fn rests_on_aliasing(&self) -> bool {
        let claims = self.loops.iter().flat_map(|own| own.each.iter().chain(&own.total)).chain(&self.cost);
        // A loop that only ends has no list of what that rests on.
        claims.flat_map(|claim| &claim.assumes).any(|own| own.kind == AssumptionKind::NoAlias)
            || self.loops.iter().any(|own| own.verdict == Verdict::Terminates)
    }
}
