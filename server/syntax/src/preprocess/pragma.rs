//! The pragmas that change what a program means: `once`, `pack`, `weak`, `push_macro` and `pop_macro`.
//!
//! Others are dropped. What the preprocessor must remember of them is kept as macros with names that no program can
//! spell, so that it is traced like any other.

use std::path::Path;

use super::Preprocessor;
use super::macros::{Macro, MacroId};
use crate::lexer::tokenize;
use crate::token::{Kind, Symbol, Token, sym};

impl Preprocessor<'_> {
    pub(super) fn pragma(&mut self, tokens: &[Token]) {
        let Some((name, operands)) = tokens.split_first() else { return };
        match self.tables.interner.spelling(name.symbol).clone().as_str() {
            "once" => {
                let mark = self.once_mark(&self.frame().path.clone());
                self.tables.macros.define(mark, Macro::Object(Vec::new()));
            }
            "pack" => self.pack(operands),
            "weak" => {
                let name = operands.first().map(|name| self.tables.interner.spelling(name.symbol).clone());
                self.record.weak_names.extend(name);
            }
            word @ ("push_macro" | "pop_macro") => {
                if let Some(string) = operands.iter().find(|token| token.kind == Kind::String) {
                    let name = self.tables.interner.spelling(string.symbol).trim_matches('"').to_owned();
                    self.save_or_restore(&name, word == "push_macro");
                }
            }
            _ => {}
        }
    }

    /// `_Pragma("...")`, or Microsoft's `__pragma(...)`.
    pub(super) fn pragma_operator(&mut self, operand: Vec<Token>) {
        let mut tokens = self.expand_all(operand);
        if let [Token { kind: Kind::String, symbol, origin, .. }] = tokens[..] {
            let literal = self.tables.interner.spelling(symbol);
            let inside = literal.split_once('"').and_then(|(_, rest)| rest.strip_suffix('"')).unwrap_or_default();
            tokens = tokenize(&inside.replace("\\\"", "\"").replace(r"\\", "\\"), origin, &mut self.tables.interner);
        }
        self.pragma(&tokens);
    }

    pub(super) fn once_mark(&mut self, path: &Path) -> Symbol {
        self.tables.interner.intern(&format!("once {}", path.display()))
    }

    fn pack(&mut self, operands: &[Token]) {
        let state = &mut self.state;
        let mut words = operands.iter().filter(|token| token.kind != Kind::Punctuator).peekable();
        if words.peek().is_none() && operands.first().is_some_and(|token| token.symbol == sym::OPEN_PAREN) {
            state.is_packed = false;
        }
        for word in words {
            match self.tables.interner.spelling(word.symbol).as_str() {
                "push" => state.pushed_packing.push(state.is_packed),
                "pop" => state.is_packed = state.pushed_packing.pop().unwrap_or(state.is_packed),
                "show" => {}
                _ => state.is_packed = true,
            }
        }
    }

    fn save_or_restore(&mut self, name: &str, saves: bool) {
        let mut depth = 0;
        while {
            let mark = self.tables.interner.intern(&format!("pushed {depth} {name}"));
            self.tables.macros.is_defined(mark)
        } {
            depth += 1;
        }
        self.spend(depth);
        let Some(level) = depth.checked_sub(usize::from(!saves)) else { return };
        let [mark, copy, name] = [format!("pushed {level} {name}"), format!("copy {level} {name}"), name.to_owned()]
            .map(|spelling| self.tables.interner.intern(&spelling));
        let macros = &mut self.tables.macros;
        let (from, to) = if saves { (name, copy) } else { (copy, name) };
        let id = macros.id(from);
        macros.set(to, id);
        if saves { macros.define(mark, Macro::Object(Vec::new())) } else { macros.set(mark, MacroId::UNDEFINED) }
    }
}
