//! Whether a length may be infinite because of what the visible code did to the links.
//!
//! The integer program treats such a length as some very large number, so bounds in other terms stay true. A bound
//! that names it, or a proof of termination by it, would only assume away the cycle.

use loopbound_bounds::Solver;
use loopbound_ir::{ExprKind, PlaceKind, Referent};
use loopbound_memory::Function;
use loopbound_numeric::Var;
use loopbound_terms as terms;
use loopbound_terms::Point;
use loopbound_terms::key::{Chain, Key};
use petgraph::Direction::Incoming;
use rustc_hash::FxHashSet;

use super::Legend;
use crate::model::{Change, Probe};

/// Where the length comes from that a statement sets.
#[derive(Debug)]
pub(super) enum Origin {
    /// It is finite if the lengths among what it reads are, and if the probe holds.
    From { reads: Vec<Var>, probe: Option<u32> },
    /// Or it is finite if they are, and if no link has been set before.
    Lost { reads: Vec<Var> },
}

impl Origin {
    pub fn of(change: &Change) -> Origin {
        match &change.probe {
            Some(Probe { reads, mark }) => Origin::From { reads: reads.clone(), probe: Some(*mark) },
            None if change.losses.is_empty() || change.keeps_finite => {
                Origin::From { reads: change.reads(), probe: None }
            }
            None => Origin::Lost { reads: change.reads() },
        }
    }
}

/// Whether the walk starts in a global whose initialiser links it to nodes, which may form a ring.
fn starts_linked(chain: &Chain) -> bool {
    let mut is_linked = false;
    terms::visit(&chain.of, &mut |part| {
        if let ExprKind::Load(place) | ExprKind::Address(place) = &part.kind
            && let PlaceKind::Global(global) = &terms::root(place).kind
        {
            is_linked |= global.referents.iter().any(|referent| matches!(referent, Referent::Object(_)));
        }
    });
    is_linked && chain.to.is_none()
}

impl Legend {
    /// The statement that may have made the variable infinite, if it is a length that is needed before the point.
    /// A point past the end of the entry block stands for a static initialiser.
    pub fn relink_before(&self, function: &Function<'_>, solver: &Solver<'_>, point: Point, var: Var) -> Option<Point> {
        let chain_of = |var: Var| if let Some(Key::Length(chain)) = self.key(var) { Some(chain) } else { None };
        let (body, chain) = (function.body, chain_of(var)?);
        let holds = |probe: &u32| !self.probes.iter().any(|exit| exit.mark == *probe && solver.may_reach(exit.node));
        let (mut open, mut seen) = (vec![(point, var)], FxHashSet::default());
        while let Some(((block, end), var)) = open.pop() {
            if !seen.insert((block, end, var)) {
                continue;
            }
            match (0..end).rev().find_map(|at| Some((at, self.origins.get(&((block, at), var))?))) {
                None if block == body.entry && chain_of(var).is_some_and(starts_linked) => {
                    return Some((block, usize::MAX));
                }
                None => {
                    let before = body.graph.0.neighbors_directed(block, Incoming);
                    open.extend(
                        before.map(|predecessor| ((predecessor, body.graph.0[predecessor].statements.len()), var)),
                    );
                }
                Some((at, Origin::From { reads, probe })) if probe.as_ref().is_none_or(holds) => {
                    open.extend(
                        reads.iter().filter(|&&source| chain_of(source).is_some()).map(|&source| ((block, at), source)),
                    );
                }
                Some((at, origin)) => {
                    let links = if chain.tour.is_some() { &chain.rigid() } else { chain };
                    if let Some(relink) = function.relink_sites().up_to(body, (block, at), links) {
                        return Some(relink);
                    }
                    if let Origin::Lost { reads } = origin {
                        let lengths = reads.iter().filter(|&&source| chain_of(source).is_some());
                        open.extend(lengths.map(|&source| ((block, at), source)));
                    }
                }
            }
        }
        None
    }
}
