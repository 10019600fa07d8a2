//! What the report says of one program, in a form that neither its names nor the order of operands changes.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::program::{Program, words};
use crate::report::{Bound, FileReport};
use crate::specimen::Placed;

/// By the index of a line in the program, and the question.
#[derive(Default)]
pub struct Answers(BTreeMap<(usize, &'static str), BTreeSet<String>>);

impl Answers {
    pub fn new(report: &FileReport, placed: &Placed) -> Answers {
        let mut answers = Answers::default();
        let mut note = |line: usize, question, answer: Option<String>| {
            answers.0.entry((line - placed.first_line, question)).or_default().extend(answer);
        };
        let normal = |bound: &Option<Bound>| bound.as_ref().map(|bound| normal_bound(bound, placed));
        for function in report.functions.iter().filter(|function| placed.lines().contains(&function.line)) {
            note(function.line, "the verdict", Some(function.verdict.clone()));
            note(function.line, "cost", normal(&function.cost));
            for loop_ in &function.loops {
                note(loop_.line, "the verdict", Some(loop_.verdict.clone()));
                note(loop_.line, "each", normal(&loop_.each));
                note(loop_.line, "total", normal(&loop_.total));
            }
            for assertion in &function.assertions {
                note(assertion.line, "the assertion", Some(assertion.verdict.clone()));
            }
        }
        for diagnostic in report.diagnostics.iter().filter(|diagnostic| placed.lines().contains(&diagnostic.line)) {
            note(diagnostic.line, "the diagnostics", Some(diagnostic.code.clone()));
        }
        answers
    }

    /// The first difference within a function, or else one at its head, which often only follows from that.
    pub fn difference(&self, other: &Answers, program: &Program) -> Option<String> {
        let differing = self.0.keys().chain(other.0.keys()).filter(|key| self.0.get(key) != other.0.get(key));
        let key @ (line, question) = differing.min_by_key(|(line, _)| (program.lines[*line].depth == 0, *line))?;
        let [first, second] = [self, other].map(|answers| Vec::from_iter(answers.0.get(key).into_iter().flatten()));
        Some(format!("at `{}`: {question} {first:?} becomes {second:?}", program.lines[*line].text))
    }
}

fn normal_bound(bound: &Bound, placed: &Placed) -> String {
    let requires = sorted(bound.requires.iter().map(|required| normal(required, placed)));
    let assumes = Vec::from_iter(BTreeSet::from_iter(bound.assumed_kinds())).join(", ");
    format!("{} requires [{requires}] assumes [{assumes}]", normal(&bound.expr, placed))
}

fn sorted(parts: impl IntoIterator<Item = String>) -> String {
    let mut parts = Vec::from_iter(parts);
    parts.sort();
    parts.join(", ")
}

fn normal(expr: &Value, placed: &Placed) -> String {
    match (expr, expr["op"].as_str()) {
        (_, Some("add" | "sub")) => format!("add({})", sorted(terms(expr, false, placed))),
        (_, Some(op @ ("mul" | "max" | "min"))) => format!("{op}({})", sorted(operands(expr, op, placed))),
        (_, Some(op)) => {
            format!("{op}({})", Vec::from_iter(arguments(expr).map(|argument| normal(argument, placed))).join(", "))
        }
        (Value::Object(_), _) if expr["value"].is_string() => normal(&expr["value"], placed),
        (Value::Object(fields), _) => {
            let field = |(key, value): (&String, &Value)| match key.as_str() {
                "measure" => value.as_str().unwrap_or_default().to_owned(),
                _ => format!("{key} {}", normal(value, placed)),
            };
            format!("({})", sorted(fields.iter().map(field)))
        }
        (Value::Array(links), _) => sorted(links.iter().map(|link| normal(link, placed))),
        (Value::String(path), _) => normal_path(&placed.as_first_written(path)),
        _ => expr.to_string(),
    }
}

/// Arithmetic inside a path keeps the spelling of the source, so such a path is reduced to its words and signs.
fn normal_path(path: &str) -> String {
    if !path.contains(' ') || !path.contains(['[', '(']) {
        return path.to_owned();
    }
    let signs = path.matches(['+', '-', '*', '/', '%', '&', '|', '^', '[']);
    format!("path({})", sorted(words(path).chain(signs).map(str::to_owned)))
}

fn arguments(expr: &Value) -> impl Iterator<Item = &Value> {
    expr["args"].as_array().into_iter().flatten()
}

fn operands(expr: &Value, op: &str, placed: &Placed) -> Vec<String> {
    if expr["op"] != op {
        return vec![normal(expr, placed)];
    }
    arguments(expr).flat_map(|argument| operands(argument, op, placed)).collect()
}

fn terms(expr: &Value, is_negated: bool, placed: &Placed) -> Vec<String> {
    let is_difference = expr["op"] == "sub";
    if !is_difference && expr["op"] != "add" {
        return vec![format!("{}{}", if is_negated { "-" } else { "" }, normal(expr, placed))];
    }
    let signed = arguments(expr).enumerate().map(|(at, argument)| (argument, is_negated != (is_difference && at > 0)));
    signed.flat_map(|(argument, is_negated)| terms(argument, is_negated, placed)).collect()
}
