//! Keeps the paths that reach one node few: it forgets what no longer matters, and unites those with one effect.

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Var, record_work};

use super::transition::{Symbols, Transition};
use crate::program::{Charge, Source};

/// Paths are `(source location, transition)`. Precision is given up only if more than `most` would remain.
pub(crate) fn merge_paths(paths: &mut Vec<(usize, Transition)>, most: Limit, symbols: &Symbols) {
    if paths.len() < 2 {
        return;
    }
    unite(paths, exact_union);
    if paths.len() > 1
        && paths.iter_mut().map(|(_, path)| forget_unused(path, symbols)).filter(|&forgot| forgot).count() > 0
    {
        unite(paths, exact_union);
    }
    if paths.len() > most.value() {
        unite(paths, |a, b| {
            most.note();
            Some(common_part(a, b))
        });
    }
}

fn unite(paths: &mut Vec<(usize, Transition)>, union: impl Fn(&Transition, &Transition) -> Option<Transition>) {
    let mut kept: Vec<(usize, Transition)> = Vec::new();
    for (source, mut path) in paths.drain(..) {
        record_work(8 * kept.len().min(Limit::ComparedPaths.value()));
        while let Some((index, united)) = kept.iter().enumerate().rev().take(Limit::ComparedPaths.value()).find_map(
            |(index, (other_source, other))| {
                let has_same_effect = *other_source == source
                    && other.update == path.update
                    && other.ticks == path.ticks
                    && other
                        .definitions
                        .iter()
                        .all(|(symbol, operation)| path.definition(*symbol).is_none_or(|same| *same == *operation))
                    && other.charges == path.charges;
                Some((index, has_same_effect.then(|| union(other, &path))??))
            },
        ) {
            kept.remove(index);
            path = united;
        }
        kept.push((source, path));
    }
    *paths = kept;
}

fn missing<'a, T: PartialEq>(from: &'a [T], other: &[T]) -> Vec<&'a T> {
    from.iter().filter(|item| !other.contains(item)).collect()
}

fn shared<T: PartialEq + Clone>(a: &[T], b: &[T]) -> Vec<T> {
    a.iter().filter(|item| b.contains(item)).cloned().collect()
}

/// The tests of one path that another lacks.
struct ExtraTests<'a> {
    guard: Vec<&'a Linear>,
    apart: Vec<&'a (Linear, i128)>,
}

impl<'a> ExtraTests<'a> {
    fn of(path: &'a Transition, other: &Transition) -> Self {
        ExtraTests { guard: missing(&path.guard, &other.guard), apart: missing(&path.apart, &other.apart) }
    }

    fn is_empty(&self) -> bool {
        self.guard.is_empty() && self.apart.is_empty()
    }

    fn is_other_side_of(&self, other: &Self) -> bool {
        match (&self.guard[..], &self.apart[..], &other.guard[..], &other.apart[..]) {
            ([x], [], [y], []) => x.complement() == **y,
            ([x, y], [], [], [(z, _)]) => x.is_negation_of(y) && (*x == z || *y == z),
            _ => false,
        }
    }
}

/// The union, if one guard contains the other or they are the two sides of one test.
fn exact_union(a: &Transition, b: &Transition) -> Option<Transition> {
    record_work((a.guard.len() + a.apart.len() + 6) * (b.guard.len() + b.apart.len() + 6));
    let (only_a, only_b) = (ExtraTests::of(a, b), ExtraTests::of(b, a));
    if !(only_a.is_empty() || only_b.is_empty() || only_a.is_other_side_of(&only_b) || only_b.is_other_side_of(&only_a))
    {
        return None;
    }
    let certainty = |path: &Transition| (path.dropped, path.doubts.len());
    if a.implications != b.implications && a.implications.len().min(b.implications.len()) > 0 {
        return None;
    }
    let mut union = common_part(a, b);
    let model = match (only_a.is_empty(), only_b.is_empty()) {
        (true, true) => {
            if let ([(branch, _)], [(other_branch, _)]) =
                (&missing(&a.doubts, &b.doubts)[..], &missing(&b.doubts, &a.doubts)[..])
                && branch == other_branch
            {
                union.dropped = a.dropped.max(b.dropped);
                return Some(union);
            }
            if certainty(a) <= certainty(b) { a } else { b }
        }
        (true, false) => a,
        (false, true) => b,
        (false, false) => {
            union.doubts.extend(missing(&a.doubts, &b.doubts).into_iter().chain(missing(&b.doubts, &a.doubts)));
            union.dropped = a.dropped.max(b.dropped);
            return Some(union);
        }
    };
    (union.doubts, union.dropped, union.marks) = (model.doubts.clone(), model.dropped, model.marks.clone());
    Some(union)
}

/// What both paths have in common. It may allow more than their union.
fn common_part(a: &Transition, b: &Transition) -> Transition {
    let weaker = |form: &Linear| {
        let other = b.guard.iter().find(|other| other.is_parallel_to(form))?;
        Some(if form.offset() >= other.offset() { form.clone() } else { other.clone() })
    };
    Transition {
        guard: a.guard.iter().filter_map(weaker).collect(),
        apart: shared(&a.apart, &b.apart),
        implications: shared(&a.implications, &b.implications),
        definitions: shared(&a.definitions, &b.definitions),
        doubts: shared(&a.doubts, &b.doubts),
        dropped: Some(Source::Unknown),
        marks: shared(&a.marks, &b.marks),
        update: a.update.clone(),
        live_after: a.live_after.clone(),
        ticks: a.ticks.clone(),
        charges: a.charges.clone(),
    }
}

/// Drops definitions that nothing reads, and conditions on made-up values that are linked to nothing else. True
/// if there were any.
pub(crate) fn forget_unused(path: &mut Transition, symbols: &Symbols) -> bool {
    let size = path.forms().count();
    record_work((4 + path.definitions.len()) * size);
    for index in (0..path.definitions.len()).rev() {
        let (symbol, _) = path.definitions[index];
        let is_charged = path.charges.iter().any(|charge| charge.vars().contains(&symbol));
        if !is_charged && !path.forms().any(|form| form.mentions(symbol)) {
            path.definitions.remove(index);
        }
    }
    let is_made_up = |form: &Linear| form.vars().any(|var| !symbols.is_variable(var));
    if !path.conditions().any(is_made_up) && path.implications.is_empty() {
        return path.forms().count() < size;
    }
    let mut needed: Vec<Var> = path.update.iter().flat_map(|(_, value)| value.vars()).collect();
    needed.extend(path.charges.iter().flat_map(Charge::vars));
    let mut groups: Vec<Vec<Var>> = path.guard.iter().map(|form| form.vars().collect()).collect();
    groups.extend(path.apart.iter().map(|(form, _)| form.vars().collect()));
    groups.extend(path.implications.iter().map(|rule| rule.atoms().flat_map(|atom| atom.form().vars()).collect()));
    groups.extend(path.definitions.iter().map(|(symbol, operation)| operation.vars().chain([*symbol]).collect()));
    let is_needed = |var: &Var, needed: &[Var]| symbols.is_variable(*var) || needed.contains(var);
    while let Some(index) = groups.iter().position(|group| group.iter().any(|var| is_needed(var, &needed))) {
        needed.extend(groups.swap_remove(index));
    }
    let loose: Vec<Var> = groups.concat();
    let is_loose = |form: &Linear| form.vars().any(|var| loose.contains(&var));
    let sources = loose.iter().map(|&symbol| symbols.source(symbol).unwrap_or(Source::Unknown));
    path.dropped = path.dropped.max(sources.max());
    path.guard.retain(|form| !is_loose(form));
    path.apart.retain(|(form, _)| !is_loose(form));
    path.implications.retain(|rule| !rule.atoms().any(|atom| is_loose(atom.form())));
    path.definitions.retain(|(symbol, _)| !loose.contains(symbol));
    path.forms().count() < size
}
