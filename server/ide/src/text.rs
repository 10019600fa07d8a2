//! The little that is read from the source text directly, to place things where a person expects them.

use crate::Span;

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The line that holds `offset`, without its break.
pub fn line_at(text: &str, offset: usize) -> Span {
    let (before, after) = text.as_bytes().split_at(offset);
    let start = memchr::memrchr2(b'\n', b'\r', before).map_or(0, |index| index + 1);
    start..offset + memchr::memchr2(b'\n', b'\r', after).unwrap_or(after.len())
}

/// Whether the spans overlap or touch.
pub fn meet(left: &Span, right: &Span) -> bool {
    left.start <= right.end && right.start <= left.end
}

/// The first offset from `offset` on that is neither space nor comment.
pub fn next_code(text: &str, offset: usize) -> usize {
    let mut rest = text[offset..].trim_start();
    loop {
        rest = match (rest.strip_prefix("//"), rest.strip_prefix("/*")) {
            (Some(comment), _) => comment.trim_start_matches(|character| !matches!(character, '\r' | '\n')),
            (_, Some(comment)) => comment.split_once("*/").map_or("", |(_, after)| after),
            _ => return text.len() - rest.len(),
        }
        .trim_start();
    }
}

/// The end of the parenthesised list that follows `offset`, or `offset` where none does.
pub fn end_of_list(text: &str, offset: usize) -> usize {
    let start = next_code(text, offset);
    let mut depth = 0;
    for (index, byte) in text[start..].bytes().enumerate() {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        if depth <= 0 {
            return if index > 0 { start + index + 1 } else { offset };
        }
    }
    offset
}

/// Where a remark on the header that ends at `offset` goes: after a `{` or `;` that ends its line, else right there.
pub fn after_header(text: &str, offset: usize) -> usize {
    let line_end = line_at(text, offset).end;
    let Some(rest) = text[offset..line_end].trim_start().strip_prefix(['{', ';']) else { return offset };
    let after = line_end - rest.len();
    if next_code(&text[..line_end], after) == line_end { after } else { offset }
}

/// Each maximal run of letters, digits and underscores.
pub fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let words = text.split(|character| !is_word_character(character)).filter(|word| !word.is_empty());
    words.map(|word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}

/// The text on one line, with single spaces and at most `limit` characters.
pub fn abbreviated(text: &str, limit: usize) -> String {
    let spaced = text.split_whitespace().flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1);
    let mut characters: Vec<char> = spaced.take(limit + 1).collect();
    if characters.len() > limit {
        characters.splice(limit - 1.., ['…']);
    }
    characters.into_iter().collect()
}

/// For text and attribute values in HTML and SVG.
pub fn escape_xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            _ if character.is_control() && character != '\t' => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remark_follows_a_brace_only_where_that_ends_the_line() {
        for (text, expected) in [("f() {\nx", 5), ("f() { // c\n", 5), ("f() { x; }", 3), ("f()\n{", 3), ("f();", 4)] {
            assert_eq!(after_header(text, end_of_list(text, 1)), expected, "{text:?}");
        }
    }

    #[test]
    fn long_text_is_cut_on_one_line() {
        assert_eq!(abbreviated(" a\n  b ", 3), "a b");
        assert_eq!(abbreviated("é + f", 3), "é …");
    }
}
