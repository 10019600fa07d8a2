//! Whether a loop that can be stuck is so for natural arguments, and its total if it is not.

use loopbound_bounds::{Endless, EndlessKind, Solver, Witness};
use loopbound_effort::Limit;
use loopbound_facts::{Contract, LoopEvidence, Reason, Stuck};
use loopbound_ir::{BinaryOp, ExprKind, PlaceKind};
use loopbound_numeric::{Bound, Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use rustc_hash::FxHashSet;

use super::Reader;
use crate::contract::NaturalContract;
use crate::costs::claim;

impl Reader<'_> {
    /// A run that `find` finds within the contract, or else the contract that the given run breaks.
    pub(super) fn within_contract(
        &self,
        index: usize,
        endless: Endless,
        find: &dyn Fn(&Solver<'_>) -> Option<Endless>,
    ) -> Result<Endless, Vec<Linear>> {
        let inputs = &endless.witness.inputs;
        let place = |var: Var| if let Key::Value(place) = self.legend.key(var)? { Some(place) } else { None };
        let mut terms: Vec<Linear> = Vec::new();
        let natural = |var: Var| Some(NaturalContract::of(self.function.body).for_loop(place(var)?, &var.into()));
        for term in inputs.iter().filter_map(|&(var, _)| natural(var)).flatten() {
            terms.push(term);
            // A contract under which the loop never goes round is not the one that its author had in mind.
            if terms.len() > Limit::ContractTerms.value() || self.solver.under(&terms, index).is_none() {
                terms.pop();
            }
        }
        let orders: Vec<Vec<Linear>> = match self.ends(index, &endless.witness)[..] {
            [] | [_] => vec![terms],
            [first, last] => NaturalContract::orders_of_ends(&first.into(), &last.into())
                .map(|order| [&terms[..], &[order]].concat())
                .into(),
            // How the parts of a ring or of a split range must lie is more than can be guessed.
            _ => return Err(terms),
        };
        let value = |var: Var| inputs.iter().find(|&&(input, _)| input == var).map(|&(_, value)| value);
        let is_kept = |term: &Linear| term.evaluate(value).is_some_and(|slack| slack >= 0);
        // That a stride fits the range is the caller's duty. That two moving ends meet is the loop's.
        let is_overrun = |run: &Endless| {
            let is_address = |var: Var| self.legend.key(var).is_some_and(Key::is_address);
            let moves = |var: &Var| self.legend.is_stored_in(*var, &self.loops.cyclic[index]);
            let pointers: FxHashSet<Var> =
                run.region.iter().flat_map(Linear::vars).filter(|&var| is_address(var)).collect();
            run.kind == EndlessKind::Diverges && pointers.iter().filter(|var| moves(var)).count() == 1
        };
        let mut runs = Vec::new();
        for contract in orders {
            let run = match contract.iter().all(is_kept) {
                true => Some(endless.clone()),
                false if let Some(solver) = self.solver.under(&contract, index) => find(&solver),
                false => continue,
            };
            let has_span = contract.iter().any(|term| term.terms().len() > 1);
            runs.push(run.filter(|run| !has_span || !is_overrun(run)).ok_or(contract)?);
        }
        let mut run = runs.into_iter().next().unwrap_or_else(|| endless.clone());
        run.witness.is_closed &= endless.witness.is_closed;
        Ok(run)
    }

    /// If the loop is left when two values meet: the run's inputs that those are made from, and for pointers all that
    /// are pointers. Parameters come in their order.
    fn ends(&self, index: usize, witness: &Witness) -> Vec<Var> {
        let exits = self.loops.exits(self.function.body, index);
        let met = exits.iter().filter_map(|&(_, guard)| guard).find_map(|guard| match &guard.condition.kind {
            ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, left, right) => {
                terms::constant(left).or(terms::constant(right)).is_none().then_some(&left.ty)
            }
            _ => None,
        });
        let compared = self.legend.closure(self.exit_vars(index));
        let end = |&(var, _): &(Var, i128)| {
            let Key::Value(place) = self.legend.key(var)? else { return None };
            let is_variable = terms::as_local(place).is_some() || matches!(place.kind, PlaceKind::Field(..));
            let is_alike = Some(&place.ty) == met && compared.contains(&var)
                || terms::is_pointer(&place.ty) && met.is_some_and(terms::is_pointer);
            (is_variable && is_alike).then(|| (terms::as_local(place), var))
        };
        let mut ends: Vec<_> = witness.inputs.iter().filter_map(end).collect();
        ends.sort_unstable();
        ends.into_iter().map(|(_, var)| var).collect()
    }

    /// The loop is stuck only for arguments that break the contract, so it may have a total under it.
    pub(super) fn bound_under_contract(&self, index: usize, contract: &[Linear], evidence: &mut LoopEvidence) {
        let is_open = !evidence.has_bound() && evidence.waits_for.is_none() && !contract.is_empty();
        let Some(solver) = is_open.then(|| self.solver.under(contract, index)).flatten() else { return };
        let conditions = || contract.iter().map(Bound::from);
        let (mut answers, _) = solver.bounds(self.legend.charge_count);
        let cost = answers.swap_remove(index).total.and_then(|mut total| {
            total.requires.extend(conditions());
            self.total_cost(index, &total)
        });
        evidence.total = cost.as_ref().and_then(|cost| claim(&self.speller, cost, None));
        if evidence.total.is_some() {
            (evidence.cost, evidence.obstacle) = (cost, Some(Reason::OnlyTotal));
        } else {
            let conditions = conditions().map(|condition| self.names().bound(&condition)).collect();
            evidence.stuck = Some(Stuck::OutsideContract(Contract { conditions }));
        }
    }
}
