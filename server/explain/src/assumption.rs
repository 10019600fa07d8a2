//! Assumptions as statements that are taken to be true.

use std::collections::BTreeSet;

use loopbound_facts::{AccessPath, Assumption, AssumptionKind, Cell};
use loopbound_terms::spelling::link_text;

/// People are shown so many assumptions of one kind, or names in one sentence, and a count of the rest.
const MOST_SHOWN: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ExplainedAssumption {
    pub kind: AssumptionKind,
    pub text: String,
    /// For people. It cuts long lists of names short.
    pub(crate) brief: String,
}

/// How many of so many items people are shown. Words that only count one more could as well name it.
pub(crate) fn shown_of(count: usize) -> usize {
    if count > MOST_SHOWN + 1 { MOST_SHOWN } else { count }
}

/// Sorted by kind and text. Those that read alike come once.
pub(crate) fn explained(assumptions: &[Assumption]) -> Vec<ExplainedAssumption> {
    crate::grouping::grouped(assumptions).into_iter().collect()
}

/// The lines of a list for people, which is cut short where there are many of one kind.
pub fn abridged<'a>(assumptions: impl IntoIterator<Item = &'a ExplainedAssumption>) -> Vec<String> {
    let sorted: Vec<&ExplainedAssumption> = assumptions.into_iter().collect::<BTreeSet<_>>().into_iter().collect();
    let mut lines = Vec::new();
    for alike in sorted.chunk_by(|a, b| a.kind == b.kind) {
        let shown = shown_of(alike.len());
        lines.extend(alike[..shown].iter().map(|assumption| assumption.brief.clone()));
        lines.extend((shown < alike.len()).then(|| format!("… and {} more of this kind", alike.len() - shown)));
    }
    lines
}

pub(crate) fn code(path: &AccessPath) -> String {
    format!("`{}`", path.spelling())
}

pub(crate) fn cell_text(cell: &Cell) -> String {
    match cell {
        Cell::Place(place) => code(place),
        Cell::Terminator => "the terminator".to_owned(),
    }
}

pub(crate) fn sentence(assumption: &Assumption) -> String {
    use Assumption::*;
    match assumption {
        Acyclic { from, via, to, is_tree } => {
            let links: Vec<String> = via.iter().map(|link| format!("`{}`", link_text(link))).collect();
            let end = to.as_ref().map_or("ends in NULL".to_owned(), |end| format!("leads to {}", code(end)));
            let shape = if *is_tree { "is a tree that " } else { "" };
            format!("{} {shape}{end} through {}", code(from), links.join(" and "))
        }
        BackLink { back, forward } => format!("`{back}` leads back along `{forward}`"),
        ParentLinks(tour) => {
            let (first, second) =
                (link_text((&tour.first).min(&tour.second)), link_text((&tour.first).max(&tour.second)));
            format!(
                "`{first}` and `{second}` form a tree in which `{}` leads to each node's parent",
                link_text(&tour.up)
            )
        }
        IsRoot { node, up } => format!("{} is a root, whose `{}` is NULL", code(node), link_text(up)),
        NoFurtherLinks { array } => format!("no node has more links in `{array}` than its type declares"),
        SeparateLists { each } => format!("each {} ends in NULL and shares no node with another", code(each)),
        Terminated { array } => format!("{} holds its terminator", code(array)),
        Apart { store, cell: Cell::Terminator } => {
            format!("the store to {} leaves the terminator in place", code(store))
        }
        Apart { store, cell } => format!("the store to {} does not change {}", code(store), cell_text(cell)),
        CalleeApart { callee, cell } => format!("what {} stores does not change {}", code(callee), cell_text(cell)),
        DisjointNodes { first, second } => format!("{} and {} share no node", code(first), code(second)),
        PrivatePool { array } => format!("the nodes of {} are in no other structure", code(array)),
        LeavesAlone { callee, cell } => format!("{} leaves {} alone", code(callee), cell_text(cell)),
        ChangesNoLink { callee } => format!("{} changes no link", code(callee)),
        CostsNothing { callee } => format!("{} returns, and costs nothing", code(callee)),
        OtherTargetsCostNothing => {
            "the functions without a body that a pointer may call return, and cost nothing".to_owned()
        }
        NoFatalTarget { pointer } => {
            format!("`{pointer}` is not called where it leads to a function that never returns")
        }
        ReplacementCostsNoMore { function } => format!("whatever replaces `{function}` returns, and costs no more"),
        DeclaredCost { callee, cost } => format!("{} costs at most `{cost}`", code(callee)),
        Stated { condition } => format!("`{condition}`, as a comment says"),
    }
}
