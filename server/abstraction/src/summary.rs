//! What a caller needs to know of a function. Keys speak of the function's parameters and of globals.

use std::sync::Arc;

use loopbound_bounds::{Atom, Command, Outcome, Source};
use loopbound_ir::{Body, LocalId, Name, StatementKind};
use loopbound_numeric::{Bound, Linear, Var};

use crate::key::Key;
use crate::memory::{Families, Knots, Writes};
use crate::terms;
use crate::{Assumption, AssumptionKind, Verdict};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub(crate) verdict: Verdict,
    /// What the verdict may rest on.
    pub(crate) premises: Premises,
    pub(crate) cost: Option<Cost>,
    pub(crate) writes: Writes,
    pub(crate) knots: Knots,
    pub(crate) aims: crate::aims::Aims,
    /// Its result is null or a new object that nothing else points to.
    pub(crate) returns_fresh: bool,
    pub(crate) effects: Option<Effects>,
    pub(crate) result_type: Option<loopbound_ir::Type>,
    pub(crate) pointers: PointerFlow,
    /// It may end the program or jump out, instead of returning.
    pub(crate) may_leave: bool,
    pub(crate) is_observable: bool,
    /// Its result or what it writes may come from outside the program.
    pub(crate) reads_input: bool,
    /// Conditions on the inputs under which it never returns.
    pub(crate) hang: Option<Effects>,
    /// The body of a small function that handles linked nodes, for the shape analysis of its callers.
    pub(crate) heap_body: Option<Arc<crate::shape::Inlined>>,
    /// The body of a small function without loops, for callers whose loops its summary leaves open.
    pub(crate) helper: Option<Arc<Body>>,
    /// The answers for the members of its recursive group.
    pub(crate) group: Arc<[(Name, crate::recursion::Member)]>,
}

/// The kinds of assumption that a caller can visibly break.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Premises {
    pub no_alias: bool,
    pub harmless_callees: bool,
    /// Something is assumed of linked structures that the lengths in a cost do not say.
    pub sound_links: bool,
}

impl Premises {
    pub const ALL: Premises = Premises { no_alias: true, harmless_callees: true, sound_links: true };

    pub fn of(assumes: &[Assumption]) -> Premises {
        let has = |kind: AssumptionKind| assumes.iter().any(|own| own.kind == kind);
        let sound_links = assumes.iter().any(|own| own.kind == AssumptionKind::Acyclic && !own.is_finiteness());
        Premises { no_alias: has(AssumptionKind::NoAlias), harmless_callees: has(AssumptionKind::Callee), sound_links }
    }

    pub fn and(self, other: Premises) -> Premises {
        Premises {
            no_alias: self.no_alias || other.no_alias,
            harmless_callees: self.harmless_callees || other.harmless_callees,
            sound_links: self.sound_links || other.sound_links,
        }
    }
}

/// `Var(i)` stands for `inputs[i]`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cost {
    pub inputs: Vec<Key>,
    pub bound: Bound,
    pub requires: Vec<Bound>,
    pub assumes: Vec<Assumption>,
}

/// A relation between values at the call and after it. Variables number the inputs, and then the outputs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Effects {
    pub inputs: Vec<Key>,
    pub outputs: Vec<Output>,
    pub outcomes: Vec<Outcome>,
    /// The outcomes leave out inputs on which it crashes.
    pub may_crash: bool,
    pub assumes: Vec<Assumption>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Result,
    Cell(Key),
}

/// Where the pointers go that a function is given.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PointerFlow {
    pub returned_arguments: Vec<usize>,
    /// The parameters that it puts nowhere but into its own variables and into calls that do the same.
    pub lent_arguments: Vec<usize>,
    pub returned_globals: Vec<Name>,
    pub stored_arguments: Vec<(usize, Name)>,
    /// The aliases of scalars that it leaves behind in memory.
    pub aliases: Vec<crate::memory::Alias>,
}

/// Commands that give the unknowns any values that meet the constraints. One that an equality fixes is assigned, so
/// that the run stays exact.
pub(crate) fn solution(mut constraints: Vec<Linear>, unknowns: &[Var]) -> Vec<Command> {
    let mut commands: Vec<Command> = unknowns.iter().map(|&var| Command::Havoc(var, Source::Unknown)).collect();
    for &unknown in unknowns {
        let is_equality = |form: &&Linear| {
            constraints.contains(&-*form) && form.vars().all(|var| var == unknown || !unknowns.contains(&var))
        };
        if let Some(value) = constraints.iter().filter(is_equality).find_map(|form| form.solve_for(unknown)) {
            constraints.iter_mut().for_each(|form| *form = form.replace(unknown, &value));
            commands.push(Command::Assign(vec![(unknown, value)]));
        }
    }
    commands.extend(constraints.into_iter().map(|form| Command::Assume(Atom::Nonnegative(form))));
    commands
}

impl Summary {
    /// For a function whose body is in sight but could not be analysed: it may write anything and never return.
    pub fn opaque() -> Summary {
        Summary {
            verdict: Verdict::Unknown,
            premises: Premises::ALL,
            cost: None,
            writes: Writes::everything(),
            knots: Knots::everything(),
            aims: Default::default(),
            returns_fresh: false,
            effects: None,
            result_type: None,
            pointers: PointerFlow { returned_arguments: (0..16).collect(), ..PointerFlow::default() },
            may_leave: true,
            is_observable: true,
            reads_input: false,
            hang: None,
            heap_body: None,
            helper: None,
            group: Arc::default(),
        }
    }

    /// For a call of one of several functions. `None` is a function without a body in sight.
    pub(crate) fn any_of(all: &[Option<Arc<Summary>>], argument_count: usize) -> Summary {
        let known = || all.iter().flatten();
        let mut writes = Writes::pooled(known().map(|own| &own.writes), argument_count);
        writes.calls_unknown |= all.contains(&None);
        let fixed = |own: &Arc<Summary>| own.cost.as_ref().filter(|cost| cost.requires.is_empty())?.bound.as_constant();
        let most = known().map(fixed).try_fold(0, |most, own| Some(most.max(own?)));
        let mut assumes: Vec<Assumption> =
            known().flat_map(|own| &own.cost).flat_map(|cost| cost.assumes.clone()).collect();
        let text = "the functions without a body that a pointer may call return, and cost nothing".to_owned();
        assumes.extend(all.contains(&None).then_some(Assumption { kind: AssumptionKind::Callee, text }));
        let all_end = known().all(|own| matches!(own.verdict, Verdict::Bounded | Verdict::Terminates));
        let verdict = match (most, all_end) {
            (Some(_), _) => Verdict::Bounded,
            (None, true) => Verdict::Terminates,
            (None, false) => Verdict::Unknown,
        };
        let cost = most.map(|most| Cost { bound: most.into(), assumes, ..Cost::default() });
        let knots = Knots::pooled(known().map(|own| &own.knots));
        Summary { verdict, cost, writes, knots, ..Summary::opaque() }
    }
}

impl PointerFlow {
    pub fn of(body: &Body, families: &Families) -> PointerFlow {
        let family = |id: LocalId| {
            let ty = &body.locals[id.0 as usize].ty;
            families.of_pointer(&terms::load(&terms::local(id, ty))).filter(|_| terms::is_pointer(ty))
        };
        let members = |wanted: Option<usize>| {
            (0..body.parameter_count).filter(move |&at| wanted.is_some() && family(LocalId(at as u32)) == wanted)
        };
        let result = body.result.and_then(family);
        let mut stored_arguments = Vec::new();
        for statement in body.graph.0.node_weights().flat_map(|block| &block.statements) {
            if let StatementKind::Assign(place, value) = &statement.kind
                && let loopbound_ir::PlaceKind::Global(global) = &place.kind
                && terms::is_pointer(&value.ty)
            {
                stored_arguments.extend(members(families.of_pointer(value)).map(|at| (at, global.name.clone())));
            }
        }
        let returned_globals = families.globals_in(result).to_vec();
        let is_lent =
            |&at: &usize| terms::is_pointer(&body.locals[at].ty) && !families.is_published(family(LocalId(at as u32)));
        PointerFlow {
            lent_arguments: (0..body.parameter_count).filter(is_lent).collect(),
            returned_arguments: members(result).collect(),
            returned_globals,
            stored_arguments,
            aliases: families.aliases(body),
        }
    }
}
