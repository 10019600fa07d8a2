//! The simplex method on integer rows, with constraints added one at a time.
//!
//! Each row gives a variable as `(Σ cell · column + constant) / denominator`. Columns stand at 0, so the tableau is
//! feasible while no constraint's row has a negative constant. Bland's rule picks the pivots, so they never cycle.

use std::cell::Cell;
use std::cmp::Ordering;

use num_integer::Integer;

thread_local! {
    static WORK: Cell<u64> = const { Cell::new(0) };
}

/// The cells that this thread has computed so far: a measure of effort that does not depend on the clock.
pub fn work_done() -> u64 {
    WORK.get()
}

pub(crate) fn record_work(amount: usize) {
    WORK.set(WORK.get() + amount as u64);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimum {
    Infeasible,
    /// Unbounded, or too large to compute.
    Unbounded,
    At {
        numerator: i128,
        denominator: i128,
    },
}

#[derive(Clone, Debug)]
struct Row {
    owner: usize,
    denominator: i128,
    constant: i128,
    cells: Vec<i128>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Feasible,
    Infeasible,
    Overflowed,
}

/// Constraints over rational unknowns, numbered from 0.
#[derive(Clone, Debug)]
pub struct Tableau {
    /// The unknowns below this number have any sign. All later ones, slacks included, are at least 0.
    free: usize,
    next_owner: usize,
    columns: Vec<usize>,
    rows: Vec<Row>,
    state: State,
}

struct Overflow;

fn product(a: i128, b: i128) -> Result<i128, Overflow> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Ok(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b).filter(|&result| result != i128::MIN).ok_or(Overflow),
    }
}

fn combine(a: i128, a_factor: i128, b: i128, b_factor: i128) -> Result<i128, Overflow> {
    product(a, a_factor)?.checked_add(product(b, b_factor)?).filter(|&sum| sum != i128::MIN).ok_or(Overflow)
}

impl Row {
    /// Adds `factor / self.denominator` times the value of `other`.
    fn absorb(&mut self, other: &Row, factor: i128) -> Result<(), Overflow> {
        record_work(self.cells.len());
        let scale = other.denominator;
        for (cell, &addend) in self.cells.iter_mut().zip(&other.cells) {
            if addend != 0 || (scale != 1 && *cell != 0) {
                *cell = combine(*cell, scale, addend, factor)?;
            }
        }
        self.constant = combine(self.constant, scale, other.constant, factor)?;
        self.denominator = product(self.denominator, scale)?;
        self.reduce();
        Ok(())
    }

    fn reduce(&mut self) {
        let mut gcd = self.denominator;
        for value in self.cells.iter().chain([&self.constant]).filter(|&&value| value != 0) {
            if gcd == 1 {
                return;
            }
            gcd = gcd.gcd(value);
        }
        if gcd > 1 {
            self.cells.iter_mut().filter(|cell| **cell != 0).for_each(|cell| *cell /= gcd);
            self.constant /= gcd;
            self.denominator /= gcd;
        }
    }

    fn negate(&mut self) {
        self.cells.iter_mut().for_each(|cell| *cell = -*cell);
        self.constant = -self.constant;
    }
}

impl Tableau {
    /// `free` unknowns of any sign, followed by `nonnegative` more.
    pub fn new(free: usize, nonnegative: usize) -> Tableau {
        let count = free + nonnegative;
        Tableau { free, next_owner: count, columns: (0..count).collect(), rows: Vec::new(), state: State::Feasible }
    }

    /// Adds an unknown that is at least 0, and returns its number.
    pub fn add_nonnegative(&mut self) -> usize {
        self.columns.push(self.next_owner);
        self.rows.iter_mut().for_each(|row| row.cells.push(0));
        self.next_owner += 1;
        self.next_owner - 1
    }

    pub fn is_infeasible(&self) -> bool {
        self.state == State::Infeasible
    }

    /// Requires `Σ terms + constant ≥ 0`.
    pub fn require(&mut self, terms: &[(usize, i128)], constant: i128) {
        self.guarded(|tableau| {
            tableau.push_row(terms, constant)?;
            tableau.raise_last_row(false)
        });
    }

    /// Requires `Σ terms + constant = 0`.
    pub fn require_zero(&mut self, terms: &[(usize, i128)], constant: i128) {
        self.guarded(|tableau| {
            let row = tableau.push_row(terms, constant)?;
            if tableau.rows[row].constant > 0 {
                tableau.rows[row].negate();
            }
            tableau.raise_last_row(true)
        });
    }

    pub fn maximize(&mut self, terms: &[(usize, i128)]) -> Optimum {
        let mut optimum = Optimum::Unbounded;
        self.guarded(|tableau| {
            let objective = tableau.push_row(terms, 0)?;
            loop {
                let Some((column, sign)) = tableau.improving_column(objective) else {
                    let Row { constant, denominator, .. } = tableau.rows[objective];
                    optimum = Optimum::At { numerator: constant, denominator };
                    break;
                };
                let Some(row) = tableau.limiting_row(column, sign, objective)? else { break };
                tableau.pivot(row, column)?;
            }
            tableau.rows.pop();
            Ok(())
        });
        if self.is_infeasible() { Optimum::Infeasible } else { optimum }
    }

    /// The unknown's value at the current vertex, as a numerator and a positive denominator.
    pub fn value(&self, unknown: usize) -> Option<(i128, i128)> {
        let row = self.rows.iter().find(|row| row.owner == unknown);
        (self.state == State::Feasible).then(|| {
            row.map_or((0, 1), |row| {
                let gcd = row.constant.gcd(&row.denominator);
                (row.constant / gcd, row.denominator / gcd)
            })
        })
    }

    fn guarded(&mut self, action: impl FnOnce(&mut Tableau) -> Result<(), Overflow>) {
        if self.state == State::Feasible && action(self).is_err() {
            self.state = State::Overflowed;
        }
    }

    fn push_row(&mut self, terms: &[(usize, i128)], constant: i128) -> Result<usize, Overflow> {
        record_work(self.columns.len() + self.rows.len() + 8);
        let mut row = Row { owner: self.next_owner, denominator: 1, constant, cells: vec![0; self.columns.len()] };
        self.next_owner += 1;
        for &(unknown, coefficient) in terms {
            let factor = product(coefficient, row.denominator)?;
            if let Some(column) = self.columns.iter().position(|&owner| owner == unknown) {
                row.cells[column] = row.cells[column].checked_add(factor).ok_or(Overflow)?;
            } else if let Some(definition) = self.rows.iter().find(|row| row.owner == unknown) {
                row.absorb(definition, factor)?;
            }
        }
        self.rows.push(row);
        Ok(self.rows.len() - 1)
    }

    /// Pivots until the last row is no longer negative. With `pin` it becomes a column and stays at 0 for good.
    fn raise_last_row(&mut self, pin: bool) -> Result<(), Overflow> {
        let last = self.rows.len() - 1;
        while self.rows[last].constant < 0 {
            let Some((column, sign)) = self.improving_column(last) else {
                self.state = State::Infeasible;
                return Ok(());
            };
            match self.limiting_row(column, sign, last)? {
                Some(row) if self.compare_reach(row, last, column)?.is_lt() => self.pivot(row, column)?,
                _ => return self.retire(last, column, pin),
            }
        }
        if pin {
            match self.rows[last].cells.iter().position(|&cell| cell != 0) {
                Some(column) => self.retire(last, column, true)?,
                None => drop(self.rows.pop()),
            }
        }
        Ok(())
    }

    fn retire(&mut self, row: usize, column: usize, pin: bool) -> Result<(), Overflow> {
        self.pivot(row, column)?;
        if pin {
            self.columns.swap_remove(column);
            self.rows.iter_mut().for_each(|row| _ = row.cells.swap_remove(column));
        }
        Ok(())
    }

    /// A column that can move so that the row grows, and the sign of that move.
    fn improving_column(&self, row: usize) -> Option<(usize, i128)> {
        let cells = self.rows[row].cells.iter().zip(&self.columns).enumerate();
        cells
            .filter(|&(_, (&cell, &owner))| cell > 0 || (cell < 0 && owner < self.free))
            .min_by_key(|&(_, (_, &owner))| owner)
            .map(|(column, (cell, _))| (column, cell.signum()))
    }

    /// The constraint that the move reaches first.
    fn limiting_row(&self, column: usize, sign: i128, except: usize) -> Result<Option<usize>, Overflow> {
        let mut nearest: Option<usize> = None;
        for (index, row) in self.rows.iter().enumerate() {
            if index == except || row.owner < self.free || row.cells[column].signum() != -sign {
                continue;
            }
            nearest = match nearest {
                Some(best)
                    if self.compare_reach(best, index, column)?.then(self.rows[best].owner.cmp(&row.owner)).is_lt() =>
                {
                    nearest
                }
                _ => Some(index),
            };
        }
        Ok(nearest)
    }

    /// Which of two rows reaches 0 first as the column moves.
    fn compare_reach(&self, first: usize, second: usize, column: usize) -> Result<Ordering, Overflow> {
        let (first, second) = (&self.rows[first], &self.rows[second]);
        let left = product(first.constant.abs(), second.cells[column].abs())?;
        Ok(left.cmp(&product(second.constant.abs(), first.cells[column].abs())?))
    }

    fn pivot(&mut self, row: usize, column: usize) -> Result<(), Overflow> {
        let placeholder = Row { owner: 0, denominator: 1, constant: 0, cells: Vec::new() };
        let mut solved = std::mem::replace(&mut self.rows[row], placeholder);
        std::mem::swap(&mut solved.owner, &mut self.columns[column]);
        let pivot = std::mem::replace(&mut solved.cells[column], -solved.denominator);
        solved.denominator = pivot.abs();
        if pivot > 0 {
            solved.negate();
        }
        for (index, other) in self.rows.iter_mut().enumerate() {
            if index != row && other.cells[column] != 0 {
                let factor = std::mem::take(&mut other.cells[column]);
                other.absorb(&solved, factor)?;
            }
        }
        self.rows[row] = solved;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_fractional_vertex() {
        let mut tableau = Tableau::new(2, 0);
        tableau.require(&[(0, -2), (1, -1)], 4);
        tableau.require(&[(0, -1), (1, -2)], 4);
        assert_eq!(tableau.maximize(&[(0, 1), (1, 1)]), Optimum::At { numerator: 8, denominator: 3 });
        assert_eq!(tableau.maximize(&[(0, 1)]), Optimum::Unbounded);
    }

    #[test]
    fn equalities_can_contradict() {
        let mut tableau = Tableau::new(0, 2);
        tableau.require_zero(&[(0, 1), (1, 1)], -3);
        assert_eq!(tableau.maximize(&[(0, 1)]), Optimum::At { numerator: 3, denominator: 1 });
        tableau.require_zero(&[(0, 1), (1, -1)], -5);
        assert!(tableau.is_infeasible());
    }
}
