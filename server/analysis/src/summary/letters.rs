//! The cases of a function that reads letters and moves a cursor through them.

use loopbound_bounds::{Outcome, Solver};
use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;

pub(super) fn is_text(key: Option<&Key>) -> bool {
    matches!(key, Some(Key::Value(place)) if terms::pointee(&place.ty).is_some_and(terms::is_byte))
}

/// A scan that first steps over one letter stays within its string only if that is not empty. So where a cursor is
/// left without a limit, the two cases are solved apart. `length` holds the string's length at the start.
pub(super) fn by_emptiness(
    outcomes: &[Outcome],
    length: Var,
    cursors: &[Var],
    if_not_empty: impl FnOnce() -> Option<Vec<Outcome>>,
) -> Option<Vec<Outcome>> {
    let is_limited = |cursor: &Var, outcomes: &[Outcome]| {
        let is_limit =
            |form: &Linear| form.coefficient(*cursor) < 0 && (form.mentions(length) || form.terms().len() <= 2);
        outcomes.iter().all(|outcome| outcome.constraints.iter().any(is_limit))
    };
    let open = cursors.iter().find(|cursor| !is_limited(cursor, outcomes))?;
    let mut cases = if_not_empty().filter(|cases| !cases.is_empty() && is_limited(open, cases))?;
    let is_shared = |form: &&Linear| outcomes.iter().all(|outcome| outcome.constraints.contains(form));
    let shared = outcomes[0].constraints.iter().filter(is_shared).cloned();
    cases.push(Outcome { constraints: shared.chain([-Linear::from(length)]).collect(), is_exact: false });
    Some(cases)
}

/// At most `most` outcomes. Those that differ only in the range of one of the `letters` are the first to be merged.
pub(super) fn outcomes(solver: &Solver<'_>, most: usize, letters: &[Var]) -> Vec<Outcome> {
    let mut cases = solver.outcomes(if letters.is_empty() { most } else { most.max(Limit::LetterOutcomes.value()) });
    for &letter in letters {
        if cases.len() <= most {
            break;
        }
        let rest = |case: &Outcome| -> Vec<Linear> {
            case.constraints.iter().filter(|form| form.vars().any(|var| var != letter)).cloned().collect()
        };
        let mut merged: Vec<Outcome> = Vec::new();
        for case in cases {
            let own = rest(&case);
            let is_alike = |other: &&mut Outcome| {
                let theirs = rest(other);
                theirs.len() == own.len() && own.iter().all(|form| theirs.contains(form))
            };
            match merged.iter_mut().find(is_alike) {
                Some(other) => *other = Outcome { constraints: own, is_exact: false },
                None => merged.push(case),
            }
        }
        cases = merged;
    }
    if cases.len() <= most { cases } else { solver.outcomes(most) }
}
