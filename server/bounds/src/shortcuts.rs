//! Leads a path that sets a loop's exit flag straight out of the loop.
//!
//! An invariant is convex, so at the head of `while (!done)` it cannot say what holds only once `done` is set. With
//! the shortcut that state never reaches the head.

use crate::Program;
use crate::system::{Link, Sketch};
use crate::transition::Transition;

const MOST_EXITS: usize = 3;

pub(crate) fn take_shortcuts(sketch: &mut Sketch, program: &Program) {
    let mut outgoing = vec![Vec::new(); sketch.locations.len()];
    sketch.links.iter().for_each(|link| outgoing[link.source].push(link));
    let shortcuts = |link: &Link| -> Option<Vec<Link>> {
        let role = sketch.locations[link.target].role;
        let sets_constant = link.transition.update.iter().any(|entry| entry.1.terms().is_empty());
        let own_loop = role.within.filter(|_| sets_constant && role.enters.is_none())?;
        let leaves = |next: &Link| !program.is_inside(sketch.locations[next.target].role.within, own_loop);
        let open = outgoing[link.target].iter().filter(|next| !excludes(&link.transition, &next.transition));
        let exits: Vec<&Link> =
            open.take(MOST_EXITS + 1).map(|&next| leaves(next).then_some(next)).collect::<Option<_>>()?;
        let joined = |next: &&Link| Link {
            source: link.source,
            target: next.target,
            transition: link.transition.then(&next.transition, &sketch.symbols),
        };
        (1..=MOST_EXITS).contains(&exits.len()).then(|| exits.iter().map(joined).collect())
    };
    let replacements: Vec<Option<Vec<Link>>> = sketch.links.iter().map(shortcuts).collect();
    let links = std::mem::take(&mut sketch.links).into_iter().zip(replacements);
    sketch.links = links.flat_map(|(link, replacement)| replacement.unwrap_or_else(|| vec![link])).collect();
}

/// Whether the constants that `first` sets fail a test of `second`.
fn excludes(first: &Transition, second: &Transition) -> bool {
    let value = |form: &loopbound_numeric::Linear| form.evaluate(|var| first.new_value(var)?.as_constant());
    second.guard.iter().any(|form| value(form).is_some_and(|value| value < 0))
        || second.apart.iter().any(|(form, _)| value(form) == Some(0))
}
