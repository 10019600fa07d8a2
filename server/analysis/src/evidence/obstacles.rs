//! What stands in the way of a loop's missing bound.

use loopbound_abstraction::Claimed;
use loopbound_bounds::{LoopAnswer, Obstacle, Source};
use loopbound_facts::{Assumption, Blame, Cause, LoopEvidence, Loss, LostValue, Reason};
use loopbound_ir::{BlockId, LoopKind, Name};
use loopbound_numeric::Var;
use loopbound_terms::key::Key;
use loopbound_terms::loops::ancestors;

use super::Reader;

impl Reader<'_> {
    /// `None` if the loop has both its bounds.
    pub(super) fn obstacle(&self, index: usize, answer: &LoopAnswer, evidence: &LoopEvidence) -> Option<Reason> {
        let reason = match (&evidence.each, &evidence.total) {
            (Some(_), Some(_)) => return None,
            _ if answer.obstacle == Some(Obstacle::Effort) => Reason::LoopTooComplex,
            (Some(_), None) => match self.lost_limit(index, answer) {
                None if ancestors(self.function.body, index).count() > 1 => Reason::UncountedEntries,
                blame => Reason::LimitNotInArguments(blame),
            },
            (None, _) if answer.terminates => Reason::UnnamedLimit(self.lost_limit(index, answer)),
            (None, Some(_)) => Reason::OnlyTotal,
            (None, None) => self.obstacle_to_ending(index),
        };
        let only_ends = answer.terminates && !evidence.has_bound();
        Some(match only_ends.then(|| self.assumption_of_exits(index)).flatten() {
            Some(assumption) => Reason::EndsIf { reason: Box::new(reason), assumption },
            None => reason,
        })
    }

    fn obstacle_to_ending(&self, index: usize) -> Reason {
        let (body, tested) = (self.function.body, self.exit_vars(index));
        let shape = &body.loops[index];
        if self.loops.exits(body, index).is_empty() {
            return Reason::NoExit;
        }
        let deciding = self.counted_exit(index).unwrap_or_else(|| tested.clone());
        match self.legend.losses_in(&shape.blocks, &deciding).first() {
            Some(&(var, loss)) if loss.source == Source::Data && !loss.is_external => {
                Reason::DependsOnData(self.blame(var, loss))
            }
            Some(&(var, loss)) => Reason::Lost(self.blame(var, loss)),
            None if shape.entry.is_none() && shape.kind != LoopKind::Goto => Reason::EnteredInTheMiddle,
            None => Reason::NoProgress { tested: self.distinct_names(&tested) },
        }
    }

    /// The variables of an exit that every round tests, that steps towards a limit, and that would end the loop if
    /// something did not overwrite that. It is what the author counts on, whatever other exits there are.
    pub(super) fn counted_exit(&self, index: usize) -> Option<Vec<Var>> {
        let (body, blocks) = (self.function.body, &self.function.body.loops[index].blocks);
        let is_stepped = |var: &Var| {
            matches!(self.legend.key(*var), Some(Key::Value(place)) if self.function.is_stepped(place))
                && self.legend.is_stored_in(*var, blocks)
        };
        let exits = self.loops.exits(body, index).into_iter();
        let always = exits.filter(|&(block, _)| self.loops.is_passed_each_time(body, index, block));
        let tests = always.filter_map(|(block, _)| self.legend.tested[block.index()].clone());
        let walks = self.legend.norms.iter().filter(|&&(of_loop, _)| of_loop == index).map(|&(_, var)| vec![var]);
        tests.filter(|vars| vars.iter().any(is_stepped)).chain(walks).find(|vars| {
            let losses = self.legend.losses_in(blocks, vars);
            let is_overwritten = |var: Var| {
                losses.iter().any(|(lost, loss)| {
                    *lost == var && (loss.cause.is_overwrite() || matches!(loss.cause, Cause::ChangedBy(_)))
                })
            };
            vars.iter().any(|&var| is_overwritten(var)) && losses.iter().all(|(_, loss)| !loss.is_external)
        })
    }

    /// Where a value that the loop's limit is made from is given up, anywhere in the function.
    fn lost_limit(&self, index: usize, answer: &LoopAnswer) -> Option<Blame> {
        let limits: Vec<Var> = answer.each.as_ref().map_or_else(|| self.exit_vars(index), |each| each.bound.vars());
        let everywhere: Vec<BlockId> = self.function.body.graph.0.node_indices().collect();
        self.legend.losses_in(&everywhere, &limits).first().map(|&(var, loss)| self.blame(var, loss))
    }

    fn blame(&self, var: Var, loss: &Loss) -> Blame {
        let value = match self.legend.key(var) {
            None => LostValue::ExitTest,
            Some(Key::Terminator(..)) => LostValue::Terminator,
            Some(key @ Key::Value(place)) if self.speller.is_temporary(place) => {
                LostValue::Temporary(self.speller.key(key).into())
            }
            Some(key) => LostValue::Named(self.speller.key(key).into()),
        };
        Blame { value, cause: loss.cause.clone(), site: loss.site, limits: loss.limits }
    }

    fn distinct_names(&self, vars: &[Var]) -> Vec<Name> {
        let is_terminator = |var: Var| matches!(self.legend.key(var), Some(Key::Terminator(..)));
        let mut names: Vec<Name> = Vec::new();
        for name in vars.iter().filter(|&&var| !is_terminator(var)).filter_map(|&var| self.names().name(var)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// The first assumption that the values which the exits test rest on.
    fn assumption_of_exits(&self, index: usize) -> Option<Assumption> {
        let (body, blocks) = (self.function.body, &self.function.body.loops[index].blocks);
        let claimed = Claimed { bound: None, blocks, counted: &self.tick_blocks(index), measured: &[] };
        let support = self.legend.with_tests(body, self.loops, &claimed, &self.exit_vars(index));
        self.legend.assumptions(body, blocks, &support, &[]).into_iter().next()
    }
}
