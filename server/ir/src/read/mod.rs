//! From an item's tree and text to syntax without ambiguity.
//!
//! The tree gives the statements and how they nest. It cannot group what is inside one, because tree-sitter does
//! not know which names are types: `(a) - b * c` and `a * b;` each have two readings. So expressions and
//! declarations are regrouped from their tokens, with the scope at hand. Every token must be accounted for, so a
//! tree that error recovery has bent gives a fault and never a misreading.

pub(crate) mod ast;
mod declarator;
mod expression;
mod names;
mod outline;
mod specifiers;
mod statement;
mod tokens;

use loopbound_effort::Limit;
use rustc_hash::FxHashSet;
use tree_sitter::Node;

use self::ast::Span;
pub(crate) use self::names::declared_names;
pub(crate) use self::outline::outline;
use self::tokens::{Lexer, Token, TokenKind};
use crate::Name;
use crate::bindings::Bindings;

/// How deep statements, expressions and declarators may nest. A function that goes deeper has a defect.
pub const MAX_NESTING: usize = Limit::Nesting.value();

const LOOKAHEAD: usize = 8;

/// Why the text could not be read, in the user's terms.
pub(crate) type Fault = Name;
type Parsed<T> = Result<T, Fault>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Type,
    /// Only at file scope is it told from other values.
    Function,
    Value,
    Undeclared,
}

pub(crate) struct Reader<'t> {
    lexer: Lexer<'t>,
    /// Those read so far and `LOOKAHEAD` more, so that the body of a function is not touched until it is wanted.
    tokens: Vec<Token<'t>>,
    at: usize,
    root: Option<Node<'t>>,
    file_scope: &'t dyn Fn(&str) -> Class,
    names: Bindings<'t, Class>,
    depth: usize,
    /// The start and height of each expression that is not yet part of another.
    heights: Vec<(usize, usize)>,
    /// The variables to which, or to a part of which, `&` is applied.
    pub addressed: FxHashSet<&'t str>,
    pub addressed_labels: Vec<&'t str>,
}

/// Whether a name is spelled the way macros are.
pub(crate) fn looks_like_macro(name: &str) -> bool {
    !name.bytes().any(|byte| byte.is_ascii_lowercase())
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str, root: Option<Node<'t>>, file_scope: &'t dyn Fn(&str) -> Class) -> Reader<'t> {
        let range = root.map_or(0..text.len(), |root| root.byte_range());
        let mut lexer = Lexer::new(text, Span { start: range.start, end: range.end });
        Reader {
            tokens: (0..=LOOKAHEAD).map(|_| lexer.token()).collect(),
            lexer,
            at: 0,
            root,
            file_scope,
            names: Bindings::default(),
            depth: 0,
            heights: Vec::new(),
            addressed: FxHashSet::default(),
            addressed_labels: Vec::new(),
        }
    }

    pub fn at_end(&self) -> bool {
        self.peek(0).kind == TokenKind::End
    }

    /// After a function's closing brace: whether no statement is left over.
    pub fn at_end_of_item(&self) -> bool {
        self.at_end() || self.text() == ";" || self.starts_declaration()
    }

    fn peek(&self, ahead: usize) -> Token<'t> {
        self.tokens[self.at + ahead]
    }

    fn text(&self) -> &'t str {
        self.peek(0).text
    }

    fn start(&self) -> usize {
        self.peek(0).start
    }

    fn bump(&mut self) -> Token<'t> {
        self.tokens.push(self.lexer.token());
        self.at += 1;
        self.tokens[self.at - 1]
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.text() == text;
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> Fault {
        if self.at_end() {
            return "a syntax error: the function is not closed".into();
        }
        format!("a syntax error at `{}`", self.text().chars().take(24).collect::<String>()).into()
    }

    fn is_identifier(&self, ahead: usize) -> bool {
        let token = self.peek(ahead);
        token.kind == TokenKind::Word && !specifiers::is_keyword(token.text)
    }

    fn identifier(&mut self) -> Parsed<&'t str> {
        if self.is_identifier(0) { Ok(self.bump().text) } else { Err(self.unexpected()) }
    }

    /// From `start` to the end of the last token read.
    fn span_from(&self, start: usize) -> Span {
        Span { start, end: self.tokens[self.at.saturating_sub(1)].span().end.max(start) }
    }

    fn class(&self, name: &str) -> Class {
        self.names.get(name).copied().unwrap_or_else(|| (self.file_scope)(name))
    }

    fn too_deep() -> Fault {
        Limit::Nesting.note();
        format!("nesting deeper than the limit of {MAX_NESTING} levels").into()
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            return Err(Self::too_deep());
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.names.open();
        let result = self.nested(read);
        self.names.close();
        result
    }

    fn parenthesized<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("(")?;
        let inside = read(self)?;
        self.expect(")")?;
        Ok(inside)
    }

    /// Items between commas, up to and including `close`. A comma may follow the last.
    fn list<T>(&mut self, close: &str, mut read: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(read(self)?);
            if self.text() != close {
                self.expect(",")?;
            }
        }
        Ok(items)
    }

    /// Passes over an opening bracket and all up to its partner.
    fn skip_group(&mut self) -> Parsed<&[Token<'t>]> {
        let (first, mut open) = (self.at, 0);
        loop {
            if self.at_end() {
                return Err(self.unexpected());
            }
            match self.bump().text {
                "(" | "[" | "{" => open += 1,
                ")" | "]" | "}" => open -= 1,
                _ => {}
            }
            if open <= 0 {
                return Ok(&self.tokens[first..self.at]);
            }
        }
    }
}
