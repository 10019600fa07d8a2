//! Elimination of variables from constraints (Gauss where there is an equality, else Fourier and Motzkin).
//!
//! The result always follows from the input. Where it would grow too large, constraints are dropped.

use num_integer::Integer;

use crate::simplex::record_work;
use crate::{Linear, Var, irredundant};

const MOST_COMBINATIONS: usize = 48;
const CROWDED: usize = 40;

/// What the constraints say about the variables that `keep` accepts.
pub fn project(constraints: impl IntoIterator<Item = Linear>, keep: impl Fn(Var) -> bool) -> Vec<Linear> {
    let (mut result, mut open) = (Vec::new(), Vec::new());
    for constraint in constraints {
        insert(if constraint.vars().all(&keep) { &mut result } else { &mut open }, constraint);
    }
    while let Some((var, equality)) = cheapest_variable(&open, &keep) {
        let involved: Vec<Linear> = open.extract_if(.., |form| form.mentions(var)).collect();
        for combined in eliminate(&involved, var, equality.as_ref()) {
            insert(if combined.vars().all(&keep) { &mut result } else { &mut open }, combined);
        }
        if open.len() > CROWDED {
            open = irredundant(open);
            open.truncate(CROWDED);
        }
    }
    result
}

fn insert(constraints: &mut Vec<Linear>, constraint: Linear) {
    record_work(constraints.len() + 8);
    let constraint = constraint.tightened();
    if constraint.is_overflow() || constraint.as_constant().is_some_and(|value| value >= 0) {
        return;
    }
    match constraints.iter_mut().find(|other| other.is_parallel_to(&constraint)) {
        Some(other) if other.offset() > constraint.offset() => *other = constraint,
        Some(_) => {}
        None => constraints.push(constraint),
    }
}

fn cheapest_variable(open: &[Linear], keep: &impl Fn(Var) -> bool) -> Option<(Var, Option<Linear>)> {
    record_work(open.len() * open.len() / 4);
    let is_equality = |form: &&Linear| open.iter().any(|b| b.is_opposite_to(form) && b.offset() == -form.offset());
    let solvable = open.iter().filter(is_equality).flat_map(|form| form.vars().map(move |var| (var, form)));
    let unwanted = solvable.filter(|&(var, _)| !keep(var));
    if let Some((var, form)) = unwanted.min_by_key(|&(var, form)| (form.coefficient(var).abs(), form.terms().len())) {
        return Some((var, Some(form.clone())));
    }
    let with_sign = |var: Var, sign: i128| open.iter().filter(|form| form.coefficient(var).signum() == sign).count();
    let vars = open.iter().flat_map(Linear::vars).filter(|&var| !keep(var));
    vars.min_by_key(|&var| with_sign(var, 1) * with_sign(var, -1)).map(|var| (var, None))
}

fn eliminate(involved: &[Linear], var: Var, equality: Option<&Linear>) -> Vec<Linear> {
    let cancel = |form: &Linear, other: &Linear| {
        let (own, theirs) = (form.coefficient(var), other.coefficient(var));
        let gcd = own.gcd(&theirs);
        (form * (theirs.abs() / gcd)).plus_scaled(other, -own * theirs.signum() / gcd)
    };
    if let Some(equality) = equality {
        return involved.iter().map(|form| cancel(form, equality)).collect();
    }
    let (lower, upper): (Vec<&Linear>, Vec<&Linear>) = involved.iter().partition(|form| form.coefficient(var) > 0);
    let mut combined: Vec<Linear> = lower.iter().flat_map(|low| upper.iter().map(|high| cancel(low, high))).collect();
    if combined.len() > MOST_COMBINATIONS {
        combined.sort_by_key(|form| form.terms().len());
        combined.truncate(MOST_COMBINATIONS);
    }
    combined
}

/// The constraints that are linked to `seeds` through variables that `links` accepts.
pub fn connected<'a>(
    constraints: impl IntoIterator<Item = &'a Linear>,
    seeds: impl IntoIterator<Item = Var>,
    links: impl Fn(Var) -> bool,
) -> Vec<Linear> {
    let mut rest: Vec<&Linear> = constraints.into_iter().collect();
    let mut frontier: Vec<Var> = seeds.into_iter().filter(|&var| links(var)).collect();
    let mut found = Vec::new();
    while let Some(var) = frontier.pop() {
        for form in rest.extract_if(.., |form| form.mentions(var)) {
            frontier.extend(form.vars().filter(|&other| other != var && links(other)));
            found.push(form.clone());
        }
    }
    found
}

/// Pairs `(limit, divisor)` over the variables that `keep` accepts, with `form ≤ ⌊limit / divisor⌋`. Simplest first.
pub fn upper_limits<'a>(
    constraints: impl IntoIterator<Item = &'a Linear>,
    form: &Linear,
    keep: impl Fn(Var) -> bool,
) -> Vec<(Linear, i128)> {
    const VALUE: Var = Var(u32::MAX);
    let mut relevant = connected(constraints, form.vars(), |var| !keep(var));
    relevant.push(form - &VALUE.into());
    let mut limits: Vec<(Linear, i128)> = project(relevant, |var| var == VALUE || keep(var))
        .into_iter()
        .filter(|constraint| constraint.coefficient(VALUE) < 0)
        .map(|constraint| (constraint.replace(VALUE, &Linear::default()), -constraint.coefficient(VALUE)))
        .collect();
    limits.sort_by_key(|(limit, divisor)| (limit.terms().len(), *divisor));
    limits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_follow_a_chain() {
        let [j, i, n] = [0, 1, 2].map(|index| Linear::from(Var(index)));
        let constraints = [&i - &j - 1, &n - &(&i * 2)];
        assert_eq!(upper_limits(&constraints, &j, |var| var == Var(2)), [(&n - 2, 2)]);
        assert_eq!(upper_limits(&constraints, &-&j, |var| var == Var(2)), []);
    }
}
