//! What the items of a file declare for each other. All of it compares equal after code has moved.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::ctype::{CType, Kind, Length, RecordDefinition};
use crate::{Constant, Name, Referent};

/// The file scope as one item sees it.
///
/// For [`crate::declare`] answer from the items before it, which rules out cycles. For [`crate::lower`] answer from
/// the whole file, so that a table defined further down has its contents.
pub trait Scope {
    /// All declarations of an ordinary identifier, folded in order with [`Symbol::redeclared`].
    fn symbol(&self, name: &str) -> Option<Symbol>;

    /// The definition of a struct, union or enumeration.
    fn tag(&self, name: &str) -> Option<Tag>;
}

/// An object, function, typedef or enumerator. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub(crate) Arc<Meaning>);

/// What a tag is defined as. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tag(pub(crate) TagMeaning);

/// What one item adds to the file scope. The body of a function has no part in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Declarations {
    pub symbols: Vec<(Name, Symbol)>,
    pub tags: Vec<(Name, Tag)>,
}

/// A `loopbound: cost EXPR` comment on a prototype.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CostComment {
    /// `EXPR` as it was written.
    pub text: Name,
    /// `EXPR` after macro expansion. It names the prototype's parameters.
    pub expanded: Name,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    Typedef(CType),
    Enumerator {
        value: Option<i128>,
        ty: CType,
    },
    Object {
        ty: CType,
        is_static: bool,
        is_weak: bool,
        contents: Option<Arc<Constant>>,
        referents: Arc<[Referent]>,
        /// The object that this is a second name for.
        same_as: Option<Name>,
    },
    Function {
        ty: CType,
        is_static: bool,
        never_returns: bool,
        cost: Option<(CostComment, Vec<Option<Name>>)>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TagMeaning {
    Record(Arc<RecordDefinition>),
    /// The underlying type.
    Enum(CType),
}

impl Symbol {
    pub(crate) fn new(meaning: Meaning) -> Symbol {
        Symbol(Arc::new(meaning))
    }

    pub(crate) fn ty(&self) -> &CType {
        match &*self.0 {
            Meaning::Typedef(ty)
            | Meaning::Enumerator { ty, .. }
            | Meaning::Object { ty, .. }
            | Meaning::Function { ty, .. } => ty,
        }
    }

    pub fn is_function(&self) -> bool {
        matches!(*self.0, Meaning::Function { .. })
    }

    pub fn is_static(&self) -> bool {
        matches!(*self.0, Meaning::Function { is_static: true, .. } | Meaning::Object { is_static: true, .. })
    }

    /// What the initialiser of an object points to.
    pub fn referents(&self) -> &[Referent] {
        if let Meaning::Object { referents, .. } = &*self.0 { referents } else { &[] }
    }

    /// What it is after a `#pragma weak`.
    #[must_use]
    pub fn weakened(&self) -> Symbol {
        let mut meaning = Meaning::clone(&self.0);
        if let Meaning::Object { is_weak, .. } = &mut meaning {
            *is_weak = true;
        }
        Symbol::new(meaning)
    }

    /// Whether it is a `const` object that another unit may give its contents.
    pub fn awaits_contents(&self) -> bool {
        matches!(&*self.0, Meaning::Object { ty, is_static: false, is_weak: false, contents: None, same_as: None, .. }
            if ty.is_const && !ty.is_volatile)
    }

    /// What is known with the definition that another unit has, if that is of the same type.
    pub fn defined_as(&self, definition: &Symbol) -> Option<Symbol> {
        let Meaning::Object { ty: theirs, is_static: false, is_weak: false, contents: Some(known), .. } =
            &*definition.0
        else {
            return None;
        };
        let mut meaning = Meaning::clone(&self.0);
        let Meaning::Object { ty, contents, .. } = &mut meaning else { return None };
        if let (Kind::Array(_, length @ Length::Unspecified), Kind::Array(_, defined)) = (&mut ty.kind, &theirs.kind) {
            *length = *defined;
        }
        *contents = Some(Arc::new(without_functions(known)));
        (ty.plain() == theirs.plain()).then(|| Symbol::new(meaning))
    }

    /// What is known after a later declaration of the same name.
    #[must_use]
    pub fn redeclared(&self, later: &Symbol) -> Symbol {
        let is_static = self.is_static() || later.is_static();
        match (&*self.0, &*later.0) {
            (
                Meaning::Object {
                    ty: old, is_weak: was_weak, contents: known, referents: earlier, same_as: first, ..
                },
                Meaning::Object { ty, is_weak, contents, referents, same_as, .. },
            ) => {
                let ty = if matches!(ty.kind, Kind::Array(_, Length::Unspecified)) { old } else { ty };
                let contents = contents.clone().or_else(|| known.clone());
                let referents = if referents.is_empty() { earlier } else { referents }.clone();
                let is_weak = *was_weak || *is_weak;
                let same_as = same_as.clone().or_else(|| first.clone());
                Symbol::new(Meaning::Object { ty: ty.clone(), is_static, is_weak, contents, referents, same_as })
            }
            (
                Meaning::Function { ty: old, never_returns: known, cost: old_cost, .. },
                Meaning::Function { ty, never_returns, cost, .. },
            ) => Symbol::new(Meaning::Function {
                ty: if ty.signature().is_some_and(|signature| signature.has_prototype) { ty } else { old }.clone(),
                is_static,
                never_returns: *known || *never_returns,
                cost: cost.clone().or_else(|| old_cost.clone()),
            }),
            _ => later.clone(),
        }
    }
}

/// The name of a function may mean another one in another unit.
fn without_functions(constant: &Constant) -> Constant {
    match constant {
        Constant::Function(_) => Constant::Unknown,
        Constant::Aggregate(parts) => Constant::Aggregate(parts.iter().map(without_functions).collect()),
        other => other.clone(),
    }
}

/// A scope that grows item by item.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileScope {
    symbols: FxHashMap<Name, Symbol>,
    tags: FxHashMap<Name, Tag>,
}

impl FileScope {
    pub fn add(&mut self, declarations: &Declarations) {
        for (name, symbol) in &declarations.symbols {
            let known = self.symbols.entry(name.clone());
            known.and_modify(|known| *known = known.redeclared(symbol)).or_insert_with(|| symbol.clone());
        }
        self.tags.extend(declarations.tags.iter().cloned());
    }
}

impl Scope for FileScope {
    fn symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.get(name).cloned()
    }

    fn tag(&self, name: &str) -> Option<Tag> {
        self.tags.get(name).cloned()
    }
}
