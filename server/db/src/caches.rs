//! What the queries remember outside salsa. It saves time or memory, and never changes an answer.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use loopbound_ir::Declarations;
use loopbound_syntax::{Code, Declaration, Parsed, Session};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::call_graph::Progress;
use crate::guard::lock;
use crate::pool::Pool;
use crate::{File, FunctionId};

/// Below this many bytes a function is parsed faster than its old tree is worth keeping.
const LARGE_FUNCTION: usize = 4096;
const KEPT_TREES: usize = 16;

#[derive(Default)]
pub(crate) struct Caches {
    /// For the files that are open in the editor.
    pub sessions: Mutex<FxHashMap<File, Arc<Mutex<Session>>>>,
    /// Of the large functions of those files that were parsed last.
    trees: Mutex<VecDeque<(FunctionId, Parsed)>>,
    /// The units whose expansion salsa holds, or has held.
    pub expanded: Mutex<FxHashSet<File>>,
    pub declarations: Pool<Declaration>,
    pub meanings: Pool<Declarations>,
    pub codes: Pool<Code>,
    pub progress: Mutex<Progress>,
}

impl Caches {
    pub fn session(&self, file: File) -> Option<Arc<Mutex<Session>>> {
        lock(&self.sessions).get(&file).cloned()
    }

    pub fn parse(&self, id: &FunctionId, code: &Arc<Code>) -> Parsed {
        if code.text.len() < LARGE_FUNCTION || self.session(id.unit).is_none() {
            return loopbound_syntax::parse(code, None);
        }
        let previous = {
            let mut trees = lock(&self.trees);
            trees.iter().position(|(owner, _)| owner == id).and_then(|index| trees.remove(index))
        };
        let parsed = loopbound_syntax::parse(code, previous.map(|(_, parsed)| parsed));
        let mut trees = lock(&self.trees);
        trees.push_front((id.clone(), parsed.clone()));
        trees.truncate(KEPT_TREES);
        parsed
    }
}
