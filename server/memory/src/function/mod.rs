//! What is known of one function's memory before any integer program is made of it.

mod breaches;
mod call;
mod origins;

use std::cell::{Cell, OnceCell, RefCell};

pub use call::{CallFootprint, Fate};
use loopbound_facts::{Assumption, Premises};
use loopbound_flow::{Certainty, Holder, Source, Sources};
use loopbound_ir::{Body, Call, Expr, Linkage, LocalId, Place, PlaceKind};
use loopbound_terms::{self as terms, PlaceRef, Point, assignments, calls};
pub use origins::Shortening;
use rustc_hash::FxHashMap;

use crate::aliases::Families;
use crate::calls::{Callees, Environment, GroupMember, WholeProgram};
use crate::footprint::{Footprint, PointerFlow, Reliance, Writes};
use crate::library::ERRNO;
use crate::links::LinkRoles;
use crate::stores::{Past, RelinkSites, returning_blocks, returns_fresh};

/// Where a value may be assumed to outlast a store or a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Trust {
    #[default]
    Everywhere,
    InLoops,
    Nowhere,
}

pub struct Function<'a> {
    pub body: &'a Body,
    pub callees: Callees,
    pub families: Families,
    pub link_roles: LinkRoles,
    sources: Sources<'a>,
    pub program: &'a dyn WholeProgram,
    /// The assumptions that are not to be made, since a loop would never run under them.
    pub refused: Vec<Assumption>,
    /// The parameters and `static` variables that are proved to be at least some number.
    pub signs: Vec<(PlaceRef, i128)>,
    trust: Cell<Trust>,
    /// The cells that `no-alias` assumptions have been made about so far.
    reliance: RefCell<Reliance>,
    relink_sites: OnceCell<RelinkSites>,
    /// Every pass asks again whether each call breaks its callee's premises.
    breaches: RefCell<FxHashMap<(Point, Premises), bool>>,
}

impl<'a> Function<'a> {
    pub fn new(body: &'a Body, environment: &'a dyn Environment) -> Function<'a> {
        Function::within(body, environment, environment)
    }

    /// For an environment that does not last.
    pub fn within(body: &'a Body, environment: &dyn Environment, program: &'a dyn WholeProgram) -> Function<'a> {
        let callees = Callees::resolve(body, environment);
        let families = Families::of(body, &callees, &environment.aliasing());
        let link_roles = LinkRoles::around(body, &|first, second| environment.link_roles(first, second));
        let (sources, (refused, signs, trust, reliance, relink_sites, breaches)) =
            (Sources::of(body), Default::default());
        Function {
            body,
            callees,
            families,
            link_roles,
            sources,
            program,
            refused,
            signs,
            trust,
            reliance,
            relink_sites,
            breaches,
        }
    }

    /// The same function in another form, such as with its helpers put in.
    pub fn with_body<'b>(&self, body: &'b Body, environment: &'b dyn Environment) -> Function<'b> {
        Function { refused: self.refused.clone(), signs: self.signs.clone(), ..Function::new(body, environment) }
    }

    pub fn footprint(&self) -> Footprint {
        let Function { body, families, callees, .. } = self;
        let footprints = || calls(body).filter_map(|call| callees.of(call).summary()).map(|callee| &callee.footprint);
        let never_returns = |call: &Call| callees.of(call).summary().is_some_and(|it| it.footprint.never_returns);
        let returning = returning_blocks(body, &never_returns);
        let [writes, final_writes] = Writes::of(self.origins(), families, &returning);
        let (relinks, has_final_relinks) = self.relink_sites().pooled(&returning);
        Footprint {
            writes,
            relinks,
            final_writes,
            has_final_relinks: has_final_relinks || footprints().any(|callee| callee.has_final_relinks),
            never_returns: !returning.contains(body.entry.index()),
            ends_program: false,
            catches_jumps: body.returns_twice.is_some() || footprints().any(|callee| callee.catches_jumps),
            nodes: self.origins().node_flow(),
            pointers: PointerFlow::of(body, families),
            returns_fresh: body.returns_twice.is_none() && returns_fresh(body, families, callees),
        }
    }

    fn past(&self, point: Point) -> Past<'_> {
        Past { body: self.body, families: &self.families, callees: &self.callees, point }
    }

    pub fn relink_sites(&self) -> &RelinkSites {
        self.relink_sites.get_or_init(|| RelinkSites::of(self.body, &self.families, &self.callees))
    }

    /// Whether some statement sets the place from its own value.
    pub fn is_stepped(&self, place: &PlaceRef) -> bool {
        assignments(self.body).any(|(target, value)| target == place && terms::loads(value).contains(&place))
    }

    /// Whether code elsewhere can write the place.
    pub fn is_exposed(&self, place: &Place) -> bool {
        match &terms::root(place).kind {
            PlaceKind::Local(id) => self.families.is_addressed(*id),
            PlaceKind::Global(global) => !global.is_const,
            _ => !self.is_constant(place),
        }
    }

    /// Whether the place lies in a `const` object or a string literal, be it reached through a pointer.
    pub fn is_constant(&self, place: &Place) -> bool {
        let is_constant = |source: &Source| matches!(source, Source::Address(object) if terms::is_in_constant(object));
        match terms::pointer_of(place) {
            Some(pointer) => {
                !place.is_volatile
                    && self.sources.of_pointer(pointer).iter().all(is_constant)
                    && self.points_somewhere(pointer)
            }
            None => terms::is_in_constant(place),
        }
    }

    /// A pointer without sources is a literal, or else null or not set.
    fn points_somewhere(&self, pointer: &Expr) -> bool {
        !self.sources.of_pointer(pointer).is_empty() || terms::key::literal(pointer).is_some()
    }

    /// The constants that a parameter is passed, or that a field or global is given, if it is given nothing else.
    pub fn values_of(&self, place: &Place, certainty: Certainty) -> Option<Vec<i128>> {
        let is_private = match &place.kind {
            PlaceKind::Global(global) => global.linkage != Linkage::External,
            kind => matches!(kind, PlaceKind::Local(_)) && self.body.linkage != Linkage::External,
        };
        let holder = Holder::of_number(self.body, place).filter(|_| is_private || certainty == Certainty::InSight)?;
        self.program.given_to(holder, certainty)
    }

    pub fn trusting<T>(&self, trust: Trust, work: impl FnOnce() -> T) -> T {
        let before = self.trust.replace(trust);
        let answer = work();
        self.trust.set(before);
        answer
    }

    pub fn trust(&self) -> Trust {
        self.trust.get()
    }

    /// Nearly any call may set `errno`, so no value of such a place is kept.
    pub fn may_be_errno(&self, place: &Place) -> bool {
        self.families.may_be_global(place, ERRNO)
    }

    /// If the statement stores into an object that the function has just allocated, and that only variables point to:
    /// those variables.
    pub fn holders_of_new_object(&self, point: Point) -> Option<Vec<LocalId>> {
        self.past(point).holders_of_new_object()
    }

    /// Records that a `no-alias` assumption is about the cell.
    pub fn rely_on(&self, cell: &Place) {
        self.reliance.borrow_mut().add(cell, &self.families);
    }

    /// Takes over what another form of this function has relied on.
    pub fn rely_as(&self, other: &Function<'_>) {
        self.reliance.borrow_mut().extend(&other.reliance.borrow());
    }

    /// The cells that the `no-alias` assumptions so far are about, those of callees included.
    pub fn relied_on(&self) -> Reliance {
        let mut reliance = self.reliance.borrow().clone();
        for call in calls(self.body) {
            if let Some(callee) = self.callees.of(call).summary() {
                reliance.inherit(&callee.reliance, call, &self.families);
            }
        }
        reliance
    }

    /// This function in the recursive group of the callee, if it belongs to that.
    pub fn as_member_for(&self, call: &Call) -> Option<&GroupMember> {
        let mut members = self.callees.of(call).summary()?.group.iter();
        members.find(|member| member.name == self.body.name && member.unit == self.body.unit)
    }

    pub fn is_recursive(&self, call: &Call) -> bool {
        self.as_member_for(call).is_some()
    }
}
