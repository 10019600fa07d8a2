//! The `loopbound:` comments that steer diagnostics: `ignore` and `budget`. The front end reads `assume` and `cost`.

use loopbound_db::Comment;

use crate::budget::Budget;
use crate::source::span;
use crate::text::{is_word_character, line_at, meet, next_code};
use crate::{Code, Source, Span};

pub enum Directive {
    Ignore(Vec<Code>),
    /// Its text, which is read again with the constants of the function that it stands on.
    Budget(String),
    Malformed(String),
}

pub struct PlacedDirective {
    pub directive: Directive,
    pub comment: Span,
    /// The code that it speaks of: its own line, else the next line with code, or all of a function's first lines.
    pub target: Span,
}

impl PlacedDirective {
    pub fn covers(&self, span: &Span) -> bool {
        (self.target.start..=self.target.end).contains(&span.start)
    }
}

impl Source<'_> {
    pub(crate) fn directives(&self) -> Vec<PlacedDirective> {
        let comments = self.db.comments(self.file);
        // All comments of a run share their next code, which is looked for once.
        let mut code = 0;
        let place = |comment: &Comment| {
            let (directive, whole) = (parse(&comment.text)?, span(&comment.range));
            if code < whole.end {
                code = next_code(&self.text, whole.end);
            }
            let target = self.target(if comment.is_trailing { whole.start } else { code });
            Some(PlacedDirective { directive, comment: whole, target })
        };
        comments.iter().filter_map(place).collect()
    }

    fn target(&self, offset: usize) -> Span {
        let line = line_at(&self.text, offset);
        let mut openings = self
            .functions(line.clone())
            .map(|function| function.range.start as usize..span(&function.name_span.range).end);
        let opening = openings.find(|opening| meet(opening, &line));
        opening.map_or(line.clone(), |opening| opening.start.min(line.start)..opening.end.max(line.end))
    }
}

fn parse(text: &str) -> Option<Directive> {
    let (word, rest) = text.split_at(text.find(|character| !is_word_character(character)).unwrap_or(text.len()));
    let directive = match word {
        "assume" | "cost" => return None,
        "ignore" => parse_ignore(rest.trim_start()),
        "budget" => parse_budget(rest),
        _ => Err("a `loopbound:` comment is one of `assume EXPR`, `cost EXPR`, `budget O(n)`, `budget EXPR` and \
                  `ignore[CODE]`"
            .to_owned()),
    };
    Some(directive.unwrap_or_else(Directive::Malformed))
}

fn parse_ignore(text: &str) -> Result<Directive, String> {
    let list =
        text.strip_prefix('[').and_then(|list| list.split_once(']')).filter(|(codes, _)| !codes.trim().is_empty());
    let (codes, _remark) = list.ok_or("name the codes in brackets, as in `loopbound: ignore[unbounded-loop]`")?;
    codes.split(',').map(|code| code.trim().parse()).collect::<Result<_, _>>().map(Directive::Ignore)
}

fn parse_budget(text: &str) -> Result<Directive, String> {
    let text = text.split_once("//").map_or(text, |(budget, _remark)| budget).trim();
    let form = "a budget is a class or a limit, as in `loopbound: budget O(n log n)` or `loopbound: budget 2 * n + 1`";
    Budget::parse(text, &|_| None).map(|_| Directive::Budget(text.to_owned())).ok_or_else(|| form.to_owned())
}
