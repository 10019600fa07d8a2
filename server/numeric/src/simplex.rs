//! The simplex method for unknowns with limits (Dutertre and de Moura), on integer rows.
//!
//! Each unknown is a column or a row. A column stands at an integer within its limits. A row is
//! `(Σ cell · movement of the column + constant) / denominator`, so its constant gives its present value. A column
//! that can no longer move is dropped. Bland's rule picks the pivots, so they never cycle.

use num_integer::Integer;
use smallvec::SmallVec;

use crate::work::record_work;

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

/// The limits of an unknown that has none.
pub(crate) const NO_LEAST: i128 = i128::MIN;
pub(crate) const NO_GREATEST: i128 = i128::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Column(u32),
    Row(u32),
    Fixed,
}

#[derive(Clone, Copy, Debug)]
struct Unknown {
    least: i128,
    greatest: i128,
    /// Unless it is a row.
    value: i128,
    place: Place,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    owner: usize,
    denominator: i64,
    constant: i128,
}

/// A row's cells that are not 0, with their columns.
type Sparse = SmallVec<[(usize, i64); 24]>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Feasible,
    /// Some row may lie outside its limits.
    Unsettled,
    Infeasible,
    Overflowed,
}

/// Constraints over rational unknowns, numbered from 0.
#[derive(Clone, Debug, Default)]
pub struct Tableau {
    unknowns: Vec<Unknown>,
    columns: Vec<usize>,
    rows: Vec<Row>,
    /// `stride` cells for each row, of which those past the last column are 0.
    cells: Vec<i64>,
    stride: usize,
    state: State,
}

/// `None` stands for an overflow.
type Checked<T = ()> = Option<T>;

fn product(a: i128, b: i64) -> Checked<i128> {
    match i64::try_from(a) {
        Ok(a) => Some(i128::from(a) * i128::from(b)),
        Err(_) => a.checked_mul(b.into()),
    }
}

impl Unknown {
    fn limit(&self, is_upward: bool) -> Option<i128> {
        let (limit, none) = if is_upward { (self.greatest, NO_GREATEST) } else { (self.least, NO_LEAST) };
        (limit != none).then_some(limit)
    }

    fn can_move(&self, is_upward: bool) -> bool {
        if is_upward { self.value < self.greatest } else { self.value > self.least }
    }
}

impl Tableau {
    /// `free` unknowns of any sign, followed by `nonnegative` more.
    pub fn new(free: usize, nonnegative: usize) -> Tableau {
        let mut tableau = Tableau { stride: free + nonnegative, ..Tableau::default() };
        (0..free + nonnegative)
            .for_each(|at| _ = tableau.add_unknown(if at < free { NO_LEAST } else { 0 }, NO_GREATEST));
        tableau
    }

    /// Adds an unknown that is at least 0, and returns its number.
    pub fn add_nonnegative(&mut self) -> usize {
        self.add_unknown(0, NO_GREATEST)
    }

    pub fn is_infeasible(&self) -> bool {
        self.state == State::Infeasible
    }

    /// Requires `Σ terms + constant ≥ 0`.
    pub fn require(&mut self, terms: &[(usize, i128)], constant: i128) {
        let sum = self.add_sum(terms);
        self.restrict(sum, -constant, NO_GREATEST);
        self.settle();
    }

    /// Requires `Σ terms + constant = 0`.
    pub fn require_zero(&mut self, terms: &[(usize, i128)], constant: i128) {
        let sum = self.add_sum(terms);
        self.restrict(sum, -constant, -constant);
        self.settle();
        // As a column the sum is dropped, which makes all later work smaller.
        self.guarded(|tableau| match tableau.unknowns[sum].place {
            Place::Row(row) => match tableau.row(row as usize).iter().position(|&cell| cell != 0) {
                Some(column) => tableau.pivot(row as usize, column, -constant),
                None => Some(()),
            },
            _ => Some(()),
        });
    }

    pub fn maximize(&mut self, terms: &[(usize, i128)]) -> Optimum {
        self.maximize_below(terms, NO_GREATEST)
    }

    /// The unknown's value at the current vertex, as a numerator and a positive denominator.
    pub fn value(&self, unknown: usize) -> Option<(i128, i128)> {
        (self.state == State::Feasible).then(|| match self.unknowns[unknown].place {
            Place::Row(row) => {
                let Row { constant, denominator, .. } = self.rows[row as usize];
                let gcd = constant.gcd(&denominator.into());
                (constant / gcd, i128::from(denominator) / gcd)
            }
            _ => (self.unknowns[unknown].value, 1),
        })
    }

    pub(crate) fn unknown_count(&self) -> usize {
        self.unknowns.len()
    }

    pub(crate) fn has_overflowed(&self) -> bool {
        self.state == State::Overflowed
    }

    /// Makes room for this many more columns and rows.
    pub(crate) fn reserve(&mut self, columns: usize, rows: usize) {
        self.unknowns.reserve(columns + rows);
        self.columns.reserve(columns);
        self.rows.reserve(rows + 1);
        let stride = self.columns.len() + columns;
        if stride > self.stride {
            let mut cells = Vec::with_capacity(stride * (self.rows.len() + rows + 1));
            for row in 0..self.rows.len() {
                cells.extend_from_slice(self.row(row));
                cells.resize((row + 1) * stride, 0);
            }
            record_work(cells.len() / 4);
            (self.cells, self.stride) = (cells, stride);
        }
    }

    /// Adds an unknown, as near to 0 as its limits allow.
    pub(crate) fn add_unknown(&mut self, least: i128, greatest: i128) -> usize {
        let mut place = Place::Fixed;
        if least < greatest {
            if self.columns.len() == self.stride {
                self.reserve(self.stride / 2 + 4, 0);
            }
            place = Place::Column(self.columns.len() as u32);
            self.columns.push(self.unknowns.len());
        } else if least > greatest {
            self.state = State::Infeasible;
        }
        self.unknowns.push(Unknown { least, greatest, value: least.max(0).min(greatest), place });
        self.unknowns.len() - 1
    }

    /// Adds an unknown that equals the sum.
    pub(crate) fn add_sum(&mut self, terms: &[(usize, i128)]) -> usize {
        let (owner, row) = (self.unknowns.len(), self.rows.len());
        self.unknowns.push(Unknown { least: NO_LEAST, greatest: NO_GREATEST, value: 0, place: Place::Row(row as u32) });
        self.rows.push(Row { owner, denominator: 1, constant: 0 });
        self.cells.resize((row + 1) * self.stride, 0);
        record_work(self.stride / 4 + 12);
        self.guarded(|tableau| terms.iter().try_for_each(|&(unknown, factor)| tableau.add_term(row, unknown, factor)));
        owner
    }

    /// Narrows an unknown's limits. `settle` finds out what follows.
    pub(crate) fn restrict(&mut self, unknown: usize, least: i128, greatest: i128) {
        let restricted = &mut self.unknowns[unknown];
        if least <= restricted.least && greatest >= restricted.greatest {
            return;
        }
        (restricted.least, restricted.greatest) = (restricted.least.max(least), restricted.greatest.min(greatest));
        let Unknown { least, greatest, value, place } = *restricted;
        self.guarded(|tableau| {
            tableau.state = if least > greatest { State::Infeasible } else { State::Unsettled };
            match place {
                Place::Column(column) if least <= greatest => {
                    tableau.move_column(column as usize, value.clamp(least, greatest))?;
                    tableau.drop_if_fixed(column as usize);
                    Some(())
                }
                _ => Some(()),
            }
        });
    }

    /// Brings every row within its limits, or finds that this cannot be done.
    pub(crate) fn settle(&mut self) {
        self.guarded(|tableau| {
            while tableau.state == State::Unsettled {
                match tableau.violation()? {
                    None => tableau.state = State::Feasible,
                    Some((row, limit, is_upward)) => match tableau.column_to_move(row, is_upward) {
                        Some(column) => tableau.pivot(row, column, limit)?,
                        None => tableau.state = State::Infeasible,
                    },
                }
            }
            Some(())
        });
    }

    /// The maximum, or `Unbounded` as soon as the sum reaches `cutoff`.
    pub(crate) fn maximize_below(&mut self, terms: &[(usize, i128)], cutoff: i128) -> Optimum {
        self.settle();
        let (mut optimum, objective) = (Optimum::Unbounded, self.rows.len());
        self.add_sum(terms);
        self.guarded(|tableau| {
            loop {
                let Row { constant, denominator, .. } = tableau.rows[objective];
                if cutoff != NO_GREATEST && constant >= product(cutoff, denominator)? {
                    return Some(());
                }
                let Some(column) = tableau.column_to_move(objective, true) else {
                    optimum = Optimum::At { numerator: constant, denominator: denominator.into() };
                    return Some(());
                };
                match tableau.first_limit(column, tableau.row(objective)[column] > 0)? {
                    Some((Some(row), limit)) => tableau.pivot(row, column, limit)?,
                    Some((None, limit)) => tableau.move_column(column, limit)?,
                    None => return Some(()),
                }
            }
        });
        self.unknowns.pop();
        self.rows.pop();
        self.cells.truncate(objective * self.stride);
        if self.is_infeasible() { Optimum::Infeasible } else { optimum }
    }

    fn guarded(&mut self, action: impl FnOnce(&mut Tableau) -> Checked) {
        if matches!(self.state, State::Feasible | State::Unsettled) && action(self).is_none() {
            self.state = State::Overflowed;
        }
    }

    fn row(&self, row: usize) -> &[i64] {
        &self.cells[row * self.stride..][..self.columns.len()]
    }

    fn sparse(&self, row: usize, sparse: &mut Sparse) {
        record_work(self.columns.len() / 2);
        for (column, &cell) in self.row(row).iter().enumerate() {
            if cell != 0 {
                sparse.push((column, cell));
            }
        }
    }

    fn add_term(&mut self, row: usize, unknown: usize, coefficient: i128) -> Checked {
        let factor = i64::try_from(coefficient).ok()?.checked_mul(self.rows[row].denominator)?;
        let Unknown { value, place, .. } = self.unknowns[unknown];
        if let Place::Row(source) = place {
            let mut cells = Sparse::new();
            self.sparse(source as usize, &mut cells);
            return self.absorb(row, self.rows[source as usize], &cells, factor);
        }
        if let Place::Column(column) = place {
            let cell = &mut self.cells[row * self.stride + column as usize];
            *cell = cell.checked_add(factor)?;
        }
        self.rows[row].constant = self.rows[row].constant.checked_add(product(value, factor)?)?;
        Some(())
    }

    /// Adds `factor` times another row to the numerator of `target`.
    fn absorb(&mut self, target: usize, other: Row, addends: &[(usize, i64)], mut factor: i64) -> Checked {
        let (row, cells) = (&mut self.rows[target], &mut self.cells[target * self.stride..][..self.columns.len()]);
        record_work(addends.len() + 4);
        if other.denominator != 1 {
            let common = other.denominator.gcd(&factor);
            let scale = other.denominator / common;
            factor /= common;
            cells.iter_mut().try_for_each(|cell| cell.checked_mul(scale).map(|scaled| *cell = scaled))?;
            (row.constant, row.denominator) = (product(row.constant, scale)?, row.denominator.checked_mul(scale)?);
        }
        for &(column, addend) in addends {
            cells[column] = cells[column].checked_add(addend.checked_mul(factor)?)?;
        }
        row.constant = row.constant.checked_add(product(other.constant, factor)?)?;
        if row.denominator != 1 {
            record_work(2 * cells.len() + 8);
            reduce(row, cells);
        }
        Some(())
    }

    fn move_column(&mut self, column: usize, to: i128) -> Checked {
        let distance = to.checked_sub(std::mem::replace(&mut self.unknowns[self.columns[column]].value, to))?;
        if distance != 0 {
            record_work(self.rows.len());
            for (row, cells) in self.rows.iter_mut().zip(self.cells.chunks_exact(self.stride)) {
                row.constant = row.constant.checked_add(product(distance, cells[column])?)?;
            }
        }
        Some(())
    }

    fn drop_if_fixed(&mut self, column: usize) {
        let unknown = &mut self.unknowns[self.columns[column]];
        if unknown.least == unknown.greatest {
            unknown.place = Place::Fixed;
            self.columns.swap_remove(column);
            let last = self.columns.len();
            for cells in self.cells.chunks_exact_mut(self.stride) {
                cells[column] = cells[last];
                cells[last] = 0;
            }
            if let Some(&moved) = self.columns.get(column) {
                self.unknowns[moved].place = Place::Column(column as u32);
            }
        }
    }

    /// The first row outside its limits, the limit, and whether that lies above it.
    fn violation(&self) -> Checked<Option<(usize, i128, bool)>> {
        record_work(2 * self.rows.len());
        let mut first: Option<(usize, i128, bool)> = None;
        for (index, row) in self.rows.iter().enumerate() {
            if first.is_some_and(|(earlier, ..)| self.rows[earlier].owner < row.owner) {
                continue;
            }
            let Unknown { least, greatest, .. } = self.unknowns[row.owner];
            if least != NO_LEAST && row.constant < product(least, row.denominator)? {
                first = Some((index, least, true));
            } else if greatest != NO_GREATEST && row.constant > product(greatest, row.denominator)? {
                first = Some((index, greatest, false));
            }
        }
        Some(first)
    }

    /// The first column that can move so that the row rises, or falls.
    fn column_to_move(&self, row: usize, is_upward: bool) -> Option<usize> {
        record_work(self.columns.len() / 2 + 2);
        let (mut first_owner, mut first) = (usize::MAX, None);
        for (column, (&cell, &owner)) in self.row(row).iter().zip(&self.columns).enumerate() {
            if cell != 0 && owner < first_owner && self.unknowns[owner].can_move((cell > 0) == is_upward) {
                (first_owner, first) = (owner, Some(column));
            }
        }
        first
    }

    /// The limit that is met first as the column moves, and its row unless it is the column's own.
    fn first_limit(&self, column: usize, is_upward: bool) -> Checked<Option<(Option<usize>, i128)>> {
        record_work(self.rows.len());
        let entering = &self.unknowns[self.columns[column]];
        let mut first = entering.limit(is_upward).map(|limit| (None::<usize>, limit));
        // The column can move by `room / pace`.
        let (mut room, mut pace) =
            (first.map_or(Some(0), |(_, limit)| limit.checked_sub(entering.value)?.checked_abs())?, 1);
        for (index, (row, cells)) in self.rows.iter().zip(self.cells.chunks_exact(self.stride)).enumerate() {
            let cell = cells[column];
            if cell == 0 {
                continue;
            }
            let Some(limit) = self.unknowns[row.owner].limit((cell > 0) == is_upward) else { continue };
            let row_room = product(limit, row.denominator)?.checked_sub(row.constant)?.checked_abs()?;
            let order = product(row_room, pace)?.cmp(&product(room, cell.checked_abs()?)?);
            let owner = |place: Option<usize>| place.map_or(0, |other| self.rows[other].owner);
            if first.is_none_or(|(earlier, _)| order.then(row.owner.cmp(&owner(earlier))).is_lt()) {
                (first, room, pace) = (Some((Some(index), limit)), row_room, cell.abs());
            }
        }
        Some(first)
    }

    /// Exchanges a row and a column. The row's owner comes to stand at `value`.
    fn pivot(&mut self, row: usize, column: usize, value: i128) -> Checked {
        record_work(self.rows.len() + 16);
        let (old, entering) = (self.rows[row], self.columns[column]);
        let cells = &mut self.cells[row * self.stride..][..self.columns.len()];
        let pivot = std::mem::replace(&mut cells[column], -old.denominator);
        let mut constant = old.constant.checked_sub(product(value, old.denominator)?)?;
        if pivot > 0 {
            cells.iter_mut().try_for_each(|cell| cell.checked_neg().map(|negated| *cell = negated))?;
            constant = constant.checked_neg()?;
        }
        let movement = Row { owner: entering, denominator: pivot.checked_abs()?, constant };
        let mut addends = Sparse::new();
        self.sparse(row, &mut addends);
        for other in (0..self.rows.len()).filter(|&other| other != row) {
            let factor = std::mem::take(&mut self.cells[other * self.stride + column]);
            if factor != 0 {
                self.absorb(other, movement, &addends, factor)?;
            }
        }
        let constant = constant.checked_add(product(self.unknowns[entering].value, movement.denominator)?)?;
        (self.rows[row], self.columns[column]) = (Row { constant, ..movement }, old.owner);
        self.unknowns[entering].place = Place::Row(row as u32);
        self.unknowns[old.owner] = Unknown { value, place: Place::Column(column as u32), ..self.unknowns[old.owner] };
        self.drop_if_fixed(column);
        Some(())
    }
}

/// Brings the row to lowest terms.
fn reduce(row: &mut Row, cells: &mut [i64]) {
    let mut common = row.denominator;
    for &cell in cells.iter().filter(|&&cell| cell != 0) {
        common = common.gcd(&cell);
        if common == 1 {
            return;
        }
    }
    common = common.gcd(&((row.constant % i128::from(common)) as i64));
    if common > 1 {
        cells.iter_mut().filter(|cell| **cell != 0).for_each(|cell| *cell /= common);
        row.constant /= i128::from(common);
        row.denominator /= common;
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
