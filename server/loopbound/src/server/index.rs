//! Learning the workspace in the background, so that calls resolve across files.
//!
//! A scan lists the files. They are then loaded, given their flags by the world, and indexed. Only then do they become
//! the program, so that no request ever has to wait for them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use loopbound_db::{Database, File, Flags};
use loopbound_effort::Limit;
use tokio::sync::watch;

use super::snapshot::{Interruption, attempt};
use crate::project::Projects;

pub const MAX_UNITS: usize = Limit::WorkspaceFiles.value();

pub struct Scan {
    /// Tells the latest scan from those that it replaces.
    pub generation: u64,
    pub headers: Vec<PathBuf>,
    pub units: Vec<(PathBuf, Arc<Flags>)>,
    pub is_too_large: bool,
}

/// `strays` are the open files outside all folders.
pub fn scan(generation: u64, projects: &Projects, folders: &[PathBuf], strays: &[PathBuf]) -> Scan {
    let files: Vec<PathBuf> = folders.iter().flat_map(|folder| projects.c_files(folder)).collect();
    let mut sources = projects.program(&files, true);
    sources.extend(projects.program(strays, false));
    let is_too_large = sources.len() > MAX_UNITS;
    let units = sources.into_iter().filter(|_| !is_too_large).map(|path| (projects.flags(&path), path));

    let stray_roots = strays.iter().filter_map(|file| projects.root(file).or_else(|| Some(file.parent()?.to_owned())));
    let roots: BTreeSet<PathBuf> = folders.iter().cloned().chain(stray_roots).collect();
    let units = units.map(|(flags, path)| (path, flags)).collect();
    Scan { generation, headers: projects.headers(&roots), units, is_too_large }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Loading,
    /// The world's turn.
    Loaded,
    Indexing,
    Done,
}

/// Goes back and forth between the world and a worker, and keeps its place when it is cancelled.
pub struct Indexing {
    pub generation: u64,
    pub stage: Stage,
    pub units: Vec<(PathBuf, Arc<Flags>)>,
    /// One for each unit that is loaded.
    pub files: Vec<File>,
    indexed: usize,
    progress: Option<watch::Sender<u32>>,
}

impl Indexing {
    pub fn new(generation: u64, units: Vec<(PathBuf, Arc<Flags>)>, progress: Option<watch::Sender<u32>>) -> Indexing {
        Indexing { generation, stage: Stage::Loading, units, files: Vec::new(), indexed: 0, progress }
    }

    /// Works until the stage is over or a write is waiting.
    pub fn advance(&mut self, db: &Database) {
        if self.stage == Stage::Loading {
            while let Some((path, _)) = self.units.get(self.files.len()) {
                let file = db.file(path);
                self.files.push(file);
                // Any query notices a waiting write.
                if attempt(|| db.text(file)).is_err() {
                    return;
                }
            }
            self.stage = Stage::Loaded;
            return;
        }
        while let Some(&file) = self.files.get(self.indexed) {
            match attempt(|| db.index(file)) {
                Ok(()) => self.indexed += 1,
                Err(Interruption::Cancelled) => return,
                Err(Interruption::Panicked) => drop(self.files.remove(self.indexed)),
            }
            let percentage = (100 * self.indexed / self.units.len()) as u32;
            if let Some(progress) = &self.progress {
                progress.send_if_modified(|shown| std::mem::replace(shown, percentage) != percentage);
            }
        }
        self.stage = Stage::Done;
    }
}
