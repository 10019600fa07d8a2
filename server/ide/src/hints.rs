//! The short remarks that follow loop headers, functions and proved assertions.

use loopbound_explain::wording::{BOUND_PREFIX, COST_PREFIX};
use loopbound_explain::{ExplainedClaim, story, wording};
use loopbound_facts::AssertionVerdict;
use loopbound_ir::Loop;

use crate::function::{Analysed, AnalysedLoop};
use crate::text::{after_header, line_at, meet, words};
use crate::{Markup, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum HintStyle {
    Exact,
    Class,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HintSettings {
    pub loops: bool,
    pub functions: bool,
    pub assertions: bool,
    /// Whether a loop without a bound shows its verdict.
    pub verdicts: bool,
    pub style: HintStyle,
    /// A longer hint shows its class. 0 is no limit.
    pub max_length: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: usize,
    pub parts: Vec<HintPart>,
    pub tooltip: Markup,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HintPart {
    pub text: String,
    /// The declaration of the variable that the part names.
    pub target: Option<Span>,
}

impl Default for HintSettings {
    fn default() -> Self {
        // VS Code cuts a hint at 43 characters.
        let (style, max_length) = (HintStyle::Exact, 43);
        HintSettings { loops: true, functions: true, assertions: true, verdicts: true, style, max_length }
    }
}

impl Source<'_> {
    /// Analyses only the functions that `within` touches, and what they call.
    pub fn hints(&self, within: Span, settings: &HintSettings) -> Vec<Hint> {
        let mut hints = Vec::new();
        for function in self.analysed(within.clone()) {
            if settings.functions {
                hints.extend(function_hint(&function, settings));
            }
            if settings.loops {
                let visible = function.loops().filter(|each| meet(&line_at(&self.text, each.header.end), &within));
                hints.extend(visible.filter_map(|each| loop_hint(&function, &each, settings)));
            }
            if settings.assertions {
                hints.extend(assertion_hints(&function));
            }
        }
        hints.retain(|hint| (within.start..=within.end).contains(&hint.offset));
        hints.sort_by_key(|hint| hint.offset);
        // One macro may make several loops.
        hints.dedup_by(|later, earlier| later.offset == earlier.offset && later.parts == earlier.parts);
        hints
    }
}

fn function_hint(function: &Analysed<'_>, settings: &HintSettings) -> Option<Hint> {
    let cost = function.facts.notable_cost()?;
    let prefix = if function.facts.loops.is_empty() { COST_PREFIX } else { BOUND_PREFIX };
    let label = label(prefix, cost, &[&wording::membership(cost), ""], "", settings);
    Some(Hint {
        offset: after_header(&function.source.text, function.header().end),
        parts: parts(&label, function, None),
        tooltip: story::of_function(&function.facts, function),
    })
}

fn loop_hint(function: &Analysed<'_>, each: &AnalysedLoop<'_>, settings: &HintSettings) -> Option<Hint> {
    let parts = match wording::headline(each.facts) {
        Some((claim, scope)) => {
            // A total speaks of the values at the function's entry.
            parts(
                &label(BOUND_PREFIX, claim, &[scope], scope, settings),
                function,
                Some(each.shape).filter(|_| scope.is_empty()),
            )
        }
        None if settings.verdicts => {
            vec![plain(&format!("{BOUND_PREFIX}{}", wording::without_bound(each.facts.verdict)))]
        }
        None => return None,
    };
    let offset = after_header(&function.source.text, each.header.end);
    Some(Hint { offset, parts, tooltip: story::of_loop(each.facts) })
}

fn assertion_hints(function: &Analysed<'_>) -> Vec<Hint> {
    let assertions = function.facts.assertions.iter().map(|&(site, verdict)| (function.span(site), verdict));
    let (proved, open): (Vec<_>, Vec<_>) = assertions.partition(|(_, verdict)| *verdict == AssertionVerdict::Proved);
    let hint = |(span, _): (Span, _)| Hint {
        offset: after_header(&function.source.text, span.end),
        parts: vec![plain(wording::PROVED)],
        tooltip: story::of_proved_assertion(),
    };
    // A macro with several assertions is proved only if they all are.
    proved.into_iter().filter(|(span, _)| open.iter().all(|(other, _)| other != span)).map(hint).collect()
}

/// The most telling label that fits: the bound with one of `endings`, else its class followed by `scope`.
fn label(prefix: &str, claim: &ExplainedClaim, endings: &[&str], scope: &str, settings: &HintSettings) -> String {
    let condition = wording::condition(claim);
    let exact = endings.iter().map(|ending| format!("{prefix}{}{ending}{condition}", claim.text));
    let class = format!("{prefix}{}{scope}", claim.class);
    let mut labels = exact.filter(|_| settings.style == HintStyle::Exact).chain([format!("{class}{condition}")]);
    let fits = |label: &String| settings.max_length == 0 || label.chars().count() <= settings.max_length;
    labels.find(fits).unwrap_or_else(|| if condition.is_empty() { class } else { format!("{class} if …") })
}

/// Cuts the label at the variables that it names.
fn parts(label: &str, function: &Analysed<'_>, at: Option<&Loop>) -> Vec<HintPart> {
    let (mut parts, mut done) = (Vec::new(), 0);
    for (start, word) in words(label).filter(|&(start, _)| label[..start].contains(':')) {
        let (before, after) = (&label[..start], &label[start + word.len()..]);
        let is_in_class = before.rsplit_once("O(").is_some_and(|(_, class)| !class.contains(')'));
        if is_in_class || before.ends_with(['.', '>']) || before.ends_with(" in ") || after.starts_with('(') {
            continue;
        }
        if let Some(target) = function.declaration(word, at) {
            parts.extend([plain(&label[done..start]), HintPart { text: word.to_owned(), target: Some(target) }]);
            done = start + word.len();
        }
    }
    parts.push(plain(&label[done..]));
    parts.retain(|part| !part.text.is_empty());
    parts
}

fn plain(text: &str) -> HintPart {
    HintPart { text: text.to_owned(), target: None }
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use loopbound_db::{Database, Loader};

    use super::*;

    struct NoFiles;

    impl Loader for NoFiles {
        fn read(&self, _: &Path) -> std::io::Result<Vec<u8>> {
            Err(std::io::ErrorKind::NotFound.into())
        }
    }

    /// How many queries run for the hints of the first line, in a file with a function on each line.
    fn queries_for_first_of(count: usize) -> usize {
        let queries = Arc::new(AtomicUsize::new(0));
        let counter = queries.clone();
        let mut db = Database::with_listener(Arc::new(NoFiles), move |event| {
            counter.fetch_add(format!("{:?}", event.kind).starts_with("WillExecute").into(), Ordering::Relaxed);
        });
        let text: String = (0..count).map(|index| format!("void f{index}(int n) {{ while (n > 0) n--; }}\n")).collect();
        let first_line = line_at(&text, 0);
        let file = db.set_overlay(Path::new("/a.c"), Some(Arc::new(text)));
        assert!(!Source::new(&db, file).unwrap().hints(first_line, &HintSettings::default()).is_empty());
        queries.load(Ordering::Relaxed)
    }

    #[test]
    fn functions_out_of_sight_are_not_analysed() {
        assert_ne!(queries_for_first_of(2), 0);
        assert_eq!(queries_for_first_of(2), queries_for_first_of(50));
    }
}
