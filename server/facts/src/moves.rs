//! Where a function leaves pointers: what its result and the cells that it writes lead to, in terms of its inputs.

use loopbound_terms::ExprRef;
use loopbound_terms::key::{Link, Tour};

use crate::{Assumption, Effects, Output};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Moves {
    pub copies: Vec<Copied>,
    /// The function's effects, with the lengths of the lists at its result and its cells as further outputs.
    pub lengths: Option<Effects>,
    pub descent: Option<Descent>,
    pub successor: Option<Successor>,
}

/// An output that ends up with a value which the caller could have read itself before the call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Copied {
    pub output: Output,
    /// Every call that returns meets the tests of a case that gives its value.
    pub cases: Vec<CopyCase>,
    pub assumes: Vec<Assumption>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CopyCase {
    /// Conditions on integer parameters, and whether each holds.
    pub tests: Vec<(ExprRef, bool)>,
    pub value: ExprRef,
}

/// The result is null, or is reached from a pointer along these links, if the call changes none of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Descent {
    pub from: ExprRef,
    pub via: Vec<Link>,
}

/// The result is null, or comes later in the tour than an argument, if the call changes no link of the tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Successor {
    pub parameter: usize,
    pub tour: Tour,
}
