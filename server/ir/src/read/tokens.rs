//! The tokens of preprocessed text.
//!
//! The leaves of the tree will not do: there the sign of `-1` is part of the number, and error recovery drops some.

use super::ast::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Word,
    Number,
    Character,
    String,
    Punctuation,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'t> {
    pub kind: TokenKind,
    pub text: &'t str,
    pub start: usize,
}

impl Token<'_> {
    pub fn span(self) -> Span {
        Span { start: self.start, end: self.start + self.text.len() }
    }
}

/// The name in a leading `("name")`. A macro may have put empty strings beside it.
pub(crate) fn quoted_name<'t>(tokens: &[Token<'t>]) -> Option<&'t str> {
    let (_, inside) = tokens.split_first().filter(|(open, _)| open.text == "(")?;
    let strings = inside.iter().take_while(|token| token.kind == TokenKind::String);
    let mut parts = strings.map(|token| token.text.trim_matches('"')).filter(|part| !part.is_empty());
    parts.next().filter(|_| parts.next().is_none())
}

pub(crate) struct Lexer<'t> {
    text: &'t str,
    at: usize,
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, span: Span) -> Lexer<'t> {
        Lexer { text: text.get(..span.end).unwrap_or(text), at: span.start }
    }

    /// After the last token it gives `End` for ever.
    pub fn token(&mut self) -> Token<'t> {
        self.skip_blanks();
        let rest = self.rest();
        let (kind, length) = match rest {
            [] => (TokenKind::End, 0),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (TokenKind::Number, number_length(rest)),
            [b'"' | b'\'', ..] => quoted(rest, 0),
            [b'L' | b'u' | b'U', b'"' | b'\'', ..] => quoted(rest, 1),
            [b'u', b'8', b'"' | b'\'', ..] => quoted(rest, 2),
            [first, ..] if is_word_byte(*first) => {
                (TokenKind::Word, rest.iter().take_while(|&&byte| is_word_byte(byte)).count())
            }
            [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] | [b'.', b'.', b'.', ..] => (TokenKind::Punctuation, 3),
            [b'<' | b'>' | b'=' | b'!' | b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^', b'=', ..]
            | [b'-', b'>', ..] => (TokenKind::Punctuation, 2),
            [first @ (b'+' | b'-' | b'<' | b'>' | b'&' | b'|'), second, ..] if first == second => {
                (TokenKind::Punctuation, 2)
            }
            _ => (TokenKind::Punctuation, 1),
        };
        let start = self.at;
        self.at += length;
        Token { kind, text: self.text.get(start..self.at).unwrap_or(""), start }
    }

    fn rest(&self) -> &'t [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or(&[])
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest = self.rest();
            self.at += match rest {
                [b' ' | b'\t'..=b'\r', ..] => 1,
                [b'/', b'/', ..] => rest.iter().take_while(|&&byte| byte != b'\n').count(),
                [b'/', b'*', inside @ ..] => {
                    inside.windows(2).position(|end| end == b"*/").map_or(rest.len(), |n| n + 4)
                }
                _ => return,
            };
        }
    }
}

fn number_length(bytes: &[u8]) -> usize {
    let continues = |pair: &[u8]| match pair[1] {
        b'+' | b'-' => matches!(pair[0], b'e' | b'E' | b'p' | b'P'),
        byte => is_word_byte(byte) || matches!(byte, b'.' | b'\''),
    };
    1 + bytes.windows(2).take_while(|pair| continues(pair)).count()
}

fn quoted(bytes: &[u8], prefix: usize) -> (TokenKind, usize) {
    let quote = bytes[prefix];
    let mut at = prefix + 1;
    while at < bytes.len() && bytes[at] != b'\n' {
        if bytes[at] == quote {
            return (if quote == b'"' { TokenKind::String } else { TokenKind::Character }, at + 1);
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    (TokenKind::Punctuation, prefix + 1)
}
