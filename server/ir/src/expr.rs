//! Typed expressions without side effects. Every conversion is explicit; `&&`, `||` and `?:` are control flow.

use std::sync::Arc;

use crate::{Field, LocalId, Name, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    /// A folded constant within the range of its type. With a pointer type, 0 is the null pointer.
    Int(i128),
    /// The address of the first element of a string literal, given without its terminator.
    String(Arc<[u32]>),
    Function(Name),
    Load(Arc<Place>),
    /// An array decays to the address of its element 0.
    Address(Arc<Place>),
    Unary(UnaryOp, Arc<Expr>),
    /// Both operands have one type, except for shifts. Of the operators only comparisons take pointers.
    Binary(BinaryOp, Arc<Expr>, Arc<Expr>),
    Cast(Arc<Expr>),
    /// `pointer + index`, where `stride` is the element's size in bytes, negated for `pointer - index`.
    /// The index keeps its own type.
    Offset {
        pointer: Arc<Expr>,
        index: Arc<Expr>,
        stride: Option<i64>,
    },
    /// `left - right` of two pointers, in elements of `stride` bytes.
    Distance {
        left: Arc<Expr>,
        right: Arc<Expr>,
        stride: Option<i64>,
    },
    /// A value that is not modelled, such as a floating constant or an undeclared name, with a short description.
    Unknown(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum UnaryOp {
    Negate,
    Complement,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
}

/// An object that can be read or written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub kind: PlaceKind,
    pub ty: Type,
    /// Volatile or atomic, itself or as part of such an object.
    pub is_volatile: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PlaceKind {
    Local(LocalId),
    Global(Arc<Global>),
    /// `*pointer`. `p[i]` on a pointer is the `Deref` of an `Offset`.
    Deref(Arc<Expr>),
    Field(Arc<Place>, Arc<Field>),
    /// An element of a place of array type; `stride` is the element's size in bytes.
    Index {
        array: Arc<Place>,
        index: Arc<Expr>,
        stride: Option<i64>,
    },
}

/// An object with static storage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Global {
    pub name: Name,
    pub linkage: Linkage,
    pub is_const: bool,
    /// The value of a `const` object whose initialiser is in sight.
    pub contents: Option<Arc<Constant>>,
    /// What its initialiser points to, whether or not it is `const`.
    pub referents: Arc<[Referent]>,
}

/// The name decides the rest, which can be a large table.
impl std::hash::Hash for Global {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Referent {
    Object(Name),
    Function(Name),
    /// One of the others once more, with the field that points to it.
    In(Arc<Field>, Arc<Referent>),
    /// What an integer starts as, if that is a constant.
    Number(Option<i128>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Linkage {
    External,
    /// `static` at file scope, in the translation unit with this name.
    Internal {
        unit: Name,
    },
    /// `static` in a function. `ordinal` tells apart those of one name.
    Block {
        unit: Name,
        function: Name,
        ordinal: u32,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// An integer or a null pointer. For an aggregate, `Int(0)` means that all of it is zero.
    Int(i128),
    String(Arc<[u32]>),
    Function(Name),
    /// The address of some object.
    Address,
    /// Elements or fields in order. Those past the end are zero.
    Aggregate(Vec<Constant>),
    Unknown,
}
