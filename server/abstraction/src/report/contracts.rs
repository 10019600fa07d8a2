//! The natural contract of a function's arguments: sizes and steps are positive, a range begins before it ends, and a
//! selector is among its cases. A run that never ends is a fault only if it can keep that contract.

use loopbound_bounds::{Endless, EndlessKind, Solver, Witness};
use loopbound_ir::{BinaryOp, Body, ExprKind, Guard, PlaceKind, StatementKind, Type};
use loopbound_numeric::{Bound, Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use loopbound_terms::{ExprRef, PlaceRef};
use rustc_hash::FxHashSet;

use super::{LoopReport, Reporter};
use crate::Verdict;
use crate::text::claim::{MATH, claim};

const MOST_TERMS: usize = 4;

/// Conditions on the function's inputs, each at least 0.
pub(super) type Contract = Vec<Linear>;

/// The least and the greatest of the constants between which a parameter selects, as an enumeration does.
pub(crate) fn cases_of(body: &Body, place: &PlaceRef) -> Option<(i128, i128)> {
    let case = |guard: &Guard| match &guard.condition.kind {
        ExprKind::Binary(BinaryOp::Equal, own, case) if terms::operands_read(own) == [place] => terms::constant(case),
        _ => None,
    };
    let cases = || body.graph.0.edge_weights().flatten().filter_map(case);
    Some((cases().min()?, cases().max()?)).filter(|(first, last)| first < last && terms::as_local(place).is_some())
}

impl Reporter<'_> {
    /// A run that `find` finds within the contract, or else the contract that the given run breaks.
    pub(super) fn within_contract(
        &self,
        index: usize,
        endless: Endless,
        find: &dyn Fn(&Solver<'_>) -> Option<Endless>,
    ) -> Result<Endless, Contract> {
        let inputs = &endless.witness.inputs;
        let place = |var: Var| if let Key::Value(place) = self.legend.key(var)? { Some(place) } else { None };
        let mut terms: Contract = Vec::new();
        let natural = |var: Var| {
            let (place, value) = (place(var)?, Linear::from(var));
            let as_size = self.least_natural(place).map(|least| vec![&value - least]);
            as_size.or_else(|| {
                cases_of(self.function.body, place).map(|(first, last)| vec![&value - first, -&value + last])
            })
        };
        for term in inputs.iter().filter_map(|own| natural(own.0)).flatten() {
            terms.push(term);
            // A contract under which the loop never goes round is not the one that its author had in mind.
            if terms.len() > MOST_TERMS || self.solver.under(&terms, index).is_none() {
                terms.pop();
            }
        }
        let orders: Vec<Contract> = match self.ends(index, &endless.witness)[..] {
            [] | [_] => vec![terms],
            [first, last] => {
                let span = Linear::from(last) - &first.into();
                [&span - 1, -&span - 1].map(|order| [&terms[..], &[order]].concat()).into()
            }
            // How the parts of a ring or of a split range must lie is more than can be guessed.
            _ => return Err(terms),
        };
        let value = |var: Var| inputs.iter().find(|own| own.0 == var).map(|own| own.1);
        let is_kept = |term: &Linear| term.evaluate(value).is_some_and(|own| own >= 0);
        // That a stride fits the range is the caller's duty. That two moving ends meet is the loop's.
        let is_overrun = |own: &Endless| {
            let is_address = |var: Var| self.legend.key(var).is_some_and(Key::is_address);
            let moves = |var: &Var| self.legend.is_stored_in(*var, &self.loops.cyclic[index]);
            let pointers: FxHashSet<Var> =
                own.region.iter().flat_map(Linear::vars).filter(|&var| is_address(var)).collect();
            own.kind == EndlessKind::Diverges && pointers.iter().filter(|var| moves(var)).count() == 1
        };
        let mut runs = Vec::new();
        for contract in orders {
            let run = match contract.iter().all(is_kept) {
                true => Some(endless.clone()),
                false if let Some(solver) = self.solver.under(&contract, index) => find(&solver),
                false => continue,
            };
            let has_span = contract.iter().any(|term| term.terms().len() > 1);
            runs.push(run.filter(|own| !has_span || !is_overrun(own)).ok_or(contract)?);
        }
        let mut run = runs.into_iter().next().unwrap_or_else(|| endless.clone());
        run.witness.is_closed &= endless.witness.is_closed;
        Ok(run)
    }

    /// 1 for an integer that is computed with or compared with another, and 2 for a divisor. A flag has no contract.
    fn least_natural(&self, place: &PlaceRef) -> Option<i128> {
        let graph = &self.function.body.graph.0;
        let assigned = graph.node_weights().flat_map(|block| &block.statements).filter_map(|own| match &own.kind {
            StatementKind::Assign(_, value) => Some(value),
            _ => None,
        });
        let guards = graph.edge_weights().flatten().map(|guard| &guard.condition);
        let compared = guards.filter(|own| terms::operands_read(own).len() > 1);
        let uses: Vec<&ExprRef> =
            assigned.chain(compared).filter(|own| terms::operands_read(own).contains(&place)).collect();
        let is_divisor = |own: &&ExprRef| {
            let ExprKind::Binary(BinaryOp::Divide, _, divisor) = &terms::uncast(own).kind else { return false };
            terms::operands_read(divisor) == [place]
        };
        (matches!(place.ty, Type::Int(_)) && !uses.is_empty()).then(|| 1 + i128::from(uses.iter().any(is_divisor)))
    }

    /// If the loop is left when two values meet: the run's inputs that those are made from, and for pointers all that
    /// are pointers. Parameters come in their order.
    fn ends(&self, index: usize, witness: &Witness) -> Vec<Var> {
        let exits = self.loops.exits(self.function.body, index);
        let met = exits.iter().filter_map(|exit| exit.1).find_map(|guard| match &guard.condition.kind {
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
        ends.into_iter().map(|own| own.1).collect()
    }

    /// The loop is stuck only for arguments that break the contract, so it may have a total under it.
    pub(super) fn report_contract(&self, index: usize, contract: &[Linear], report: &mut LoopReport) {
        let needs = || contract.iter().map(Bound::from);
        let is_open = report.facts.verdict == Verdict::Unknown && !contract.is_empty();
        let Some(solver) = is_open.then(|| self.solver.under(contract, index)).flatten() else { return };
        let total = solver.bounds(self.legend.charge_count).0.swap_remove(index).total.and_then(|mut total| {
            total.requires.extend(needs());
            self.total(index, &total)
        });
        report.facts.total = total.as_ref().and_then(|total| claim(&self.source, total, None));
        if report.facts.total.is_some() {
            (report.facts.verdict, report.total) = (Verdict::Conditional, total);
            (report.facts.reason, report.facts.advice) = (Some("only a total is known".to_owned()), None);
            return;
        }
        let shown = needs().map(|need| self.shown(&need)).map(|(names, need)| names.inequality(&need, MATH));
        let shown = shown.collect::<Vec<String>>().join("` and `");
        report.facts.reason = Some(format!("it can go on for ever, and no bound was found even for `{shown}`"));
    }
}
