//! Building a macro's replacement: arguments, `#`, `##` and `__VA_OPT__`.
//!
//! A token of the macro's body is placed on the use. A token of an argument keeps its own place.

use super::Preprocessor;
use super::expand::Arguments;
use super::macros::{Part, PartKind};
use crate::lexer::tokenize;
use crate::limits::BYTES_PER_TOKEN;
use crate::token::{Kind, Origin, Symbol, Token, sym};

pub(super) struct Invocation {
    origin: Origin,
    made_by: Symbol,
    arguments: Vec<Vec<Token>>,
    /// Each argument is expanded at most once, and only if that is needed.
    expanded: Vec<Option<Vec<Token>>>,
    /// The variable arguments, if the use leaves them out with their comma.
    omitted: Option<usize>,
    variadic: Option<usize>,
}

impl Invocation {
    pub fn of_object(name: Token) -> Invocation {
        Invocation {
            origin: name.origin,
            made_by: if name.made_by == sym::EMPTY { name.symbol } else { name.made_by },
            arguments: Vec::new(),
            expanded: Vec::new(),
            omitted: None,
            variadic: None,
        }
    }

    /// Fails with the number of arguments if it is wrong.
    pub fn of_function(name: Token, given: Arguments, arity: usize, is_variadic: bool) -> Result<Invocation, usize> {
        let mut arguments = given.list;
        if arguments.len() == 1 && arguments[0].is_empty() && arity == usize::from(is_variadic) {
            arguments.clear();
        }
        let variadic = is_variadic.then(|| arity - 1);
        let omitted = variadic.filter(|&index| index == arguments.len());
        arguments.extend(omitted.map(|_| Vec::new()));
        if arguments.len() != arity {
            return Err(arguments.len());
        }
        let origin = name.origin.through(given.close);
        Ok(Invocation { origin, made_by: name.made_by, arguments, expanded: vec![None; arity], omitted, variadic })
    }
}

impl Preprocessor<'_> {
    pub(super) fn substitute(&mut self, body: &[Part], invocation: &mut Invocation) -> Vec<Token> {
        let mut output: Vec<Token> = Vec::with_capacity(body.len());
        // Where the left operand of a `##` would begin; it is empty if nothing follows there.
        let mut operand = 0;
        let mut owes_space = false;
        for (index, part) in body.iter().enumerate() {
            let start = output.len();
            if !part.is_pasted {
                operand = start;
            }
            let is_operand = part.is_pasted || body.get(index + 1).is_some_and(|next| next.is_pasted);
            self.append(part, is_operand, invocation, &mut output);
            let weight = |token: &Token| 1 + self.tables.interner.spelling(token.symbol).len() / BYTES_PER_TOKEN;
            if !self.charge(output[start..].iter().map(weight).sum::<usize>().max(1)) {
                return Vec::new();
            }
            let is_joined = part.is_pasted && operand < start;
            if is_joined && output[start - 1].symbol == sym::COMMA && is_variadic(part, invocation) {
                // In GNU C, `, ## __VA_ARGS__` pastes nothing, and loses its comma without variable arguments.
                output.truncate(output.len() - usize::from(invocation.omitted.is_some()));
            } else if is_joined && start < output.len() {
                self.paste(&mut output, start - 1, invocation);
            } else if !is_joined {
                owes_space |= part.has_space_before && !part.is_pasted;
                if let Some(first) = output.get_mut(start) {
                    first.has_space_before = std::mem::take(&mut owes_space);
                }
            }
        }
        output
    }

    fn append(&mut self, part: &Part, is_operand: bool, invocation: &mut Invocation, output: &mut Vec<Token>) {
        let start = output.len();
        match part.kind {
            PartKind::Token(token) => {
                output.push(Token { origin: invocation.origin, made_by: invocation.made_by, ..token });
            }
            PartKind::Parameter(index) if is_operand || part.is_stringified => {
                output.extend_from_slice(&invocation.arguments[index]);
            }
            PartKind::Parameter(index) => output.extend_from_slice(self.expanded_argument(index, invocation)),
            PartKind::Optional(ref parts) => {
                if invocation.variadic.is_some_and(|index| !self.expanded_argument(index, invocation).is_empty()) {
                    output.extend(self.substitute(parts, invocation));
                }
            }
        }
        if part.is_stringified {
            let string = self.stringify(&output[start..], invocation.origin);
            output.truncate(start);
            output.push(string);
        }
    }

    fn expanded_argument<'i>(&mut self, index: usize, invocation: &'i mut Invocation) -> &'i [Token] {
        let argument = &invocation.arguments[index];
        let macros = &mut self.tables.macros;
        if !argument.iter().any(|token| token.kind == Kind::Identifier && macros.is_defined(token.symbol)) {
            return argument;
        }
        invocation.expanded[index].get_or_insert_with(|| self.expand_all(argument.clone()))
    }

    fn stringify(&mut self, tokens: &[Token], origin: Origin) -> Token {
        let mut text = String::from('"');
        for (index, token) in tokens.iter().enumerate() {
            self.record.is_placed |= token.is_line_number;
            if token.has_space_before && index > 0 {
                text.push(' ');
            }
            let (spelling, before) = (self.tables.interner.spelling(token.symbol), text.len());
            match token.kind {
                Kind::String | Kind::Character => text.push_str(&spelling.replace('\\', r"\\").replace('"', "\\\"")),
                _ => text.push_str(spelling),
            }
            if !self.charge(text.len() - before) {
                break;
            }
        }
        text.push('"');
        Token::new(Kind::String, self.tables.interner.intern(&text), origin)
    }

    /// Joins the tokens at `left` and after it.
    fn paste(&mut self, output: &mut Vec<Token>, left: usize, invocation: &Invocation) {
        let (first, second) = (output[left], output[left + 1]);
        self.record.is_placed |= first.is_line_number || second.is_line_number;
        let interner = &mut self.tables.interner;
        let text = format!("{}{}", interner.spelling(first.symbol), interner.spelling(second.symbol));
        // What makes no single token stays two, as old compilers and Microsoft's have it.
        if let [joined] = tokenize(&text, invocation.origin, interner)[..] {
            output[left] = Token { has_space_before: first.has_space_before, made_by: invocation.made_by, ..joined };
            output.remove(left + 1);
        }
        self.charge(text.len());
    }
}

fn is_variadic(part: &Part, invocation: &Invocation) -> bool {
    !part.is_stringified && matches!(part.kind, PartKind::Parameter(index) if Some(index) == invocation.variadic)
}
