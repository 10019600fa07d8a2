//! What a caller needs to know of a function. Keys speak of the function's parameters and of globals.

use std::sync::Arc;

use loopbound_effort::{Limit, Limits};
use loopbound_facts::{Assumption, Cost, Effects, Ending, Moves, Premises, Run, Termination, distinct};
use loopbound_ir::{Body, Name, Type};
use loopbound_numeric::Bound;

use super::Callees;
use super::Input;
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
    /// It reads input or waits somewhere, so others may act meanwhile.
    pub may_block: bool,
    pub input: Input,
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
            may_block: false,
            input: Input::default(),
            hang: None,
            heap_body: None,
            helper: None,
            group: Arc::default(),
        }
    }

    /// Whether it never returns, and has no cost.
    pub(crate) fn is_fatal(&self) -> bool {
        self.footprint.never_returns && self.may_leave && self.cost.is_none()
    }

    pub fn always_ends(&self) -> bool {
        self.termination == Termination::Always
    }

    /// For a call that may do anything, after which the program ends.
    pub fn before_the_end() -> Summary {
        Summary { footprint: Footprint { ends_program: true, ..Footprint::everything() }, ..Summary::opaque() }
    }

    /// For a function that is taken to do nothing, while the summaries of a cycle of calls are made.
    pub fn harmless() -> Summary {
        let footprint = Footprint::default().with_unknown_result(true);
        Summary { footprint, may_leave: false, is_observable: false, ..Summary::opaque() }
    }

    /// The same, but for what it stores through bare pointers that it is given.
    pub fn harmless_but_for_arguments(&self) -> Summary {
        let mut summary = Summary::harmless();
        summary.footprint.writes = self.footprint.writes.through_parameters();
        summary
    }

    /// For a call that may lead to all of these functions, any number of times.
    pub fn pooled(members: &[&Summary], most_parameters: usize) -> Summary {
        let footprints: Vec<&Footprint> = members.iter().map(|member| &member.footprint).collect();
        Summary {
            footprint: Footprint::pooled(&footprints, most_parameters),
            may_leave: members.iter().any(|member| member.may_leave),
            is_observable: members.iter().any(|member| member.is_observable),
            ..Summary::opaque()
        }
    }

    /// For a call of one of several functions through the pointer of this name.
    pub(crate) fn any_of(pointer: &Name, targets: &[Arc<Summary>], has_unknown: bool) -> Summary {
        let mut footprint = Footprint::any_of(&targets.iter().map(|target| &target.footprint).collect::<Vec<_>>());
        footprint.writes.calls_unknown |= has_unknown;
        let (fatal, counted): (Vec<_>, Vec<_>) = targets.iter().partition(|target| target.is_fatal());
        let cost = dearest(&counted).map(|mut cost| {
            cost.assumes.extend(has_unknown.then_some(Assumption::OtherTargetsCostNothing));
            cost.assumes.extend(fatal.first().map(|_| Assumption::NoFatalTarget { pointer: pointer.clone() }));
            Cost { assumes: distinct(cost.assumes), ..cost }
        });
        let without_cost = match targets.iter().all(|target| target.always_ends()) {
            true => Termination::Always,
            false => Termination::Unproved,
        };
        let mut reliance = Reliance::default();
        targets.iter().for_each(|target| reliance.extend(&target.reliance));
        Summary {
            termination: cost.as_ref().map_or(without_cost, Cost::termination),
            premises: counted.iter().fold(Premises::default(), |all, target| all.and(target.premises)),
            cost,
            footprint,
            reliance,
            is_replaceable: has_unknown,
            input: Input::any_of(targets.iter().map(|target| &target.input)),
            ..Summary::opaque()
        }
    }

    /// For a caller that goes on after the function has jumped out.
    pub(crate) fn with_jumps(self: Arc<Summary>) -> Arc<Summary> {
        let Footprint { final_writes, has_final_relinks, never_returns, .. } = &self.footprint;
        if *final_writes == Default::default() && !has_final_relinks && !never_returns {
            return self;
        }
        Arc::new(Summary { footprint: self.footprint.with_jumps(), ..(*self).clone() })
    }

    /// For a definition that is weak or has a rival. What replaces it may return and write anything, like any
    /// function without a body, so only its cost and its own writes stay.
    pub fn replaceable(&self, name: &Name) -> Summary {
        let mut cost = self.cost.clone();
        if let Some(cost) = &mut cost {
            cost.assumes.push(Assumption::ReplacementCostsNoMore { function: name.clone() });
        }
        let mut footprint = Footprint {
            returns_fresh: false,
            never_returns: false,
            nodes: Default::default(),
            ..self.footprint.clone()
        };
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
        let is_refuted = |writes: &crate::footprint::Writes| {
            aliasing.puns_parameters(writes)
                || aliasing.has_callbacks && writes.calls_unknown
                || self.reliance.is_refuted(aliasing, writes)
        };
        aliasing.shares_nodes() || aliasing.leads_to_errno() || self.footprint.all_writes().into_iter().any(is_refuted)
    }
}

/// The greatest of the costs. All take the same arguments.
fn dearest(targets: &[&Arc<Summary>]) -> Option<Cost> {
    let costs: Vec<&Cost> = targets.iter().map(|target| target.cost.as_ref()).collect::<Option<_>>()?;
    let varying = costs.iter().filter(|cost| !cost.inputs.is_empty()).count();
    Limit::CostedTargets.allows(varying).then_some(())?;
    let mut all = Cost::default();
    let bounds = costs.iter().map(|cost| all.adopt(cost)).chain([Bound::default()]).collect();
    all.bound = Bound::max_of(bounds).simplified(&all.known());
    (!all.bound.is_excessive()).then_some(all)
}
