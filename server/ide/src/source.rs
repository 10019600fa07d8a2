//! One file as the user sees it, at one moment.

use loopbound_db::{Database, File, FileError, Function, Text};
use loopbound_explain::story;

use crate::Span;
use crate::function::Analysed;
use crate::text::meet;

pub struct Source<'db> {
    pub(crate) db: &'db Database,
    pub(crate) file: File,
    /// The translation unit whose view of the file this is.
    pub(crate) unit: File,
    pub(crate) text: Text,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: File,
    pub span: Span,
}

/// A rendering of one whole function.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct FunctionView {
    pub function: String,
    pub content: String,
}

pub(crate) fn span(range: &std::ops::Range<u32>) -> Span {
    range.start as usize..range.end as usize
}

impl From<&loopbound_db::Span> for Location {
    fn from(place: &loopbound_db::Span) -> Location {
        Location { file: place.file, span: span(&place.range) }
    }
}

impl<'db> Source<'db> {
    pub fn new(db: &'db Database, file: File) -> Result<Self, FileError> {
        Source::included_by(db, file, file)
    }

    /// A header with the macros and types that `unit` gives it.
    pub fn included_by(db: &'db Database, file: File, unit: File) -> Result<Self, FileError> {
        Ok(Source { db, file, unit, text: db.text(file)? })
    }

    pub fn text(&self) -> &Text {
        &self.text
    }

    pub fn whole(&self) -> Span {
        0..self.text.len()
    }

    /// The functions that this file defines in `span`. None is analysed by asking.
    pub fn functions(&self, within: Span) -> impl Iterator<Item = &'db Function> + use<'db> {
        let file = self.file;
        let functions = self.db.functions(self.unit).iter();
        functions.filter(move |function| function.name_span.file == file && meet(&span(&function.range), &within))
    }

    pub(crate) fn analysed(&self, within: Span) -> impl Iterator<Item = Analysed<'_>> {
        self.functions(within).map(|function| Analysed::new(self, function))
    }

    pub(crate) fn function_at(&self, offset: usize) -> Option<Analysed<'_>> {
        self.functions(offset..offset).last().map(|function| Analysed::new(self, function))
    }

    /// The loops with a bound, and all loops.
    pub fn loop_counts(&self) -> (usize, usize) {
        let with_loops = self.functions(self.whole()).filter(|function| function.may_loop);
        with_loops.map(|function| self.db.judgement(&function.id)).fold((0, 0), |(bounded, all), facts| {
            let has_bound = facts.loops.iter().filter(|facts| facts.each.is_some() || facts.total.is_some());
            (bounded + has_bound.count(), all + facts.loops.len())
        })
    }

    pub fn integer_abstraction(&self, offset: usize) -> Option<FunctionView> {
        let function = self.function_at(offset)?;
        let name = function.name();
        let content = story::integer_abstraction(name, &function.facts, function.is_defective());
        Some(FunctionView { function: name.to_owned(), content })
    }
}
