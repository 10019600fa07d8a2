//! Bounds as claims: an exact formula over C values, and text as a person would write it.

use loopbound_ir::Type;
use loopbound_numeric::{Bound, Factor, Linear, Prover, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use loopbound_terms::size_of;
use loopbound_terms::spelling::Speller;

use crate::summary::Cost;
use crate::{Assumption, Claim, Formula, Operator, Precondition};

/// More assumptions of one kind are counted, not listed.
const MOST_LISTED: usize = 4;

/// The names of a bound's variables. Addresses get none: they show only as differences.
#[derive(Clone)]
pub(crate) struct Names {
    leaves: Vec<Option<(String, Formula)>>,
}

impl Names {
    pub fn plain(texts: impl Iterator<Item = String>) -> Names {
        Names { leaves: texts.map(|text| Some((text.clone(), Formula::Value(text)))).collect() }
    }

    fn leaf(&self, var: Var) -> &(String, Formula) {
        static UNNAMED: (String, Formula) = (String::new(), Formula::Int(0));
        self.leaves.get(var.index()).and_then(Option::as_ref).unwrap_or(&UNNAMED)
    }

    fn formula(&self, bound: &Bound) -> Formula {
        let joined = |op: Operator, mut parts: Vec<Formula>, empty: i128| match parts.len() {
            0 => Formula::Int(empty),
            1 => parts.swap_remove(0),
            _ => Formula::Op(op, parts),
        };
        let side = |sign: i128| -> Vec<Formula> {
            let term = |(factors, coefficient): (&[Factor], i128)| {
                let number = (coefficient.abs() != 1).then_some(Formula::Int(coefficient.abs()));
                joined(
                    Operator::Mul,
                    number.into_iter().chain(factors.iter().map(|own| self.factor_formula(own))).collect(),
                    1,
                )
            };
            ordered(bound).into_iter().filter(|term| term.1.signum() == sign).map(term).collect()
        };
        match (joined(Operator::Add, side(1), 0), side(-1)) {
            (gains, losses) if losses.is_empty() => gains,
            (gains, losses) => Formula::Op(Operator::Sub, vec![gains, joined(Operator::Add, losses, 0)]),
        }
    }

    fn factor_formula(&self, factor: &Factor) -> Formula {
        let mut operands: Vec<Formula> = factor.operands().iter().map(|own| self.formula(own)).collect();
        let op = match factor {
            Factor::Var(var) => return self.leaf(*var).1.clone(),
            Factor::Max(_) | Factor::Excess => Operator::Max,
            Factor::Min(_) => Operator::Min,
            Factor::Floor(_) => Operator::DivFloor,
            Factor::Ceil(_) => Operator::DivCeil,
            Factor::Log(_, base) => (operands.push(Formula::Int(*base)), Operator::Log).1,
            Factor::Power(base, _) => (operands.insert(0, Formula::Int(*base)), Operator::Pow).1,
        };
        Formula::Op(op, operands)
    }

    pub fn text(&self, bound: &Bound) -> String {
        let mut text = String::new();
        for (factors, coefficient) in ordered(bound) {
            text += match (text.is_empty(), coefficient < 0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let is_alone = factors.len() == 1 && coefficient == 1;
            let number = (coefficient.abs() != 1 || factors.is_empty()).then(|| coefficient.abs().to_string());
            let powers = factors.chunk_by(|a, b| a == b).map(|run| {
                let own = self.factor_text(&run[0]);
                let needs_brackets = !is_alone && matches!(run[0], Factor::Var(_)) && has_bare_space(&own);
                let own = if needs_brackets { format!("({own})") } else { own };
                if run.len() > 1 { own + &script(run.len() as i128, "⁰¹²³⁴⁵⁶⁷⁸⁹") } else { own }
            });
            text += &number.into_iter().chain(powers).collect::<Vec<_>>().join("·");
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    fn factor_text(&self, factor: &Factor) -> String {
        let list = || factor.operands().iter().rev().map(|own| self.text(own)).collect::<Vec<_>>();
        let tight = |own: &Bound| {
            Some(self.text(own))
                .map(|text| if has_bare_space(&text) { format!("({text})") } else { text })
                .unwrap_or_default()
        };
        let divisor = |own: &Bound| {
            if own.as_factor().is_some() || own.as_constant().is_some() {
                tight(own)
            } else {
                format!("({})", self.text(own))
            }
        };
        match factor {
            Factor::Var(var) => self.leaf(*var).0.clone(),
            Factor::Excess => "∞".to_owned(),
            Factor::Max(all) | Factor::Min(all) => {
                let mut parts = list();
                let symbolic = all.iter().filter(|own| own.as_constant().is_none()).count();
                parts[..symbolic].reverse();
                format!("{}({})", if matches!(factor, Factor::Max(_)) { "max" } else { "min" }, parts.join(", "))
            }
            Factor::Floor(pair) => format!("⌊{}/{}⌋", tight(&pair[0]), divisor(&pair[1])),
            Factor::Ceil(pair) => format!("⌈{}/{}⌉", tight(&pair[0]), divisor(&pair[1])),
            Factor::Log(operand, base) => {
                let operand = tight(operand);
                format!(
                    "log{}{}{operand}",
                    script(*base, "₀₁₂₃₄₅₆₇₈₉"),
                    if operand.starts_with('(') { "" } else { " " }
                )
            }
            Factor::Power(base, exponent) => format!("{base}^{}", divisor(exponent)),
        }
    }

    /// A further name, for a part of a bound that is shown in one piece.
    pub(super) fn add(&mut self, part: &Bound) -> Var {
        self.leaves.push(Some((self.text(part), Formula::Int(0))));
        Var(self.leaves.len() as u32 - 1)
    }

    /// `bound ≥ 0`, with each term on the side where it is positive.
    pub fn inequality(&self, bound: &Bound, signs: [&str; 4]) -> String {
        let side = |sign: i128| {
            let own =
                bound.terms().filter(|(factors, coefficient)| !factors.is_empty() && coefficient.signum() == sign);
            own.fold(Bound::default(), |sum, (factors, coefficient)| sum + &Bound::product(factors, coefficient.abs()))
        };
        let (large, small, offset) = (side(1), side(-1), bound.offset());
        let [at_least, above, at_most, below] = signs;
        match (large.is_zero(), offset) {
            (true, -1) => format!("{} {below} 0", self.text(&small)),
            (true, _) => format!("{} {at_most} {offset}", self.text(&small)),
            (false, -1) => format!("{} {above} {}", self.text(&large), self.text(&small)),
            (false, _) => format!("{} {at_least} {}", self.text(&large), self.text(&(small - &offset.into()))),
        }
    }
}

pub(crate) const MATH: [&str; 4] = ["≥", ">", "≤", "<"];

fn has_bare_space(text: &str) -> bool {
    let mut depth = 0;
    text.chars().any(|letter| {
        depth += i32::from("([⌊⌈".contains(letter)) - i32::from(")]⌋⌉".contains(letter));
        letter == ' ' && depth == 0
    })
}

fn script(number: i128, digits: &str) -> String {
    number.to_string().chars().filter_map(|digit| digits.chars().nth(digit.to_digit(10)? as usize)).collect()
}

/// Gains before losses, higher degrees first, and the constant last unless it is the only gain.
fn ordered(bound: &Bound) -> Vec<(&[Factor], i128)> {
    let mut terms: Vec<(&[Factor], i128)> = bound.terms().collect();
    let has_gain = terms.iter().any(|(factors, coefficient)| !factors.is_empty() && *coefficient > 0);
    terms.sort_by_key(|(factors, coefficient)| {
        (factors.is_empty() && has_gain, *coefficient < 0, usize::MAX - factors.len())
    });
    terms
}

struct Namer<'a> {
    source: &'a Speller<'a>,
    keys: &'a [Key],
    at_loop: Option<usize>,
    names: Names,
}

impl Namer<'_> {
    fn element_size(&self, key: &Key) -> Option<(Type, i64)> {
        let element = match key {
            Key::Value(place) => terms::pointee(&place.ty)?,
            Key::Base(place) if let Type::Array { element, .. } = &place.ty => element,
            Key::Base(place) => &place.ty,
            _ => return None,
        };
        Some((element.clone(), size_of(self.source.body, element).filter(|&size| size > 0)?))
    }

    /// The form with its addresses put as differences in elements.
    fn without_addresses(&mut self, form: &Linear) -> Option<Bound> {
        if !form.vars().all(|var| self.source.can_name(&self.keys[var.index()], self.at_loop)) {
            return None;
        }
        let addresses = form.part(|var| self.keys[var.index()].is_address());
        let mut sum = Bound::from(&(form - &addresses));
        let Some(&(base, _)) = addresses.terms().iter().min_by_key(|term| term.1) else { return Some(sum) };
        if addresses.terms().iter().map(|term| i128::from(term.1)).sum::<i128>() != 0 {
            return None;
        }
        for &(var, factor) in addresses.terms().iter().filter(|term| term.0 != base) {
            let (own, other) = (&self.keys[var.index()], &self.keys[base.index()]);
            let size = self.element_size(own).filter(|size| Some(size) == self.element_size(other).as_ref());
            let (cast, size) = size.map_or(("(char *)", 1), |size| ("", size.1));
            let text = format!("{cast}{} - {cast}{}", self.source.key(own), self.source.key(other));
            let exact = format!("{cast}{} - {cast}{}", self.source.exact_key(own), self.source.exact_key(other));
            let leaf = Some((text, Formula::Value(exact)));
            let position = self.names.leaves.iter().position(|known| *known == leaf).unwrap_or_else(|| {
                self.names.leaves.push(leaf);
                self.names.leaves.len() - 1
            });
            sum = sum + &Bound::product(&[Factor::Var(Var(position as u32))], i128::from(factor) * i128::from(size));
        }
        Some(sum)
    }

    /// The bound for any value of the bytes that have no name, such as a length that is read through a cast.
    fn with_whole_bytes(&self, bound: &Bound) -> Option<Bound> {
        let mut upper = |form: &Linear| {
            let end = |&(var, factor): &(Var, i64)| {
                let key @ Key::Value(place) = &self.keys[var.index()] else { return None };
                let Type::Int(int) = place.ty else { return None };
                let end = if factor > 0 { int.max() } else { int.min() };
                (int.bits == 8 && !self.source.can_name(key, self.at_loop)).then_some((var, end))
            };
            let ends = form.terms().iter().filter_map(end);
            Some(Bound::from(&ends.fold(form.clone(), |form, (var, end)| form.replace(var, &end.into()))))
        };
        bound.above(&mut upper, &Prover::default())
    }

    fn named(&mut self, bound: &Bound) -> Option<Bound> {
        if let Some(Factor::Min(all)) = bound.as_factor() {
            let parts: Vec<Bound> = all.iter().filter_map(|own| self.named(own)).collect();
            return (!parts.is_empty()).then(|| Bound::min_of(parts));
        }
        bound.map_linear(&mut |form| self.without_addresses(form), &Prover::default())
    }
}

/// `None` if the cost speaks of something that has no name at the loop's entry, or at the function's start.
pub(crate) fn claim(source: &Speller<'_>, cost: &Cost, at_loop: Option<usize>) -> Option<Claim> {
    let leaves =
        cost.inputs.iter().map(|key| Some((source.key(key), crate::text::source::formula(&source, key)))).collect();
    let mut namer = Namer { source, keys: &cost.inputs, at_loop, names: Names { leaves } };
    let named = namer.named(&cost.bound).or_else(|| namer.named(&namer.with_whole_bytes(&cost.bound)?));
    let bound = named.filter(|bound| !is_vacuous(bound))?;
    let requires: Vec<Bound> = cost.requires.iter().map(|need| namer.named(need)).collect::<Option<_>>()?;
    let (names, mut known) = (namer.names, Cost { inputs: cost.inputs.clone(), ..Cost::default() }.known());
    requires.iter().filter_map(Bound::as_linear).for_each(|need| known.assume(&need));
    let precondition = |need: Bound| {
        let need = need.as_linear().map_or(need, |form| (&form.tightened()).into());
        Precondition { text: names.inequality(&need, MATH), nonnegative: names.formula(&need) }
    };
    Some(Claim {
        text: names.hint(&bound, &known),
        exact_text: names.text(&bound),
        class: bound.class(),
        formula: names.formula(&bound),
        requires: requires.into_iter().map(precondition).collect(),
        assumes: abridged(cost.assumes.clone()),
        derivation: Vec::new(),
        listing: None,
    })
}

/// Whether the bound only restates the range of a type.
fn is_vacuous(bound: &Bound) -> bool {
    let is_vacuous_factor = |factor: &Factor| match factor {
        Factor::Min(all) => all.iter().all(is_vacuous),
        Factor::Log(..) => false,
        _ => factor.operands().iter().any(is_vacuous),
    };
    let is_limit = |coefficient: i128| {
        (-2..=2).any(|near| (coefficient + near) >= loopbound_bounds::HUGE && (coefficient + near).count_ones() == 1)
    };
    let has_variables = bound.as_constant().is_none();
    bound.terms().any(|(factors, coefficient)| {
        is_limit(coefficient)
            || has_variables && factors.is_empty() && coefficient >= loopbound_bounds::HUGE
            || factors.iter().any(is_vacuous_factor)
    })
}

const MORE: &str = "… and more of this kind";

pub(crate) fn is_abridged(assumes: &[Assumption]) -> bool {
    assumes.iter().any(|own| own.text == MORE)
}

pub(crate) fn abridged(mut assumes: Vec<Assumption>) -> Vec<Assumption> {
    assumes.sort_by(|a, b| (a.kind, a.text == MORE, &a.text).cmp(&(b.kind, b.text == MORE, &b.text)));
    assumes.dedup();
    let of_kind = |all: &[Assumption]| {
        let more = all.get(MOST_LISTED).map(|own| Assumption { kind: own.kind, text: MORE.to_owned() });
        all.iter().take(MOST_LISTED).cloned().chain(more).collect::<Vec<Assumption>>()
    };
    assumes.chunk_by(|a, b| a.kind == b.kind).flat_map(of_kind).collect()
}
