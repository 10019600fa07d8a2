//! Facts of the whole program. Digests merge into one graph, which only the small queries here read. So an edit
//! reaches only the functions for which an answer has changed.

use std::sync::Arc;

use loopbound_flow::{Digest, Flow, Holder, Link, PointerUse, Targets};
use loopbound_ir::{Call, Linkage, Name};
use loopbound_memory::library;

use loopbound_syntax::Source;
use rustc_hash::FxHashSet;

use crate::calls::called_names;
use crate::database::Db;
use crate::files::Program;
use crate::function::{Key, body, key};
use crate::guard::contain;
use crate::link::{exported_from_headers, resolve};
use crate::scope::initialised_objects;
use crate::unit::{expansion, unit_name};
use crate::{File, FunctionId};

/// The units whose digests count: those of the program, and perhaps a file outside it that calls into it.
#[salsa::interned(revisions = usize::MAX)]
pub(crate) struct Extent<'db> {
    #[returns(copy)]
    outsider: Option<File>,
}

#[salsa::tracked(returns(copy))]
pub(crate) fn extent_of(db: &dyn Db, unit: File) -> Extent<'_> {
    Extent::new(db, (!Program::get(db).units(db).contains(&unit)).then_some(unit))
}

pub(crate) fn units<'db>(db: &'db dyn Db, extent: Extent<'db>) -> impl Iterator<Item = File> {
    Program::get(db).units(db).iter().copied().chain(extent.outsider(db))
}

pub(crate) fn linker(db: &dyn Db, unit: File) -> impl Fn(&Name, Option<&Call>) -> Link {
    move |name, call| match (resolve(db, unit, name), call.and_then(|call| library::model(name, call))) {
        (Some(key), _) => Link::Defined { unit: unit_name(db, key.id(db).unit) },
        (None, Some(model)) if model.fresh => Link::Allocator,
        (None, Some(_)) => Link::Library,
        (None, None) => Link::Unknown,
    }
}

#[salsa::tracked]
pub(crate) fn digest<'db>(db: &'db dyn Db, key: Key<'db>) -> Arc<Digest> {
    let link = linker(db, key.id(db).unit);
    body(db, key).as_ref().and_then(|body| contain(|| Digest::of_function(body, &link))).unwrap_or_default().into()
}

#[salsa::tracked]
fn digest_of_objects(db: &dyn Db, unit: File) -> Arc<Digest> {
    let (mut digest, link) = (Digest::default(), linker(db, unit));
    let internal = Linkage::Internal { unit: unit_name(db, unit) };
    for (name, symbol) in initialised_objects(db, unit) {
        let linkage = if symbol.is_static() { &internal } else { &Linkage::External };
        digest.add_object(&name, [linkage, &internal], symbol.referents(), &link);
    }
    digest.sorted().into()
}

/// Most functions of a unit's headers are never used, and are left out.
#[salsa::tracked]
pub(crate) fn used_functions(db: &dyn Db, unit: File) -> Vec<Key<'_>> {
    let listed = digest_of_objects(db, unit).function_names();
    let mut open: Vec<Name> =
        own_functions(db, unit).iter().chain(exported_from_headers(db, unit)).chain(listed).cloned().collect();
    let (mut used, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(name) = open.pop() {
        if let Some(key) = key(db, &FunctionId { unit, name, ordinal: 0 }).filter(|&key| seen.insert(key)) {
            let called = called_names(db, key).iter().map(|(name, _)| name);
            open.extend(called.chain(digest(db, key).function_names()).cloned());
            used.push(key);
        }
    }
    used
}

#[salsa::tracked]
fn digests(db: &dyn Db, unit: File) -> Vec<Arc<Digest>> {
    let of_functions = used_functions(db, unit).iter().map(|&key| digest(db, key));
    of_functions.chain([digest_of_objects(db, unit)]).cloned().collect()
}

/// Those that do not come from a header.
#[salsa::tracked]
fn own_functions(db: &dyn Db, unit: File) -> Vec<Name> {
    let definitions = expansion(db, unit).functions.iter();
    definitions.filter(|it| *it.source() == Source::Main).map(|it| it.name.clone()).collect()
}

#[salsa::tracked(no_eq)]
fn flow<'db>(db: &'db dyn Db, extent: Extent<'db>) -> Flow {
    let digests: Vec<&Digest> = units(db, extent).flat_map(|unit| digests(db, unit)).map(|digest| &**digest).collect();
    Flow::of(&digests, &|| db.unwind_if_revision_cancelled())
}

#[salsa::tracked]
pub(crate) fn targets<'db>(db: &'db dyn Db, extent: Extent<'db>, pointer: PointerUse) -> Targets {
    flow(db, extent).targets(&pointer)
}

#[salsa::tracked(returns(copy))]
pub(crate) fn is_invoked<'db>(db: &'db dyn Db, extent: Extent<'db>, parameter: Holder) -> bool {
    flow(db, extent).is_invoked(parameter)
}

#[salsa::tracked(returns(copy))]
pub(crate) fn is_cursor<'db>(db: &'db dyn Db, extent: Extent<'db>, field: Holder) -> bool {
    flow(db, extent).is_cursor(field)
}

#[salsa::tracked]
fn origins<'db>(db: &'db dyn Db, extent: Extent<'db>, holder: Holder) -> Option<Vec<Holder>> {
    flow(db, extent).origins(holder)
}

#[salsa::tracked(returns(copy))]
pub(crate) fn may_meet<'db>(db: &'db dyn Db, extent: Extent<'db>, first: Holder, second: Holder) -> bool {
    let (Some(first), Some(second)) = (origins(db, extent, first), origins(db, extent, second)) else { return true };
    let (fewer, more) = if first.len() < second.len() { (first, second) } else { (second, first) };
    fewer.iter().any(|origin| more.binary_search(origin).is_ok())
}
