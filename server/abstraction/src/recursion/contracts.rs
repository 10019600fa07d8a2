//! Recursions that end only for natural arguments: indices that are not negative, a base of at least 2, a range that
//! begins before it ends. Such a contract is a precondition if every recursive call keeps it.

use loopbound_ir::{BinaryOp, ExprKind, Type};
use loopbound_numeric::{Linear, Prover, Var};
use loopbound_terms as terms;
use loopbound_terms::PlaceRef;
use loopbound_terms::key::Key;

use super::Member;
use super::group::Group;
use crate::Verdict;
use crate::model::{Function, range_of};

const MOST_INTEGERS: usize = 4;

/// The answer for a group of one function under the fewest natural conditions that give it a cost.
pub(super) fn under_contract<'a>(group: &Group<'a>, function: &Function<'_>, plain: &Member) -> Option<Member> {
    let divisors = divisors(function);
    let is_open = plain.ending.verdict == Verdict::Unknown && divisors.is_some() || plain.endless.is_some();
    is_open.then_some(())?;
    let solved = |terms: Vec<Linear>| {
        let kept = group.with_inductive(terms)?;
        let member = kept.solve().pop().filter(|own| own.ending.cost.is_some())?;
        Some((kept.contract, member))
    };
    let natural = |least: i128| solved(group.natural_terms(least, divisors.as_deref().unwrap_or_default())?);
    let (mut contract, mut member) = natural(0).or_else(|| natural(1))?;
    for term in contract.clone().iter().rev() {
        if let Some(fewer) = solved(contract.iter().filter(|own| *own != term).cloned().collect()) {
            (contract, member) = fewer;
        }
    }
    Some(member)
}

/// The variables that the function divides by. `None` if it neither divides nor shifts down.
fn divisors(function: &Function<'_>) -> Option<Vec<PlaceRef>> {
    let mut found: Option<Vec<PlaceRef>> = None;
    let statements = function.body.graph.0.node_weights().flat_map(|block| &block.statements);
    for value in statements.flat_map(|own| terms::evaluated(&own.kind)) {
        terms::visit(value, &mut |part| {
            if let ExprKind::Binary(op @ (BinaryOp::Divide | BinaryOp::ShiftRight), _, by) = &part.kind {
                let divisor = terms::loaded(by).filter(|_| *op == BinaryOp::Divide);
                found.get_or_insert_default().extend(divisor.cloned());
            }
        });
    }
    found
}

impl<'a> Group<'a> {
    fn natural_terms(&self, least: i128, divisors: &[PlaceRef]) -> Option<Vec<Linear>> {
        let integer = |&var: &Var| match &self.keys[var.index()] {
            Key::Value(place) if matches!(place.ty, Type::Int(_)) => Some((Linear::from(var), place)),
            _ => None,
        };
        let integers: Vec<(Linear, &PlaceRef)> = self.states[0].iter().filter_map(integer).collect();
        let signs = integers.iter().filter_map(|(value, place)| {
            let least = if divisors.contains(place) { 2 } else { least };
            (range_of(&place.ty).least < Some(least)).then(|| value - least)
        });
        let orders =
            integers.windows(2).filter(|pair| pair[0].1.ty == pair[1].1.ty).map(|pair| &pair[1].0 - &pair[0].0);
        (integers.len() <= MOST_INTEGERS).then(|| signs.chain(orders).collect())
    }

    /// The group under those of the terms that its calls keep, if any is left.
    fn with_inductive(&self, mut terms: Vec<Linear>) -> Option<Group<'a>> {
        while !terms.is_empty() {
            let group = self.assuming(terms.clone())?;
            terms.retain(|term| group.keeps(term));
            if terms.len() == group.contract.len() {
                return Some(group).filter(|own| own.ways[0].iter().any(|way| !way.calls.is_empty()));
            }
        }
        None
    }

    fn keeps(&self, term: &Linear) -> bool {
        self.ways[0].iter().all(|way| {
            let known = Prover::new(way.constraints.iter().chain(&self.contract));
            way.calls.iter().all(|call| known.entails(&term.rename(|var| call.2[var.index()])))
        })
    }
}
