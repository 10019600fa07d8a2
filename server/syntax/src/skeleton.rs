//! The view of a function that tree-sitter parses: its statements, with the insides of expressions and declarations
//! blanked, at the offsets of the expanded text.
//!
//! Without knowing the typedefs, tree-sitter has to guess at `(a) - b` and `a * b;`, and it stumbles over much of GNU
//! C: `va_arg`, `typeof`, `&&label`, case ranges, attributes. Lowering reads those from the text with the scope at
//! hand, and takes from the tree how statements nest. Blanking them keeps that structure right, and parsing quick.

use std::ops::Range;

use crate::token::{Symbol, Token, closing, find_outside_brackets, sym, symbol_at};

/// Stands for any head. It is no longer than the shortest, `f ( ) `.
const HEAD: &[u8] = b"T f()";

/// `offsets` has the start of each token in `text`, and then the length. One separator follows each token.
pub(crate) fn skeleton(text: &str, tokens: &[Token], offsets: &[u32], body: usize) -> String {
    let mut skeleton = Skeleton { text: text.as_bytes(), tokens, offsets, bytes: vec![b' '; text.len()] };
    if offsets[body] as usize >= HEAD.len() {
        skeleton.bytes[..HEAD.len()].copy_from_slice(HEAD);
    }
    skeleton.statements(body..tokens.len());
    String::from_utf8(skeleton.bytes).unwrap_or_default()
}

struct Skeleton<'a> {
    text: &'a [u8],
    tokens: &'a [Token],
    offsets: &'a [u32],
    bytes: Vec<u8>,
}

impl Skeleton<'_> {
    fn symbol(&self, index: usize) -> Symbol {
        symbol_at(self.tokens, index)
    }

    fn keep(&mut self, indices: Range<usize>) -> usize {
        let range = self.offsets[indices.start] as usize..self.offsets[indices.end] as usize;
        self.bytes[range.clone()].copy_from_slice(&self.text[range]);
        indices.end
    }

    /// Writes over the separator before a token.
    fn put_before(&mut self, index: usize, byte: u8) {
        self.bytes[self.offsets[index] as usize - 1] = byte;
    }

    fn statements(&mut self, Range { start: mut index, end }: Range<usize>) {
        while index < end {
            let is_label = self.tokens[index].is_name() && self.symbol(index + 1) == sym::COLON;
            index = match self.symbol(index) {
                sym::OPEN_BRACE | sym::CLOSE_BRACE | sym::SEMICOLON | sym::ELSE | sym::DO => {
                    self.keep(index..index + 1)
                }
                sym::IF | sym::WHILE | sym::SWITCH | sym::FOR => self.header(index, end),
                sym::CASE | sym::DEFAULT => self.case_end(index, end),
                sym::GOTO if self.symbol(index + 2) == sym::SEMICOLON => self.keep(index..index + 3),
                sym::OPEN_BRACKET if self.symbol(index + 1) == sym::OPEN_BRACKET => {
                    closing(&self.tokens[..end], index).unwrap_or(index) + 1
                }
                _ if is_label => {
                    self.keep(index..index + 2);
                    if self.symbol(index + 2) == sym::CLOSE_BRACE {
                        self.put_before(index + 2, b';');
                    }
                    index + 2
                }
                _ => self.simple_statement(index, end),
            };
        }
    }

    /// A keyword and its parentheses. If they are half-typed, the statement is left out.
    fn header(&mut self, keyword: usize, end: usize) -> usize {
        let open = keyword + 1;
        let close = closing(&self.tokens[..end], open).filter(|&close| self.symbol(close) == sym::CLOSE_PAREN);
        let Some(close) = close else { return open };
        self.keep(keyword..open + 1);
        let mut start = open + 1;
        if self.symbol(keyword) == sym::FOR {
            for _ in 0..2 {
                let semicolon = find_outside_brackets(&self.tokens[..close], start, &[sym::SEMICOLON]);
                let Some(semicolon) = semicolon else { break };
                self.expression(start..semicolon);
                start = self.keep(semicolon..semicolon + 1);
            }
        }
        if !self.expression(start..close) {
            self.put_before(close, b'0');
        }
        self.keep(close..close + 1)
    }

    /// Case labels are left out: they do not change how statements nest.
    fn case_end(&self, keyword: usize, end: usize) -> usize {
        let (mut index, mut questions) = (keyword, 0);
        let marks = [sym::COLON, sym::QUESTION, sym::SEMICOLON];
        while let Some(mark) = find_outside_brackets(&self.tokens[..end], index + 1, &marks) {
            match self.symbol(mark) {
                sym::QUESTION => questions += 1,
                sym::COLON if questions > 0 => questions -= 1,
                sym::COLON => return mark + 1,
                _ => break,
            }
            index = mark;
        }
        keyword + 1
    }

    fn simple_statement(&mut self, start: usize, end: usize) -> usize {
        let (mut index, mut has_value) = (start, false);
        while index < end {
            match self.symbol(index) {
                sym::SEMICOLON | sym::CLOSE_BRACE => break,
                sym::ASSIGN | sym::RETURN => has_value = true,
                sym::FOR | sym::WHILE | sym::DO | sym::IF | sym::ELSE | sym::SWITCH => break,
                // The block of a nested function, or of a macro that is not defined.
                sym::OPEN_BRACE if !has_value && self.is_after_call(start..index) => break,
                sym::OPEN_PAREN | sym::OPEN_BRACKET | sym::OPEN_BRACE => {
                    let close = closing(&self.tokens[..end], index);
                    let is_block = |close: usize| self.symbol(close) == sym::CLOSE_BRACE;
                    index = close
                        .filter(|&close| is_block(close) == (self.symbol(index) == sym::OPEN_BRACE))
                        .unwrap_or(index);
                }
                _ => {}
            }
            index += 1;
        }
        self.expression(start..index);
        if !matches!(self.symbol(index), sym::SEMICOLON | sym::OPEN_BRACE) {
            self.put_before(index, b';');
        }
        index.max(start + 1)
    }

    fn is_after_call(&self, range: Range<usize>) -> bool {
        crate::head::name_before_parameters(&self.tokens[range]).is_some()
    }

    /// Keeps only the statement expressions, with commas between. Tells whether there was one.
    fn expression(&mut self, Range { start: mut index, end }: Range<usize>) -> bool {
        let mut has_statements = false;
        while index < end {
            if self.symbol(index) == sym::OPEN_PAREN
                && self.symbol(index + 1) == sym::OPEN_BRACE
                && let Some(close) = closing(&self.tokens[..end], index + 1)
            {
                if std::mem::replace(&mut has_statements, true) {
                    self.put_before(index, b',');
                }
                self.keep(index..index + 1);
                self.statements(index + 1..close + 1);
                self.put_before(close + 1, b')');
                index = close;
            }
            index += 1;
        }
        has_statements
    }
}
