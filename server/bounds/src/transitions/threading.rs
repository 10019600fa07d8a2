//! Jump threading: leads a path that sets a loop's exit flag, wraps its counter around or has read a terminator,
//! straight out of the loop.
//!
//! An invariant is convex, so at the head of `while (!done)` it cannot say what holds only once `done` is set. After
//! threading, that state never reaches the head.

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Var};

use super::step::{Premise, Step};
use super::system::{Link, RawSystem};
use super::transition::{Symbols, Transition};
use crate::program::{Atom, Operator, Program, Range};

/// Returns the nodes that some runs now bypass.
pub(crate) fn thread_exits(raw: &mut RawSystem, program: &Program) -> Vec<usize> {
    let mut outgoing = vec![Vec::new(); raw.locations.len()];
    raw.links.iter().for_each(|link| outgoing[link.source].push(link));
    let way_out = |link: &Link, excludes: &dyn Fn(&Transition, &Transition) -> bool| -> Option<Vec<Link>> {
        let role = raw.locations[link.target].role;
        let around = role.within.filter(|_| role.enters.is_none())?;
        let leaves = |next: &Link| !program.is_inside(raw.locations[next.target].role.within, around);
        let open = outgoing[link.target].iter().filter(|next| !excludes(&link.transition, &next.transition));
        let exits: Vec<&Link> = open
            .take(Limit::ThreadedExits.value() + 1)
            .map(|&next| leaves(next).then_some(next))
            .collect::<Option<_>>()?;
        let joined = |next: &&Link| Link {
            source: link.source,
            target: next.target,
            transition: link.transition.then(&next.transition, &raw.symbols),
        };
        (1..=Limit::ThreadedExits.value()).contains(&exits.len()).then(|| exits.iter().map(joined).collect())
    };
    let threaded = |link: &Link| {
        let sets_constant = link.transition.update.iter().any(|(_, value)| value.terms().is_empty());
        sets_constant.then(|| way_out(link, &excludes)).flatten().or_else(|| {
            let is_impossible = |path: &Transition| is_impossible(path, &raw.symbols);
            let is_tested = |var: Var| outgoing[link.target].iter().any(|next| needs_nonzero(&next.transition, var));
            let [plain, wrapped] = split_at_zero(&link.transition, &raw.symbols)
                .or_else(|| split_at_terminator(&link.transition, is_tested))
                .filter(|_| Limit::ThreadedSuccessors.allows(outgoing[link.target].len()))?;
            let wrapped = Link { transition: Some(wrapped).filter(|path| !is_impossible(path))?, ..*link };
            let mut links = way_out(&wrapped, &|first, second| is_impossible(&first.then(second, &raw.symbols)))?;
            links.push(Link { transition: plain, ..*link });
            Some(links)
        })
    };
    let replacements: Vec<Option<Vec<Link>>> = raw.links.iter().map(threaded).collect();
    let replaced = raw.links.iter().zip(&replacements).filter(|(_, replacement)| replacement.is_some());
    let bypassed = replaced.map(|(link, _)| raw.locations[link.target].node).collect();
    let links = std::mem::take(&mut raw.links).into_iter().zip(replacements);
    raw.links = links.flat_map(|(link, replacement)| replacement.unwrap_or_else(|| vec![link])).collect();
    bypassed
}

/// A path that counts an unsigned variable down by 1, for the values above 0 and for 0.
fn split_at_zero(path: &Transition, symbols: &Symbols) -> Option<[Transition; 2]> {
    path.definitions.iter().find_map(|(symbol, operation)| {
        let Operator::Wrap { least: 0, greatest, .. } = operation.operator else { return None };
        let counter = Linear::from(
            path.holder_of(*symbol).filter(|var| symbols.ranges[var.index()] == Range::between(0, greatest))?,
        );
        let case = |test: Atom, value: Linear| {
            let mut case = path.resolve(&[(*symbol, value)]);
            case.require(test);
            case
        };
        let less = &counter - 1;
        (operation.left == less)
            .then(|| [case(Atom::Nonnegative(less.clone()), less), case(Atom::Zero(counter), greatest.into())])
    })
}

/// A path that leaves an element in a variable which is tested next, for the other elements and for the terminator.
fn split_at_terminator(path: &Transition, is_tested: impl Fn(Var) -> bool) -> Option<[Transition; 2]> {
    path.implications.iter().find_map(|rule| {
        let [letter @ Atom::Apart(element, 1)] = &rule.given[..] else { return None };
        let holds = |(var, value): &(Var, Linear)| path.without_wraps(value) == *element && is_tested(*var);
        let case = |test: Atom| {
            let mut case = path.clone();
            case.require(test);
            case
        };
        // Where the cursor stays on the element, the test at the head tells of it anyway.
        let distance = rule.then.form();
        let is_left_behind = path.apply(&(distance - distance.offset())) != *distance;
        let is_open = is_left_behind && !path.conditions().any(|form| element.vars().any(|var| form.mentions(var)));
        (is_open && path.update.iter().any(holds)).then(|| [case(letter.clone()), case(letter.negated())])
    })
}

fn needs_nonzero(path: &Transition, var: Var) -> bool {
    let is_positive = |form: &Linear| (form + 1).as_var() == Some(var);
    path.excludes_zero(&var.into()) || path.guard.iter().any(is_positive)
}

fn is_impossible(path: &Transition, symbols: &Symbols) -> bool {
    Step::new(path, &Premise::new(&[]), symbols).is_none_or(|step| step.wide(symbols).is_infeasible())
}

/// Whether the constants that `first` sets fail a test of `second`.
fn excludes(first: &Transition, second: &Transition) -> bool {
    let value = |form: &Linear| form.evaluate(|var| first.new_value(var)?.as_constant());
    second.guard.iter().any(|form| value(form).is_some_and(|value| value < 0))
        || second.apart.iter().any(|(form, _)| value(form) == Some(0))
}
