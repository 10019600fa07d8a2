//! An integer abstraction as lines of C. It can do all that the source does.

use loopbound_ir::Name;

use crate::NormKind;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    pub lines: Vec<ListingLine>,
    /// What it uses beyond C.
    pub notation: Vec<Notation>,
    /// One example of each kind of name that is no variable of the source.
    pub made_up_names: Vec<(Name, MadeUp)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListingLine {
    /// With its indentation.
    pub code: String,
    pub marker: Option<Marker>,
}

/// Tells which iterations the bound counts, where a reader could be in doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    CountedLoop,
    Iteration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    AnyValue,
    AtMost,
    AtLeast,
    Between,
    Assume,
    FloorDivision,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MadeUp {
    Norm(NormKind),
    Terminator,
    AddressInBytes,
    Temporary,
}
