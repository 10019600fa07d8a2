//! Connectors: the ranges of the differences between the values of nodes along one link.

use loopbound_bounds::Range;

/// The differences over one link; `None` where there is no such pair of nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Connectors {
    pub one_step: Option<Range>,
    pub transitive: Option<Range>,
    /// From all nodes after this link to the one node after the following link, the last link wrapping round.
    pub(super) across: Option<Range>,
}

pub(super) fn hull(a: Option<Range>, b: Option<Range>) -> Option<Range> {
    let both = |(a, b): (Range, Range)| Range {
        least: a.least.min(b.least),
        greatest: a.greatest.zip(b.greatest).map(|(a, b)| a.max(b)),
    };
    a.zip(b).map(both).or(a).or(b)
}

impl Connectors {
    pub(super) const ANY: Connectors = Connectors {
        one_step: Some(Range { least: None, greatest: None }),
        transitive: Some(Range { least: None, greatest: None }),
        across: Some(Range { least: None, greatest: None }),
    };

    pub fn joined(self, other: Connectors) -> Connectors {
        Connectors {
            one_step: hull(self.one_step, other.one_step),
            transitive: hull(self.transitive, other.transitive),
            across: hull(self.across, other.across),
        }
    }

    pub(super) fn widened(self, grown: Connectors) -> Connectors {
        let widen = |old: Option<Range>, new: Option<Range>| {
            let Some((old, new)) = old.zip(new) else { return new };
            let end = |old: Option<i128>, new: Option<i128>, sign: i128| match new {
                Some(new) if Some(new) != old => {
                    [-1, 0, 1].into_iter().find(|threshold| *threshold >= new * sign).map(|threshold| threshold * sign)
                }
                same => same,
            };
            Some(Range { least: end(old.least, new.least, -1), greatest: end(old.greatest, new.greatest, 1) })
        };
        Connectors {
            one_step: widen(self.one_step, grown.one_step),
            transitive: widen(self.transitive, grown.transitive),
            across: widen(self.across, grown.across),
        }
    }
}
