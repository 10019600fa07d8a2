//! What the callers in a function's own file hand it, for the assumptions that they may refute.
//!
//! Callers are found in the text and only their pointers are followed, so this analyses no function.

use std::collections::BTreeMap;
use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::Name;
use loopbound_memory::{Aliasing, Environment, Summary};
use loopbound_terms::scope::Declarations;

use crate::FunctionId;
use crate::database::Db;
use crate::function::{Key, body, key, mentioning, text_length};
use crate::guard::contain;

/// How many callers are looked at for a function, for each of those, and so on.
const MOST_CALLERS: [Limit; 4] = [Limit::Callers, Limit::SecondCallers, Limit::FurtherCallers, Limit::FurtherCallers];
/// The functions of its unit in whose text its name stands before a parenthesis.
#[salsa::tracked]
fn callers<'db>(db: &'db dyn Db, callee: Key<'db>) -> Vec<Key<'db>> {
    let FunctionId { unit, name, .. } = callee.id(db);
    mentioning(db, *unit, &[name], |_, after| after.trim_start().starts_with('('))
        .take(Limit::Callers.value())
        .collect()
}

/// `height` counts the calls between this function and the one whose assumptions are in question.
#[salsa::tracked]
pub(crate) fn aliasing<'db>(db: &'db dyn Db, callee: Key<'db>, height: u8) -> Aliasing {
    let mut all = Aliasing::default();
    let Some(&most) = MOST_CALLERS.get(usize::from(height)) else { return all };
    for &caller in callers(db, callee).iter().take(most.value()) {
        all.extend(aliasing_of_calls(db, caller, height + 1).get(&callee.id(db).name).cloned().unwrap_or_default());
    }
    all
}

#[salsa::tracked]
fn aliasing_of_calls<'db>(db: &'db dyn Db, caller: Key<'db>, height: u8) -> BTreeMap<Name, Aliasing> {
    let Some(body) = body(db, caller) else { return BTreeMap::new() };
    let around =
        Helpers { db, key: caller, depth: Limit::CallerHelperDepth.value(), given: aliasing(db, caller, height) };
    contain(|| loopbound_memory::aliasing_of_calls(body, &around)).unwrap_or_default()
}

#[salsa::tracked]
fn pointer_summary<'db>(db: &'db dyn Db, key: Key<'db>, depth: usize) -> Option<Arc<Summary>> {
    (text_length(db, key) <= Limit::CallerHelperBytes.value()).then_some(())?;
    let (body, around) = (body(db, key).as_ref()?, Helpers { db, key, depth, given: &Aliasing::default() });
    contain(|| loopbound_memory::pointer_summary(body, &around).into())
}

/// The small functions of the same unit, as far as they move pointers.
struct Helpers<'a, 'db> {
    db: &'db dyn Db,
    key: Key<'db>,
    depth: usize,
    given: &'a Aliasing,
}

impl Declarations for Helpers<'_, '_> {}

impl loopbound_memory::WholeProgram for Helpers<'_, '_> {}

impl Environment for Helpers<'_, '_> {
    fn summary(&self, name: &Name) -> Option<Arc<Summary>> {
        let id = FunctionId { unit: self.key.id(self.db).unit, name: name.clone(), ordinal: 0 };
        pointer_summary(self.db, key(self.db, &id)?, self.depth.checked_sub(1)?).clone()
    }

    fn aliasing(&self) -> Aliasing {
        self.given.clone()
    }

    fn poll_cancellation(&self) {
        self.db.unwind_if_revision_cancelled();
    }
}
