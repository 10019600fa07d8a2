//! Expressions, grouped by C's precedence once it is known which names are types.

use super::ast::*;
use super::tokens::TokenKind;
use super::{Class, MAX_NESTING, Parsed, Reader};
use crate::{BinaryOp, UnaryOp};

const OR: u8 = 1;
const AND: u8 = 2;

fn binary_operator(text: &str) -> Option<(BinaryOp, u8)> {
    Some(match text {
        "|" => (BinaryOp::Or, 3),
        "^" => (BinaryOp::Xor, 4),
        "&" => (BinaryOp::And, 5),
        "==" => (BinaryOp::Equal, 6),
        "!=" => (BinaryOp::NotEqual, 6),
        "<" => (BinaryOp::Less, 7),
        "<=" => (BinaryOp::LessEqual, 7),
        ">" => (BinaryOp::Greater, 7),
        ">=" => (BinaryOp::GreaterEqual, 7),
        "<<" => (BinaryOp::ShiftLeft, 8),
        ">>" => (BinaryOp::ShiftRight, 8),
        "+" => (BinaryOp::Add, 9),
        "-" => (BinaryOp::Subtract, 9),
        "*" => (BinaryOp::Multiply, 10),
        "/" => (BinaryOp::Divide, 10),
        "%" => (BinaryOp::Remainder, 10),
        _ => return None,
    })
}

fn step_operator(text: &str) -> BinaryOp {
    if text == "++" { BinaryOp::Add } else { BinaryOp::Subtract }
}

impl<'t> Reader<'t> {
    fn finish(&mut self, form: Form<'t>, start: usize) -> Parsed<Expression<'t>> {
        let mut effect = match form {
            Form::Assign(..) | Form::Step { .. } | Form::VaArg(..) => Effect::Assigns,
            Form::Call(..) => Effect::Calls,
            Form::Statements(_) => Effect::Anything,
            _ => Effect::None,
        };
        form.for_each_operand(&mut |operand| effect = effect.max(operand.effect));
        // A chain such as `a + b + c` grows downwards without the reader nesting.
        let mut height = 1;
        while let Some((_, inner)) = self.heights.pop_if(|(inner_start, _)| *inner_start >= start) {
            height = height.max(inner + 1);
        }
        if height + self.depth > MAX_NESTING {
            return Err(Self::too_deep());
        }
        self.heights.push((start, height));
        Ok(Expression { form: Box::new(form), span: self.span_from(start), effect })
    }

    pub fn expression(&mut self) -> Parsed<Expression<'t>> {
        let start = self.start();
        let first = self.assignment()?;
        if self.text() != "," {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.eat(",") {
            operands.push(self.assignment()?);
        }
        self.finish(Form::Comma(operands), start)
    }

    pub(super) fn assignment(&mut self) -> Parsed<Expression<'t>> {
        let start = self.start();
        let left = self.binary(OR)?;
        let text = self.text();
        if text == "?" || text.ends_with('=') { self.assignment_rest(left, start) } else { Ok(left) }
    }

    fn assignment_rest(&mut self, left: Expression<'t>, start: usize) -> Parsed<Expression<'t>> {
        let operator = self.bump().text;
        let form = if operator == "?" {
            let then = (self.text() != ":").then(|| self.nested(Self::expression)).transpose()?;
            self.expect(":")?;
            Form::Conditional { condition: left, then, otherwise: self.nested(Self::assignment)? }
        } else {
            let op = binary_operator(&operator[..operator.len() - 1]).map(|(op, _)| op);
            Form::Assign(op, left, self.nested(Self::assignment)?)
        };
        self.finish(form, start)
    }

    fn binary(&mut self, weakest: u8) -> Parsed<Expression<'t>> {
        let start = self.start();
        let first = self.nested(Self::unary)?;
        self.binary_rest(first, start, weakest)
    }

    fn binary_rest(&mut self, mut left: Expression<'t>, start: usize, weakest: u8) -> Parsed<Expression<'t>> {
        loop {
            let text = self.text();
            let level = if text == "&&" { AND } else { OR };
            let form = match binary_operator(text) {
                Some((op, level)) if level >= weakest => {
                    self.bump();
                    Form::Binary(op, left, self.nested(|reader| reader.binary(level + 1))?)
                }
                None if matches!(text, "&&" | "||") && level >= weakest => {
                    let mut operands = vec![left];
                    while self.eat(text) {
                        operands.push(self.nested(|reader| reader.binary(level + 1))?);
                    }
                    Form::Logical { all: level == AND, operands }
                }
                _ => return Ok(left),
            };
            left = self.finish(form, start)?;
        }
    }

    fn unary(&mut self) -> Parsed<Expression<'t>> {
        while self.eat("__extension__") {}
        let start = self.start();
        let primary = match self.text() {
            "-" | "+" | "~" | "!" | "*" | "&" | "++" | "--" => return self.prefixed(),
            "(" if self.parenthesized_type_follows() => self.cast()?,
            "(" if self.peek(1).text != "{" => {
                self.bump();
                let inner = self.expression()?;
                self.expect(")")?;
                Expression { span: self.span_from(start), ..inner }
            }
            _ => self.primary()?,
        };
        self.postfix(primary, start)
    }

    fn prefixed(&mut self) -> Parsed<Expression<'t>> {
        let operator = self.bump();
        let operand = self.nested(Self::unary)?;
        let form = match operator.text {
            "-" => Form::Unary(UnaryOp::Negate, operand),
            "~" => Form::Unary(UnaryOp::Complement, operand),
            "!" => Form::Unary(UnaryOp::Not, operand),
            "+" => Form::Plus(operand),
            "*" => Form::Deref(operand),
            "&" => {
                let mut whole = &operand;
                while let Form::Member(record, _) = &*whole.form {
                    whole = record;
                }
                self.addressed.extend(whole.name());
                Form::Address(operand)
            }
            text => Form::Step { op: step_operator(text), is_postfix: false, operand },
        };
        self.finish(form, operator.start)
    }

    /// Whether the parenthesis at hand holds a type. An undeclared name is one where only a type makes sense.
    fn parenthesized_type_follows(&self) -> bool {
        if self.is_specifier(1) {
            return true;
        }
        if !self.is_identifier(1) || self.class(self.peek(1).text) != Class::Undeclared {
            return false;
        }
        let after = self.peek(3);
        match self.peek(2).text {
            ")" if matches!(after.text, "&" | "++" | "--") => self.is_identifier(4),
            ")" if after.kind == TokenKind::Punctuation => matches!(after.text, "~" | "!" | "{"),
            ")" => after.kind != TokenKind::End,
            "*" => after.text == ")" || self.is_specifier(3) || after.text == "*" && self.peek(4).text == ")",
            _ => self.is_specifier(2),
        }
    }

    /// What stands in the parenthesis just opened.
    pub(super) fn type_or_expression(&mut self) -> Parsed<TypeOrExpression<'t>> {
        let is_pointer = self.is_identifier(0) && self.peek(1).text == "*" && self.peek(2).text == ")";
        if self.is_specifier(0) || is_pointer {
            self.type_name().map(TypeOrExpression::Type)
        } else {
            self.expression().map(TypeOrExpression::Expression)
        }
    }

    fn cast(&mut self) -> Parsed<Expression<'t>> {
        let start = self.start();
        let ty = Box::new(self.parenthesized(Self::type_name)?);
        let form = if self.text() == "{" {
            Form::CompoundLiteral(ty, self.initializer()?)
        } else {
            Form::Cast(ty, self.nested(Self::unary)?)
        };
        self.finish(form, start)
    }

    /// The operand of `sizeof` or `alignof`.
    fn measured(&mut self) -> Parsed<Box<TypeOrExpression<'t>>> {
        let start = self.start();
        if self.text() != "(" || !self.parenthesized_type_follows() {
            return Ok(Box::new(TypeOrExpression::Expression(self.nested(Self::unary)?)));
        }
        let ty = self.parenthesized(Self::type_name)?;
        if self.text() != "{" {
            return Ok(Box::new(TypeOrExpression::Type(ty)));
        }
        let form = Form::CompoundLiteral(Box::new(ty), self.initializer()?);
        let literal = self.finish(form, start)?;
        Ok(Box::new(TypeOrExpression::Expression(self.postfix(literal, start)?)))
    }

    fn postfix(&mut self, mut operand: Expression<'t>, start: usize) -> Parsed<Expression<'t>> {
        while matches!(self.text(), "(" | "[" | "." | "->" | "++" | "--") {
            let form = match self.bump().text {
                "(" => Form::Call(operand, self.list(")", Self::assignment)?),
                "[" => {
                    let index = self.expression()?;
                    self.expect("]")?;
                    Form::Index(operand, index)
                }
                "." => Form::Member(operand, self.identifier()?),
                "->" => Form::Member(self.finish(Form::Deref(operand), start)?, self.identifier()?),
                text => Form::Step { op: step_operator(text), is_postfix: true, operand },
            };
            operand = self.finish(form, start)?;
        }
        Ok(operand)
    }

    fn primary(&mut self) -> Parsed<Expression<'t>> {
        let token = self.peek(0);
        let form = match token.kind {
            TokenKind::Number => Form::Number(self.bump().text),
            TokenKind::Character => Form::Character(self.bump().text),
            TokenKind::String => self.strings(),
            TokenKind::Word if self.is_identifier(0) && self.peek(1).kind == TokenKind::String => self.strings(),
            _ => self.nested(Self::special_form)?,
        };
        self.finish(form, token.start)
    }

    /// Adjacent strings. With an undeclared macro among them, all that is known is that macro's name.
    fn strings(&mut self) -> Form<'t> {
        let (mut strings, mut unknown) = (Vec::new(), None);
        loop {
            if self.peek(0).kind == TokenKind::String {
                strings.push(self.bump().text);
            } else if self.is_identifier(0) && self.class(self.text()) == Class::Undeclared {
                unknown = Some(self.bump().text);
            } else {
                return unknown.map_or(Form::Strings(strings), Form::Name);
            }
        }
    }

    /// A name, or a construct that looks like a call but takes a type, a label or statements.
    fn special_form(&mut self) -> Parsed<Form<'t>> {
        let word = self.text();
        let read: fn(&mut Self) -> Parsed<Form<'t>> = match word {
            "(" => return self.parenthesized(Self::block).map(Form::Statements),
            "sizeof" => |reader| reader.measured().map(Form::SizeOf),
            "_Alignof" | "__alignof" | "__alignof__" | "alignof" => |reader| reader.measured().map(Form::AlignOf),
            "&&" => Self::label_address,
            "_Generic" => Self::generic,
            "__builtin_offsetof" => |reader| reader.parenthesized(Self::offset_of),
            "__builtin_va_arg" => |reader| reader.parenthesized(Self::va_arg),
            // Its header was to come from one that is missing.
            "va_arg" if self.class(word) == Class::Undeclared && self.peek(1).text == "(" => {
                |reader| reader.parenthesized(Self::va_arg)
            }
            "__builtin_types_compatible_p" => |reader| reader.parenthesized(Self::types_compatible),
            _ => return self.identifier().map(Form::Name),
        };
        self.bump();
        read(self)
    }

    fn label_address(&mut self) -> Parsed<Form<'t>> {
        let label = self.identifier()?;
        self.addressed_labels.push(label);
        Ok(Form::LabelAddress)
    }

    fn generic(&mut self) -> Parsed<Form<'t>> {
        self.expect("(")?;
        let control = self.assignment()?;
        self.expect(",")?;
        let choices = self.list(")", |reader| {
            let ty = (!reader.eat("default")).then(|| reader.type_name()).transpose()?;
            reader.expect(":")?;
            Ok((ty, reader.assignment()?))
        })?;
        Ok(Form::Generic(control, choices))
    }

    fn offset_of(&mut self) -> Parsed<Form<'t>> {
        let ty = self.type_name()?;
        self.expect(",")?;
        let mut path = vec![Designator::Member(self.identifier()?)];
        path.extend(self.designators()?);
        Ok(Form::OffsetOf(Box::new(ty), path))
    }

    fn va_arg(&mut self) -> Parsed<Form<'t>> {
        let list = self.assignment()?;
        self.expect(",")?;
        Ok(Form::VaArg(list, Box::new(self.type_name()?)))
    }

    fn types_compatible(&mut self) -> Parsed<Form<'t>> {
        let first = self.type_name()?;
        self.expect(",")?;
        Ok(Form::TypesCompatible(Box::new([first, self.type_name()?])))
    }
}
