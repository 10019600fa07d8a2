//! One function's judgement and summary.

use std::sync::Arc;

use loopbound_abstraction::Subject;
use loopbound_effort::{Limit, watch};
use loopbound_facts::{AssumptionKind, Ending, Evidence, Judgement, Premises, Reason, Termination};
use loopbound_ir::Body;
use loopbound_memory::{Environment, Function, Summary, may_take_callback, may_take_errno, may_take_twins};
use loopbound_terms::loops::Loops;
use loopbound_terms::scope::Scope;
use loopbound_terms::spelling::Speller;

use crate::judge::{self, Combine};
use crate::{passes, recursion, summary};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Analysis {
    pub judgement: Arc<Judgement>,
    pub summary: Arc<Summary>,
}

impl Analysis {
    /// No answer, for a function with so many loops.
    pub fn none(loop_count: usize, reason: Reason) -> Analysis {
        Analysis { judgement: Arc::new(judge::unanalysed(loop_count, reason)), summary: Arc::new(Summary::opaque()) }
    }
}

/// Analyses one function. For a member of a recursive group, `environment` answers with the group's summaries.
pub fn analyze(body: &Body, environment: &dyn Environment) -> Analysis {
    if let Some(defect) = &body.defect {
        let judgement = Arc::new(judge::unanalysed(body.loops.len(), Reason::Defect(defect.clone())));
        return Analysis { judgement, summary: Arc::new(outline(body, environment)) };
    }
    let (mut function, loops, scope) =
        (Function::new(body, environment), Loops::of(body), Scope::new(body, environment));
    let (speller, poll) = (Speller { body, scope: Some(&scope) }, &|| environment.poll_cancellation());
    let mut refusals = 0;
    loop {
        let subject =
            Subject { function: &function, loops: &loops, speller, wants_listings: environment.wants_listings(), poll };
        let mut gathered = passes::gather(subject, environment);
        if function.signs.is_empty()
            && let signs = passes::proved_signs(subject, &gathered.evidence)
            && !signs.is_empty()
        {
            function.signs = signs;
            continue;
        }
        let (vacuous, limits) = watch(|| {
            let vacuous = passes::vacuous_assumptions(&gathered.evidence);
            refusals += 1;
            let is_new = vacuous.iter().any(|assumption| !function.refused.contains(assumption));
            (is_new && Limit::Refusals.allows(refusals)).then_some(vacuous)
        });
        let Some(vacuous) = vacuous else {
            gathered.evidence.add(passes::withdrawals(&gathered.evidence, limits));
            return conclude(subject, environment, gathered);
        };
        function.refused.extend(vacuous);
    }
}

/// What the function writes and where its pointers go, with nothing of its loops or its cost.
pub fn outline(body: &Body, environment: &dyn Environment) -> Summary {
    if body.defect == body.returns_twice {
        summary::outline(&Function::new(body, environment))
    } else {
        Summary::opaque()
    }
}

/// What the passes find in one round, before it is judged.
pub fn gather_evidence(body: &Body, environment: &dyn Environment) -> Evidence {
    let (function, loops, scope) = (Function::new(body, environment), Loops::of(body), Scope::new(body, environment));
    let (speller, poll) = (Speller { body, scope: Some(&scope) }, &|| environment.poll_cancellation());
    passes::gather(Subject { function: &function, loops: &loops, speller, wants_listings: false, poll }, environment)
        .evidence
}

fn conclude(subject: Subject<'_>, environment: &dyn Environment, mut gathered: passes::Gathered) -> Analysis {
    let evidence = &mut gathered.evidence;
    let (mut of_group, endless_call) = recursion::of_member(subject.function).unzip();
    evidence.add(endless_call.flatten());
    judge::discount_guesses(&subject, evidence, of_group.as_mut());
    let mut ending = judge::ending(subject.function.body, evidence);
    if let Some(of_group) = of_group {
        if ending.termination != Termination::Hangs {
            ending = of_group;
        }
        // The group was solved without the aliases that its callers hand in.
        let has_premises = ending.cost.as_ref().is_some_and(|cost| Premises::of(&cost.assumes) != Premises::default());
        if has_premises && !environment.aliasing().is_empty() {
            ending = Ending::without_cost(Termination::Unproved, Reason::RecursionRefuted);
        }
    }
    let summary = Arc::new(summary::summarize(subject, environment, &gathered, &ending));
    Analysis { judgement: Arc::new(judge::judge(&subject, gathered.evidence, ending)), summary }
}

/// Whether what a caller hands the function could take one of its answers away.
pub fn may_be_refuted(body: &Body, judgement: &Judgement) -> bool {
    let takes_callback = may_take_callback(body);
    let is_refutable =
        |kind: AssumptionKind| kind == AssumptionKind::NoAlias || kind == AssumptionKind::Callee && takes_callback;
    let Judgement { loops, cost, assertions, .. } = judgement;
    let claims = loops.iter().flat_map(|judged| judged.each.iter().chain(&judged.total)).chain(cost);
    let has_cost = cost.as_ref().is_some_and(|cost| !cost.bound.is_zero());
    claims.flat_map(|claim| &claim.assumes).any(|assumption| is_refutable(assumption.kind()))
        || loops.iter().any(judge::only_ends)
        || !loops.is_empty() && may_take_errno(body)
        || (has_cost || !loops.is_empty() || !assertions.is_empty()) && may_take_twins(body)
}
