//! What one call may change, whether its callee is defined, modelled or unknown.

use std::cell::LazyCell;

use loopbound_ir::{Call, ExprKind, PlaceKind};
use loopbound_terms::{self as terms, ExprRef, PlaceRef};

use super::origins::Wanted;
use super::{Function, Shortening};
use crate::aliases::{Store, is_address, outputs};
use crate::calls::{Callee, Summary};
use crate::footprint::{Overlap, Writes};
use loopbound_terms::key::Chain;

/// A callee's footprint with the call's arguments put in, and with those of the functions that it is handed.
#[derive(Clone, Copy)]
pub struct CallFootprint<'a> {
    pub(super) function: &'a Function<'a>,
    pub(super) call: &'a Call,
    pub(super) callee: &'a Callee,
}

/// What a call does to a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    MayChange,
    Lasts {
        /// Only if the stores in sight go through no alias from outside.
        if_apart: bool,
        /// Only if the code out of sight does not write it.
        if_left_alone: bool,
    },
}

impl Function<'_> {
    pub fn footprint_of<'f>(&'f self, call: &'f Call) -> CallFootprint<'f> {
        CallFootprint { function: self, call, callee: self.callees.of(call) }
    }
}

impl CallFootprint<'_> {
    pub fn fate_of(&self, cell: &PlaceRef) -> Fate {
        self.fate(&Wanted::new(cell, None), false)
    }

    /// For a link of the nodes on a walk, which lasts if it is at most shortened. `is_visited` is for a walk that
    /// hands a node over in order to visit it, which leaves the link alone.
    pub fn fate_of_link(&self, chain: &Chain, link: &PlaceRef, is_visited: bool) -> (Fate, Vec<Shortening>) {
        let wanted = Wanted::new(link, Some(chain));
        (self.fate(&wanted, is_visited), wanted.shortenings.into_inner())
    }

    fn fate(&self, wanted: &Wanted<'_>, is_visited: bool) -> Fate {
        let (families, cell) = (&self.function.families, wanted.cell);
        if wanted.chain.is_none() && self.function.is_constant(cell) {
            return Fate::Lasts { if_apart: false, if_left_alone: false };
        }
        let family = families.of_object(cell);
        let (overlap, calls_unknown) = (self.overlap_in_sight(wanted), self.callee.calls_unknown());
        let is_streamed = families.is_in_stream(family) && self.callee.is_observable();
        if overlap == Overlap::May || is_streamed || calls_unknown && self.is_handed_over(cell, is_visited) {
            return Fate::MayChange;
        }
        let is_within_reach = match &terms::root(cell).kind {
            PlaceKind::Global(_) => true,
            PlaceKind::Local(_) => families.has_escaped(family),
            _ => families.has_escaped(family) || families.is_shared(family),
        };
        Fate::Lasts { if_apart: overlap == Overlap::Outside, if_left_alone: calls_unknown && is_within_reach }
    }

    /// Whether a callee with a body puts input into the cell.
    pub fn stores_input(&self, cell: &PlaceRef) -> Option<bool> {
        let (input, families) = (&self.callee.summary()?.input, &self.function.families);
        let mut filled = input.parameters.iter().filter_map(|&position| self.call.arguments.get(position));
        let family = families.of_object(cell);
        Some(input.has(cell) || family.is_some() && filled.any(|pointer| families.of_pointer(pointer) == family))
    }

    /// Whether all the code that runs is in sight, and misses the cell with no assumption.
    pub fn is_proved_to_miss(&self, cell: &PlaceRef) -> bool {
        self.callee.summary().is_some()
            && !self.callee.calls_unknown()
            && self.overlap_in_sight(&Wanted::new(cell, None)) == Overlap::No
    }

    /// By what the callee's body or model says, and those of the functions that it is handed.
    fn overlap_in_sight(&self, wanted: &Wanted<'_>) -> Overlap {
        let (call, cell) = (self.call, wanted.cell);
        let (body, families, callees) = (self.function.body, &self.function.families, &self.function.callees);
        let by_writes = |writes: &Writes, arguments: &[ExprRef]| {
            let by_origin = |part: &PlaceRef| match part == cell {
                true => self.function.overlap_by_origin(writes, arguments, wanted),
                false => self.function.overlap_by_origin(writes, arguments, &Wanted::new(part, None)),
            };
            writes.overlap(body, arguments, cell, families, &by_origin)
        };
        let by_callee = match self.callee {
            Callee::Unknown => Overlap::No,
            Callee::Defined(_, summary) => by_writes(&summary.footprint.writes, &call.arguments),
            Callee::Library(model) => {
                let is_set_by_name = model.sets.iter().any(|name| families.may_be_global(cell, name));
                let is_listed = families
                    .of_object(cell)
                    .is_some_and(|family| families.tabled(model.tables(call)).contains(&family));
                let stores = Store::by_library(body, model, call).map(|store| store.overlap(body, cell, families));
                stores.fold(if is_set_by_name || is_listed { Overlap::May } else { Overlap::No }, Overlap::max)
            }
        };
        let by_callback = |callback: &Summary| {
            let (writes, given) = callback.footprint.writes.called_back(&call.arguments);
            by_writes(&writes, &given)
        };
        callees.callbacks(call).map(by_callback).fold(by_callee, Overlap::max)
    }

    /// Whether code out of sight is given the cell's address, directly or inside a table. Nobody would assume that it
    /// leaves the cell alone.
    fn is_handed_over(&self, cell: &PlaceRef, is_visited: bool) -> bool {
        let call = self.call;
        let (body, families) = (self.function.body, &self.function.families);
        let Some(family) = families.of_object(cell) else { return false };
        let is_local = terms::as_local(terms::root(cell)).is_some();
        let is_opaque = self.callee.is_opaque();
        let is_given =
            |store: &Store| families.of_pointer(&store.pointer) == Some(family) && !store.misses(body, cell, families);
        // Whatever is called, a value that was set beforehand is there to be replaced.
        let is_result = LazyCell::new(|| is_local || is_opaque && self.is_preset(cell));
        let is_lent = |(position, argument): (usize, &ExprRef)| {
            let is_writable = is_local || !call.read_only.contains(&position);
            is_writable && is_given(&Store::of_one(argument)) && (is_address(argument) || *is_result)
        };
        let is_named = matches!(call.callee.kind, ExprKind::Function(_)) && is_opaque;
        call.arguments.iter().enumerate().any(is_lent)
            || is_opaque && !is_visited && outputs(call).any(|store| is_given(&store))
            || (is_local || !is_visited && (is_named || terms::pointer_of(cell).is_none()))
                && families.tabled(&call.arguments).contains(&family)
    }

    /// Whether the function stores a constant in the cell.
    fn is_preset(&self, cell: &PlaceRef) -> bool {
        terms::assignments(self.function.body).any(|(target, value)| target == cell && terms::constant(value).is_some())
    }
}
