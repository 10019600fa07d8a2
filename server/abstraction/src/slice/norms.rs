//! Finds the norms of a loop: the chains and scans whose lengths might bound it (Ranger, section 5).

use std::cell::OnceCell;

use loopbound_effort::Limit;
use loopbound_ir::{BinaryOp, Body, Call, Expr, ExprKind, LocalId, LoopKind, PlaceKind, StatementKind};
use loopbound_memory::{Callee, Function};
use loopbound_terms as terms;
use loopbound_terms::elements::{Step, are_alike, step_at};
use loopbound_terms::key::{Chain, Key, Link, Scan, link_place};
use loopbound_terms::loops::{Loops, guard_of, lead_in};
use loopbound_terms::{Arguments, ExprRef, PlaceRef, Rewrite, Substitution, pointer_test};

use super::stepping::{implied_assignments, stepped_cells};
use crate::model::Model;

pub struct NormFinder<'a> {
    pub(super) body: &'a Body,
    pub(super) loops: &'a Loops,
    pub(super) index: usize,
    /// The assignments that the loop's calls amount to.
    implied: Vec<(PlaceRef, ExprRef)>,
    /// All that the exits depend on.
    deciding: OnceCell<Vec<PlaceRef>>,
}

impl<'a> NormFinder<'a> {
    pub fn new(function: &Function<'a>, loops: &'a Loops, index: usize) -> NormFinder<'a> {
        let finder = NormFinder { body: function.body, loops, index, implied: Vec::new(), deciding: OnceCell::new() };
        NormFinder { implied: finder.calls().flat_map(|call| implied_assignments(function, call)).collect(), ..finder }
    }

    fn assignments(&self) -> impl Iterator<Item = (&PlaceRef, &ExprRef)> + Clone {
        self.loops
            .statements(self.body, self.index)
            .filter_map(|statement| match &statement.kind {
                StatementKind::Assign(place, value) => Some((place, value)),
                _ => None,
            })
            .chain(self.implied.iter().map(|(place, value)| (place, value)))
    }

    pub(super) fn decides(&self, place: &PlaceRef) -> bool {
        self.deciding.get_or_init(|| self.deciding_places(|_| true).into_iter().cloned().collect()).contains(place)
    }

    /// With the locals that live only inside the loop replaced by what they are given.
    pub(super) fn in_outer_terms(&self, value: &ExprRef, depth: usize) -> Option<ExprRef> {
        let visible = &self.body.loops[self.index].visible;
        let definition = |id: LocalId, place: &PlaceRef| {
            if visible.contains(&id) || self.body.loops[self.index].entry.is_none() {
                return Some(terms::load(place));
            }
            let (_, given) = self
                .assignments()
                .find(|(target, _)| *target == place)
                .filter(|_| depth < Limit::InnerCopies.value())?;
            self.in_outer_terms(given, depth + 1)
        };
        Substitution(definition).expr(value).ok()
    }

    pub(super) fn is_moved(&self, pointer: &ExprRef) -> bool {
        terms::loads(pointer).into_iter().any(|read| self.assignments().any(|(target, _)| target == read))
    }

    /// The links that are read, or pointed at, on the way into the pointer.
    fn links_into(&self, pointer: &ExprRef) -> Vec<Step> {
        let mut places: Vec<&PlaceRef> =
            terms::loads(pointer).into_iter().filter(|place| terms::is_pointer(&place.ty)).collect();
        let (mut next, mut found) = (0, Vec::new());
        while let Some(&place) = places.get(next) {
            next += 1;
            for (_, value) in self.assignments().filter(|(target, _)| *target == place) {
                terms::visit(value, &mut |part| {
                    if let ExprKind::Load(read) | ExprKind::Address(read) = &part.kind {
                        found.extend(step_at(read));
                        if terms::as_local(read).is_some() && terms::is_pointer(&read.ty) && !places.contains(&read) {
                            places.push(read);
                        }
                    }
                });
            }
        }
        found
    }

    /// The places that the exits read, and those that these are set from within the loop.
    fn deciding_places(&self, follows: impl Fn(&ExprRef) -> bool) -> Vec<&PlaceRef> {
        let exits = self.loops.exits(self.body, self.index);
        let mut read: Vec<&PlaceRef> =
            exits.iter().filter_map(|&(_, guard)| guard).flat_map(|guard| terms::loads(&guard.condition)).collect();
        let mut next = 0;
        while let Some(&place) = read.get(next).filter(|_| Limit::DecidingPlaces.allows(next + 1)) {
            next += 1;
            let assigned =
                self.assignments().filter(|(target, value)| *target == place && follows(value)).map(|(_, value)| value);
            let calls = self.calls().filter(|call| call.result.is_some() && call.result == terms::as_local(place));
            // A flag is decided by the tests that lead to its assignments.
            let is_flag = self.assignments().any(|(target, value)| {
                target == place
                    && terms::constant(value).is_some_and(|value| value != 0)
                    && terms::as_local(place).is_some()
            });
            let guards = self.loops.cyclic[self.index]
                .iter()
                .filter(|_| is_flag)
                .filter_map(|&block| guard_of(self.body, block));
            for source in assigned
                .chain(guards.map(|guard| &guard.condition))
                .chain(calls.flat_map(|call| &call.arguments))
                .flat_map(|value| terms::loads(value))
            {
                if !read.contains(&source) {
                    read.push(source);
                }
            }
        }
        read
    }

    pub(crate) fn chains(&self) -> Vec<Chain> {
        let mut cursors: Vec<ExprRef> = Vec::new();
        for (_, value) in self.assignments().filter(|(target, _)| terms::is_pointer(&target.ty)) {
            terms::visit(value, &mut |part| {
                if let ExprKind::Load(place) | ExprKind::Address(place) = &part.kind
                    && let Some(node) = step_at(place).and_then(|step| self.in_outer_terms(&step.node, 0))
                    && terms::loaded(&node)
                        .and_then(step_at)
                        .is_none_or(|_| self.assignments().any(|(target, _)| Some(target) == terms::loaded(&node)))
                    && self.is_moved(&node)
                    && !cursors.contains(&node)
                {
                    cursors.push(node);
                }
            });
        }
        cursors.retain(|cursor| terms::loads(cursor).iter().any(|read| self.decides(read)));
        Limit::LoopChains.cap(&cursors).filter_map(|of| self.chain(of)).collect()
    }

    /// The walk along every link that the loop moves the pointer by.
    fn along_steps(&self, of: &ExprRef) -> Option<Chain> {
        let mut steps = self.links_into(of);
        steps.retain(|step| step.node.ty == of.ty);
        let Step { link, index, .. } = steps.first()?;
        let is_steady = |index: &ExprRef| {
            terms::loaded(index).is_some()
                && !self.is_moved(index)
                && self.in_outer_terms(index, 0).as_ref() == Some(index)
        };
        if index.as_ref().is_some_and(is_steady) && steps.iter().all(|step| step.link == *link && step.index == *index)
        {
            return Some(Chain { index: index.clone(), ..Chain::new(of, vec![link.clone()]) });
        }
        let mut via: Vec<Link> = steps.iter().map(Step::alternatives).collect::<Option<Vec<_>>>()?.concat();
        via.sort();
        via.dedup();
        are_alike(&via).then(|| Chain::new(of, via))
    }

    fn chain(&self, of: &ExprRef) -> Option<Chain> {
        let mut chain = self.along_steps(of)?;
        let exits = self.loops.exits(self.body, self.index);
        let guards =
            self.loops.cyclic[self.index].iter().filter_map(|&block| Some((block, guard_of(self.body, block)?)));
        let tests: Vec<(bool, ExprRef, Option<ExprRef>)> = guards
            .filter_map(|(block, guard)| {
                let (left, right, _) = pointer_test(&guard.condition, true)?;
                let outer = |side: &Expr| self.in_outer_terms(&side.clone().into(), 0);
                Some((exits.iter().any(|&(exit, _)| exit == block), outer(left)?, right.and_then(outer)))
            })
            .collect();
        let is_next = |side: &ExprRef| chain.predecessor(side).as_ref() == Some(of);
        let is_cursor = |side: &ExprRef| side == of || is_next(side);
        if !tests.iter().any(|(_, left, right)| right.is_none() && is_cursor(left)) {
            let pairs =
                tests.iter().filter_map(|(is_exit, left, right)| Some((left, right.as_ref().filter(|_| *is_exit)?)));
            let mut sides = pairs.flat_map(|(a, b)| [(a, b), (b, a)]);
            if let Some((tested, stop)) = sides.find(|(side, stop)| is_cursor(side) && !self.is_moved(stop)) {
                // A walk that moves before it tests may start at its end, and go all the way round.
                let starts_ahead = tested != of || self.body.loops[self.index].kind == LoopKind::Do;
                if let ([link], true) = (&chain.via[..], starts_ahead && chain.index.is_none()) {
                    chain.of = terms::load(&link_place(of, link));
                }
                chain.to = Some(stop.clone());
            }
        }
        Some(chain)
    }

    /// The arrays whose elements decide an exit, each from the element at which the loop starts.
    pub(crate) fn scans(&self, model: &Model<'_>, with_elements: bool) -> Vec<(ExprRef, Scan)> {
        let (read, mut found) =
            (self.deciding_places(|value| !is_step(value) || is_digit(value)), Vec::<(ExprRef, Scan)>::new());
        for &place in read.iter().take(if with_elements { Limit::DecidingPlaces.value() } else { 0 }) {
            let element = model.element(place).and_then(|(at, scan)| Some((self.in_outer_terms(&at, 0)?, scan)));
            let is_node = |at: &ExprRef| self.links_into(at).iter().any(|step| step.node.ty == at.ty);
            let is_stepped = |at: &ExprRef| {
                terms::loads(at)
                    .into_iter()
                    .any(|read| self.assignments().any(|(target, value)| target == read && is_step(value)))
            };
            found
                .extend(element.filter(|(at, scan)| {
                    self.is_moved(at) && !is_node(at) && (scan.field.is_none() || is_stepped(at))
                }));
        }
        let is_deciding = |call: &&Call| {
            read.iter().any(|place| call.result.is_some() && terms::as_local(place) == call.result)
                || stepped_cells(model.function, call).any(|cell| read.contains(&&cell))
        };
        for call in self.calls().filter(is_deciding) {
            found.extend(
                measured_strings(model, call).filter_map(|(of, scan)| Some((self.in_outer_terms(&of, 0)?, scan))),
            );
        }
        let is_parser = |call: &&Call| match model.function.callees.of(call) {
            Callee::Library(library) => library.end(call).is_some(),
            _ => false,
        };
        let parsed = self.calls().filter(is_parser).filter_map(|call| call.arguments.first());
        found.extend(
            parsed.filter(|of| self.is_moved(of)).filter_map(|of| Some((self.in_outer_terms(of, 0)?, Scan::STRING))),
        );
        let family = |(of, scan): &(ExprRef, Scan)| (model.function.families.of_pointer(of), scan.clone());
        let mut kept: Vec<(ExprRef, Scan)> = Vec::new();
        for scanned @ (of, scan) in &found {
            if kept.iter().all(|other| family(other) != family(scanned)) {
                kept.push((self.as_first_written(of), scan.clone()));
            }
        }
        kept
    }

    /// What is left of the strings that the loop cuts into tokens.
    pub(crate) fn rests(&self, model: &Model<'_>) -> Vec<Key> {
        let cursor = |call: &Call| match model.function.callees.of(call) {
            Callee::Library(library) => library.cursor(call),
            _ => None,
        };
        self.calls().filter_map(cursor).map(|cursor| Key::Strlen(terms::load(&cursor), Scan::STRING)).collect()
    }

    fn calls(&self) -> impl Iterator<Item = &Call> {
        let statements = self.loops.statements(self.body, self.index);
        statements
            .filter_map(|statement| if let StatementKind::Call(call) = &statement.kind { Some(call) } else { None })
    }

    /// The same value on entry, by the names that it was just set from: `s`, not `&s[i]` after `i = 0`.
    fn as_first_written(&self, value: &ExprRef) -> ExprRef {
        let source_loop = &self.body.loops[self.index];
        let blocks = source_loop.entry.into_iter().flat_map(|entry| lead_in(self.body, entry));
        let (mut value, mut overwritten) = (value.clone(), Vec::new());
        for statement in blocks.flat_map(|block| self.body.graph.0[block].statements.iter().rev()) {
            let (target, given) = match &statement.kind {
                StatementKind::Assign(target, given) if terms::as_local(target).is_some() => (target, given),
                StatementKind::Declare(_) => continue,
                _ => break,
            };
            overwritten.push(target);
            let is_kept = |read: &&PlaceRef| {
                terms::as_local(read).is_some_and(|id| source_loop.visible.contains(&id)) && !overwritten.contains(read)
            };
            let is_plain = matches!(given.kind, ExprKind::Int(_) | ExprKind::Load(_) | ExprKind::Address(_));
            if is_plain
                && terms::loads(given).iter().all(is_kept)
                && overwritten.iter().filter(|place| **place == target).count() == 1
            {
                let copy = |_: LocalId, place: &PlaceRef| {
                    Some(if place == target { given.clone() } else { terms::load(place) })
                };
                value = Substitution(copy).expr(&value).unwrap_or(value);
            }
        }
        value
    }

    /// The indices into arrays of a known length that the loop moves and accesses, by block and statement.
    pub fn moving_indices(&self, accessed: &[&PlaceRef]) -> Vec<(ExprRef, u64)> {
        let limit = |place: &PlaceRef| {
            let PlaceKind::Index { array, index, .. } = &place.kind else { return None };
            Some((index.clone(), terms::sealed_length(self.body, array).filter(|_| self.is_moved(index))?))
        };
        accessed
            .iter()
            .flat_map(|&place| std::iter::successors(Some(place), |part| terms::parent(part)))
            .filter_map(limit)
            .collect()
    }
}

/// An element that is added to something gives a step, and is not looked at for being the last.
fn is_step(value: &ExprRef) -> bool {
    match &value.kind {
        ExprKind::Cast(inner) => is_step(inner),
        ExprKind::Binary(op, ..) => matches!(op, BinaryOp::Add | BinaryOp::Subtract),
        other => matches!(other, ExprKind::Offset { .. }),
    }
}

/// A letter less a constant, as in `*s - '0'`.
fn is_digit(value: &ExprRef) -> bool {
    match &value.kind {
        ExprKind::Cast(inner) => is_digit(inner),
        ExprKind::Binary(BinaryOp::Subtract, letter, first) if terms::constant(first).is_some() => {
            matches!(terms::operands_read(letter)[..], [read] if terms::is_byte(&read.ty))
        }
        _ => false,
    }
}

/// The strings whose length the call's result depends on.
fn measured_strings<'c>(model: &'c Model<'_>, call: &'c Call) -> impl Iterator<Item = (ExprRef, Scan)> + 'c {
    let callee = model.function.callees.of(call);
    let by_library = match callee {
        Callee::Library(library) if library.equals.is_some() || library.finds.is_some() && library.limit.is_none() => {
            call.arguments.first().map(|of| (of.clone(), Scan::STRING))
        }
        _ => None,
    };
    let inputs =
        callee.summary().and_then(|summary| summary.effects.as_ref()).into_iter().flat_map(|effects| &effects.inputs);
    by_library.into_iter().chain(inputs.filter_map(|key| match key.rewritten(&mut Arguments(&call.arguments)) {
        Ok(Key::Strlen(of, scan)) => Some((of, scan)),
        _ => None,
    }))
}
