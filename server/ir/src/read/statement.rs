//! Statements. The tree says which construct stands where, and the tokens must bear it out.

use tree_sitter::Node;

use super::ast::*;
use super::tokens::TokenKind;
use super::{Class, Fault, Parsed, Reader};

type Statements<'t> = Vec<Statement<'t>>;

impl<'t> Reader<'t> {
    /// The block that opens at the token at hand.
    pub fn block(&mut self) -> Parsed<Statements<'t>> {
        let start = self.start();
        let node = self.root.and_then(|root| root.named_descendant_for_byte_range(start, start + 1));
        self.compound(node.ok_or_else(|| self.unexpected())?)
    }

    fn compound(&mut self, node: Node<'t>) -> Parsed<Statements<'t>> {
        self.expect("{")?;
        let mut statements = Vec::new();
        self.scoped(|reader| {
            let mut pending = vec![node];
            Self::open_up(&mut pending);
            while reader.text() != "}" {
                reader.statement(&mut pending, &mut statements)?;
            }
            Ok(())
        })?;
        self.bump();
        Ok(statements)
    }

    /// Replaces the next node by its children.
    fn open_up(pending: &mut Vec<Node<'t>>) {
        let Some(node) = pending.pop() else { return };
        let first = pending.len();
        pending.extend(node.named_children(&mut node.walk()));
        pending[first..].reverse();
    }

    /// The node of this kind that starts at the token at hand. `pending` holds the nodes to come, the next one last.
    /// Labels, attributes and error nodes wrap statements, and are opened up on the way.
    fn node(&self, pending: &mut Vec<Node<'t>>, kind: &str) -> Parsed<Node<'t>> {
        while let Some(&node) = pending.last().filter(|node| node.start_byte() <= self.start()) {
            if node.end_byte() <= self.start() {
                pending.pop();
            } else if node.start_byte() == self.start() && node.kind() == kind {
                pending.pop();
                return Ok(node);
            } else {
                Self::open_up(pending);
            }
        }
        Err(self.unexpected())
    }

    /// Reads one statement with the labels before it.
    fn statement(&mut self, pending: &mut Vec<Node<'t>>, into: &mut Statements<'t>) -> Parsed<()> {
        while let Some(label) = self.label()? {
            into.push(label);
            if self.text() == "}" {
                return Ok(());
            }
        }
        let (kind, read): (_, fn(&mut Self, Node<'t>) -> Parsed<Statement<'t>>) = match self.text() {
            "{" => ("compound_statement", Self::block_statement),
            "if" => ("if_statement", Self::if_statement),
            "switch" => ("switch_statement", Self::switch_statement),
            "while" => ("while_statement", Self::while_statement),
            "do" => ("do_statement", Self::do_statement),
            "for" => ("for_statement", |reader, node| reader.scoped(|reader| reader.for_statement(node))),
            first => {
                let is_unknown = self.is_identifier(0) && self.class(first) == Class::Undeclared;
                let blame = |fault: Fault| match is_unknown && fault.starts_with("a syntax error at") {
                    true => format!("{fault}, after `{first}`, which is not declared").into(),
                    false => fault,
                };
                into.extend(self.simple_statement().map_err(blame)?);
                return Ok(());
            }
        };
        let node = self.node(pending, kind)?;
        into.push(read(self, node)?);
        Ok(())
    }

    /// The statement that is a part of `parent`.
    fn part(&mut self, parent: Node<'t>) -> Parsed<Statements<'t>> {
        let mut statements = Vec::new();
        self.nested(|reader| reader.statement(&mut vec![parent], &mut statements))?;
        Ok(statements)
    }

    fn block_statement(&mut self, node: Node<'t>) -> Parsed<Statement<'t>> {
        let span = self.peek(0).span();
        Ok(Statement { action: Action::Block(self.compound(node)?), span })
    }

    /// A keyword and its condition.
    fn header(&mut self) -> Parsed<(Expression<'t>, Span)> {
        let start = self.bump().start;
        Ok((self.parenthesized(Self::expression)?, self.span_from(start)))
    }

    fn if_statement(&mut self, mut node: Node<'t>) -> Parsed<Statement<'t>> {
        let span = self.peek(0).span();
        let mut arms = Vec::new();
        let otherwise = loop {
            let (condition, _) = self.header()?;
            arms.push((condition, self.part(node)?));
            if !self.eat("else") {
                break Vec::new();
            }
            if self.text() != "if" {
                break self.part(node)?;
            }
            node = self.node(&mut vec![node], "if_statement")?;
        };
        Ok(Statement { action: Action::If { arms, otherwise }, span })
    }

    fn switch_statement(&mut self, node: Node<'t>) -> Parsed<Statement<'t>> {
        let (value, span) = self.header()?;
        Ok(Statement { action: Action::Switch(value, self.part(node)?), span })
    }

    fn while_statement(&mut self, node: Node<'t>) -> Parsed<Statement<'t>> {
        let (condition, span) = self.header()?;
        Ok(Statement { action: Action::While(condition, self.part(node)?), span })
    }

    fn do_statement(&mut self, node: Node<'t>) -> Parsed<Statement<'t>> {
        let span = self.bump().span();
        let body = self.part(node)?;
        self.expect("while")?;
        let condition = self.parenthesized(Self::expression)?;
        self.expect(";")?;
        Ok(Statement { action: Action::Do(body, condition), span })
    }

    fn for_statement(&mut self, node: Node<'t>) -> Parsed<Statement<'t>> {
        let start = self.bump().start;
        self.expect("(")?;
        let first = self.simple_statement()?;
        let condition = self.expression_before(";")?;
        let step = self.expression_before(")")?;
        let span = self.span_from(start);
        Ok(Statement { action: Action::For(Box::new(For { first, condition, step, body: self.part(node)? })), span })
    }

    fn expression_before(&mut self, end: &str) -> Parsed<Option<Expression<'t>>> {
        let expression = (self.text() != end).then(|| self.expression()).transpose()?;
        self.expect(end)?;
        Ok(expression)
    }

    fn label(&mut self) -> Parsed<Option<Statement<'t>>> {
        while self.text() == "[" && self.attribute(&mut Modifiers::default())? {}
        let start = self.start();
        let action = if self.eat("case") {
            Action::Case(self.assignment()?, self.eat("...").then(|| self.assignment()).transpose()?)
        } else if self.eat("default") {
            Action::Default
        } else if self.peek(1).text == ":" && self.is_identifier(0) {
            Action::Label(self.bump().text)
        } else {
            return Ok(None);
        };
        self.expect(":")?;
        Ok(Some(Statement { action, span: self.span_from(start) }))
    }

    /// A statement with no other inside it. One that does nothing is `None`.
    fn simple_statement(&mut self) -> Parsed<Option<Statement<'t>>> {
        while self.eat("__extension__") {}
        let start = self.start();
        let action = match self.text() {
            "asm" | "__asm" | "__asm__" => self.assembly()?,
            "break" | "continue" | "return" | "goto" | "__label__" => self.jump()?,
            _ if self.skip_non_declaration()? => return Ok(None),
            _ if self.starts_declaration() => {
                self.reject_macro_before_statement()?;
                let action = Action::Declare(Box::new(self.declaration()?));
                return Ok(Some(Statement { action, span: self.span_from(start) }));
            }
            _ => Action::Evaluate(self.expression()?),
        };
        let span = self.span_from(start);
        self.expect(";")?;
        Ok(Some(Statement { action, span }))
    }

    /// `LOCK n = 0;` reads like a declaration of a second `n`, which would hide the assignment to the first.
    fn reject_macro_before_statement(&self) -> Parsed<()> {
        if !self.is_identifier(0) || self.class(self.text()) != Class::Undeclared {
            return Ok(());
        }
        let name = (1..6).find(|&ahead| self.peek(ahead).text != "*").unwrap_or(1);
        let is_use = self.is_identifier(name)
            && matches!(
                (self.class(self.peek(name).text), self.peek(name + 1).text),
                (Class::Value, "=") | (Class::Function, "(")
            );
        if is_use {
            Err(format!("`{}` is not declared, and may be a type or a macro", self.text()).into())
        } else {
            Ok(())
        }
    }

    fn jump(&mut self) -> Parsed<Action<'t>> {
        Ok(match self.bump().text {
            "break" => Action::Break,
            "continue" => Action::Continue,
            "return" => Action::Return((self.text() != ";").then(|| self.expression()).transpose()?),
            "goto" if !self.eat("*") => Action::Goto(self.identifier()?),
            "__label__" => Action::LocalLabels(self.labels()?),
            _ => Action::ComputedGoto(self.expression()?),
        })
    }

    fn labels(&mut self) -> Parsed<Vec<&'t str>> {
        let mut labels = vec![self.identifier()?];
        while self.eat(",") {
            labels.push(self.identifier()?);
        }
        Ok(labels)
    }

    fn assembly(&mut self) -> Parsed<Action<'t>> {
        while self.peek(0).kind == TokenKind::Word {
            self.bump();
        }
        self.expect("(")?;

        let (mut assembly, mut section) = (Assembly::default(), 0);
        while !self.eat(")") {
            match self.text() {
                "(" if section == 1 => assembly.outputs.push(self.parenthesized(Self::expression)?),
                "(" if section == 2 => assembly.inputs.push(self.parenthesized(Self::expression)?),
                _ if section == 4 => assembly.labels.extend(self.labels()?),
                "" | ";" => return Err(self.unexpected()),
                ":" => {
                    section += 1;
                    self.bump();
                }
                text => {
                    assembly.template.extend((section == 0).then_some(text));
                    self.skip_group()?;
                }
            }
        }
        Ok(Action::Assembly(Box::new(assembly)))
    }
}
