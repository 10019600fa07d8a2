//! What happened to each function's cost between two reports.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use loopbound_explain::ExplainedClaim;
use loopbound_facts::{Class, Verdict};

use crate::report::{FileReport, FunctionReport, PartReport};

pub struct Change<'a> {
    pub path: &'a str,
    pub before: &'a FunctionReport,
    pub after: &'a FunctionReport,
    /// `Greater` where the class, or what is known of termination, got worse.
    pub direction: Ordering,
    /// The loop or call of `after` that most likely brought the change.
    pub blame: Option<&'a PartReport>,
}

/// From the best news to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Bounded(Class),
    Terminates,
    Open,
    Nonterminating,
}

impl Standing {
    pub fn of(function: &FunctionReport) -> Standing {
        match (&function.cost, function.verdict) {
            (Some(cost), _) => Standing::Bounded(cost.class),
            (None, Verdict::Terminates) => Standing::Terminates,
            (None, Verdict::Nonterminating) => Standing::Nonterminating,
            (None, _) => Standing::Open,
        }
    }
}

/// Functions are matched by file and name, and one that moved to another file by its name alone.
pub fn changes<'a>(before: &'a [FileReport], after: &'a [FileReport]) -> Vec<Change<'a>> {
    let (old, new) = (by_name(before), by_name(after));
    let mut changes = Vec::new();
    for (name, definitions) in &new {
        let Some(earlier) = old.get(name) else { continue };
        for &(path, function) in definitions {
            let in_same_file = earlier.iter().find(|(old_path, _)| *old_path == path);
            let moved = earlier.first().filter(|_| earlier.len() == 1 && definitions.len() == 1);
            changes.extend(in_same_file.or(moved).map(|&(_, before)| (path, before, function)));
        }
    }
    changes.retain(|(_, before, after)| before.verdict != after.verdict || before.summary() != after.summary());
    changes.sort_by_key(|&(path, _, after)| (path, after.place.line));

    let changed_names: Vec<&str> = changes.iter().map(|(_, _, after)| after.name.as_str()).collect();
    let change = |(path, before, after)| Change {
        path,
        before,
        after,
        direction: Standing::of(after).cmp(&Standing::of(before)),
        blame: blame(before, after, &changed_names),
    };
    changes.into_iter().map(change).collect()
}

fn by_name(files: &[FileReport]) -> BTreeMap<&str, Vec<(&str, &FunctionReport)>> {
    let mut functions = BTreeMap::<_, Vec<_>>::new();
    for file in files {
        for function in &file.functions {
            functions.entry(function.name.as_str()).or_default().push((file.path.as_str(), function));
        }
    }
    functions
}

/// The dearest part that was not there before; among equals, a call of a function that itself changed.
fn blame<'a>(before: &FunctionReport, after: &'a FunctionReport, changed_names: &[&str]) -> Option<&'a PartReport> {
    let formula = |part: &PartReport| part.cost.as_ref().map(|cost| cost.formula.clone());
    let mut old: Vec<&PartReport> = before.parts.iter().collect();
    let new_parts = after.parts.iter().filter(|part| {
        let twin = old.iter().position(|old| old.callee == part.callee && formula(old) == formula(part));
        twin.map(|index| old.remove(index)).is_none()
    });
    let weight =
        |cost: &Option<ExplainedClaim>| cost.as_ref().map_or(Standing::Open, |cost| Standing::Bounded(cost.class));
    let calls_changed = |part: &PartReport| part.callee.as_deref().is_some_and(|name| changed_names.contains(&name));
    new_parts.max_by_key(|part| (weight(&part.cost), calls_changed(part)))
}
