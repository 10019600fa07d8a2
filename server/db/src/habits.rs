//! What a unit's functions do with two links of a node, for those that only walk them.

use loopbound_abstraction::LinkHabits;
use loopbound_ir::Name;

use crate::File;
use crate::database::Db;
use crate::function::{Key, body, mentioning};
use crate::guard::contain;

const MOST_FUNCTIONS: usize = 24;

#[salsa::tracked]
pub(crate) fn link_habits(db: &dyn Db, unit: File, first: Name, second: Name) -> LinkHabits {
    let is_member = |before: &str, _: &str| before.trim_end().ends_with(['>', '.']);
    let mut all = LinkHabits::default();
    for key in mentioning(db, unit, &[&first, &second], is_member).take(MOST_FUNCTIONS) {
        all.extend(own_habits(db, key));
    }
    all
}

#[salsa::tracked]
fn own_habits<'db>(db: &'db dyn Db, key: Key<'db>) -> LinkHabits {
    body(db, key).as_ref().and_then(|body| contain(|| LinkHabits::of(body))).unwrap_or_default()
}
