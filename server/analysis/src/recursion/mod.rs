//! Recursive groups: their depth is bounded like a loop, and their cost follows from how they branch.
//!
//! Each member is summarised as a relation between its inputs and those of the calls that it makes within the group.
//! Following one call at a time gives an integer program, whose iterations are the depth of the recursion.

mod contracts;
mod group;
mod growth;
mod outlines;
mod results;
mod solve;
mod state;

use std::sync::Arc;

use loopbound_effort::{Limit, Limits, watch};
use loopbound_facts::{Addition, Ending, Fault, Flaw, Premises, Reason, Termination};
use loopbound_ir::{Body, Name};
use loopbound_memory::links::LinkRoles;
use loopbound_memory::{Environment, Function, GroupMember, Invocation, Recursion, Summary, Targets, WholeProgram};
use loopbound_terms::calls;
use loopbound_terms::loops::Loops;
use loopbound_terms::scope::Declarations;

use self::group::Group;
use self::results::inductive_result;
use crate::summary::outline;

/// The environment of a member, with a provisional summary for the group.
struct Provisional<'a> {
    outer: &'a dyn Environment,
    names: &'a [Name],
    summaries: &'a [Arc<Summary>],
}

impl Declarations for Provisional<'_> {}

impl WholeProgram for Provisional<'_> {}

impl Environment for Provisional<'_> {
    fn targets(&self, invocation: &Invocation) -> Option<Targets> {
        self.outer.targets(invocation)
    }

    fn summary(&self, name: &Name) -> Option<Arc<Summary>> {
        let outside = self.outer.summary(name)?;
        // Another file's `static` may have the name of a member.
        let position = self.names.iter().position(|member| member == name).filter(|_| *outside == Summary::opaque());
        Some(position.map_or(outside, |at| self.summaries[at].clone()))
    }

    fn replaces_library(&self, name: &Name) -> bool {
        self.outer.replaces_library(name)
    }

    fn link_roles(&self, first: &Name, second: &Name) -> LinkRoles {
        self.outer.link_roles(first, second)
    }

    fn poll_cancellation(&self) {
        self.outer.poll_cancellation();
    }
}

/// If the function is a member of a recursive group: how a call of it ends, and the call that repeats for ever.
pub(crate) fn of_member(function: &Function<'_>) -> Option<(Ending, Option<Addition>)> {
    let Recursion { ending, endless } = &calls(function.body).find_map(|call| function.as_member_for(call))?.recursion;
    let fault = endless.as_ref().and_then(|(position, run)| {
        Some(Fault { site: state::sites(function).get(*position)?.site, flaw: Flaw::EndlessRecursion(run.clone()) })
    });
    Some((ending.clone(), fault.map(Addition::Fault)))
}

fn unproved(obstacle: Reason) -> Recursion {
    Recursion { ending: Ending::without_cost(Termination::Unproved, obstacle), endless: None }
}

/// The summaries of a recursive group, in its order. Each member comes with the environment of its own file,
/// which gives the opaque summary for a member.
pub fn summarize_recursion(group: &[(&Body, &dyn Environment)]) -> Vec<Arc<Summary>> {
    let names: Vec<Name> = group.iter().map(|(body, _)| body.name.clone()).collect();
    let marks = |recursions: Vec<Recursion>| -> Arc<[GroupMember]> {
        let bodies = group.iter().map(|&(body, _)| body);
        bodies
            .zip(recursions)
            .map(|(body, recursion)| GroupMember { unit: body.unit.clone(), name: body.name.clone(), recursion })
            .collect()
    };
    let open = marks(vec![unproved(Reason::RecursionUnproved); group.len()]);
    let has_namesakes = (0..names.len()).any(|at| names[..at].contains(&names[at]));
    if has_namesakes || group.iter().any(|(body, _)| body.defect != body.returns_twice) {
        let opaque = Arc::new(Summary { group: open, ..Summary::opaque() });
        return vec![opaque; group.len()];
    }
    let with = |summaries: &[Arc<Summary>]| -> Vec<Function<'_>> {
        group
            .iter()
            .map(|&(body, outer)| Function::within(body, &Provisional { outer, names: &names, summaries }, outer))
            .collect()
    };
    let mut summaries = outlines::solved(group, &open, &|provisional| with(provisional).iter().map(outline).collect());
    let (_, environment) = group[0];
    let poll = || environment.poll_cancellation();
    let without_answer = |limits: Limits| {
        let open = marks(vec![unproved(Reason::RecursionUnproved.limited_by(limits)); group.len()]);
        summaries.iter().map(|summary| Arc::new(Summary { group: open.clone(), ..(**summary).clone() })).collect()
    };
    let (is_small, limits) = watch(|| {
        Limit::GroupMembers.allows(group.len())
            && group.iter().all(|(body, _)| Limit::MemberBlocks.allows(body.graph.0.node_count()))
    });
    if !is_small || group.iter().any(|(body, _)| body.defect.is_some()) {
        return without_answer(limits);
    }
    let functions = with(&summaries);
    let loops: Vec<Loops> = group.iter().map(|(body, _)| Loops::of(body)).collect();
    let (members, limits) = watch(|| solve(&functions, &loops, &names, &poll));
    let Some(mut members) = members else { return without_answer(limits) };
    for Recursion { ending, .. } in members.iter_mut().filter(|member| member.ending.termination != Termination::Hangs)
    {
        ending.obstacle = ending.obstacle.take().map(|obstacle| obstacle.limited_by(limits));
    }
    if let ([function], [summary]) = (&functions[..], &mut summaries[..]) {
        let results =
            inductive_result(function, &loops[0], summary, &|provisional| with(&[provisional]).swap_remove(0), &poll);
        Arc::make_mut(summary).effects = results;
    }
    let group = marks(members.clone());
    let finished = |((summary, member), function): ((Arc<Summary>, Recursion), &Function<'_>)| {
        Arc::new(Summary {
            reliance: function.relied_on(),
            termination: member.ending.termination,
            premises: member.ending.cost.as_ref().map_or(Premises::ALL, |cost| Premises::of(&cost.assumes)),
            cost: member.ending.cost,
            group: group.clone(),
            ..Arc::unwrap_or_clone(summary)
        })
    };
    summaries.into_iter().zip(members).zip(&functions).map(finished).collect()
}

fn solve(functions: &[Function<'_>], loops: &[Loops], names: &[Name], poll: &dyn Fn()) -> Option<Vec<Recursion>> {
    let whole = Group::new(functions, loops, names, poll)?;
    let mut members = whole.solve();
    if let ([function], [member]) = (functions, &mut members[..])
        && let Some(better) = contracts::under_contract(&whole, function, member)
    {
        *member = better;
    }
    Some(members)
}
