//! The messages for a bound that is missing, or that falls short of what the user demands.

use crate::wording::{self, because};
use crate::{ExplainedClaim, ExplainedReason};

pub const MISPLACED_BUDGET: &str = "a budget stands on the line of a function definition or a loop, or just above it";
/// The note on the comment that sets a broken budget.
pub const THE_BUDGET: &str = "the budget";

/// What a budget is for.
#[derive(Clone, Copy)]
pub enum Budgeted<'a> {
    Function { name: &'a str },
    Loop,
}

pub fn no_bound(reason: Option<&ExplainedReason>) -> String {
    because("no bound found", reason)
}

/// For a function that could not be read, so that its loops have no place.
pub fn no_bounds_in_function(reason: Option<&ExplainedReason>) -> String {
    because("the loops of this function have no bound", reason)
}

pub fn bound_required(reason: Option<&ExplainedReason>) -> String {
    because("every loop must have a bound, and this one has none", reason)
}

pub fn constant_required(claim: &ExplainedClaim) -> String {
    format!("every loop must have a constant bound, and this one has `{}`", claim.text)
}

pub fn over_budget(
    budgeted: Budgeted<'_>,
    budget: &str,
    claim: Option<&ExplainedClaim>,
    reason: Option<&ExplainedReason>,
) -> String {
    let subject = match budgeted {
        Budgeted::Function { name } => format!("the cost of `{name}`"),
        Budgeted::Loop => "the bound of this loop".to_owned(),
    };
    match claim {
        Some(claim) => format!("{subject} is {}, which is not within its budget of {budget}", wording::cost(claim)),
        None => because(&format!("{subject} must be within {budget}, but none was found"), reason),
    }
}
