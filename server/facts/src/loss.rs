//! Why the abstraction gave up on a value.

use loopbound_bounds::Source;
use loopbound_effort::Limits;
use loopbound_ir::{Name, SiteId};
use loopbound_terms::AccessPath;

use crate::Assumption;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loss {
    /// What may be concluded from the value that takes its place.
    pub source: Source,
    /// The outside world decides the value.
    pub is_external: bool,
    pub cause: Cause,
    /// The statement or test at which it happened, once the slice has taken note of it.
    pub site: Option<SiteId>,
    /// The limits on effort without which the value might have been followed.
    pub limits: Limits,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Unmodelled(Unmodelled),
    ReturnedBy(AccessPath),
    /// The callee's summary says how it changes the value, but not exactly.
    ChangedBy(AccessPath),
    /// A library function stores it.
    SetBy(AccessPath),
    MayChange(Writer),
    /// The value is the address of a terminator.
    MayOverwrite(Writer),
    /// It lasts only under an assumption that has been refused.
    Refused(Assumption),
    Uninitialised,
    /// It is read from an address that the loop moves.
    VariesByIteration,
    Volatile(AccessPath),
    NewObject,
    UntrackedCell(AccessPath),
    UntrackedPointer,
    UntrackedString,
    /// It is the length of a string that the statement stores into.
    StringIsSet,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unmodelled {
    FloatingPoint,
    UnknownType(Option<AccessPath>),
    UnknownSize,
    FunctionAddress,
    PointerFromInteger,
    ShiftOutOfRange,
    /// As lowering describes it.
    Construct(Name),
}

/// Something that may store to memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Writer {
    Store(AccessPath),
    Clearing(AccessPath),
    WholeRecord,
    Call(AccessPath),
    AnyCall,
    /// That of an object with static storage.
    Initialiser,
    /// Inline assembly or the like, as lowering describes it.
    Construct(Name),
}

impl Loss {
    pub fn unknown(cause: Cause) -> Loss {
        Loss { source: Source::Unknown, is_external: false, cause, site: None, limits: Limits::NONE }
    }

    /// For data that the program was given, where any value is plausible.
    pub fn data(cause: Cause) -> Loss {
        Loss { source: Source::Data, is_external: false, cause, site: None, limits: Limits::NONE }
    }
}

impl Cause {
    /// Whether a store or a call may have hit the value.
    pub fn is_overwrite(&self) -> bool {
        matches!(self, Cause::MayChange(_) | Cause::MayOverwrite(_) | Cause::Refused(_))
    }
}
