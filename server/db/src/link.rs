//! Which definition a call reaches. As for a linker, the unit's own comes first, and then the one external definition
//! in the program. A name with several is unknown.

use std::path::Path;
use std::sync::Arc;

use loopbound_ir::Name;
use loopbound_syntax::{Code, Source};
use rustc_hash::FxHashMap;

use crate::database::Db;
use crate::files::Program;
use crate::function::{Key, body, key};
use crate::guard::contain;
use crate::unit::expansion;
use crate::{File, FunctionId};

#[derive(PartialEq)]
pub(crate) struct Export {
    name: Name,
    /// For a function that a header defines. All units that read it alike have the same function.
    in_header: Option<(Arc<Path>, Arc<Code>)>,
}

#[salsa::tracked]
pub(crate) fn exports(db: &dyn Db, unit: File) -> Vec<Export> {
    let external = expansion(db, unit).functions.iter().filter(|definition| !definition.is_static);
    let exports = external.map(|definition| Export {
        name: definition.name.clone(),
        in_header: match definition.source() {
            Source::File(path) => Some((path.clone(), definition.code.clone())),
            _ => None,
        },
    });
    exports.collect()
}

/// The unit of each name that has one external definition.
#[salsa::tracked]
fn exporters(db: &dyn Db) -> FxHashMap<Name, File> {
    let mut units = Program::get(db).units(db).clone();
    units.sort_by_key(|unit| unit.path(db));
    units.dedup();
    let mut found = FxHashMap::<&Name, Option<(File, &Export)>>::default();
    for unit in units {
        for export in exports(db, unit) {
            let is_same = |(_, first): &(File, &Export)| first.in_header.is_some() && *first == export;
            found
                .entry(&export.name)
                .and_modify(|first| *first = first.filter(is_same))
                .or_insert(Some((unit, export)));
        }
    }
    found.into_iter().filter_map(|(name, first)| Some((name.clone(), first?.0))).collect()
}

pub(crate) fn resolve<'db>(db: &'db dyn Db, unit: File, name: &Name) -> Option<Key<'db>> {
    let defined = |unit, ordinal| key(db, &FunctionId { unit, name: name.clone(), ordinal });
    match defined(unit, 0) {
        Some(own) => defined(unit, 1).is_none().then_some(own),
        None => defined(*exporters(db).get(name)?, 0),
    }
}

#[salsa::tracked]
fn callee_names<'db>(db: &'db dyn Db, key: Key<'db>) -> Vec<Name> {
    let names = body(db, key).as_ref().and_then(|body| contain(|| loopbound_abstraction::callees(body)));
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
