//! What is known of the result of a non-linear operation, as linear constraints.

use loopbound_numeric::{Linear, Prover, Var};
use num_integer::Integer;

use super::{Operation, Operator};

/// Constants from here on restate the range of a type. They decide wrap-around, but never bound a loop.
pub const HUGE: i128 = 1 << 30;

impl Operation {
    pub fn evaluate(&self, left: i128, right: i128) -> Option<i128> {
        match self.operator {
            Operator::Product => left.checked_mul(right),
            Operator::Quotient => left.checked_div(right),
            Operator::Floor => (right > 0).then(|| Integer::div_floor(&left, &right)),
            Operator::Remainder => left.checked_rem(right),
            Operator::Power => (0..=64).contains(&left).then(|| 1 << left),
            Operator::And => Some(left & right),
            Operator::Or => Some(left | right),
            Operator::Xor => Some(left ^ right),
            Operator::Wrap { least, greatest, .. } => Some((left - least).rem_euclid(greatest - least + 1) + least),
        }
    }

    /// The result as a linear form, where what is known makes it one.
    pub fn as_linear(&self, known: &Prover) -> Option<Linear> {
        let (left, right) = (known.value(&self.left), known.value(&self.right));
        if let (Some(left), Some(right)) = (left, right) {
            return self.evaluate(left, right).map(Linear::from);
        }
        match self.operator {
            Operator::Product => left.map(|by| &self.right * by).or_else(|| right.map(|by| &self.left * by)),
            Operator::Quotient | Operator::Floor => self.left.divided_by(right?),
            Operator::Wrap { least, greatest, .. } => {
                if self.wrap_conditions().iter().all(|condition| known.entails(condition)) {
                    return Some(self.left.clone());
                }
                let size = greatest - least + 1;
                let mut shifts = [size, -size].into_iter().map(|shift| &self.left + shift);
                shifts.find(|value| known.entails(&(value - least)) && known.entails(&(-value + greatest)))
            }
            _ => None,
        }
    }

    /// Whether it is `x & -x` for some `x` that is not 0. Unsigned, `-x` is a power of 2 less `x`.
    pub(crate) fn takes_lowest_bit(&self, known: &Prover) -> bool {
        let is_positive = |form: &Linear| known.entails(&(form - 1));
        match (&self.left + &self.right).as_constant().filter(|_| self.operator == Operator::And) {
            Some(0) => is_positive(&self.left) || is_positive(&self.right),
            Some(size @ HUGE..) if size.count_ones() == 1 => is_positive(&self.left) && is_positive(&self.right),
            _ => false,
        }
    }

    /// Whether what is known of the result hangs on the ends of a type.
    pub(crate) fn needs_type_limits(&self) -> bool {
        self.may_wrap() || self.operator == Operator::And && (&self.left + &self.right).as_constant() >= Some(HUGE)
    }

    pub(crate) fn may_wrap(&self) -> bool {
        matches!(self.operator, Operator::Wrap { .. })
    }

    /// The constraints under which a wrap changes nothing.
    pub(crate) fn wrap_conditions(&self) -> Vec<Linear> {
        let Operator::Wrap { least, greatest, from_below, from_above } = self.operator else { return Vec::new() };
        let sides = [from_below.then(|| &self.left - least), from_above.then(|| -&self.left + greatest)];
        sides.into_iter().flatten().collect()
    }

    pub fn consequences(&self, result: Var, known: &Prover) -> Vec<Linear> {
        let (result, left, right) = (&Linear::from(result), &self.left, &self.right);
        let when = |holds: bool, facts: Vec<Linear>| if holds { facts } else { Vec::new() };
        let within = |limit: &Linear| when(known.entails(limit), vec![result.clone(), limit - result]);
        let both_nonnegative = || known.entails(left) && known.entails(right);
        match self.operator {
            Operator::Product => product(result, left, right, known),
            Operator::Quotient | Operator::Floor => self.quotient(result, known),
            Operator::Remainder => {
                let is_positive = known.entails(&(right - 1));
                // A remainder that differs from its dividend has had the divisor taken off.
                let is_reduced = is_positive
                    && (known.entails(&(left - right)) || known.entails(left) && known.entails(&(left - result - 1)));
                let by_divisor = when(is_positive, vec![right - result - 1, right + result - 1]);
                [within(left), by_divisor, when(is_reduced, vec![left - right - result])].concat()
            }
            Operator::Power => {
                let limit = |exponent: Option<i128>| self.evaluate(exponent?, 0);
                let least = limit(known.minimum(left)).map(|least| result - least);
                let greatest = limit(known.maximum(left)).map(|greatest| -result + greatest);
                [Some(result - 1), Some(result - left - 1), least, greatest].into_iter().flatten().collect()
            }
            Operator::And => {
                let is_lowest_bit = self.takes_lowest_bit(known);
                [within(left), within(right), when(is_lowest_bit, vec![result - 1])].concat()
            }
            Operator::Or => when(both_nonnegative(), vec![result - left, result - right, left + right - result]),
            Operator::Xor => when(both_nonnegative(), vec![result.clone(), left + right - result]),
            Operator::Wrap { least, greatest, from_below, from_above } => {
                let never_raised = when(!from_below || known.entails(&(left - least)), vec![left - result]);
                [never_raised, when(!from_above || known.entails(&(-left + greatest)), vec![result - left])].concat()
            }
        }
    }

    fn quotient(&self, result: &Linear, known: &Prover) -> Vec<Linear> {
        let (left, right) = (&self.left, &self.right);
        let Some(divisor) = known.value(right).filter(|&divisor| divisor != 0) else {
            let Some(least) = known.minimum(right).filter(|&least| least >= 1) else { return Vec::new() };
            // Only a dividend that is at least the divisor has a positive quotient.
            let is_positive = known.entails(&(result - 1));
            let mut facts: Vec<Linear> = is_positive.then(|| left - right).into_iter().collect();
            if is_positive || known.entails(left) {
                facts.extend([result.clone(), left - &(result * least)]);
            }
            facts.extend(known.entails(&(left - right)).then(|| result - 1));
            return facts;
        };
        let (rest, most) = (left - &(result * divisor), divisor.abs() - 1);
        let rounds_down = self.operator == Operator::Floor || known.entails(left);
        let rounds_up = self.operator == Operator::Quotient && known.entails(&-left);
        vec![&rest + if rounds_down { 0 } else { most }, -rest + if rounds_up { 0 } else { most }]
    }
}

/// McCormick's envelope: a product of two factors that are each on a known side of a constant has a known sign.
fn product(result: &Linear, left: &Linear, right: &Linear, known: &Prover) -> Vec<Linear> {
    let limits = |form: &Linear| -> Vec<(i128, i128)> {
        let sides = [(known.minimum(form), 1), (known.maximum(form), -1)];
        sides.into_iter().filter_map(|(limit, sign)| Some((limit.filter(|limit| limit.abs() < HUGE)?, sign))).collect()
    };
    let (left_limits, right_limits) = (limits(left), limits(right));
    let centred = |a: i128, b: i128| result - &(right * a) - &(left * b) + a * b;
    let corners = left_limits.iter().flat_map(|&left_limit| right_limits.iter().map(move |&other| (left_limit, other)));
    let mut facts: Vec<Linear> = corners.map(|((a, a_sign), (b, b_sign))| centred(a, b) * (a_sign * b_sign)).collect();
    if let Some(gap) = (right - left).as_constant().filter(|gap| gap.abs() < HUGE) {
        // No integer lies strictly between two neighbours, so (x - k)(x - k - 1) ≥ 0.
        facts.extend([-2, -1, 0, 1].map(|k| centred(k, k + 1 + gap)));
    }
    facts
}
