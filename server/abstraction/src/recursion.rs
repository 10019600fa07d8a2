//! Recursive groups: their depth is bounded like a loop, and their cost follows from how they branch.
//!
//! Each member is summarised as a relation between its inputs and those of the calls that it makes within the group.
//! Following one call at a time gives an integer program, whose iterations are the depth of the recursion.

use std::sync::Arc;

use loopbound_bounds::{Atom, Command, Edge, Loop, Measure, Node, Outcome, Program, Range, Solver, Source as Origin};
use loopbound_ir::{BlockId, Body, Call, LocalId, Name, SiteId, StatementKind};
use loopbound_numeric::{Bound, Class, Linear, Prover, Var};

use crate::analysis::{Ending, outline};
use crate::callee::{Callee, calls};
use crate::key::{Chain, Key, Link, Scan, link_at};
use crate::loops::Loops;
use crate::memory::{Knots, Writes};
use crate::model::{Function, Role, range_of};
use crate::passes::Passes;
use crate::report::Report;
use crate::slice::{Plan, Slicer};
use crate::summary::{Cost, Effects, Output};
use crate::text::source::Source;
use crate::{Environment, Finding, FindingKind, Summary, Verdict, effects, terms};

const MOST_MEMBERS: usize = 4;
const MOST_BLOCKS: usize = 120;
const MOST_SITES: usize = 4;
const MOST_OUTCOMES: usize = 24;

/// The answer for one member of a group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Member {
    ending: Ending,
    /// The position among the member's recursive calls of one that repeats for ever, and an example.
    endless: Option<(usize, String)>,
}

/// The environment of a member, with a provisional summary for the group.
struct Provisional<'a> {
    outer: &'a dyn Environment,
    names: &'a [Name],
    summaries: &'a [Arc<Summary>],
}

impl Environment for Provisional<'_> {
    fn summary(&self, name: &Name) -> Option<Arc<Summary>> {
        let own = self.names.iter().position(|own| own == name);
        own.map(|at| self.summaries[at].clone()).or_else(|| self.outer.summary(name))
    }

    fn poll_cancellation(&self) {
        self.outer.poll_cancellation();
    }
}

pub(crate) fn is_in_group(function: &Function<'_>, call: &Call) -> bool {
    function.callees.of(call).summary().is_some_and(|own| own.group.iter().any(|member| member.0 == function.body.name))
}

pub(crate) fn membership(function: &Function<'_>) -> Option<(Member, Vec<SiteId>)> {
    let groups =
        calls(function.body).filter_map(|call| function.callees.of(call).summary()).flat_map(|own| own.group.iter());
    let member = groups.into_iter().find(|member| member.0 == function.body.name)?;
    Some((member.1.clone(), sites(function).into_iter().map(|site| site.site).collect()))
}

impl Member {
    /// `own` is the ending without the recursive calls, which stand at `sites`.
    pub fn ending(self, own: Ending, sites: &[SiteId], report: &mut Report) -> Ending {
        if let Some((site, example)) = self.endless.and_then(|(at, example)| Some((*sites.get(at)?, example))) {
            let message =
                format!("this recursion never ends{example}: the call is made again with values that lead back to it");
            report.findings.push(Finding { kind: FindingKind::InfiniteRecursion, site, message, related: Vec::new() });
        }
        if own.verdict == Verdict::Nonterminating { own } else { self.ending }
    }
}

struct Site<'a> {
    block: BlockId,
    index: usize,
    site: SiteId,
    call: &'a Call,
}

fn sites<'a>(function: &'a Function<'a>) -> Vec<Site<'a>> {
    let graph = &function.body.graph.0;
    let statements =
        graph.node_indices().flat_map(|block| graph[block].statements.iter().enumerate().map(move |own| (block, own)));
    let site = |(block, (index, statement)): (BlockId, (usize, &'a loopbound_ir::Statement))| match &statement.kind {
        StatementKind::Call(call) if is_in_group(function, call) => {
            Some(Site { block, index, site: statement.site, call })
        }
        _ => None,
    };
    statements.filter_map(site).collect()
}

/// The summaries of a recursive group, in its order. Each member comes with the environment of its own file,
/// which is never asked for the name of a member.
pub fn summarize_recursion(group: &[(&Body, &dyn Environment)]) -> Vec<Arc<Summary>> {
    let names: Vec<Name> = group.iter().map(|member| member.0.name.clone()).collect();
    let unknown = Ending {
        verdict: Verdict::Unknown,
        cost: None,
        reason: Some("nothing shows that the recursion ends".to_owned()),
    };
    let marks = |members: Vec<Member>| -> Arc<[(Name, Member)]> { names.iter().cloned().zip(members).collect() };
    let open = marks(vec![Member { ending: unknown, endless: None }; group.len()]);
    if group.iter().any(|member| member.0.defect.is_some()) {
        let opaque = Arc::new(Summary { group: open, ..Summary::opaque() });
        return vec![opaque; group.len()];
    }
    let harmless = Summary {
        writes: Writes::default(),
        knots: Knots::default(),
        may_leave: false,
        is_observable: false,
        group: open.clone(),
        ..Summary::opaque()
    };
    let with = |summaries: &[Arc<Summary>]| -> Vec<Function<'_>> {
        group
            .iter()
            .map(|&(body, outer)| Function::new(body, &Provisional { outer, names: &names, summaries }))
            .collect()
    };
    let harmless = Arc::new(harmless);
    let outlines: Vec<Summary> = with(&vec![harmless; group.len()]).iter().map(outline).collect();
    let most_parameters = group.iter().map(|member| member.0.parameter_count).max().unwrap_or(0);
    let pooled = Summary {
        writes: Writes::pooled(outlines.iter().map(|own| &own.writes), most_parameters),
        knots: Knots::pooled(outlines.iter().map(|own| &own.knots)),
        may_leave: outlines.iter().any(|own| own.may_leave),
        is_observable: outlines.iter().any(|own| own.is_observable),
        reads_input: group.len() <= MOST_MEMBERS && outlines.iter().any(|own| own.reads_input),
        group: open,
        ..Summary::opaque()
    };
    let mut summaries: Vec<Arc<Summary>> =
        outlines.into_iter().map(|own| Arc::new(Summary { result_type: own.result_type, ..pooled.clone() })).collect();
    if group.len() > MOST_MEMBERS || group.iter().any(|member| member.0.graph.0.node_count() > MOST_BLOCKS) {
        return summaries;
    }
    let poll = || group[0].1.poll_cancellation();
    let functions = with(&summaries);
    let loops: Vec<Loops> = group.iter().map(|member| Loops::of(member.0)).collect();
    let Some(members) = Group::new(&functions, &loops, &names, &poll).map(|own| own.solve()) else { return summaries };
    if let ([function], [summary]) = (&functions[..], &mut summaries[..]) {
        let results = inductive_result(function, &loops[0], summary, &|own| with(&[own]).swap_remove(0), &poll);
        Arc::make_mut(summary).effects = results;
    }
    let group = marks(members.clone());
    let finished = |(summary, member): (Arc<Summary>, Member)| {
        Arc::new(Summary {
            verdict: member.ending.verdict,
            cost: member.ending.cost,
            group: group.clone(),
            ..Arc::unwrap_or_clone(summary)
        })
    };
    summaries.into_iter().zip(members).map(finished).collect()
}

/// The values that a member's recursion can turn on: its scalar parameters and the structures that it descends.
fn state(function: &Function<'_>, all: &[Function<'_>]) -> Vec<Key> {
    let body = function.body;
    let mut links: Vec<(loopbound_ir::Type, Link)> = Vec::new();
    for value in all
        .iter()
        .flat_map(|own| own.body.graph.0.node_weights())
        .flat_map(|block| &block.statements)
        .flat_map(|own| terms::evaluated(&own.kind))
    {
        links.extend(terms::loaded(value).and_then(link_at).map(|(node, link)| (node.ty.clone(), link)));
    }
    links.sort();
    links.dedup();
    let mut keys = Vec::new();
    for parameter in (0..body.parameter_count).map(|at| terms::local(LocalId(at as u32), &body.locals[at].ty)) {
        let (of, is_scalar) = (terms::load(&parameter), terms::is_scalar(&parameter.ty));
        let via: Vec<Link> = links.iter().filter(|own| own.0 == parameter.ty).map(|own| own.1.clone()).collect();
        let is_text = matches!(terms::pointee(&parameter.ty), Some(loopbound_ir::Type::Int(int)) if int.bits == 8);
        let branches = via.len() > 1 && all.iter().any(|own| calls_twice(own));
        match () {
            () if !via.is_empty() => keys.push(Key::Length(Chain { of, via, to: None, is_size: branches })),
            () if is_text
                && sites(function)
                    .iter()
                    .flat_map(|site| &site.call.arguments)
                    .any(|own| own.ty == of.ty && *own != of) =>
            {
                keys.extend([Key::Strlen(of, Scan::STRING), Key::Value(parameter)]);
            }
            () => keys.extend(is_scalar.then_some(Key::Value(parameter))),
        }
    }
    keys
}

fn calls_twice(function: &Function<'_>) -> bool {
    let all = sites(function);
    let follows = |a: &Site<'_>, b: &Site<'_>| {
        petgraph::algo::has_path_connecting(&function.body.graph.0, a.block, b.block, None)
    };
    all.iter().enumerate().any(|(at, a)| all[..at].iter().any(|b| follows(a, b) || follows(b, a)))
}

/// One way through a member: its constraints, and for each call made, its site, callee and arguments.
struct Way {
    constraints: Vec<Linear>,
    is_exact: bool,
    calls: Vec<(usize, usize, Vec<Var>)>,
}

/// All members share one list of variables: each member's state, and then scratch space for arguments.
struct Group<'a> {
    keys: Vec<Key>,
    states: Vec<Vec<Var>>,
    ranges: Vec<Range>,
    ways: Vec<Vec<Way>>,
    /// Each member's own work in one invocation, over the shared variables.
    work: Vec<Option<(Bound, Cost)>>,
    ends: bool,
    bodies: Vec<&'a Body>,
    poll: &'a dyn Fn(),
}

impl<'a> Group<'a> {
    fn new(functions: &'a [Function<'a>], loops: &'a [Loops], names: &[Name], poll: &'a dyn Fn()) -> Option<Group<'a>> {
        let bodies = functions.iter().map(|own| own.body).collect();
        let mut group = Group {
            keys: Vec::new(),
            states: Vec::new(),
            ranges: Vec::new(),
            ways: Vec::new(),
            work: Vec::new(),
            ends: true,
            bodies,
            poll,
        };
        for function in functions {
            let own = state(function, functions);
            group.states.push((0..own.len()).map(|at| Var((group.keys.len() + at) as u32)).collect());
            group.keys.extend(own);
        }
        let range = |key: &Key| if let Key::Value(place) = key { range_of(&place.ty) } else { crate::model::COUNT };
        group.ranges = group.keys.iter().map(range).collect();
        for (member, (function, loops)) in functions.iter().zip(loops).enumerate() {
            let is_skipped = |call: &Call| is_in_group(function, call);
            let (report, plan) =
                Passes { function, loops, source: Source::new(function.body), poll, is_skipped: &is_skipped }.run();
            let own = Ending::of(function, &report);
            group.ends &= matches!(own.verdict, Verdict::Bounded | Verdict::Terminates);
            let (ways, assumes) = group.ways_through(member, function, loops, &plan, names)?;
            group.ways.push(ways);
            group.work.push(own.cost.filter(|cost| cost.requires.is_empty()).and_then(|mut cost| {
                let vars: Vec<Var> = cost.inputs.iter().map(|key| group.var_of(member, key)).collect::<Option<_>>()?;
                cost.assumes.extend(assumes);
                let bound = cost
                    .bound
                    .map_linear(&mut |form| Some((&form.rename(|var| vars[var.index()])).into()), &Prover::default())?;
                Some((bound, cost))
            }));
        }
        Some(group)
    }

    fn var_of(&self, member: usize, key: &Key) -> Option<Var> {
        self.states[member].iter().copied().find(|var| self.keys[var.index()] == *key)
    }

    fn ways_through(
        &mut self,
        member: usize,
        function: &Function<'_>,
        loops: &Loops,
        plan: &Plan,
        names: &[Name],
    ) -> Option<(Vec<Way>, Vec<crate::Assumption>)> {
        let sites = sites(function);
        if sites.len() > MOST_SITES || sites.iter().any(|site| loops.within[site.block.index()].is_some()) {
            return None;
        }
        let mut slicer = Slicer::new(function, loops, self.poll);
        let (mut outputs, mut layout, mut support) = (Vec::new(), Vec::new(), Vec::new());
        for site in &sites {
            let Callee::Defined(name, _) = function.callees.of(site.call) else { return None };
            let callee = names.iter().position(|own| own == name)?;
            let position = slicer.position(site.block, site.index);
            slicer.go_to(site.block, position);
            let values = self.states[callee].iter().map(|var| slicer.model.input(site.call, &self.keys[var.index()]));
            let values: Vec<Linear> = [Linear::from(1)].into_iter().chain(values).collect();
            let holders: Vec<Var> =
                values.iter().map(|_| slicer.model.fresh(Role::Temporary, Range::default())).collect();
            slicer.model.emit(Command::Assign(holders.iter().copied().zip(values).collect()));
            let change = slicer.model.take();
            support.extend(change.reads());
            slicer.need(site.block, position, change.reads());
            slicer.slots[position].prelude.extend(change.commands);
            slicer.start_with(Command::Assign(holders.iter().map(|&var| (var, Linear::default())).collect()));
            layout.push((callee, outputs.len()));
            outputs.extend(holders);
        }
        let plan = Plan { all_guards: function.body.graph.0.node_count() <= 40, ..plan.clone() };
        slicer.seed_loops(&plan);
        slicer.seed_guards(&plan);
        let abstraction = slicer.assemble(&plan, outputs.clone(), true);
        let blocks: Vec<BlockId> = function.body.graph.0.node_indices().collect();
        let assumes = abstraction.legend.assumptions(function.body, &blocks, &support, &[]);
        let (inputs, outcomes) = effects::relation(abstraction, MOST_OUTCOMES, self.poll)?;
        let scratch = |group: &mut Self| (group.ranges.push(Range::default()), Var(group.ranges.len() as u32 - 1)).1;
        let mut vars: Vec<Var> =
            inputs.iter().map(|key| self.var_of(member, key).unwrap_or_else(|| scratch(self))).collect();
        let has_own_inputs = vars.iter().all(|var| var.index() < self.keys.len());
        vars.extend(outputs.iter().map(|_| scratch(self)));
        let way = |Outcome { constraints, is_exact }: Outcome| {
            let constraints: Vec<Linear> = constraints.iter().map(|own| own.rename(|var| vars[var.index()])).collect();
            let known = Prover::new(&constraints);
            let made = layout.iter().enumerate().filter_map(|(site, &(callee, offset))| {
                let holders = &vars[inputs.len() + offset..][..=self.states[callee].len()];
                match known.value(&holders[0].into()) {
                    Some(0) => None,
                    own => Some(own.map(|_| (site, callee, holders[1..].to_vec()))),
                }
            });
            Some(Way { calls: made.collect::<Option<_>>()?, constraints, is_exact: is_exact && has_own_inputs })
        };
        Some((outcomes.into_iter().map(way).collect::<Option<_>>()?, assumes))
    }

    /// Node 1 enters the loop, and node `2 + m` is an invocation of member `m`. Charge 0 is the members' own work.
    fn program(&self, first: usize) -> Program {
        let inside = Node { within: Some(0), enters: None };
        let nodes = [Node::default(), Node { within: None, enters: Some(0) }]
            .into_iter()
            .chain(self.states.iter().map(|_| inside));
        let (inputs, end) = (self.states[first].clone(), 2 + self.states.len());
        let mut edges = vec![
            Edge { source: 0, target: 1, commands: Vec::new() },
            Edge { source: 1, target: 2 + first, commands: Vec::new() },
        ];
        for (member, ways) in self.ways.iter().enumerate() {
            for (number, way) in ways.iter().enumerate() {
                let mut scratch: Vec<Var> = way
                    .constraints
                    .iter()
                    .flat_map(Linear::vars)
                    .chain(way.calls.iter().flat_map(|call| call.2.clone()))
                    .collect();
                scratch.retain(|var| var.index() >= self.keys.len());
                scratch.sort_unstable();
                scratch.dedup();
                let mut commands: Vec<Command> =
                    scratch.into_iter().map(|var| Command::Havoc(var, Origin::Unknown)).collect();
                commands.extend(way.constraints.iter().map(|own| Command::Assume(Atom::Nonnegative(own.clone()))));
                let cost = self.work[member].as_ref().map(|own| own.0.clone()).unwrap_or_default();
                commands.push(Command::Charge(loopbound_bounds::Charge { id: 0, cost, requires: Vec::new() }));
                commands.extend((!way.is_exact).then_some(Command::Doubt { branch: number as u32, side: true }));
                if way.calls.is_empty() {
                    edges.push(Edge { source: 2 + member, target: end, commands: commands.clone() });
                }
                for (site, callee, arguments) in &way.calls {
                    let passed =
                        self.states[*callee].iter().copied().zip(arguments.iter().map(|&var| var.into())).collect();
                    let call =
                        [Command::Tick(0), Command::Mark((member * MOST_SITES + site) as u32), Command::Assign(passed)];
                    edges.push(Edge {
                        source: 2 + member,
                        target: 2 + callee,
                        commands: [&commands[..], &call].concat(),
                    });
                }
            }
        }
        let loops = vec![Loop { parent: None, nameable: inputs.clone(), is_synthetic: false }];
        Program {
            ranges: self.ranges.clone(),
            nodes: nodes.chain([Node::default()]).collect(),
            edges,
            loops,
            inputs,
            exit: None,
            outputs: Vec::new(),
        }
    }

    fn solve(&self) -> Vec<Member> {
        (0..self.states.len()).map(|member| self.member(member)).collect()
    }

    fn member(&self, member: usize) -> Member {
        let unknown = |verdict: Verdict, reason: &str| Member {
            ending: Ending { verdict, cost: None, reason: Some(reason.to_owned()) },
            endless: None,
        };
        let Some(solver) = Solver::new(self.program(member), 2, self.poll) else {
            return unknown(Verdict::Unknown, "the recursion has too many paths");
        };
        let (answers, charges) = solver.bounds(1);
        let cost = answers[0].total.as_ref().and_then(|depth| {
            let along_a_path = charges[0].total.as_ref().filter(|_| self.work.iter().all(Option::is_some))?;
            let arguments = answers[0].each.iter().flat_map(|each| &each.arguments);
            let norms: Vec<Linear> = arguments.flat_map(|own| norms_of(&own.measure)).collect();
            let bound = self.cost(member, &depth.bound, &along_a_path.bound, &norms);
            self.over_inputs(member, &bound, &[&depth.requires[..], &along_a_path.requires].concat())
        });
        if let Some(cost) = cost.clone().filter(|cost| cost.requires.is_empty()) {
            return Member {
                ending: Ending { verdict: Verdict::Bounded, cost: Some(cost), reason: None },
                endless: None,
            };
        }
        if cost.is_some() {
            return Member { ending: Ending { verdict: Verdict::Conditional, cost, reason: None }, endless: None };
        }
        if answers[0].terminates {
            return unknown(
                if self.ends { Verdict::Terminates } else { Verdict::Unknown },
                "the recursion ends, but its cost cannot be stated in the arguments",
            );
        }
        let endless = solver
            .endless(0, false)
            .filter(|own| !matches!(own.kind, loopbound_bounds::EndlessKind::ZeroStep(_)) && answers[0].each.is_none());
        let Some(endless) = endless else { return unknown(Verdict::Unknown, "nothing shows that the recursion ends") };
        let source = Source::new(self.bodies[member]);
        let shown = endless.witness.inputs.iter().filter_map(|(var, value)| {
            self.keys
                .get(var.index())
                .filter(|key| !key.is_address())
                .map(|key| format!("`{}` = {value}", source.key(key)))
        });
        let example =
            Some(shown.collect::<Vec<_>>().join(", ")).filter(|own| !own.is_empty()).map(|own| format!(" when {own}"));
        let site = endless.marks.iter().map(|&mark| mark as usize).find(|mark| mark / MOST_SITES == member);
        Member {
            endless: site.map(|mark| (mark % MOST_SITES, example.unwrap_or_default())),
            ..unknown(Verdict::Nonterminating, "the recursion never ends for some arguments")
        }
    }

    /// All calls and work, given the depth and the work along one path of calls.
    fn cost(&self, member: usize, depth: &Bound, along_a_path: &Bound, norms: &[Linear]) -> Bound {
        let branching = self.ways.iter().flatten().map(|way| way.calls.len()).max().unwrap_or(0) as i128;
        if branching <= 1 {
            return depth + along_a_path;
        }
        let work = self.work[member].as_ref().map(|own| own.0.clone()).unwrap_or_default();
        let shifts = || {
            norms
                .iter()
                .filter(|_| self.states.len() == 1)
                .flat_map(|norm| (-2..=2).map(move |shift| norm.direction() + shift))
        };
        let Some(size) = shifts().find(|size| self.is_shared_out(size, 1)) else {
            let leaves = depth.clone().power_of(branching);
            return &leaves * &(along_a_path + &2.into());
        };
        // Each invocation that makes calls uses up one unit of the size.
        let calls = Bound::from(&size).clamped() * &branching.into();
        let is_linear_in = |size: &Linear| {
            work.class() == Class::LINEAR
                && work.is_at_most(&(Bound::from(size).clamped() * &8.into() + &64.into()), &Prover::default())
        };
        match (work.as_constant(), shifts().filter(|own| self.is_shared_out(own, 0)).find(is_linear_in)) {
            (Some(each), _) => &calls + &((&calls + &1.into()) * &each.into()),
            (None, Some(shared)) => {
                let unit = Bound::from(&shared).clamped();
                let fits = |&(factor, rest): &(i128, i128)| {
                    work.is_at_most(&(&unit * &factor.into() + &rest.into()), &Prover::default())
                };
                let choices = (1..=8).flat_map(|factor| [0, 1, 2, 4, 8, 64].map(|rest| (factor, rest)));
                let (factor, rest) = choices.into_iter().find(fits).unwrap_or((8, 64));
                &calls + &((&calls + &1.into()) * &rest.into()) + &((depth + &1.into()) * &unit * &factor.into())
            }
            (None, None) => &calls + &((&calls + &1.into()) * along_a_path),
        }
    }

    /// Whether, on every way that makes calls, the positive parts of the callees' sizes and `toll` add up to no more
    /// than the caller's size.
    fn is_shared_out(&self, size: &Linear, toll: i128) -> bool {
        self.ways[0].iter().filter(|way| !way.calls.is_empty()).all(|way| {
            let known = Prover::new(&way.constraints);
            let of_callee =
                |call: &(usize, usize, Vec<Var>)| size.rename(|var| call.2.get(var.index()).copied().unwrap_or(var));
            let parts: Vec<Linear> = way.calls.iter().map(of_callee).collect();
            (0..1_usize << parts.len()).all(|subset| {
                let chosen = parts.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
                subset == 0 && toll == 0 || known.entails(&chosen.fold(size - toll, |rest, (_, part)| rest - part))
            })
        })
    }

    fn over_inputs(&self, member: usize, bound: &Bound, requires: &[Bound]) -> Option<Cost> {
        let first = self.states[member].first().map_or(0, |var| var.0);
        let inputs: Vec<Key> = self.states[member].iter().map(|var| self.keys[var.index()].clone()).collect();
        let renamed = |own: &Bound| {
            own.map_linear(&mut |form| Some((&form.rename(|var| Var(var.0 - first))).into()), &Prover::default())
        };
        let mut assumes: Vec<_> = self.work.iter().flatten().flat_map(|own| own.1.assumes.clone()).collect();
        let source = Source::new(self.bodies[member]);
        assumes.extend(bound.vars().iter().filter_map(|var| source.finiteness(&self.keys[var.index()])));
        let mut requires: Vec<Bound> = requires.iter().map(renamed).collect::<Option<_>>()?;
        requires.sort();
        requires.dedup();
        let cost = Cost { inputs, bound: renamed(bound)?, requires, assumes: crate::text::claim::abridged(assumes) };
        Some(Cost { bound: cost.bound.simplified(&cost.known()), ..cost })
    }
}

fn norms_of(measure: &Measure) -> Vec<Linear> {
    match measure {
        Measure::Linear(norm) => norm.forms().into_iter().cloned().collect(),
        Measure::Digits { form, .. } => vec![form.clone()],
        _ => Vec::new(),
    }
}

/// Simple facts about the result that hold by induction over the calls: they are assumed of the recursive calls, and
/// dropped until all that remain follow.
fn inductive_result<'a>(
    function: &Function<'a>,
    loops: &Loops,
    summary: &Summary,
    assuming: &dyn Fn(Arc<Summary>) -> Function<'a>,
    poll: &dyn Fn(),
) -> Option<Effects> {
    matches!(summary.result_type, Some(loopbound_ir::Type::Int(_))).then_some(())?;
    let inputs: Vec<Key> =
        state(function, std::slice::from_ref(function)).into_iter().filter(|key| !key.is_address()).collect();
    let result = Linear::from(Var(inputs.len() as u32));
    let limits = (0..inputs.len()).map(|at| Linear::from(Var(at as u32)) - &result);
    let mut facts: Vec<Linear> = limits.flat_map(|own| [-&own, own]).chain([result.clone()]).collect();
    let count = function.body.loops.len();
    let plan = Plan {
        wanted: vec![true; count],
        detailed: vec![false; count],
        uses_array_lengths: vec![false; count],
        all_guards: true,
    };
    while !facts.is_empty() {
        let outcomes = vec![Outcome { constraints: facts.clone(), is_exact: false }];
        let guess = Effects { inputs: inputs.clone(), outputs: vec![Output::Result], outcomes, assumes: Vec::new() };
        let found = effects::effects(
            &assuming(Arc::new(Summary { effects: Some(guess.clone()), ..summary.clone() })),
            loops,
            &plan,
            poll,
        )?;
        let number = |var: Var| match inputs.get(var.index()) {
            Some(key) => {
                found.inputs.iter().position(|own| own == key).map_or(Var(u32::MAX - var.0), |at| Var(at as u32))
            }
            None => Var(found.inputs.len() as u32),
        };
        let count = facts.len();
        let signs: Vec<Linear> = (0..found.inputs.len())
            .filter(|&at| !matches!(found.inputs[at], Key::Value(_)))
            .map(|at| Var(at as u32).into())
            .collect();
        facts.retain(|fact| {
            found
                .outcomes
                .iter()
                .all(|own| Prover::new(own.constraints.iter().chain(&signs)).entails(&fact.rename(number)))
        });
        if facts.len() == count {
            return Some(Effects { assumes: found.assumes, ..guess });
        }
    }
    None
}
