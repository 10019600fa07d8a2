//! The entry points: each takes one preprocessed top-level item.

use std::ops::Range;

use crate::{Body, CostComment, Declarations, LoopId, Name, Scope, Target, read};

/// What an item is read against.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scope: &'a dyn Scope,
    pub target: Target,
    /// The translation unit, which owns the `static` names.
    pub unit: &'a Name,
}

/// The names that an item may declare, for an index from names to items.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct DeclaredNames {
    pub symbols: Vec<Name>,
    pub tags: Vec<Name>,
    /// The function that it defines.
    pub function: Option<Name>,
}

/// A function's body, and beside it all that depends on positions. Ranges are in bytes of the text given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lowered {
    pub body: Body,
    /// Indexed by `SiteId`.
    pub sites: Vec<Range<usize>>,
    /// The constant subexpressions of loop conditions. One that is the whole expansion of a macro belongs in
    /// `Body::constant_names`, which so far holds only enumerators.
    pub loop_constants: Vec<(LoopId, i128, Range<usize>)>,
}

/// The names in an item's [`Declarations`], found without a scope.
pub fn declared_names(text: &str) -> DeclaredNames {
    read::declared_names(text)
}

/// What the item adds to the file scope. It needs no tree, and stops reading at a function's opening brace.
/// `cost` is the comment that stands on the item.
pub fn declare(text: &str, cost: Option<&CostComment>, context: Context<'_>) -> Declarations {
    crate::lower::declare(text, cost, context)
}

/// Lowers the function that `node` defines, or gives `None` if it defines none. The node is the definition, or the
/// root of a tree of this one item; `text` is the text that was parsed.
///
/// Nesting up to [`crate::MAX_NESTING`] fits in a stack of 2 MiB.
pub fn lower(node: tree_sitter::Node<'_>, text: &str, context: Context<'_>) -> Option<Lowered> {
    crate::lower::lower(node, text, context)
}
