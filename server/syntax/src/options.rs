//! What the preprocessor needs to know of the build, and how it reaches other files.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// Decoded text, with the line ends that it was saved with.
pub type Text = Arc<String>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// `-iquote`
    pub quote_dirs: Vec<PathBuf>,
    /// `-I`
    pub include_dirs: Vec<PathBuf>,
    /// Searched after the built-in headers.
    pub system_dirs: Vec<PathBuf>,
    pub macros: Vec<MacroFlag>,
    /// `-include`
    pub forced_includes: Vec<PathBuf>,
    pub data_model: DataModel,
    /// The year of `-std=`. `None` is GNU C17.
    pub standard: Option<u16>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum MacroFlag {
    /// As after `-D`: `NAME`, `NAME=VALUE` or `NAME(x)=VALUE`.
    Define(String),
    Undefine(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DataModel {
    pub int_bits: u8,
    pub long_bits: u8,
    pub pointer_bits: u8,
    pub char_is_signed: bool,
}

impl Default for DataModel {
    fn default() -> DataModel {
        DataModel { int_bits: 32, long_bits: 64, pointer_bits: 64, char_is_signed: true }
    }
}

/// The world outside the file that is preprocessed.
pub trait Host {
    /// The text of a header, if there is one at this path.
    fn read(&self, path: &Path) -> Option<Text>;

    /// How the file at this path is saved, be it a header or the main file.
    fn charset(&self, _path: &Path) -> crate::Charset {
        crate::Charset::Unicode
    }

    /// Why there is no text at a path that exists, such as that of a pipe or a binary file.
    fn refusal(&self, _path: &Path) -> Option<String> {
        None
    }

    /// A last guess at a header that the search path does not have.
    fn guess(&self, _name: &str, _includer: &Path) -> Option<PathBuf> {
        None
    }

    /// Unwinds if the answer is no longer wanted.
    fn poll_cancellation(&self) {}
}

/// A host with only the built-in headers.
pub struct NoFiles;

impl Host for NoFiles {
    fn read(&self, _path: &Path) -> Option<Text> {
        None
    }
}

/// Removes `.` and `..` without asking the file system, so that one file has one name.
pub fn normalize_path(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}
