//! The program as one function's analysis sees it.

use std::sync::Arc;

use loopbound_flow::{Certainty, Holder};
use loopbound_ir::{Linkage, Name};
use loopbound_memory::links::LinkRoles;
use loopbound_memory::{Aliasing, Environment, Invocation, Summary, Targets, WholeProgram};
use loopbound_terms::scope::Declarations;

use crate::analysis::{ring_summary, summary};
use crate::calls::{Calls, calls};
use crate::cycles::{Cuts, Target, cuts};
use crate::database::Db;
use crate::flow::{self, Extent, extent_of};
use crate::function::Key;
use crate::guard::unwatched;
use crate::link::replaced_callees;
use crate::scope::{earlier_object, is_tag_defined_earlier};

pub(crate) struct Surroundings<'a, 'db> {
    pub db: &'db dyn Db,
    pub key: Key<'db>,
    pub calls: &'db Calls<'db>,
    /// `None` once all callees have their summaries.
    pub cuts: Option<&'db Cuts<'db>>,
    /// What stands for a summary that is being made.
    pub provisional: &'a dyn Fn(Target<'db>) -> Option<Summary>,
    pub given: Aliasing,
}

impl<'db> Surroundings<'_, 'db> {
    /// As the function's summary is made.
    pub fn of(db: &'db dyn Db, key: Key<'db>) -> Self {
        let (calls, cuts) = (calls(db, key), Some(cuts(db, key)));
        Surroundings { db, key, calls, cuts, provisional: &|_| None, given: Aliasing::default() }
    }

    fn target(&self, edge: crate::calls::Edge<'db>) -> Target<'db> {
        self.cuts.map_or(Target::Function(edge.callee), |cuts| cuts.target(edge))
    }

    fn summary_of(&self, target: Target<'db>) -> Arc<Summary> {
        unwatched(|| match ((self.provisional)(target), target) {
            (Some(provisional), _) => provisional.into(),
            (None, Target::Function(key)) => summary(self.db, key).clone(),
            (None, Target::Ring(ring)) => ring_summary(self.db, ring).clone(),
            (None, Target::Anything) => Summary::before_the_end().into(),
        })
    }

    fn extent(&self) -> Extent<'db> {
        extent_of(self.db, self.key.id(self.db).unit)
    }
}

impl Environment for Surroundings<'_, '_> {
    fn summary(&self, name: &Name) -> Option<Arc<Summary>> {
        let named = &self.calls.named;
        let edge = named[named.binary_search_by_key(&name, |edge| &edge.callee.id(self.db).name).ok()?];
        Some(self.summary_of(self.target(edge)))
    }

    fn targets(&self, invocation: &Invocation) -> Option<Targets> {
        let pointer = self.calls.pointers.iter().find(|pointer| pointer.invocation == *invocation)?;
        let mut targets = Vec::new();
        for target in pointer.in_sight.iter().map(|&edge| self.target(edge)) {
            targets.extend((!targets.contains(&target)).then_some(target));
        }
        let in_sight = targets.into_iter().map(|target| self.summary_of(target)).collect();
        Some(Targets { in_sight, out_of_sight: pointer.out_of_sight.clone(), is_open: pointer.is_open })
    }

    fn replaces_library(&self, name: &Name) -> bool {
        unwatched(|| replaced_callees(self.db, self.key).contains(name))
    }

    fn aliasing(&self) -> Aliasing {
        self.given.clone()
    }

    fn link_roles(&self, first: &Name, second: &Name) -> LinkRoles {
        let (first, second) = (first.min(second).clone(), first.max(second).clone());
        unwatched(|| crate::link_roles::link_roles(self.db, self.key.id(self.db).unit, first, second).clone())
    }

    fn wants_listings(&self) -> bool {
        self.db.wants_listings()
    }

    fn poll_cancellation(&self) {
        self.db.unwind_if_revision_cancelled();
    }
}

impl WholeProgram for Surroundings<'_, '_> {
    fn may_meet(&self, first: Holder, second: Holder) -> bool {
        first == second || unwatched(|| flow::may_meet(self.db, self.extent(), first.min(second), first.max(second)))
    }

    fn given_to(&self, holder: Holder, certainty: Certainty) -> Option<Vec<i128>> {
        unwatched(|| crate::values::given_to(self.db, self.key.id(self.db).unit, holder, certainty).clone())
    }

    fn is_cursor(&self, field: Holder) -> bool {
        unwatched(|| flow::is_cursor(self.db, self.extent(), field))
    }
}

impl Declarations for Surroundings<'_, '_> {
    fn declared_object(&self, name: &Name) -> Option<Linkage> {
        unwatched(|| earlier_object(self.db, self.key, name.clone()).clone())
    }

    fn defines_record(&self, name: &Name) -> bool {
        // A record without a tag, named as `struct <alias>`, is complete wherever its type is known.
        name.split_once(' ').is_some_and(|(_, tag)| {
            tag.ends_with('>') || unwatched(|| is_tag_defined_earlier(self.db, self.key, tag.into()))
        })
    }
}
