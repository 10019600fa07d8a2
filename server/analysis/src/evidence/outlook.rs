//! Whether a dearer analysis could still settle a loop. These are guesses: a wrong one costs an answer or some time.

use loopbound_bounds::Source;
use loopbound_facts::Outlook;
use loopbound_ir::BlockId;
use loopbound_numeric::Var;
use loopbound_terms as terms;
use loopbound_terms::key::Key;

use super::Reader;

impl Reader<'_> {
    pub(super) fn outlook(&self, index: usize, may_be_cyclic: bool) -> Outlook {
        let (body, blocks) = (self.function.body, &self.loops.cyclic[index]);
        let vars = self.legend.closure(self.exit_vars(index));
        let is_inside = |block: &BlockId| blocks.binary_search(block).is_ok();
        let losses: Vec<_> =
            self.legend.losses.iter().filter(|note| vars.contains(&note.var) && is_inside(&note.block)).collect();
        let is_lost = |block: BlockId, var| losses.iter().any(|note| note.block == block && note.var == var);
        let stores = self.legend.stores.iter().filter(|store| vars.contains(&store.var) && is_inside(&store.block));
        let mut steps = stores.filter(|store| !is_lost(store.block, store.var)).peekable();
        // Guards choose between steps, and tell where a scan ends. Neither brings back a limit that is overwritten.
        let is_overwritten = losses.iter().any(|note| note.what.cause.is_overwrite())
            && losses.iter().all(|note| note.what.source != Source::Data && !self.is_element(note.var));
        let are_guards_useless = (may_be_cyclic || is_overwritten)
            && steps.peek().is_some()
            && steps.all(|step| self.loops.is_passed_each_time(body, index, step.block));
        Outlook { lossy_blocks: losses.iter().map(|note| note.block).collect(), are_guards_useless }
    }

    /// Whether the variable stands for a cell whose address moves.
    fn is_element(&self, var: Var) -> bool {
        let Some(Key::Value(place)) = self.legend.key(var) else { return false };
        terms::address_operands(place)
            .into_iter()
            .flat_map(|operand| terms::loads(operand))
            .any(|locator| self.function.is_stepped(locator))
    }
}
