//! A judgement with all its parts put into words.

use loopbound_facts::{
    AssertionVerdict, CostPart, Formula, Judgement, LoopJudgement, Sample, Verdict, Warning, WarningKind,
};
use loopbound_ir::{Name, SiteId};

use crate::{ExplainedClaim, ExplainedListing, ExplainedReason, ListingScope, derivation, flaw, picture};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExplainedFunction {
    pub verdict: Verdict,
    pub cost: Option<ExplainedClaim>,
    pub reason: Option<ExplainedReason>,
    pub parts: Vec<ExplainedPart>,
    pub loops: Vec<ExplainedLoop>,
    pub assertions: Vec<(SiteId, AssertionVerdict)>,
    pub warnings: Vec<ExplainedWarning>,
    pub listing: Option<ExplainedListing>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExplainedLoop {
    pub verdict: Verdict,
    pub each: Option<ExplainedClaim>,
    pub total: Option<ExplainedClaim>,
    pub is_amortized: bool,
    pub reason: Option<ExplainedReason>,
    /// The ranking functions and how they change, a sentence or two each.
    pub derivation: Vec<String>,
    pub shape: Option<String>,
    /// The program behind the bound that the hint gives, or else behind the other one or the exits; and which it is.
    pub listing: Option<(ExplainedListing, ListingScope)>,
}

/// A loop or a call that adds to a function's cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExplainedPart {
    pub site: SiteId,
    /// `None` for a loop.
    pub callee: Option<Name>,
    pub cost: Option<ExplainedClaim>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExplainedWarning {
    pub kind: WarningKind,
    pub site: SiteId,
    pub message: String,
    pub related: Vec<(SiteId, String)>,
    /// Values that lead to the flaw.
    pub example: Vec<Sample>,
}

impl ExplainedFunction {
    pub fn of(judgement: &Judgement) -> ExplainedFunction {
        let part = |part: &CostPart| ExplainedPart {
            site: part.site,
            callee: part.callee.clone(),
            cost: part.cost.as_ref().map(ExplainedClaim::of),
        };
        ExplainedFunction {
            verdict: judgement.verdict,
            cost: judgement.cost.as_ref().map(ExplainedClaim::of),
            reason: judgement.reason.as_ref().map(ExplainedReason::of),
            parts: judgement.parts.iter().map(part).collect(),
            loops: judgement.loops.iter().map(ExplainedLoop::of).collect(),
            assertions: judgement.assertions.clone(),
            warnings: judgement.warnings.iter().map(ExplainedWarning::of).collect(),
            listing: judgement.listing.as_ref().map(ExplainedListing::of),
        }
    }

    /// The cost, unless it is nothing.
    pub fn notable_cost(&self) -> Option<&ExplainedClaim> {
        self.cost.as_ref().filter(|cost| cost.formula != Formula::Int(0))
    }
}

impl ExplainedLoop {
    fn of(judgement: &LoopJudgement) -> ExplainedLoop {
        let LoopJudgement { each, total, is_amortized, .. } = judgement;
        let headline_total = total.as_ref().filter(|_| each.is_none() || *is_amortized);
        let listings = [
            (headline_total.and_then(|claim| claim.listing.as_ref()), ListingScope::Call),
            (each.as_ref().and_then(|claim| claim.listing.as_ref()), ListingScope::Entry),
            (judgement.listing.as_ref().filter(|_| each.is_none() && total.is_none()), ListingScope::Exits),
        ];
        ExplainedLoop {
            verdict: judgement.verdict,
            each: each.as_ref().map(ExplainedClaim::of),
            total: total.as_ref().map(ExplainedClaim::of),
            is_amortized: *is_amortized,
            reason: judgement.reason.as_ref().map(ExplainedReason::of),
            derivation: derivation::sentences(judgement),
            shape: picture::text(&judgement.shape),
            listing: listings.into_iter().find_map(|(listing, scope)| Some((ExplainedListing::of(listing?), scope))),
        }
    }
}

impl ExplainedWarning {
    fn of(warning: &Warning) -> ExplainedWarning {
        let run = warning.flaw.run();
        ExplainedWarning {
            kind: warning.kind,
            site: warning.site,
            message: flaw::message(&warning.flaw),
            related: run.map(flaw::related).unwrap_or_default(),
            example: run.map(|run| run.example.clone()).unwrap_or_default(),
        }
    }
}
