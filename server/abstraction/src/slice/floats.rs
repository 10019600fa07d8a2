//! Loops that count with a floating-point variable between constants. Rounding decides their length, so they are run.

use loopbound_effort::Limit;
use loopbound_ir::{BinaryOp, Expr, ExprKind, Guard, PlaceKind, StatementKind, Type, UnaryOp};
use loopbound_memory::Function;
use loopbound_terms as terms;
use loopbound_terms::loops::{Loops, guard_of, lead_in};
use loopbound_terms::{ExprRef, PlaceRef};

/// Whether arithmetic on `float` rounds to it, or is carried out in more precision, as C allows.
#[derive(Clone, Copy)]
struct Evaluator<'a> {
    counter: &'a PlaceRef,
    rounds_each_step: bool,
}

impl Evaluator<'_> {
    fn value(self, value: &Expr, counter: Option<f64>) -> Option<f64> {
        let operand = |part: &Expr| self.value(part, counter);
        let is_float = matches!(value.ty, Type::Float { bytes: 4 | 8 });
        let exact = match &value.kind {
            ExprKind::Int(number) => *number as f64,
            ExprKind::Binary(op, left, right) if op.is_comparison() => {
                let (left, right) = (operand(left)?, operand(right)?);
                f64::from(match op {
                    BinaryOp::Less => left < right,
                    BinaryOp::LessEqual => left <= right,
                    BinaryOp::Greater => left > right,
                    BinaryOp::GreaterEqual => left >= right,
                    _ => return None,
                })
            }
            _ if !is_float => return None,
            ExprKind::Unknown(spelling)
                if spelling.starts_with(|first: char| first == '.' || first.is_ascii_digit()) =>
            {
                spelling.trim_end_matches(['f', 'F']).parse().ok()?
            }
            ExprKind::Load(place) if place == self.counter => counter?,
            ExprKind::Cast(inner) => operand(inner)?,
            ExprKind::Unary(UnaryOp::Negate, inner) => -operand(inner)?,
            ExprKind::Binary(BinaryOp::Add, left, right) => operand(left)? + operand(right)?,
            ExprKind::Binary(BinaryOp::Subtract, left, right) => operand(left)? - operand(right)?,
            ExprKind::Binary(BinaryOp::Multiply, left, right) => operand(left)? * operand(right)?,
            ExprKind::Binary(BinaryOp::Divide, left, right) => operand(left)? / operand(right)?,
            _ => return None,
        };
        Some(if self.rounds_each_step && value.ty == (Type::Float { bytes: 4 }) {
            f64::from(exact as f32)
        } else {
            exact
        })
    }

    fn stored(self, value: &Expr, counter: Option<f64>) -> Option<f64> {
        let exact = self.value(value, counter)?;
        Some(if self.counter.ty == (Type::Float { bytes: 4 }) { f64::from(exact as f32) } else { exact })
    }

    fn iterations(self, start: &Expr, test: &Expr, step: &Expr) -> Option<i128> {
        let mut counter = self.stored(start, None)?;
        for count in 0..Limit::FloatIterations.value() as i128 {
            if self.value(test, Some(counter))? == 0.0 {
                return Some(count);
            }
            counter = self.stored(step, Some(counter))?;
        }
        Limit::FloatIterations.note();
        None
    }
}

/// The most iterations of a loop whose header tests a counter that starts at a constant and moves once in each.
pub(super) fn iterations(function: &Function<'_>, loops: &Loops, index: usize) -> Option<i128> {
    let (body, graph) = (function.body, &function.body.graph.0);
    let entry = body.loops[index].entry?;
    let header = graph.neighbors(entry).next().filter(|&header| graph[header].statements.is_empty())?;
    let test = &guard_of(body, header)?.condition;
    let counter =
        *terms::loads(test).first().filter(|place| matches!(place.ty, Type::Float { .. }) && !place.is_volatile)?;
    let leaves_if_false =
        |&(exit, guard): &(_, Option<&Guard>)| exit == header && guard.is_some_and(|guard| !guard.holds);
    let is_private = match counter.kind {
        PlaceKind::Local(id) if !function.families.is_addressed(id) => true,
        PlaceKind::Global(_) => false,
        _ => return None,
    };
    let may_change = |statement: &StatementKind| match statement {
        StatementKind::Assign(target, _) => target == counter || !is_private && terms::pointer_of(target).is_some(),
        StatementKind::Call(call) if !is_private => !function.footprint_of(call).is_proved_to_miss(counter),
        StatementKind::Declare(id) => terms::as_local(counter) == Some(*id),
        StatementKind::Clobber { .. } => !is_private,
        _ => false,
    };
    let given = |statement: &'_ StatementKind| -> Option<ExprRef> {
        if let StatementKind::Assign(target, value) = statement
            && target == counter
        {
            Some(value.clone())
        } else {
            None
        }
    };
    let before = lead_in(body, entry).flat_map(|block| graph[block].statements.iter().rev());
    let start = given(before.map(|statement| &statement.kind).find(|statement| may_change(statement))?)?;
    let inside = loops.cyclic[index]
        .iter()
        .flat_map(|&block| graph[block].statements.iter().map(move |statement| (block, &statement.kind)));
    let [(block, step)] = inside.filter(|(_, statement)| may_change(statement)).collect::<Vec<_>>()[..] else {
        return None;
    };
    let is_regular = loops.within[block.index()] == Some(index)
        && [block, header].iter().all(|&passed| loops.is_passed_each_time(body, index, passed))
        && loops.exits(body, index).iter().any(leaves_if_false);
    let step = given(step).filter(|_| is_regular)?;
    let count = |rounds_each_step| Evaluator { counter, rounds_each_step }.iterations(&start, test, &step);
    Some(count(true)?.max(count(false)?))
}
