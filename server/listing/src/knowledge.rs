//! What holds at one point of a listing in every real run. Forgetting a fact is always sound.

use loopbound_bounds::{Atom, Implication};
use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Prover, Var, connected, record_work};

use crate::tree::{Statement, Symbols, Test, within};

#[derive(Clone)]
pub(crate) struct Knowledge<'a> {
    symbols: &'a Symbols<'a>,
    nonnegative: Vec<Linear>,
    apart: Vec<(Linear, i128)>,
    /// Those whose premises are not decided yet.
    pending: Vec<Implication>,
}

fn push_limited<T: PartialEq>(all: &mut Vec<T>, new: T, most: usize) {
    if !all.contains(&new) {
        all.push(new);
        all.drain(..all.len().saturating_sub(most));
    }
}

impl<'a> Knowledge<'a> {
    pub fn new(symbols: &'a Symbols<'a>) -> Self {
        Knowledge { symbols, nonnegative: Vec::new(), apart: Vec::new(), pending: Vec::new() }
    }

    pub fn add_invariant(&mut self, invariant: &[Linear]) {
        invariant.iter().rev().for_each(|form| self.add(&Atom::Nonnegative(form.clone())));
    }

    pub fn add(&mut self, atom: &Atom) {
        match atom {
            _ if atom.form().terms().is_empty() => {}
            Atom::Nonnegative(form) => push_limited(&mut self.nonnegative, form.clone(), Limit::ListingFacts.value()),
            Atom::Zero(form) => [form.clone(), -form].into_iter().for_each(|side| self.add(&Atom::Nonnegative(side))),
            Atom::Apart(form, gap) => {
                push_limited(&mut self.apart, (form.clone(), *gap), Limit::ListingImplications.value())
            }
        }
    }

    pub fn with(&self, test: &Test) -> Self {
        let mut more = self.clone();
        test.conjuncts().into_iter().for_each(|atom| more.add(atom));
        more
    }

    /// What is known about these variables.
    fn prover(&self, about: impl Iterator<Item = Var>) -> Prover {
        record_work(40 + 4 * self.nonnegative.len());
        let mut vars: Vec<Var> = about.collect();
        let operands: Vec<Var> = vars
            .iter()
            .filter_map(|&var| self.symbols.operation(var))
            .flat_map(|operation| operation.vars().collect::<Vec<_>>())
            .collect();
        vars.extend(operands);
        let related = connected(&self.nonnegative, vars.iter().copied(), |_| true);
        vars.extend(related.iter().flat_map(Linear::vars));
        vars.sort_unstable();
        vars.dedup();
        let mut known = Prover::new(&related);
        vars.iter().flat_map(|&var| within(var, self.symbols.range(var))).for_each(|fact| known.assume(&fact));
        for (form, gap) in self.apart.iter().filter(|(form, _)| form.vars().all(|var| vars.contains(&var))) {
            let side = [form.clone(), -form].into_iter().find(|side| known.entails(&(side + (gap - 1))));
            side.into_iter().for_each(|side| known.assume(&(side - *gap)));
        }
        for (term, operation) in vars.iter().filter_map(|&var| Some((var, self.symbols.operation(var)?))) {
            operation.consequences(term, &known).iter().for_each(|fact| known.assume(fact));
        }
        known
    }

    /// The atom as a constant where it is decided, and `!=` as `<` or `>` where only one side is possible.
    pub fn sharpened(&self, atom: &Atom) -> Test {
        let form = atom.form();
        if let Some(value) = form.as_constant() {
            return Test::constant(atom.holds_at(value));
        }
        let known = self.prover(form.vars());
        let (gap, is_equality) = match atom {
            Atom::Nonnegative(_) if known.entails(form) => return Test::constant(true),
            Atom::Nonnegative(_) if known.refutes(form) => return Test::constant(false),
            Atom::Nonnegative(_) => return Test::Atom(atom.clone()),
            Atom::Zero(_) => (1, true),
            Atom::Apart(_, gap) => (*gap, false),
        };
        let sides = [form.clone(), -form];
        let is_same = |(apart, _): &(Linear, i128)| {
            sides.iter().any(|side| *side == *apart || known.value(&(side - apart)) == Some(0))
        };
        if self.apart.iter().any(is_same) || sides.iter().any(|side| known.refutes(side)) {
            return Test::constant(!is_equality);
        }
        let differs = match sides.each_ref().map(|side| known.entails(side)) {
            [true, true] => Test::constant(false),
            [false, false] => return Test::Atom(atom.clone()),
            [is_first, _] => Test::Atom(Atom::Nonnegative(&sides[usize::from(!is_first)] - gap)),
        };
        if is_equality { differs.negated() } else { differs }
    }

    pub fn decides(&self, atom: &Atom) -> Option<bool> {
        self.sharpened(atom).as_constant()
    }

    /// The form without the conversions that change nothing here.
    pub fn simplified(&self, form: &Linear) -> Linear {
        let value = |term: Var| {
            let operation = self.symbols.operation(term)?.map(|operand| self.simplified(operand));
            let linear = operation.as_linear(&self.prover(operation.vars())).filter(|linear| !linear.is_overflow());
            Some((term, linear.unwrap_or_else(|| self.symbols.value_of(operation, self.symbols.range(term)))))
        };
        let values: Vec<(Var, Linear)> = form.vars().filter_map(value).collect();
        form.substitute(|var| values.iter().find(|(term, _)| *term == var).map(|(_, value)| value))
    }

    /// Each part is simplified under what it takes to get to that part.
    pub fn simplified_test(&self, test: &Test) -> Test {
        let (parts, is_all) = match test {
            Test::Any => return Test::Any,
            Test::Atom(atom) => return self.sharpened(&normal(atom.map(|form| self.simplified(form)))),
            Test::All(parts) => (parts, true),
            Test::Either(parts) => (parts, false),
        };
        let in_turn = |parts: Vec<Test>| {
            let mut knowledge = self.clone();
            let next = |part: Test| {
                let part = knowledge.simplified_test(&part);
                knowledge = knowledge.with(&if is_all { part.clone() } else { part.negated() });
                part
            };
            parts.into_iter().map(next).collect::<Vec<Test>>()
        };
        let mut parts = in_turn(parts.clone());
        // In `n < 8 || n < 9` it is the first part that is needless.
        let forms = test.forms();
        if (1..forms.len()).any(|at| forms[..at].iter().any(|earlier| earlier.vars().eq(forms[at].vars()))) {
            parts = in_turn(parts.into_iter().rev().collect()).into_iter().rev().collect();
        }
        Test::joined(is_all, parts)
    }

    pub fn add_implication(&mut self, implication: Implication) {
        push_limited(&mut self.pending, implication, Limit::ListingImplications.value());
    }

    /// Adds and returns what follows from the implications that are now decided.
    pub fn conclusions(&mut self) -> Vec<Atom> {
        let mut found = Vec::new();
        for implication in std::mem::take(&mut self.pending).into_iter().rev() {
            let given: Vec<Option<bool>> = implication.given.iter().map(|atom| self.decides(atom)).collect();
            let conclusion = match &implication.given[..] {
                _ if given.contains(&Some(false)) => continue,
                _ if !given.contains(&None) => implication.then,
                [only] if self.decides(&implication.then) == Some(false) => only.negated(),
                _ => {
                    self.pending.insert(0, implication);
                    continue;
                }
            };
            self.add(&conclusion);
            found.push(conclusion);
        }
        if !found.is_empty() {
            found.extend(self.conclusions());
        }
        found
    }

    fn replace(&mut self, var: Var, value: &Linear) {
        let symbols = self.symbols;
        let moved =
            |form: &Linear| if symbols.mentions(form, var) { symbols.replace(form, var, value) } else { form.clone() };
        self.nonnegative.iter_mut().for_each(|form| *form = moved(form));
        self.apart.iter_mut().for_each(|(form, _)| *form = moved(form));
        self.pending.iter_mut().for_each(|implication| *implication = implication.map(moved));
        self.nonnegative.retain(|form| !form.terms().is_empty() && symbols.is_small(form));
        self.apart.retain(|(form, _)| symbols.is_small(form));
        self.pending.retain(|implication| implication.atoms().all(|atom| symbols.is_small(atom.form())));
    }

    /// What was known of the variable stays known of a copy.
    pub fn forget(&mut self, var: Var) {
        let is_equality =
            |form: &&Linear| form.mentions(var) && self.nonnegative.iter().any(|other| other.is_negation_of(form));
        if let Some(value) = self.nonnegative.iter().filter(is_equality).find_map(|form| form.solve_for(var)) {
            self.replace(var, &value);
        }
        let is_kept = |form: &Linear| !self.symbols.mentions(form, var);
        self.nonnegative.retain(is_kept);
        self.apart.retain(|(form, _)| is_kept(form));
        self.pending.retain(|implication| implication.atoms().all(|atom| is_kept(atom.form())));
    }

    /// Moves past a statement that does not branch.
    pub fn pass(&mut self, statement: &Statement) {
        record_work(10 + 2 * self.nonnegative.len());
        match statement {
            Statement::Assume(atom) => self.add(atom),
            Statement::Set(var, value) if let Some(old) = old_value(self.symbols, *var, value) => {
                self.replace(*var, &old)
            }
            Statement::Set(var, value) => {
                self.forget(*var);
                if !self.symbols.mentions(value, *var) {
                    self.add(&Atom::Zero(value - &(*var).into()));
                }
            }
            Statement::Pick(var, limits) => {
                self.forget(*var);
                let picked = Linear::from(*var);
                let is_steady = |limit: &&Linear| !self.symbols.mentions(limit, *var);
                let sides = [
                    limits.least.iter().find(is_steady).map(|least| &picked - least),
                    limits.most.iter().find(is_steady).map(|most| most - &picked),
                ];
                sides.into_iter().flatten().for_each(|side| self.add(&Atom::Nonnegative(side)));
            }
            _ => {}
        }
    }

    /// What holds where this way and the other one meet.
    pub fn meet(&mut self, other: &Knowledge<'_>) {
        record_work(self.nonnegative.len() * other.nonnegative.len() / 4);
        let strongest = |all: &[Linear], form: &Linear| {
            all.iter().filter(|known| known.is_parallel_to(form)).map(Linear::offset).min()
        };
        let weaker = |form: &Linear| Some(form.direction() + strongest(&other.nonnegative, form)?.max(form.offset()));
        self.nonnegative = self.nonnegative.iter().filter_map(weaker).collect();
        self.apart.retain(|apart| other.apart.contains(apart));
        self.pending.retain(|implication| other.pending.contains(implication));
    }
}

/// After `var = value`, what the variable held before, if the step can be undone.
pub(crate) fn old_value(symbols: &Symbols<'_>, var: Var, value: &Linear) -> Option<Linear> {
    let step = value - &var.into();
    (!step.is_overflow() && !symbols.mentions(&step, var)).then(|| Linear::from(var) - &step)
}

/// In lowest terms, so that equal tests compare equal.
pub(crate) fn normal(atom: Atom) -> Atom {
    let lowest = |form: Linear| {
        let sign = form.terms().first().map_or(1, |(_, coefficient)| i128::from(coefficient.signum()));
        form.divided_by(sign * form.content()).unwrap_or(form)
    };
    match atom {
        Atom::Nonnegative(form) => Atom::Nonnegative(form.tightened()),
        Atom::Zero(form) => Atom::Zero(lowest(form)),
        Atom::Apart(form, _) => Atom::Apart(lowest(form), 1),
    }
}
