//! Whether a cell outlasts a call, and whether the call breaks what its callee takes for granted.

use loopbound_ir::{Call, ExprKind, LocalId, PlaceKind, StatementKind, Type};
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key, link_at};
use loopbound_terms::{Arguments, ExprRef, PlaceRef, Rewrite};

use super::{Loss, Model};
use crate::callee::Callee;
use crate::library::ERRNO;
use crate::memory::{Aliasing, Overlap, Store, is_address, outputs, point_to_twins};
use crate::summary::Premises;
use crate::{AssumptionKind, Summary};

impl Model<'_> {
    pub(super) fn survives_call(&mut self, call: &Call, cell: &PlaceRef) -> Result<(), Loss> {
        self.place_survives_call(call, cell, false)
    }

    /// A walk hands each node to a function in order to visit it, which leaves the walk's links alone.
    pub(super) fn link_survives_call(&mut self, call: &Call, link: &PlaceRef) -> Result<(), Loss> {
        self.place_survives_call(call, link, self.is_in_loop)
    }

    fn place_survives_call(&mut self, call: &Call, cell: &PlaceRef, is_visited: bool) -> Result<(), Loss> {
        if terms::as_local(terms::root(cell)).is_some_and(|id| Some(id) == call.result) {
            return Err(self.loss_by(call, "is returned by"));
        }
        if !self.is_exposed(cell) {
            return Ok(());
        }
        self.cell_survives_call(call, cell, &format!("`{}`", self.speller().sketch_place(cell)), is_visited)
    }

    pub(super) fn cell_survives_call(
        &mut self,
        call: &Call,
        cell: &PlaceRef,
        what: &str,
        is_visited: bool,
    ) -> Result<(), Loss> {
        let (families, callee) = (&self.function.families, self.function.callees.of(call));
        let (family, is_local) = (families.of_object(cell), terms::as_local(terms::root(cell)).is_some());
        let (overlap, calls_unknown) = (self.overlap_in_sight(call, cell), callee.calls_unknown());
        let is_aimed =
            || (!is_local || families.is_published(family)) && self.function.callees.is_aimed(self.function.body, call);
        let is_streamed = families.is_in_stream(family) && callee.is_observable();
        if overlap == Overlap::May
            || is_streamed
            || calls_unknown && (is_aimed() || self.is_handed_over(call, cell, is_visited))
        {
            let loss = self.loss_by(call, "may be changed by");
            // That a callee reads input somewhere says little about one of the many cells that it can write.
            return Err(Loss { is_external: loss.is_external && (is_local || callee.summary().is_none()), ..loss });
        }
        let name = self.speller().sketch(&call.callee);
        if overlap == Overlap::Outside {
            self.assume_apart(cell, format!("what `{name}` stores does not change {what}"))?;
        }
        let is_out_of_reach = match &terms::root(cell).kind {
            PlaceKind::Global(_) => false,
            PlaceKind::Local(_) => !families.has_escaped(family),
            _ => !families.has_escaped(family) && !families.is_shared(family),
        };
        if calls_unknown && !is_out_of_reach {
            self.presume(AssumptionKind::Callee, format!("`{name}` leaves {what} alone"))?;
        }
        Ok(())
    }

    /// By what the callee's body or model says, and those of the functions that it is handed.
    fn overlap_in_sight(&self, call: &Call, cell: &PlaceRef) -> Overlap {
        let (body, families, callees) = (self.function.body, &self.function.families, &self.function.callees);
        let own = match callees.of(call) {
            Callee::Unknown => Overlap::No,
            Callee::Defined(_, summary) => summary.writes.overlap(body, &call.arguments, cell, families),
            Callee::Library(model) => {
                let is_own = model.sets.iter().any(|name| families.may_be_global(cell, name));
                let is_listed =
                    families.of_object(cell).is_some_and(|own| families.tabled(model.tables(call)).contains(&own));
                let stores = Store::by_library(body, model, call).map(|store| store.overlap(body, cell, families));
                stores.fold(if is_own || is_listed { Overlap::May } else { Overlap::No }, Overlap::max)
            }
        };
        let by_callback = |callback: &Summary| {
            let (writes, given) = callback.writes.called_back(&call.arguments);
            writes.overlap(body, &given, cell, families)
        };
        callees.callbacks(call).map(by_callback).fold(own, Overlap::max)
    }

    /// Whether code out of sight is given the cell's address, directly or inside a table. Nobody would assume that it
    /// leaves the cell alone.
    fn is_handed_over(&self, call: &Call, cell: &PlaceRef, is_visited: bool) -> bool {
        let (body, families) = (self.function.body, &self.function.families);
        let Some(family) = families.of_object(cell) else { return false };
        let is_local = terms::as_local(terms::root(cell)).is_some();
        let is_opaque = self.function.callees.of(call).is_opaque();
        let is_given =
            |store: &Store| families.of_pointer(&store.pointer) == Some(family) && !store.misses(body, cell, families);
        // Whatever is called, a value that was set beforehand is there to be replaced.
        let is_result = std::cell::LazyCell::new(|| is_local || is_opaque && self.is_preset(cell));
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
        let mut statements = self.function.body.graph.0.node_weights().flat_map(|block| &block.statements);
        statements.any(|own| {
            matches!(&own.kind, StatementKind::Assign(target, value) if target == cell && terms::constant(value).is_some())
        })
    }

    /// Whether the call visibly breaks what its callee assumes.
    pub fn breaks(&self, call: &Call, premises: Premises) -> bool {
        let is_called_back = || self.function.callees.callbacks(call).any(|own| !own.writes.is_empty());
        let is_refuted = |summary: &Summary| {
            summary.reliance.is_refuted(&Aliasing::at(call, &self.function.families), &summary.writes)
        };
        // No assumption says that different fields are apart, but all that is known of a function rests on it.
        let is_punned = |summary: &Summary| {
            self.passes_two_views(call) && Aliasing::at(call, &self.function.families).puns_parameters(&summary.writes)
        };
        let is_errno = |own: &ExprRef| {
            terms::is_pointer(&own.ty)
                && self.function.families.may_be_global(&terms::deref(own, &Type::Unknown), ERRNO)
        };
        premises.harmless_callees && is_called_back()
            || call.arguments.iter().any(is_errno)
            || self.function.callees.of(call).summary().is_some_and(is_punned)
            || premises.sound_links && self.function.ties().is_any_before(self.function.body, self.point)
            || premises.no_alias
                && (self.passes_twice(call)
                    || self.shares_nodes(call)
                    || self.function.callees.of(call).summary().is_some_and(is_refuted))
    }

    /// Whether two arguments may be one object as two types.
    fn passes_two_views(&self, call: &Call) -> bool {
        let (body, families) = (self.function.body, &self.function.families);
        let is_view = |a: &ExprRef, b: &ExprRef| {
            let is_related = families.of_pointer(a).is_some() && families.of_pointer(a) == families.of_pointer(b);
            is_related && a.ty != b.ty && (terms::uncast(a) == terms::uncast(b) || point_to_twins(body, &a.ty, &b.ty))
        };
        call.arguments.iter().any(|a| call.arguments.iter().any(|b| is_view(a, b)))
    }

    /// Whether two arguments may lead to one object.
    fn passes_twice(&self, call: &Call) -> bool {
        let (body, families) = (self.function.body, &self.function.families);
        let pointers: Vec<&ExprRef> = call.arguments.iter().filter(|own| terms::is_pointer(&own.ty)).collect();
        let misses = |a: &ExprRef, b: &ExprRef| matches!(&terms::uncast(b).kind, ExprKind::Address(cell) if Store::of_one(a).misses(body, cell, families));
        let clash = |a: &ExprRef, b: &ExprRef| {
            families.of_pointer(a).is_some() && families.of_pointer(a) == families.of_pointer(b) && !misses(a, b)
        };
        (0..pointers.len()).any(|at| pointers[..at].iter().any(|other| clash(other, pointers[at])))
    }

    /// Whether a structure that the callee's cost measures visibly holds another, or a node that is passed beside it.
    fn shares_nodes(&self, call: &Call) -> bool {
        let cost = self.function.callees.of(call).summary().and_then(|summary| summary.cost.as_ref());
        let head = |key: &Key| if let Key::Length(chain) = key { Some(first_node(chain)) } else { None };
        let mut heads: Vec<ExprRef> = Vec::new();
        let parameters =
            call.arguments.iter().zip(0..).map(|(own, at)| terms::load(&terms::local(LocalId(at), &own.ty)));
        let measured: Vec<ExprRef> = cost.iter().flat_map(|cost| &cost.inputs).filter_map(head).collect();
        let nodes = parameters.filter(|own| measured.iter().any(|head| head.ty == own.ty));
        for own in measured.iter().cloned().chain(nodes) {
            heads.extend((!heads.contains(&own)).then_some(own));
        }
        let family = |head: &ExprRef| {
            let given = Arguments(&call.arguments).expr(head).ok()?;
            let nodes = std::iter::successors(Some(given), |own| Some(link_at(terms::loaded(own)?)?.0));
            self.function.families.of_pointer(&*nodes.last()?)
        };
        let families: Vec<usize> = heads.iter().filter_map(family).collect();
        (0..families.len()).any(|at| families[..at].contains(&families[at]))
    }
}

/// The pointer from which the chain's own links lead to its start.
fn first_node(chain: &Chain) -> ExprRef {
    std::iter::successors(Some(chain.of.clone()), |own| chain.predecessor(own))
        .last()
        .unwrap_or_else(|| chain.of.clone())
}
