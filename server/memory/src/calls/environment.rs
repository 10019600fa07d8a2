//! The rest of the program, as one function sees it.

use std::sync::Arc;

use loopbound_flow::{Certainty, Holder};
use loopbound_ir::Name;
use loopbound_terms::scope::Declarations;

use super::{Invocation, Summary};
use crate::footprint::Aliasing;
use crate::links::LinkRoles;

/// The functions that a pointer may lead to.
#[derive(Debug, Default)]
pub struct Targets {
    pub in_sight: Vec<Arc<Summary>>,
    /// Those without a body.
    pub out_of_sight: Vec<Name>,
    /// It may also lead to functions that the program does not name.
    pub is_open: bool,
}

/// Facts of the whole program. The defaults are for one of which nothing is known.
pub trait WholeProgram {
    /// Whether pointers from the two holders are seen to lead to one object, or into one linked structure.
    fn may_meet(&self, _first: Holder, _second: Holder) -> bool {
        true
    }

    /// The constants that the integers in the holder are given, sorted, if they are given nothing else.
    fn given_to(&self, _holder: Holder, _certainty: Certainty) -> Option<Vec<i128>> {
        None
    }

    /// Whether the field is seen to point into a structure that another kind of record holds.
    fn is_cursor(&self, _field: Holder) -> bool {
        true
    }
}

pub trait Environment: Declarations + WholeProgram {
    /// For a callee that the body does not name, and for a function that is handed over and may be called.
    fn targets(&self, _invocation: &Invocation) -> Option<Targets> {
        None
    }

    /// The summary of the function that `name` resolves to, or `None` where no single definition is in sight.
    fn summary(&self, name: &Name) -> Option<Arc<Summary>>;

    /// Whether the program defines a function that the library has too, be it several times.
    fn replaces_library(&self, _name: &Name) -> bool {
        false
    }

    /// The aliases that callers are seen to hand the function. Empty for the analysis that makes its summary.
    fn aliasing(&self) -> Aliasing {
        Aliasing::default()
    }

    /// What the functions of the file that use both of these fields do with links.
    fn link_roles(&self, _first: &Name, _second: &Name) -> LinkRoles {
        LinkRoles::default()
    }

    /// Whether anyone will read the integer programs as text.
    fn wants_listings(&self) -> bool {
        false
    }

    /// Unwinds if the answer is no longer wanted.
    fn poll_cancellation(&self);
}
