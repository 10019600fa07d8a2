//! A transition seen under the invariant of its source: its case distinctions are decided where they can be, and
//! all that is known of it is in one prover.

use loopbound_numeric::{Linear, Prover, Var, project};

use crate::operations::HUGE;
use crate::transition::{Symbols, Transition};
use crate::{Atom, Operator, Source};

/// A transition is split into at most 2 to this power cases.
const MOST_SPLITS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub transition: Transition,
    /// Without the limits of types, so that no bound rests on them.
    pub known: Prover,
    /// The constraints that `known` leaves out.
    pub limits: Vec<Linear>,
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
    constraint.offset() >= HUGE
        && !invariant.iter().any(|other| other.is_opposite_to(constraint) && other.offset() == -constraint.offset())
}

impl Step {
    /// `None` if the transition cannot be taken.
    pub fn new(transition: &Transition, invariant: &[Linear], symbols: &Symbols) -> Option<Step> {
        let (limits, natural): (Vec<Linear>, Vec<Linear>) =
            invariant.iter().cloned().partition(|constraint| is_type_limit(constraint, invariant));
        let mut step = Step { transition: transition.clone(), known: Prover::new(&natural), limits };
        for var in transition.vars() {
            symbols.range_facts(var, false).for_each(|fact| step.known.assume(&fact));
        }
        transition.guard.iter().for_each(|constraint| step.known.assume(constraint));
        for round in 0..4 {
            let learnt = step.decide_disequalities() | step.apply_implications();
            if step.known.is_infeasible() {
                return None;
            }
            if !((round == 0 || learnt) && step.apply_definitions(symbols) || learnt) {
                break;
            }
        }
        step.solve_equalities(symbols);
        let is_refuted = |(form, _): &(Linear, i128)| form.as_constant() == Some(0);
        (!step.known.is_infeasible() && !step.transition.apart.iter().any(is_refuted)).then_some(step)
    }

    /// The transition as steps with convex guards, as far as their number allows.
    pub fn cases(transition: &Transition, invariant: &[Linear], symbols: &Symbols) -> Vec<Step> {
        let mut open = vec![(transition.clone(), 0)];
        let mut cases = Vec::new();
        while let Some((transition, depth)) = open.pop() {
            let Some(step) = Step::new(&transition, invariant, symbols) else { continue };
            match step.undecided(symbols).filter(|_| depth < MOST_SPLITS) {
                None => cases.push(step),
                Some(sides) => open.extend(sides.map(|side| {
                    let mut case = step.transition.clone();
                    case.require(Atom::Nonnegative(side));
                    (case, depth + 1)
                })),
            }
        }
        cases
    }

    /// Two constraints of which one holds, and which are worth telling apart.
    fn undecided(&self, symbols: &Symbols) -> Option<[Linear; 2]> {
        let transition = &self.transition;
        let matters = |var: Var| {
            symbols.is_variable(var)
                || transition.definition(var).is_some()
                || transition.update.iter().any(|entry| entry.1.mentions(var))
        };
        // A form that the path changes is the likeliest to rank it.
        let open = transition.apart.iter().filter(|(form, _)| form.vars().any(matters));
        let apart = open.min_by_key(|(form, _)| form.vars().all(|var| transition.new_value(var).is_none()));
        apart.map(|(form, gap)| [form - *gap, -form - *gap]).or_else(|| {
            let truncated = transition.definitions.iter().filter(|entry| entry.1.operator == Operator::Quotient);
            let mut dividends = truncated.map(|entry| &entry.1.left);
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

    fn holds(&self, atom: &Atom) -> bool {
        let is_listed = |form: &Linear| self.transition.apart.iter().any(|own| own.0 == *form || own.0 == -form);
        matches!(atom, Atom::Apart(form, _) if is_listed(form)) || entails(&self.known, atom)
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
            let mut equalities = transition.guard.iter().filter(|form| transition.guard.contains(&-*form));
            equalities.find_map(|form| {
                let symbol = form.vars().filter(|&var| symbols.source(var) == Some(Source::Unknown)).last()?;
                Some((symbol, form.solve_for(symbol)?))
            })
        };
        while let Some((symbol, value)) = solved(&self.transition) {
            self.substitute(symbol, &value);
        }
    }

    fn substitute(&mut self, symbol: Var, value: &Linear) {
        let constraints: Vec<Linear> = self.known.constraints().map(|own| own.replace(symbol, value)).collect();
        self.known = Prover::new(&constraints);
        self.transition = self.transition.resolve(symbol, value);
    }

    fn apply_definitions(&mut self, symbols: &Symbols) -> bool {
        let defined: Vec<Var> = self.transition.definitions.iter().map(|entry| entry.0).collect();
        for &symbol in &defined {
            let Some(operation) = self.transition.definition(symbol).cloned() else { continue };
            let mut value = operation.as_linear(&self.known);
            let mut facts = Vec::new();
            if value.is_none() && matches!(operation.operator, Operator::Wrap { .. }) {
                let wide = self.wide(symbols);
                (value, facts) = (operation.as_linear(&wide), operation.consequences(symbol, &wide));
            } else if value.is_none() {
                facts = operation.consequences(symbol, &self.known);
            }
            if let Some(value) = value.filter(|value| !value.is_overflow()) {
                self.substitute(symbol, &value);
            }
            facts.iter().for_each(|fact| self.known.assume(fact));
        }
        !defined.is_empty()
    }

    /// All that is known, the limits of types included.
    pub fn wide(&self, symbols: &Symbols) -> Prover {
        let mut wide = self.known.clone();
        let mut vars: Vec<Var> =
            self.known.constraints().flat_map(Linear::vars).chain(self.transition.vars()).collect();
        vars.sort_unstable();
        vars.dedup();
        let ranges: Vec<Linear> = vars.into_iter().flat_map(|var| symbols.range_facts(var, true)).collect();
        self.limits.iter().chain(&ranges).for_each(|constraint| wide.assume(constraint));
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
        let mut constraints: Vec<Linear> = self.known.constraints().chain(&self.limits).cloned().collect();
        for (var, value) in &transition.update {
            let equation = Linear::from(Var(var.0 | NEW)) - value;
            constraints.extend([-&equation, equation]);
        }
        let projected = project(constraints, |var| var.0 & NEW != 0 || transition.keeps(var));
        projected.iter().map(|constraint| constraint.rename(|var| Var(var.0 & !NEW))).collect()
    }

    /// The step's own conditions on the variables before it.
    pub fn precondition(&self, symbols: &Symbols) -> Vec<Linear> {
        let has_symbol = |form: &&Linear| !form.vars().all(|var| symbols.is_variable(var));
        let own = self.transition.guard.iter().chain(self.known.constraints().filter(has_symbol));
        project(own.cloned(), |var| symbols.is_variable(var))
    }
}
