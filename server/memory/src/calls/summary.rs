//! What a caller needs to know of a function. Keys speak of the function's parameters and of globals.

use std::sync::Arc;

use loopbound_effort::Limits;
use loopbound_facts::{Assumption, Cost, Effects, Ending, Moves, Premises, Run, Termination, distinct};
use loopbound_ir::{Body, Name, Type};

use super::Callees;
use crate::footprint::{Aliasing, Footprint, Reliance};
use crate::links::LinkRoles;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub termination: Termination,
    /// What its termination may rest on.
    pub premises: Premises,
    /// The cells that its `no-alias` assumptions are about.
    pub reliance: Reliance,
    /// Some other function may run in its place: it is a default, or one of the targets of a pointer.
    pub is_replaceable: bool,
    /// A name that may be a macro in the real build, and would then change what it does with its arguments.
    pub guess: Option<Name>,
    pub cost: Option<Cost>,
    pub footprint: Footprint,
    pub effects: Option<Effects>,
    pub moves: Option<Arc<Moves>>,
    /// The limits on effort that make `effects` and `helper` say less than they might.
    pub limits: Limits,
    pub result_type: Option<Type>,
    /// It may end the program or jump out, instead of returning.
    pub may_leave: bool,
    pub is_observable: bool,
    /// Its result or what it writes may come from outside the program.
    pub reads_input: bool,
    /// Conditions on the inputs under which it never returns.
    pub hang: Option<Effects>,
    /// The body of a small function that handles linked nodes, for the shape analysis of its callers.
    pub heap_body: Option<Arc<HeapBody>>,
    /// The body of a small function without loops, for callers whose loops its summary leaves open.
    pub helper: Option<Arc<Body>>,
    /// The members of its recursive group.
    pub group: Arc<[GroupMember]>,
}

/// A callee as the shape analysis of its callers needs it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HeapBody {
    pub body: Body,
    pub callees: Callees,
    pub link_roles: LinkRoles,
    /// Its blocks, and those of the callees that are laid out in it.
    pub size: usize,
    pub allocates: bool,
    pub relinks: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroupMember {
    pub unit: Name,
    pub name: Name,
    pub recursion: Recursion,
}

/// How the recursion ends that a call of one member starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recursion {
    pub ending: Ending,
    /// The position among the member's recursive calls of one that repeats for ever, and a run on which it does.
    pub endless: Option<(usize, Run)>,
}

impl Summary {
    /// For a function whose body is in sight but could not be analysed: it may write anything and never return.
    pub fn opaque() -> Summary {
        Summary {
            termination: Termination::Unproved,
            premises: Premises::ALL,
            reliance: Reliance::default(),
            is_replaceable: false,
            guess: None,
            cost: None,
            footprint: Footprint::everything(),
            effects: None,
            moves: None,
            limits: Limits::NONE,
            result_type: None,
            may_leave: true,
            is_observable: true,
            reads_input: false,
            hang: None,
            heap_body: None,
            helper: None,
            group: Arc::default(),
        }
    }

    pub fn always_ends(&self) -> bool {
        self.termination == Termination::Always
    }

    /// For a call of one of several functions. `None` is a function without a body in sight.
    pub(crate) fn any_of(targets: &[Option<Arc<Summary>>], argument_count: usize) -> Summary {
        let (known, has_unknown) = (|| targets.iter().flatten(), targets.contains(&None));
        let mut footprint =
            Footprint::any_of(&known().map(|target| &target.footprint).collect::<Vec<_>>(), argument_count);
        footprint.writes.calls_unknown |= has_unknown;
        let constant_cost =
            |target: &Arc<Summary>| target.cost.as_ref().filter(|cost| cost.requires.is_empty())?.bound.as_constant();
        let dearest = known().map(constant_cost).try_fold(0, |most, cost| Some(most.max(cost?)));
        let inherited = known().flat_map(|target| &target.cost).flat_map(|cost| cost.assumes.iter().cloned());
        let cost = dearest.map(|most| Cost {
            bound: most.into(),
            assumes: distinct(inherited.chain(has_unknown.then_some(Assumption::OtherTargetsCostNothing))),
            ..Cost::default()
        });
        let ends = cost.is_some() || known().all(|target| target.always_ends());
        let termination = if ends { Termination::Always } else { Termination::Unproved };
        let mut reliance = Reliance::default();
        known().for_each(|target| reliance.extend(&target.reliance));
        Summary { termination, cost, footprint, reliance, is_replaceable: has_unknown, ..Summary::opaque() }
    }

    /// For a definition that is weak or has a rival. What replaces it may return and write anything, like any
    /// function without a body, so only its cost and its own writes stay.
    pub fn replaceable(&self, name: &Name) -> Summary {
        let mut cost = self.cost.clone();
        if let Some(cost) = &mut cost {
            cost.assumes.push(Assumption::ReplacementCostsNoMore { function: name.clone() });
        }
        let mut footprint = Footprint { returns_fresh: false, ..self.footprint.clone() };
        footprint.writes.calls_unknown = true;
        Summary {
            termination: if self.termination == Termination::Hangs { Termination::Unproved } else { self.termination },
            is_replaceable: true,
            cost,
            footprint,
            effects: None,
            moves: None,
            may_leave: true,
            is_observable: true,
            hang: None,
            heap_body: None,
            helper: None,
            ..self.clone()
        }
    }

    /// Whether a caller that hands the function these aliases may break one of its assumptions.
    pub fn is_refuted_by(&self, aliasing: &Aliasing) -> bool {
        let writes = &self.footprint.writes;
        aliasing.shares_nodes()
            || aliasing.leads_to_errno()
            || aliasing.puns_parameters(writes)
            || !aliasing.callbacks.is_empty() && writes.calls_unknown
            || self.reliance.is_refuted(aliasing, writes)
    }
}
