//! Recursive groups: their depth is bounded like a loop, and their cost follows from how they branch.
//!
//! Each member is summarised as a relation between its inputs and those of the calls that it makes within the group.
//! Following one call at a time gives an integer program, whose iterations are the depth of the recursion.

mod contracts;
mod group;
mod growth;
mod outlines;
mod results;

use std::sync::Arc;

use loopbound_ir::{BlockId, Body, Call, LocalId, Name, SiteId, StatementKind};
use loopbound_terms as terms;
use loopbound_terms::calls;
use loopbound_terms::key::{Chain, Key, Link, Scan, link_at};
use loopbound_terms::loops::Loops;

use self::group::Group;
use self::results::inductive_result;
use crate::analysis::{Ending, outline};
use crate::model::Function;
use crate::report::Report;
use crate::summary::Premises;
use crate::{Environment, Finding, FindingKind, Summary, Verdict};

const MOST_MEMBERS: usize = 4;
const MOST_BLOCKS: usize = 120;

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

impl crate::Declarations for Provisional<'_> {}

impl Environment for Provisional<'_> {
    fn summary(&self, name: &Name) -> Option<Arc<Summary>> {
        let outside = self.outer.summary(name)?;
        // Another file's `static` may have the name of a member.
        let own = self.names.iter().position(|own| own == name).filter(|_| *outside == Summary::opaque());
        Some(own.map_or(outside, |at| self.summaries[at].clone()))
    }

    fn link_habits(&self, first: &Name, second: &Name) -> crate::LinkHabits {
        self.outer.link_habits(first, second)
    }

    fn poll_cancellation(&self) {
        self.outer.poll_cancellation();
    }
}

/// The unit and the name of a function.
pub(crate) type Identity = (Name, Name);

fn is_own(function: &Function<'_>, ((unit, name), _): &(Identity, Member)) -> bool {
    *name == function.body.name && *unit == function.body.unit
}

pub(crate) fn is_in_group(function: &Function<'_>, call: &Call) -> bool {
    function.callees.of(call).summary().is_some_and(|own| own.group.iter().any(|member| is_own(function, member)))
}

pub(crate) fn membership(function: &Function<'_>) -> Option<(Member, Vec<SiteId>)> {
    let groups =
        calls(function.body).filter_map(|call| function.callees.of(call).summary()).flat_map(|own| own.group.iter());
    let member = groups.into_iter().find(|member| is_own(function, member))?;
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
/// which gives the opaque summary for a member.
pub fn summarize_recursion(group: &[(&Body, &dyn Environment)]) -> Vec<Arc<Summary>> {
    let names: Vec<Name> = group.iter().map(|member| member.0.name.clone()).collect();
    let unknown = Ending {
        verdict: Verdict::Unknown,
        cost: None,
        reason: Some("nothing shows that the recursion ends".to_owned()),
    };
    let identities = || group.iter().map(|member| (member.0.unit.clone(), member.0.name.clone()));
    let marks = |members: Vec<Member>| -> Arc<[(Identity, Member)]> { identities().zip(members).collect() };
    let open = marks(vec![Member { ending: unknown, endless: None }; group.len()]);
    let has_namesakes = (0..names.len()).any(|at| names[..at].contains(&names[at]));
    if has_namesakes || group.iter().any(|member| member.0.defect.is_some()) {
        let opaque = Arc::new(Summary { group: open, ..Summary::opaque() });
        return vec![opaque; group.len()];
    }
    let with = |summaries: &[Arc<Summary>]| -> Vec<Function<'_>> {
        group
            .iter()
            .map(|&(body, outer)| Function::new(body, &Provisional { outer, names: &names, summaries }))
            .collect()
    };
    let mut summaries = outlines::pooled(group, &open, &|own| with(own).iter().map(outline).collect());
    if group.len() > MOST_MEMBERS || group.iter().any(|member| member.0.graph.0.node_count() > MOST_BLOCKS) {
        return summaries;
    }
    let poll = || group[0].1.poll_cancellation();
    let functions = with(&summaries);
    let loops: Vec<Loops> = group.iter().map(|member| Loops::of(member.0)).collect();
    let Some(whole) = Group::new(&functions, &loops, &names, &poll) else { return summaries };
    let mut members = whole.solve();
    if let ([function], [member]) = (&functions[..], &mut members[..])
        && let Some(better) = contracts::under_contract(&whole, function, member)
    {
        *member = better;
    }
    if let ([function], [summary]) = (&functions[..], &mut summaries[..]) {
        let results = inductive_result(function, &loops[0], summary, &|own| with(&[own]).swap_remove(0), &poll);
        Arc::make_mut(summary).effects = results;
    }
    let group = marks(members.clone());
    let finished = |((summary, member), function): ((Arc<Summary>, Member), &Function<'_>)| {
        Arc::new(Summary {
            reliance: function.relied_on(),
            verdict: member.ending.verdict,
            premises: member.ending.cost.as_ref().map_or(Premises::ALL, |cost| Premises::of(&cost.assumes)),
            cost: member.ending.cost,
            group: group.clone(),
            ..Arc::unwrap_or_clone(summary)
        })
    };
    summaries.into_iter().zip(members).zip(&functions).map(finished).collect()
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
        let mut via: Vec<Link> = links.iter().filter(|own| own.0 == parameter.ty).map(|own| own.1.clone()).collect();
        if function.habits.has_cycle(&via) {
            let arguments = all.iter().flat_map(sites).flat_map(|site| &site.call.arguments);
            let descents: Vec<Link> = arguments.filter_map(|own| Some(link_at(terms::loaded(own)?)?.1)).collect();
            via.retain(|own| descents.contains(own) && !function.habits.has_cycle(&descents));
        }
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
