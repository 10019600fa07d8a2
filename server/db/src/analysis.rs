//! Each function's facts and summary. Callers depend on the summary alone.

use std::sync::Arc;

use loopbound_abstraction::{Analysis, Environment, FunctionFacts, Summary};
use loopbound_ir::{Body, Linkage, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::FunctionId;
use crate::call_graph::{components, leader, mark_summarized, members};
use crate::database::Db;
use crate::function::{Key, body};
use crate::guard::contain;
use crate::link::callees;
use crate::scope::{earlier_object, is_tag_defined_earlier};

pub(crate) const UNREADABLE: &str = "the function could not be read";
const INTERNAL_ERROR: &str = "an internal error stopped the analysis of this function; please report it";

pub(crate) fn facts<'db>(db: &'db dyn Db, key: Key<'db>) -> Arc<FunctionFacts> {
    for component in components(db, [key]) {
        summarize(db, &component);
    }
    analysis(db, key).facts.clone()
}

/// All that the component calls must have been summarised.
pub(crate) fn summarize<'db>(db: &'db dyn Db, component: &[Key<'db>]) {
    for &member in component {
        summary(db, member);
    }
    mark_summarized(db, component);
}

#[salsa::tracked(no_eq)]
fn analysis<'db>(db: &'db dyn Db, key: Key<'db>) -> Analysis {
    let unknown = |loops, reason| Analysis {
        facts: Arc::new(FunctionFacts::unknown(loops, reason)),
        summary: Arc::new(Summary::opaque()),
    };
    let Some(body) = body(db, key) else { return unknown(0, UNREADABLE) };
    let surroundings = Surroundings { db, key, callees: callees(db, key), group: &FxHashSet::default() };
    contain(|| loopbound_abstraction::analyze(body, &surroundings))
        .unwrap_or_else(|| unknown(body.loops.len(), INTERNAL_ERROR))
}

#[salsa::tracked]
fn summary<'db>(db: &'db dyn Db, key: Key<'db>) -> Arc<Summary> {
    match leader(db, key) {
        Some(leader) => {
            group_summaries(db, leader).get(key.id(db)).cloned().unwrap_or_else(|| Summary::opaque().into())
        }
        None => analysis(db, key).summary.clone(),
    }
}

/// Empty if the analysis fails.
#[salsa::tracked]
fn group_summaries<'db>(db: &'db dyn Db, leader: Key<'db>) -> FxHashMap<FunctionId, Arc<Summary>> {
    let members = members(db, leader);
    let group = members.iter().copied().collect();
    let environments: Vec<_> =
        members.iter().map(|&key| Surroundings { db, key, callees: callees(db, key), group: &group }).collect();
    let bodies = members.iter().zip(&environments).map(|(&key, around)| Some((body(db, key).as_deref()?, around as _)));
    let bodies: Option<Vec<(&Body, &dyn Environment)>> = bodies.collect();
    let summaries = bodies.and_then(|bodies| contain(|| loopbound_abstraction::summarize_recursion(&bodies)));
    members.iter().map(|key| key.id(db).clone()).zip(summaries.unwrap_or_default()).collect()
}

/// The program as one function sees it.
struct Surroundings<'a, 'db> {
    db: &'db dyn Db,
    key: Key<'db>,
    /// Sorted by name.
    callees: &'a [Key<'db>],
    /// The functions whose summaries are being made.
    group: &'a FxHashSet<Key<'db>>,
}

impl Environment for Surroundings<'_, '_> {
    fn summary(&self, name: &Name) -> Option<Arc<Summary>> {
        let key = self.callees[self.callees.binary_search_by_key(&name, |key| &key.id(self.db).name).ok()?];
        Some(if self.group.contains(&key) { Arc::new(Summary::opaque()) } else { summary(self.db, key).clone() })
    }

    fn declared_object(&self, name: &Name) -> Option<Linkage> {
        earlier_object(self.db, self.key, name.clone()).clone()
    }

    fn defines_record(&self, name: &Name) -> bool {
        // A record without a tag, named as `struct <alias>`, is complete wherever its type is known.
        name.split_once(' ')
            .is_some_and(|(_, tag)| tag.ends_with('>') || is_tag_defined_earlier(self.db, self.key, tag.into()))
    }

    fn wants_listings(&self) -> bool {
        self.db.wants_listings()
    }

    fn poll_cancellation(&self) {
        self.db.unwind_if_revision_cancelled();
    }
}
