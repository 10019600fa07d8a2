//! Asymptotic classes.

use std::fmt;

/// How fast a bound grows when all its inputs grow together. Slower is smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Class {
    Polynomial { degree: u32, logs: u32 },
    Exponential,
}

impl Class {
    pub const CONSTANT: Class = Class::Polynomial { degree: 0, logs: 0 };
    pub const LOGARITHMIC: Class = Class::Polynomial { degree: 0, logs: 1 };
    pub const LINEAR: Class = Class::Polynomial { degree: 1, logs: 0 };

    pub fn times(self, other: Class) -> Class {
        match (self, other) {
            (Class::Polynomial { degree, logs }, Class::Polynomial { degree: more_degree, logs: more_logs }) => {
                Class::Polynomial { degree: degree + more_degree, logs: logs + more_logs }
            }
            _ => Class::Exponential,
        }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Class::Polynomial { degree, logs } = *self else { return out.write_str("O(exp)") };
        let factors: Vec<String> = [("n", degree), ("log n", logs)]
            .into_iter()
            .filter(|&(_, power)| power > 0)
            .map(|(name, power)| if power == 1 { name.to_owned() } else { format!("{name}^{power}") })
            .collect();
        write!(out, "O({})", if factors.is_empty() { "1".to_owned() } else { factors.join(" ") })
    }
}
