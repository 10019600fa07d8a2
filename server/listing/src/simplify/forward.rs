//! Simplifies each statement by what holds before it: decided tests go, and values take the place of temporaries.

use loopbound_bounds::Atom;
use loopbound_numeric::{Linear, Var};

use crate::knowledge::{Knowledge, normal, old_value};
use crate::tree::{Block, Loop, Statement, Symbols, Test, always_jumps, written};

#[derive(Clone)]
pub(crate) struct Forward<'a> {
    symbols: &'a Symbols<'a>,
    knowledge: Knowledge<'a>,
    /// What the incidental variables hold.
    values: Vec<(Var, Linear)>,
}

impl<'a> Forward<'a> {
    pub fn new(symbols: &'a Symbols<'a>) -> Self {
        Forward { symbols, knowledge: Knowledge::new(symbols), values: Vec::new() }
    }

    fn expanded(&self, form: &Linear) -> Linear {
        let value = |var: Var| self.values.iter().find(|(holder, _)| *holder == var).map(|(_, value)| value.clone());
        let longer = (!self.values.is_empty()).then(|| self.symbols.substitute(form, &value));
        longer.filter(|longer| self.symbols.is_small(longer)).unwrap_or_else(|| form.clone())
    }

    fn simplified(&self, form: &Linear) -> Linear {
        self.knowledge.simplified(&self.expanded(form))
    }

    fn forget_value(&mut self, var: Var) {
        self.values.retain(|(holder, value)| *holder != var && !self.symbols.mentions(value, var));
    }

    fn pass(&mut self, statement: Statement, done: &mut Block) {
        let symbols = self.symbols;
        self.knowledge.pass(&statement);
        if let Statement::Set(var, value) = &statement
            && let Some(old) = old_value(symbols, *var, value)
        {
            self.values.retain(|(holder, _)| *holder != *var);
            self.values.iter_mut().for_each(|(_, held)| *held = symbols.replace(held, *var, &old));
            self.values.retain(|(_, held)| symbols.is_small(held));
        } else if let Some(var) = statement.target() {
            self.forget_value(var);
        }
        if let Statement::Set(var, value) = &statement
            && symbols.is_incidental(*var)
            && !symbols.mentions(value, *var)
        {
            self.values.push((*var, value.clone()));
        }
        done.push(statement);
    }

    pub fn block(&mut self, block: Block) -> Block {
        let mut done = Vec::new();
        for statement in block {
            match statement {
                Statement::Set(var, value) => {
                    // `end = end` says nothing, whatever `end` holds.
                    let value = if value.as_var() == Some(var) { value } else { self.simplified(&value) };
                    let is_same = value.as_var() == Some(var) || self.values.contains(&(var, value.clone()));
                    if !is_same {
                        self.pass(Statement::Set(var, value), &mut done);
                    }
                }
                Statement::Pick(var, limits) => {
                    self.pass(Statement::Pick(var, limits.map(&mut |form| self.simplified(form))), &mut done);
                }
                Statement::Assume(atom) => {
                    let atom = normal(atom.map(|form| self.simplified(form)));
                    if let Test::Atom(sharper) = self.knowledge.sharpened(&atom) {
                        let is_equality = matches!(atom, Atom::Zero(_));
                        self.pass(Statement::Assume(if is_equality { atom } else { sharper }), &mut done);
                    }
                }
                Statement::If(test, yes, no) => self.branch(&test, yes, no, &mut done),
                Statement::Loop(repetition) => {
                    for var in written(&repetition.body) {
                        self.knowledge.forget(var);
                        self.forget_value(var);
                    }
                    let mut inside = self.clone();
                    inside.knowledge.add_invariant(&repetition.invariant);
                    done.push(Statement::Loop(Loop { body: inside.block(repetition.body), ..repetition }));
                }
                other => done.push(other),
            }
            if always_jumps(&done) {
                break;
            }
        }
        done
    }

    fn branch(&mut self, test: &Test, yes: Block, no: Block, done: &mut Block) {
        let test = self.knowledge.simplified_test(&test.map(&mut |form| self.expanded(form)));
        if let Some(holds) = test.as_constant() {
            return done.extend(self.block(if holds { yes } else { no }));
        }
        let mut other = Forward { knowledge: self.knowledge.with(&test.negated()), ..self.clone() };
        self.knowledge = self.knowledge.with(&test);
        let (yes, no) = (self.block(yes), other.block(no));
        if always_jumps(&yes) {
            *self = other;
        } else if !always_jumps(&no) {
            self.knowledge.meet(&other.knowledge);
            self.values.retain(|held| other.values.contains(held));
        }
        done.push(Statement::If(test, yes, no));
    }
}
