//! Whether a run can make an assertion fail.

use loopbound_facts::{AssertionEvidence, Failure, Premises};
use loopbound_ir::{BlockId, SiteId, Statement, StatementKind};
use loopbound_numeric::Var;
use loopbound_terms::loops::blocks_before;

use super::Reader;

impl Reader<'_> {
    pub(super) fn assertion_evidence(&self) -> Vec<AssertionEvidence> {
        self.function
            .body
            .assertions
            .iter()
            .map(|&site| AssertionEvidence { site, failure: self.failure(site) })
            .collect()
    }

    fn failure(&self, site: SiteId) -> Failure {
        let nodes = self.legend.failures.iter().filter(|&&(failed, _)| failed == site).map(|&(_, node)| node);
        let mut reachable = nodes.filter(|&node| self.solver.may_reach(node)).peekable();
        if reachable.peek().is_none() {
            let Premises { no_alias, harmless_callees, .. } = self.premises_before(site);
            return if no_alias || harmless_callees { Failure::Open } else { Failure::Impossible };
        }
        // An assertion about the arguments is a contract, and `assert(0)` marks what its author holds impossible.
        match reachable.filter(|_| self.plan.all_guards).find_map(|node| self.solver.run_to(node)) {
            Some(witness) if witness.is_closed && !witness.marks.is_empty() => Failure::Shown,
            _ => Failure::Open,
        }
    }

    /// What the tests on the way to an assertion take for granted. Its verdict has no place to list that.
    fn premises_before(&self, site: SiteId) -> Premises {
        let body = self.function.body;
        let is_failure =
            |statement: &Statement| statement.site == site && statement.kind == StatementKind::AssertionFailed;
        let fails = |block: &BlockId| body.graph.0[*block].statements.iter().any(is_failure);
        let failures: Vec<BlockId> = body.graph.0.node_indices().filter(fails).collect();
        let earlier = blocks_before(body, &failures);
        let tests = earlier.iter().filter_map(|block| self.legend.tested[block.index()].as_ref());
        Premises::of(&self.legend.assumptions(body, &failures, &tests.flatten().copied().collect::<Vec<Var>>(), &[]))
    }
}
