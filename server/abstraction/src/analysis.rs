//! One function's facts and summary.

use std::sync::Arc;

use loopbound_ir::{Body, Call, StatementKind};
use loopbound_numeric::Class;
use loopbound_terms::calls;
use loopbound_terms::loops::Loops;
use loopbound_terms::scope::Scope;
use loopbound_terms::spelling::Speller;

use crate::callee::Callee;
use crate::memory::Writes;
use crate::model::Function;
use crate::passes::Passes;
use crate::report::{LoopReport, Report};
use crate::summary::{Cost, PointerFlow, Premises};
use crate::text::claim::claim;
use crate::{
    Analysis, Assumption, AssumptionKind, CostPart, Environment, Finding, FindingKind, FunctionFacts, LoopFacts,
    Summary, Verdict, cost, effects, recursion,
};

/// How often a function is analysed again, without the assumptions under which one of its loops never runs.
const MOST_REFUSALS: usize = 3;

/// Analyses one function. For a member of a recursive group, `environment` answers with the group's summaries.
pub fn analyze(body: &Body, environment: &dyn Environment) -> Analysis {
    if let Some(defect) = &body.defect {
        return Analysis {
            facts: Arc::new(FunctionFacts::unknown(body.loops.len(), defect)),
            summary: Arc::new(Summary::opaque()),
        };
    }
    let poll = || environment.poll_cancellation();
    let (mut function, loops) = (Function::new(body, environment), Loops::of(body));
    let scope = Scope::new(body, environment);
    let source = Speller { body, scope: Some(&scope) };
    let member = recursion::membership(&function);
    let mut rounds = 0..MOST_REFUSALS;
    let (mut report, plan, expanded) = loop {
        let is_recursive = |call: &Call| recursion::is_in_group(&function, call);
        let passes = Passes { function: &function, loops: &loops, source, poll: &poll, is_skipped: &is_recursive };
        let (mut report, plan) = passes.run();
        crate::totals::add_totals(&function, &loops, source, &mut report, &poll);
        crate::shape::Subject { function: &function, loops: &loops, source, poll: &poll }.improve(&mut report);
        let expanded = crate::inline::improve(&passes, environment, &mut report);
        let incredible = crate::credence::incredible(&report);
        if incredible.iter().all(|own| function.refused.contains(own)) || rounds.next().is_none() {
            crate::credence::withdraw(&mut report);
            break (report, plan, expanded);
        }
        function.refused.extend(incredible);
    };
    let mut ending = Ending::of(&function, &report);
    if let Some((member, sites)) = member {
        ending = member.ending(ending, &sites, &mut report);
        // The group was solved without the aliases that its callers hand in.
        if !environment.aliasing().is_empty()
            && ending.cost.as_ref().is_some_and(|own| Premises::of(&own.assumes) != Premises::default())
        {
            let reason =
                Some("a caller passes it an alias or a callback that the recursion does not allow for".to_owned());
            ending = Ending { verdict: Verdict::Unknown, cost: None, reason };
        }
    }
    let effects = match &expanded {
        Some(body) => {
            let whole = function.with_body(body, environment);
            let effects = effects::effects(&whole, &Loops::of(body), &plan, &poll);
            function.reliance.borrow_mut().extend(&whole.reliance.borrow());
            effects
        }
        None => effects::effects(&function, &loops, &plan, &poll),
    };
    let summary = Summary {
        verdict: ending.verdict,
        premises: premises(&function, &report, ending.cost.as_ref()),
        cost: ending.cost.clone(),
        helper: crate::inline::helper(&function, effects.as_ref()),
        effects,
        hang: report
            .loops
            .iter()
            .flatten()
            .map(|own| &own.hang)
            .chain(report.calls.iter().map(|own| &own.hang))
            .flatten()
            .next()
            .cloned(),
        heap_body: crate::shape::Inlined::of(&function),
        ..outline(&function)
    };
    Analysis { facts: Arc::new(facts(&function, &loops, &source, report, ending)), summary: Arc::new(summary) }
}

/// What the proofs take for granted that the function's loops and calls end. A proof without a bound does not say.
fn premises(function: &Function<'_>, report: &Report, cost: Option<&Cost>) -> Premises {
    let of_loop = |own: &LoopReport| {
        let claim = own.facts.each.as_ref().filter(|each| each.requires.is_empty()).or(own.facts.total.as_ref());
        claim.map_or(Premises::ALL, |claim| Premises::of(&claim.assumes))
    };
    let callees = calls(function.body).filter_map(|call| function.callees.of(call).summary());
    let all = report.loops.iter().flatten().map(of_loop).chain(callees.map(|own| own.premises));
    // The shape analysis may have shown that a call ends, for lists that share no node.
    let mut totals = report.calls.iter().filter_map(|call| call.total.as_ref());
    let no_alias = totals.any(|total| Premises::of(&total.assumes).no_alias);
    // Without a cost, a caller cannot tell which lists are walked.
    let is_acyclic = |assumes: &[Assumption]| assumes.iter().any(|own| own.kind == AssumptionKind::Acyclic);
    let mut eaches = report.loops.iter().flatten().filter_map(|own| own.facts.each.as_ref());
    let mut costs = calls(function.body).filter_map(|call| function.callees.of(call).summary()?.cost.as_ref());
    let sound_links =
        cost.is_none() && (eaches.any(|own| is_acyclic(&own.assumes)) || costs.any(|own| is_acyclic(&own.assumes)));
    all.fold(Premises { no_alias, sound_links, harmless_callees: false }, Premises::and)
}

/// The parts of a summary that need no solver.
pub(crate) fn outline(function: &Function<'_>) -> Summary {
    let (body, graph) = (function.body, &function.body.graph.0);
    let callees = || calls(body).map(|call| function.callees.of(call));
    let is_dead_end = |block| block != body.exit && graph.neighbors(block).next().is_none();
    let is_assumed_away = |block: loopbound_ir::BlockId| {
        graph[block]
            .statements
            .iter()
            .any(|own: &loopbound_ir::Statement| matches!(own.kind, StatementKind::AssumptionFailed { .. }))
    };
    let reads_input = |callee: &Callee| {
        matches!(callee, Callee::Library(model) if model.input) || callee.summary().is_some_and(|own| own.reads_input)
    };
    let statements = || graph.node_weights().flat_map(|block| &block.statements);
    let guarded = graph.edge_weights().flatten().flat_map(|guard| loopbound_terms::loads(&guard.condition));
    let is_volatile =
        statements().flat_map(|own| loopbound_terms::accessed(&own.kind)).chain(guarded).any(|place| place.is_volatile);
    Summary {
        reliance: function.relied_on(),
        writes: Writes::of(body, &function.families, &function.callees),
        knots: function.ties().knots(),
        aims: function.callees.aims.clone(),
        returns_fresh: crate::memory::returns_fresh(body, &function.families, &function.callees),
        result_type: body.result.map(|id| body.locals[id.0 as usize].ty.clone()),
        pointers: PointerFlow::of(body, &function.families),
        may_leave: graph.node_indices().any(|block| is_dead_end(block) && !is_assumed_away(block))
            || callees().filter_map(Callee::summary).any(|own| own.may_leave),
        is_observable: is_volatile || callees().any(Callee::is_observable),
        reads_input: is_volatile || callees().any(reads_input),
        ..Summary::opaque()
    }
}

/// How a call of the function ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ending {
    pub verdict: Verdict,
    pub cost: Option<Cost>,
    pub reason: Option<String>,
}

impl Ending {
    pub fn of(function: &Function<'_>, report: &Report) -> Ending {
        let body = function.body;
        let loop_parts = report.loops.iter().zip(&body.loops).filter(|entry| !entry.1.blocks.is_empty());
        let loop_parts =
            loop_parts.map(|(own, at)| Some((at.entry.unwrap_or(body.entry), own.as_ref()?.total.as_ref()?)));
        let call_parts = report.calls.iter().map(|call| Some((call.block, call.total.as_ref()?)));
        let parts: Option<Vec<_>> = loop_parts.chain(call_parts.clone()).collect();
        let mut cost = parts.filter(|_| report.is_complete).and_then(|parts| cost::along_dearest_path(body, &parts));
        let others =
            report.calls.iter().zip(call_parts).filter(|own| !report.calls_in_all_loops.contains(&own.0.position));
        let joint_parts =
            [report.all_loops.as_ref().map(|all| (body.entry, all))].into_iter().chain(others.map(|own| own.1));
        if let Some(joint) =
            joint_parts.collect::<Option<Vec<_>>>().and_then(|parts| cost::along_dearest_path(body, &parts))
        {
            cost = cost.map(|separate| separate.or_lower(joint));
        }
        if let Some(cost) = &mut cost {
            let unknown = report.calls.iter().filter(|call| call.is_unknown);
            let assumed = unknown.map(|call| Assumption {
                kind: AssumptionKind::Callee,
                text: format!("`{}` returns, and costs nothing", call.name),
            });
            cost.assumes = crate::text::claim::abridged(assumed.chain(cost.assumes.drain(..)).collect());
        }
        let of_loop = |own: &Option<LoopReport>| match own {
            Some(own) if own.terminates => Verdict::Terminates,
            own => own.as_ref().map_or(Verdict::Unknown, |own| own.facts.verdict),
        };
        let of_call = |call: &crate::report::CallReport| match call.verdict {
            Verdict::Nonterminating if call.hang.is_none() && call.finding.is_none() => Verdict::Unknown,
            other => other,
        };
        let verdicts: Vec<Verdict> = report.loops.iter().map(of_loop).chain(report.calls.iter().map(of_call)).collect();
        let verdict = match &cost {
            _ if verdicts.contains(&Verdict::Nonterminating) => Verdict::Nonterminating,
            Some(cost) if cost.requires.is_empty() => Verdict::Bounded,
            Some(_) => Verdict::Conditional,
            None if verdicts.contains(&Verdict::External) => Verdict::External,
            None if report.is_complete
                && verdicts.iter().all(|own| matches!(own, Verdict::Bounded | Verdict::Terminates)) =>
            {
                Verdict::Terminates
            }
            None => Verdict::Unknown,
        };
        Ending { verdict, reason: cost.is_none().then(|| missing_cost(report)), cost }
    }
}

fn missing_cost(report: &Report) -> String {
    let lacking = report.loops.iter().flatten().find(|own| own.total.is_none());
    match (lacking, report.calls.iter().find(|call| call.total.is_none())) {
        (Some(own), _) => {
            format!("a loop has no total: {}", own.facts.reason.as_deref().unwrap_or("its limit has no name"))
        }
        (_, Some(call)) if matches!(call.verdict, Verdict::Bounded | Verdict::Conditional) => {
            format!("the cost of calling `{}` cannot be stated in this function's arguments", call.name)
        }
        (_, Some(call)) => format!("`{}` has no cost", call.name),
        _ => "the function is too large for the analysis's step limit".to_owned(),
    }
}

fn facts(
    function: &Function<'_>,
    loops: &Loops,
    source: &Speller<'_>,
    report: Report,
    ending: Ending,
) -> FunctionFacts {
    let body = function.body;
    let cost = ending.cost.as_ref().and_then(|cost| claim(source, cost, None));
    let unnamed = (cost.is_none() && ending.cost.is_some())
        .then(|| "its cost depends on values that have no name here".to_owned());
    let verdict = match ending.verdict {
        Verdict::Bounded if cost.is_none() => Verdict::Terminates,
        Verdict::Conditional if cost.is_none() => Verdict::Unknown,
        other => other,
    };
    let mut findings = report.findings;
    findings.extend(report.loops.iter().flatten().filter_map(|own| own.finding.clone()));
    findings.extend(report.calls.iter().filter_map(|call| call.finding.clone()));
    findings.extend(
        report
            .calls
            .iter()
            .filter(|call| loops.within[call.block.index()].is_some())
            .filter_map(|call| hidden_quadratic(call, source)),
    );
    let too_large = || LoopFacts::unknown("the function has too many paths for the analysis's step limit");
    let loop_facts: Vec<LoopFacts> =
        report.loops.into_iter().map(|own| own.map_or_else(too_large, |own| own.facts)).collect();
    let own_parts = loop_facts.iter().zip(&body.loops).map(|(facts, own)| CostPart {
        site: own.site,
        callee: None,
        cost: facts.total.clone(),
    });
    let dear_calls = report.calls.iter().filter(|call| call.total.as_ref().is_none_or(|total| !total.bound.is_zero()));
    let call_parts = dear_calls.map(|call| CostPart {
        site: call.site,
        callee: Some(call.name.clone()),
        cost: call.total.as_ref().and_then(|total| claim(source, total, None)),
    });
    FunctionFacts {
        verdict,
        cost,
        reason: ending.reason.or(unnamed),
        parts: own_parts.chain(call_parts).collect(),
        loops: loop_facts,
        assertions: report.assertions,
        findings,
        listing: report.listing.map(|own| own.listing),
    }
}

/// A call in a loop whose total is quadratic, and that scans what the loop walks or builds.
fn hidden_quadratic(call: &crate::report::CallReport, source: &Speller<'_>) -> Option<Finding> {
    let total = call
        .total
        .as_ref()
        .filter(|total| call.rescans && total.bound.class() >= Class::LINEAR.times(Class::LINEAR))?;
    let shown = claim(source, total, None).map_or_else(|| total.bound.class().to_string(), |claim| claim.text);
    let message = format!(
        "`{}` scans again, in every iteration, what this loop walks or builds: {shown} steps in all; keep the length, or a pointer to the end, in a variable",
        call.name
    );
    Some(Finding { kind: FindingKind::HiddenQuadratic, site: call.site, message, related: Vec::new() })
}
