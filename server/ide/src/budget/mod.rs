//! What a `loopbound: budget` comment allows, and whether a bound keeps to it.

mod compare;
mod parse;
mod polynomial;

use loopbound_explain::ExplainedClaim;
use loopbound_facts::{Class, Formula};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Budget {
    Class(Class),
    Limit(Formula),
}

impl Budget {
    /// `constant` gives the value of a macro or enumerator.
    pub fn parse(text: &str, constant: &dyn Fn(&str) -> Option<i128>) -> Option<Budget> {
        match text.strip_prefix("O(") {
            Some(class) => parse::class(class.strip_suffix(')')?).map(Budget::Class),
            None => parse::limit(text, constant).map(Budget::Limit),
        }
    }

    pub fn covers(&self, claim: &ExplainedClaim) -> bool {
        match self {
            Budget::Class(class) => claim.class <= *class,
            Budget::Limit(limit) => compare::is_within(&claim.formula, limit),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn formula(text: &str) -> Formula {
        parse::limit(text, &|name| (name == "MAX").then_some(8)).unwrap()
    }

    #[test]
    fn bounds_within_a_limit_are_proved() {
        for (bound, limit) in [
            ("max(0, n)", "n"),
            ("8", "MAX"),
            ("max(0, n - 1)", "n"),
            ("max(0, hi - lo)", "hi - lo"),
            ("n / 3", "n / 3"),
            ("n + max(0, n - 1) * n / 2", "n ^ 2 + n"),
            ("n * (n + 1) / 2", "n * n"),
            ("min(n, 10) * v->size", "10 * v -> size"),
            ("log2(n + 1)", "log2(n) + 1"),
            ("n * log2(n)", "n * n"),
            ("2 * len(list)", "3 * len(list) + strlen(s)"),
            ("max(a, b)", "a + b"),
            ("min(a, b)", "min(b, a)"),
        ] {
            assert!(compare::is_within(&formula(bound), &formula(limit)), "{bound} is within {limit}");
        }
    }

    #[test]
    fn bounds_that_can_pass_a_limit_are_not() {
        for (bound, limit) in [
            ("n + 1", "n"),
            ("9", "MAX"),
            ("n", "m"),
            ("n", "1000000"),
            ("n * m + n", "n * m"),
            ("n * n", "100 * n"),
            ("n / 2", "n / 3"),
            ("log2(n + 1)", "log2(n)"),
            ("max(a, b)", "min(a, b)"),
            ("2 ^ n", "n ^ 9"),
        ] {
            assert!(!compare::is_within(&formula(bound), &formula(limit)), "{bound} can pass {limit}");
        }
    }

    #[test]
    fn classes_are_read_as_people_write_them() {
        for (text, class) in [
            ("O(1)", "O(1)"),
            ("O(N)", "O(n)"),
            ("O(n log n)", "O(n log n)"),
            ("O(n*log(n))", "O(n log n)"),
            ("O(n²)", "O(n^2)"),
            ("O(n * m)", "O(n^2)"),
            ("O(n + m)", "O(n)"),
            ("O(log n^2)", "O(log n^2)"),
            ("O(2^n)", "O(exp)"),
        ] {
            let Some(Budget::Class(parsed)) = Budget::parse(text, &|_| None) else { panic!("{text} is no class") };
            assert_eq!(parsed.to_string(), class);
        }
    }

    #[test]
    fn nonsense_is_no_budget() {
        let deep = "(".repeat(100_000);
        for text in ["", "O(", "O()", "O(log)", "O(n!)", "O(n^99999999999)", "n +", "fast please", "f(n)", "1.5", &deep]
        {
            assert_eq!(Budget::parse(text, &|_| None), None);
        }
    }
}
