//! The meaning of C statements for the numbers that keys stand for.
//!
//! It is asked backwards: given a key after a statement, what is its value in terms of keys before it? So only the
//! keys that a loop's exits depend on ever exist.

mod arithmetic;
mod calls;
mod cells;
mod library;
mod lists;
mod marks;
mod outcomes;
mod strings;
mod survival;

use std::cell::OnceCell;

use loopbound_bounds::{Atom, Command, Implication, Range, Source};
use loopbound_facts::{Assumption, Cause, Loss, Premises, Writer};
use loopbound_ir::{BlockId, Call, Guard, Place, Statement, StatementKind, Type};
use loopbound_memory::Function;
use loopbound_numeric::{Linear, Var};
use loopbound_terms::key::Key;
use loopbound_terms::spelling::Speller;
use loopbound_terms::{ExprRef, PlaceRef, Point};
pub(crate) use marks::{ASIDE, CRASH, FIRST_PROBE};
pub use marks::{STOP, branch_of, mark_of};
pub use outcomes::solution;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub enum Role {
    /// It lives from statement to statement.
    Tracked(Key),
    /// It holds the key's value at the one point where it is defined.
    Snapshot(Key),
    Temporary,
}

/// What one statement does to one key.
#[derive(Debug, Default)]
pub struct Change {
    /// One of these runs first.
    pub choices: Vec<Vec<Command>>,
    pub commands: Vec<Command>,
    /// `None` if the key keeps its value.
    pub value: Option<Linear>,
    pub assumes: Vec<Assumption>,
    pub losses: Vec<Loss>,
    /// For a length after a store to a link.
    pub probe: Option<Probe>,
}

/// What keeps a length finite across a store to a link.
#[derive(Debug)]
pub struct Probe {
    /// The lengths among these must be finite before the store.
    pub reads: Vec<Var>,
    /// The mark of the implication that must hold.
    pub mark: u32,
}

/// Takes it as a precondition that no negative value becomes unsigned, outside the steps of loops.
#[derive(Default)]
pub struct Conversions {
    /// The places that some loop assigns.
    pub moving: Vec<PlaceRef>,
    /// The statements whose conversions are modelled as they are.
    pub exempt: Vec<Point>,
    /// Values are also taken not to exceed their types.
    pub both_ends: bool,
    /// The charges that carry the preconditions.
    pub charges: Vec<(usize, Point)>,
}

pub struct Model<'a> {
    pub function: &'a Function<'a>,
    pub roles: Vec<Role>,
    pub ranges: Vec<Range>,
    tracked: FxHashMap<Key, Var>,
    /// The change that is being put together.
    pub change: Change,
    /// The number of the statement at hand, and whether it is in a loop.
    pub position: usize,
    pub is_in_loop: bool,
    /// The statement at hand, or the end of its block.
    pub point: (BlockId, usize),
    probes: u32,
    pub charge_count: usize,
    /// Present only in the last try for totals.
    pub conversions: Option<Conversions>,
    /// The length of an array or the width of a type has been put in as a limit.
    pub has_coarse_limits: bool,
    /// For each call whose outcomes are in use, the variables that hold its outputs.
    outputs: FxHashMap<usize, Option<Vec<Var>>>,
    /// For each search whose cost is the distance to what it finds, the variable that holds that distance.
    distances: FxHashMap<usize, Var>,
    /// For each terminator, a place that stands for any element of its arrays.
    samples: FxHashMap<Var, Option<PlaceRef>>,
    /// Every length of a string asks for these two, which take a pass over all calls.
    needles: OnceCell<Vec<ExprRef>>,
    duplicate_families: OnceCell<Vec<Option<usize>>>,
}

pub fn range_of(ty: &Type) -> Range {
    match ty {
        Type::Bool => Range::between(0, 1),
        Type::Int(int) => Range::between((*int).min(), (*int).max()),
        _ => Range::default(),
    }
}

/// No object has more elements or nodes.
pub const COUNT: Range = Range { least: Some(0), greatest: Some(1 << 48) };

impl<'a> Model<'a> {
    pub fn new(function: &'a Function<'a>) -> Model<'a> {
        Model {
            function,
            roles: Vec::new(),
            ranges: Vec::new(),
            tracked: FxHashMap::default(),
            change: Change::default(),
            position: 0,
            is_in_loop: false,
            point: Default::default(),
            probes: 0,
            charge_count: 0,
            conversions: None,
            has_coarse_limits: false,
            outputs: FxHashMap::default(),
            distances: FxHashMap::default(),
            samples: FxHashMap::default(),
            needles: OnceCell::new(),
            duplicate_families: OnceCell::new(),
        }
    }

    pub fn speller(&self) -> Speller<'a> {
        Speller::new(self.function.body)
    }

    pub fn fresh(&mut self, role: Role, range: Range) -> Var {
        self.roles.push(role);
        self.ranges.push(range);
        Var(self.roles.len() as u32 - 1)
    }

    pub fn var(&mut self, key: Key) -> Var {
        if let Some(&var) = self.tracked.get(&key) {
            return var;
        }
        let range = match &key {
            Key::Value(place) => range_of(&place.ty),
            Key::Length(_) | Key::Strlen(..) => COUNT,
            Key::Class(..) => Range::between(0, 1),
            _ => Range::default(),
        };
        let var = self.fresh(Role::Tracked(key.clone()), range);
        self.tracked.insert(key, var);
        var
    }

    pub fn existing(&self, key: &Key) -> Option<Var> {
        self.tracked.get(key).copied()
    }

    pub fn tracked_key(&self, var: Var) -> Option<&Key> {
        if let Role::Tracked(key) = &self.roles[var.index()] { Some(key) } else { None }
    }

    pub fn next_charge(&mut self) -> usize {
        self.charge_count += 1;
        self.charge_count - 1
    }

    pub fn take(&mut self) -> Change {
        std::mem::take(&mut self.change)
    }

    pub fn emit(&mut self, command: Command) {
        self.change.commands.push(command);
    }

    pub fn require(&mut self, nonnegative: Linear) {
        self.emit(Command::Assume(Atom::Nonnegative(nonnegative)));
    }

    /// A fact that holds because anything else is undefined behaviour.
    pub fn require_or_crash(&mut self, nonnegative: Linear) {
        self.emit(Command::Mark(CRASH));
        self.imply(Vec::new(), Atom::Nonnegative(nonnegative));
    }

    pub fn imply(&mut self, given: Vec<Atom>, then: Atom) {
        self.emit(Command::Imply(Implication { given, then }));
    }

    pub fn arbitrary(&mut self, range: Range, source: Source) -> Linear {
        let var = self.fresh(Role::Temporary, range);
        self.emit(Command::Havoc(var, source));
        var.into()
    }

    fn lose(&mut self, range: Range, loss: Loss) -> Linear {
        let value = self.arbitrary(range, loss.source);
        self.change.losses.push(loss);
        value
    }

    /// Takes a value to last, unless that has been refused.
    fn presume(&mut self, assumption: Assumption) -> Result<(), Loss> {
        if self.function.refused.contains(&assumption) {
            return Err(Loss::unknown(Cause::Refused(assumption)));
        }
        self.change.assumes.push(assumption);
        Ok(())
    }

    fn assume_apart(&mut self, cell: &Place, assumption: Assumption) -> Result<(), Loss> {
        self.function.rely_on(cell);
        self.presume(assumption)
    }

    fn store_to(&self, target: &Place) -> Writer {
        Writer::Store(self.speller().place_path(target))
    }

    /// Whether the call at hand visibly breaks these premises of its callee.
    pub(crate) fn breaks(&self, call: &Call, premises: Premises) -> bool {
        self.function.footprint_of(call).breaks(premises, self.point)
    }

    /// What the statement does to the variable's key.
    pub fn statement(&mut self, statement: &Statement, var: Var) -> Change {
        let Some(key) = self.tracked_key(var).cloned() else { return Change::default() };
        let value = match (&key, &statement.kind) {
            (Key::Literal(_), _) | (_, StatementKind::Iterate(_)) => None,
            (Key::Terminator(family, scan), kind) => self.terminator_after(kind, var, *family, scan),
            (_, kind) => self.key_after(kind, var, &key),
        };
        Change { value: value.filter(|value| value.as_var() != Some(var)), ..self.take() }
    }

    /// What passing the guard tells about the variable's key, apart from the guard's own condition.
    pub fn guard(&mut self, guard: &Guard, var: Var) -> Change {
        match self.tracked_key(var).cloned() {
            Some(Key::Length(chain)) => self.length_at_guard(guard, var, &chain),
            Some(Key::Terminator(family, scan)) => self.note_reads(&guard.condition, var, family, &scan),
            _ => {}
        }
        self.take()
    }
}

impl Role {
    pub fn key(&self) -> Option<&Key> {
        match self {
            Role::Tracked(key) | Role::Snapshot(key) => Some(key),
            Role::Temporary => None,
        }
    }
}

impl Change {
    pub fn is_empty(&self) -> bool {
        self.value.is_none() && self.commands.is_empty() && self.choices.is_empty() && self.assumes.is_empty()
    }

    pub fn reads(&self) -> Vec<Var> {
        let commands = self.commands.iter().chain(self.choices.iter().flatten());
        commands.flat_map(Command::reads).chain(self.value.iter().flat_map(Linear::vars)).collect()
    }
}
