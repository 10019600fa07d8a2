//! Turns a listing into plain C, word by word.
//!
//! | In the listing | In C |
//! |---|---|
//! | A name, such as `i`, `*fmt`, `b->size` or `len(p)` | A variable `v[k]` of 128 bits |
//! | `?` in a test | `either()` |
//! | `x = ?`, `at_most(e)`, `at_least(e)` | `between(…)` with an open end. A norm's lower end is 0 |
//! | `(uint8_t)e` | `wrap(8, 0, e)` |
//! | The only loop, `// this loop` or `// an iteration counts here` | A call of `tick()` |
//!
//! `listings.h` defines these, and `assume` and `between`.

use crate::program::words;

const KEYWORDS: [&str; 13] = [
    "while",
    "do",
    "if",
    "else",
    "break",
    "continue",
    "return",
    "goto",
    "assume",
    "between",
    "at_most",
    "at_least",
    "floor_div",
];
const MARKER: &str = "// an iteration counts here";

pub struct Translation {
    pub body: String,
    /// By their numbers.
    pub variables: Vec<Variable>,
}

pub struct Variable {
    pub name: String,
    /// Whether it may be read before it is set.
    pub is_input: bool,
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The length of the bracket that the text starts with.
fn bracket(text: &str) -> usize {
    let mut depth = 0;
    let closes = |&(_, character): &(usize, char)| {
        depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        depth == 0
    };
    let (end, _) = text.char_indices().find(closes).expect("a closed bracket");
    end + 1
}

/// The length of the name that the text starts with, or 0. Binary operators have spaces around them.
fn name_length(text: &str) -> usize {
    let word = |from: usize| from + text[from..].find(|character| !is_letter(character)).unwrap_or(text.len() - from);
    let start = text.len() - text.trim_start_matches(['*', '&']).len();
    let mut end = if text[start..].starts_with('(') { start + bracket(&text[start..]) } else { word(start) };
    let goes_on = ["->", ".", "["].iter().any(|accessor| text[end..].starts_with(accessor));
    let is_word = text[start..].starts_with(|first: char| first.is_alphabetic() || first == '_');
    if KEYWORDS.contains(&&text[..end]) || !is_word && (end == start || start == 0 && !goes_on) {
        return 0;
    }
    loop {
        end = match &text[end..] {
            rest if rest.starts_with(['(', '[']) => end + bracket(rest),
            rest if rest.starts_with("->") => word(end + 2),
            rest if rest.starts_with('.') => word(end + 1),
            _ => return end,
        };
    }
}

fn is_norm(name: &str) -> bool {
    name.ends_with(')') && !name.starts_with("bytes(") || name.starts_with("length")
}

impl Translation {
    pub fn of(listing: &str) -> Translation {
        let mut translation = Translation { body: String::new(), variables: Vec::new() };
        let is_marked = listing.contains("//");
        // The names that have surely been set, each with the indentation of that statement.
        let mut set: Vec<(usize, &str)> = Vec::new();
        for line in listing.lines() {
            let (indentation, is_counted) =
                (line.len() - line.trim_start().len(), !is_marked || line.ends_with("// this loop"));
            set.retain(|&(set_at, _)| set_at <= indentation);
            let line = line.trim().trim_end_matches(" // this loop");
            let (target, rest) = line.split_at(name_length(line));
            let mut text = match rest.strip_prefix(" = ") {
                _ if line == MARKER => "tick();".to_owned(),
                _ if line.ends_with(":;") => line.to_owned(),
                Some(value) => {
                    let value = translation.value(value.trim_end_matches(';'), is_norm(target), &set);
                    set.push((indentation, target));
                    format!("{} = {value};", translation.expression(target, &set))
                }
                None => match line.split_once("goto ") {
                    Some((test, label)) => format!("{}goto {label}", translation.expression(test, &set)),
                    None => translation.expression(line, &set),
                },
            };
            let tick = if is_counted { "tick()" } else { "1" };
            if let Some(start) = text.find("while (").map(|at| at + "while ".len()) {
                let (end, tick) = (start + bracket(&text[start..]), if start == "while ".len() { tick } else { "1" });
                text = format!("{}(has_fuel() && {} && {tick}){}", &text[..start], &text[start..end], &text[end..]);
            }
            translation.body += &(text.replacen("do {", &format!("do {{ {tick};"), 1) + "\n");
        }
        translation
    }

    fn value(&mut self, text: &str, is_norm: bool, set: &[(usize, &str)]) -> String {
        let least = if is_norm { "0" } else { "-OPEN" };
        match text.split_once('(') {
            _ if text == "?" => format!("between({least}, OPEN)"),
            Some(("at_most", most)) => format!("between({least}, {}", self.expression(most, set)),
            Some(("at_least", least)) => format!("between(({}, OPEN)", self.expression(least, set)),
            _ => self.expression(text, set),
        }
    }

    fn expression(&mut self, mut text: &str, set: &[(usize, &str)]) -> String {
        let mut done = String::new();
        while let Some(first) = text.chars().next() {
            let cast = text.strip_prefix("(uint").or(text.strip_prefix("(int")).and_then(|rest| rest.split_once("_t)"));
            let length = match (cast.filter(|(bits, _)| bits.parse::<u32>().is_ok()), name_length(text)) {
                (Some((bits, rest)), _) => {
                    let length = operand_length(rest);
                    done += &format!(
                        "wrap({bits}, {}, {})",
                        u8::from(text.starts_with("(int")),
                        self.expression(&rest[..length], set)
                    );
                    text.len() - rest.len() + length
                }
                (None, 0) => {
                    let length = words(text).next().filter(|_| is_letter(first)).map_or(first.len_utf8(), str::len);
                    let number_in_c = format!("(exact){}U", &text[..length]);
                    done += match &text[..length] {
                        "?" => "either()",
                        _ if first.is_ascii_digit() => &number_in_c,
                        other => other,
                    };
                    length
                }
                (None, length) => {
                    let name = &text[..length];
                    let at = self
                        .variables
                        .iter()
                        .position(|variable| variable.name == name)
                        .unwrap_or(self.variables.len());
                    self.variables.extend(
                        (at == self.variables.len()).then(|| Variable { name: name.to_owned(), is_input: false }),
                    );
                    self.variables[at].is_input |= set.iter().all(|(_, target)| *target != name);
                    done += &format!("v[{at}]");
                    length
                }
            };
            text = &text[length..];
        }
        done
    }
}

/// What a cast applies to: a name, a bracket, or another cast.
fn operand_length(text: &str) -> usize {
    match name_length(text) {
        0 if text[..bracket(text)].ends_with("_t)") => bracket(text) + operand_length(&text[bracket(text)..]),
        0 => bracket(text),
        length => length,
    }
}

/// The C expression that gives a name its value in the source. Pointers count in elements.
pub fn source_value(name: &str) -> String {
    let Some((norm, arguments)) =
        name.strip_suffix(')').and_then(|call| call.split_once('(')).filter(|(norm, _)| norm.starts_with(is_letter))
    else {
        return format!("VALUE({name})");
    };
    let (of, link) = arguments.split_once(", ").map_or((arguments, None), |(of, link)| (of, Some(link)));
    let (of, to) = of.split_once(" → ").unwrap_or((of, "0"));
    match norm {
        "bytes" => format!("(long)({of})"),
        "strlen" => format!("TERMINATOR({of}, {})", link.unwrap_or_default()),
        "len" => format!("LENGTH({of}, {to}, {})", link.unwrap_or("next")),
        "height" | "size" => format!("TREE({of}, {to}, {})", u8::from(norm == "size")),
        _ => format!("!!{name}"),
    }
}

/// The C variables in a name: no field, norm, link or number.
pub fn variables(name: &str) -> impl Iterator<Item = &str> {
    let path = name.split(", ").next().unwrap_or(name);
    let starts = path.match_indices(is_letter).map(|(at, _)| at).filter(|&at| !path[..at].ends_with(is_letter));
    let candidates =
        starts.filter(|&at| !path[..at].ends_with(['>', '.'])).filter_map(|at| Some((at, words(&path[at..]).next()?)));
    candidates
        .filter(|(at, word)| !path[at + word.len()..].starts_with('(') && word.parse::<u64>().is_err())
        .map(|(_, word)| word)
}
