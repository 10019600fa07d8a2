//! Compilation databases: `compile_commands.json` and `compile_flags.txt`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use loopbound_db::Flags;
use serde::Deserialize;

use super::{Flaw, Tree, arguments, is_source, read_text, resolved};

pub struct Compilation {
    /// By C source file.
    commands: BTreeMap<PathBuf, Command>,
    /// For every file, from `compile_flags.txt`.
    shared: Option<Command>,
}

#[derive(Deserialize)]
#[serde(try_from = "Entry")]
struct Command {
    folder: PathBuf,
    file: PathBuf,
    arguments: Vec<String>,
}

#[derive(Deserialize)]
#[serde(expecting = "a compile command")]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

impl TryFrom<Entry> for Command {
    type Error = &'static str;

    fn try_from(entry: Entry) -> Result<Command, Self::Error> {
        let arguments = match (entry.arguments, entry.command) {
            (Some(arguments), _) => arguments,
            (None, Some(command)) => split(&command).ok_or("this entry's `command` has an unclosed quote")?,
            (None, None) => return Err("this entry has neither `arguments` nor `command`"),
        };
        Ok(Command { folder: entry.directory, file: entry.file, arguments })
    }
}

fn split(command: &str) -> Option<Vec<String>> {
    // On Windows a backslash escapes nothing but a quote.
    if cfg!(windows) {
        shlex::split(&command.replace('\\', r"\\").replace(r#"\\""#, r#"\""#))
    } else {
        shlex::split(command)
    }
}

impl Compilation {
    pub fn from_commands(json: &str, folder: &Path) -> Result<Compilation, Flaw> {
        let entries: Vec<Command> = serde_json::from_str(json).map_err(|error| {
            let cause = error.to_string();
            let cause = cause.rsplit_once(" at line ").map_or(cause.as_str(), |(cause, _)| cause).to_owned();
            Flaw { line: error.line().max(1) as u32, cause }
        })?;
        let mut commands = BTreeMap::new();
        for mut command in entries.into_iter().filter(|command| is_source(&command.file)) {
            command.folder = resolved(folder, &command.folder);
            commands.entry(resolved(&command.folder, &command.file)).or_insert(command);
        }
        Ok(Compilation { commands, shared: None })
    }

    /// One argument a line.
    pub fn from_flags(text: &str, folder: &Path) -> Result<Compilation, Flaw> {
        let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
        let arguments = std::iter::once("cc").chain(lines).map(str::to_owned).collect();
        let shared = Command { folder: folder.to_owned(), file: PathBuf::new(), arguments };
        Ok(Compilation { commands: BTreeMap::new(), shared: Some(shared) })
    }

    pub fn sources(&self) -> impl Iterator<Item = &PathBuf> {
        self.commands.keys()
    }

    /// A file without a command, such as a header, borrows that of the most similar file.
    pub fn flags(&self, file: &Path, tree: &dyn Tree) -> Option<Flags> {
        let exact = || self.commands.get(file).or_else(|| self.commands.get(&file.canonicalize().ok()?));
        let likeness = |other: &Path| {
            let shared_folders = other.components().zip(file.components()).take_while(|(left, right)| left == right);
            (other.file_stem() == file.file_stem(), shared_folders.count())
        };
        let nearest =
            || self.commands.iter().rev().max_by_key(|(other, _)| likeness(other)).map(|(_, command)| command);
        let command = self.shared.as_ref().or_else(exact).or_else(nearest)?;

        let response_file = |word: &str| {
            split(&read_text(tree, &resolved(&command.folder, word.strip_prefix('@')?))?.ok()?.replace('\r', ""))
        };
        let words = command.arguments.iter().flat_map(|word| response_file(word).unwrap_or_else(|| vec![word.clone()]));
        Some(arguments::flags(&words.collect::<Vec<_>>(), &command.folder))
    }
}
