//! How bounds and verdicts are put into words, alike in hints, hovers and reports.

use loopbound_facts::{Class, Verdict};

use crate::{ExplainedClaim, ExplainedLoop, ExplainedReason};

/// What a hint begins with: for a loop or a function with loops, and for one whose cost comes from its calls alone.
pub const BOUND_PREFIX: &str = "loop bound: ";
pub const COST_PREFIX: &str = "cost: ";
/// The hint after an assertion that holds.
pub const PROVED: &str = "proved";

/// The bound of a loop that is the better news, and the words that follow it.
pub fn headline(explained: &ExplainedLoop) -> Option<(&ExplainedClaim, &'static str)> {
    match (&explained.each, &explained.total) {
        (Some(each), total) if total.is_none() || !explained.is_amortized => Some((each, "")),
        (_, total) => total.as_ref().map(|total| (total, " in total")),
    }
}

/// Such as ` if n ≥ 0`, or nothing.
pub fn condition(claim: &ExplainedClaim) -> String {
    let requirements: Vec<&str> = claim.requires.iter().map(|requirement| requirement.text.as_str()).collect();
    if requirements.is_empty() { String::new() } else { format!(" if {}", requirements.join(" and ")) }
}

/// Such as ` ∈ O(n)`, or nothing for a constant.
pub fn membership(claim: &ExplainedClaim) -> String {
    if claim.class == Class::CONSTANT { String::new() } else { format!(" ∈ {}", claim.class) }
}

/// Such as `n ∈ O(n) if n ≥ 0`.
pub fn cost(claim: &ExplainedClaim) -> String {
    format!("{}{}{}", claim.text, membership(claim), condition(claim))
}

/// What stands in the place of a missing bound.
pub fn without_bound(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Terminates => "none, but it ends",
        Verdict::External => "none, driven from outside",
        Verdict::Nonterminating => "none, may never end",
        Verdict::Bounded | Verdict::Conditional | Verdict::Unknown => "unknown",
    }
}

pub fn loop_bound(explained: &ExplainedLoop) -> String {
    match headline(explained) {
        Some((claim, scope)) => format!("{}{scope}{}", claim.text, condition(claim)),
        None => without_bound(explained.verdict).to_owned(),
    }
}

/// The headline, followed by the reason where there is one.
pub fn because(headline: &str, reason: Option<&ExplainedReason>) -> String {
    reason.map_or_else(|| headline.to_owned(), |reason| format!("{headline}: {}", reason.text))
}

/// Such as `1 loop` or `2 loops`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
