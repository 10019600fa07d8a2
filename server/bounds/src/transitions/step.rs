//! A transition seen under the invariant of its source: its case distinctions are decided where they can be, and
//! all that is known of it is in one prover.

use std::cell::OnceCell;
use std::rc::Rc;

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Prover, Var, project, record_work};

use super::transition::{Symbols, Transition, substituted};
use crate::program::{Atom, HUGE, Operator, Source};

/// An invariant, prepared for the steps that start from it.
pub(crate) struct Premise {
    known: Prover,
    limits: Rc<[Linear]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub transition: Transition,
    /// Without the limits of types, so that no bound rests on them.
    pub known: Prover,
    /// The constraints that `known` leaves out.
    limits: Rc<[Linear]>,
    with_limits: OnceCell<Prover>,
    precondition: OnceCell<Vec<Linear>>,
}

pub(crate) fn entails(known: &Prover, atom: &Atom) -> bool {
    match atom {
        Atom::Nonnegative(form) => known.entails(form),
        Atom::Zero(form) => known.entails(form) && known.entails(&-form),
        Atom::Apart(form, _) => known.entails(&(form - 1)) || known.entails(&(-form - 1)),
    }
}

/// Whether a constraint of an invariant only says that a value is far from overflow.
pub(crate) fn is_type_limit(constraint: &Linear, invariant: &[Linear]) -> bool {
    constraint.offset() >= HUGE && !invariant.iter().any(|other| other.is_negation_of(constraint))
}

impl Premise {
    pub fn new(invariant: &[Linear]) -> Premise {
        let known = Prover::new(invariant.iter().filter(|constraint| !is_type_limit(constraint, invariant)));
        // This builds the tableau once, for all steps.
        known.is_infeasible();
        Premise {
            known,
            limits: invariant.iter().filter(|constraint| is_type_limit(constraint, invariant)).cloned().collect(),
        }
    }
}

impl Step {
    /// `None` if the transition cannot be taken.
    pub fn new(transition: &Transition, premise: &Premise, symbols: &Symbols) -> Option<Step> {
        let mut known = premise.known.clone();
        for var in transition.vars() {
            symbols.range_facts(var, false).for_each(|fact| known.assume(&fact));
        }
        let mut limits = premise.limits.clone();
        for constraint in &transition.guard {
            match symbols.is_end_of_range(constraint) {
                true => limits = limits.iter().chain([constraint]).cloned().collect(),
                false => known.assume(constraint),
            }
        }
        if known.is_infeasible() {
            return None;
        }
        Step::with(transition.clone(), known, limits, symbols)
    }

    fn with(transition: Transition, known: Prover, limits: Rc<[Linear]>, symbols: &Symbols) -> Option<Step> {
        record_work(200 + 12 * (transition.forms().count() + known.constraints().count()));
        let mut step = Step { transition, known, limits, with_limits: OnceCell::new(), precondition: OnceCell::new() };
        for round in 0..Limit::DeductionRounds.value() {
            let learnt = step.decide_disequalities() | step.apply_implications();
            if step.known.is_infeasible() {
                return None;
            }
            let has_definitions = (round == 0 || learnt) && step.apply_definitions(symbols);
            if !has_definitions && !learnt {
                break;
            }
            if learnt && round + 1 == Limit::DeductionRounds.value() {
                Limit::DeductionRounds.note();
            }
        }
        step.solve_equalities(symbols);
        let is_refuted = |(form, _): &(Linear, i128)| form.as_constant() == Some(0);
        (!step.known.is_infeasible() && !step.transition.apart.iter().any(is_refuted)).then_some(step)
    }

    /// The step split by the signs of its dividends, and by the sides of each `≠` on a variable that `matters`, as
    /// far as the number of cases allows.
    pub fn cases(self, symbols: &Symbols, matters: &dyn Fn(Var) -> bool) -> Vec<Step> {
        let (mut open, mut cases) = (vec![(self, 0)], Vec::new());
        while let Some((step, depth)) = open.pop() {
            let may_split = depth < Limit::CaseSplits.value();
            let Some(sides) = may_split.then(|| step.undecided(symbols, matters)).flatten() else {
                if !may_split && step.transition.apart.iter().any(|(form, _)| form.vars().any(matters)) {
                    Limit::CaseSplits.note();
                }
                cases.push(step);
                continue;
            };
            for side in sides {
                let (mut transition, mut known) = (step.transition.clone(), step.known.clone());
                known.assume(&side);
                transition.require(Atom::Nonnegative(side));
                open.extend(Step::with(transition, known, step.limits.clone(), symbols).map(|case| (case, depth + 1)));
            }
        }
        cases
    }

    /// Two constraints of which one holds, and which are worth telling apart.
    fn undecided(&self, symbols: &Symbols, matters: &dyn Fn(Var) -> bool) -> Option<[Linear; 2]> {
        let transition = &self.transition;
        let is_felt = |var: Var| {
            symbols.is_variable(var)
                || transition.definition(var).is_some()
                || transition.update.iter().any(|(_, value)| value.mentions(var))
        };
        // A form that the path changes is the likeliest to rank it.
        let open = transition.apart.iter().filter(|(form, _)| form.vars().any(|var| matters(var) && is_felt(var)));
        let apart = open.min_by_key(|(form, _)| form.vars().all(|var| transition.new_value(var).is_none()));
        apart.map(|(form, gap)| [form - *gap, -form - *gap]).or_else(|| {
            let truncated =
                transition.definitions.iter().filter(|(_, operation)| operation.operator == Operator::Quotient);
            let mut dividends = truncated.map(|(_, operation)| &operation.left);
            let signless = dividends.find(|form| !self.known.entails(form) && !self.known.entails(&-*form))?;
            Some([signless.clone(), signless.complement()])
        })
    }

    fn learn(&mut self, atom: Atom) {
        match &atom {
            Atom::Nonnegative(form) => self.known.assume(form),
            Atom::Zero(form) => [form, &-form].into_iter().for_each(|side| self.known.assume(side)),
            Atom::Apart(..) => {}
        }
        self.transition.require(atom);
    }

    fn decide_disequalities(&mut self) -> bool {
        let count = self.transition.apart.len();
        for (form, gap) in std::mem::take(&mut self.transition.apart) {
            match [form.clone(), -&form].into_iter().find(|side| self.known.entails(&(side + (gap - 1)))) {
                Some(side) => self.learn(Atom::Nonnegative(side - gap)),
                None => self.transition.apart.push((form, gap)),
            }
        }
        self.transition.apart.len() < count
    }

    pub fn holds(&self, atom: &Atom) -> bool {
        matches!(atom, Atom::Apart(form, _) if self.transition.excludes_zero(form)) || entails(&self.known, atom)
    }

    fn apply_implications(&mut self) -> bool {
        let mut learnt = false;
        for mut implication in std::mem::take(&mut self.transition.implications) {
            implication.given.retain(|atom| !self.holds(atom));
            if implication.given.iter().any(|atom| self.holds(&atom.negated())) {
                continue;
            }
            let conclusion = match &implication.given[..] {
                [] => implication.then,
                [only] if self.holds(&implication.then.negated()) => only.negated(),
                _ => {
                    self.transition.implications.push(implication);
                    continue;
                }
            };
            self.learn(conclusion);
            learnt = true;
        }
        learnt
    }

    /// Replaces each made-up value that the guard equates with others, so that an update says what it does.
    fn solve_equalities(&mut self, symbols: &Symbols) {
        let solved = |transition: &Transition| {
            transition.guard.iter().find_map(|form| {
                let symbol = form.vars().filter(|&var| symbols.source(var) == Some(Source::Unknown)).last()?;
                transition.guard.iter().find(|other| other.is_negation_of(form))?;
                Some((symbol, form.solve_for(symbol)?))
            })
        };
        while let Some(solution) = solved(&self.transition) {
            self.substitute(&[solution]);
            // Nothing shows that the unknown value can be this one.
            self.transition.dropped = Some(Source::Unknown);
        }
    }

    fn substitute(&mut self, values: &[(Var, Linear)]) {
        let mut known = Prover::default();
        self.known.constraints().for_each(|constraint| known.assume(&substituted(constraint, values)));
        self.known = known;
        self.transition = self.transition.resolve(values);
    }

    fn apply_definitions(&mut self, symbols: &Symbols) -> bool {
        let (mut wide, mut values) = (None::<Prover>, Vec::new());
        for position in 0..self.transition.definitions.len() {
            let (symbol, operation) = &self.transition.definitions[position];
            let (symbol, operation) = (*symbol, operation.map(|form| substituted(form, &values)));
            let (mut value, mut known) = (operation.as_linear(&self.known), &self.known);
            if value.is_none() && operation.needs_type_limits() {
                known = wide.get_or_insert_with(|| self.wide(symbols));
                // In `i += n - step; i += step` the second wrap undoes the first.
                value = operation.as_linear(known).or_else(|| {
                    let single = self.transition.with_one_wrap(&operation)?;
                    single.map(|form| substituted(form, &values)).as_linear(known)
                });
            }
            let value = value.filter(|value| !value.is_overflow());
            let facts = match &value {
                Some(_) if position + 1 == self.transition.definitions.len() => Vec::new(),
                Some(value) => vec![value - &symbol.into(), Linear::from(symbol) - value],
                None => operation.consequences(symbol, known),
            };
            for known in wide.iter_mut().chain([&mut self.known]) {
                facts.iter().for_each(|fact| known.assume(fact));
            }
            values.extend(value.map(|value| (symbol, value)));
        }
        if !values.is_empty() {
            self.substitute(&values);
        }
        !values.is_empty() || !self.transition.definitions.is_empty()
    }

    /// The least value of a form, if need be by the limits of types that the invariant gave.
    pub fn least(&self, form: &Linear) -> Option<i128> {
        self.known.minimum(form).or_else(|| {
            let with_limits = || {
                let mut known = self.known.clone();
                self.limits.iter().for_each(|limit| known.assume(limit));
                known
            };
            (!self.limits.is_empty()).then(|| self.with_limits.get_or_init(with_limits).minimum(form))?
        })
    }

    /// All that is known, the limits of types included.
    pub fn wide(&self, symbols: &Symbols) -> Prover {
        let mut wide = self.known.clone();
        let mut vars: Vec<Var> =
            self.known.constraints().flat_map(Linear::vars).chain(self.transition.vars()).collect();
        vars.sort_unstable();
        vars.dedup();
        self.limits.iter().for_each(|limit| wide.assume(limit));
        vars.into_iter().flat_map(|var| symbols.range_facts(var, true)).for_each(|fact| wide.assume(&fact));
        wide
    }

    /// How much `after`, taken after the step, can exceed `before`.
    pub fn change(&self, before: &Linear, after: &Linear) -> Option<i128> {
        self.known.maximum(&(self.transition.image(after)? - before))
    }

    /// Constraints on the live variables after the step.
    pub fn postcondition(&self) -> Vec<Linear> {
        const NEW: u32 = 1 << 31;
        let transition = &self.transition;
        if transition.live_after.is_clear() {
            return Vec::new();
        }
        let mut constraints: Vec<Linear> = self.known.constraints().chain(self.limits.iter()).cloned().collect();
        for (var, value) in &transition.update {
            let equation = Linear::from(Var(var.0 | NEW)) - value;
            constraints.extend([-&equation, equation]);
        }
        let projected = project(constraints, |var| var.0 & NEW != 0 || transition.keeps(var));
        projected.iter().map(|constraint| constraint.rename(|var| Var(var.0 & !NEW))).collect()
    }

    /// The step's own conditions on the variables before it.
    pub fn precondition(&self, symbols: &Symbols) -> &[Linear] {
        self.precondition.get_or_init(|| {
            let has_symbol = |form: &&Linear| !form.vars().all(|var| symbols.is_variable(var));
            let conditions = self.transition.guard.iter().chain(self.known.constraints().filter(has_symbol));
            project(conditions.cloned(), |var| symbols.is_variable(var))
        })
    }
}
