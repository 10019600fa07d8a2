//! What the fuzz targets share. libFuzzer stops at any panic, also one that the database would contain.

use std::io;
use std::path::Path;
use std::sync::Arc;

use loopbound_db::{Database, File, Loader, STACK_BYTES, Text};
use loopbound_ide::{HintSettings, Policy, Source};

struct NoDisk;

impl Loader for NoDisk {
    fn read(&self, _path: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

/// Opens the text as the only file, on a thread with the stack that the database asks for.
pub fn with_file(text: &str, work: fn(&Database, File)) {
    let mut db = Database::new(Arc::new(NoDisk));
    let file = db.set_overlay(Path::new("/project/main.c"), Some(Text::new(text.to_owned())));
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&db, file)).unwrap().join().unwrap();
}

/// Asks for what an editor shows.
pub fn show(db: &Database, file: File) {
    let source = Source::new(db, file).unwrap();
    let diagnostics = source.diagnostics(source.whole(), &Policy::default());
    assert!(diagnostics.iter().all(|diagnostic| source.text().get(diagnostic.span.clone()).is_some()));
    let hints = source.hints(source.whole(), &HintSettings::default());
    assert!(hints.iter().all(|hint| source.text().is_char_boundary(hint.offset)));
}
