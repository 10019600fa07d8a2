//! Tests on a database over files in memory. They are inside the crate so that salsa's events can be named.

mod calls;
mod faults;
mod headers;
mod incremental;
mod linking;
mod program;
mod random_edits;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use loopbound_facts::Judgement;
use salsa::plumbing::AsId;
use salsa::{Database as _, DatabaseKeyIndex, EventKind};

use crate::function::key;
use crate::{Database, File, FunctionId, Loader, Text};

#[derive(Default)]
struct Disk(Mutex<BTreeMap<PathBuf, Vec<u8>>>);

impl Loader for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.lock().unwrap().get(path).cloned().ok_or(io::ErrorKind::NotFound.into())
    }
}

impl Disk {
    fn with(files: &[(&str, &str)]) -> Arc<Disk> {
        Arc::new(Disk(Mutex::new(files.iter().map(|&(name, text)| (path(name), text.into())).collect())))
    }
}

fn path(name: &str) -> PathBuf {
    Path::new("/project").join(name)
}

/// A program made of the `.c` files given.
struct Project {
    db: Database,
    disk: Arc<Disk>,
    units: Vec<File>,
    executed: Arc<Mutex<Vec<DatabaseKeyIndex>>>,
}

impl Project {
    fn new(files: &[(&str, &str)]) -> Project {
        Project::with_listener(files, |_| {})
    }

    fn with_listener(files: &[(&str, &str)], listener: impl Fn(&EventKind) + Send + Sync + 'static) -> Project {
        let (disk, executed) = (Disk::with(files), Arc::<Mutex<Vec<_>>>::default());
        let log = executed.clone();
        let mut db = Database::with_listener(disk.clone(), move |event| {
            if let EventKind::WillExecute { database_key } = event.kind {
                log.lock().unwrap().push(database_key);
            }
            listener(&event.kind);
        });
        let names = files.iter().map(|(name, _)| name).filter(|name| name.ends_with(".c"));
        let units: Vec<_> = names.map(|name| db.file(&path(name))).collect();
        db.set_program(units.clone());
        Project { db, disk, units, executed }
    }

    fn file(&self, name: &str) -> File {
        self.db.file(&path(name))
    }

    fn id(&self, unit: &str, name: &str) -> FunctionId {
        FunctionId { unit: self.file(unit), name: name.into(), ordinal: 0 }
    }

    fn ids(&self) -> Vec<FunctionId> {
        self.units.iter().flat_map(|&unit| self.db.functions(unit)).map(|function| function.id.clone()).collect()
    }

    fn judgement(&self, unit: &str, name: &str) -> Arc<Judgement> {
        self.db.judgement(&self.id(unit, name))
    }

    fn type_in(&mut self, name: &str, text: &str) {
        self.db.set_overlay(&path(name), Some(Text::new(text.into())));
    }

    #[track_caller]
    fn replace(&mut self, name: &str, old: &str, new: &str) {
        let text = self.db.text(self.file(name)).unwrap();
        assert!(text.contains(old), "{name} has no `{old}`");
        self.type_in(name, &text.replacen(old, new, 1));
    }

    /// Writes a file, or deletes it.
    fn save(&mut self, name: &str, text: Option<&str>) {
        match text {
            Some(text) => self.disk.0.lock().unwrap().insert(path(name), text.into()),
            None => self.disk.0.lock().unwrap().remove(&path(name)),
        };
        self.db.reload(&path(name));
    }

    /// Asks for everything, and lists the keys for which `query` has run since the last call.
    fn runs(&self, query: &str) -> Vec<salsa::DatabaseKeyIndex> {
        self.ids().iter().for_each(|id| drop(self.db.judgement(id)));
        let mut executed = std::mem::take(&mut *self.executed.lock().unwrap());
        executed.retain(|run| self.db.ingredient_debug_name(run.ingredient_index()) == query);
        executed
    }

    /// The functions among those keys.
    fn ran(&self, query: &str) -> String {
        let ids = self.ids();
        let mut names: Vec<_> = self
            .runs(query)
            .iter()
            .map(|run| ids.iter().find(|id| key(&self.db, id).unwrap().as_id() == run.key_index()).unwrap())
            .map(|id| id.name.as_str())
            .collect();
        names.sort_unstable();
        names.join(" ")
    }

    fn analysed(&self) -> String {
        self.ran("analysis")
    }

    fn lowered(&self) -> String {
        self.ran("lowered")
    }
}
