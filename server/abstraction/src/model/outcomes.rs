//! A callee's outcomes as commands.

use loopbound_bounds::{Atom, Command, Source};
use loopbound_numeric::{Linear, Var};

/// Commands that give the unknowns any values that meet the constraints. One that an equality fixes is assigned, so
/// that the run stays exact.
pub fn solution(mut constraints: Vec<Linear>, unknowns: &[Var]) -> Vec<Command> {
    let mut commands: Vec<Command> = unknowns.iter().map(|&var| Command::Havoc(var, Source::Unknown)).collect();
    for &unknown in unknowns {
        let is_equality = |form: &&Linear| {
            constraints.contains(&-*form) && form.vars().all(|var| var == unknown || !unknowns.contains(&var))
        };
        if let Some(value) = constraints.iter().filter(is_equality).find_map(|form| form.solve_for(unknown)) {
            constraints.iter_mut().for_each(|form| *form = form.replace(unknown, &value));
            commands.push(Command::Assign(vec![(unknown, value)]));
        }
    }
    commands.extend(constraints.into_iter().map(|form| Command::Assume(Atom::Nonnegative(form))));
    commands
}
