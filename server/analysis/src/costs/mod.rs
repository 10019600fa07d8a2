//! Costs over keys: from the solver's variables, added up, compared, and put into the source's names.

mod naming;
mod sum;

use loopbound_bounds::Estimate;
use loopbound_facts::{Claim, Class, Cost};
use loopbound_numeric::{Bound, Var};
use loopbound_terms::key::Key;
pub(crate) use naming::claim;
pub(crate) use sum::{along_dearest_path, lower_of};

/// The estimate over keys, with no assumption yet, and the variables that it names.
pub(crate) fn over_keys<'k>(estimate: &Estimate, key: impl Fn(Var) -> Option<&'k Key>) -> Option<(Cost, Vec<Var>)> {
    let mut named: Vec<Var> = estimate.requires.iter().chain([&estimate.bound]).flat_map(Bound::vars).collect();
    named.sort_unstable();
    named.dedup();
    let inputs: Vec<Key> = named.iter().map(|&var| key(var).cloned()).collect::<Option<_>>()?;
    let requires = estimate.requires.iter().map(|need| need.numbered_by(&named)).collect::<Option<_>>()?;
    Some((Cost { inputs, bound: estimate.bound.numbered_by(&named)?, requires, assumes: Vec::new() }, named))
}

/// How good a bound is. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Unconditional(Class),
    Conditional(Class),
    Missing,
}

impl Rank {
    fn of(bound: &Bound, requires: &[Bound]) -> Rank {
        if requires.is_empty() { Rank::Unconditional(bound.class()) } else { Rank::Conditional(bound.class()) }
    }

    pub fn of_cost(cost: Option<&Cost>) -> Rank {
        cost.map_or(Rank::Missing, |cost| Rank::of(&cost.bound, &cost.requires))
    }

    pub fn of_claim(claim: Option<&Claim>) -> Rank {
        claim.map_or(Rank::Missing, |claim| Rank::of(&claim.bound, &claim.requires))
    }
}
