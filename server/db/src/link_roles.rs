//! What a unit's functions do with two links of a node, for those that only walk them.

use loopbound_effort::Limit;
use loopbound_ir::Name;
use loopbound_memory::links::LinkRoles;

use crate::File;
use crate::database::Db;
use crate::function::{Key, body, mentioning};
use crate::guard::contain;

#[salsa::tracked]
pub(crate) fn link_roles(db: &dyn Db, unit: File, first: Name, second: Name) -> LinkRoles {
    let is_member = |before: &str, _: &str| before.trim_end().ends_with(['>', '.']);
    let mut all = LinkRoles::default();
    for key in mentioning(db, unit, &[&first, &second], is_member).take(Limit::LinkUsers.value()) {
        all.extend(roles_shown_by(db, key));
    }
    all
}

#[salsa::tracked]
fn roles_shown_by<'db>(db: &'db dyn Db, key: Key<'db>) -> LinkRoles {
    body(db, key).as_ref().and_then(|body| contain(|| LinkRoles::of(body))).unwrap_or_default()
}
