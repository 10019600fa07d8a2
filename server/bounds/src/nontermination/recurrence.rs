//! Finds a recurrent set: states that a loop need never leave.

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Var, irredundant, project};

use super::answer::{Endless, EndlessKind};
use super::witness::reach;
use crate::effort::Effort;
use crate::graph::sorted;
use crate::invariants::restricted;
use crate::preconditions::guess_conditions;
use crate::program::{Atom, LoopIndex, Program, Source};
use crate::transitions::{Move, Premise, Step, Symbols, System, Transition};

/// Gives one stay in a loop, with its invariants, from the location that enters it.
type Regions<'a> = &'a dyn Fn(usize) -> System;

/// Without `regions`, the loop's exits are not trusted, so that their absence proves nothing.
pub(crate) fn find_endless(
    program: &Program,
    system: &System,
    index: LoopIndex,
    regions: Option<Regions<'_>>,
    effort: Effort<'_>,
) -> Option<Endless> {
    let cycles = cycles(program, system, index, effort.share(Limit::ProofShare));
    let is_chosen = |(_, cycle): &&(usize, Transition)| cycle.weakest_source(&system.symbols) <= Some(Source::Choice);
    let exact = || cycles.iter().filter(is_chosen).take_while(|_| !effort.is_spent());
    let closed = |is_bare: bool| without_exit(program, system, index, regions?, is_bare, effort);
    // No one kind of proof may use up the effort of the others.
    let mut part = effort.share(Limit::ProofShare);
    exact()
        .find_map(|(head, cycle)| repeating(system, *head, cycle, Source::Choice, part))
        .or_else(|| closed(true))
        .or_else(|| {
            part = effort.share(Limit::RecurrentSetShare);
            exact().find_map(|(head, cycle)| diverging(system, *head, cycle, part))
        })
        .or_else(|| closed(false))
        .or_else(|| cycles.iter().find_map(|(head, cycle)| zero_step(system, *head, cycle, effort)))
}

/// A round of the loop that changes nothing if its data is the same again.
pub(crate) fn find_stall(
    program: &Program,
    system: &System,
    index: LoopIndex,
    is_wanted: &dyn Fn(&[u32]) -> bool,
    effort: Effort<'_>,
) -> Option<Endless> {
    let is_one_round = |cycle: &Transition| cycle.ticks == [index] && is_wanted(&cycle.marks);
    cycles(program, system, index, effort).into_iter().filter(|(_, cycle)| is_one_round(cycle)).find_map(
        |(head, mut round)| {
            let read = sorted(round.forms().flat_map(Linear::vars).filter(|&var| system.symbols.is_variable(var)));
            for var in read.into_iter().map(Linear::from) {
                round.require(Atom::Zero(round.apply(&var) - &var));
                // An index below 0 would be its caller's fault.
                round.require(Atom::Nonnegative(var));
            }
            repeating(system, head, &round, Source::Data, effort)
        },
    )
}

/// Short cycles through an iteration of the loop, shortest first, each with the location where it starts.
fn cycles(program: &Program, system: &System, index: LoopIndex, effort: Effort<'_>) -> Vec<(usize, Transition)> {
    let has_entry = !system.entries(index).is_empty();
    let is_inside = |at: usize| !has_entry || program.is_inside(system.locations[at].role.within, index);
    let ticks = system.ticks(index).into_iter().map(|(at, _)| &system.moves[at]);
    let mut paths: Vec<(usize, usize, Transition)> =
        ticks.map(|move_| (move_.source, move_.target, move_.step.transition.clone())).collect();
    let is_real = |path: &Transition| path.weakest_source(&system.symbols) < Some(Source::Unknown);
    let mut found = Vec::new();
    for length in 1.. {
        paths.retain(|(_, end, path)| is_real(path) && is_inside(*end));
        Limit::CyclePaths.truncate(&mut paths);
        found.extend(paths.iter().filter(|(head, end, _)| head == end).map(|(head, _, path)| (*head, path.clone())));
        if found.len() >= Limit::CyclePaths.value() / 2 || length == Limit::CycleLength.value() {
            break;
        }
        let longer = paths.iter().take_while(|_| !effort.is_spent()).flat_map(|(head, end, path)| {
            system.outgoing[*end].iter().filter(|&&next| is_inside(system.moves[next].target)).filter_map(|&next| {
                let both = Some(path.then(system.transition(next), &system.symbols)).filter(is_real)?;
                let step = Step::new(&both, &Premise::new(&system.locations[*head].invariant), &system.symbols)?;
                Some((*head, system.moves[next].target, step.transition))
            })
        });
        paths = longer.take(2 * Limit::CyclePaths.value()).collect();
    }
    found
}

fn conditions_of(cycle: &Transition, symbols: &Symbols) -> Vec<Linear> {
    cycle.guard.iter().filter(|form| form.vars().all(|var| symbols.is_variable(var))).cloned().collect()
}

/// A state that the cycle leads back to, with made-up values no worse than `allowed`.
fn repeating(system: &System, head: usize, cycle: &Transition, allowed: Source, effort: Effort<'_>) -> Option<Endless> {
    let (symbols, mut goal) = (&*system.symbols, cycle.clone());
    goal.require_repetition();
    if goal.weakest_source(symbols) > Some(allowed) || effort.is_spent() {
        return None;
    }
    Step::new(&goal, &Premise::new(&system.locations[head].invariant), symbols)?;
    let (region, marks) = (conditions_of(&goal, symbols), std::mem::take(&mut goal.marks));
    let witness = reach(system, head, &goal, effort)?;
    Some(Endless { kind: EndlessKind::Repeats(cycle.ticks.len()), region, witness, marks })
}

fn zero_step(system: &System, head: usize, cycle: &Transition, effort: Effort<'_>) -> Option<Endless> {
    let symbols = &*system.symbols;
    let is_data = |var: Var| {
        let fresh = cycle.new_value(var).and_then(Linear::as_var).unwrap_or(var);
        symbols.source(fresh) == Some(Source::Data)
    };
    let converts =
        |symbol: Var, var: Var| cycle.definition(symbol).is_some_and(|operation| operation.left.mentions(var));
    let is_tested =
        |var: Var| cycle.guard.iter().flat_map(Linear::vars).any(|tested| tested == var || converts(tested, var));
    let (var, _) = cycle.update.iter().find(|(var, value)| {
        let sum = value.as_var().and_then(|symbol| cycle.definition(symbol)).map_or(value, |wrapped| &wrapped.left);
        let step = sum - &(*var).into();
        is_tested(*var) && step.terms().len() == 1 && step.offset() == 0 && step.vars().all(is_data)
    })?;
    let found = repeating(system, head, cycle, Source::Data, effort).filter(|_| cycle.ticks.len() == 1)?;
    Some(Endless { kind: EndlessKind::ZeroStep(*var), ..found })
}

/// A recurrent set of the cycle. A choice is made once and repeated, or follows a variable as its guard demands.
fn diverging(system: &System, head: usize, cycle: &Transition, effort: Effort<'_>) -> Option<Endless> {
    let symbols = &*system.symbols;
    let is_choice = |var: &Var| symbols.source(*var) == Some(Source::Choice);
    let tied = cycle.guard.iter().filter(|form| form.terms().len() > 1).filter_map(|form| {
        let choice = form.vars().find(is_choice)?;
        let mut ranged = cycle.clone();
        symbols.range_facts(choice, false).for_each(|fact| ranged.require(Atom::Nonnegative(fact)));
        Some(ranged.resolve(&[(choice, form.solve_for(choice)?)]))
    });
    let premise = Premise::new(&system.locations[head].invariant);
    let endless = [cycle.clone()].into_iter().chain(tied.take(Limit::TiedChoices.value())).find_map(|cycle| {
        let is_linear = |form: &Linear| form.vars().all(|var| symbols.is_variable(var) || is_choice(&var));
        let is_steady = |form: &Linear| is_linear(form) && cycle.apply(form) == *form;
        if !cycle.apart.iter().all(|(form, _)| is_steady(form))
            || !cycle.implications.is_empty()
            || !cycle.guard.iter().all(is_linear)
        {
            return None;
        }
        let mut open = vec![(cycle.guard.clone(), 0)];
        while let Some((set, depth)) = open.pop().filter(|_| !effort.is_spent()) {
            let mut inside = Transition { guard: Vec::new(), ..cycle.clone() };
            set.iter().for_each(|form| inside.require(Atom::Nonnegative(form.clone())));
            let Some(step) = Step::new(&inside, &premise, symbols) else { continue };
            let Some(lost) = set.iter().find(|form| !step.known.entails(&step.transition.apply(form))) else {
                let marks = std::mem::take(&mut inside.marks);
                match reach(system, head, &inside, effort) {
                    Some(witness) => {
                        let region = conditions_of(&inside, symbols);
                        return Some(Endless { kind: EndlessKind::Diverges, region, witness, marks });
                    }
                    None => continue,
                }
            };
            let after = step.transition.apply(lost);
            let stronger = [after.clone(), &after - lost].into_iter().filter(is_linear);
            let deeper = stronger.filter(|_| Limit::Strengthenings.allows(depth + 1));
            open.extend(deeper.map(|form| ([&set[..], &[form]].concat(), depth + 1)));
        }
        None
    });
    let ties = cycle.guard.iter().filter(|form| form.terms().len() > 1 && form.vars().any(|var| is_choice(&var)));
    if endless.is_none() && ties.count() > Limit::TiedChoices.value() {
        Limit::TiedChoices.note();
    }
    endless
}

/// An entry from which no path leaves the loop, whatever is made up on the way.
fn without_exit(
    program: &Program,
    system: &System,
    index: LoopIndex,
    regions: Regions<'_>,
    is_bare: bool,
    effort: Effort<'_>,
) -> Option<Endless> {
    system.entries(index).into_iter().find_map(|entry| {
        let region = (!effort.is_spent()).then(|| regions(entry))?;
        let is_closed = |region: &System| {
            // A counter of a narrow type never reaches a limit beyond its range.
            let leaves = |move_: &Move| {
                region.outgoing[move_.target].is_empty() && !move_.step.wide(&region.symbols).is_infeasible()
            };
            !region.moves.iter().any(leaves) && !region.ticks(index).is_empty()
        };
        let sets = if is_bare { vec![Vec::new()] } else { closing_guesses(&region, &program.loops[index].nameable) };
        Limit::ClosingGuesses.cap(sets).find_map(|set| {
            if !(if is_bare { is_closed(&region) } else { is_closed(&restricted(&region, &set, effort)?) }) {
                return None;
            }
            let witness = reach(system, entry, &Transition { guard: set.clone(), ..Transition::default() }, effort)?;
            Some(Endless { kind: EndlessKind::NoExit, region: set, witness, marks: Vec::new() })
        })
    })
}

/// Values of what the loop never changes that no exit allows, such as a limit above all that the counter is reset to.
fn beyond_exits(region: &System, cyclic: &[usize]) -> Option<Vec<Linear>> {
    let (changed, known) = (region.changed_by(cyclic), region.known_at(0));
    let is_steady = |var: Var| !changed.contains(&var) && region.locations[0].has(&var.into());
    let denial = |exit: &Move| {
        let needs = project(exit.step.known.constraints().cloned(), is_steady);
        needs.into_iter().find(|need| !known.entails(need)).map(|need| need.complement())
    };
    let exits = region.moves.iter().filter(|move_| region.outgoing[move_.target].is_empty());
    exits.map(denial).collect::<Option<Vec<Linear>>>().map(irredundant)
}

fn closing_guesses(region: &System, nameable: &[Var]) -> Vec<Vec<Linear>> {
    let mut sets: Vec<Vec<Linear>> =
        guess_conditions(region, nameable).conditions.into_iter().map(|(form, _)| vec![form.complement()]).collect();
    let cyclic = region.cyclic_moves();
    let is_known = |set: &Vec<Linear>| set.iter().all(|form| region.locations[0].has(form));
    let guards =
        sorted(cyclic.iter().map(|&at| region.step(at).precondition(&region.symbols).to_vec()).filter(is_known));
    let beyond = beyond_exits(region, &cyclic);
    let Some(first) = guards.first() else { return sets.into_iter().chain(beyond).collect() };
    let common: Vec<Linear> =
        first.iter().filter(|form| guards.iter().all(|set| set.contains(form))).cloned().collect();
    let signs = |least: i128| {
        let vars = region.locations[0].live.ones().map(|index| Linear::from(Var(index as u32)));
        common.iter().cloned().chain(vars.map(|var| var - least)).collect::<Vec<Linear>>()
    };
    sets.extend([common.clone(), signs(1), signs(2)].into_iter().chain(beyond).chain(guards.clone()));
    sets.dedup();
    sets
}
