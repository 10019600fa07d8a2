//! Affine equalities (Karr's domain): those that hold on both sides of a join.

use num_integer::Integer;

use crate::{Linear, Var};

/// A basis of the equalities that follow from `left` and also from `right`. Each form stands for `form = 0`.
///
/// This is Zassenhaus's intersection of row spaces: rows `(a | a)` and `(b | 0)` are reduced, and those whose first
/// half vanishes hold the answer in their second.
pub fn affine_hull(left: &[Linear], right: &[Linear]) -> Vec<Linear> {
    let doubled = left.iter().map(|form| (form.clone(), form.clone()));
    let mut rows: Vec<(Linear, Linear)> = doubled.chain(right.iter().map(|form| (form.clone(), 0.into()))).collect();
    let mut hull = Vec::new();
    while let Some((first, second)) = rows.pop() {
        if first.is_overflow() || second.is_overflow() {
            continue;
        }
        let lead: Option<Var> = first.vars().next();
        let leading = |form: &Linear| lead.map_or(form.offset(), |var| form.coefficient(var));
        let pivot = leading(&first);
        if pivot == 0 {
            hull.extend(second.divided_by(second.content()));
            continue;
        }
        for (row_first, row_second) in &mut rows {
            let coefficient = leading(row_first);
            if coefficient != 0 {
                let gcd = coefficient.gcd(&pivot);
                *row_first = (&*row_first * (pivot / gcd)).plus_scaled(&first, -coefficient / gcd);
                *row_second = (&*row_second * (pivot / gcd)).plus_scaled(&second, -coefficient / gcd);
            }
        }
    }
    hull
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_points_give_their_line() {
        let [i, j, n] = [0, 1, 2].map(|index| Linear::from(Var(index)));
        let hull = affine_hull(&[i.clone(), &j - &n], &[&i - 1, &j - &n + 2]);
        let line = &i * 2 + &j - &n;
        assert!(hull == [line.clone()] || hull == [-line]);
    }
}
