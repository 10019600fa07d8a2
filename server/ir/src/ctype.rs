//! Types as C's rules need them, with qualifiers, ranks and prototypes. A body keeps only the plainer [`Type`].

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use loopbound_effort::Limit;

use crate::{IntType, Name, Record, Target, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CType {
    pub kind: Kind,
    pub is_const: bool,
    /// Volatile or atomic.
    pub is_volatile: bool,
    /// An attribute or `_Atomic` may have changed its alignment.
    pub is_realigned: bool,
    depth: u8,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Void,
    Bool,
    Int(Integer),
    Float(u8),
    Pointer(Arc<CType>),
    Array(Arc<CType>, Length),
    Record(RecordName),
    Function(Arc<Signature>),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Integer {
    pub rank: Rank,
    /// Less than the rank's width in a bit-field.
    pub bits: u8,
    pub signed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Rank {
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Length {
    Known(u64),
    /// `[]`.
    Unspecified,
    /// Not a constant that we can fold.
    Variable,
}

/// A tagged record is looked up when it is needed, so a pointer to it does not depend on its members.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RecordName {
    pub name: Name,
    /// The definition of a record that has no tag to be found by.
    pub untagged: Option<Arc<RecordDefinition>>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct RecordDefinition {
    pub record: Arc<Record>,
    /// The full type of each of the record's fields.
    pub members: Vec<CType>,
    /// As in [`Target::alignment`].
    pub alignment: (u64, u64),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub result: CType,
    pub parameters: Vec<CType>,
    pub has_prototype: bool,
}

impl Hash for RecordName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl From<Kind> for CType {
    fn from(kind: Kind) -> CType {
        let deepest = |types: &[CType]| types.iter().map(|ty| ty.depth).max().unwrap_or(0);
        let depth = 1 + match &kind {
            Kind::Pointer(inner) | Kind::Array(inner, _) => inner.depth,
            Kind::Function(signature) => signature.result.depth.max(deepest(&signature.parameters)),
            Kind::Record(RecordName { untagged: Some(definition), .. }) => deepest(&definition.members),
            _ => 0,
        };
        if !Limit::TypeDepth.allows(usize::from(depth)) {
            return CType::UNKNOWN;
        }
        CType { kind, is_const: false, is_volatile: false, is_realigned: false, depth }
    }
}

impl From<Integer> for CType {
    fn from(integer: Integer) -> CType {
        Kind::Int(integer).into()
    }
}

impl CType {
    pub const UNKNOWN: CType =
        CType { kind: Kind::Unknown, is_const: false, is_volatile: false, is_realigned: false, depth: 1 };

    pub fn pointer(self) -> CType {
        Kind::Pointer(Arc::new(self)).into()
    }

    pub fn array(self, length: Length) -> CType {
        let (is_const, is_volatile) = (self.is_const, self.is_volatile);
        CType { is_const, is_volatile, ..Kind::Array(Arc::new(self), length).into() }
    }

    /// Adds qualifiers. Those of an array are its elements' too.
    pub fn qualified(mut self, is_const: bool, is_volatile: bool) -> CType {
        if let (Kind::Array(element, _), true) = (&mut self.kind, is_const || is_volatile) {
            *element = Arc::new(CType::clone(element).qualified(is_const, is_volatile));
        }
        self.is_const |= is_const;
        self.is_volatile |= is_volatile;
        self
    }

    pub fn unqualified(&self) -> CType {
        CType { is_const: false, is_volatile: false, is_realigned: false, ..self.clone() }
    }

    /// The type of a parameter declared with this one.
    pub fn decayed(self) -> CType {
        match self.kind {
            Kind::Array(element, _) => Kind::Pointer(element).into(),
            Kind::Function(_) => self.pointer(),
            _ => self,
        }
    }

    pub fn pointee(&self) -> Option<&CType> {
        if let Kind::Pointer(pointee) = &self.kind { Some(pointee) } else { None }
    }

    /// The signature of a function, or of the function pointed to.
    pub fn signature(&self) -> Option<&Arc<Signature>> {
        if let Kind::Function(signature) = &self.pointee().unwrap_or(self).kind { Some(signature) } else { None }
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self.kind, Kind::Unknown)
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.kind, Kind::Int(_) | Kind::Bool)
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self.kind, Kind::Array(..) | Kind::Record(_))
    }

    /// Whether the two are compatible, qualifiers at the top aside; `None` if that cannot be told.
    pub fn is_compatible(&self, other: &CType) -> Option<bool> {
        let inner = |a: &CType, b: &CType| {
            Some(a.is_compatible(b)? && (a.is_const, a.is_volatile) == (b.is_const, b.is_volatile))
        };
        match (&self.kind, &other.kind) {
            (Kind::Unknown, _) | (_, Kind::Unknown) => None,
            (Kind::Pointer(a), Kind::Pointer(b)) => inner(a, b),
            (Kind::Array(a, Length::Known(m)), Kind::Array(b, Length::Known(n))) => Some(m == n && inner(a, b)?),
            (Kind::Array(a, _), Kind::Array(b, _)) => inner(a, b),
            (Kind::Function(a), Kind::Function(b)) => (a == b).then_some(true),
            (a, b) => Some(a == b),
        }
    }

    pub fn plain(&self) -> Type {
        match &self.kind {
            Kind::Void => Type::Void,
            Kind::Bool => Type::Bool,
            Kind::Int(integer) => Type::Int(integer.plain()),
            Kind::Float(bytes) => Type::Float { bytes: *bytes },
            Kind::Pointer(pointee) => Type::Pointer(Arc::new(pointee.plain())),
            Kind::Array(element, length) => Type::Array { element: Arc::new(element.plain()), length: length.known() },
            Kind::Record(record) => Type::Record(record.name.clone()),
            Kind::Function(_) => Type::Function,
            Kind::Unknown => Type::Unknown,
        }
    }
}

impl Length {
    pub fn known(self) -> Option<u64> {
        if let Length::Known(length) = self { Some(length) } else { None }
    }
}

impl Integer {
    pub fn plain(self) -> IntType {
        IntType { bits: self.bits, signed: self.signed }
    }

    pub fn holds(self, value: i128) -> bool {
        (self.plain().min()..=self.plain().max()).contains(&value)
    }
}

impl Target {
    pub(crate) fn integer(self, rank: Rank, signed: bool) -> Integer {
        let bits = match rank {
            Rank::PlainChar | Rank::Char => 8,
            Rank::Short => 16,
            Rank::Int => self.int_bits,
            Rank::Long => self.long_bits,
            Rank::LongLong => 64,
        };
        Integer { rank, bits, signed }
    }

    pub(crate) fn int(self) -> Integer {
        self.integer(Rank::Int, true)
    }

    pub(crate) fn char(self) -> Integer {
        self.integer(Rank::PlainChar, self.char_is_signed)
    }

    /// The usual type of exactly this width.
    pub(crate) fn exact(self, bits: u8, signed: bool) -> Integer {
        let ranks = [Rank::Char, Rank::Int, Rank::Short, Rank::Long];
        let rank = ranks.into_iter().find(|&rank| self.integer(rank, signed).bits == bits);
        self.integer(rank.unwrap_or(Rank::LongLong), signed)
    }

    pub(crate) fn size_t(self) -> Integer {
        self.exact(self.pointer_bits, false)
    }

    pub(crate) fn ptrdiff_t(self) -> Integer {
        self.exact(self.pointer_bits, true)
    }

    /// The integer promotions.
    pub(crate) fn promoted(self, integer: Integer) -> Integer {
        if integer.rank >= Rank::Int && integer == self.integer(integer.rank, integer.signed) {
            return integer;
        }
        self.integer(Rank::Int, integer.signed || integer.bits < self.int_bits)
    }

    /// The usual arithmetic conversions.
    pub(crate) fn common(self, left: Integer, right: Integer) -> Integer {
        let (left, right) = (self.promoted(left), self.promoted(right));
        let (low, high) = if left.rank <= right.rank { (left, right) } else { (right, left) };
        Integer { signed: high.signed && (low.signed || high.bits > low.bits), ..high }
    }

    /// The type of a standard name that is used without its header.
    pub(crate) fn standard_type(self, name: &str) -> Option<CType> {
        let integer = match name {
            "bool" => return Some(Kind::Bool.into()),
            "size_t" | "uintptr_t" => self.size_t(),
            "ssize_t" | "ptrdiff_t" | "intptr_t" => self.ptrdiff_t(),
            _ => {
                let width = name.strip_prefix('u').unwrap_or(name).strip_prefix("int")?.strip_suffix("_t")?;
                let bits = width.parse().ok().filter(|bits| matches!(bits, 8 | 16 | 32 | 64))?;
                self.exact(bits, !name.starts_with('u'))
            }
        };
        Some(integer.into())
    }
}
