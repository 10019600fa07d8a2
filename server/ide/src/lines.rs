//! Between byte offsets and the lines and columns that people and editors use.
//!
//! A line ends at LF, CRLF or a lone CR, as in the protocol. The table is patched on an edit, not built again.

use crate::Span;

/// The unit in which a column is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    Utf16,
    Character,
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// Where each line of a text starts. Every method takes that same text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lines {
    starts: Vec<u32>,
}

impl ColumnUnit {
    fn width(self, character: char) -> u32 {
        match self {
            ColumnUnit::Utf8 => character.len_utf8() as u32,
            ColumnUnit::Utf16 => character.len_utf16() as u32,
            ColumnUnit::Character => 1,
        }
    }
}

impl Lines {
    pub fn new(text: &str) -> Lines {
        Lines { starts: std::iter::once(0).chain(starts_after_breaks(text, 0..text.len())).collect() }
    }

    /// Follows an edit that replaced `old` with `inserted` bytes and gave `text`.
    pub fn edit(&mut self, text: &str, old: Span, inserted: usize) {
        // The byte before the edit may be a CR that gains or loses its LF.
        let from = old.start.saturating_sub(1);
        let first = self.starts.partition_point(|&start| start as usize <= from);
        let last = self.starts.partition_point(|&start| start as usize <= old.end);
        for start in &mut self.starts[last..] {
            *start = (*start as usize + inserted - old.len()) as u32;
        }
        self.starts.splice(first..last, starts_after_breaks(text, from..old.start + inserted));
    }

    pub fn count(&self) -> u32 {
        self.starts.len() as u32
    }

    pub fn line_of(&self, offset: usize) -> u32 {
        self.starts.partition_point(|&start| start as usize <= offset) as u32 - 1
    }

    /// The line without its break. A line past the end is empty.
    pub fn span(&self, text: &str, line: u32) -> Span {
        let start_of = |line: usize| self.starts.get(line).map_or(text.len(), |&start| start as usize);
        let start = start_of(line as usize);
        start..start + text[start..start_of(line as usize + 1)].trim_end_matches(['\r', '\n']).len()
    }

    pub fn position(&self, text: &str, offset: usize, unit: ColumnUnit) -> Position {
        let offset = text.floor_char_boundary(offset);
        let line = self.line_of(offset);
        let before = &text[self.starts[line as usize] as usize..offset];
        let column = if before.is_ascii() { before.len() as u32 } else { before.chars().map(|c| unit.width(c)).sum() };
        Position { line, column }
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub fn offset(&self, text: &str, position: Position, unit: ColumnUnit) -> usize {
        let line = self.span(text, position.line);
        let mut column = 0;
        for (index, character) in text[line.clone()].char_indices() {
            column += unit.width(character);
            if column > position.column {
                return line.start + index;
            }
        }
        line.end
    }
}

/// The start of the line after each break whose last byte lies in `span`.
pub(crate) fn starts_after_breaks(text: &str, span: Span) -> impl Iterator<Item = u32> {
    let bytes = text.as_bytes();
    memchr::memchr2_iter(b'\n', b'\r', &bytes[span.clone()])
        .map(move |index| span.start + index)
        .filter(|&index| bytes[index] == b'\n' || bytes.get(index + 1) != Some(&b'\n'))
        .map(|index| index as u32 + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_in_each_unit() {
        let text = "a\r\n/* é😀 */ x\ry";
        let (lines, x) = (Lines::new(text), text.find('x').unwrap());
        for (unit, column) in [(ColumnUnit::Utf8, 13), (ColumnUnit::Utf16, 10), (ColumnUnit::Character, 9)] {
            assert_eq!(lines.position(text, x, unit), Position { line: 1, column });
            assert_eq!(lines.offset(text, Position { line: 1, column }, unit), x);
        }
        assert_eq!(lines.line_of(text.len()), 2);
    }

    #[test]
    fn positions_past_an_end_stand_for_that_end() {
        let text = "ab\r\ncd";
        let offset = |line, column| Lines::new(text).offset(text, Position { line, column }, ColumnUnit::Utf16);
        assert_eq!((offset(0, 9), offset(u32::MAX, u32::MAX)), (2, 6));
    }

    #[test]
    fn every_edit_gives_the_table_of_the_new_text() {
        let text = "a\r\n\nb\r\rc\n";
        for start in 0..=text.len() {
            for end in start..=text.len() {
                for inserted in ["", "x", "\n", "\r", "\r\n", "\nx\r"] {
                    let edited = [&text[..start], inserted, &text[end..]].concat();
                    let mut lines = Lines::new(text);
                    lines.edit(&edited, start..end, inserted.len());
                    assert_eq!(lines, Lines::new(&edited), "{start}..{end} with {inserted:?}");
                }
            }
        }
    }
}
