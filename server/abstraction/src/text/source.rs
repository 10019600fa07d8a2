//! Keys as formulas, and what makes them finite.

use loopbound_terms::key::Key;
use loopbound_terms::spelling::{Speller, link_text};

use crate::{Assumption, AssumptionKind, Formula};

pub fn formula(speller: &Speller<'_>, key: &Key) -> Formula {
    match key {
        Key::Strlen(of, scan) => {
            Formula::Strlen { of: speller.exact(of), field: scan.field.as_ref().map(|own| own.name.to_string()) }
        }
        Key::Length(chain) => {
            let (of, via) = (speller.exact(&chain.of), chain.via.iter().map(link_text).collect());
            match chain.is_size {
                true => Formula::Size { of, via },
                false => Formula::Len { of, via, to: chain.to.as_ref().map(|to| speller.exact(to)), until: None },
            }
        }
        _ => Formula::Value(speller.exact_key(key)),
    }
}

/// What makes the key finite.
pub fn finiteness(speller: &Speller<'_>, key: &Key) -> Option<Assumption> {
    match key {
        Key::Length(chain) => {
            let links: Vec<String> = chain.via.iter().map(|link| format!("`{}`", link_text(link))).collect();
            let end =
                chain.to.as_ref().map_or("ends in NULL".to_owned(), |to| format!("leads to `{}`", speller.sketch(to)));
            let shape = if chain.is_size { "is a tree that " } else { "" };
            let text = format!("`{}` {shape}{end} through {}", speller.sketch(&chain.of), links.join(" and "));
            Some(Assumption { kind: AssumptionKind::Acyclic, text })
        }
        Key::Strlen(of, _) => Some(Assumption {
            kind: AssumptionKind::Terminated,
            text: format!("`{}` holds its terminator", speller.sketch(of)),
        }),
        _ => None,
    }
}

impl Assumption {
    /// Whether `finiteness` made it, so that it says no more than that a measure is finite.
    pub(crate) fn is_finiteness(&self) -> bool {
        self.kind == AssumptionKind::Terminated
            || self.kind == AssumptionKind::Acyclic && self.text.contains(" through `")
    }
}
