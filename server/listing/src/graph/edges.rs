//! The edges of a program that a listing follows.

use loopbound_bounds::{Atom, Command, Edge};

use super::solved::Solved;

/// By their sources, and without the dead ends of undefined behaviour. What rules those out stays, as an assumption.
pub(crate) fn outgoing(solved: &Solved<'_>) -> Vec<Vec<Edge>> {
    let program = solved.solver.program();
    let count = program.nodes.len();
    let (mut outgoing, mut arrivals) = (vec![Vec::<Edge>::new(); count], vec![0; count]);
    let (mut is_aside, mut may_crash) = (vec![false; count], vec![false; count]);
    solved.side_exits.iter().for_each(|&node| is_aside[node] = true);
    for edge in &program.edges {
        arrivals[edge.target] += 1;
        may_crash[edge.source] |= is_aside[edge.target];
        outgoing[edge.source].extend((!is_aside[edge.target]).then(|| edge.clone()));
    }
    for node in 0..count {
        if outgoing[node].len() != 2 {
            continue;
        }
        let mut pair = std::mem::take(&mut outgoing[node]);
        let mut converses = [Vec::new(), Vec::new()];
        for (edge, converses) in pair.iter_mut().zip(converses.iter_mut().rev()) {
            let [Command::Assume(_), Command::Mark(_), facts @ ..] = &edge.commands[..] else { continue };
            let mut facts = facts.to_vec();
            // A test that reads through a pointer goes on past the place where it may crash.
            while may_crash[edge.target]
                && arrivals[edge.target] == 1
                && outgoing[edge.target].len() == 1
                && let Some(rest) = outgoing[edge.target].pop()
            {
                facts.extend(rest.commands.iter().skip(1).cloned());
                edge.commands.extend(rest.commands);
                edge.target = rest.target;
            }
            converses.extend(facts.iter().filter_map(|fact| converse(solved, fact)).map(Command::Assume));
        }
        pair.iter_mut().zip(converses).for_each(|(edge, more)| edge.commands.extend(more));
        outgoing[node] = pair;
    }
    outgoing
}

/// The program says what a test means for a length only on the side where that length is needed.
fn converse(solved: &Solved<'_>, fact: &Command) -> Option<Atom> {
    let Command::Assume(atom @ Atom::Nonnegative(form)) = fact else { return None };
    let [(var, 1)] = *form.terms() else { return None };
    (solved.is_test_of_length)(var, -form.offset()).then(|| atom.negated())
}
