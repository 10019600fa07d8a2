//! The forms and tests of a listing as C.

use loopbound_bounds::{Atom, Operation, Operator};
use loopbound_facts::{MadeUp, SymbolKind};
use loopbound_ir::Name;
use loopbound_numeric::{Linear, Var};

use crate::simplify::Units;
use crate::tree::{Symbols, Test};

pub(crate) struct Words<'a> {
    symbols: &'a Symbols<'a>,
    /// In the order in which they first appear.
    names: Vec<(Var, String)>,
    /// The variables that the statements at hand change.
    pub moving: Vec<Var>,
}

/// A variable or a term as C.
struct Factor {
    /// Empty for the 1 that a sum's constant multiplies.
    text: String,
    /// Whether it binds as tightly as a product.
    is_tight: bool,
}

/// A form as `times · factor + rest`, where the factor is a remainder.
struct Remainder {
    factor: Factor,
    times: i128,
    rest: Linear,
}

fn is_identifier(text: &str) -> bool {
    text.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
}

impl<'a> Words<'a> {
    /// `is_taken` tells the names that the source uses.
    pub fn new(symbols: &'a Symbols<'a>, vars: &[Var], units: &Units, is_taken: &dyn Fn(&str) -> bool) -> Self {
        let mut names: Vec<(Var, String)> = Vec::new();
        for &var in vars {
            if names.iter().any(|(named, _)| *named == var) {
                continue;
            }
            let (meaning, is_free) =
                (symbols.meaning(var), |name: &String| names.iter().all(|(_, given)| *given != *name));
            let in_bytes = meaning.kind.element_size().is_some_and(|size| size != units.size(var));
            let spelled = meaning.name.as_ref().map(|name| match name {
                _ if in_bytes => format!("bytes({name})"),
                // `&a[i]` is a name, `p + 1` is not.
                _ if name.contains(' ') && !name.ends_with([')', ']']) => format!("({name})"),
                _ => name.to_string(),
            });
            let stem = match (&spelled, meaning.kind) {
                (Some(name), _) if is_identifier(name) => name,
                (_, SymbolKind::Terminator(_)) => "end",
                (_, SymbolKind::Norm(_)) => "length",
                _ => "t",
            };
            let mut made_up = (1..).map(|number| if number == 1 { stem.to_owned() } else { format!("{stem}{number}") });
            let is_unused = |name: &String| {
                is_free(name)
                    && !is_taken(name)
                    && vars.iter().all(|&other| symbols.meaning(other).name.as_deref() != Some(name))
            };
            let name = spelled.clone().filter(is_free).or_else(|| made_up.find(is_unused));
            names.push((var, name.unwrap_or_default()));
        }
        Words { symbols, names, moving: Vec::new() }
    }

    pub fn name(&self, var: Var) -> &str {
        self.names.iter().find(|(named, _)| *named == var).map_or("?", |(_, name)| name)
    }

    /// The first of each kind of name that is no C variable.
    pub fn made_up_names(&self) -> Vec<(Name, MadeUp)> {
        let mut found: Vec<(Name, MadeUp)> = Vec::new();
        for (var, name) in &self.names {
            let symbol = self.symbols.meaning(*var);
            let made_up = match symbol.kind {
                SymbolKind::Norm(norm) => MadeUp::Norm(norm),
                SymbolKind::Terminator(_) => MadeUp::Terminator,
                SymbolKind::Address(_) if name.starts_with("bytes(") => MadeUp::AddressInBytes,
                _ if symbol.name.is_none() => MadeUp::Temporary,
                _ => continue,
            };
            if found.iter().all(|(_, known)| *known != made_up) {
                found.push((name.into(), made_up));
            }
        }
        found
    }

    fn is_address(&self, var: Var) -> bool {
        self.symbols.operation(var).is_none() && self.symbols.meaning(var).kind.element_size().is_some()
    }

    /// In brackets, unless it is a name, a number or a conversion.
    fn operand(&self, form: &Linear) -> String {
        let is_tight = |var: Var| {
            self.symbols.operation(var).is_none_or(|operation| matches!(operation.operator, Operator::Wrap { .. }))
        };
        let is_bare = form.as_var().is_some_and(is_tight) || form.as_constant().is_some_and(|value| value >= 0);
        if is_bare { self.form(form) } else { format!("({})", self.form(form)) }
    }

    /// C's operator for a term, and its operands.
    fn infix(&self, term: Var) -> Option<(Linear, &'static str, Linear)> {
        let Operation { operator, left, right } = self.symbols.operation(term)?;
        let power = right
            .as_var()
            .and_then(|factor| self.symbols.operation(factor))
            .filter(|operation| operation.operator == Operator::Power);
        let (sign, right) = match (operator, power.map(|power| power.left)) {
            (Operator::Floor, Some(count)) => (">>", count),
            (Operator::Product, Some(count)) => ("<<", count),
            // Only a shift rounds a negative number down.
            (Operator::Floor, None) if self.symbols.range(term).least.is_none_or(|least| least < 0) => {
                (">>", i128::from(right.as_constant().filter(|by| *by > 0 && by.count_ones() == 1)?.ilog2()).into())
            }
            (Operator::Floor | Operator::Quotient, _) => ("/", right),
            (Operator::Product, _) => ("*", right),
            (Operator::Remainder, _) => ("%", right),
            (Operator::And, _) => ("&", right),
            (Operator::Or, _) => ("|", right),
            (Operator::Xor, _) => ("^", right),
            (Operator::Power, _) => return Some((1.into(), "<<", left)),
            (Operator::Wrap { .. }, _) => return None,
        };
        Some((left, sign, right))
    }

    /// The operator and the operand, where the value is that of `var *= 2` or the like.
    pub fn applied_to(&self, var: Var, value: &Linear) -> Option<(&'static str, String)> {
        match *value.terms() {
            _ if value.offset() != 0 => None,
            [(scaled, times @ 2..)] if scaled == var => Some(("*", times.to_string())),
            [(term, 1)] => self
                .infix(term)
                .filter(|(left, ..)| left.as_var() == Some(var))
                .map(|(_, sign, right)| (sign, self.form(&right))),
            _ => None,
        }
    }

    fn factor(&self, var: Var) -> Factor {
        if let Some((left, sign, right)) = self.infix(var) {
            let text = format!("{} {sign} {}", self.operand(&left), self.operand(&right));
            return Factor { text, is_tight: "*/%".contains(sign) };
        }
        let text = match self.symbols.operation(var) {
            None => self.name(var).to_owned(),
            Some(Operation { operator: Operator::Wrap { least, greatest, .. }, left, .. }) => {
                let (sign, bits) = (if least == 0 { "u" } else { "" }, (greatest - least + 1).max(1).ilog2());
                format!("({sign}int{bits}_t){}", self.operand(&left))
            }
            Some(floor) => format!("floor_div({}, {})", self.form(&floor.left), self.form(&floor.right)),
        };
        Factor { text, is_tight: true }
    }

    /// The program holds `a % 8` as `a - 8·(a / 8)`.
    fn remainder(&self, form: &Linear) -> Option<Remainder> {
        form.terms().iter().find_map(|&(var, coefficient)| {
            let division = self
                .symbols
                .operation(var)
                .filter(|operation| matches!(operation.operator, Operator::Floor | Operator::Quotient))?;
            let by = division.right.as_constant().filter(|by| *by > 1 && i128::from(coefficient) % by == 0)?;
            let times = -i128::from(coefficient) / by;
            let rest = form.replace(var, &0.into()).plus_scaled(&division.left, -times);
            let is_shorter = rest.terms().len() + division.left.terms().len() < form.terms().len();
            let rounds_as_c = division.operator == Operator::Quotient
                || self.symbols.range(var).least.is_some_and(|least| least >= 0);
            let text = if rounds_as_c { format!("% {by}") } else { format!("& {}", by - 1) };
            (is_shorter && (rounds_as_c || by.count_ones() == 1)).then(|| {
                let text = format!("{} {text}", self.operand(&division.left));
                Remainder { factor: Factor { text, is_tight: rounds_as_c }, times, rest }
            })
        })
    }

    fn sum(&self, form: &Linear, stands_alone: bool) -> String {
        let (mut parts, mut rest) = (Vec::new(), form.clone());
        if let Some(remainder) = self.remainder(form) {
            (parts, rest) = (vec![(remainder.factor, remainder.times)], remainder.rest);
        }
        let mut terms = rest.terms().to_vec();
        terms.sort_by_key(|&(var, _)| !self.is_address(var));
        parts.extend(terms.into_iter().map(|(var, times)| (self.factor(var), i128::from(times))));
        let has_gain = parts.iter().any(|&(_, times)| times > 0);
        if rest.offset() != 0 || parts.is_empty() {
            parts.push((Factor { text: String::new(), is_tight: true }, rest.offset()));
        }
        parts.sort_by_key(|(factor, times)| (factor.text.is_empty() && has_gain, *times < 0));
        let (mut text, is_alone) = (String::new(), stands_alone && matches!(parts[..], [(_, 1)]));
        for (Factor { text: factor, is_tight }, times) in parts {
            text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(times < 0)];
            let is_product = [" * ", " / ", " % "].iter().any(|sign| factor.contains(sign));
            let factor =
                if is_alone || is_tight && (times.abs() == 1 || !is_product) { factor } else { format!("({factor})") };
            text += &match times.abs() {
                number if factor.is_empty() => number.to_string(),
                1 => factor,
                number => format!("{number} * {factor}"),
            };
        }
        text
    }

    pub fn form(&self, form: &Linear) -> String {
        self.sum(form, true)
    }

    /// What moves stands on the left, as in `i < n`.
    pub fn atom(&self, atom: &Atom) -> String {
        let form = atom.form();
        let stays = |var: Var| !self.symbols.reads(&var.into()).iter().any(|read| self.moving.contains(read));
        let is_end = |var: Var| matches!(self.symbols.meaning(var).kind, SymbolKind::Terminator(_));
        let pivot = form.terms().iter().min_by_key(|&&(var, times)| (is_end(var), stays(var), times > 0));
        let remainder = self.remainder(form);
        let sign = remainder
            .as_ref()
            .map_or(pivot.map_or(1, |&(_, times)| times.into()), |remainder| remainder.times)
            .signum();
        let left = remainder.map_or_else(
            || form.part(|var| form.coefficient(var).signum() == sign),
            |remainder| form - &remainder.rest,
        ) * sign;
        let right = &left - &(form * sign);
        let (offset, is_number) = (right.offset(), right.terms().is_empty());
        let is_natural =
            |term: Var| self.symbols.operation(term).is_some() && self.symbols.range(term).least == Some(0);
        let is_flag = left.as_var().is_some_and(is_natural);
        let (symbol, right) = match atom {
            Atom::Zero(_) => ("==", right),
            Atom::Apart(..) => ("!=", right),
            _ if is_flag && sign < 0 && right.as_constant() == Some(0) => ("==", right),
            _ if sign > 0 && (offset == 1 || offset > 1 && !is_number) => (">", right - 1),
            _ if sign > 0 => (">=", right),
            _ if offset < 0 || offset > 0 && is_number => ("<", right + 1),
            _ => ("<=", right),
        };
        format!("{} {symbol} {}", self.sum(&left, false), self.sum(&right, false))
    }

    pub fn test(&self, test: &Test) -> String {
        let part = |part: &Test| {
            if matches!(part, Test::Any | Test::Atom(_)) { self.test(part) } else { format!("({})", self.test(part)) }
        };
        match test {
            _ if let Some(holds) = test.as_constant() => u8::from(holds).to_string(),
            Test::Any => "?".to_owned(),
            Test::Atom(atom) => self.atom(atom),
            Test::All(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" && "),
            Test::Either(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" || "),
        }
    }
}
