//! Recursions that end only for natural arguments: indices that are not negative, a base of at least 2, a range that
//! begins before it ends. Such a contract is a precondition if every recursive call keeps it.

use loopbound_effort::Limit;
use loopbound_facts::Termination;
use loopbound_ir::Type;
use loopbound_memory::{Function, Recursion};
use loopbound_numeric::{Linear, Prover, Var};
use loopbound_terms::PlaceRef;
use loopbound_terms::key::Key;

use super::group::Group;
use crate::contract::NaturalContract;

/// The answer for a group of one function under the fewest natural conditions that give it a cost.
pub(super) fn under_contract<'a>(group: &Group<'a>, function: &Function<'_>, plain: &Recursion) -> Option<Recursion> {
    let guessed = NaturalContract::of(function.body);
    let is_open = plain.ending.termination == Termination::Unproved && guessed.divides() || plain.endless.is_some();
    let integers = group.integer_parameters();
    (is_open && Limit::ContractIntegers.allows(integers.len())).then_some(())?;
    let solved = |terms: Vec<Linear>| {
        let kept = group.with_inductive(terms)?;
        let member = kept.solve().pop().filter(|member| member.ending.cost.is_some())?;
        Some((kept.contract, member))
    };
    let natural = |least: i128| solved(guessed.for_recursion(&integers, least));
    let (mut contract, mut member) = natural(0).or_else(|| natural(1))?;
    for term in contract.clone().iter().rev() {
        if let Some(fewer) = solved(contract.iter().filter(|other| *other != term).cloned().collect()) {
            (contract, member) = fewer;
        }
    }
    Some(member)
}

impl<'a> Group<'a> {
    fn integer_parameters(&self) -> Vec<(Linear, &PlaceRef)> {
        let integer = |&var: &Var| match &self.keys[var.index()] {
            Key::Value(place) if matches!(place.ty, Type::Int(_)) => Some((Linear::from(var), place)),
            _ => None,
        };
        self.states[0].iter().filter_map(integer).collect()
    }

    /// The group under those of the terms that its calls keep, if any is left.
    fn with_inductive(&self, mut terms: Vec<Linear>) -> Option<Group<'a>> {
        while !terms.is_empty() {
            let group = self.assuming(terms.clone())?;
            terms.retain(|term| group.keeps(term));
            if terms.len() == group.contract.len() {
                return Some(group).filter(|group| group.ways[0].iter().any(|way| !way.calls.is_empty()));
            }
        }
        None
    }

    fn keeps(&self, term: &Linear) -> bool {
        self.ways[0].iter().all(|way| {
            let known = Prover::new(way.constraints.iter().chain(&self.contract));
            way.calls.iter().all(|call| known.entails(&term.rename(|var| call.arguments[var.index()])))
        })
    }
}
