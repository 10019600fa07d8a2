//! The digests of a program as one graph, and what can be asked of it.

use loopbound_effort::Limit;
use loopbound_ir::{Name, Type};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::digest::{Digest, FunctionName, IndirectCall, Inflow, PointerUse, Shape};
use crate::holder::{Holder, Kind};

#[derive(Debug, Default)]
pub struct Flow {
    inflows: FxHashMap<Holder, Vec<Inflow>>,
    /// The functions whose addresses are taken, with their parameters where a body is in sight.
    functions: FxHashMap<Holder, (FunctionName, Option<Vec<Shape>>)>,
    /// Those of them whose types are not known.
    malformed: FxHashSet<Holder>,
    /// The holders that the address of some function reaches.
    carriers: FxHashSet<Holder>,
    invoked: FxHashSet<Holder>,
    cursors: FxHashSet<Holder>,
    /// The holders that code out of sight may fill.
    exposed: FxHashSet<Holder>,
    /// For the holders of linked nodes, one that stands for all whose nodes may be linked to each other.
    structures: FxHashMap<Holder, Holder>,
    /// With a `main` in sight, no other code calls the program's functions by name or sets its variables.
    is_closed: bool,
}

/// The functions that a pointer may lead to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Targets {
    /// Sorted.
    pub functions: Vec<FunctionName>,
    /// Code out of sight may supply others.
    pub is_open: bool,
}

/// What can be reached from these holders, with themselves.
fn reach(mut open: Vec<Holder>, mut next: impl FnMut(Holder, &mut Vec<Holder>)) -> FxHashSet<Holder> {
    let mut found = FxHashSet::default();
    while let Some(holder) = open.pop() {
        if found.insert(holder) {
            next(holder, &mut open);
        }
    }
    found
}

impl Flow {
    pub fn of(digests: &[&Digest], poll: &dyn Fn()) -> Flow {
        let mut flow = Flow::default();
        let defined: FxHashMap<&FunctionName, &Vec<Shape>> =
            digests.iter().filter_map(|digest| digest.defines.as_ref()).map(|(name, shapes)| (name, shapes)).collect();
        flow.is_closed = defined.keys().any(|function| function.name == "main");
        for digest in digests {
            digest.copies.iter().for_each(|&(to, inflow)| flow.inflows.entry(to).or_default().push(inflow));
            for function in &digest.functions {
                let shapes = defined.get(function).map(|&shapes| shapes.clone());
                flow.functions.insert(function.holder(), (function.clone(), shapes));
            }
            flow.malformed.extend(digest.defines.iter().filter(|_| digest.is_malformed).map(|(name, _)| name.holder()));
            flow.cursors.extend(&digest.cursors);
            flow.exposed.extend(&digest.exposed);
        }
        flow.is_closed &= !flow.exposed.contains(&Holder::ANYWHERE);
        digests.iter().flat_map(|digest| &digest.addressed).for_each(|&global| flow.expose_to_addresses(global));
        defined.iter().for_each(|(function, shapes)| flow.lose_variadic(&function.name, shapes.len()));
        let calls: Vec<&IndirectCall> = digests.iter().flat_map(|digest| &digest.calls).collect();
        flow.follow_calls(&calls, poll);
        let invoked = digests.iter().flat_map(|digest| &digest.invoked).copied().collect();
        flow.invoked =
            reach(invoked, |holder, open| open.extend(flow.from(holder).filter(|it| it.is(Kind::Parameter))));
        let joins: Vec<(Holder, Holder)> = digests.iter().flat_map(|digest| &digest.joins).copied().collect();
        flow.drop_new_results(&joins);
        flow.join_structures(&joins);
        flow
    }

    fn inflows(&self, holder: Holder) -> &[Inflow] {
        self.inflows.get(&holder).map_or(&[], Vec::as_slice)
    }

    fn from(&self, holder: Holder) -> impl Iterator<Item = Holder> {
        self.inflows(holder).iter().map(|inflow| inflow.from)
    }

    /// A global whose address is in an initialiser may be set and called through that, if it holds functions.
    fn expose_to_addresses(&mut self, global: Holder) {
        if self.inflows(global).iter().any(|inflow| inflow.is_typed) {
            let addressed = Holder::indirect(&Type::Pointer(Type::Function.into()));
            for (to, from) in [(addressed, global), (global, addressed)] {
                self.inflows.entry(to).or_default().push(Inflow { from, is_typed: false });
            }
        }
    }

    fn lose_variadic(&mut self, function: &Name, parameter_count: usize) {
        let positions = parameter_count..parameter_count + Limit::VariadicFlow.value();
        for from in positions.map(|position| Holder::parameter(function, position)) {
            if self.inflows.contains_key(&from) {
                self.inflows.entry(Holder::ANYWHERE).or_default().push(Inflow { from, is_typed: false });
            }
        }
    }

    /// Hands the arguments of calls through pointers to their targets, which may give other pointers new targets.
    fn follow_calls(&mut self, calls: &[&IndirectCall], poll: &dyn Fn()) {
        let mut linked = FxHashSet::<(usize, Holder)>::default();
        loop {
            self.inflows.values_mut().for_each(|inflows| {
                inflows.sort_unstable();
                inflows.dedup();
            });
            self.carriers = self.forward(self.functions.keys().copied().collect(), |_| true);
            let (mut known, mut added) = (FxHashMap::default(), Vec::new());
            for (index, call) in calls.iter().enumerate() {
                poll();
                let targets = known.entry(&call.pointer).or_insert_with(|| self.reached(&call.pointer).0);
                for &target in targets.iter().filter(|&&target| linked.insert((index, target))) {
                    added.extend(self.passed(call, target));
                    if call.pointer.arguments.is_none() {
                        let (FunctionName { name, .. }, shapes) = &self.functions[&target];
                        let positions = 0..shapes.as_ref().map_or(0, Vec::len);
                        self.exposed.extend(positions.map(|position| Holder::parameter(name, position)));
                    }
                }
            }
            if added.is_empty() {
                return;
            }
            added.into_iter().for_each(|(to, inflow)| self.inflows.entry(to).or_default().push(inflow));
        }
    }

    fn passed(&self, call: &IndirectCall, target: Holder) -> Vec<(Holder, Inflow)> {
        let (FunctionName { name, .. }, shapes) = &self.functions[&target];
        let Some(shapes) = shapes else {
            return Vec::from_iter(
                call.result.map(|to| (to, Inflow { from: Holder::foreign_result(name), is_typed: false })),
            );
        };
        let given: Vec<(usize, &Vec<Inflow>)> = match call.pointer.arguments {
            Some(_) => call.arguments.iter().enumerate().collect(),
            None => (0..shapes.len()).filter(|&at| shapes[at] != Some(0)).map(|at| (at, &call.arguments[0])).collect(),
        };
        let to = |at: usize| if at < shapes.len() { Holder::parameter(name, at) } else { Holder::ANYWHERE };
        let arguments = given.into_iter().flat_map(|(at, inflows)| inflows.iter().map(move |&it| (to(at), it)));
        arguments.chain(call.result.map(|to| (to, Inflow { from: Holder::result(name), is_typed: true }))).collect()
    }

    /// The holders that pointers go to from these, through holders that pass the test.
    fn forward(&self, starts: Vec<Holder>, passes: impl Fn(Holder) -> bool) -> FxHashSet<Holder> {
        let mut outflows = FxHashMap::<Holder, Vec<Holder>>::default();
        for (&to, inflows) in self.inflows.iter().filter(|(to, _)| passes(**to)) {
            inflows.iter().for_each(|inflow| outflows.entry(inflow.from).or_default().push(to));
        }
        reach(starts, |holder, open| open.extend(outflows.get(&holder).into_iter().flatten()))
    }

    /// A new object that a function only returns is another at each call, where the caller's own site stands for it.
    fn drop_new_results(&mut self, joins: &[(Holder, Holder)]) {
        let memory = self.inflows.keys().copied().filter(|holder| holder.is(Kind::Memory));
        let starts = memory.chain(joins.iter().flat_map(|&(first, second)| [first, second])).collect();
        let kept = reach(starts, |holder, open| open.extend(self.from(holder).filter(|it| !it.is(Kind::Result))));
        for (_, inflows) in self.inflows.iter_mut().filter(|(holder, _)| holder.is(Kind::Result)) {
            inflows.retain(|inflow| !inflow.from.is(Kind::Site) || kept.contains(&inflow.from));
        }
    }

    fn join_structures(&mut self, joins: &[(Holder, Holder)]) {
        let starts = joins.iter().flat_map(|&(first, second)| [first, second]).collect();
        let mut members = Vec::from_iter(self.upstream(starts));
        members.sort_unstable();
        let index = |holder: Holder| members.partition_point(|&member| member < holder);
        let mut sets = UnionFind::new(members.len());
        joins.iter().for_each(|&(first, second)| _ = sets.union(index(first), index(second)));
        // A result that leads to no object, as that of an allocator, ties nothing together.
        let objects = members.iter().copied().filter(|holder| !holder.is(Kind::Result)).collect();
        let filled = self.forward(objects, |holder| holder.is(Kind::Result));
        for &holder in members.iter().filter(|&&holder| holder != Holder::ANYWHERE) {
            let before = self.from(holder).filter(|from| filled.contains(from));
            before.for_each(|from| _ = sets.union(index(holder), index(from)));
        }
        let linked = members.iter().filter(|holder| filled.contains(holder));
        self.structures = linked.map(|&holder| (holder, members[sets.find(index(holder))])).collect();
    }

    fn upstream(&self, starts: Vec<Holder>) -> FxHashSet<Holder> {
        reach(starts, |holder, open| open.extend(self.from(holder).filter(|_| holder != Holder::ANYWHERE)))
    }

    /// The functions that reach the pointer, and whether code out of sight may supply others.
    fn reached(&self, pointer: &PointerUse) -> (Vec<Holder>, bool) {
        let mut untyped = Vec::new();
        let mut split = |inflows: &[Inflow], open: &mut Vec<Holder>| {
            inflows.iter().for_each(|it| if it.is_typed { open.push(it.from) } else { untyped.push(it.from) });
        };
        let mut starts = Vec::new();
        split(&pointer.inflows, &mut starts);
        let typed = reach(starts, |holder, open| split(self.inflows(holder), open));
        let is_open = !untyped.is_empty()
            || typed
                .iter()
                .any(|holder| self.exposed.contains(holder) || !self.is_closed && !holder.is(Kind::Function));
        let carries = |holder: &Holder| self.carriers.contains(holder);
        untyped.retain(carries);
        let others = reach(untyped, |holder, open| open.extend(self.from(holder).filter(carries)));
        // Untyped holders mix all kinds of function, and only one of the right type may be called.
        let fits = |holder: &&Holder| match (self.functions.get(holder), &pointer.arguments) {
            _ if self.malformed.contains(holder) => false,
            (Some((_, Some(parameters))), Some(arguments)) => {
                let agree =
                    |(a, b): (&Shape, &Shape)| a == b || a.is_none() && *b != Some(0) || b.is_none() && *a != Some(0);
                parameters.len() == arguments.len() && parameters.iter().zip(arguments).all(agree)
            }
            _ => true,
        };
        let all = typed.iter().chain(others.iter().filter(fits)).copied();
        let mut functions: Vec<Holder> = all.filter(|holder| self.functions.contains_key(holder)).collect();
        functions.sort_unstable();
        functions.dedup();
        let is_open = is_open || functions.is_empty();
        (functions, is_open)
    }

    pub fn targets(&self, pointer: &PointerUse) -> Targets {
        let (holders, is_open) = self.reached(pointer);
        let mut functions: Vec<FunctionName> = holders.iter().map(|holder| self.functions[holder].0.clone()).collect();
        functions.sort();
        Targets { functions, is_open }
    }

    /// Whether the function may call this parameter itself, or through its callees' parameters.
    pub fn is_invoked(&self, parameter: Holder) -> bool {
        self.invoked.contains(&parameter)
    }

    /// Whether the field is seen to point into a structure that another kind of record holds.
    pub fn is_cursor(&self, field: Holder) -> bool {
        self.cursors.contains(&field)
    }

    /// The objects, structures and holders that the holder's pointers may come from; sorted. Two holders that share
    /// none are not seen to lead to one object. `None` if they may lead to any.
    pub fn origins(&self, holder: Holder) -> Option<Vec<Holder>> {
        let structure = |holder: Holder| self.structures.get(&holder).copied().unwrap_or(holder);
        let upstream = self.upstream(vec![holder]);
        let mut origins: Vec<Holder> = upstream.into_iter().filter(|it| !it.is(Kind::Result)).map(structure).collect();
        origins.sort_unstable();
        origins.dedup();
        (!origins.contains(&structure(Holder::ANYWHERE))).then_some(origins)
    }
}
