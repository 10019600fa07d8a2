//! How a bound came about, in a few sentences.

use loopbound_bounds::{Argument, LoopAnswer, Measure, Norm};
use loopbound_numeric::{Bound, Linear, Prover, Var};

use super::Reporter;
use crate::text::claim::Names;
use crate::text::listing::Kind;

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
        format!("`{}`", names.hint(&bound, &Prover::default()))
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
                format!("Ranking function: {} or more in each iteration", self.linear(norm, argument.fall))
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

    pub(crate) fn derivation_of_each(&self, answer: &LoopAnswer) -> Vec<String> {
        let sentence = |argument: &Argument| {
            let gains = if argument.gains.is_zero() {
                String::new()
            } else {
                format!(", and it later gains {}", self.code(&argument.gains))
            };
            let start = if self.is_in_bytes(&argument.start) {
                String::new()
            } else {
                format!(" That leaves room for {} iterations{gains}.", self.code(&argument.start))
            };
            format!("{}.{start}", self.measure(argument))
        };
        let mut sentences: Vec<String> =
            answer.each.iter().flat_map(|each| &each.arguments).take(4).map(sentence).collect();
        sentences.dedup();
        sentences
    }

    /// Each sentence on a measure begins like the one that `derivation_of_each` has for that measure.
    pub(crate) fn derivation_of_total(&self, index: usize, answer: &LoopAnswer) -> Vec<String> {
        let (mut sentences, is_nested) = (Vec::new(), self.function.body.loops[index].parent.is_some());
        for argument in answer.total.iter().flat_map(|total| &total.arguments).take(2) {
            let mut own = vec![format!("{}.", self.measure(argument))];
            if argument.is_amortized && is_nested {
                let (start, gains) = (self.code(&argument.start), self.code(&argument.gains));
                own.push(format!("What is left carries over to the next entry: in one call it starts at {start} and grows by {gains}."));
            }
            own.retain(|sentence| !sentences.contains(sentence));
            sentences.extend(own);
        }
        sentences
    }

    fn is_in_bytes(&self, bound: &Bound) -> bool {
        bound.vars().into_iter().any(|var| self.kind(var).element_size().is_some())
    }

    fn kind(&self, var: Var) -> Kind {
        self.legend.key(var).map(|key| Kind::of(&self.source, key)).unwrap_or_default()
    }

    /// A linear ranking function and its fall, in elements where all its addresses have elements of one size.
    fn linear(&self, norm: &Norm, fall: i128) -> String {
        let vars = || norm.forms().into_iter().flat_map(Linear::vars);
        let sizes: Vec<i128> = vars().filter_map(|var| self.kind(var).element_size()).collect();
        let in_units = |form: &Linear, size: i128| {
            let addresses = form.part(|var| self.kind(var).element_size().is_some());
            Some((form.direction() - &addresses).divided_by(size)? + &addresses)
        };
        let fits = |size: &i128| {
            sizes.iter().all(|own| own == size)
                && fall % size == 0
                && norm.forms().iter().all(|form| in_units(form, *size).is_some())
        };
        let size = sizes.first().copied().filter(fits);
        let mut forms: Vec<String> = norm
            .forms()
            .into_iter()
            .filter_map(|form| Some(self.distance(&in_units(form, size.unwrap_or(1))?)))
            .collect();
        forms.dedup();
        forms.truncate(3);
        let unit = if size.is_none() && !sizes.is_empty() && fall > 1 { " bytes" } else { "" };
        format!("{}, which falls by {}{unit}", forms.join(" or "), fall / size.unwrap_or(1))
    }

    /// A terminator has no name in the source.
    fn distance(&self, form: &Linear) -> String {
        let is_end = |var: &Var| matches!(self.kind(*var), Kind::Terminator(_)) && form.coefficient(*var) == 1;
        match form.vars().find(is_end) {
            Some(end) => {
                format!("the distance from {} to the terminator", self.code(&(&(Linear::from(end) - form)).into()))
            }
            None => self.code(&form.into()),
        }
    }
}
