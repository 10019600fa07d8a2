//! `&&`, `||`, `!` and `?:` as control flow.

use super::{Lowerer, Value};
use crate::ctype::{CType, Kind};
use crate::read::ast::{Effect, Expression, Form, Span};
use crate::{BinaryOp, ExprKind, UnaryOp};

/// The operand of `__builtin_expect` and the like, whose other arguments are only hints.
pub(super) fn hinted<'e, 't>(expression: &'e Expression<'t>) -> Option<&'e Expression<'t>> {
    let Form::Call(callee, arguments) = &*expression.form else { return None };
    let (first, hints) = arguments.split_first()?;
    let is_hint = matches!(callee.name()?, "__builtin_expect" | "__builtin_expect_with_probability");
    (is_hint && hints.iter().all(|hint| hint.effect == Effect::None)).then_some(first)
}

fn is_truth_value(expression: &Expression<'_>) -> bool {
    match &*expression.form {
        Form::Logical { .. } | Form::Unary(UnaryOp::Not, _) => true,
        Form::Binary(op, ..) => op.is_comparison(),
        _ => false,
    }
}

/// The truth value that is compared with 0, on either side.
fn truth_beside_zero<'e, 't>(left: &'e Expression<'t>, right: &'e Expression<'t>) -> Option<&'e Expression<'t>> {
    let is_such = |(truth, zero): &(&Expression<'_>, &Expression<'_>)| {
        matches!(*zero.form, Form::Number("0")) && is_truth_value(truth)
    };
    [(left, right), (right, left)].into_iter().find(is_such).map(|(operand, _)| operand)
}

impl<'t> Lowerer<'t> {
    /// Ends the current block with a branch on the condition. Tells which way it goes, if that is constant.
    pub(super) fn branch(&mut self, condition: &Expression<'t>, yes: usize, no: usize) -> Option<bool> {
        if let Some(operand) = hinted(condition).filter(|operand| is_truth_value(operand)) {
            return self.branch(operand, yes, no);
        }
        match &*condition.form {
            Form::Unary(UnaryOp::Not, operand) => self.branch(operand, no, yes).map(|holds| !holds),
            Form::Binary(BinaryOp::NotEqual, left, right) if let Some(truth) = truth_beside_zero(left, right) => {
                self.branch(truth, yes, no)
            }
            Form::Binary(BinaryOp::Equal, left, right) if let Some(truth) = truth_beside_zero(left, right) => {
                self.branch(truth, no, yes).map(|holds| !holds)
            }
            Form::Logical { all, operands } => self.branch_on_chain(*all, operands, yes, no),
            Form::Comma(operands) => {
                let last = self.all_but_last(operands);
                self.branch(last, yes, no)
            }
            Form::Conditional { condition, then: Some(then), otherwise } => {
                let (first, second) = (self.draft.new_block(), self.draft.new_block());
                let chosen = self.branch(condition, first, second);
                self.draft.start(first);
                let then = self.branch(then, yes, no);
                self.draft.start(second);
                let otherwise = self.branch(otherwise, yes, no);
                if chosen? { then } else { otherwise }
            }
            _ => {
                let value = self.value(condition);
                self.branch_on(value, condition.span, yes, no)
            }
        }
    }

    pub(super) fn branch_on(&mut self, value: Value, span: Span, yes: usize, no: usize) -> Option<bool> {
        let holds = match &value.expr.kind {
            ExprKind::String(_) => Some(true),
            _ => value.constant().map(|constant| constant != 0),
        };
        match holds {
            Some(holds) => self.draft.edge(if holds { yes } else { no }),
            None => self.draft.branch(value.expr, span, yes, no),
        }
        holds
    }

    fn branch_on_chain(&mut self, all: bool, operands: &[Expression<'t>], yes: usize, no: usize) -> Option<bool> {
        let mut result = Some(all);
        for operand in operands {
            let next = self.draft.new_block();
            let holds = if all { self.branch(operand, next, no) } else { self.branch(operand, yes, next) };
            if holds != Some(all) && result != Some(!all) {
                result = holds;
            }
            self.draft.start(next);
        }
        self.draft.edge(if all { yes } else { no });
        result
    }

    /// The 0 or 1 of `&&` or `||`.
    pub(super) fn truth_value(&mut self, condition: &Expression<'t>) -> Value {
        let int = self.target.int();
        let (yes, no) = (self.draft.new_block(), self.draft.new_block());
        let chosen = self.branch(condition, yes, no);
        self.draft.start(yes);
        self.draft.start(no);
        self.join(chosen, [(yes, Value::int(1, int)), (no, Value::int(0, int))], &int.into(), condition.span)
    }

    pub(super) fn conditional(
        &mut self,
        condition: &Expression<'t>,
        then: Option<&Expression<'t>>,
        otherwise: &Expression<'t>,
        span: Span,
    ) -> Value {
        let (yes, no) = (self.draft.new_block(), self.draft.new_block());
        let (chosen, first) = if let Some(then) = then {
            let chosen = self.branch(condition, yes, no);
            self.draft.start(yes);
            (chosen, self.value(then))
        } else {
            let value = self.value(condition);
            let value = if value.constant().is_some() { value } else { self.saved(value, condition.span) };
            let chosen = self.branch_on(value.clone(), condition.span, yes, no);
            self.draft.start(yes);
            (chosen, value)
        };
        let first_end = self.draft.current;
        self.draft.start(no);
        let second = self.value(otherwise);
        let ty = self.conditional_type(&first, &second);
        self.join(chosen, [(first_end, first), (self.draft.current, second)], &ty, span)
    }

    fn conditional_type(&self, first: &Value, second: &Value) -> CType {
        match (&first.ty.kind, &second.ty.kind) {
            (Kind::Void, _) | (_, Kind::Void) => Kind::Void.into(),
            (Kind::Unknown, _) | (_, Kind::Unknown) => CType::UNKNOWN,
            (Kind::Pointer(_), Kind::Pointer(_)) if first.constant() == Some(0) => second.ty.clone(),
            (Kind::Pointer(_), Kind::Pointer(_)) if second.constant() == Some(0) => first.ty.clone(),
            (Kind::Pointer(a), Kind::Pointer(b)) => {
                let pointee = CType::clone(if b.kind == Kind::Void { b } else { a });
                pointee.qualified(a.is_const || b.is_const, a.is_volatile || b.is_volatile).pointer()
            }
            (Kind::Pointer(_) | Kind::Record(_), _) => first.ty.clone(),
            (_, Kind::Pointer(_)) => second.ty.clone(),
            _ => self.arithmetic_type(&first.ty, &second.ty),
        }
    }

    /// Brings together two arms, each given as its last block and its value.
    fn join(&mut self, chosen: Option<bool>, arms: [(usize, Value); 2], ty: &CType, span: Span) -> Value {
        let end = self.draft.new_block();
        let temporary = (chosen.is_none() && ty.kind != Kind::Void).then(|| self.temporary(ty));
        let values = arms.map(|(block, value)| {
            self.draft.current = block;
            let value = self.convert(value, ty);
            if let Some(temporary) = &temporary {
                self.emit_assign(temporary, &value, span);
            }
            self.draft.edge(end);
            value
        });
        self.draft.start(end);
        let [first, second] = values;
        temporary.map_or(if chosen == Some(true) { first } else { second }, |temporary| temporary.load())
    }

    /// Evaluates `a ? b : c`, or a chain of `&&` or `||`, only for its effects.
    pub(super) fn discard_branching(&mut self, expression: &Expression<'t>) {
        let end = self.draft.new_block();
        let (yes, no) = (self.draft.new_block(), self.draft.new_block());
        let (then, otherwise) = match &*expression.form {
            Form::Conditional { condition, then, otherwise } => {
                self.branch(condition, yes, no);
                (then.as_ref(), Some(otherwise))
            }
            Form::Logical { all, operands } => {
                let Some((last, tests)) = operands.split_last() else { return };
                self.branch_on_chain(*all, tests, yes, no);
                (all.then_some(last), (!all).then_some(last))
            }
            _ => return,
        };
        for (block, arm) in [(yes, then), (no, otherwise)] {
            self.draft.start(block);
            if let Some(arm) = arm {
                self.discard(arm);
            }
            self.draft.edge(end);
        }
        self.draft.start(end);
    }
}
