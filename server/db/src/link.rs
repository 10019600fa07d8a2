//! Which definition a call reaches. As for a linker, the unit's own comes first unless it is weak, then the one
//! strong external definition in the program, then the one weak one. A name with several is unknown.

use std::path::Path;
use std::sync::Arc;

use loopbound_ir::{Name, Scope};
use loopbound_syntax::{Code, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::Db;
use crate::files::{Program, expect_edits};
use crate::function::{Key, body, key};
use crate::guard::contain;
use crate::scope::TrackedScope;
use crate::unit::passing_expansion;
use crate::{File, FunctionId};

#[derive(PartialEq)]
pub(crate) struct Export {
    name: Name,
    is_weak: bool,
    /// For a function that a header defines. All units that read it alike have the same function.
    in_header: Option<(Arc<Path>, Arc<Code>)>,
}

#[salsa::tracked]
pub(crate) fn exports(db: &dyn Db, unit: File) -> Vec<Export> {
    let expansion = passing_expansion(db, unit);
    let external = expansion.functions.iter().filter(|definition| !definition.is_static);
    let exports = external.map(|definition| Export {
        name: definition.name.clone(),
        is_weak: definition.is_weak,
        in_header: match definition.source() {
            Source::File(path) => Some((path.clone(), definition.code.clone())),
            _ => None,
        },
    });
    exports.collect()
}

#[salsa::tracked]
fn weak_names(db: &dyn Db, unit: File) -> FxHashSet<Name> {
    exports(db, unit).iter().filter(|export| export.is_weak).map(|export| export.name.clone()).collect()
}

pub(crate) fn is_weak<'db>(db: &'db dyn Db, key: Key<'db>) -> bool {
    weak_names(db, key.id(db).unit).contains(&key.id(db).name)
}

/// For each external name, the unit whose definition the program gets, or `None` if that is not clear.
#[salsa::tracked]
fn exporters(db: &dyn Db) -> FxHashMap<Name, Option<File>> {
    expect_edits(db);
    let mut units = Program::get(db).units(db).clone();
    units.sort_by_key(|unit| unit.path(db));
    units.dedup();
    let mut found = FxHashMap::<&Name, (Option<File>, &Export)>::default();
    for unit in units {
        for export in exports(db, unit) {
            let Some((winner, best)) = found.get_mut(&export.name) else {
                found.insert(&export.name, (Some(unit), export));
                continue;
            };
            if best.is_weak && !export.is_weak {
                (*winner, *best) = (Some(unit), export);
            } else if best.is_weak == export.is_weak && (export.in_header.is_none() || *best != export) {
                *winner = None;
            }
        }
    }
    found.into_iter().map(|(name, (winner, _))| (name.clone(), winner)).collect()
}

pub(crate) fn resolve<'db>(db: &'db dyn Db, unit: File, name: &Name) -> Option<Key<'db>> {
    let defined = |unit, ordinal| key(db, &FunctionId { unit, name: name.clone(), ordinal });
    let is_static = || TrackedScope::new(db, unit).symbol(name).is_some_and(|symbol| symbol.is_static());
    let home = match defined(unit, 0) {
        Some(_) if !weak_names(db, unit).contains(name) => unit,
        Some(_) => exporters(db).get(name).copied().unwrap_or(Some(unit))?,
        None => (*exporters(db).get(name)?).filter(|_| !is_static())?,
    };
    defined(home, 0).filter(|_| defined(home, 1).is_none())
}

#[salsa::tracked]
fn callee_names<'db>(db: &'db dyn Db, key: Key<'db>) -> Vec<Name> {
    let names = body(db, key).as_ref().and_then(|body| contain(|| loopbound_memory::callees(body)));
    let mut names = names.unwrap_or_default();
    names.sort_unstable();
    names.dedup();
    names
}

/// The function's edges in the call graph, sorted by name.
#[salsa::tracked]
pub(crate) fn callees<'db>(db: &'db dyn Db, key: Key<'db>) -> Vec<Key<'db>> {
    callee_names(db, key).iter().filter_map(|name| resolve(db, key.id(db).unit, name)).collect()
}
