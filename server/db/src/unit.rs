//! A translation unit: its expansion, and the scope that its declarations make.
//!
//! The expansion changes with every keystroke. Small queries stand between it and the functions, each of which
//! depends only on its own text and on the names that it looks up.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use loopbound_ir::{Context, CostComment, FileScope, Name, Scope, Symbol, Tag, Target};
use loopbound_syntax::{DataModel, Declaration, Expansion, Host, Options, Problem, ProblemKind, Session};
use rustc_hash::FxHashMap;

use crate::database::Db;
use crate::files::{expect_edits, flags_of, nearest_header};
use crate::guard::{contain, lock};
use crate::{File, FileError, Flags, Text};

#[salsa::tracked(no_eq, lru = 128)]
pub(crate) fn expansion(db: &dyn Db, unit: File) -> Expansion {
    let Ok(text) = unit.contents(db) else { return Expansion::default() };
    let options = options(flags_of(db, unit));
    let session = db.caches().session(unit).unwrap_or_default();
    let mut session = lock(&session);
    contain(|| session.update(unit.path(db), text, &options, &Headers(db))).unwrap_or_else(|| {
        // What the failed run was about to read is not known, so the next revision tries again.
        db.report_untracked_read();
        *session = Session::default();
        let message = "an internal error stopped the preprocessor; please report it".to_owned();
        Expansion {
            problems: vec![Problem { kind: ProblemKind::Preprocessor, range: 0..0, message }],
            ..Expansion::default()
        }
    })
}

fn options(flags: &Flags) -> Options {
    let Flags { quote_dirs, include_dirs, system_dirs, macros, forced_includes, target, standard } = flags.clone();
    let Target { int_bits, long_bits, pointer_bits, char_is_signed, .. } = target;
    let data_model = DataModel { int_bits, long_bits, pointer_bits, char_is_signed };
    Options { quote_dirs, include_dirs, system_dirs, macros, forced_includes, data_model, standard }
}

struct Headers<'db>(&'db dyn Db);

impl Host for Headers<'_> {
    fn read(&self, path: &Path) -> Option<Text> {
        self.0.file(path).contents(self.0).clone().ok()
    }

    fn refusal(&self, path: &Path) -> Option<String> {
        let error = self.0.file(path).contents(self.0).as_ref().err()?;
        (*error != FileError::NotFound).then(|| error.to_string())
    }

    fn guess(&self, name: &str, includer: &Path) -> Option<PathBuf> {
        nearest_header(self.0, name, includer)
    }

    fn poll_cancellation(&self) {
        self.0.unwind_if_revision_cancelled();
    }
}

/// The unit without its functions' bodies, which most edits leave equal.
#[salsa::tracked(lru = 128)]
fn outline(db: &dyn Db, unit: File) -> Vec<Arc<Declaration>> {
    expect_edits(db);
    expansion(db, unit).declarations.clone()
}

#[salsa::tracked(no_eq, lru = 128)]
fn file_scope(db: &dyn Db, unit: File) -> FileScope {
    let (mut scope, name) = (FileScope::default(), unit_name(db, unit));
    let target = flags_of(db, unit).target;
    for declaration in outline(db, unit) {
        db.unwind_if_revision_cancelled();
        let cost = declaration.cost.clone().map(|cost| CostComment { text: cost.text, expanded: cost.expanded });
        let context = Context { scope: &scope, target, unit: &name };
        let declared = contain(|| loopbound_ir::declare(&declaration.text, cost.as_ref(), context));
        scope.add(&declared.unwrap_or_default());
    }
    scope
}

pub(crate) fn unit_name(db: &dyn Db, unit: File) -> Name {
    unit.path(db).to_string_lossy().as_ref().into()
}

#[salsa::interned]
struct ScopedName<'db> {
    #[returns(copy)]
    unit: File,
    name: Name,
}

#[salsa::tracked]
fn symbol<'db>(db: &'db dyn Db, name: ScopedName<'db>) -> Option<Symbol> {
    file_scope(db, name.unit(db)).symbol(name.name(db))
}

#[salsa::tracked]
fn tag<'db>(db: &'db dyn Db, name: ScopedName<'db>) -> Option<Tag> {
    file_scope(db, name.unit(db)).tag(name.name(db))
}

pub(crate) fn is_declared_static(db: &dyn Db, unit: File, name: &Name) -> bool {
    symbol(db, ScopedName::new(db, unit, name.clone())).as_ref().is_some_and(Symbol::is_static)
}

/// The unit's scope, read name by name, so that the running query depends on no other declaration.
pub(crate) struct TrackedScope<'db> {
    db: &'db dyn Db,
    unit: File,
    symbols: RefCell<FxHashMap<Name, &'db Option<Symbol>>>,
    tags: RefCell<FxHashMap<Name, &'db Option<Tag>>>,
}

impl<'db> TrackedScope<'db> {
    pub fn new(db: &'db dyn Db, unit: File) -> TrackedScope<'db> {
        TrackedScope { db, unit, symbols: RefCell::default(), tags: RefCell::default() }
    }

    fn look_up<T: Clone>(
        &self,
        seen: &RefCell<FxHashMap<Name, &'db T>>,
        name: &str,
        query: fn(&'db dyn Db, ScopedName<'db>) -> &'db T,
    ) -> T {
        if let Some(&known) = seen.borrow().get(name) {
            return known.clone();
        }
        let found = query(self.db, ScopedName::new(self.db, self.unit, Name::from(name)));
        seen.borrow_mut().insert(name.into(), found);
        found.clone()
    }
}

impl Scope for TrackedScope<'_> {
    fn symbol(&self, name: &str) -> Option<Symbol> {
        self.look_up(&self.symbols, name, symbol)
    }

    fn tag(&self, name: &str) -> Option<Tag> {
        self.look_up(&self.tags, name, tag)
    }
}
