//! What a bound rests on: the assumptions made about the variables that its argument uses.

use loopbound_bounds::Source;
use loopbound_facts::{Assumption, AssumptionKind, Loss};
use loopbound_ir::{BlockId, Body};
use loopbound_numeric::Var;
use loopbound_terms::key::Key;
use loopbound_terms::loops::blocks_before;
use loopbound_terms::spelling::Speller;
use rustc_hash::FxHashSet;

use super::Legend;

impl Legend {
    /// The variables and all that their values are made from.
    pub fn closure(&self, seeds: impl IntoIterator<Item = Var>) -> FxHashSet<Var> {
        let mut found = FxHashSet::default();
        let mut open: Vec<Var> = seeds.into_iter().collect();
        while let Some(var) = open.pop() {
            if found.insert(var) {
                open.extend(self.sources.get(var.index()).into_iter().flatten());
            }
        }
        found
    }

    /// For a bound on what happens in `blocks`. What was assumed earlier about the `measured` variables does not
    /// count, since the bound takes their values as it finds them, unless a store may have parted them from their
    /// copies.
    pub fn assumptions(&self, body: &Body, blocks: &[BlockId], support: &[Var], measured: &[Var]) -> Vec<Assumption> {
        let vars = self.closure(support.iter().copied());
        let notes: Vec<_> = self.assumes.iter().filter(|note| vars.contains(&note.var)).collect();
        let earlier = blocks_before(body, if notes.is_empty() { &[] } else { blocks });
        let inferred = self.closure(support.iter().copied().filter(|var| !measured.contains(var)));
        let counts = |block: BlockId, var: Var, kind: AssumptionKind| {
            let is_inferred = kind == AssumptionKind::User
                || inferred.contains(&var) && (kind == AssumptionKind::NoAlias || !measured.contains(&var));
            blocks.binary_search(&block).is_ok() || earlier.contains(&block) && is_inferred
        };
        let notes = notes.into_iter().filter(|note| counts(note.block, note.var, note.what.kind()));
        notes.map(|note| note.what.clone()).collect()
    }

    /// That the structures which the argument measures have an end. Those that the bound names speak for the rest.
    pub fn finiteness(&self, speller: &Speller<'_>, support: &[Var], named: &[Var]) -> Vec<Assumption> {
        let about = |var: &Var| Assumption::finiteness(speller, self.key(*var)?);
        let mut found: Vec<Assumption> = named.iter().filter_map(about).collect();
        if found.is_empty() && named.is_empty() {
            return found;
        }
        for assumption in support.iter().filter(|var| matches!(self.key(**var), Some(Key::Length(_)))).filter_map(about)
        {
            if found.iter().all(|other| other.kind() != assumption.kind()) {
                found.push(assumption);
            }
        }
        found
    }

    pub fn loses_a_length(&self) -> bool {
        self.losses
            .iter()
            .any(|note| note.what.cause.is_overwrite() && matches!(self.key(note.var), Some(Key::Length(_))))
    }

    pub fn is_stored_in(&self, var: Var, blocks: &[BlockId]) -> bool {
        self.stores.iter().any(|store| store.var == var && blocks.binary_search(&store.block).is_ok())
    }

    /// The values that were given up in these blocks and that the variables depend on, the variables' own first.
    pub fn losses_in(&self, blocks: &[BlockId], vars: &[Var]) -> Vec<(Var, &Loss)> {
        let all = self.closure(vars.iter().copied());
        let notes =
            self.losses.iter().filter(|note| all.contains(&note.var) && blocks.binary_search(&note.block).is_ok());
        let mut found: Vec<(Var, &Loss)> = notes.map(|note| (note.var, &note.what)).collect();
        // What the first exit tests is most likely the limit, and a terminator the least likely.
        let is_terminator = |var: Var| matches!(self.key(var), Some(Key::Terminator(..)));
        let rank = |var: &Var| vars.iter().position(|tested| tested == var).unwrap_or(usize::MAX);
        found.sort_by_key(|(var, loss)| (loss.source == Source::Data, is_terminator(*var), rank(var)));
        found
    }
}
