//! Numbers that a missing header may override.
//!
//! After `#include "config.h"` has failed, `#ifndef SIZE` takes the branch that the real build may not, and a bound
//! made from its `#define SIZE 10` could be wrong. Such a macro keeps its value in conditions, but in code it stays a
//! name, of which nothing is known.

use super::Preprocessor;
use super::macros::{Macro, Part, PartKind};
use crate::token::{Kind, Symbol, Token, sym};

impl Preprocessor<'_> {
    /// Whether a name that a conditional tests is a macro.
    pub(super) fn test_name(&mut self, name: Symbol) -> bool {
        let is_defined = self.tables.macros.is_defined(name);
        // Names with an underscore first are the compiler's to define.
        if !is_defined && self.state.lacks_header && !self.tables.interner.spelling(name).starts_with('_') {
            self.doubted_name.get_or_insert(name);
        }
        is_defined
    }

    /// What a `#define` at this place amounts to.
    pub(super) fn with_doubt(&mut self, name: Symbol, definition: Macro) -> Macro {
        if !self.state.lacks_header || self.is_in_builtin() {
            return definition;
        }
        let Macro::Object(body) = definition else { return definition };
        let spelling = self.tables.interner.spelling(name);
        let is_guard =
            body.is_empty() || ["_H", "INCLUDED"].iter().any(|end| spelling.trim_end_matches('_').ends_with(end));
        if is_guard && let Some(innermost) = self.state.conditionals.last_mut() {
            innermost.doubted_name.take_if(|doubted| *doubted == name);
        }
        let is_conventional = ["TRUE", "FALSE", "NULL"].iter().any(|word| spelling.eq_ignore_ascii_case(word));
        let is_guessed = self.state.conditionals.iter().any(|conditional| conditional.doubted_name.is_some());
        if is_guessed && !is_conventional && is_arithmetic(&body) { Macro::Doubtful(body) } else { Macro::Object(body) }
    }
}

/// Numbers, names and operators. Left unexpanded, anything else could hide an effect or break the syntax.
fn is_arithmetic(body: &[Part]) -> bool {
    let tokens =
        || body.iter().filter_map(|part| if let PartKind::Token(token) = part.kind { Some(token) } else { None });
    let mut previous_is_name = false;
    let fits = |token: Token| {
        let is_call = std::mem::replace(&mut previous_is_name, token.is_name()) && token.symbol == sym::OPEN_PAREN;
        !is_call && (token.is_name() || token.kind == Kind::Number || token.symbol.is_arithmetic())
    };
    tokens().all(fits) && tokens().any(|token| token.kind == Kind::Number)
}
