//! A program with what is known of where it came from, and its place in a batch.

use std::collections::HashMap;
use std::ops::Range;

use crate::program::{Line, Program, replace_words};

/// What the name of its entry says of a program.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Open,
    /// `closed`: it takes only integers and builds its own data, so nothing is left to assume.
    Closed,
}

#[derive(Clone)]
pub struct Specimen {
    pub program: Program,
    pub kind: Kind,
    /// For each name that a renaming brought in, the one that it replaced.
    pub former_names: HashMap<String, String>,
}

impl Specimen {
    pub fn new(program: &Program) -> Specimen {
        let kind = match program.entry().and_then(Line::declared_name) {
            Some("closed") => Kind::Closed,
            _ => Kind::Open,
        };
        Specimen { program: program.with_own_records(), kind, former_names: HashMap::new() }
    }
}

pub struct Placed<'a> {
    pub specimen: &'a Specimen,
    /// With the names that it has in the file.
    pub program: Program,
    pub first_line: usize,
    suffix: String,
}

impl<'a> Placed<'a> {
    pub fn new(specimen: &'a Specimen, index: usize, first_line: usize) -> Placed<'a> {
        let suffix = format!("_{index}");
        Placed { specimen, program: specimen.program.renamed(&suffix), first_line, suffix }
    }

    pub fn lines(&self) -> Range<usize> {
        self.first_line..self.first_line + self.program.lines.len()
    }

    pub fn without_suffix(&self, text: &str) -> String {
        replace_words(text, |word| word.strip_suffix(&self.suffix).map(str::to_owned))
    }

    pub fn as_first_written(&self, text: &str) -> String {
        replace_words(&self.without_suffix(text), |word| self.specimen.former_names.get(word).cloned())
    }
}
