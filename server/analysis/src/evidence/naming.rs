//! The variables of an integer program in the source's names.

use loopbound_abstraction::Role;
use loopbound_bounds::{Argument, Estimate};
use loopbound_facts::{Claim, Cost, Derivation, DerivationStep, NamedBound, Symbol, SymbolKind};
use loopbound_ir::Name;
use loopbound_numeric::{Bound, Var};
use loopbound_terms::key::Key;
use loopbound_terms::spelling::Speller;

use crate::costs;

#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub speller: Speller<'a>,
    pub roles: &'a [Role],
}

impl<'a> Names<'a> {
    pub fn key(&self, var: Var) -> Option<&'a Key> {
        self.roles.get(var.index())?.key()
    }

    pub fn name(&self, var: Var) -> Option<Name> {
        Some(self.speller.key(self.key(var)?).into())
    }

    pub fn bound(&self, bound: &Bound) -> NamedBound {
        let vars = bound.vars();
        NamedBound {
            bound: bound.numbered_by(&vars).unwrap_or_default(),
            names: vars.iter().map(|&var| self.name(var)).collect(),
        }
    }

    /// A bound of the loop with its derivation. `cost` is the `estimate` over keys.
    pub fn claim(&self, cost: &Cost, estimate: &Estimate, index: usize, is_each: bool) -> Option<Claim> {
        let claim = costs::claim(&self.speller, cost, is_each.then_some(index))?;
        let is_nested = self.speller.body.loops[index].parent.is_some();
        Some(Claim { derivation: self.derivation(&estimate.arguments, is_nested), ..claim })
    }

    fn derivation(&self, arguments: &[Argument], is_nested: bool) -> Derivation {
        let vars_of =
            |argument: &Argument| [argument.measure.vars(), argument.start.vars(), argument.gains.vars()].concat();
        let mut vars: Vec<Var> = arguments.iter().flat_map(vars_of).collect();
        vars.sort_unstable();
        vars.dedup();
        let symbol = |var: Var| {
            Some((var, Symbol { name: self.name(var), kind: SymbolKind::of(self.speller.body, self.key(var)?) }))
        };
        let step = |argument: &Argument| {
            let Argument { measure, fall, start, gains, is_amortized } = argument.clone();
            DerivationStep { measure, fall, start, gains, carries_over: is_amortized && is_nested }
        };
        Derivation {
            steps: arguments.iter().map(step).collect(),
            symbols: vars.into_iter().filter_map(symbol).collect(),
        }
    }
}
