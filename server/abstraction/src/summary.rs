//! What a caller needs to know of a function. Keys speak of the function's parameters and of globals.

use std::sync::Arc;

use loopbound_bounds::{Atom, Command, Outcome, Source};
use loopbound_ir::{Body, LocalId, Name};
use loopbound_numeric::{Bound, Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;

use crate::memory::{Alias, Aliasing, Families, Knots, Reliance, Writes};
use crate::{Assumption, AssumptionKind, Verdict};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub(crate) verdict: Verdict,
    /// What the verdict may rest on.
    pub(crate) premises: Premises,
    /// The cells that its `no-alias` assumptions are about.
    pub(crate) reliance: Reliance,
    /// Some other function may run in its place: it is a weak default, or one of the targets of a pointer.
    pub(crate) is_replaceable: bool,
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
    pub(crate) group: Arc<[(crate::recursion::Identity, crate::recursion::Member)]>,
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
    /// Where its result may point.
    pub returned: Alias,
    /// Nothing is known of that, so it may be any argument.
    pub returns_any: bool,
    /// The parameters that it puts nowhere but into its own variables and into calls that do the same.
    pub lent_arguments: Vec<usize>,
    /// The aliases that it leaves behind in memory.
    pub aliases: Vec<Alias>,
    /// The records that it sees its parameters as.
    pub views: Vec<Alias>,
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
            reliance: Reliance::default(),
            is_replaceable: false,
            cost: None,
            writes: Writes::everything(),
            knots: Knots::everything(),
            aims: Default::default(),
            returns_fresh: false,
            effects: None,
            result_type: None,
            pointers: PointerFlow { returns_any: true, ..PointerFlow::default() },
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
        let mut reliance = Reliance::default();
        known().for_each(|own| reliance.extend(&own.reliance));
        let aliases = known().flat_map(|own| &own.pointers.aliases).cloned().collect();
        let views = known().flat_map(|own| &own.pointers.views).cloned().collect();
        let pointers = PointerFlow { aliases, views, ..Summary::opaque().pointers };
        let is_replaceable = all.contains(&None);
        Summary { verdict, cost, writes, knots, reliance, is_replaceable, pointers, ..Summary::opaque() }
    }

    /// For a weak definition with this summary. What replaces it may return and write anything, like any function
    /// without a body, so only its cost and its own writes stay.
    pub fn replaceable(&self, name: &Name) -> Summary {
        let mut cost = self.cost.clone();
        let text = format!("what replaces the weak `{name}` returns, and costs no more");
        cost.iter_mut()
            .for_each(|own| own.assumes.push(Assumption { kind: AssumptionKind::Callee, text: text.clone() }));
        let mut writes = self.writes.clone();
        writes.calls_unknown = true;
        Summary {
            verdict: if self.verdict == Verdict::Nonterminating { Verdict::Unknown } else { self.verdict },
            is_replaceable: true,
            cost,
            writes,
            returns_fresh: false,
            effects: None,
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
        aliasing.shares_nodes()
            || aliasing.leads_to_errno()
            || aliasing.puns_parameters(&self.writes)
            || !aliasing.callbacks.is_empty() && self.writes.calls_unknown
            || self.reliance.is_refuted(aliasing, &self.writes)
    }
}

impl PointerFlow {
    pub fn of(body: &Body, families: &Families) -> PointerFlow {
        let is_lent = |&at: &usize| {
            let parameter = terms::load(&terms::local(LocalId(at as u32), &body.locals[at].ty));
            terms::is_pointer(&parameter.ty) && !families.is_published(families.of_pointer(&parameter))
        };
        PointerFlow {
            returned: families.returned(body),
            returns_any: false,
            lent_arguments: (0..body.parameter_count).filter(is_lent).collect(),
            aliases: families.aliases(body),
            views: families.views(body),
        }
    }

    pub fn may_return(&self, position: usize) -> bool {
        self.returns_any || self.returned.parameters().any(|own| own == position)
    }
}
