//! The state of the world at one moment, for a worker thread. While it lives, the next write waits.

use std::cell::RefCell;
use std::collections::HashMap;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use loopbound_db::{Cancelled, Database, File};
use loopbound_ide::{HintSettings, Source, Span};
use rayon::ThreadPool;
use tower_lsp_server::ls_types::{Location, Uri};

use super::capabilities::Abilities;
use super::document::{Document, LinedText};

pub struct Snapshot {
    pub db: Database,
    pub documents: Vec<Document>,
    pub hints: HintSettings,
    pub abilities: Abilities,
    pub helpers: Arc<ThreadPool>,
    /// The closed files that an answer has pointed into.
    pub closed: RefCell<HashMap<File, LinedText>>,
}

/// One document in a snapshot.
pub struct View<'a> {
    pub snapshot: &'a Snapshot,
    pub document: &'a Document,
    pub source: Source<'a>,
}

/// Why work on a snapshot gave no result.
pub enum Interruption {
    /// A write is waiting.
    Cancelled,
    Panicked,
}

pub fn attempt<T>(work: impl FnOnce() -> T) -> Result<T, Interruption> {
    // Only the database outlives a failed attempt, and it is built to be unwound through.
    match std::panic::catch_unwind(AssertUnwindSafe(|| Cancelled::catch(AssertUnwindSafe(work)))) {
        Ok(Ok(result)) => Ok(result),
        // A thread that waits for a cancelled one is told of a panic. If there was one, the next try meets it itself.
        Ok(Err(_)) => Err(Interruption::Cancelled),
        Err(_) => Err(Interruption::Panicked),
    }
}

impl View<'_> {
    /// Sets the other cores to work on these functions and what they call. Nothing waits for them to start.
    pub fn call_helpers(&self, within: Span) {
        let functions: Vec<_> = self.source.functions(within).map(|function| function.id.clone()).collect();
        let db = self.snapshot.db.clone();
        self.snapshot.helpers.spawn(move || _ = attempt(|| db.analyze_in_parallel(&functions, &|| ())));
    }
}

impl Snapshot {
    pub fn view(&self, file: File) -> Option<View<'_>> {
        let document = self.documents.iter().find(|document| document.file == file)?;
        Some(View { snapshot: self, document, source: Source::new(&self.db, file).ok()? })
    }

    pub fn location(&self, place: &loopbound_ide::Location) -> Option<Location> {
        if let Some(document) = self.documents.iter().find(|document| document.file == place.file) {
            return Some(Location::new(document.uri.clone(), document.text.range(&place.span)));
        }
        let (text, mut closed) = (self.db.text(place.file).ok()?, self.closed.borrow_mut());
        let text = closed.entry(place.file).or_insert_with(|| LinedText::new(text, self.abilities.columns));
        Some(Location::new(Uri::from_file_path(self.db.path(place.file))?, text.range(&place.span)))
    }
}
