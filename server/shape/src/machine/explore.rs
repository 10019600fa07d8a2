//! Finds every shape that each cut point can have, and the paths between them: a counter automaton.

use std::collections::{BTreeMap, BTreeSet};

use loopbound_abstraction::{COUNT, range_of};
use loopbound_bounds::{Atom, Command, Source};
use loopbound_effort::Limit;
use loopbound_ir::{Call, Guard, LocalId, StatementKind, Type};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::loops::guard_of;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::eval::Truth;
use super::path::{Halt, Path};
use super::state::{Machine, Meaning};
use super::statements::Value;
use crate::automaton::{Automaton, End, Fault, State, Step, Transition};
use crate::heap::{Heap, Skeleton, Storage, Target};
use crate::layout::{FrameLocal, Point};

// A symbol is told by its point and its number there. These keep the symbols that are made between statements apart
// from those of the statement at the same point.
const PASSING_ARGUMENTS: usize = usize::MAX;
const SYMBOLS_AT_RETURN: usize = usize::MAX / 2;
const SYMBOLS_AT_CUT: usize = usize::MAX / 4;

struct Explorer<'m, 'a> {
    machine: &'m mut Machine<'a>,
    states: Vec<State>,
    known: FxHashMap<(Point, Skeleton), usize>,
    outgoing: BTreeMap<usize, Vec<Transition>>,
    pending: BTreeSet<usize>,
    source: usize,
    open: Vec<Path>,
    steps: usize,
    /// Some heap has too many objects, which ends the search.
    is_overgrown: bool,
}

/// `None` if there are too many shapes.
pub(crate) fn explore(machine: &mut Machine<'_>, poll: &dyn Fn()) -> Option<Automaton> {
    // Each further kind of node multiplies the shapes, and code that handles many is seldom about lists.
    let allowance = Limit::ShapeSteps.value() >> (3 * (machine.kinds.len() - 1)).min(7);
    let point = Point { frame: 0, block: machine.frames.root().body.entry, done: 0 };
    let states = vec![State { point, heap: machine.first_heap() }];
    let (known, outgoing, pending) = (FxHashMap::default(), BTreeMap::new(), BTreeSet::from([0]));
    let mut explorer = Explorer {
        machine,
        states,
        known,
        outgoing,
        pending,
        source: 0,
        open: Vec::new(),
        steps: 0,
        is_overgrown: false,
    };
    while let Some(source) = explorer.pending.pop_first() {
        poll();
        explorer.start(source);
        while let Some(path) = explorer.open.pop() {
            explorer.advance(path);
            if explorer.is_overgrown {
                return None;
            }
            let (limit, allowance) = match explorer.machine.losses.is_empty() {
                true => (Limit::ShapeSteps, allowance),
                false => (Limit::ShapeStepsWithLosses, Limit::ShapeStepsWithLosses.value()),
            };
            if explorer.steps > allowance {
                limit.note();
                return None;
            }
            Limit::Shapes.allows(explorer.states.len()).then_some(())?;
        }
    }
    Some(Automaton { states: explorer.states, transitions: explorer.outgoing.into_values().flatten().collect() })
}

impl Machine<'_> {
    /// The integer variables that matter at a cut point, each with its slot.
    pub fn integers_at(&mut self, point: Point) -> Vec<(usize, Var)> {
        let (frames, follows_contents) = (self.frames, self.contents.is_some());
        let integer = |FrameLocal { frame, id }| {
            let (local, slot) = (&frames[frame].body.locals[id.0 as usize], frames.slot(frame, id));
            let is_plain = !frames[frame].in_memory.contains(id.0 as usize) && !local.is_volatile;
            (is_plain && matches!(local.ty, Type::Int(_) | Type::Bool))
                .then(|| (slot, self.var(Meaning::Integer(slot), range_of(&local.ty))))
        };
        let mut live = frames.live_at(point).to_vec();
        if follows_contents {
            // A total may need to name a parameter that only the contents still speak of.
            live.extend(
                (0..frames.root().body.parameter_count).map(|at| FrameLocal { frame: 0, id: LocalId(at as u32) }),
            );
            live.sort_unstable();
            live.dedup();
        }
        live.into_iter().filter_map(integer).collect()
    }

    /// Puts the variables of a state in the place of all numbers in the heap.
    fn name_numbers(&mut self, heap: &mut Heap) {
        let mut contents = 0..;
        for (index, run) in heap.cells_mut().enumerate().filter_map(|(index, cell)| Some((index, cell.run.as_mut()?))) {
            run.contents = run.contents.and_then(|_| contents.next());
            run.count = Linear::from(self.var(Meaning::Counter(index, 0), COUNT)) + i128::from(run.contents.is_some());
            for (link, spine) in run.spines.iter_mut().enumerate() {
                *spine = self.var(Meaning::Counter(index, link + 1), COUNT).into();
            }
        }
        for (index, object) in heap.objects.iter_mut().enumerate() {
            object.value = self.value_var(index, object.storage).map(Linear::from);
        }
    }

    fn value_var(&mut self, object: usize, storage: Storage) -> Option<Var> {
        (self.contents.is_some() && storage == Storage::Node)
            .then(|| self.var(Meaning::Value(object), self.contents_range()))
    }
}

impl Explorer<'_, '_> {
    fn start(&mut self, source: usize) {
        let (point, heap) = (self.states[source].point, self.states[source].heap.clone());
        let integers = self.machine.integers_at(point).into_iter().map(|(slot, var)| (slot, var.into())).collect();
        let contents_count =
            heap.cells().filter(|(_, cell)| cell.run.as_ref().is_some_and(|run| run.contents.is_some())).count();
        let (steps, trace) = (Vec::new(), Vec::new());
        self.open.push(Path {
            point,
            heap,
            integers,
            steps,
            trace,
            natural_count: 0,
            contents_count,
            symbol_count: 0,
            has_called_unknown: false,
        });
        self.outgoing.insert(source, Vec::new());
        self.source = source;
    }

    fn finish(&mut self, path: Path, end: End, integers: Vec<(Var, Linear)>, values: Vec<(Var, Linear)>) {
        let Path { steps, trace, heap, .. } = path;
        let transition = Transition { source: self.source, end, steps, trace, heap, integers, values };
        self.outgoing.entry(self.source).or_default().push(transition);
    }

    fn stop(&mut self, path: Path, end: End) {
        self.finish(Path { heap: Heap::default(), ..path }, end, Vec::new(), Vec::new());
    }

    /// Runs the path until it ends or splits.
    fn advance(&mut self, mut path: Path) {
        loop {
            self.steps += 1;
            self.is_overgrown |= !Limit::PathObjects.allows(path.heap.objects.len());
            if self.is_overgrown || self.steps > Limit::ShapeSteps.value() {
                return;
            }
            path.symbol_count = 0;
            let (point, frames, length) = (path.point, self.machine.frames, path.steps.len());
            let kept = (!path.heap.has_escaped).then(|| path.heap.kept());
            let outcome = match frames.statement(point).map(|statement| (&statement.kind, statement.site)) {
                Some((StatementKind::AssertionFailed, site)) if point.frame == 0 => {
                    return self.stop(path, End::Fault(Fault::Assertion(site)));
                }
                Some((StatementKind::Call(call), _)) if let Some(&frame) = frames.opened.get(&point) => {
                    match self.open_frame(&mut path, call, frame) {
                        Ok(()) => return self.enter(path),
                        Err(halt) => Err(halt),
                    }
                }
                Some((statement, _)) => self.run(&mut path, statement),
                None if point.block == frames[point.frame].body.exit => match frames[point.frame].caller {
                    Some(caller) => self.close_frame(&mut path, caller),
                    None => return self.leave_function(path),
                },
                None => match self.branch(&mut path) {
                    Ok(()) => return,
                    Err(halt) => Err(halt),
                },
            };
            match outcome {
                Ok(()) => self.note_leak(&path, kept, Fault::Leak(Point { done: path.point.done - 1, ..path.point })),
                Err(Halt::Fork(fork)) => {
                    // The statement starts again, and makes its symbols again.
                    let is_repeated =
                        |step: &Step| matches!(step, Step::Command(Command::Define(..) | Command::Imply(_)));
                    let made = path.steps.split_off(length);
                    path.steps.extend(made.into_iter().filter(|step| !is_repeated(step)));
                    return self.open.extend(self.machine.cases(&path, fork));
                }
                Err(Halt::NullDereference) if path.has_called_unknown => return self.stop(path, End::Stop),
                Err(Halt::NullDereference) => return self.stop(path, End::Fault(Fault::NullDereference(point))),
                Err(Halt::Undefined) => return self.stop(path, End::Stop),
            }
        }
    }

    fn run(&mut self, path: &mut Path, statement: &StatementKind) -> Result<(), Halt> {
        let count = path.heap.objects.len();
        self.machine.run(path, statement)?;
        path.point.done += 1;
        if let StatementKind::Call(call) = statement
            && path.heap.objects[count..].iter().any(|object| object.traits.is_fresh())
            && let Some(result) = call.result
        {
            // Allocation may fail, but no warning rests on that.
            let mut failed = path.clone();
            failed.heap.objects.pop();
            failed.doubt();
            self.machine.set_local(&mut failed, result, Value::Pointer(Target::Null))?;
            self.open.push(failed);
        }
        Ok(())
    }

    fn note_leak(&mut self, path: &Path, before: Option<Linear>, fault: Fault) {
        let Some(lost) = before.filter(|_| !path.heap.has_escaped).map(|kept| kept - &path.heap.kept()) else { return };
        if lost.offset() > 0 || lost.terms().iter().any(|&(_, coefficient)| coefficient > 0) {
            let mut leaking = path.clone();
            leaking.command(Command::Assume(Atom::Nonnegative(lost - 1)));
            self.stop(leaking, End::Fault(fault));
        }
    }

    fn open_frame(&mut self, path: &mut Path, call: &Call, frame: usize) -> Result<(), Halt> {
        let values: Vec<Value> =
            call.arguments.iter().map(|argument| self.machine.value(path, argument)).collect::<Result<_, _>>()?;
        let body = self.machine.frames[frame].body;
        path.heap.has_escaped |= values.len() > body.parameter_count;
        path.point = Point { frame, block: body.entry, done: PASSING_ARGUMENTS };
        for (at, value) in values.into_iter().enumerate().take(body.parameter_count) {
            self.machine.set_local(path, LocalId(at as u32), value)?;
        }
        path.point.done = 0;
        Ok(())
    }

    fn close_frame(&mut self, path: &mut Path, caller: Point) -> Result<(), Halt> {
        let frame = &self.machine.frames[path.point.frame];
        let result = frame.body.result.map(|id| terms::load(&terms::local(id, &frame.body.locals[id.0 as usize].ty)));
        let value = result.map_or(Ok(Value::Other), |result| self.machine.value(path, &result))?;
        let slots = frame.first_slot..frame.first_slot + frame.body.locals.len();
        path.heap.variables.retain(|slot, _| !slots.contains(slot));
        path.integers.retain(|slot, _| !slots.contains(slot));
        path.point = caller;
        path.symbol_count = SYMBOLS_AT_RETURN;
        match self.machine.frames.statement(caller).map(|statement| &statement.kind) {
            Some(StatementKind::Call(call)) if let Some(id) = call.result => self.machine.set_local(path, id, value)?,
            _ => {}
        }
        path.point.done += 1;
        Ok(())
    }

    fn leave_function(&mut self, mut path: Path) {
        let (frames, body) = (self.machine.frames, self.machine.frames.root().body);
        self.drop_variables(&mut path, |slot| slot >= frames.slot_count || body.result == Some(LocalId(slot as u32)));
        self.stop(path, End::Stop);
    }

    fn drop_variables(&mut self, path: &mut Path, is_live: impl Fn(usize) -> bool) {
        let kept = (!path.heap.has_escaped).then(|| path.heap.kept());
        path.heap.variables.retain(|&slot, _| is_live(slot));
        if let Some(site) = path.heap.allocation_site() {
            self.note_leak(path, kept, Fault::Abandoned(site));
        }
    }

    fn branch(&mut self, path: &mut Path) -> Result<(), Halt> {
        let frame = &self.machine.frames[path.point.frame];
        let (block, number) = (path.point.block, frame.first_block + path.point.block.index());
        let edges: Vec<_> = frame.body.graph.0.edges(block).collect();
        let (truth, atom) = match guard_of(frame.body, block) {
            Some(Guard { condition, .. }) => match self.machine.test(path, condition)? {
                None => (None, self.machine.condition(path, condition)?),
                truth => (truth, None),
            },
            None => (None, None),
        };
        if edges.is_empty() {
            self.stop(path.clone(), End::Stop);
        }
        for edge in &edges {
            let side = edge.weight().as_ref().is_none_or(|guard| guard.holds);
            let atom = atom.as_ref().map(|atom| if side { atom.clone() } else { atom.negated() });
            let is_decided = atom.as_ref().and_then(|atom| Some(atom.holds_at(atom.form().as_constant()?)));
            if is_decided == Some(false) || matches!(truth, Some(Truth::Is(truth)) if truth != side) {
                continue;
            }
            let mut next = path.clone();
            match (&truth, atom) {
                (Some(Truth::Is(_)), _) => {}
                (_, Some(atom)) => {
                    next.steps.extend(is_decided.is_none().then_some(Step::Command(Command::Assume(atom))))
                }
                _ if edges.len() > 1 => next.doubt_branch(number, side),
                _ => {}
            }
            next.heap.is_tangled |= matches!(truth, Some(Truth::Open { tangling }) if tangling == Some(side));
            next.point = Point { block: edge.target(), done: 0, ..next.point };
            self.enter(next);
        }
        Ok(())
    }

    /// The path has come to the start of a block.
    fn enter(&mut self, mut path: Path) {
        let (frames, point) = (self.machine.frames, path.point);
        path.trace.push(frames[point.frame].first_block + point.block.index());
        if !frames[point.frame].is_cut[point.block.index()] {
            return self.open.push(path);
        }
        let live: Vec<usize> = frames.live_at(point).iter().map(|local| frames.slot(local.frame, local.id)).collect();
        self.drop_variables(&mut path, |slot| slot >= frames.slot_count || live.contains(&slot));
        let pinned = self.machine.pinned(&path);
        self.machine.normalize(&mut path, &pinned);
        self.is_overgrown |= !Limit::ShapeObjects.allows(path.heap.objects.len());
        // Symbols here must differ from those of the block's first statement, if a path starts and ends here.
        path.symbol_count = SYMBOLS_AT_CUT;
        let mut integers = Vec::new();
        for (slot, var) in self.machine.integers_at(point) {
            let range = self.machine.ranges[var.index()];
            let value = path.integers.get(&slot).cloned();
            integers.push((var, value.unwrap_or_else(|| self.machine.arbitrary(&mut path, range, Source::Unknown))));
        }
        let mut values = Vec::new();
        for object in 0..path.heap.objects.len() {
            if let Some(var) = self.machine.value_var(object, path.heap.objects[object].storage) {
                values.push((var, self.machine.node_value(&mut path, object)));
            }
        }
        let target = self.state_for(point, &path.heap);
        self.finish(path, End::State(target), integers, values);
    }

    fn state_for(&mut self, point: Point, heap: &Heap) -> usize {
        let next = self.states.len();
        let index = *self.known.entry((point, heap.skeleton())).or_insert(next);
        let mut joined = self.states.get(index).map_or_else(|| heap.clone(), |old| old.heap.clone());
        joined.absorb(heap);
        self.machine.name_numbers(&mut joined);
        match self.states.get_mut(index) {
            Some(old) if old.heap == joined => return index,
            Some(old) => old.heap = joined,
            None => self.states.push(State { point, heap: joined }),
        }
        self.pending.insert(index);
        index
    }
}
