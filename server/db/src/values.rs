//! The constants that a field, a global or a parameter is given.

use std::sync::Arc;

use loopbound_flow::{Certainty, Holder, ValueDigest, Values};

use crate::File;
use crate::database::Db;
use crate::flow::{Extent, extent_of, units, used_functions};
use crate::function::{Key, body, key};
use crate::guard::contain;
use crate::scope::initialised_objects;

#[salsa::tracked]
fn digest<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<Arc<ValueDigest>> {
    body(db, key).as_ref().and_then(|body| contain(|| ValueDigest::of_function(body).into()))
}

/// With whether all of the unit's functions have one.
#[salsa::tracked]
fn digests(db: &dyn Db, unit: File) -> (Vec<Arc<ValueDigest>>, bool) {
    let (functions, mut of_objects) = (used_functions(db, unit), ValueDigest::default());
    initialised_objects(db, unit).iter().for_each(|(_, symbol)| of_objects.add_referents(symbol.referents()));
    let has_twin = |function: &Key<'_>| key(db, &crate::FunctionId { ordinal: 1, ..function.id(db).clone() }).is_some();
    let is_whole = functions.iter().all(|function| digest(db, *function).is_some() && !has_twin(function));
    (
        functions.iter().filter_map(|&key| digest(db, key).clone()).chain([of_objects.sorted().into()]).collect(),
        is_whole,
    )
}

#[salsa::tracked(no_eq)]
fn of_unit(db: &dyn Db, unit: File) -> Option<Values> {
    let (digests, is_whole) = digests(db, unit);
    is_whole.then(|| Values::of(digests.iter().map(|digest| &**digest)))
}

#[salsa::tracked(no_eq)]
fn of_program<'db>(db: &'db dyn Db, extent: Extent<'db>) -> Values {
    Values::of(units(db, extent).flat_map(|unit| &digests(db, unit).0).map(|digest| &**digest))
}

#[salsa::tracked]
pub(crate) fn given_to(db: &dyn Db, unit: File, holder: Holder, certainty: Certainty) -> Option<Vec<i128>> {
    match certainty {
        Certainty::Proved => of_unit(db, unit).as_ref()?.given_to(holder, certainty),
        Certainty::InSight => of_program(db, extent_of(db, unit)).given_to(holder, certainty),
    }
}
