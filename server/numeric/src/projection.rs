//! Elimination of variables from constraints (Gauss where there is an equality, else Fourier and Motzkin).
//!
//! The result always follows from the input. Where it would grow too large, constraints are dropped.

use loopbound_effort::Limit;
use num_integer::Integer;
use smallvec::SmallVec;

use crate::work::{record_work, work_done};
use crate::{Linear, Var, irredundant};

/// What the constraints say about the variables that `keep` accepts.
pub fn project(constraints: impl IntoIterator<Item = Linear>, keep: impl Fn(Var) -> bool) -> Vec<Linear> {
    let (mut result, mut open) = (Vec::new(), Vec::new());
    for constraint in constraints {
        insert(if constraint.vars().all(&keep) { &mut result } else { &mut open }, constraint);
    }
    drop_one_sided(&mut open, &keep);
    let (most, start) = (Limit::ProjectionConstraints.value().max(open.len()), work_done());
    let has_steps_left = || Limit::ProjectionSteps.allows((work_done() - start) as usize + 1);
    while let Some((var, equality)) = cheapest_variable(&open, &keep).filter(|_| has_steps_left()) {
        let involved: Vec<Linear> = open.extract_if(.., |form| form.mentions(var)).collect();
        for combined in eliminate(&involved, var, equality.as_ref()) {
            insert(if combined.vars().all(&keep) { &mut result } else { &mut open }, combined);
        }
        if open.len() > most {
            open.sort_by_key(|form| form.terms().len());
            let is_crowded = open.len() > 2 * most;
            open.truncate(2 * most);
            open = irredundant(open);
            if is_crowded || open.len() > most {
                Limit::ProjectionConstraints.note();
            }
            open.truncate(most);
        }
    }
    result
}

/// A variable that is limited on one side only can always be chosen to meet its constraints. Most dead values are so.
fn drop_one_sided(open: &mut Vec<Linear>, keep: &impl Fn(Var) -> bool) {
    let side = |&(var, coefficient): &(Var, i64)| (var, coefficient < 0);
    let mut sides: Vec<(Var, bool)> =
        open.iter().flat_map(Linear::terms).filter(|&&(var, _)| !keep(var)).map(side).collect();
    record_work(8 * sides.len());
    sides.sort_unstable();
    let is_held = |&(var, coefficient): &(Var, i64)| keep(var) || sides.binary_search(&(var, coefficient > 0)).is_ok();
    let count = |var: Var| {
        sides.partition_point(|&(limited, _)| limited <= var) - sides.partition_point(|&(limited, _)| limited < var)
    };
    // So can one that occurs in nothing but its own range.
    let ranged: Vec<Var> = ranged_variables(open);
    let is_bare =
        |form: &Linear| matches!(*form.terms(), [(var, _)] if count(var) == 2 && ranged.binary_search(&var).is_ok());
    open.retain(|form| form.terms().iter().all(is_held) && !is_bare(form));
}

/// The variables whose least value is stated, and is not above their greatest; sorted.
fn ranged_variables(open: &[Linear]) -> Vec<Var> {
    let single =
        |form: &Linear| if let [(var, sign)] = *form.terms() { Some((var, sign < 0, form.offset())) } else { None };
    let mut ends: Vec<(Var, bool, i128)> = open.iter().filter_map(single).collect();
    ends.sort_unstable();
    let ranged = |pair: &[(Var, bool, i128)]| match *pair {
        [(var, _, offset), (next, _, next_offset)] if var == next && offset + next_offset >= 0 => Some(var),
        _ => None,
    };
    ends.windows(2).filter_map(ranged).collect()
}

fn insert(constraints: &mut Vec<Linear>, constraint: Linear) {
    record_work(constraints.len() / 2 + 20);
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
    record_work(open.len() * (8 + open.len() / 4));
    let mut solvable: Option<((u64, usize), Var, &Linear)> = None;
    // How many constraints limit each variable from below and from above.
    let mut uses: SmallVec<[(Var, [usize; 2]); 16]> = SmallVec::new();
    let marks: SmallVec<[u32; 64]> = open.iter().map(Linear::fingerprint).collect();
    for (position, form) in open.iter().enumerate() {
        let is_equality = marks[position + 1..].contains(&marks[position].wrapping_neg())
            && open[position + 1..].iter().any(|other| other.is_negation_of(form));
        for &(var, coefficient) in form.terms().iter().filter(|&&(var, _)| !keep(var)) {
            let price = (coefficient.unsigned_abs(), form.terms().len());
            if is_equality && solvable.is_none_or(|(lowest, ..)| price < lowest) {
                solvable = Some((price, var, form));
            }
            let index = uses.iter().position(|&(used, _)| used == var).unwrap_or_else(|| {
                uses.push((var, [0; 2]));
                uses.len() - 1
            });
            let (_, counts) = &mut uses[index];
            counts[usize::from(coefficient < 0)] += 1;
        }
    }
    let least_used = || uses.iter().min_by_key(|(_, [lower, upper])| lower * upper).map(|&(var, _)| (var, None));
    solvable.map(|(_, var, form)| (var, Some(form.clone()))).or_else(least_used)
}

fn eliminate(involved: &[Linear], var: Var, equality: Option<&Linear>) -> Vec<Linear> {
    let cancel = |form: &Linear, other: &Linear| {
        let (coefficient, other_coefficient) = (form.coefficient(var), other.coefficient(var));
        if other_coefficient.abs() == 1 {
            return form.plus_scaled(other, -coefficient * other_coefficient);
        }
        let gcd = coefficient.gcd(&other_coefficient);
        (form * (other_coefficient.abs() / gcd)).plus_scaled(other, -coefficient * other_coefficient.signum() / gcd)
    };
    if let Some(equality) = equality {
        return involved.iter().map(|form| cancel(form, equality)).collect();
    }
    let (lower, upper): (Vec<&Linear>, Vec<&Linear>) = involved.iter().partition(|form| form.coefficient(var) > 0);
    let mut combined: Vec<Linear> = lower.iter().flat_map(|low| upper.iter().map(|high| cancel(low, high))).collect();
    if !Limit::ProjectionCombinations.allows(combined.len()) {
        combined.sort_by_key(|form| form.terms().len());
        combined.truncate(Limit::ProjectionCombinations.value());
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
        record_work(rest.len() + 4);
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
