//! The meaning of C statements for the numbers that keys stand for.
//!
//! It is asked backwards: given a key after a statement, what is its value in terms of keys before it? So only the
//! keys that a loop's exits depend on ever exist.

mod arithmetic;
mod calls;
mod cells;
mod change;
mod library;
mod lists;
mod marks;
mod moves;
mod outcomes;
mod parsers;
mod strings;
mod subscripts;
mod survival;
mod tours;
mod trace;
mod variables;

use std::cell::OnceCell;
use std::rc::Rc;

pub(crate) use change::{Change, Probe};
use loopbound_bounds::Range;
use loopbound_facts::{Assumption, Cause, Effects, Loss, Premises, Writer};
use loopbound_ir::{Call, Guard, Place, Statement, StatementKind};
use loopbound_memory::{Function, Trust};
use loopbound_numeric::Var;
use loopbound_terms::key::Key;
use loopbound_terms::spelling::Speller;
use loopbound_terms::{ExprRef, PlaceRef, Point};
pub(crate) use marks::{ASIDE, CRASH, FIRST_PROBE};
pub use marks::{STOP, branch_of, mark_of};
pub use moves::{key_of, moves_of, result_of, selected};
pub use outcomes::solution;
use rustc_hash::FxHashMap;
pub use trace::{Traced, Tracer, is_fixed_parameter};
pub use variables::{COUNT, Role, range_of};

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
    pub(crate) roles: Vec<Role>,
    pub ranges: Vec<Range>,
    tracked: FxHashMap<Key, Var>,
    /// The change that is being put together.
    pub(crate) change: Change,
    /// The number of the statement at hand, and whether it is in a loop.
    pub(crate) position: usize,
    pub(crate) is_in_loop: bool,
    /// The statement at hand, or the end of its block.
    pub(crate) point: Point,
    probes: u32,
    pub(crate) charge_count: usize,
    /// Present only in the last try for totals.
    pub conversions: Option<Conversions>,
    /// The length of an array or the width of a type has been put in as a limit.
    pub(crate) has_coarse_limits: bool,
    /// For each call whose outcomes are in use, the variables that hold its outputs.
    outputs: FxHashMap<usize, Option<Vec<Var>>>,
    /// For each call, the relation of lengths that applies to it.
    lengths: FxHashMap<Point, Option<Rc<Effects>>>,
    /// What is assumed may yet be thrown away.
    is_tentative: bool,
    /// For each search whose cost is the distance to what it finds, the variable that holds that distance.
    distances: FxHashMap<usize, Var>,
    /// For each terminator, a place that stands for any element of its arrays.
    samples: FxHashMap<Var, Option<PlaceRef>>,
    /// Every length of a string asks for these two, which take a pass over all calls.
    needles: OnceCell<Vec<ExprRef>>,
    duplicate_families: OnceCell<Vec<Option<usize>>>,
}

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
            lengths: FxHashMap::default(),
            is_tentative: false,
            distances: FxHashMap::default(),
            samples: FxHashMap::default(),
            needles: OnceCell::new(),
            duplicate_families: OnceCell::new(),
        }
    }

    pub fn speller(&self) -> Speller<'a> {
        Speller::new(self.function.body)
    }

    pub(crate) fn next_charge(&mut self) -> usize {
        self.charge_count += 1;
        self.charge_count - 1
    }

    fn refuses(&self, assumption: &Assumption) -> bool {
        let is_trusted = match self.function.trust() {
            Trust::Everywhere => true,
            Trust::InLoops => self.is_in_loop,
            Trust::Nowhere => false,
        };
        !is_trusted && assumption.takes_to_last() || self.function.refused.contains(assumption)
    }

    /// Takes a value to last, unless that has been refused.
    fn presume(&mut self, assumption: Assumption) -> Result<(), Loss> {
        if self.refuses(&assumption) {
            return Err(Loss::unknown(Cause::Refused(assumption)));
        }
        self.change.assumes.push(assumption);
        Ok(())
    }

    fn assume_apart(&mut self, cell: &Place, assumption: Assumption) -> Result<(), Loss> {
        if !self.is_tentative {
            self.function.rely_on(cell);
        }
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
    pub(crate) fn statement(&mut self, statement: &Statement, var: Var) -> Change {
        let Some(key) = self.tracked_key(var).cloned() else { return Change::default() };
        let value = match (&key, &statement.kind) {
            (Key::Literal(_), _) | (_, StatementKind::Iterate(_)) => None,
            (Key::Terminator(family, scan), kind) => self.terminator_after(kind, var, *family, scan),
            (_, kind) => self.key_after(kind, var, &key),
        };
        Change { value: value.filter(|value| value.as_var() != Some(var)), ..self.take() }
    }

    /// What passing the guard tells about the variable's key, apart from the guard's own condition.
    pub(crate) fn guard(&mut self, guard: &Guard, var: Var) -> Change {
        match self.tracked_key(var).cloned() {
            Some(Key::Length(chain)) => self.length_at_guard(guard, var, &chain),
            Some(Key::Terminator(family, scan)) => self.note_reads(&guard.condition, var, family, &scan),
            _ => {}
        }
        self.take()
    }
}
