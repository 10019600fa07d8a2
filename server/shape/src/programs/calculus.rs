//! How norms change along one path of the control-flow graph, whatever the shape at its start.
//!
//! Each shape gives the norms before and after as sums of variables that are at least 0. A rule that fits all shapes
//! is found by comparing coefficients.

use loopbound_numeric::{Linear, Var};

use crate::automaton::Step;

/// One norm's value in each shape, where it has one in all.
pub(crate) type Values = Vec<Linear>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Update {
    Is(Linear),
    /// It is at least the number, and at most the form.
    Within(i128, Option<Linear>),
}

/// The form in the variables that the path's case splits leave.
pub(crate) fn refined(form: Linear, steps: &[Step]) -> Linear {
    steps.iter().fold(form, |form, step| match step {
        Step::Refine(var, value) | Step::RefineSpine(var, value) if form.mentions(*var) => form.replace(*var, value),
        _ => form,
    })
}

pub(crate) fn least(values: &Values) -> i128 {
    values.iter().map(Linear::offset).min().unwrap_or(0)
}

pub(crate) fn greatest(values: &Values) -> Option<i128> {
    values.iter().try_fold(0, |most, value| Some(most.max(value.as_constant()?)))
}

/// `before` holds the norms at the start in order of preference.
pub(crate) fn update(var: Var, after: &Values, before: &[(Var, &Values)]) -> Update {
    let itself = before.iter().position(|(norm, _)| *norm == var);
    let norms = || 0..before.len();
    let pairs =
        |sign: i128| norms().flat_map(move |a| norms().filter(move |&b| a != b).map(move |b| vec![(a, 1), (b, sign)]));
    let singles = || itself.into_iter().chain(norms()).map(|at| vec![(at, 1)]);
    let form = |parts: &[(usize, i128)]| {
        parts.iter().fold(Linear::default(), |sum, &(at, sign)| {
            let (norm, _) = before[at];
            sum.plus_scaled(&norm.into(), sign)
        })
    };
    let gaps = |parts: Vec<(usize, i128)>| {
        let gap = |shape: usize| {
            parts.iter().fold(after[shape].clone(), |sum, &(at, sign)| {
                let (_, values) = before[at];
                sum.plus_scaled(&values[shape], -sign)
            })
        };
        (form(&parts), (0..after.len()).map(gap).collect::<Vec<Linear>>())
    };
    let exact = |parts: Vec<(usize, i128)>| {
        let (form, gaps) = gaps(parts);
        let gap = gaps.first()?.as_constant()?;
        gaps.iter().all(|other| other.as_constant() == Some(gap)).then(|| Update::Is(form + gap))
    };
    let upper = |parts: Vec<(usize, i128)>| {
        let (form, gaps) = gaps(parts);
        let is_below = gaps.iter().flat_map(Linear::terms).all(|&(_, coefficient)| coefficient < 0);
        gaps.iter().map(Linear::offset).max().filter(|_| is_below).map(|gap| form + gap)
    };
    let mut exact_rules = singles()
        .take(usize::from(itself.is_some()))
        .chain([Vec::new()])
        .chain(singles())
        .chain(pairs(1))
        .chain(pairs(-1));
    exact_rules.find_map(exact).unwrap_or_else(|| {
        let tightest = |rules: &mut dyn Iterator<Item = Vec<(usize, i128)>>| rules.filter_map(upper).next();
        let most = tightest(
            &mut singles().take(usize::from(itself.is_some())).chain([Vec::new()]).chain(singles()).chain(pairs(1)),
        );
        Update::Within(least(after), most)
    })
}
