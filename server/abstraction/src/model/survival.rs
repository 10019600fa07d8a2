//! Whether a cell outlasts a call, and what must be assumed for that.

use loopbound_effort::Limits;
use loopbound_facts::{Assumption, Cause, Cell, Loss, Writer};
use loopbound_ir::{Call, Name};
use loopbound_memory::{Fate, Shortening};
use loopbound_terms::key::{Chain, link_place};
use loopbound_terms::{self as terms, PlaceRef};

use super::Model;

/// What a cell is to the key that reads it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Value,
    /// It is the link of any node on a walk.
    Link,
    /// It stands for any element of an array, one of which is the terminator.
    Terminator,
}

impl Model<'_> {
    pub(super) fn survives_call(&mut self, call: &Call, cell: &PlaceRef, purpose: Purpose) -> Result<(), Loss> {
        let local = terms::as_local(terms::root(cell));
        if purpose != Purpose::Terminator {
            if local.is_some() && local == call.result {
                return Err(self.loss_by(call, Cause::ReturnedBy));
            }
            if !self.function.is_exposed(cell) {
                return Ok(());
            }
        }
        self.accept(call, cell, self.function.footprint_of(call).fate_of(cell), purpose)
    }

    /// Whether the walk is exactly as long after the call, and not only no longer.
    pub(super) fn walk_survives_call(&mut self, call: &Call, chain: &Chain) -> Result<bool, Loss> {
        let mut is_exact = true;
        for link in &chain.via {
            let cell = link_place(&chain.of, link);
            // A walk hands each node to a function in order to visit it, which leaves the walk's links alone.
            let (fate, shortenings) = self.function.footprint_of(call).fate_of_link(chain, &cell, self.is_in_loop);
            self.accept(call, &cell, fate, Purpose::Link)?;
            is_exact &= shortenings.is_empty();
            for shortening in shortenings {
                if let Shortening::Unlinking { back } = shortening {
                    self.presume_back_link(back, chain)?;
                }
            }
        }
        Ok(is_exact)
    }

    pub(super) fn presume_back_link(&mut self, back: Name, chain: &Chain) -> Result<(), Loss> {
        let mut links = chain.via.iter().filter_map(|link| link.last());
        links.try_for_each(|link| self.presume(Assumption::BackLink { back: back.clone(), forward: link.name.clone() }))
    }

    fn accept(&mut self, call: &Call, cell: &PlaceRef, fate: Fate, purpose: Purpose) -> Result<(), Loss> {
        let Fate::Lasts { if_apart, if_left_alone } = fate else {
            let loss = self.loss_by(call, |callee| Cause::MayChange(Writer::Call(callee)));
            // At best, a summary relates the cells that the arguments point to.
            let is_relatable = terms::pointer_of(cell).is_some_and(|pointer| call.arguments.contains(pointer));
            let limits = if is_relatable && purpose == Purpose::Value { loss.limits } else { Limits::NONE };
            return Err(Loss {
                is_external: self.function.footprint_of(call).stores_input(cell).unwrap_or(loss.is_external),
                limits,
                ..loss
            });
        };
        let speller = self.speller();
        let named =
            || if purpose == Purpose::Terminator { Cell::Terminator } else { Cell::Place(speller.place_path(cell)) };
        if if_apart {
            self.assume_apart(cell, Assumption::CalleeApart { callee: speller.path(&call.callee), cell: named() })?;
        }
        if if_left_alone {
            self.presume(Assumption::LeavesAlone { callee: speller.path(&call.callee), cell: named() })?;
        }
        Ok(())
    }
}
