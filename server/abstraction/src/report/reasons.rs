//! Why a loop has no bound, in the user's terms, and what would help.

use loopbound_bounds::{LoopAnswer, Obstacle, Source};
use loopbound_numeric::Var;
use loopbound_terms::key::Key;
use loopbound_terms::loops::ancestors;

use super::Reporter;
use crate::LoopFacts;
use crate::model::Loss;
use crate::slice::Claimed;

const LONGEST_NAME: usize = 48;
const COPY: &str = "copy the limit into a local variable before the loop";
pub(super) const ASSUME: &str = "state what you know in a `// loopbound: assume` comment";

impl Reporter<'_> {
    /// The variables that decide whether the loop is left.
    pub(super) fn exit_vars(&self, index: usize) -> Vec<Var> {
        let exits = self.loops.exits(self.function.body, index);
        let tested = exits.iter().filter_map(|exit| self.legend.tested[exit.0.index()].as_ref()).flatten().copied();
        tested.chain(self.legend.norms.iter().filter(|norm| norm.0 == index).map(|norm| norm.1)).collect()
    }

    fn blame(&self, var: Var, loss: &Loss) -> String {
        let is_temporary = |place: &loopbound_terms::PlaceRef| {
            loopbound_terms::as_local(place).is_some_and(|id| self.function.body.locals[id.0 as usize].name.is_none())
        };
        match self.legend.key(var) {
            None => format!("the exit test {}", loss.how),
            Some(Key::Value(place)) if is_temporary(place) => format!("the exit depends on a value that {}", loss.how),
            Some(Key::Terminator(..)) => format!("the zero that ends the scan {}", loss.how),
            Some(key) if self.source.key(key).len() > LONGEST_NAME => {
                format!("a value that it depends on {}", loss.how)
            }
            Some(key) => format!("`{}` {}", self.source.key(key), loss.how),
        }
    }

    /// A loop that ends has no bound to list its assumptions with, so its reason tells the first.
    pub(super) fn unlisted_assumption(&self, index: usize) -> String {
        let (body, blocks) = (self.function.body, &self.function.body.loops[index].blocks);
        let claimed = Claimed { bound: None, blocks, counted: &self.tick_blocks(index), measured: &[] };
        let support = self.legend.with_tests(body, self.loops, &claimed, &self.exit_vars(index));
        let assumes = self.legend.assumptions(body, blocks, &support, &[]);
        assumes.first().map(|own| format!("; it ends if {}", own.text)).unwrap_or_default()
    }

    pub(super) fn reason(&self, index: usize, answer: &LoopAnswer, facts: &LoopFacts) -> Option<(String, String)> {
        if facts.each.is_some() && facts.total.is_some() {
            return None;
        }
        let body = self.function.body;
        let names = |vars: &[Var]| {
            let known =
                vars.iter().filter(|&&var| self.legend.key(var).is_some_and(|key| !matches!(key, Key::Terminator(..))));
            let mut names: Vec<String> = Vec::new();
            for name in known.map(|&var| format!("`{}`", self.name(var))) {
                if names.len() < 3 && !names.contains(&name) {
                    names.push(name);
                }
            }
            let last = names.pop().unwrap_or_default();
            if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) }
        };
        let own = &body.loops[index];
        let everywhere: Vec<_> = body.graph.0.node_indices().collect();
        let (reason, advice) = match &answer.obstacle {
            Some(Obstacle::Effort) => (
                "the loop has too many paths and variables for the analysis's step limit".to_owned(),
                "move part of the body into a function",
            ),
            _ if facts.each.is_some() || answer.terminates => {
                let limits: Vec<Var> =
                    answer.each.as_ref().map_or_else(|| self.exit_vars(index), |each| each.bound.vars());
                let losses = self.legend.losses_in(&everywhere, &limits);
                let blame = |(var, loss): &(Var, &Loss)| {
                    self.blame(*var, loss).replacen("the exit depends on a value that", "it", 1)
                };
                let cause = losses.first().map(|first| format!(": {}", blame(first))).unwrap_or_default();
                let reason = match &facts.each {
                    None => format!("its limit has no name where the loop starts{cause}"),
                    Some(_) if cause.is_empty() && ancestors(body, index).count() > 1 => {
                        "its iterations in one call cannot be counted from the function's arguments".to_owned()
                    }
                    Some(_) => format!("its limit cannot be stated in the function's arguments{cause}"),
                };
                (reason, "")
            }
            _ if facts.total.is_some() => ("only a total is known".to_owned(), ""),
            _ if self.loops.exits(body, index).is_empty() => ("the loop has no exit".to_owned(), ""),
            _ => {
                let vars = self.exit_vars(index);
                match self.legend.losses_in(&own.blocks, &vars).first() {
                    Some((var, loss)) if loss.source == Source::Data && !loss.is_external => (
                        match self.legend.key(*var) {
                            Some(key) => format!("the exit depends on the data in `{}`", self.source.key(key)),
                            None => self.blame(*var, loss),
                        },
                        "add a limit on the number of iterations",
                    ),
                    Some((var, loss)) => (self.blame(*var, loss), if loss.is_overwrite() { COPY } else { "" }),
                    None if own.entry.is_none() && own.kind != loopbound_ir::LoopKind::Goto => {
                        ("a jump enters the loop in the middle, and no measure falls on every path".to_owned(), "")
                    }
                    None => (
                        match names(&vars) {
                            names if names.is_empty() => {
                                "nothing shows that every path gets closer to an exit".to_owned()
                            }
                            names => format!("nothing shows that every path brings {names} closer to an exit"),
                        },
                        ASSUME,
                    ),
                }
            }
        };
        Some((reason, advice.to_owned()))
    }
}
