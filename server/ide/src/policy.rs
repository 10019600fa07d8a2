//! The user's choices about diagnostics.

use std::collections::BTreeMap;

use loopbound_explain::{Code, Severity};
use serde::Deserialize;

/// What every loop must have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Requirement {
    #[default]
    None,
    Any,
    Constant,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Policy {
    pub severities: BTreeMap<Code, Severity>,
    pub require_bound: Requirement,
    /// In an editor, code that cannot be read is being typed, and gets hints at most. In a batch it fails its budget.
    pub is_interactive: bool,
}

impl Policy {
    pub fn severity(&self, code: Code) -> Severity {
        self.severities.get(&code).copied().unwrap_or(code.default_severity())
    }
}
