//! Octagons (Miné): conjunctions of `±x ± y ≤ c`, with the fold and expand of summary variables (Gopan et al.).
//!
//! A variable that is not listed is unconstrained. A summary variable stands for any member of a set that is not empty.

use crate::{Linear, Var};

/// No bound. Sums of two finite bounds cannot overflow.
const NONE: i64 = i64::MAX / 4;

/// `bounds[i][j]` bounds `term(j) - term(i)`, where term `2k` is variable `k` and term `2k + 1` its negation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Octagon {
    vars: Vec<Var>,
    bounds: Vec<Vec<i64>>,
    is_empty: bool,
}

fn sum(a: i64, b: i64) -> i64 {
    if a >= NONE || b >= NONE { NONE } else { (a + b).clamp(-NONE, NONE) }
}

/// Lowers each bound of the row to a finite `start` plus the matching one of `onward`. It is the hottest loop here.
fn lower(row: &mut [i64], start: i64, onward: &[i64]) {
    for (bound, &rest) in row.iter_mut().zip(onward) {
        let through = if rest < NONE { start.wrapping_add(rest).max(-NONE) } else { NONE };
        *bound = (*bound).min(through);
    }
}

fn half(doubled: i64) -> i64 {
    if doubled >= NONE { NONE } else { doubled.div_euclid(2) }
}

impl Octagon {
    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    /// The work that one new constraint takes.
    pub fn size(&self) -> usize {
        self.bounds.len().pow(2)
    }

    fn position(&self, var: Var) -> Option<usize> {
        self.vars.iter().position(|&listed| listed == var)
    }

    /// Adds a variable whose bounds against each term are the weakest of those of the `sources`, by position.
    fn push(&mut self, var: Var, sources: &[usize], is_copy: bool) {
        let size = self.bounds.len();
        let weakest =
            |entry: &dyn Fn(usize) -> i64| sources.iter().map(|&source| entry(2 * source)).max().unwrap_or(NONE);
        // Two members of one set are related only by what bounds each of them.
        let between = |from: usize, to: usize| match !is_copy && from / 2 == to / 2 {
            true => half(sum(self.bounds[from][from ^ 1], self.bounds[to ^ 1][to])),
            false => self.bounds[from][to],
        };
        let rows: Vec<Vec<i64>> = (0..2)
            .map(|sign| {
                let mut row: Vec<i64> = (0..size).map(|to| weakest(&|from| between(from + sign, to))).collect();
                let across = weakest(&|from| self.bounds[from + sign][(from + sign) ^ 1]);
                row.extend(if sign == 0 { [0, across] } else { [across, 0] });
                row
            })
            .collect();
        for (from, row) in self.bounds.iter_mut().enumerate() {
            row.extend([rows[1][from ^ 1], rows[0][from ^ 1]]);
        }
        self.bounds.extend(rows);
        self.vars.push(var);
    }

    fn term(&mut self, var: Var, factor: i64) -> usize {
        let position = self.position(var).unwrap_or_else(|| {
            self.push(var, &[], false);
            self.vars.len() - 1
        });
        2 * position + usize::from(factor < 0)
    }

    /// `new`, which must not be listed, is another member of the set that `summary` stands for.
    pub fn expand(&mut self, summary: Var, new: Var) {
        self.position(summary).into_iter().for_each(|position| self.push(new, &[position], false));
    }

    /// `new`, which must not be listed, stands for all that the `parts` do. Summaries among them must be dropped next.
    pub fn fold(&mut self, parts: &[Var], new: Var) {
        let positions: Option<Vec<usize>> = parts.iter().map(|&part| self.position(part)).collect();
        positions.into_iter().for_each(|all| self.push(new, &all, true));
    }

    /// Keeps the first variable of each pair under the second's name, in this order, and no other.
    pub fn renamed(&self, names: &[(Var, Var)]) -> Octagon {
        let positions: Vec<Option<usize>> = names.iter().map(|&(old_name, _)| self.position(old_name)).collect();
        let old = |term: usize| positions[term / 2].map(|position| 2 * position + term % 2);
        let entry = |from: usize, to: usize| match old(from).zip(old(to)) {
            _ if from == to => 0,
            Some((from, to)) => self.bounds[from][to],
            None => NONE,
        };
        let size = 2 * names.len();
        let bounds = (0..size).map(|from| (0..size).map(|to| entry(from, to)).collect()).collect();
        Octagon { vars: names.iter().map(|&(_, new_name)| new_name).collect(), bounds, is_empty: self.is_empty }
    }

    pub fn retain(&mut self, keep: impl Fn(Var) -> bool) {
        for position in (0..self.vars.len()).rev() {
            if !keep(self.vars[position]) {
                self.vars.remove(position);
                self.bounds.drain(2 * position..2 * position + 2);
                self.bounds.iter_mut().for_each(|row| drop(row.drain(2 * position..2 * position + 2)));
            }
        }
    }

    pub fn maximum(&self, form: &Linear) -> Option<i128> {
        let term = |&(var, factor): &(Var, i64)| Some(2 * self.position(var)? + usize::from(factor < 0));
        let finite = |bound: i64| (bound < NONE).then_some(i128::from(bound));
        let alone = |summand @ (_, factor): &(Var, i64)| {
            finite(half(self.bounds[term(summand)? ^ 1][term(summand)?]))?.checked_mul(factor.unsigned_abs().into())
        };
        let terms = form.terms();
        let rest = |skipped: &[usize]| {
            let mut others = (0..terms.len()).filter(|at| !skipped.contains(at));
            others.try_fold(form.offset(), |all, at| all.checked_add(alone(&terms[at])?))
        };
        let pairs = (0..terms.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let size = |at: usize| magnitude(terms[at]);
        let paired = pairs.filter(|&(a, b)| size(a) == size(b)).filter_map(|(a, b)| {
            let both = finite(self.bounds[term(&terms[a])? ^ 1][term(&terms[b])?])?;
            both.checked_mul(size(a))?.checked_add(rest(&[a, b])?)
        });
        paired.chain(rest(&[])).min().filter(|_| !form.is_overflow())
    }

    pub fn minimum(&self, form: &Linear) -> Option<i128> {
        self.maximum(&-form).map(|maximum| -maximum)
    }

    /// Adds what `form ≥ 0` says about each of its variables and pairs.
    pub fn assume(&mut self, form: &Linear) {
        self.is_empty |= self.maximum(form).is_some_and(|most| most < 0);
        let terms = form.terms();
        let pairs = (0..terms.len()).flat_map(|a| (0..=a).map(move |b| (a, b)));
        for (a, b) in pairs.filter(|&(a, b)| magnitude(terms[a]) == magnitude(terms[b]) && !form.is_overflow()) {
            let ((a_var, a_factor), (b_var, b_factor)) = (terms[a], terms[b]);
            let rest = form.part(|var| var != a_var && var != b_var).direction() + form.offset();
            let Some(most) = self.maximum(&rest).filter(|_| !self.is_empty) else { continue };
            let most = most.div_euclid(magnitude(terms[a])).saturating_mul(if a == b { 2 } else { 1 });
            let (from, to) = (self.term(a_var, a_factor), self.term(b_var, -b_factor));
            self.tighten(from, to, most.clamp((-NONE).into(), NONE.into()) as i64);
        }
    }

    pub fn assume_zero(&mut self, form: &Linear) {
        self.assume(form);
        self.assume(&-form);
    }

    /// Adds one constraint and all that follows from it.
    fn tighten(&mut self, from: usize, to: usize, bound: i64) {
        if self.bounds[from][to] <= bound {
            return;
        }
        for (from, to) in [(from, to), (to ^ 1, from ^ 1)] {
            let onward = self.bounds[to].clone();
            for row in &mut self.bounds {
                let there = sum(row[from], bound);
                // A row that had as good a way to `to` has all that lies beyond it already.
                if there < row[to] {
                    lower(row, there, &onward);
                }
            }
        }
        self.strengthen();
    }

    fn strengthen(&mut self) {
        let greatest: Vec<i64> = (0..self.bounds.len()).map(|term| half(self.bounds[term ^ 1][term])).collect();
        for (from, row) in self.bounds.iter_mut().enumerate() {
            if greatest[from ^ 1] < NONE {
                lower(row, greatest[from ^ 1], &greatest);
            }
            self.is_empty |= row[from] < 0;
        }
    }

    /// Weakens this to cover another over the same variables, and says whether it changed. When `widens`, a bound
    /// that grows jumps to the next of -1, 0 and 1, and then to none.
    pub fn absorb(&mut self, other: &Octagon, widens: bool) -> bool {
        let mut has_grown = false;
        for (bound, &other) in self.bounds.iter_mut().flatten().zip(other.bounds.iter().flatten()) {
            if other > *bound {
                let threshold = [-2, -1, 0, 1, 2].into_iter().find(|&threshold| threshold >= other).unwrap_or(NONE);
                (*bound, has_grown) = (if widens { threshold } else { other }, true);
            }
        }
        has_grown
    }

    /// The constraints, each a form that is at least 0.
    pub fn constraints(&self) -> Vec<Linear> {
        let term = |at: usize| Linear::from(self.vars[at / 2]) * if at.is_multiple_of(2) { 1 } else { -1 };
        let pairs = (0..self.bounds.len()).flat_map(|from| (0..=from | 1).map(move |to| (from, to)));
        let finite = pairs.filter(|&(from, to)| from != to && self.bounds[from][to] < NONE);
        finite.map(|(from, to)| (term(from) - &term(to) + i128::from(self.bounds[from][to])).tightened()).collect()
    }
}

fn magnitude((_, factor): (Var, i64)) -> i128 {
    factor.unsigned_abs().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vars() -> [Linear; 4] {
        [0, 1, 2, 3].map(|index| Linear::from(Var(index)))
    }

    #[test]
    fn differences_chain_and_clash() {
        let ([a, b, c, _], mut octagon) = (vars(), Octagon::default());
        octagon.assume(&(&b - &a - 1));
        octagon.assume(&(&c - &b - 2));
        assert_eq!(octagon.minimum(&(&c - &a)), Some(3));
        octagon.assume(&(&a - &c + 2));
        assert!(octagon.is_empty());
    }

    #[test]
    fn members_of_a_summary_keep_its_relations_but_are_not_equal() {
        let ([a, b, all, one], mut octagon) = (vars(), Octagon::default());
        octagon.assume_zero(&(&b - &a - 5));
        octagon.fold(&[Var(0), Var(1)], Var(2));
        octagon.expand(Var(2), Var(3));
        assert_eq!((octagon.minimum(&(&one - &a)), octagon.maximum(&(&one - &a))), (Some(0), Some(5)));
        assert_ne!(octagon.maximum(&(&one - &all)), Some(0));
    }
}
