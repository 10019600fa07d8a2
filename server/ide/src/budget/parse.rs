//! Reads the text of a budget: a class such as `n log n`, or a limit such as `2 * len(list) + 1`.

use loopbound_effort::Limit;
use loopbound_facts::{Class, Formula, Operator};

/// Every name counts as `n`, as in the classes of bounds.
pub fn class(text: &str) -> Option<Class> {
    let text = text.replace('²', "^2").replace('³', "^3").replace('^', " ^ ").replace(['*', '·', '(', ')'], " ");
    let terms = text.split('+').map(|term| class_of_product(&term.split_whitespace().collect::<Vec<_>>()));
    terms.collect::<Option<Vec<_>>>().filter(|_| text.len() <= Limit::BudgetLength.value())?.into_iter().max()
}

fn class_of_product(words: &[&str]) -> Option<Class> {
    let is_name = |word: &str| word != "log" && is_identifier(word);
    let (factor, rest) = match words {
        ["exp", rest @ ..] => (Class::Exponential, rest),
        ["2", "^", name, rest @ ..] if is_name(name) => (Class::Exponential, rest),
        ["1", rest @ ..] => (Class::CONSTANT, rest),
        ["log" | "log2" | "log₂", name, rest @ ..] if is_name(name) => (Class::LOGARITHMIC, rest),
        [name, rest @ ..] if is_name(name) => (Class::LINEAR, rest),
        _ => return None,
    };
    let (power, rest) = match rest {
        ["^", power, rest @ ..] => (power.parse::<u8>().ok()?, rest),
        _ => (1, rest),
    };
    let others = if rest.is_empty() { Class::CONSTANT } else { class_of_product(rest)? };
    Some((0..power).fold(others, |product, _| product.times(factor)))
}

fn is_identifier(word: &str) -> bool {
    word.starts_with(|first: char| !first.is_ascii_digit()) && word.chars().all(crate::text::is_word_character)
}

pub fn limit(text: &str, constant: &dyn Fn(&str) -> Option<i128>) -> Option<Formula> {
    if text.len() > Limit::BudgetLength.value() {
        return None;
    }
    let mut parser = Parser { rest: text, constant };
    parser.sum().filter(|_| parser.rest.trim().is_empty())
}

struct Parser<'a> {
    rest: &'a str,
    constant: &'a dyn Fn(&str) -> Option<i128>,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.eat(token).then_some(())
    }

    fn word(&mut self) -> Option<&'a str> {
        let text = self.rest.trim_start();
        let (word, rest) = text.split_at(text.find(|c| !crate::text::is_word_character(c)).unwrap_or(text.len()));
        self.rest = rest;
        Some(word).filter(|word| !word.is_empty())
    }

    fn chain(&mut self, operators: &[(&str, Operator)], operand: fn(&mut Self) -> Option<Formula>) -> Option<Formula> {
        let mut left = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| self.eat(token)) {
            left = Formula::Op(operator, vec![left, operand(self)?]);
        }
        Some(left)
    }

    fn sum(&mut self) -> Option<Formula> {
        self.chain(&[("+", Operator::Add), ("-", Operator::Sub), ("−", Operator::Sub)], Self::product)
    }

    fn product(&mut self) -> Option<Formula> {
        self.chain(&[("*", Operator::Mul), ("·", Operator::Mul), ("/", Operator::DivFloor)], Self::power)
    }

    fn power(&mut self) -> Option<Formula> {
        let base = self.operand()?;
        Some(if self.eat("^") { Formula::Op(Operator::Pow, vec![base, self.power()?]) } else { base })
    }

    fn operand(&mut self) -> Option<Formula> {
        if self.eat("(") {
            return self.sum().filter(|_| self.eat(")"));
        }
        let path = self.path()?;
        if self.eat("(") {
            return self.call(&path).filter(|_| self.eat(")"));
        }
        if path.starts_with(|first: char| first.is_ascii_digit()) {
            let number = path.strip_prefix("0x").map_or(path.parse(), |digits| i128::from_str_radix(digits, 16));
            return number.ok().map(Formula::Int);
        }
        Some((self.constant)(&path).map_or(Formula::Value(path), Formula::Int))
    }

    fn call(&mut self, function: &str) -> Option<Formula> {
        Some(match function {
            "strlen" => Formula::Strlen { of: self.path()?, field: None },
            "len" | "height" => Formula::Len { of: self.path()?, via: Vec::new(), to: None, until: None },
            "size" => Formula::Size { of: self.path()?, via: Vec::new() },
            "log" | "log2" => Formula::Op(Operator::Log, vec![self.sum()?, Formula::Int(2)]),
            "min" | "max" => {
                let first = self.sum()?;
                self.expect(",")?;
                Formula::Op(if function == "min" { Operator::Min } else { Operator::Max }, vec![first, self.sum()?])
            }
            _ => return None,
        })
    }

    /// Such as `*count` or `table->rows[i].size`.
    fn path(&mut self) -> Option<String> {
        let mut path = String::from(if self.eat("*") { "*" } else { "" }) + self.word()?;
        while let Some(token) = ["->", ".", "["].into_iter().find(|token| self.eat(token)) {
            path = path + token + self.word()?;
            if token == "[" {
                self.expect("]")?;
                path.push(']');
            }
        }
        Some(path)
    }
}
