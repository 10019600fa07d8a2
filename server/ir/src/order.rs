//! One order for the operands of each operator, so that no answer hangs on which way round the source has them.

use std::cmp::Ordering;
use std::sync::Arc;

use loopbound_effort::Limit;

use crate::{BinaryOp, Expr, ExprKind, Place, PlaceKind};

/// Constants stand on the right, other ordered comparisons read from small to large, and the rest go by their form.
/// Neither operand has a side effect, so they may change places.
pub(crate) fn binary(op: BinaryOp, left: Arc<Expr>, right: Arc<Expr>) -> ExprKind {
    use BinaryOp::*;
    let mirrored = match op {
        Less => Greater,
        LessEqual => GreaterEqual,
        Greater => Less,
        GreaterEqual => LessEqual,
        Add | Multiply | And | Or | Xor | Equal | NotEqual => op,
        Subtract | Divide | Remainder | ShiftLeft | ShiftRight => return ExprKind::Binary(op, left, right),
    };
    let is_swapped = match (left.constant_address(), right.constant_address()) {
        (_, Some(_)) => false,
        (Some(_), None) => true,
        _ if op == mirrored => compare(&left, &right) == Ordering::Greater,
        _ => matches!(op, Greater | GreaterEqual),
    };
    if is_swapped { ExprKind::Binary(mirrored, right, left) } else { ExprKind::Binary(op, left, right) }
}

/// By form alone, never by a name.
fn compare(left: &Expr, right: &Expr) -> Ordering {
    let (mut first, mut second) = (Vec::new(), Vec::new());
    describe(left, &mut first);
    describe(right, &mut second);
    first.cmp(&second)
}

fn describe(value: &Expr, marks: &mut Vec<(u8, i64)>) {
    if marks.len() > Limit::OperandDescription.value() {
        return;
    }
    match &value.kind {
        ExprKind::Load(place) => describe_place(place, marks),
        ExprKind::Cast(inner) | ExprKind::Unary(_, inner) => describe(inner, marks),
        ExprKind::Binary(_, left, right)
        | ExprKind::Offset { pointer: left, index: right, .. }
        | ExprKind::Distance { left, right, .. } => {
            describe(left, marks);
            describe(right, marks);
        }
        ExprKind::Address(place) => {
            marks.push((5, 0));
            describe_place(place, marks);
        }
        ExprKind::Int(number) => marks.push((6, *number as i64)),
        ExprKind::String(_) | ExprKind::Function(_) | ExprKind::Unknown(_) => marks.push((7, 0)),
    }
}

fn describe_place(place: &Place, marks: &mut Vec<(u8, i64)>) {
    match &place.kind {
        PlaceKind::Local(id) => marks.push((0, id.0.into())),
        PlaceKind::Global(_) => marks.push((1, 0)),
        PlaceKind::Deref(pointer) => {
            describe(pointer, marks);
            marks.push((2, 0));
        }
        PlaceKind::Field(outer, field) => {
            describe_place(outer, marks);
            marks.push((3, field.index.into()));
        }
        PlaceKind::Index { array, index, .. } => {
            describe_place(array, marks);
            marks.push((4, 0));
            describe(index, marks);
        }
    }
}
