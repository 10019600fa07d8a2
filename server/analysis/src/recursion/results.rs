//! What a recursive function returns.

use std::sync::Arc;

use loopbound_abstraction::Plan;
use loopbound_bounds::Outcome;
use loopbound_facts::{Effects, Output};
use loopbound_ir::Type;
use loopbound_memory::{Function, Summary};
use loopbound_numeric::{Linear, Prover, Var};
use loopbound_terms::key::Key;
use loopbound_terms::loops::Loops;

use super::state::state;
use crate::summary::effects;

/// Simple facts about the result that hold by induction over the calls: they are assumed of the recursive calls, and
/// dropped until all that remain follow.
pub(super) fn inductive_result<'a>(
    function: &Function<'a>,
    loops: &Loops,
    summary: &Summary,
    assuming: &dyn Fn(Arc<Summary>) -> Function<'a>,
    poll: &dyn Fn(),
) -> Option<Effects> {
    matches!(summary.result_type, Some(Type::Int(_))).then_some(())?;
    let inputs: Vec<Key> =
        state(function, std::slice::from_ref(function)).into_iter().filter(|key| !key.is_address()).collect();
    let result = Linear::from(Var(inputs.len() as u32));
    let limits = (0..inputs.len()).map(|at| Linear::from(Var(at as u32)) - &result);
    let mut facts: Vec<Linear> =
        limits.flat_map(|difference| [-&difference, difference]).chain([result.clone()]).collect();
    let plan = Plan { all_guards: true, ..Plan::thin(function.body.loops.len()) };
    while !facts.is_empty() {
        let outcomes = vec![Outcome { constraints: facts.clone(), is_exact: false }];
        let guess = Effects { inputs: inputs.clone(), outputs: vec![Output::Result], outcomes, ..Effects::default() };
        let found = effects::effects(
            &assuming(Arc::new(Summary { effects: Some(guess.clone()), ..summary.clone() })),
            loops,
            &plan,
            poll,
        )?;
        let number = |var: Var| match inputs.get(var.index()) {
            Some(key) => {
                found.inputs.iter().position(|input| input == key).map_or(Var(u32::MAX - var.0), |at| Var(at as u32))
            }
            None => Var(found.inputs.len() as u32),
        };
        let count = facts.len();
        let signs: Vec<Linear> = (0..found.inputs.len())
            .filter(|&at| !matches!(found.inputs[at], Key::Value(_)))
            .map(|at| Var(at as u32).into())
            .collect();
        facts.retain(|fact| {
            found
                .outcomes
                .iter()
                .all(|outcome| Prover::new(outcome.constraints.iter().chain(&signs)).entails(&fact.rename(number)))
        });
        if facts.len() == count {
            return Some(Effects { assumes: found.assumes, may_crash: found.may_crash, ..guess });
        }
    }
    None
}
