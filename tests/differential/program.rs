//! A generated program, laid out with one statement on each line, so that lines are all the structure needed.
//!
//! Loops have braces, a label is followed by `;`, and a declaration declares one name. The last function is the
//! entry: what it does not need is dropped. A record's definition takes one line.

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub depth: usize,
    pub text: String,
}

const TYPE_WORDS: [&str; 18] = [
    "int",
    "struct",
    "void",
    "static",
    "char",
    "short",
    "long",
    "unsigned",
    "signed",
    "_Bool",
    "float",
    "double",
    "size_t",
    "uintptr_t",
    "union",
    "const",
    "volatile",
    "action",
];

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|character| !is_word_character(character)).filter(|word| !word.is_empty())
}

pub fn replace_words<'a>(text: &'a str, mut replacement: impl FnMut(&'a str) -> Option<String>) -> String {
    let mut replaced = String::new();
    for part in text.split_inclusive(|character| !is_word_character(character)) {
        let word = part.trim_end_matches(|character| !is_word_character(character));
        replaced += replacement(word).as_deref().unwrap_or(word);
        replaced += &part[word.len()..];
    }
    replaced
}

/// Whether a brace after this text opens an initialiser, a compound literal or a record.
fn opens_no_block(text: &str) -> bool {
    let is_record = !text.ends_with(") ") && words(text).rev().take(2).any(|word| matches!(word, "struct" | "union"));
    is_record || text.ends_with(')') || text.trim_end().ends_with('=')
}

impl Line {
    pub fn opens_block(&self) -> bool {
        self.text.ends_with('{')
    }

    pub fn is_loop(&self) -> bool {
        ["for (", "while (", "do {"].iter().any(|keyword| self.text.starts_with(keyword))
    }

    pub fn is_function(&self) -> bool {
        self.depth == 0 && self.opens_block()
    }

    pub fn declared_name(&self) -> Option<&str> {
        words(&self.text).next().filter(|first| TYPE_WORDS.contains(first))?;
        let (head, rest) = self.text.split_at(self.text.find(['(', '[', '=', ';', '{'])?);
        match rest.rsplit_once("; }") {
            Some((_, variable)) if rest.starts_with('{') && variable != ";" => words(variable).next(),
            _ if rest.starts_with("(*") => words(rest).find(|word| *word != "const"),
            _ => words(head).next_back(),
        }
    }

    pub fn defines_record(&self) -> bool {
        self.depth == 0 && self.text.ends_with("; };")
    }

    pub fn is_static(&self) -> bool {
        self.text.starts_with("static ")
    }

    pub fn declares_variable(&self) -> bool {
        let is_prototype = self.text.ends_with(");") && !self.text.contains('=') && !self.text.contains(")(");
        self.declared_name().is_some() && !self.is_function() && !self.defines_record() && !is_prototype
    }

    pub fn label(&self) -> Option<&str> {
        self.text.strip_suffix(":;").filter(|name| name.chars().all(is_word_character) && *name != "default")
    }

    pub fn goto_target(&self) -> Option<&str> {
        let (_, rest) = self.text.split_once("goto ")?;
        words(rest).next()
    }
}

impl Program {
    pub fn parse(source: &str) -> Program {
        let mut program = Program { lines: Vec::new() };
        let (mut text, mut brackets, mut blocks) = (String::new(), 0, Vec::new());
        let source = source.split_whitespace().collect::<Vec<_>>().join(" ");
        for (at, character) in source.char_indices() {
            let in_initializer = character == '{' && (brackets > 0 || opens_no_block(&text));
            text.push(character);
            let mut line_depth = None;
            match character {
                '(' | '{' if character == '(' || in_initializer => brackets += 1,
                ')' | '}' if brackets > 0 => brackets -= 1,
                ';' if brackets == 0 => line_depth = Some(blocks.len()),
                '{' => {
                    line_depth = Some(blocks.len());
                    blocks.push(text.trim() == "do {");
                }
                '}' => {
                    let is_do_loop = blocks.pop() == Some(true);
                    line_depth = (!is_do_loop && !source[at + 1..].starts_with(" else")).then_some(blocks.len());
                }
                _ => {}
            }
            if let Some(depth) = line_depth {
                program.lines.push(Line { depth, text: std::mem::take(&mut text).trim().to_owned() });
            }
        }
        program
    }

    /// The lines of the statement or definition that starts here.
    pub fn extent(&self, start: usize) -> Range<usize> {
        let closes = |line: &Line| line.depth == self.lines[start].depth && !line.opens_block();
        start..start + 1 + self.lines[start..].iter().position(closes).expect("a closed block")
    }

    /// The definitions and declarations at file scope.
    pub fn items(&self) -> Vec<Range<usize>> {
        let after = |start: usize| (start < self.lines.len()).then(|| self.extent(start));
        std::iter::successors(after(0), |item| after(item.end)).collect()
    }

    fn words_in(&self, lines: Range<usize>) -> impl Iterator<Item = &str> {
        self.lines[lines].iter().flat_map(|line| words(&line.text))
    }

    pub fn without_unused(mut self) -> Program {
        while let Some(unused) = (0..self.lines.len()).rfind(|&index| self.is_unused_local(index)) {
            self.lines.remove(unused);
        }
        let (mut needed, mut others) = (Vec::new(), self.items());
        let mut pending: Vec<_> = others.pop().into_iter().collect();
        while let Some(item) = pending.pop() {
            let used: HashSet<_> = self.words_in(item.clone()).collect();
            let is_used = |other: &mut Range<usize>| {
                self.lines[other.start].declared_name().is_some_and(|name| used.contains(name))
            };
            pending.extend(others.extract_if(.., is_used));
            needed.push(item);
        }
        needed.sort_by_key(|item| item.start);
        Program { lines: needed.into_iter().flat_map(|item| self.lines[item].to_vec()).collect() }
    }

    fn is_unused_local(&self, index: usize) -> bool {
        let line = &self.lines[index];
        let later = self.lines[index + 1..].iter().take_while(|later| later.depth >= line.depth);
        let name = line.declared_name().filter(|_| line.depth > 0);
        name.is_some_and(|name| !later.flat_map(|later| words(&later.text)).any(|word| word == name))
    }

    /// Whether it has no state and reads no input.
    pub fn depends_only_on_arguments(&self) -> bool {
        let has_state = |line: &Line| {
            (line.depth == 0 || line.is_static()) && line.declares_variable() && !line.text.contains("const ")
        };
        let reads_input =
            self.words_in(0..self.lines.len()).any(|word| matches!(word, "input" | "__VERIFIER_nondet_int"));
        !reads_input && !self.lines.iter().any(has_state)
    }

    pub fn entry(&self) -> Option<&Line> {
        self.lines.iter().rfind(|line| line.is_function())
    }

    /// With a copy of each record of the prelude that it uses, which can then be renamed with the rest.
    pub fn with_own_records(&self) -> Program {
        let defined: Vec<_> =
            self.lines.iter().filter(|line| line.defines_record()).filter_map(Line::declared_name).collect();
        let is_borrowed = |record: &Line| {
            let kind_and_tag = record.text.split(" {").next().expect("a head");
            record.declared_name().is_some_and(|tag| !defined.contains(&tag))
                && self.lines.iter().any(|line| line.text.contains(kind_and_tag))
        };
        let prelude = include_str!("prelude.h").lines().map(|text| Line { depth: 0, text: text.to_owned() });
        let borrowed = prelude.filter(|line| line.defines_record() && is_borrowed(line));
        Program { lines: borrowed.chain(self.lines.iter().cloned()).collect() }
    }

    /// With a suffix on each name of the file scope, so that many programs fit in one file.
    pub fn renamed(&self, suffix: &str) -> Program {
        let names: HashSet<_> =
            self.lines.iter().filter(|line| line.depth == 0).filter_map(Line::declared_name).collect();
        let rename = |line: &Line| Line {
            depth: line.depth,
            text: replace_words(&line.text, |word| names.contains(word).then(|| format!("{word}{suffix}"))),
        };
        Program { lines: self.lines.iter().map(rename).collect() }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(f, "{}{}", "    ".repeat(line.depth), line.text))
    }
}
