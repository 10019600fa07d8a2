//! Drops the assignments whose values nothing reads.

use loopbound_numeric::Var;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::{Block, Jump, Statement, Symbols};

type Live = FxHashSet<Var>;

/// The two sides of a loop in `Liveness::loops`.
const AT_HEAD: usize = 0;
const AFTER_LOOP: usize = 1;

struct Liveness<'a> {
    symbols: &'a Symbols<'a>,
    /// By the loop's head: what is read from there on, and after the loop. They only grow.
    loops: FxHashMap<usize, [Live; 2]>,
    has_grown: bool,
}

/// Returns the variables whose values at the start are read.
pub(crate) fn drop_dead_stores(symbols: &Symbols<'_>, block: &mut Block) -> Vec<Var> {
    let mut liveness = Liveness { symbols, loops: FxHashMap::default(), has_grown: true };
    while std::mem::take(&mut liveness.has_grown) {
        liveness.before(block, Live::default(), false);
    }
    let mut inputs = Vec::from_iter(liveness.before(block, Live::default(), true));
    inputs.sort_unstable();
    inputs
}

impl Liveness<'_> {
    fn grow(&mut self, head: usize, side: usize, more: Live) -> Live {
        let known = &mut self.loops.entry(head).or_default()[side];
        more.into_iter().for_each(|var| self.has_grown |= known.insert(var));
        known.clone()
    }

    fn before(&mut self, block: &mut Block, mut live: Live, drops: bool) -> Live {
        for at in (0..block.len()).rev() {
            if block[at].target().is_some_and(|var| !live.remove(&var)) {
                drops.then(|| block.remove(at));
                continue;
            }
            live = match &mut block[at] {
                Statement::If(_, yes, no) => &self.before(yes, live.clone(), drops) | &self.before(no, live, drops),
                Statement::Loop(repetition) => {
                    self.grow(repetition.head, AFTER_LOOP, live);
                    let again = self.grow(repetition.head, AT_HEAD, Live::default());
                    let at_head = self.before(&mut repetition.body, again, drops);
                    self.grow(repetition.head, AT_HEAD, at_head)
                }
                Statement::Jump(Jump::Continue(head)) => self.grow(*head, AT_HEAD, Live::default()),
                Statement::Jump(Jump::Break(head)) => self.grow(*head, AFTER_LOOP, Live::default()),
                Statement::Jump(Jump::Return) => Live::default(),
                _ => live,
            };
            live.extend(block[at].forms().into_iter().flat_map(|form| self.symbols.reads(form)));
        }
        live
    }
}
