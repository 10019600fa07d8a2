//! Where files come from. The disk is one such place, a git revision another.

use std::fs;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use loopbound_db::{Loader, MAX_FILE_BYTES};
use loopbound_effort::Limit;

pub trait Tree: Loader {
    /// The sources and headers under a folder that are neither hidden nor ignored by git, in order.
    fn c_files(&self, folder: &Path) -> Vec<PathBuf>;

    /// The headers under a folder. Those that git ignores count, since builds generate them.
    fn headers(&self, folder: &Path) -> Vec<PathBuf>;
}

pub struct Disk;

impl Loader for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // Even opening a pipe would block.
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut bytes = Vec::new();
        if metadata.len() > MAX_FILE_BYTES {
            return Err(io::Error::other(format!("it is larger than {} MiB", MAX_FILE_BYTES >> 20)));
        }
        // Files of the kernel claim to be empty, and may block or never end.
        fs::File::open(path)?.take(metadata.len()).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl Tree for Disk {
    fn c_files(&self, folder: &Path) -> Vec<PathBuf> {
        // Outside a repository, only the ignore files within the folder count.
        let is_tracked = repository_root(folder).is_some();
        let walk = walker(folder).parents(is_tracked).require_git(is_tracked).build();
        files(walk, |path| is_source(path) || is_header(path))
    }

    fn headers(&self, folder: &Path) -> Vec<PathBuf> {
        let walk = walker(folder).standard_filters(false).hidden(true).build();
        files(walk.take(Limit::HeaderSearchEntries.value()), is_header)
    }
}

fn walker(folder: &Path) -> ignore::WalkBuilder {
    let mut walker = ignore::WalkBuilder::new(folder);
    walker.sort_by_file_name(Ord::cmp).filter_entry(|entry| entry.file_name() != "node_modules");
    walker
}

fn files(
    walk: impl Iterator<Item = Result<ignore::DirEntry, ignore::Error>>,
    is_wanted: fn(&Path) -> bool,
) -> Vec<PathBuf> {
    walk.flatten().map(ignore::DirEntry::into_path).filter(|path| is_wanted(path) && path.is_file()).collect()
}

pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "c")
}

pub fn is_header(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "h")
}

pub fn repository_root(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(".git").exists())
}

/// `path` as seen from the absolute `base`, without `.` and `..`.
pub fn resolved(base: &Path, path: impl AsRef<Path>) -> PathBuf {
    let mut result = PathBuf::new();
    for component in base.join(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(result.pop()),
            _ => result.push(component),
        }
    }
    result
}
