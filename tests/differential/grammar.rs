//! Random text from the rules in `families/`.
//!
//! A rule is a line `name:` and its alternatives, each opened by `-` or by a weight and `-`. Deep in an expansion only
//! the first is taken, so that one must not recurse. A line that starts with `//` is a comment. In an alternative:
//!
//! | | |
//! |---|---|
//! | `@name` | the rule's expansion; `@fresh` is a number not used before |
//! | `{\| a \| b \|}` | one of these |
//! | `{? a \| b ?}` | mostly the first, else a near miss |
//! | `#{x = text}` | binds `x` for the rest of the alternative, and the rules that it expands |
//! | `#x`, `@#x` | the bound text; the expansion of the rule that it names |

use std::collections::HashMap;

use fastrand::Rng;

const MAX_DEPTH: usize = 11;
const NEAR_MISS_PERCENT: u32 = 18;

enum Piece {
    Text(String),
    Rule(String),
    Binding(String),
    BoundRule(String),
    Bind(String, Vec<Piece>),
    Choice { favours_first: bool, options: Vec<Vec<Piece>> },
}

struct Alternative {
    weight: u32,
    pieces: Vec<Piece>,
}

pub struct Grammar {
    rules: HashMap<String, Vec<Alternative>>,
}

impl Grammar {
    /// A rule that is stated twice has the alternatives of both.
    pub fn parse(text: &str) -> Grammar {
        let mut written: Vec<(&str, u32, String)> = Vec::new();
        let mut rule = "";
        for line in text.lines().filter(|line| !line.trim().is_empty() && !line.trim().starts_with("//")) {
            let (mark, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
            let weight =
                mark.strip_suffix('-').and_then(|weight| if weight.is_empty() { Some(1) } else { weight.parse().ok() });
            match weight {
                _ if !line.starts_with(' ') => rule = line.strip_suffix(':').expect("a rule's name and a colon"),
                Some(weight) => written.push((rule, weight, rest.to_owned())),
                None => {
                    let (_, _, text) = written.last_mut().expect("an alternative to continue");
                    *text += &format!(" {}", line.trim());
                }
            }
        }
        let mut rules = HashMap::<_, Vec<_>>::new();
        for (rule, weight, text) in written {
            let mut rest = text.as_str();
            let pieces = sequence(&mut rest, &[]);
            rules.entry(rule.to_owned()).or_default().push(Alternative { weight, pieces });
        }
        Grammar { rules }
    }

    pub fn expand(&self, rule: &str, seed: u64) -> String {
        Expansion { grammar: self, random: Rng::with_seed(seed), bindings: Vec::new(), depth: 0, fresh: 0 }.rule(rule)
    }
}

fn eat(rest: &mut &str, mark: &str) -> bool {
    rest.strip_prefix(mark).map(|after| *rest = after).is_some()
}

fn name(rest: &mut &str) -> String {
    let (name, after) = rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
    *rest = after;
    name.to_owned()
}

/// Reads up to one of `ends`, or to the end of the text if there are none.
fn sequence(rest: &mut &str, ends: &[&str]) -> Vec<Piece> {
    let mut pieces = Vec::new();
    while !ends.iter().any(|end| rest.starts_with(end)) {
        let Some(next) = rest.chars().next() else {
            assert!(ends.is_empty(), "an alternative lacks one of {ends:?}");
            break;
        };
        let piece = if eat(rest, "{|") {
            Piece::Choice { favours_first: false, options: options(rest, " |}") }
        } else if eat(rest, "{?") {
            Piece::Choice { favours_first: true, options: options(rest, " ?}") }
        } else if eat(rest, "#{") {
            let name = name(rest);
            assert!(eat(rest, " ="), "`=` after `#{{{name}`");
            let value = sequence(rest, &["}"]);
            eat(rest, "}");
            Piece::Bind(name, value)
        } else if eat(rest, "@#") {
            Piece::BoundRule(name(rest))
        } else if eat(rest, "@") {
            Piece::Rule(name(rest))
        } else if eat(rest, "#") {
            Piece::Binding(name(rest))
        } else {
            *rest = &rest[next.len_utf8()..];
            if let Some(Piece::Text(text)) = pieces.last_mut() {
                text.push(next);
                continue;
            }
            Piece::Text(next.into())
        };
        pieces.push(piece);
    }
    pieces
}

fn options(rest: &mut &str, close: &str) -> Vec<Vec<Piece>> {
    let mut options = vec![sequence(rest, &[close, " | "])];
    while !eat(rest, close) {
        eat(rest, " |");
        options.push(sequence(rest, &[close, " | "]));
    }
    options
}

struct Expansion<'g> {
    grammar: &'g Grammar,
    random: Rng,
    bindings: Vec<(&'g str, String)>,
    depth: usize,
    fresh: u32,
}

impl<'g> Expansion<'g> {
    fn rule(&mut self, name: &str) -> String {
        if name == "fresh" {
            self.fresh += 1;
            return self.fresh.to_string();
        }
        let alternatives = self.grammar.rules.get(name).unwrap_or_else(|| panic!("no rule `{name}`"));
        let total: u32 = alternatives.iter().map(|alternative| alternative.weight).sum();
        let mut ticket = if self.depth < MAX_DEPTH { self.random.u32(..total) } else { 0 };
        let mut is_drawn =
            |alternative: &&Alternative| ticket.checked_sub(alternative.weight).map(|rest| ticket = rest).is_none();
        let chosen = alternatives.iter().find(&mut is_drawn).expect("a ticket below the total");
        let outer = self.bindings.len();
        self.depth += 1;
        let text = self.pieces(&chosen.pieces);
        self.depth -= 1;
        self.bindings.truncate(outer);
        text
    }

    fn bound(&self, name: &str) -> String {
        let binding = self.bindings.iter().rfind(|(bound, _)| *bound == name);
        let (_, text) = binding.unwrap_or_else(|| panic!("`#{name}` is not bound"));
        text.clone()
    }

    fn pieces(&mut self, pieces: &'g [Piece]) -> String {
        let mut text = String::new();
        for piece in pieces {
            match piece {
                Piece::Text(literal) => text += literal,
                Piece::Rule(name) => text += &self.rule(name),
                Piece::Binding(name) => text += &self.bound(name),
                Piece::BoundRule(name) => text += &self.rule(&self.bound(name)),
                Piece::Bind(name, value) => {
                    let value = self.pieces(value);
                    self.bindings.push((name, value));
                }
                Piece::Choice { favours_first, options } => {
                    let is_usual = *favours_first && self.random.u32(..100) >= NEAR_MISS_PERCENT;
                    let index =
                        if is_usual { 0 } else { self.random.usize(usize::from(*favours_first)..options.len()) };
                    text += &self.pieces(&options[index]);
                }
            }
        }
        text.trim().to_owned()
    }
}
