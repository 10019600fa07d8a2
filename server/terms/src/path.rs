//! An expression as a fact mentions it, away from the body that it came from.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use loopbound_ir::{ExprKind, Name, Place};

use crate::spelling::Speller;
use crate::{ExprRef, as_local, load, root, visit};

/// A place, a pointer or a callee. It is cheap to clone, and can be shown without its function's body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AccessPath(Arc<Parts>);

#[derive(Debug, PartialEq, Eq)]
struct Parts {
    spelling: Name,
    owner: Option<Name>,
    term: Option<ExprRef>,
}

impl AccessPath {
    /// As C, in the names of its owner.
    pub fn spelling(&self) -> &Name {
        &self.0.spelling
    }

    /// The function whose variables it mentions. `None` if it mentions none.
    pub fn owner(&self) -> Option<&Name> {
        self.0.owner.as_ref()
    }

    /// The expression over globals and its owner's parameters. One that mentions another local is left out: it means
    /// nothing to a caller, whose analysis would run again whenever the callee's locals are renumbered.
    pub fn term(&self) -> Option<&ExprRef> {
        self.0.term.as_ref()
    }
}

/// The spelling tells nearly all paths apart, and is quicker to hash than the term.
impl Hash for AccessPath {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.spelling.hash(state);
    }
}

impl Speller<'_> {
    pub fn path(&self, value: &ExprRef) -> AccessPath {
        let (mut has_variable, mut has_local) = (false, false);
        visit(value, &mut |part| {
            if let ExprKind::Load(place) | ExprKind::Address(place) = &part.kind
                && let Some(id) = as_local(root(place))
            {
                has_variable = true;
                has_local |= id.0 as usize >= self.body.parameter_count;
            }
        });
        AccessPath(Arc::new(Parts {
            spelling: self.sketch(value).into(),
            owner: has_variable.then(|| self.body.name.clone()),
            term: (!has_local).then(|| value.clone()),
        }))
    }

    pub fn place_path(&self, place: &Place) -> AccessPath {
        self.path(&load(&Arc::new(place.clone())))
    }
}
