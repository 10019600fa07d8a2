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
        let entry = |form: &Linear| lead.map_or(form.offset(), |var| form.coefficient(var));
        let pivot = entry(&first);
        if pivot == 0 {
            hull.extend(second.divided_by(second.content()));
            continue;
        }
        for row in &mut rows {
            let own = entry(&row.0);
            if own != 0 {
                let gcd = own.gcd(&pivot);
                row.0 = (&row.0 * (pivot / gcd)).plus_scaled(&first, -own / gcd);
                row.1 = (&row.1 * (pivot / gcd)).plus_scaled(&second, -own / gcd);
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
