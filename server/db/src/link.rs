//! Which definition a call reaches. As for a linker, the unit's own comes first unless it is weak, then the one
//! strong external definition in the program, then the one weak one. A name with several is unknown.
//!
//! A folder holds files that its build never compiles. Those for another system define nothing for this one, and
//! those that fill gaps in other C libraries do not replace the library.

use std::path::Path;
use std::sync::Arc;

use loopbound_ir::Name;
use loopbound_platform::Standing;
use loopbound_syntax::{Code, Provenance, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::calls::called_names;
use crate::database::Db;
use crate::files::{Program, expect_edits, flags_of};
use crate::function::{Key, key};
use crate::scope::TrackedScope;
use crate::unit::passing_expansion;
use crate::{File, FunctionId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Entity {
    Function,
    /// With an initialiser.
    Object,
}

#[derive(PartialEq)]
pub(crate) struct Export {
    entity: Entity,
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
        entity: Entity::Function,
        name: definition.name.clone(),
        is_weak: definition.is_weak,
        in_header: match definition.source() {
            Source::File(path) => Some((path.clone(), definition.code.clone())),
            _ => None,
        },
    });
    let objects = expansion.declarations.iter().flat_map(|declaration| &declaration.initialized);
    let object = |name: &Name| Export { entity: Entity::Object, name: name.clone(), is_weak: false, in_header: None };
    exports.chain(objects.map(object)).collect()
}

#[salsa::tracked]
fn weak_names(db: &dyn Db, unit: File) -> FxHashSet<Name> {
    exports(db, unit).iter().filter(|export| export.is_weak).map(|export| export.name.clone()).collect()
}

pub(crate) fn is_weak<'db>(db: &'db dyn Db, key: Key<'db>) -> bool {
    weak_names(db, key.id(db).unit).contains(&key.id(db).name)
}

/// For each external name, the units with its strongest definitions.
#[salsa::tracked]
fn exporters(db: &dyn Db) -> FxHashMap<(Entity, Name), Vec<File>> {
    expect_edits(db);
    let mut units = Program::get(db).units(db).clone();
    units.sort_by_key(|unit| unit.path(db));
    units.dedup();
    let mut found = FxHashMap::<(Entity, &Name), (Vec<File>, &Export)>::default();
    for unit in units {
        for export in exports(db, unit) {
            let (homes, best) = found.entry((export.entity, &export.name)).or_insert((Vec::new(), export));
            if homes.is_empty() || best.is_weak && !export.is_weak {
                (*homes, *best) = (vec![unit], export);
            } else if best.is_weak == export.is_weak && (export.in_header.is_none() || *best != export) {
                homes.push(unit);
            }
        }
    }
    found.into_iter().map(|((entity, name), (homes, _))| ((entity, name.clone()), homes)).collect()
}

/// The external functions of the unit's headers, but for those that an earlier unit has read alike.
#[salsa::tracked]
pub(crate) fn exported_from_headers(db: &dyn Db, unit: File) -> Vec<Name> {
    let is_home =
        |name: &Name| exporters(db).get(&(Entity::Function, name.clone())).is_some_and(|it| it.contains(&unit));
    let in_headers = exports(db, unit).iter().filter(|export| export.in_header.is_some());
    in_headers.map(|export| export.name.clone()).filter(is_home).collect()
}

/// The units that may define the name when `user` is linked.
pub(crate) fn definers(db: &dyn Db, user: File, name: &Name, entity: Entity) -> Vec<File> {
    let mut homes = exporters(db).get(&(entity, name.clone())).cloned().unwrap_or_default();
    let (platform, from) = (&flags_of(db, user).platform, user.path(db));
    let is_listed = |unit: File| flags_of(db, unit).provenance == Provenance::Listed;
    let is_of_library = || loopbound_syntax::is_library_function(name) || loopbound_memory::library::knows(name);
    // The name of a file is weaker evidence than that of a folder, so it only counts if there is a choice.
    let suits = |home: File| is_listed(home) || platform.standing(home.path(db), from) >= Standing::Neutral;
    let is_in_foreign_folder =
        |home: File| home.path(db).parent().is_some_and(|folder| platform.standing(folder, from) == Standing::Foreign);
    homes.retain(|&home| suits(home) || !is_of_library() && !is_in_foreign_folder(home));
    let preferences: [&dyn Fn(File) -> bool; 2] = [&|home| is_listed(home) && is_listed(user), &suits];
    for is_preferred in preferences {
        if homes.len() > 1 && homes.iter().any(|&home| is_preferred(home)) {
            homes.retain(|&home| is_preferred(home));
        }
    }
    homes
}

/// The units that may hold the function that a call reaches.
fn homes(db: &dyn Db, unit: File, name: &Name) -> Vec<File> {
    let is_own = key(db, &FunctionId { unit, name: name.clone(), ordinal: 0 }).is_some();
    if is_own && !weak_names(db, unit).contains(name) {
        return vec![unit];
    }
    let homes = definers(db, unit, name, Entity::Function);
    let is_static = || TrackedScope::new(db, unit).declared(name).is_some_and(|symbol| symbol.is_static());
    match homes[..] {
        [] if is_own => vec![unit],
        [_, ..] if is_static() => Vec::new(),
        _ => homes,
    }
}

pub(crate) fn resolve<'db>(db: &'db dyn Db, unit: File, name: &Name) -> Option<Key<'db>> {
    let [home] = homes(db, unit, name)[..] else { return None };
    let defined = |ordinal| key(db, &FunctionId { unit: home, name: name.clone(), ordinal });
    defined(0).filter(|_| defined(1).is_none())
}

/// The names of the library that it calls and that the program defines too.
#[salsa::tracked]
pub(crate) fn replaced_callees<'db>(db: &'db dyn Db, key: Key<'db>) -> Vec<Name> {
    let modelled =
        called_names(db, key).iter().map(|(name, _)| name).filter(|name| loopbound_memory::library::knows(name));
    modelled.filter(|name| !homes(db, key.id(db).unit, name).is_empty()).cloned().collect()
}
