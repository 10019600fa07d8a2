//! The messages of warnings.

use loopbound_facts::{Condition, Cycle, Flaw, Pattern, Run, Sample};
use loopbound_ir::{Name, SiteId};

use crate::ExplainedClaim;
use crate::bound::{Names, name_or_placeholder};

const MOST_CONDITIONS: usize = 4;
const MOST_SAMPLES: usize = 4;

const ENDLESS_WALK: &str = "the pointers that it follows never come to an end";

pub(crate) fn message(flaw: &Flaw) -> String {
    let culprit = |within: &Option<Name>| within.as_ref().map_or("this".to_owned(), |callee| format!("`{callee}`"));
    match flaw {
        Flaw::EndlessLoop(cycle) => cycle_text(cycle, "never ends when", "never ends: "),
        Flaw::EndlessWalk(run) => format!("never ends: {ENDLESS_WALK}{}", example(run)),
        Flaw::ZeroStep { counter, .. } => format!("may never end: {}", zero_step(counter.as_ref())),
        Flaw::Stall(run) => format!(
            "may never end: one path changes nothing that the tests read, so the same data sends it that way again{}",
            example(run)
        ),
        Flaw::RepeatedSearch(run) => {
            format!("may never end: the search starts again at what it found, and finds it again{}", example(run))
        }
        Flaw::WrappingLimit { limit, .. } => {
            format!("never ends when `{limit}` is 0: `{limit} - 1` wraps around to the greatest value")
        }
        Flaw::OnlyMultiplied { counter, .. } => {
            format!("never ends if `{}` starts at 0: it is only multiplied", name_or_placeholder(counter.as_ref()))
        }
        Flaw::EndlessCall { callee, run } => {
            format!("`{callee}` never returns when it is called with these arguments{}", example(run))
        }
        Flaw::EndlessRecursion(run) => {
            let when = if run.example.is_empty() { String::new() } else { format!(" when {}", samples(&run.example)) };
            format!("this recursion never ends{when}: the call is made again with values that lead back to it")
        }
        Flaw::Rescan { callee, total, class } => {
            let steps = total.as_ref().map_or_else(|| class.to_string(), |total| ExplainedClaim::of(total).text);
            format!(
                "`{callee}` scans again, in every iteration, what this loop walks or builds: {steps} steps in all; \
                 keep the length, or a pointer to the end, in a variable"
            )
        }
        Flaw::NullDereference { within, run } => format!("{} follows a null pointer{}", culprit(within), example(run)),
        Flaw::LostPointer { within, run } => {
            format!("{} loses the last pointer to allocated memory{}", culprit(within), example(run))
        }
        Flaw::Abandoned(run) => format!("memory that is allocated here is neither freed nor handed on{}", example(run)),
        Flaw::FailingAssertion => "this assertion fails on some run, whatever the arguments are".to_owned(),
    }
}

/// The flaw as the reason why its loop has no bound.
pub(crate) fn as_reason(flaw: &Flaw) -> String {
    match flaw {
        Flaw::EndlessLoop(cycle) => cycle_text(cycle, "it is stuck when", ""),
        Flaw::EndlessWalk(_) => ENDLESS_WALK.to_owned(),
        Flaw::ZeroStep { counter, .. } => zero_step(counter.as_ref()),
        other => message(other),
    }
}

/// A note for each test on the way round.
pub(crate) fn related(run: &Run) -> Vec<(SiteId, String)> {
    run.path.iter().map(|branch| (branch.site, format!("this test is {} each time", branch.holds))).collect()
}

fn zero_step(counter: Option<&Name>) -> String {
    format!("the step of `{}` comes from data, and nothing keeps it from being 0", name_or_placeholder(counter))
}

/// It begins with `before_conditions` if the cycle has any, and else with `otherwise`.
pub(crate) fn cycle_text(cycle: &Cycle, before_conditions: &str, otherwise: &str) -> String {
    let conditions: Vec<String> = cycle.conditions.iter().take(MOST_CONDITIONS).map(condition).collect();
    let start = match conditions.is_empty() {
        true => otherwise.to_owned(),
        false => format!("{before_conditions} {}: ", conditions.join(" and ")),
    };
    let why = match &cycle.pattern {
        Pattern::Wraps { counter, greatest } => {
            format!("`{}` cannot exceed {greatest} and wraps around", name_or_placeholder(counter.as_ref()))
        }
        Pattern::Repeats(0 | 1) => "an iteration changes nothing that the exits test".to_owned(),
        Pattern::Repeats(period) => format!("the same values come back every {period} iterations"),
        Pattern::Diverges => "the values never get closer to an exit".to_owned(),
        Pattern::NoExit => "no exit test can ever succeed".to_owned(),
    };
    format!("{start}{why}{}", example(&cycle.run))
}

fn condition(condition: &Condition) -> String {
    match condition {
        Condition::Null(pointer) => format!("`{pointer}` is null"),
        Condition::NotNull(pointer) => format!("`{pointer}` is not null"),
        Condition::Zero(form) => format!("`{}`", Names::of(form).equation(&form.bound)),
        Condition::Nonnegative(form) => format!("`{}`", Names::of(form).inequality(&form.bound)),
    }
}

fn example(run: &Run) -> String {
    let shown = &run.example[..run.example.len().min(MOST_SAMPLES)];
    if shown.is_empty() { String::new() } else { format!(" (for example with {})", samples(shown)) }
}

fn samples(samples: &[Sample]) -> String {
    samples.iter().map(|Sample { name, value }| format!("`{name}` = {value}")).collect::<Vec<String>>().join(", ")
}
