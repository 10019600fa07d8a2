//! The front end through its public functions.

mod comments;
mod encodings;
mod headers;
mod incremental;
mod items;
mod limits;
mod macros;

use std::path::{Path, PathBuf};

use loopbound_syntax::{Definition, Expansion, Host, Options, Text, expand, preprocess};

const MAIN: &str = "/project/main.c";

/// A main file with the headers around it.
#[derive(Default)]
struct Project {
    headers: Vec<(PathBuf, Text)>,
    options: Options,
}

impl Host for Project {
    fn read(&self, path: &Path) -> Option<Text> {
        self.headers.iter().rev().find(|(known, _)| known == path).map(|(_, text)| text.clone())
    }
}

impl Project {
    fn with(mut self, path: &str, text: &str) -> Project {
        self.headers.push((Path::new("/project").join(path), Text::new(text.into())));
        self
    }

    fn expand(&self, text: &str) -> Expansion {
        expand(Path::new(MAIN), &Text::new(text.into()), &self.options, self)
    }

    fn tokens(&self, text: &str) -> String {
        preprocess(Path::new(MAIN), &Text::new(text.into()), &self.options, self).join(" ")
    }
}

fn expanded(text: &str) -> Expansion {
    Project::default().expand(text)
}

fn tokens(text: &str) -> String {
    Project::default().tokens(text)
}

fn one_line(function: &Definition) -> String {
    function.code.text.replace('\n', " ").trim_end().to_owned()
}

fn messages(expansion: &Expansion) -> Vec<&str> {
    expansion.problems.iter().map(|problem| problem.message.as_str()).collect()
}

/// The functions' names, with a `!` after each that cannot be trusted.
fn names(expansion: &Expansion) -> String {
    let mark = |function: &Definition| if function.code.defect.is_some() || function.is_cut_short { "!" } else { "" };
    let names = expansion.functions.iter().map(|function| format!("{}{}", function.name, mark(function)));
    names.collect::<Vec<_>>().join(" ")
}
