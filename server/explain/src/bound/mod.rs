//! Bounds as a person would write them.

mod clamps;

use loopbound_facts::{NamedBound, in_reading_order};
use loopbound_ir::Name;
use loopbound_numeric::{Bound, Factor, Var};

/// The names of a bound's variables: `Var(i)` has the one at `i`.
#[derive(Clone)]
pub(crate) struct Names {
    names: Vec<String>,
}

/// Stands in for the name of a value that the source computes and does not name.
pub(crate) fn name_or_placeholder(name: Option<&Name>) -> &str {
    name.map_or("a computed limit", Name::as_str)
}

impl Names {
    pub fn new<'n>(names: impl IntoIterator<Item = &'n str>) -> Names {
        Names { names: names.into_iter().map(str::to_owned).collect() }
    }

    pub fn of(named: &NamedBound) -> Names {
        Names::new(named.names.iter().map(|name| name_or_placeholder(name.as_ref())))
    }

    /// That the bound is at least 0, such as `n > i`.
    pub fn inequality(&self, bound: &Bound) -> String {
        self.relation(bound, ["≥", ">", "≤", "<"])
    }

    /// That the bound is 0.
    pub fn equation(&self, bound: &Bound) -> String {
        // `relation` writes an offset of -1 as a strict inequality, which no equation has.
        self.relation(&if bound.offset() == -1 { -bound } else { bound.clone() }, ["="; 4])
    }

    pub fn text(&self, bound: &Bound) -> String {
        let mut text = String::new();
        for (factors, coefficient) in in_reading_order(bound) {
            text += match (text.is_empty(), coefficient < 0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let is_alone = factors.len() == 1 && coefficient == 1;
            let number = (coefficient.abs() != 1 || factors.is_empty()).then(|| coefficient.abs().to_string());
            let powers = factors.chunk_by(|a, b| a == b).map(|run| {
                let base = self.factor_text(&run[0]);
                let needs_brackets = !is_alone && matches!(run[0], Factor::Var(_)) && has_bare_space(&base);
                let base = if needs_brackets { format!("({base})") } else { base };
                if run.len() > 1 { base + &script(run.len() as i128, "⁰¹²³⁴⁵⁶⁷⁸⁹") } else { base }
            });
            text += &number.into_iter().chain(powers).collect::<Vec<_>>().join("·");
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    fn factor_text(&self, factor: &Factor) -> String {
        let list = || factor.operands().iter().rev().map(|operand| self.text(operand)).collect::<Vec<_>>();
        let tight = |operand: &Bound| {
            let text = self.text(operand);
            if has_bare_space(&text) { format!("({text})") } else { text }
        };
        let divisor = |operand: &Bound| {
            if operand.as_factor().is_some() || operand.as_constant().is_some() {
                tight(operand)
            } else {
                format!("({})", self.text(operand))
            }
        };
        match factor {
            Factor::Var(var) => self.names[var.index()].clone(),
            Factor::Excess => "∞".to_owned(),
            Factor::Max(all) | Factor::Min(all) => {
                let mut parts = list();
                let symbolic = all.iter().filter(|operand| operand.as_constant().is_none()).count();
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
    fn add(&mut self, part: &Bound) -> Var {
        self.names.push(self.text(part));
        Var(self.names.len() as u32 - 1)
    }

    /// Compares the bound with 0, with each term on the side where it is positive.
    fn relation(&self, bound: &Bound, signs: [&str; 4]) -> String {
        let side = |sign: i128| {
            let terms =
                bound.terms().filter(|(factors, coefficient)| !factors.is_empty() && coefficient.signum() == sign);
            terms
                .fold(Bound::default(), |sum, (factors, coefficient)| sum + &Bound::product(factors, coefficient.abs()))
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
