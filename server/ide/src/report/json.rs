//! The JSON form of bounds and verdicts. It is a stored format, so it is spelt out here and not derived from the
//! analysis's own types.

use loopbound_explain::ExplainedClaim;
use loopbound_facts::{AssertionVerdict, AssumptionKind, Formula, Operator, Sample, Verdict, Visit};
use serde::{Serialize, Serializer};

#[derive(Serialize)]
struct Bound<'a> {
    text: &'a str,
    class: String,
    expr: Expr<'a>,
    requires: Vec<Expr<'a>>,
    assumes: Vec<Assumption<'a>>,
}

#[derive(Serialize)]
struct Assumption<'a> {
    kind: &'static str,
    text: &'a str,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Expr<'a> {
    Int(i128),
    Value { value: &'a str },
    Op { op: &'static str, args: Vec<Expr<'a>> },
    Measure(Measure<'a>),
}

#[derive(Default, Serialize)]
struct Measure<'a> {
    measure: &'static str,
    of: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    via: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    until: Option<Until<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    up: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    order: Option<&'static str>,
}

#[derive(Serialize)]
struct Until<'a> {
    field: &'a str,
    equals: i128,
}

#[derive(Serialize)]
struct Value<'a> {
    name: &'a str,
    value: i128,
}

pub fn example<S: Serializer>(samples: &[Sample], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(samples.iter().map(|sample| Value { name: &sample.name, value: sample.value }))
}

pub fn verdict<S: Serializer>(verdict: &Verdict, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(super::verdict_name(*verdict))
}

pub fn assertion_verdict<S: Serializer>(verdict: &AssertionVerdict, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(match verdict {
        AssertionVerdict::Proved => "proved",
        AssertionVerdict::Fails => "fails",
        AssertionVerdict::Unknown => "unknown",
    })
}

pub fn claim<S: Serializer>(claim: &Option<ExplainedClaim>, serializer: S) -> Result<S::Ok, S::Error> {
    let bound = claim.as_ref().map(|claim| Bound {
        text: &claim.text,
        class: claim.class.to_string(),
        expr: expr(&claim.formula),
        requires: claim.requires.iter().map(|requirement| expr(&requirement.nonnegative)).collect(),
        assumes: claim
            .assumes
            .iter()
            .map(|assumption| Assumption { kind: kind_name(assumption.kind), text: &assumption.text })
            .collect(),
    });
    bound.serialize(serializer)
}

fn expr(formula: &Formula) -> Expr<'_> {
    Expr::Measure(match formula {
        Formula::Int(value) => return Expr::Int(*value),
        Formula::Value(value) => return Expr::Value { value },
        Formula::Op(operator, arguments) => {
            return Expr::Op { op: operator_name(*operator), args: arguments.iter().map(expr).collect() };
        }
        Formula::Strlen { of, field } => {
            Measure { measure: "strlen", of, field: field.as_deref(), ..Measure::default() }
        }
        Formula::Size { of, via } => Measure { measure: "size", of, via: Some(via), ..Measure::default() },
        Formula::Len { of, via, to, until } => Measure {
            measure: "len",
            of,
            via: Some(via),
            to: to.as_deref(),
            until: until.as_ref().map(|(field, equals)| Until { field, equals: *equals }),
            ..Measure::default()
        },
        Formula::Onward { of, via, up, visit } => {
            let order = match visit {
                Visit::Before => "pre",
                Visit::Between => "in",
                Visit::After => "post",
            };
            Measure { measure: "onward", of, via: Some(via), up: Some(up), order: Some(order), ..Measure::default() }
        }
    })
}

fn operator_name(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "add",
        Operator::Mul => "mul",
        Operator::Max => "max",
        Operator::Min => "min",
        Operator::Sub => "sub",
        Operator::DivFloor => "div_floor",
        Operator::DivCeil => "div_ceil",
        Operator::Pow => "pow",
        Operator::Log => "log",
    }
}

fn kind_name(kind: AssumptionKind) -> &'static str {
    match kind {
        AssumptionKind::Acyclic => "acyclic",
        AssumptionKind::Terminated => "terminated",
        AssumptionKind::NoAlias => "no-alias",
        AssumptionKind::Callee => "callee",
        AssumptionKind::User => "user",
    }
}
