//! A translation unit's expansion.
//!
//! It changes with every keystroke. Small queries stand between it and the functions, each of which depends only on
//! its own text and on the names that it looks up.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use loopbound_ir::{Name, Target};
use loopbound_syntax::{Charset, DataModel, Expansion, Host, Options, Problem, ProblemKind, Session, Source};

use crate::database::Db;
use crate::files::{flags_of, nearest_header};
use crate::guard::{contain, lock};
use crate::{File, FileError, Flags, Text};

#[salsa::tracked(no_eq, lru = 128)]
pub(crate) fn expansion(db: &dyn Db, unit: File) -> Expansion {
    let (mut expansion, caches) = (expand(db, unit), db.caches());
    lock(&caches.expanded).insert(unit);
    if caches.session(unit).is_none() {
        let in_headers = expansion.functions.iter_mut().filter(|function| *function.source() != Source::Main);
        caches.codes.share(in_headers.map(|function| &mut function.code));
        caches.declarations.share(&mut expansion.declarations);
    }
    expansion
}

/// The expansion, which is not kept unless something else has asked for it. An index of a large workspace would
/// otherwise hold them all.
pub(crate) fn passing_expansion(db: &dyn Db, unit: File) -> Cow<'_, Expansion> {
    let is_kept = db.caches().session(unit).is_some() || lock(&db.caches().expanded).contains(&unit);
    if is_kept { Cow::Borrowed(expansion(db, unit)) } else { Cow::Owned(expand(db, unit)) }
}

fn expand(db: &dyn Db, unit: File) -> Expansion {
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

    fn charset(&self, path: &Path) -> Charset {
        self.0.file(path).charset(self.0)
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

pub(crate) fn unit_name(db: &dyn Db, unit: File) -> Name {
    unit.path(db).to_string_lossy().as_ref().into()
}
