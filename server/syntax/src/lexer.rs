//! From text to preprocessing tokens. Splices and all three kinds of line end are read in place, so that every token
//! keeps its offsets in the text as it was saved.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr2};

use crate::Charset;
use crate::token::{Interner, Kind, Origin, Symbol, Token, sym};

const COMMENT_PREFIX: &str = "loopbound:";

/// White space outside ASCII: a byte order mark, a no-break space, an ideographic space.
const WIDE_SPACES: [char; 3] = ['\u{FEFF}', '\u{A0}', '\u{3000}'];

/// A place in a text. It does not hold the text, so that looking ahead is a copy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    pub offset: usize,
    pub inclusion: u32,
    /// No token has been read on this line.
    pub at_line_start: bool,
    /// The start of a comment that is never closed. It is taken to end with its line.
    pub unclosed_comment: Option<usize>,
    indent: u8,
    after_space: bool,
}

impl Cursor {
    /// A cursor at the start of a line.
    pub fn new(inclusion: u32, offset: usize) -> Cursor {
        Cursor { offset, inclusion, at_line_start: true, unclosed_comment: None, indent: 0, after_space: true }
    }

    pub fn origin(&self, range: Range<usize>) -> Origin {
        Origin { inclusion: self.inclusion, start: range.start as u32, end: range.end as u32, indent: self.indent }
    }
}

pub(crate) struct Lexer<'a> {
    pub text: &'a str,
    pub charset: Charset,
    pub cursor: &'a mut Cursor,
    pub interner: &'a mut Interner,
}

/// The tokens of a text that stands in no file, all placed at `origin`.
pub(crate) fn tokenize(text: &str, origin: Origin, interner: &mut Interner) -> Vec<Token> {
    let mut lexer = Lexer { text, charset: Charset::Unicode, cursor: &mut Cursor::new(0, 0), interner };
    std::iter::from_fn(|| lexer.next())
        .filter(|token| token.kind != Kind::Comment)
        .map(|token| Token { origin, starts_line: false, ..token })
        .collect()
}

impl Lexer<'_> {
    pub fn next(&mut self) -> Option<Token> {
        loop {
            if let Some(token) = self.next_on_line() {
                return Some(token);
            }
            if !self.next_line() {
                return None;
            }
        }
    }

    /// The next token, or `None` at the end of the line, which is left unread.
    pub fn next_on_line(&mut self) -> Option<Token> {
        if let Some(comment) = self.skip_space() {
            return Some(comment);
        }
        if self.is_at_line_end() {
            return None;
        }
        let start = self.cursor.offset;
        let (kind, end) = self.scan(start);
        let mut token = Token::new(kind, self.symbol(kind, start..end), self.cursor.origin(start..end));
        token.has_space_before = std::mem::take(&mut self.cursor.after_space);
        token.starts_line = std::mem::take(&mut self.cursor.at_line_start);
        self.cursor.offset = end;
        Some(token)
    }

    pub fn is_at_line_end(&self) -> bool {
        matches!(self.text.as_bytes().get(self.cursor.offset), None | Some(b'\n' | b'\r'))
    }

    /// Steps over the line end at the cursor. False at the end of the text.
    pub fn next_line(&mut self) -> bool {
        let Some(next) = self.after_line_end(self.cursor.offset) else { return false };
        let unclosed_comment = self.cursor.unclosed_comment;
        *self.cursor = Cursor { unclosed_comment, ..Cursor::new(self.cursor.inclusion, next) };
        true
    }

    /// Moves to the end of the line, making no tokens.
    pub fn skip_line(&mut self) {
        loop {
            while self.skip_space().is_some() {}
            if self.is_at_line_end() {
                return;
            }
            self.cursor.at_line_start = false;
            (_, self.cursor.offset) = self.scan(self.cursor.offset);
        }
    }

    /// From the end of a line, moves past the `#` of the next directive. False at the end of the text.
    pub fn skip_to_directive(&mut self) -> bool {
        while self.next_line() {
            while self.skip_space().is_some() {}
            let may_be_hash = matches!(self.text.as_bytes().get(self.cursor.offset), Some(b'#' | b'%'));
            if may_be_hash && self.next_on_line().is_some_and(|token| token.symbol == sym::HASH) {
                return true;
            }
            self.skip_line();
        }
        false
    }

    /// Reads `<name>` or `"name"`, in which neither backslashes nor comments count.
    pub fn header_name(&mut self) -> Option<(String, Origin)> {
        while self.skip_space().is_some() {}
        let start = self.cursor.offset;
        let closer = match self.byte_at(start) {
            b'<' => b'>',
            b'"' => b'"',
            _ => return None,
        };
        let line_end = self.logical_line_end(start);
        let end = start + 2 + memchr(closer, &self.text.as_bytes()[start + 1..line_end])?;
        self.cursor.offset = end;
        Some((self.unspliced(start..end).into_owned(), self.cursor.origin(start..end)))
    }

    /// Skips white space and comments within the line, but stops after a `loopbound:` comment and returns it.
    pub fn skip_space(&mut self) -> Option<Token> {
        loop {
            let start = self.after_splices(self.cursor.offset);
            self.cursor.offset = start;
            let &byte = self.text.as_bytes().get(start)?;
            self.cursor.offset = match byte {
                b' ' | b'\t' => {
                    if self.cursor.at_line_start {
                        self.cursor.indent = self.cursor.indent.saturating_add(if byte == b' ' { 1 } else { 8 });
                    }
                    start + 1
                }
                0 | 0x0B | 0x0C | 0x1A => start + 1,
                b'/' => {
                    let (inside, end) = self.comment(start)?;
                    if let Some(comment) = self.marked_comment(inside, start..end) {
                        (self.cursor.offset, self.cursor.after_space) = (end, true);
                        return Some(comment);
                    }
                    end
                }
                0x80.. => self.text.len() - self.text[start..].strip_prefix(WIDE_SPACES)?.len(),
                _ => return None,
            };
            self.cursor.after_space = true;
        }
    }

    /// The inside and the end of the comment at `start`.
    fn comment(&mut self, start: usize) -> Option<(Range<usize>, usize)> {
        let (second, inside) = self.peek(start + 1);
        if second == b'*' {
            if self.cursor.unclosed_comment.is_none() {
                let mut from = inside;
                while let Some(star) = memchr(b'*', &self.text.as_bytes()[from..]) {
                    from += star + 1;
                    if let (b'/', end) = self.peek(from) {
                        return Some((inside..from - 1, end));
                    }
                }
                self.cursor.unclosed_comment = Some(start);
            }
        } else if second != b'/' {
            return None;
        }
        let end = self.logical_line_end(inside);
        Some((inside..end, end))
    }

    fn marked_comment(&mut self, inside: Range<usize>, whole: Range<usize>) -> Option<Token> {
        let is_decoration = |c: char| c.is_whitespace() || matches!(c, '*' | '/' | '!');
        let rest = self.text[inside.clone()].trim_start_matches(is_decoration).strip_prefix(COMMENT_PREFIX)?;
        let words = self.unspliced(inside.end - rest.len()..inside.end).into_owned();
        let words = words.trim_end_matches(is_decoration).split_whitespace().collect::<Vec<_>>().join(" ");
        // The prefix keeps the spelling apart from that of any other token.
        let symbol = self.interner.intern(&format!("// {words}"));
        let comment = Token::new(Kind::Comment, symbol, self.cursor.origin(whole));
        Some(Token { starts_line: self.cursor.at_line_start, ..comment })
    }

    /// The kind and the end of the token at `start`.
    fn scan(&self, start: usize) -> (Kind, usize) {
        let (first, next) = self.peek(start);
        match first {
            b'0'..=b'9' => (Kind::Number, self.number_end(start)),
            b'.' if self.byte_at(next).is_ascii_digit() => (Kind::Number, self.number_end(start)),
            b'"' | b'\'' => self.literal(first, next),
            _ => match self.word_end(start) {
                end if end > start => match self.peek(end) {
                    (quote @ (b'"' | b'\''), inside) if matches!(&self.text[start..end], "L" | "u" | "U" | "u8") => {
                        self.literal(quote, inside)
                    }
                    _ => (Kind::Identifier, end),
                },
                _ => match self.punctuator_end(first, next) {
                    Some(end) => (Kind::Punctuator, end),
                    None => (Kind::Stray, self.text.ceil_char_boundary(next)),
                },
            },
        }
    }

    fn word_end(&self, mut end: usize) -> usize {
        loop {
            end = match self.peek(end) {
                (b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'$', next) => next,
                (b'\\', next) if matches!(self.byte_at(next), b'u' | b'U') => next,
                (0x80.., next) => match self.text[next - 1..].chars().next() {
                    Some(letter) if letter.is_alphanumeric() => next - 1 + letter.len_utf8(),
                    _ => return end,
                },
                _ => return end,
            };
        }
    }

    fn number_end(&self, mut end: usize) -> usize {
        let mut previous = 0;
        loop {
            let (byte, next) = self.peek(end);
            let continues = match byte {
                b'+' | b'-' => matches!(previous, b'e' | b'E' | b'p' | b'P'),
                b'\'' => self.byte_at(next).is_ascii_hexdigit(),
                _ => byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_'),
            };
            if !continues {
                return end;
            }
            (previous, end) = (byte, next);
        }
    }

    fn literal(&self, quote: u8, mut end: usize) -> (Kind, usize) {
        let mut is_escaped = false;
        loop {
            let (byte, next) = self.peek(end);
            if matches!(byte, b'\n' | b'\r') {
                return (Kind::Stray, end);
            }
            if byte == quote && !is_escaped {
                return (if quote == b'"' { Kind::String } else { Kind::Character }, next);
            }
            (is_escaped, end) = (byte == b'\\' && !is_escaped, next);
        }
    }

    fn punctuator_end(&self, first: u8, one: usize) -> Option<usize> {
        let (second, two) = self.peek(one);
        let (third, three) = self.peek(two);
        Some(match (first, second) {
            (b'.', b'.') if third == b'.' => three,
            (b'<', b'<') | (b'>', b'>') if third == b'=' => three,
            (b'%', b':')
                if third == b'%'
                    && let (b':', four) = self.peek(three) =>
            {
                four
            }
            (b'<' | b'>' | b'+' | b'-' | b'&' | b'|' | b'#', _) if second == first => two,
            (b'<' | b'>' | b'+' | b'-' | b'&' | b'|' | b'*' | b'/' | b'%' | b'^' | b'!' | b'=', b'=') => two,
            (b'-' | b':' | b'%', b'>') | (b'<' | b'%', b':') | (b'<', b'%') => two,
            _ if b"()[]{},;:?.#=+-*/%&|^~!<>".contains(&first) => one,
            _ => return None,
        })
    }

    fn symbol(&mut self, kind: Kind, range: Range<usize>) -> Symbol {
        let text = self.text;
        let spelling = if text.as_bytes()[range.clone()].contains(&b'\\') {
            Cow::Owned(self.unspliced(range).into_owned())
        } else {
            Cow::Borrowed(&text[range])
        };
        match (kind, &*spelling) {
            (Kind::Punctuator, "(") => sym::OPEN_PAREN,
            (Kind::Punctuator, ")") => sym::CLOSE_PAREN,
            (Kind::Punctuator, ",") => sym::COMMA,
            (Kind::Punctuator, ";") => sym::SEMICOLON,
            (Kind::Punctuator, "<:") => sym::OPEN_BRACKET,
            (Kind::Punctuator, ":>") => sym::CLOSE_BRACKET,
            (Kind::Punctuator, "<%") => sym::OPEN_BRACE,
            (Kind::Punctuator, "%>") => sym::CLOSE_BRACE,
            (Kind::Punctuator, "%:") => sym::HASH,
            (Kind::Punctuator, "%:%:") => sym::PASTE,
            (Kind::String | Kind::Character, literal)
                if self.charset != Charset::Unicode && literal.starts_with(['"', '\'']) && !literal.is_ascii() =>
            {
                self.interner.intern(&self.charset.respell(literal))
            }
            _ => self.interner.intern(&spelling),
        }
    }

    fn unspliced(&self, range: Range<usize>) -> Cow<'_, str> {
        let (mut joined, mut copied) = (String::new(), range.start);
        for backslash in memchr::memchr_iter(b'\\', &self.text.as_bytes()[range.clone()]) {
            let start = range.start + backslash;
            if let Some(end) = self.after_splice(start).filter(|&end| end <= range.end) {
                joined.push_str(&self.text[copied..start]);
                copied = end;
            }
        }
        let rest = &self.text[copied..range.end];
        if copied == range.start { Cow::Borrowed(rest) } else { Cow::Owned(joined + rest) }
    }

    /// The byte at `offset` after any splices, and the offset after it. The text ends in endless line ends.
    #[inline]
    fn peek(&self, offset: usize) -> (u8, usize) {
        let offset = self.after_splices(offset);
        self.text.as_bytes().get(offset).map_or((b'\n', offset), |&byte| (byte, offset + 1))
    }

    fn byte_at(&self, offset: usize) -> u8 {
        let (byte, _) = self.peek(offset);
        byte
    }

    #[inline]
    fn after_splices(&self, mut offset: usize) -> usize {
        while self.text.as_bytes().get(offset) == Some(&b'\\')
            && let Some(next) = self.after_splice(offset)
        {
            offset = next;
        }
        offset
    }

    /// As in GCC, blanks may stand between the backslash and the end of the line.
    #[cold]
    fn after_splice(&self, backslash: usize) -> Option<usize> {
        let rest = &self.text.as_bytes()[backslash + 1..];
        self.after_line_end(backslash + 1 + rest.iter().position(|byte| !matches!(byte, b' ' | b'\t'))?)
    }

    fn after_line_end(&self, offset: usize) -> Option<usize> {
        match self.text.as_bytes()[offset..] {
            [b'\r', b'\n', ..] => Some(offset + 2),
            [b'\r' | b'\n', ..] => Some(offset + 1),
            _ => None,
        }
    }

    fn logical_line_end(&self, mut from: usize) -> usize {
        while let Some(length) = memchr2(b'\n', b'\r', &self.text.as_bytes()[from..]) {
            let end = from + length;
            match self.after_line_end(end) {
                Some(next) if self.text[from..end].trim_end_matches([' ', '\t']).ends_with('\\') => from = next,
                _ => return end,
            }
        }
        self.text.len()
    }
}
