//! How many loops have an answer, and what stands in the way of the rest.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::report::{FileReport, LoopReport, verdict_name};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Statistics {
    pub files: usize,
    pub loops: usize,
    pub loops_with_bound: usize,
    /// Those with a bound that rests on no assumption.
    pub loops_without_assumption: usize,
    pub verdicts: BTreeMap<&'static str, usize>,
    pub functions_with_loops: usize,
    /// Among the functions with loops.
    pub functions_with_cost: usize,
    /// Of the loops without a bound, the most frequent first.
    pub causes: Vec<Cause>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Cause {
    pub reason: String,
    pub loops: usize,
    /// The first such loop, as `path:line`.
    pub example: String,
}

impl Statistics {
    pub fn of(files: &[FileReport]) -> Statistics {
        let mut statistics = Statistics { files: files.len(), ..Statistics::default() };
        let mut causes = BTreeMap::new();
        for file in files {
            for function in file.functions.iter().filter(|function| !function.loops.is_empty()) {
                statistics.functions_with_loops += 1;
                statistics.functions_with_cost += usize::from(function.cost.is_some());
                function.loops.iter().for_each(|each| statistics.count(each));
                for each in function.loops.iter().filter(|each| !each.has_bound()) {
                    let reason = each.cause.as_deref().map_or(verdict_name(each.verdict).to_owned(), without_code);
                    let example = format!("{}:{}", file.path, each.place.line);
                    causes.entry(reason.clone()).or_insert(Cause { reason, loops: 0, example }).loops += 1;
                }
            }
        }
        statistics.causes = causes.into_values().collect();
        statistics.causes.sort_by_key(|cause| std::cmp::Reverse(cause.loops));
        statistics
    }

    fn count(&mut self, each: &LoopReport) {
        self.loops += 1;
        self.loops_with_bound += usize::from(each.has_bound());
        self.loops_without_assumption += usize::from(each.claims().any(|claim| claim.assumes.is_empty()));
        *self.verdicts.entry(verdict_name(each.verdict)).or_default() += 1;
    }
}

/// Reasons that differ only in the code that they quote are one cause.
fn without_code(reason: &str) -> String {
    reason.split('`').enumerate().map(|(index, piece)| if index % 2 == 0 { piece } else { "`…`" }).collect()
}
