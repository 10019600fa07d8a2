//! Searches for ranking functions by linear programming.
//!
//! By Farkas' lemma a form is at least 0 on a move exactly when it is a non-negative combination of the move's
//! constraints, plus a non-negative constant. With unknown coefficients that is a linear program.

use std::collections::BTreeMap;

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Optimum, Tableau, Var, connected};
use num_integer::Integer;

use super::measure::{Measure, Norm};
use crate::effort::Effort;
use crate::graph::sorted;
use crate::transitions::System;

/// A form over a move's variables (`None` for the constant) whose coefficients are sums of unknowns.
type Template = BTreeMap<Option<Var>, Vec<(usize, i128)>>;

/// Each variable with the first of the two unknowns whose difference is its coefficient.
type Unknowns = Vec<(Option<Var>, usize)>;

struct Search<'a> {
    system: &'a System,
    sources: Vec<usize>,
    /// For each phase and location.
    coefficients: Vec<Vec<Unknowns>>,
    next_unknown: usize,
    tableau: Tableau,
}

/// A linear measure that no move increases, and that falls and is bounded on as many of `wanted` as it can.
pub(crate) fn linear_measure(
    system: &System,
    moves: &[usize],
    wanted: &[usize],
    effort: Effort<'_>,
) -> Option<Measure> {
    let mut search = Search::new(system, moves, 1)?;
    for &index in moves {
        (!effort.is_spent()).then(|| search.require(index, &search.decrease(index, 0), 0))?;
    }
    let mut is_found = false;
    for &index in wanted.iter().take_while(|_| !effort.is_spent()) {
        let before = search.tableau.clone();
        search.require_strict(index);
        if search.tableau.is_infeasible() {
            search.tableau = before;
        } else {
            is_found = true;
        }
    }
    is_found.then(|| search.solution())??.pop().map(Measure::Linear)
}

/// A nested measure of this depth that falls on `strict`, and that the other moves do not increase.
pub(crate) fn phased_measure(
    system: &System,
    moves: &[usize],
    strict: &[usize],
    depth: usize,
    effort: Effort<'_>,
) -> Option<Measure> {
    let mut search = Search::new(system, moves, depth)?;
    for &index in moves {
        if effort.is_spent() || search.tableau.is_infeasible() {
            return None;
        } else if strict.contains(&index) {
            search.require_strict(index);
        } else {
            (0..depth).for_each(|phase| search.require(index, &search.decrease(index, phase), 0));
        }
    }
    search.solution().map(Measure::Phases)
}

impl<'a> Search<'a> {
    fn new(system: &'a System, moves: &[usize], depth: usize) -> Option<Search<'a>> {
        let sources = sorted(moves.iter().flat_map(|&index| [system.moves[index].source, system.moves[index].target]));
        let relevant = relevant_vars(system, moves);
        let mut next_unknown = 0;
        let mut unknowns_at = |&location: &usize| -> Unknowns {
            let live = relevant.iter().filter(|var| system.locations[location].live.contains(var.index()));
            let numbered = live.copied().map(Some).chain([None]).map(|var| {
                next_unknown += 2;
                (var, next_unknown - 2)
            });
            numbered.collect()
        };
        let coefficients = (0..depth).map(|_| sources.iter().map(&mut unknowns_at).collect()).collect();
        let facts: usize = moves.iter().map(|&index| system.step(index).known.constraints().count()).sum();
        Limit::LinearProgramUnknowns.allows(next_unknown + facts * (depth + 1)).then(|| Search {
            system,
            sources,
            coefficients,
            next_unknown,
            tableau: Tableau::new(0, next_unknown),
        })
    }

    fn unknowns(&self, phase: usize, location: usize) -> &[(Option<Var>, usize)] {
        &self.coefficients[phase][self.sources.binary_search(&location).unwrap_or(0)]
    }

    fn add_value(&self, template: &mut Template, phase: usize, index: usize, is_after: bool) {
        let move_ = &self.system.moves[index];
        let (location, sign) = if is_after { (move_.target, -1) } else { (move_.source, 1) };
        for &(var, unknown) in self.unknowns(phase, location) {
            let value = var.map_or(Linear::from(1), Linear::from);
            let value = if is_after { move_.step.transition.apply(&value) } else { value };
            let terms = value.terms().iter().map(|&(var, factor)| (Some(var), i128::from(factor)));
            for (var, factor) in terms.chain([(None, value.offset())]).filter(|&(_, factor)| factor != 0) {
                template.entry(var).or_default().extend([(unknown, sign * factor), (unknown + 1, -sign * factor)]);
            }
        }
    }

    fn decrease(&self, index: usize, phase: usize) -> Template {
        let mut template = Template::new();
        self.add_value(&mut template, phase, index, false);
        self.add_value(&mut template, phase, index, true);
        template
    }

    fn require_strict(&mut self, index: usize) {
        let depth = self.coefficients.len();
        for phase in 0..=depth {
            let mut template = if phase < depth { self.decrease(index, phase) } else { Template::new() };
            if phase > 0 {
                self.add_value(&mut template, phase - 1, index, false);
            }
            self.require(index, &template, i128::from(phase < depth));
        }
    }

    /// Requires that the template is at least `least` on the move.
    fn require(&mut self, index: usize, template: &Template, least: i128) {
        let mut template = template.clone();
        let seeds: Vec<Var> = template.keys().flatten().copied().collect();
        for fact in connected(self.system.step(index).known.constraints(), seeds, |_| true) {
            let multiplier = self.tableau.add_nonnegative();
            let terms = fact.terms().iter().map(|&(var, factor)| (Some(var), i128::from(factor)));
            for (var, factor) in terms.chain([(None, fact.offset())]) {
                template.entry(var).or_default().push((multiplier, -factor));
            }
        }
        let constant = template.remove(&None).unwrap_or_default();
        template.values().for_each(|terms| self.tableau.require_zero(terms, 0));
        self.tableau.require(&constant, -least);
    }

    /// The solution with the smallest coefficients, scaled to integers.
    fn solution(&mut self) -> Option<Vec<Norm>> {
        let all = || self.coefficients.iter().flatten().flatten();
        let weights =
            all().filter(|(var, _)| var.is_some()).flat_map(|&(_, unknown)| [(unknown, -1), (unknown + 1, -1)]);
        if !matches!(self.tableau.maximize(&weights.collect::<Vec<_>>()), Optimum::At { .. }) {
            return None;
        }
        let values: Vec<(i128, i128)> =
            (0..self.next_unknown).map(|at| self.tableau.value(at)).collect::<Option<_>>()?;
        let scale = values
            .iter()
            .try_fold(1_i128, |scale, (_, denominator)| scale.checked_mul(denominator / scale.gcd(denominator)))?;
        let scaled = |unknown: usize| {
            let (numerator, denominator) = values[unknown];
            Linear::from(numerator) * (scale / denominator)
        };
        let form = |unknowns: &Unknowns| {
            unknowns.iter().try_fold(Linear::default(), |sum, &(var, unknown)| {
                let coefficient = (scaled(unknown) - &scaled(unknown + 1)).as_constant()?;
                Some(sum.plus_scaled(&var.map_or(Linear::from(1), Linear::from), coefficient))
            })
        };
        let norm = |phase: &Vec<Unknowns>| {
            let forms: Option<Vec<Linear>> = phase.iter().map(form).collect();
            Some(Norm::Local(self.sources.iter().copied().zip(forms?).collect()))
        };
        self.coefficients.iter().map(norm).collect()
    }
}

/// The variables that the moves change, and those that a constraint or an assignment links to them.
fn relevant_vars(system: &System, moves: &[usize]) -> Vec<Var> {
    let changed = system.changed_by(moves);
    let linked = moves.iter().flat_map(|&index| {
        let step = system.step(index);
        let assigned: Vec<Var> = step.transition.update.iter().flat_map(|(_, value)| value.vars()).collect();
        let seeds = changed.iter().chain(&assigned).copied();
        let facts =
            connected(step.known.constraints(), seeds, |var| !step.transition.keeps(var) || changed.contains(&var));
        facts.iter().flat_map(Linear::vars).chain(assigned).collect::<Vec<Var>>()
    });
    sorted(linked.chain(changed.iter().copied()).filter(|&var| system.symbols.is_variable(var)))
}
