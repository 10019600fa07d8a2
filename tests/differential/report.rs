//! The JSON report, as far as it can be checked, and its formulas as C expressions.

use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
pub struct Report {
    pub files: Vec<FileReport>,
}

#[derive(Deserialize)]
pub struct FileReport {
    pub functions: Vec<Function>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Deserialize)]
pub struct Function {
    pub line: usize,
    pub verdict: String,
    pub cost: Option<Bound>,
    pub loops: Vec<Loop>,
    pub assertions: Vec<Assertion>,
    pub reason_kind: Option<String>,
}

#[derive(Deserialize)]
pub struct Loop {
    pub line: usize,
    pub verdict: String,
    pub each: Option<Bound>,
    pub total: Option<Bound>,
    pub reason_kind: Option<String>,
}

#[derive(Deserialize)]
pub struct Assertion {
    pub line: usize,
    pub verdict: String,
}

#[derive(Deserialize)]
pub struct Diagnostic {
    pub code: String,
    pub line: usize,
    /// Only for whoever reads a finding.
    pub message: String,
    pub example: Vec<Sample>,
}

#[derive(Deserialize)]
pub struct Sample {
    pub name: String,
    pub value: i128,
}

#[derive(Deserialize)]
pub struct Bound {
    pub text: String,
    pub expr: Value,
    pub requires: Vec<Value>,
    assumes: Vec<Assumption>,
    #[serde(skip)]
    pub standard: Standard,
}

/// Which of its assumptions excuse a bound.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Standard {
    /// All: it is checked in the outermost call, on inputs that keep them.
    #[default]
    Open,
    /// Only those on the shape of data, and only where the bound's own measures do not find them true.
    CallersInSight,
    /// None.
    Closed,
    /// The inputs never keep them.
    Unchecked,
}

#[derive(Deserialize)]
struct Assumption {
    kind: String,
}

impl FileReport {
    pub fn loops(&self) -> impl Iterator<Item = &Loop> {
        self.functions.iter().flat_map(|function| &function.loops)
    }
}

impl Function {
    /// The first line whose answer a panic took. A function without loops has only its own.
    pub fn internal_error(&self) -> Option<usize> {
        let kinds = self.loops.iter().map(|loop_| (loop_.line, &loop_.reason_kind));
        let mut kinds = kinds.chain([(self.line, &self.reason_kind)]);
        kinds.find(|(_, kind)| kind.as_deref() == Some("internal-error")).map(|(line, _)| line)
    }

    pub fn bounds_mut(&mut self) -> impl Iterator<Item = &mut Bound> {
        self.loops.iter_mut().flat_map(|loop_| [&mut loop_.each, &mut loop_.total]).chain([&mut self.cost]).flatten()
    }
}

impl Diagnostic {
    pub fn says_it_never_ends(&self) -> bool {
        matches!(self.code.as_str(), "nonterminating-loop" | "infinite-recursion")
    }
}

impl Bound {
    /// A `struct claim` of `runtime.h`.
    pub fn to_c(&self) -> String {
        let conditions = self.requires.iter().map(|required| format!(" && {} >= 0", formula(required)));
        let excuses = self.assumed_kinds().filter_map(|kind| self.excuse(kind)).map(|excuse| format!(" | {excuse}"));
        let holds = u8::from(self.standard != Standard::Unchecked);
        let (excuses, conditions): (String, String) = (excuses.collect(), conditions.collect());
        if let Some(limit @ 0..) =
            self.expr.as_i64().filter(|_| holds == 1 && excuses.is_empty() && conditions.is_empty())
        {
            // Most claims are such numbers, and gcc's time goes with the length of the code.
            return format!("{limit}L");
        }
        format!("CLAIM(0{excuses}, {holds}{conditions}, {})", formula(&self.expr))
    }

    /// An `enum assumption` of `runtime.h`.
    fn excuse(&self, kind: &str) -> Option<String> {
        let has_measure = |is_wanted: fn(&Value) -> bool| measures(&self.expr).into_iter().any(is_wanted);
        match (self.standard, kind) {
            (Standard::Closed, _) | (Standard::CallersInSight, "no-alias" | "callee") => None,
            (Standard::CallersInSight, "terminated") if has_measure(|measure| measure["measure"] == "strlen") => None,
            (Standard::CallersInSight, "acyclic") if has_measure(|measure| measure["via"].is_array()) => {
                Some("ACYCLIC_IF_MEASURED".to_owned())
            }
            _ => Some(kind.to_uppercase().replace('-', "_")),
        }
    }

    pub fn assumed_kinds(&self) -> impl Iterator<Item = &str> {
        self.assumes.iter().map(|assumption| assumption.kind.as_str())
    }

    /// The fields that each of its measures follows.
    pub fn links(&self) -> Vec<Vec<&str>> {
        let all = self.requires.iter().chain([&self.expr]).flat_map(measures);
        all.filter_map(|measure| Some(measure["via"].as_array()?.iter().filter_map(Value::as_str).collect())).collect()
    }

    pub fn describe(&self) -> String {
        let kinds: Vec<_> = self.assumed_kinds().collect();
        let requires: Vec<_> = self.requires.iter().map(formula).collect();
        format!("`{}`, exactly {}, requires {requires:?}, assumes {kinds:?}", self.text, formula(&self.expr))
    }
}

fn measures(expr: &Value) -> Vec<&Value> {
    match expr["args"].as_array() {
        Some(arguments) => arguments.iter().flat_map(measures).collect(),
        None => expr.get("measure").map(|_| expr).into_iter().collect(),
    }
}

fn formula(expr: &Value) -> String {
    if let Some(path) = expr["value"].as_str() {
        format!("({path})")
    } else if let (Some(op), Some(arguments)) = (expr["op"].as_str(), expr["args"].as_array()) {
        arguments.iter().map(formula).reduce(|left, right| format!("op_{op}({left}, {right})")).expect("arguments")
    } else if let (Some(kind), Some(of)) = (expr["measure"].as_str(), expr["of"].as_str()) {
        measure(kind, of, expr)
    } else if expr.is_i64() && expr != i64::MIN {
        format!("{expr}LL")
    } else if expr.is_u64() {
        format!("{expr}ULL")
    } else {
        format!("(exact){}L", expr.as_f64().map(|number| format!("{number:e}")).expect("a formula"))
    }
}

fn measure(kind: &str, of: &str, expr: &Value) -> String {
    if kind == "strlen" {
        return format!(
            "TERMINATOR({of}, {})",
            expr["field"].as_str().map_or(String::new(), |field| format!(".{field}"))
        );
    }
    let offset = |field: &Value| format!("offsetof(typeof(*({of})), {})", field.as_str().expect("a field"));
    let links: Vec<_> = expr["via"].as_array().expect("links").iter().map(offset).collect();
    if kind == "onward" {
        let order = ["pre", "in", "post"].iter().position(|order| expr["order"] == *order).expect("an order");
        return format!("onward({of}, &(struct tour){{{}, {}, {order}}})", links.join(", "), offset(&expr["up"]));
    }
    let until = expr.get("until").filter(|until| !until.is_null());
    let until = until.map_or("-1".to_owned(), |until| format!("{}, {}", offset(&until["field"]), until["equals"]));
    let (to, count) = (expr["to"].as_str().unwrap_or("0"), links.len());
    format!(
        "measure({of}, &(struct walk){{{}, {count}, {{{}}}, {to}, {until}}})",
        u8::from(kind == "size"),
        links.join(", ")
    )
}
