//! How a loop's bound came about, in a few sentences.

use loopbound_facts::{Derivation, DerivationStep, LoopJudgement, Measure, Norm, Symbol, SymbolKind};
use loopbound_numeric::{Bound, Linear, Prover, Var};

use crate::bound::{Names, name_or_placeholder};

/// The most measures that are told of for the bound from one entry, and for the total.
const MOST_FOR_EACH: usize = 4;
const MOST_FOR_TOTAL: usize = 2;

/// The reasons for the total are given where it is the news, as far as they are not those of the other bound.
pub(crate) fn sentences(judgement: &LoopJudgement) -> Vec<String> {
    let (mut sentences, mut measures_told) = (Vec::new(), Vec::new());
    if let Some(each) = &judgement.each {
        let teller = Teller(&each.derivation);
        for step in each.derivation.steps.iter().take(MOST_FOR_EACH) {
            let measure = teller.measure(step);
            sentences.push(format!("{measure}.{}", teller.room(step)));
            measures_told.push(measure);
        }
        sentences.dedup();
    }
    let Some(total) = judgement.total.as_ref().filter(|_| sentences.is_empty() || judgement.is_amortized) else {
        return sentences;
    };
    let teller = Teller(&total.derivation);
    for step in total.derivation.steps.iter().take(MOST_FOR_TOTAL) {
        let measure = Some(teller.measure(step)).filter(|measure| !measures_told.contains(measure));
        let news = measure.map(|measure| measure + ".").into_iter().chain(teller.carry_over(step));
        sentences.extend(news.filter(|sentence| !sentences.contains(sentence)).collect::<Vec<String>>());
    }
    sentences
}

struct Teller<'a>(&'a Derivation);

impl Teller<'_> {
    fn symbol(&self, var: Var) -> Option<&Symbol> {
        let symbols = &self.0.symbols;
        let (_, symbol) = &symbols[symbols.binary_search_by_key(&var, |(known, _)| *known).ok()?];
        Some(symbol)
    }

    fn kind(&self, var: Var) -> SymbolKind {
        self.symbol(var).map(|symbol| symbol.kind).unwrap_or_default()
    }

    fn code(&self, bound: &Bound) -> String {
        let vars = bound.vars();
        let name = |&var: &Var| name_or_placeholder(self.symbol(var).and_then(|symbol| symbol.name.as_ref()));
        let numbered = bound.numbered_by(&vars).unwrap_or_default();
        format!("`{}`", Names::new(vars.iter().map(name)).hint(&numbered, &Prover::default()))
    }

    /// Empty where it would be in bytes.
    fn room(&self, step: &DerivationStep) -> String {
        if self.is_in_bytes(&step.start) {
            return String::new();
        }
        let gains = if step.gains.is_zero() {
            String::new()
        } else {
            format!(", and it later gains {}", self.code(&step.gains))
        };
        format!(" That leaves room for {} iterations{gains}.", self.code(&step.start))
    }

    fn carry_over(&self, step: &DerivationStep) -> Option<String> {
        step.carries_over.then(|| {
            let (start, gains) = (self.code(&step.start), self.code(&step.gains));
            format!(
                "What is left carries over to the next entry: in one call it starts at {start} and grows by {gains}."
            )
        })
    }

    fn norm(&self, norm: &Norm) -> String {
        let mut forms: Vec<String> =
            norm.forms().into_iter().map(|form| self.code(&(&form.direction()).into())).collect();
        forms.dedup();
        forms.truncate(3);
        forms.join(" or ")
    }

    fn measure(&self, step: &DerivationStep) -> String {
        let code = |form: &Linear| self.code(&form.into());
        match &step.measure {
            Measure::Linear(norm) => {
                format!("Ranking function: {} or more in each iteration", self.linear(norm, step.fall))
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

    fn is_in_bytes(&self, bound: &Bound) -> bool {
        bound.vars().into_iter().any(|var| self.kind(var).element_size().is_some())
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
            sizes.iter().all(|other| other == size)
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
        let is_end = |var: &Var| matches!(self.kind(*var), SymbolKind::Terminator(_)) && form.coefficient(*var) == 1;
        match form.vars().find(is_end) {
            Some(end) => {
                format!("the distance from {} to the terminator", self.code(&(&(Linear::from(end) - form)).into()))
            }
            None => self.code(&form.into()),
        }
    }
}
