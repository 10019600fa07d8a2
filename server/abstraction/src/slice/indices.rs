//! Scans by an unsigned index that is too wide to wrap around before the terminator.

use loopbound_bounds::{Atom, Command};
use loopbound_ir::{StatementKind, Type};
use loopbound_numeric::Linear;
use loopbound_terms as terms;
use loopbound_terms::key::Key;

use super::{Plan, Slicer};
use crate::model::{COUNT, Role};

impl Slicer<'_> {
    /// States the greatest length of each string that such a loop scans. Its range says so too, but invariants would
    /// forget that along with the length.
    pub fn seed_wide_indices(&mut self, plan: &Plan) {
        let (body, Some(longest)) = (self.body, COUNT.greatest) else { return };
        let steps_wide_index = |kind: &StatementKind| {
            matches!(kind, StatementKind::Assign(index, value)
                if matches!(index.ty, Type::Int(int) if !int.signed && int.max() > longest)
                    && terms::operands_read(value).contains(&index))
        };
        for index in (0..body.loops.len()).filter(|&index| plan.wanted[index] && plan.detailed[index]) {
            let mut statements = self.loops.statements(body, index);
            let entry = body.loops[index].entry.filter(|_| statements.any(|next| steps_wide_index(&next.kind)));
            let Some(end) = entry.map(|entry| self.end_of(entry)) else { continue };
            let slot = &mut self.slots[end];
            let lengths =
                slot.kept.iter().filter(|var| matches!(self.model.roles[var.index()], Role::Snapshot(Key::Strlen(..))));
            slot.commands
                .extend(lengths.map(|&length| Command::Assume(Atom::Nonnegative(-Linear::from(length) + longest))));
        }
    }
}
