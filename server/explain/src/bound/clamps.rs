//! A bound as a hint gives it: without the clamps that a reader would put in anyway.
//!
//! A reader takes a negative hint as 0. So a clamp goes only if the hint, read that way, is still at least the bound.

use loopbound_effort::Limit;
use loopbound_numeric::{Bound, Factor, Prover};

use super::Names;

impl Names {
    /// `known` is what the types and the bound's conditions say.
    pub fn hint(&self, bound: &Bound, known: &Prover) -> String {
        let mut names = self.clone();
        let shown = names.grouped(bound, &needless_clamps(bound, known));
        names.text(&shown)
    }

    /// The bound without these clamps, and with the sums in its products left as they are.
    fn grouped(&mut self, bound: &Bound, dropped: &[Factor]) -> Bound {
        let mut sum = Bound::default();
        for (factors, coefficient) in bound.terms() {
            let mut product = Bound::from(coefficient);
            for factor in factors {
                let operands = factor.operands().iter().skip(usize::from(dropped.contains(factor)));
                let operands = operands.map(|operand| self.grouped(operand, dropped)).collect();
                let part = factor.rebuilt(operands, &Prover::default());
                let is_grouped = factors.len() > 1 && part.terms().count() > 1;
                product = product * &if is_grouped { self.add(&part).into() } else { part };
            }
            sum = sum + &product;
        }
        with_offset_in_clamp(sum)
    }
}

/// `max(n - 1, 0) + 1` reads better as `max(n, 1)`.
fn with_offset_in_clamp(sum: Bound) -> Bound {
    let offset = Bound::from(sum.offset());
    let moved = |(factors, coefficient): (&[Factor], i128)| {
        let ([Factor::Max(all)], 1) = (factors, coefficient) else { return None };
        let [floor, clamped] = &all[..] else { return None };
        let raised = (clamped + &offset).simplified(&Prover::default());
        let is_shorter = floor.is_zero() && raised.size() < clamped.size();
        is_shorter.then(|| {
            &sum - &offset - &Bound::product(factors, 1) + &Factor::Max([offset.clone(), raised].into()).into()
        })
    };
    let shorter = sum.terms().filter(|_| sum.offset() > 0).find_map(moved);
    shorter.unwrap_or(sum)
}

/// The maxima whose first operand is 0, or 1 as in a divisor. Outer ones come first.
fn clamps_in(bound: &Bound, found: &mut Vec<Factor>) {
    for factor in bound.terms().flat_map(|(factors, _)| factors) {
        let is_clamp = matches!(factor, Factor::Max(all) if matches!(all[0].as_constant(), Some(0 | 1)));
        found.extend((is_clamp && !found.contains(factor)).then(|| factor.clone()));
        factor.operands().iter().for_each(|operand| clamps_in(operand, found));
    }
}

/// The bound without the `dropped` clamps, and with `floored` at its floor.
fn without(bound: &Bound, dropped: &[Factor], floored: Option<&Factor>) -> Bound {
    let value = |factor: &Factor| {
        let operands = factor.operands().iter().skip(usize::from(dropped.contains(factor)));
        match floored {
            Some(clamp) if clamp == factor => factor.operands()[0].clone(),
            _ => {
                factor.rebuilt(operands.map(|operand| without(operand, dropped, floored)).collect(), &Prover::default())
            }
        }
    };
    let term = |(factors, coefficient): (&[Factor], i128)| {
        factors.iter().fold(Bound::from(coefficient), |product, factor| product * &value(factor))
    };
    bound.terms().fold(Bound::default(), |sum, summand| sum + &term(summand))
}

/// One clamp after the other, so that each step keeps the hint at least what it was.
fn needless_clamps(bound: &Bound, known: &Prover) -> Vec<Factor> {
    let (mut clamps, mut dropped) = (Vec::new(), Vec::new());
    clamps_in(bound, &mut clamps);
    for _ in 0..Limit::HintRounds.value() {
        let count = dropped.len();
        for clamp in clamps.iter().take(Limit::HintClamps.value()) {
            if !dropped.contains(clamp) && is_needless(bound, clamp, &dropped, known) {
                dropped.push(clamp.clone());
            }
        }
        if dropped.len() == count {
            break;
        }
    }
    dropped
}

/// Whether the clamp never acts, or the whole bound is at most 0 where it does.
fn is_needless(bound: &Bound, clamp: &Factor, dropped: &[Factor], known: &Prover) -> bool {
    let Some((floor, operands)) = clamp.operands().split_first() else { return false };
    let mut acts = known.clone();
    for excess in operands.iter().map(|operand| without(operand, dropped, None) - floor) {
        if excess.is_nonnegative(known) {
            return true;
        }
        // A quotient is negative only if its dividend is.
        let signed = match excess.as_factor() {
            Some(Factor::Floor(pair) | Factor::Ceil(pair)) if pair[1].as_constant().is_some() => &pair[0],
            _ => &excess,
        };
        signed.as_linear().inspect(|form| acts.assume(&form.complement()));
    }
    floor.is_zero() && (-without(bound, dropped, Some(clamp)).simplified(&acts)).is_nonnegative(&acts)
}

#[cfg(test)]
mod tests {
    use loopbound_numeric::{Linear, Var};

    use super::*;

    fn variables() -> [Bound; 3] {
        [0, 1, 2].map(|at| Bound::from(Var(at)))
    }

    /// `u` is unsigned.
    fn known() -> Prover {
        Prover::new([&Linear::from(Var(2))])
    }

    #[test]
    fn hints_read_as_a_person_would_write_them() {
        let ([n, m, u], one) = (variables(), Bound::from(1));
        let cases = [
            (n.clamped() * &2.into(), "2·n"),
            (n.clamped().div_ceil(&3.into()), "⌈n/3⌉"),
            (n.clamped() * &m.clamped(), "n·m"),
            ((&n - &one).clamped() * &m.clamped(), "m·(n - 1)"),
            (n.clamped() * &n.clamped() + &n.clamped(), "n² + n"),
            (n.clamped() * &(&n - &one).clamped() + &n.clamped(), "n·(n - 1) + n"),
            (n.clamped() * &m.clamped() + &n.clamped(), "n·max(m, 0) + n"),
            (n.clamped() * &u.clamped() + &n.clamped(), "n·u + n"),
            ((&n - &one).clamped() + &one, "max(n, 1)"),
            (n.clamped() + &5.into(), "max(n, 0) + 5"),
            (n.clamped() + &m.clamped(), "max(n, 0) + max(m, 0)"),
            (u.clamped() + &5.into(), "u + 5"),
            (Bound::min_of(vec![n.clamped(), m.clamped()]), "min(n, m)"),
        ];
        let names = Names::new(["n", "m", "u"]);
        let (found, expected): (Vec<String>, Vec<&str>) =
            cases.iter().map(|(bound, text)| (names.hint(bound, &known()), text)).unzip();
        assert_eq!(found, expected);
    }

    #[test]
    fn no_hint_is_below_its_bound() {
        let ([n, m, u], one) = (variables(), Bound::from(1));
        let forms = [n.clone(), m.clone(), &n - &one, &n - &m, Bound::from(3) - &n, &u - &one, n.div_floor(&2.into())];
        let mut parts: Vec<Bound> = forms.iter().map(Bound::clamped).collect();
        parts.extend([one.clone(), u, (&n + &one).log(2), n.clamped().div_ceil(&Bound::max_of(vec![m, one]))]);
        let pairs = parts.iter().flat_map(|a| parts.iter().map(move |b| (a, b)));
        let joined = pairs.flat_map(|(a, b)| [a + b, a * b, Bound::min_of(vec![a.clone(), b.clone()]), (a + b).log(2)]);
        let bounds = joined
            .enumerate()
            .flat_map(|(at, joined)| [&joined + &parts[at % parts.len()], &joined * &parts[at % 7], joined]);
        for bound in bounds {
            let hint = without(&bound, &needless_clamps(&bound, &known()), None);
            for values in [-4, -1, 0, 1, 5].into_iter().flat_map(|n| [[n, -3, 0], [n, 0, 2], [n, 2, 0]]) {
                let [exact, shown] = [&bound, &hint].map(|bound| bound.evaluate(&|var| Some(values[var.index()])));
                assert!(shown.map(|value| value.max(0)) >= exact, "{hint:?} for {bound:?} at {values:?}");
            }
        }
    }
}
