//! Assumptions that differ only in who leaves a cell alone, or in which cell, as one sentence.

use std::collections::{BTreeMap, BTreeSet};

use loopbound_facts::{Assumption, Cell};

use crate::assumption::{ExplainedAssumption, cell_text, code, sentence, shown_of};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Stores,
    OutOfSight,
    CostsNothing,
}

/// Whose stores they are. `true` is for those that a callee makes.
type Culprit = (bool, String);

fn parts(assumption: &Assumption) -> Option<(Form, Culprit, Option<&Cell>)> {
    Some(match assumption {
        Assumption::Apart { store, cell } => (Form::Stores, (false, code(store)), Some(cell)),
        Assumption::CalleeApart { callee, cell } => (Form::Stores, (true, code(callee)), Some(cell)),
        Assumption::LeavesAlone { callee, cell } => (Form::OutOfSight, (true, code(callee)), Some(cell)),
        Assumption::CostsNothing { callee } => (Form::CostsNothing, (true, code(callee)), None),
        _ => return None,
    })
}

/// `shown` says how many of so many items are named.
fn listed(items: &[&String], conjunction: &str, shown: fn(usize) -> usize) -> String {
    let (named, rest) = items.split_at(shown(items.len()));
    let others = (!rest.is_empty()).then(|| format!("{} others", rest.len()));
    match &named.iter().copied().chain(&others).map(String::as_str).collect::<Vec<_>>()[..] {
        [earlier @ .., last] if !earlier.is_empty() => format!("{} {conjunction} {last}", earlier.join(", ")),
        only => only.concat(),
    }
}

/// Each sentence says exactly what its parts say: every one of its culprits spares every one of its cells.
pub(crate) fn grouped(assumptions: &[Assumption]) -> BTreeSet<ExplainedAssumption> {
    let alone = |assumption: &Assumption| ExplainedAssumption {
        kind: assumption.kind(),
        text: sentence(assumption),
        brief: sentence(assumption),
    };
    let mut sentences = BTreeSet::new();
    let mut by_cell = BTreeMap::<(Form, String), (BTreeSet<Culprit>, &Assumption)>::new();
    for assumption in assumptions {
        let Some((form, culprit, cell)) = parts(assumption) else {
            sentences.insert(alone(assumption));
            continue;
        };
        let cell = cell.map(cell_text).unwrap_or_default();
        by_cell.entry((form, cell)).or_insert((BTreeSet::new(), assumption)).0.insert(culprit);
    }
    let mut by_culprits = BTreeMap::<(Form, BTreeSet<Culprit>), (Vec<String>, &Assumption)>::new();
    for ((form, cell), (culprits, example)) in by_cell {
        by_culprits.entry((form, culprits)).or_insert((Vec::new(), example)).0.push(cell);
    }
    sentences.extend(by_culprits.into_iter().map(|((form, culprits), (cells, example))| {
        if culprits.len() + cells.len() == 2 {
            return alone(example);
        }
        let [text, brief] = [|all| all, shown_of].map(|shown| joint(form, &culprits, &cells, shown));
        ExplainedAssumption { kind: example.kind(), text, brief }
    }));
    sentences
}

fn joint(form: Form, culprits: &BTreeSet<Culprit>, cells: &[String], shown: fn(usize) -> usize) -> String {
    let names = |is_callee: bool| Vec::from_iter(culprits.iter().filter(|it| it.0 == is_callee).map(|it| &it.1));
    let (stores, callees, cells) = (names(false), names(true), Vec::from_iter(cells));
    let (all, any) = (|items| listed(items, "and", shown), |items| listed(items, "or", shown));
    match form {
        Form::Stores => {
            let own = (!stores.is_empty()).then(|| format!("to {}", any(&stores)));
            let theirs = (!callees.is_empty()).then(|| format!("in {}", any(&callees)));
            let places = own.into_iter().chain(theirs).collect::<Vec<_>>().join(", and none ");
            format!("no store {places} changes {}", any(&cells))
        }
        Form::OutOfSight => {
            format!("{} leave{} {} alone", all(&callees), if callees.len() == 1 { "s" } else { "" }, all(&cells))
        }
        Form::CostsNothing => format!("{} return, and cost nothing", all(&callees)),
    }
}
