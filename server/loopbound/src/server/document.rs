//! A text that is open in the editor.

use std::sync::Arc;

use loopbound_db::{File, Text};
use loopbound_ide::{ColumnUnit, Lines, Policy, Span};
use tower_lsp_server::ls_types::{Position, Range, TextDocumentContentChangeEvent, Uri};

/// Cheap to clone.
#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub file: File,
    pub text: LinedText,
    pub policy: Arc<Policy>,
    /// When it last changed, by the world's count of changes. Unlike `version`, it differs after a reopening.
    pub changed_at: u64,
}

/// A text with the means to count in the client's lines and columns.
#[derive(Clone)]
pub struct LinedText {
    pub text: Text,
    lines: Arc<Lines>,
    columns: ColumnUnit,
}

impl LinedText {
    pub fn new(text: Text, columns: ColumnUnit) -> LinedText {
        LinedText { lines: Arc::new(Lines::new(&text)), text, columns }
    }

    pub fn apply(&mut self, change: TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            *self = LinedText::new(Arc::new(change.text), self.columns);
            return;
        };
        let span = self.span(range);
        self.text = Arc::new([&self.text[..span.start], &change.text, &self.text[span.end..]].concat());
        Arc::make_mut(&mut self.lines).edit(&self.text, span, change.text.len());
    }

    pub fn offset(&self, position: Position) -> usize {
        let position = loopbound_ide::Position { line: position.line, column: position.character };
        self.lines.offset(&self.text, position, self.columns)
    }

    pub fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    pub fn position(&self, offset: usize) -> Position {
        let position = self.lines.position(&self.text, offset, self.columns);
        Position::new(position.line, position.column)
    }

    pub fn range(&self, span: &Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }
}
