//! What one statement does to one key, and how the model puts that together from commands.

use loopbound_bounds::{Atom, Command, Implication, Range, Source};
use loopbound_facts::{Assumption, Loss};
use loopbound_numeric::{Linear, Var};

use super::{CRASH, Model, Role};

/// What one statement does to one key.
#[derive(Debug, Default)]
pub struct Change {
    /// One of these runs first.
    pub(crate) choices: Vec<Vec<Command>>,
    pub commands: Vec<Command>,
    /// `None` if the key keeps its value.
    pub(crate) value: Option<Linear>,
    pub(crate) assumes: Vec<Assumption>,
    pub(crate) losses: Vec<Loss>,
    /// The losses make a length no longer than it was.
    pub(crate) keeps_finite: bool,
    /// For a length after a store to a link.
    pub(crate) probe: Option<Probe>,
}

/// What keeps a length finite across a store to a link.
#[derive(Debug)]
pub(crate) struct Probe {
    /// The lengths among these must be finite before the store.
    pub reads: Vec<Var>,
    /// The mark of the implication that must hold.
    pub mark: u32,
}

impl Change {
    pub(crate) fn is_empty(&self) -> bool {
        self.value.is_none() && self.commands.is_empty() && self.choices.is_empty() && self.assumes.is_empty()
    }

    pub fn reads(&self) -> Vec<Var> {
        let commands = self.commands.iter().chain(self.choices.iter().flatten());
        commands.flat_map(Command::reads).chain(self.value.iter().flat_map(Linear::vars)).collect()
    }
}

impl Model<'_> {
    pub fn take(&mut self) -> Change {
        std::mem::take(&mut self.change)
    }

    pub fn emit(&mut self, command: Command) {
        self.change.commands.push(command);
    }

    pub(crate) fn require(&mut self, nonnegative: Linear) {
        self.emit(Command::Assume(Atom::Nonnegative(nonnegative)));
    }

    /// A fact that holds because anything else is undefined behaviour.
    pub(crate) fn require_or_crash(&mut self, nonnegative: Linear) {
        self.emit(Command::Mark(CRASH));
        self.imply(Vec::new(), Atom::Nonnegative(nonnegative));
    }

    pub(crate) fn imply(&mut self, given: Vec<Atom>, then: Atom) {
        self.emit(Command::Imply(Implication { given, then }));
    }

    pub(crate) fn arbitrary(&mut self, range: Range, source: Source) -> Linear {
        let var = self.fresh(Role::Temporary, range);
        self.emit(Command::Havoc(var, source));
        var.into()
    }

    pub(super) fn lose(&mut self, range: Range, loss: Loss) -> Linear {
        let value = self.arbitrary(range, loss.source);
        self.change.losses.push(loss);
        value
    }
}
