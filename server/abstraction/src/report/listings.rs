//! The integer program of each loop, and of the whole function, as text for hovers.

use loopbound_numeric::Var;

use super::{Report, Reporter};
use crate::key::Key;
use crate::model::Role;
use crate::text::listing::Listing;

impl Reporter<'_> {
    pub(super) fn add_listings(&self, report: &mut Report) {
        let (names, is_hidden) = (|var: Var| self.listed_name(var), |var: Var| self.is_hidden(var));
        let mut listing = Listing::new(self.solver.program(), &self.legend.side_exits, &names, &is_hidden);
        let mut entries = vec![None; self.solver.program().loops.len()];
        for (node, own) in self.solver.program().nodes.iter().enumerate().rev() {
            own.enters.into_iter().for_each(|index| entries[index] = Some(node));
        }
        for (own, entry) in report.loops.iter_mut().zip(entries).filter_map(|(own, entry)| own.as_mut().zip(entry)) {
            own.facts.integer_program = listing.code(entry);
        }
        if !self.plan.detailed.contains(&true) && !self.plan.uses_array_lengths.contains(&true) {
            report.integer_program = listing.code(0);
        }
    }

    fn listed_name(&self, var: Var) -> Option<String> {
        let key = self.legend.key(var)?;
        let is_temporary = |place: &crate::terms::P| {
            crate::terms::as_local(place).is_some_and(|id| self.function.body.locals[id.0 as usize].name.is_none())
        };
        let is_listed = !key.exprs().iter().any(|value| crate::terms::loaded(value).is_some_and(is_temporary));
        is_listed.then(|| self.source.key(key))
    }

    /// Pointers to nodes are told by their lengths.
    fn is_hidden(&self, var: Var) -> bool {
        let is_node = |ty: &loopbound_ir::Type| {
            self.legend
                .norms
                .iter()
                .any(|&(_, norm)| matches!(self.legend.key(norm), Some(Key::Length(chain)) if chain.of.ty == *ty))
        };
        matches!(self.legend.roles.get(var.index()), Some(Role::Tracked(Key::Value(place))) if is_node(&place.ty))
    }
}
