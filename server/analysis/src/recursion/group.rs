//! The ways through each member of a recursive group, as relations between its inputs and those of its calls.

use loopbound_abstraction::{COUNT, Plan, Role, STOP, Slicer, Subject, range_of};
use loopbound_bounds::{Atom, Command, Outcome, Range};
use loopbound_effort::Limit;
use loopbound_facts::{Assumption, Termination};
use loopbound_ir::{BlockId, Name};
use loopbound_memory::{Callee, Function};
use loopbound_numeric::{Bound, Linear, Prover, Var};
use loopbound_terms::key::Key;
use loopbound_terms::loops::Loops;
use loopbound_terms::spelling::Speller;

use super::state::{sites, state};
use crate::judge;
use crate::passes::Slices;
use crate::summary::effects;

#[derive(Clone)]
pub(super) struct RecursiveCall {
    /// Its position among the member's recursive calls.
    pub site: usize,
    pub callee: usize,
    pub arguments: Vec<Var>,
}

/// What one invocation of a member does itself.
#[derive(Clone)]
pub(super) struct OwnWork {
    /// Over the shared variables.
    pub bound: Bound,
    pub assumes: Vec<Assumption>,
}

/// One way through a member.
#[derive(Clone)]
pub(super) struct Way {
    pub constraints: Vec<Linear>,
    pub is_exact: bool,
    pub calls: Vec<RecursiveCall>,
}

/// All members share one list of variables: each member's state, and then scratch space for arguments.
#[derive(Clone)]
pub(super) struct Group<'a> {
    pub keys: Vec<Key>,
    /// For a group of one function: the conditions on its state under which the ways were found.
    pub contract: Vec<Linear>,
    pub states: Vec<Vec<Var>>,
    pub ranges: Vec<Range>,
    pub ways: Vec<Vec<Way>>,
    pub work: Vec<Option<OwnWork>>,
    pub ends: bool,
    pub calls_in_loops: bool,
    pub functions: &'a [Function<'a>],
    loops: &'a [Loops],
    names: &'a [Name],
    pub plans: Vec<Plan>,
    pub poll: &'a dyn Fn(),
}

impl<'a> Group<'a> {
    pub fn new(
        functions: &'a [Function<'a>],
        loops: &'a [Loops],
        names: &'a [Name],
        poll: &'a dyn Fn(),
    ) -> Option<Group<'a>> {
        let mut group = Group {
            keys: Vec::new(),
            states: Vec::new(),
            ranges: Vec::new(),
            ways: Vec::new(),
            work: Vec::new(),
            ends: true,
            calls_in_loops: false,
            contract: Vec::new(),
            functions,
            loops,
            names,
            plans: Vec::new(),
            poll,
        };
        for function in functions {
            let keys = state(function, functions);
            group.states.push((0..keys.len()).map(|at| Var((group.keys.len() + at) as u32)).collect());
            group.keys.extend(keys);
        }
        let range = |key: &Key| if let Key::Value(place) = key { range_of(&place.ty) } else { COUNT };
        group.ranges = group.keys.iter().map(range).collect();
        if functions.iter().any(|member| !Limit::MemberAllGuards.allows(member.body.graph.0.node_count()))
            && !group.clone().may_end()?
        {
            return None;
        }
        for (member, (function, loops)) in functions.iter().zip(loops).enumerate() {
            let subject =
                Subject { function, loops, speller: Speller::new(function.body), wants_listings: false, poll };
            let (evidence, plan) = Slices::without_recursion(subject).run();
            let ending = judge::ending(function.body, &evidence);
            group.ends &= ending.termination == Termination::Always;
            group.plans.push(plan);
            let (ways, assumes) = group.ways_through(member)?;
            group.ways.push(ways);
            group.work.push(ending.cost.filter(|cost| cost.requires.is_empty()).and_then(|mut cost| {
                cost.assumes.extend(assumes);
                let bound =
                    cost.bound.above(&mut |form| group.upper_limit(member, &cost.inputs, form), &Prover::default())?;
                Some(OwnWork { bound, assumes: cost.assumes })
            }));
        }
        Some(group)
    }

    /// A limit in the member's state for a form over these keys. No walk in a structure is longer than its measure.
    fn upper_limit(&self, member: usize, keys: &[Key], form: &Linear) -> Option<Bound> {
        let covers = |whole: &Key, part: &Key| {
            let (Key::Length(whole), Key::Length(part)) = (whole, part) else { return false };
            part.to.is_none()
                && part.tour.is_none()
                && (whole.is_size || !part.is_size)
                && part.via.iter().all(|link| whole.via.contains(link))
                && whole.from(&part.of).starts().any(|start| start == whole.of)
        };
        let mut limit = Linear::from(form.offset());
        for &(var, factor) in form.terms() {
            let key = &keys[var.index()];
            let whole = || self.states[member].iter().copied().find(|var| covers(&self.keys[var.index()], key));
            limit = match self.var_of(member, key) {
                Some(tracked) => limit.plus_scaled(&tracked.into(), factor.into()),
                None => limit.plus_scaled(&whole()?.into(), factor.max(0).into()),
            };
        }
        Some((&limit).into())
    }

    fn var_of(&self, member: usize, key: &Key) -> Option<Var> {
        self.states[member].iter().copied().find(|var| self.keys[var.index()] == *key)
    }

    /// The same group of one function, entered only where the contract holds.
    pub fn assuming(&self, contract: Vec<Linear>) -> Option<Group<'a>> {
        let mut group = Group { contract, ..self.clone() };
        (group.ways[0], _) = group.ways_through(0)?;
        Some(group)
    }

    pub fn ways_through(&mut self, member: usize) -> Option<(Vec<Way>, Vec<Assumption>)> {
        let (function, loops, names) = (&self.functions[member], &self.loops[member], self.names);
        let sites = sites(function);
        if !Limit::RecursiveCalls.allows(sites.len()) {
            return None;
        }
        let mut slicer = Slicer::new(function, loops, self.poll);
        for term in &self.contract {
            let vars: Vec<Var> = self.keys.iter().map(|key| slicer.model.var(key.clone())).collect();
            let (term, entry) = (term.rename(|var| vars[var.index()]), function.body.entry);
            slicer.need(entry, slicer.position(entry, 0), term.vars());
            slicer.start_with(Command::Assume(Atom::Nonnegative(term)));
        }
        let (mut outputs, mut layout, mut support) = (Vec::new(), Vec::new(), Vec::new());
        for site in &sites {
            let Callee::Defined(name, _) = function.callees.of(site.call) else { return None };
            let callee = names.iter().position(|member_name| member_name == name)?;
            let position = slicer.position(site.block, site.index);
            slicer.go_to(site.block, position);
            let values = self.states[callee].iter().map(|var| slicer.model.input(site.call, &self.keys[var.index()]));
            let values: Vec<Linear> = [Linear::from(1)].into_iter().chain(values).collect();
            let holders: Vec<Var> =
                values.iter().map(|_| slicer.model.fresh(Role::Temporary, Range::default())).collect();
            if loops.within[site.block.index()].is_some() {
                // Each call in a loop is a way of its own, so the depth is known but not the branching.
                self.calls_in_loops = true;
                slicer.model.emit(Command::Mark(STOP));
            }
            slicer.model.emit(Command::Assign(holders.iter().copied().zip(values).collect()));
            let change = slicer.model.take();
            support.extend(change.reads());
            slicer.need(site.block, position, change.reads());
            slicer.slots[position].prelude.extend(change.commands);
            slicer.start_with(Command::Assign(holders.iter().map(|&var| (var, Linear::default())).collect()));
            layout.push((callee, outputs.len()));
            outputs.extend(holders);
        }
        let plan = Plan {
            all_guards: Limit::MemberAllGuards.allows(function.body.graph.0.node_count()),
            ..self.plans[member].clone()
        };
        slicer.seed_loops(&plan);
        slicer.seed_guards(&plan);
        let abstraction = slicer.assemble(&plan, outputs.clone(), true);
        let blocks: Vec<BlockId> = function.body.graph.0.node_indices().collect();
        support.extend(abstraction.legend.tested.iter().flatten().flatten());
        let assumes = abstraction.legend.assumptions(function.body, &blocks, &support, &[]);
        let (inputs, outcomes) = effects::relation(abstraction, Limit::MemberOutcomes.value(), self.poll)?;
        let scratch = |group: &mut Self| {
            group.ranges.push(Range::default());
            Var(group.ranges.len() as u32 - 1)
        };
        let mut vars: Vec<Var> =
            inputs.iter().map(|key| self.var_of(member, key).unwrap_or_else(|| scratch(self))).collect();
        let has_own_inputs = vars.iter().all(|var| var.index() < self.keys.len());
        vars.extend(outputs.iter().map(|_| scratch(self)));
        let way = |Outcome { constraints, is_exact }: Outcome| {
            let constraints: Vec<Linear> =
                constraints.iter().map(|form| form.rename(|var| vars[var.index()])).collect();
            let known = Prover::new(&constraints);
            let made = layout.iter().enumerate().filter_map(|(site, &(callee, offset))| {
                let holders = &vars[inputs.len() + offset..][..=self.states[callee].len()];
                match known.value(&holders[0].into()) {
                    Some(0) => None,
                    count => Some(count.map(|_| RecursiveCall { site, callee, arguments: holders[1..].to_vec() })),
                }
            });
            Some(Way { calls: made.collect::<Option<_>>()?, constraints, is_exact: is_exact && has_own_inputs })
        };
        Some((outcomes.into_iter().map(way).collect::<Option<_>>()?, assumes))
    }
}
