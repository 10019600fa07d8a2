//! The limits on effort that may have cost an answer.

use loopbound_effort::{Limit, Limits, Stage, Unit};

/// More would bury the reason itself.
const MOST_NAMED: usize = 2;

/// Limits of later stages come first: they leave out whole passes, where earlier ones only narrow a search.
pub(crate) fn clause(limits: Limits) -> String {
    let all: Vec<Limit> = limits.iter().collect();
    let named: Vec<String> = all.into_iter().rev().take(MOST_NAMED).map(text).collect();
    format!("this may be due to the limit {}", named.join(", or "))
}

/// An allowance of steps is scaled to each task, so its number would mislead.
fn text(limit: Limit) -> String {
    let (stage, name) = (stage(limit.stage()), limit.name());
    match limit.unit() {
        Unit::Steps => format!("on the steps for {stage} (`{name}`)"),
        other => format!("of {} {} for {stage} (`{name}`)", limit.value(), unit(other)),
    }
}

fn stage(stage: Stage) -> &'static str {
    match stage {
        Stage::Reading => "reading the text",
        Stage::Lowering => "reading the function",
        Stage::Arithmetic => "arithmetic",
        Stage::Paths => "following paths",
        Stage::Invariants => "finding invariants",
        Stage::Refinement => "telling phases apart",
        Stage::Ranking => "finding a ranking function",
        Stage::Preconditions => "guessing preconditions",
        Stage::Counting => "counting iterations",
        Stage::NonTermination => "finding an endless run",
        Stage::Memory => "following pointers",
        Stage::Slicing => "following values",
        Stage::Passes => "a closer look",
        Stage::Shapes => "the shape analysis",
        Stage::Summaries => "summarising a callee",
        Stage::Recursion => "solving a recursion",
        Stage::Budgets => "checking a budget",
        Stage::Display => "display",
    }
}

fn unit(unit: Unit) -> &'static str {
    match unit {
        Unit::Steps => "steps",
        Unit::Bytes => "bytes",
        Unit::Tokens => "tokens",
        Unit::Levels => "levels",
        Unit::Elements => "elements",
        Unit::Blocks => "blocks",
        Unit::Paths => "paths",
        Unit::Transitions => "transitions",
        Unit::Operations => "operations",
        Unit::Variables => "variables",
        Unit::Constraints => "constraints",
        Unit::Terms => "terms",
        Unit::Cases => "cases",
        Unit::Candidates => "candidates",
        Unit::Rounds => "rounds",
        Unit::Shares => "shares",
        Unit::Functions => "functions",
        Unit::Calls => "calls",
        Unit::Shapes => "shapes",
        Unit::Objects => "objects",
    }
}
