//! How a bound came about, in a few sentences.

use loopbound_bounds::{Argument, LoopAnswer, Measure, Norm};
use loopbound_numeric::{Bound, Linear, Prover, Var};

use super::Reporter;
use crate::text::claim::Names;

impl Reporter<'_> {
    pub(super) fn name(&self, var: Var) -> String {
        self.legend.key(var).map_or_else(|| "a computed limit".to_owned(), |key| self.source.key(key))
    }

    pub(super) fn shown(&self, bound: &Bound) -> (Names, Bound) {
        let vars = bound.vars();
        let mut number =
            |form: &Linear| Some(Bound::from(&form.rename(|var| Var(vars.binary_search(&var).unwrap_or(0) as u32))));
        let renamed = bound.map_linear(&mut number, &Prover::default()).unwrap_or_default();
        (Names::plain(vars.iter().map(|&var| self.name(var))), renamed)
    }

    fn code(&self, bound: &Bound) -> String {
        let (names, bound) = self.shown(bound);
        format!("`{}`", names.short_text(&bound))
    }

    fn norm(&self, norm: &Norm) -> String {
        let mut forms: Vec<String> =
            norm.forms().into_iter().map(|form| self.code(&(&form.direction()).into())).collect();
        forms.dedup();
        forms.truncate(3);
        forms.join(" or ")
    }

    fn measure(&self, argument: &Argument) -> String {
        let code = |form: &Linear| self.code(&form.into());
        match &argument.measure {
            Measure::Linear(norm) => {
                let in_bytes = norm
                    .forms()
                    .iter()
                    .flat_map(|form| form.vars())
                    .any(|var| self.legend.key(var).is_some_and(|key| key.is_address()));
                let unit = if in_bytes && argument.fall > 1 { " bytes" } else { "" };
                format!(
                    "Ranking function: {}, which falls by {}{unit} or more in each iteration",
                    self.norm(norm),
                    argument.fall
                )
            }
            Measure::Strides { form, stride } => {
                format!("Ranking function: {}, which falls by {} in each iteration", code(form), code(stride))
            }
            Measure::Digits { form, base } => {
                format!("Ranking function: {}, which is divided by {base} or more in each iteration", code(form))
            }
            Measure::Doublings { value, limit, base } => {
                format!(
                    "{} is multiplied by {base} or more in each iteration, and stays below {}",
                    code(value),
                    code(limit)
                )
            }
            Measure::Race { value, limit, base, pace } => {
                format!(
                    "{} is multiplied by {base} in each iteration, and stays below {}, which is multiplied by only {pace}",
                    code(value),
                    code(limit)
                )
            }
            Measure::Exponent { exponent, limit } => {
                format!("{} rises in each iteration, and 2 to its power stays below {}", code(exponent), code(limit))
            }
            Measure::Residue { form, size } => {
                format!("Each iteration takes {} one step closer to a multiple of {}", code(form), code(size))
            }
            Measure::Bits { var, width, .. } => {
                format!("Each iteration uses up one of the {width} bits of {}", code(&(*var).into()))
            }
            Measure::Phases(norms) => {
                format!(
                    "Ranking function in phases: {}",
                    norms.iter().map(|norm| self.norm(norm)).collect::<Vec<_>>().join(", then ")
                )
            }
        }
    }

    pub(crate) fn derivation(&self, index: usize, answer: &LoopAnswer) -> Vec<String> {
        let mut sentences: Vec<String> = Vec::new();
        for argument in answer.each.iter().flat_map(|each| &each.arguments).take(4) {
            let gains = if argument.gains.is_zero() {
                String::new()
            } else {
                format!(", and it later gains {}", self.code(&argument.gains))
            };
            let is_in_bytes =
                argument.start.vars().iter().any(|&var| self.legend.key(var).is_some_and(|key| key.is_address()));
            let start = if is_in_bytes {
                String::new()
            } else {
                format!(" That leaves room for {} iterations{gains}.", self.code(&argument.start))
            };
            sentences.push(format!("{}.{start}", self.measure(argument)));
        }
        let is_nested = self.function.body.loops[index].parent.is_some();
        for argument in answer.total.iter().flat_map(|total| &total.arguments).take(2) {
            if argument.is_amortized && is_nested {
                let (start, gains) = (self.code(&argument.start), self.code(&argument.gains));
                sentences.push(format!("What is left carries over to the next entry: in one call it starts at {start} and grows by {gains}."));
            } else if sentences.is_empty() {
                sentences.push(format!("{}.", self.measure(argument)));
            }
        }
        sentences.dedup();
        sentences
    }
}
