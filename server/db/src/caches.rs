//! What the queries remember outside salsa. It saves time, and never changes an answer.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use loopbound_syntax::{Code, Parsed, Session};
use rustc_hash::FxHashMap;

use crate::call_graph::Progress;
use crate::guard::lock;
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
