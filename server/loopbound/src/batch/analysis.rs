//! From the paths on the command line to a report for each file.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::bail;
use indicatif::{ProgressBar, ProgressStyle};
use loopbound_db::{Database, File, FileError, FunctionId, ProblemKind};
use loopbound_ide::report::FileReport;
use loopbound_ide::{Policy, Source};
use rayon::prelude::*;

use crate::cli::Input;
use crate::project::{Adjustments, Projects, TargetChoices, Tree, is_header, resolved};

const OTHER_LANGUAGES: [&str; 8] = ["cc", "cpp", "cxx", "c++", "hh", "hpp", "hxx", "mm"];

pub struct Reports {
    pub files: Vec<FileReport>,
    /// A line for each path that could not be checked.
    pub failures: Vec<String>,
}

/// A file to report on.
struct Subject {
    /// As it was given or found.
    shown: String,
    path: PathBuf,
    file: File,
    /// The file itself, or a source that includes it.
    unit: File,
    /// A header that was found in a folder is reported only where it has something to show.
    is_found_header: bool,
}

struct Batch {
    db: Database,
    projects: Projects,
    current_folder: PathBuf,
    subjects: Vec<Subject>,
    failures: Vec<String>,
}

pub fn analyse(input: &Input, tree: Arc<dyn Tree>, adjust: &(dyn Fn(&mut Policy) + Sync)) -> anyhow::Result<Reports> {
    let current_folder = super::current_folder()?;
    let adjustments = Adjustments {
        includes: input.includes.iter().map(|folder| resolved(&current_folder, folder)).collect(),
        defines: input.defines.clone(),
        undefines: input.undefines.clone(),
        target: TargetChoices { data_model: input.data_model, ..TargetChoices::default() },
    };
    let (db, projects) = (Database::without_listings(tree.clone()), Projects::new(tree, adjustments));
    let mut batch = Batch { db, projects, current_folder, subjects: Vec::new(), failures: Vec::new() };
    crate::analysis_threads("analysis", input.threads.map(usize::from))?.install(move || {
        input.paths.iter().for_each(|path| batch.add(path));
        let program = batch.configure();
        if let Some(broken) = batch.projects.broken_files().first() {
            bail!("{broken}");
        }
        let progress = ProgressBar::new_spinner().with_message("reading");
        progress.tick();
        batch.read(&program, &input.paths);
        let files = batch.reports(adjust, &progress);
        progress.finish_and_clear();
        // Freeing a large database takes a good part of the time that filling it did.
        std::mem::forget(batch.db);
        Ok(Reports { files, failures: batch.failures })
    })
}

impl Batch {
    fn add(&mut self, given: &Path) {
        let path = resolved(&self.current_folder, given);
        if path.is_dir() {
            let found = self.projects.c_files(&path);
            if found.is_empty() {
                self.failures
                    .push(format!("{}: the folder has no C file that is not ignored or excluded", given.display()));
            }
            for file in found {
                let shown = given.join(file.strip_prefix(&path).unwrap_or(&file));
                self.add_file(shown.strip_prefix(".").unwrap_or(&shown), is_header(&file), file);
            }
        } else if path.extension().is_some_and(|extension| OTHER_LANGUAGES.iter().any(|other| extension == *other)) {
            self.failures.push(format!("{}: this is not C; loopbound reads .c and .h files", given.display()));
        } else {
            self.add_file(given, false, path);
        }
    }

    fn add_file(&mut self, shown: &Path, is_found_header: bool, path: PathBuf) {
        let (file, shown) = (self.db.file(&path), shown.display().to_string());
        match self.db.text(file) {
            Ok(_) => self.subjects.push(Subject { shown, path, file, unit: file, is_found_header }),
            Err(FileError::NotFound) => self.failures.push(format!("{shown}: there is no such file or folder")),
            Err(error) => self.failures.push(format!("{shown}: {error}")),
        }
    }

    /// Gives every file its flags, and returns the translation units of the program.
    fn configure(&mut self) -> Vec<File> {
        let mut seen = HashSet::new();
        self.subjects.retain(|subject| seen.insert(subject.file));
        let given: Vec<PathBuf> = self.subjects.iter().map(|subject| subject.path.clone()).collect();
        let mut others = self.projects.program(&given, false);
        if !others.is_empty() {
            // Reached through a link, one file would define everything twice.
            let real: HashSet<PathBuf> = given.iter().filter_map(|path| path.canonicalize().ok()).collect();
            others.retain(|other| other.canonicalize().is_ok_and(|other| !real.contains(&other)));
        }
        let mut program = Vec::new();
        for path in given.iter().chain(&others) {
            let file = self.db.file(path);
            self.db.set_flags(file, Some(self.projects.flags(path)));
            program.extend(Some(file).filter(|_| !is_header(path)));
        }
        self.db.set_program(program.clone());
        program
    }

    /// Preprocesses everything. Only if a header is then missing are the folders searched for headers.
    fn read(&mut self, program: &[File], given: &[PathBuf]) {
        self.preprocess(program);
        let units: HashSet<File> = self.subjects.iter().map(|subject| subject.unit).chain(program.to_vec()).collect();
        if units
            .iter()
            .flat_map(|&unit| self.db.problems(unit))
            .any(|problem| problem.kind == ProblemKind::MissingHeader)
        {
            let roots: BTreeSet<PathBuf> = given.iter().filter_map(|path| self.search_root(path)).collect();
            self.db.set_workspace_headers(self.projects.headers(&roots));
            self.preprocess(program);
        }
    }

    /// A found header is read as the first source that includes it sees it, and on its own where none does.
    fn preprocess(&mut self, program: &[File]) {
        self.db.index_in_parallel(program);
        if !self.subjects.iter().any(|subject| subject.is_found_header) {
            return;
        }
        let mut includers = HashMap::new();
        for &unit in program.iter().rev() {
            includers.extend(self.db.included_files(unit).into_iter().map(|header| (header, unit)));
        }
        for header in self.subjects.iter_mut().filter(|subject| subject.is_found_header) {
            header.unit = includers.get(&header.file).copied().unwrap_or(header.file);
        }
        self.db.index_in_parallel(&self.subjects.iter().map(|subject| subject.unit).collect::<Vec<_>>());
    }

    fn search_root(&self, given: &Path) -> Option<PathBuf> {
        let path = resolved(&self.current_folder, given);
        let folder = if path.is_dir() { &path } else { path.parent()? };
        let is_here = folder.starts_with(&self.current_folder) && self.current_folder.parent().is_some();
        let unmarked = if is_here { &self.current_folder } else { folder };
        Some(self.projects.root(&folder.join("_")).unwrap_or_else(|| unmarked.to_owned()))
    }

    fn reports(&self, adjust: &(dyn Fn(&mut Policy) + Sync), progress: &ProgressBar) -> Vec<FileReport> {
        let sources =
            self.subjects.iter().flat_map(|subject| Source::included_by(&self.db, subject.file, subject.unit));
        let functions: Vec<FunctionId> =
            sources.flat_map(|source| source.functions(source.whole())).map(|function| function.id.clone()).collect();
        if let Ok(style) = ProgressStyle::with_template("analysing {wide_bar} {pos}/{len} functions") {
            progress.set_style(style);
        }
        progress.set_length(functions.len() as u64);
        self.db.analyze_in_parallel(&functions, &|| progress.inc(1));

        let projects = &self.projects;
        let reports = self.subjects.par_iter().map_with(self.db.clone(), |db, subject| {
            let source = Source::included_by(db, subject.file, subject.unit).ok()?;
            if subject.is_found_header && source.functions(source.whole()).next().is_none() {
                return None;
            }
            let mut policy = projects.policy(&subject.path);
            adjust(&mut policy);
            Some(source.report(subject.shown.clone(), &policy))
        });
        reports.flatten().collect()
    }
}
