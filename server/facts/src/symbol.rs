//! What the variables of an integer program are called in the source, and what they count.

use loopbound_ir::{Body, Name, Type};
use loopbound_numeric::Bound;
use loopbound_terms::key::Key;
use loopbound_terms::{is_pointer, pointee, size_of};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Symbol {
    /// `None` for a value that the source does not name.
    pub name: Option<Name>,
    pub kind: SymbolKind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SymbolKind {
    #[default]
    Integer,
    Norm(NormKind),
    /// In bytes, with the size of an element.
    Address(i128),
    Terminator(i128),
}

/// A number that memory determines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NormKind {
    LetterClass,
    StringLength,
    TreeSize,
    TreeHeight,
    /// The nodes from one on, in a tour of a tree.
    Onward,
    /// The nodes from one pointer up to another.
    SegmentLength,
    ListLength,
}

/// `Var(i)` of the bound has `names[i]`, if the source names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedBound {
    pub bound: Bound,
    pub names: Vec<Option<Name>>,
}

impl SymbolKind {
    pub fn of(body: &Body, key: &Key) -> SymbolKind {
        let address = |element: Option<&Type>| {
            SymbolKind::Address(element.and_then(|ty| size_of(body, ty)).unwrap_or(1).max(1).into())
        };
        match key {
            Key::Value(place) if is_pointer(&place.ty) => address(pointee(&place.ty)),
            Key::Value(_) => SymbolKind::Integer,
            Key::Base(place) if let Type::Array { element, .. } = &place.ty => address(Some(element)),
            Key::Base(place) => address(Some(&place.ty)),
            Key::Literal(_) => address(None),
            Key::Terminator(_, scan) => SymbolKind::Terminator(scan.stride.max(1).into()),
            Key::Class(..) => SymbolKind::Norm(NormKind::LetterClass),
            Key::Strlen(..) => SymbolKind::Norm(NormKind::StringLength),
            Key::Length(chain) if chain.tour.is_some() => SymbolKind::Norm(NormKind::Onward),
            Key::Length(chain) if chain.is_size => SymbolKind::Norm(NormKind::TreeSize),
            Key::Length(chain) if chain.via.len() > 1 => SymbolKind::Norm(NormKind::TreeHeight),
            Key::Length(chain) if chain.to.is_some() => SymbolKind::Norm(NormKind::SegmentLength),
            Key::Length(_) => SymbolKind::Norm(NormKind::ListLength),
        }
    }

    pub fn element_size(self) -> Option<i128> {
        if let SymbolKind::Address(size) | SymbolKind::Terminator(size) = self { Some(size) } else { None }
    }
}
