//! Lengths that may be infinite, because the visible code may have tied the links into a cycle. No bound names one.

use loopbound_bounds::Estimate;
use loopbound_facts::Writer;
use loopbound_ir::{BlockId, StatementKind};
use loopbound_numeric::{Bound, Factor, Var};
use loopbound_terms::Point;

use super::Reader;

impl Reader<'_> {
    /// What may have made the length infinite just before the point.
    pub(super) fn cycle_maker(&self, point: Point, var: Var) -> Option<Writer> {
        let (block, index) = self.legend.relink_before(self.function, self.solver, point, var)?;
        Some(match self.function.body.graph.0[block].statements.get(index).map(|statement| &statement.kind) {
            Some(StatementKind::Assign(target, _)) => Writer::Store(self.speller.place_path(target)),
            Some(StatementKind::Call(call)) => Writer::Call(self.speller.path(&call.callee)),
            _ => Writer::Initialiser,
        })
    }

    /// The same for the lengths that decide the loop's exits, where an iteration starts.
    pub(super) fn cycle_maker_in(&self, index: usize) -> Option<Writer> {
        let lengths = self.legend.lengths.iter().filter(|&&(of_loop, ..)| of_loop == index);
        let mut deciding = lengths.filter(|(.., var)| self.exit_vars(index).contains(var));
        deciding.find_map(|&(_, point, var)| self.cycle_maker(point, var))
    }

    pub(super) fn is_finite_at_start(&self, total: &Estimate) -> bool {
        total.bound.vars().into_iter().all(|var| self.cycle_maker((self.function.body.entry, 0), var).is_none())
    }

    /// The bound from an entry, without the alternatives that name a length that may be infinite there.
    pub(super) fn without_cycles(&self, each: &Estimate, entry: BlockId) -> Option<Estimate> {
        let end = (entry, self.function.body.graph.0[entry].statements.len());
        let is_finite = |bound: &Bound| bound.vars().into_iter().all(|var| self.cycle_maker(end, var).is_none());
        let bound = match each.bound.as_factor() {
            _ if is_finite(&each.bound) => return Some(each.clone()),
            Some(Factor::Min(all)) => {
                Bound::min_of(all.iter().filter(|alternative| is_finite(alternative)).cloned().collect())
            }
            _ => return None,
        };
        let support = each.support.iter().copied().filter(|&var| self.cycle_maker(end, var).is_none()).collect();
        (!bound.is_excessive()).then(|| Estimate { bound, support, ..each.clone() })
    }
}
