//! Filling the database on several threads. It only changes when queries run, never what they answer.

use std::collections::BinaryHeap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::analysis::summarize;
use crate::call_graph::{Component, components};
use crate::calls::{called_names, calls};
use crate::flow::digest;
use crate::function::{body, key};
use crate::guard::lock;
use crate::link::resolve;
use crate::unit::expansion;
use crate::{Database, File, FunctionId};

impl Database {
    /// Preprocesses the units on rayon's threads, and keeps them ready to be analysed.
    pub fn index_in_parallel(&self, units: &[File]) {
        units.par_iter().for_each_with(self.clone(), |db, &unit| {
            expansion(db, unit);
            db.index(unit);
        });
    }

    /// Analyses the functions and all that they reach on rayon's threads, so that [`Database::facts`] is then
    /// immediate. `progress` is called once for each function given. The threads need [`crate::STACK_BYTES`].
    pub fn analyze_in_parallel(&self, functions: &[FunctionId], progress: &(dyn Fn() + Sync)) {
        self.lower_in_parallel(functions);
        let schedule = Schedule::new(self, functions, progress);
        let leaves: Vec<_> =
            (0..schedule.tasks.len()).filter(|&task| schedule.tasks[task].component.awaited.is_empty()).collect();
        let (db, schedule) = (self.clone(), &schedule);
        rayon::scope(move |scope| {
            leaves.into_iter().for_each(|task| schedule.spawn(scope, db.clone(), Job::Summarize(task)))
        });
    }

    fn lower_in_parallel(&self, functions: &[FunctionId]) {
        let mut seen: FxHashSet<_> = functions.iter().cloned().collect();
        let mut frontier = functions.to_vec();
        while !frontier.is_empty() {
            let reached: Vec<_> = frontier.par_iter().map_with(self.clone(), |db, id| callee_ids(db, id)).collect();
            frontier = reached.into_iter().flatten().filter(|id| seen.insert(id.clone())).collect();
        }
        functions.par_iter().for_each_with(self.clone(), |db, id| _ = key(db, id).map(|key| calls(db, key)));
    }
}

fn callee_ids(db: &Database, id: &FunctionId) -> Vec<FunctionId> {
    let Some(key) = key(db, id) else { return Vec::new() };
    // The first question about the whole program would otherwise have one thread make all the digests.
    digest(db, key);
    let callees = called_names(db, key).iter().filter_map(|(name, _)| resolve(db, id.unit, name));
    callees.map(|callee| callee.id(db).clone()).collect()
}

/// One component of the call graph, which starts when the last of its callees is done.
#[derive(Default)]
struct Task {
    component: Component,
    callers: Vec<usize>,
    pending_callees: AtomicUsize,
    /// The size of the largest function that waits for it. One that started last would keep the other threads idle.
    urgency: usize,
}

/// By the position of a task, and of a function among its members.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Job {
    Summarize(usize),
    Analyze(usize, usize),
}

struct Schedule<'a> {
    tasks: Vec<Task>,
    wanted: FxHashSet<&'a FunctionId>,
    ready: Mutex<BinaryHeap<(usize, Job)>>,
    progress: &'a (dyn Fn() + Sync),
}

impl<'a> Schedule<'a> {
    fn new(db: &Database, functions: &'a [FunctionId], progress: &'a (dyn Fn() + Sync)) -> Schedule<'a> {
        let roots: Vec<_> = functions.iter().filter_map(|id| key(db, id)).collect();
        let mut components = components(db, &roots);
        let waiting: FxHashSet<FunctionId> =
            components.iter().filter(|it| !it.is_ring).flat_map(|it| it.members.iter().cloned()).collect();
        let summarized = functions.iter().filter(|id| !waiting.contains(id));
        components.extend(summarized.map(|id| Component { members: vec![id.clone()], ..Component::default() }));
        let mut tasks = Vec::<Task>::new();
        for (index, component) in components.into_iter().enumerate() {
            component.awaited.iter().for_each(|&callee| tasks[callee].callers.push(index));
            tasks.push(Task { pending_callees: component.awaited.len().into(), component, ..Task::default() });
        }
        // Callers come after their callees.
        for index in (0..tasks.len()).rev() {
            let sizes = tasks[index].component.members.iter().map(|id| size(db, id));
            tasks[index].urgency =
                sizes.chain(tasks[index].callers.iter().map(|&at| tasks[at].urgency)).max().unwrap_or(0);
        }
        Schedule { tasks, wanted: functions.iter().collect(), ready: Mutex::default(), progress }
    }

    /// Queues the job, and has some thread run the most urgent one.
    fn spawn<'s>(&'s self, scope: &rayon::Scope<'s>, db: Database, job: Job) {
        let urgency = match job {
            Job::Summarize(task) => self.tasks[task].urgency,
            Job::Analyze(task, member) => size(&db, &self.tasks[task].component.members[member]),
        };
        lock(&self.ready).push((urgency, job));
        scope.spawn(move |scope| {
            let next = lock(&self.ready).pop();
            match next.map(|(_, job)| job) {
                Some(Job::Summarize(task)) => self.summarize(scope, &db, task),
                Some(Job::Analyze(task, member)) => {
                    db.judgement(&self.tasks[task].component.members[member]);
                    (self.progress)();
                }
                None => {}
            }
        });
    }

    fn summarize<'s>(&'s self, scope: &rayon::Scope<'s>, db: &Database, index: usize) {
        let task = &self.tasks[index];
        summarize(db, &task.component);
        for &caller in &task.callers {
            if self.tasks[caller].pending_callees.fetch_sub(1, Ordering::AcqRel) == 1 {
                self.spawn(scope, db.clone(), Job::Summarize(caller));
            }
        }
        let Component { members, is_ring, .. } = &task.component;
        for member in (0..members.len()).filter(|&member| !is_ring && self.wanted.contains(&members[member])) {
            self.spawn(scope, db.clone(), Job::Analyze(index, member));
        }
    }
}

fn size(db: &Database, id: &FunctionId) -> usize {
    key(db, id).and_then(|key| body(db, key).as_ref()).map_or(0, |body| body.graph.0.node_count())
}
