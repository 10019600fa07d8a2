//! Costs, and relations between inputs and outputs, over keys. Callers can restate these in their own terms.

use loopbound_bounds::Outcome;
use loopbound_numeric::{Bound, Linear, Prover, Var};
use loopbound_terms::key::{Chain, Key};

use crate::{Assumption, Reason};

/// `Var(i)` stands for `inputs[i]`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub inputs: Vec<Key>,
    pub bound: Bound,
    /// Each must be at least 0 for the bound to hold.
    pub requires: Vec<Bound>,
    pub assumes: Vec<Assumption>,
}

/// A relation between values at the call and after it. Variables number the inputs, and then the outputs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub inputs: Vec<Key>,
    pub outputs: Vec<Output>,
    pub outcomes: Vec<Outcome>,
    /// The outcomes leave out inputs on which it crashes.
    pub may_crash: bool,
    pub assumes: Vec<Assumption>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    Result,
    Cell(Key),
    /// In this key the first parameter stands for the result.
    OfResult(Key),
    /// Those of all its loops, which are all of the call's cost.
    Iterations,
}

impl Output {
    /// The chain, if the output is a length.
    pub fn chain(&self) -> Option<&Chain> {
        match self {
            Output::Cell(Key::Length(chain)) | Output::OfResult(Key::Length(chain)) => Some(chain),
            _ => None,
        }
    }
}

impl Effects {
    /// The variable for the call's iterations, if every outcome has a limit for them.
    pub fn iterations(&self) -> Option<Var> {
        let at = self.outputs.iter().position(|output| *output == Output::Iterations)?;
        Some(Var((self.inputs.len() + at) as u32)).filter(|&var| self.limits(var))
    }

    /// Whether every outcome limits the variable from above.
    pub fn limits(&self, var: Var) -> bool {
        self.outcomes.iter().all(|outcome| outcome.constraints.iter().any(|form| form.coefficient(var) < 0))
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.outcomes.iter().flat_map(|outcome| &outcome.constraints).any(|form| form.mentions(var))
    }
}

/// What has been shown of whether a call comes to an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Termination {
    Always,
    /// Where the preconditions of its cost hold.
    UnderPrecondition,
    /// When the world outside the program lets it.
    DecidedOutside,
    /// Some input keeps it running.
    Hangs,
    Unproved,
}

/// How a call of a function ends, and after how much work.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ending {
    pub termination: Termination,
    pub cost: Option<Cost>,
    /// Why there is no cost.
    pub obstacle: Option<Reason>,
}

impl Ending {
    pub fn with_cost(cost: Cost) -> Ending {
        Ending { termination: cost.termination(), cost: Some(cost), obstacle: None }
    }

    pub fn without_cost(termination: Termination, obstacle: Reason) -> Ending {
        Ending { termination, cost: None, obstacle: Some(obstacle) }
    }
}

impl Cost {
    /// What having this cost shows.
    pub fn termination(&self) -> Termination {
        if self.requires.is_empty() { Termination::Always } else { Termination::UnderPrecondition }
    }

    /// The other cost's bound over this one's inputs. Its conditions and assumptions become this one's.
    pub fn adopt(&mut self, other: &Cost) -> Bound {
        let mut number = |key: &Key| {
            Var(self.inputs.iter().position(|input| input == key).unwrap_or_else(|| {
                self.inputs.push(key.clone());
                self.inputs.len() - 1
            }) as u32)
        };
        let vars: Vec<Var> = other.inputs.iter().map(&mut number).collect();
        let renamed = |bound: &Bound| {
            let mut rename = |form: &Linear| Some(Bound::from(&form.rename(|var| vars[var.index()])));
            bound.map_linear(&mut rename, &Prover::default()).unwrap_or_else(|| (&Linear::overflow()).into())
        };
        for need in other.requires.iter().map(renamed) {
            if !self.requires.contains(&need) {
                self.requires.push(need);
            }
        }
        self.assumes.extend(other.assumes.iter().cloned());
        renamed(&other.bound)
    }

    /// What the types of the inputs and the preconditions say.
    pub fn known(&self) -> Prover {
        known_from(self.inputs.iter().map(Key::is_nonnegative), &self.requires)
    }
}

/// `is_nonnegative` has one answer for each variable, in order.
pub(crate) fn known_from(is_nonnegative: impl Iterator<Item = bool>, requires: &[Bound]) -> Prover {
    let signs = is_nonnegative.zip(0..).filter(|&(holds, _)| holds).map(|(_, index)| Linear::from(Var(index)));
    Prover::new(&signs.chain(requires.iter().filter_map(Bound::as_linear)).collect::<Vec<Linear>>())
}
