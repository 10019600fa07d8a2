//! Each time a string is measured, the program moves its terminator down to the first one. A listing reads better
//! with the one that it started with, which is a terminator still.

use loopbound_bounds::Atom;
use loopbound_facts::SymbolKind;
use loopbound_numeric::{Linear, Var};

use super::slice::Region;
use crate::tree::{Statement, Symbols};

/// Whether the statement before this one says that the terminator moves down.
fn moves_down(statements: &[Statement], at: usize) -> bool {
    let Statement::Set(var, value) = &statements[at] else { return false };
    statements[..at].last() == Some(&Statement::Assume(Atom::Nonnegative(Linear::from(*var) - value)))
}

/// Returns the terminators that may now lie further up than in the program. That keeps every statement true in which
/// one is only an upper limit, or differs from the address of an element that is not zero.
pub(crate) fn keep_terminators_in_place(symbols: &Symbols<'_>, region: &mut Region) -> Vec<Var> {
    let is_terminator = |var: &Var| matches!(symbols.meaning(*var).kind, SymbolKind::Terminator(_));
    let mut fixed: Vec<Var> = region.statements().filter_map(Statement::target).filter(is_terminator).collect();
    let stays_true = |statement: &Statement, var: Var| match statement {
        Statement::Assume(Atom::Apart(..)) => true,
        Statement::Assume(Atom::Nonnegative(form)) => form.coefficient(var) >= 0,
        other => !symbols.is_read_by(other, var),
    };
    fixed.sort_unstable();
    fixed.dedup();
    fixed.retain(|&var| region.statements().all(|statement| stays_true(statement, var)));
    let mut moved = Vec::new();
    for way in region.ways.values_mut().flatten() {
        for at in (0..way.statements.len()).rev() {
            if way.statements[at].target().is_some_and(|var| fixed.contains(&var)) && moves_down(&way.statements, at) {
                moved.extend(way.statements.remove(at).target());
            }
        }
    }
    moved
}
