//! The comments in a listing, and the legend for what in it is not C.

use loopbound_facts::{Listing, ListingLine, MadeUp, Marker, NormKind, Notation};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExplainedListing {
    pub code: String,
    /// A clause for each word that is not the source's own.
    pub legend: Vec<String>,
}

/// What a loop's listing covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListingScope {
    /// One call of the function, for a total.
    Call,
    /// One entry of the loop.
    Entry,
    /// Only what its exits test, since it has no bound.
    Exits,
}

impl ListingScope {
    /// What follows the heading.
    pub fn words(self) -> &'static str {
        match self {
            ListingScope::Call => "of one call",
            ListingScope::Entry => "from the loop's entry",
            ListingScope::Exits => "of its exits",
        }
    }
}

impl ExplainedListing {
    pub fn of(listing: &Listing) -> ExplainedListing {
        let notation = listing.notation.iter().map(|&notation| notation_clause(notation).to_owned());
        let names = listing.made_up_names.iter().map(|(name, made_up)| format!("`{name}` {}", meaning(*made_up)));
        ExplainedListing {
            code: listing.lines.iter().map(commented).collect::<Vec<String>>().join("\n"),
            legend: notation.chain(names).collect(),
        }
    }
}

fn commented(line: &ListingLine) -> String {
    let comment = match line.marker {
        None => "",
        Some(Marker::CountedLoop) => " // this loop",
        Some(Marker::Iteration) => "// an iteration counts here",
    };
    format!("{}{comment}", line.code)
}

fn notation_clause(notation: Notation) -> &'static str {
    match notation {
        Notation::AnyValue => "`?` is any value, or either way",
        Notation::AtMost => "`at_most(e)` is any value up to `e`",
        Notation::AtLeast => "`at_least(e)` is any value from `e` on",
        Notation::Between => "`between(a, b)` is any value from `a` to `b`",
        Notation::Assume => "`assume` states what holds there",
        Notation::FloorDivision => "`floor_div` rounds down",
    }
}

fn meaning(made_up: MadeUp) -> &'static str {
    match made_up {
        MadeUp::Norm(NormKind::LetterClass) => "is 0 or 1",
        MadeUp::Norm(NormKind::StringLength) => "counts the elements before the terminator",
        MadeUp::Norm(NormKind::TreeSize) => "counts the nodes of the tree",
        MadeUp::Norm(NormKind::Onward) => "counts the nodes from this one on, in the order of the walk",
        MadeUp::Norm(NormKind::TreeHeight) => "counts the nodes on the longest path",
        MadeUp::Norm(NormKind::SegmentLength) => "counts the nodes from one up to the other",
        MadeUp::Norm(NormKind::ListLength) => "counts the nodes up to NULL",
        MadeUp::Terminator => "is where a terminator lies",
        MadeUp::AddressInBytes => "is the address in bytes",
        MadeUp::Temporary => "is a temporary",
    }
}
