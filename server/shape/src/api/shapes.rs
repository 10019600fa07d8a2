//! The shapes that a function's heap can have, and what can be read off them.

use std::collections::BTreeMap;

use loopbound_abstraction::Role;
use loopbound_bounds::Program;
use loopbound_facts::{Assumption, Picture, Writer};
use loopbound_ir::{BlockId, Body, Name, SiteId};
use loopbound_numeric::Var;
use loopbound_terms::key::Key;

use super::picture;
use super::survey::Survey;
use crate::automaton::{Automaton, End, Fault, Transition};
use crate::contents::Contents;
use crate::layout::{CallSite, Point};
use crate::machine::Machine;
use crate::programs::{Builder, Norm};

pub struct Shapes<'a> {
    survey: &'a Survey<'a>,
    machine: Machine<'a>,
    automaton: Automaton,
    /// By transition, if contents are followed. `None` for one that no run takes.
    contents: Option<Vec<Option<Contents>>>,
    norms: BTreeMap<Point, Vec<Norm>>,
}

/// How a run can go wrong. `within` is the callee in which it does, if not in the function itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mishap {
    FailedAssertion(SiteId),
    NullDereference {
        site: SiteId,
        within: Option<Name>,
    },
    LostPointer {
        site: SiteId,
        within: Option<Name>,
    },
    /// No variable that is still used leads to memory that was allocated here.
    Abandoned(SiteId),
}

/// Where the programs count the work of one of the function's calls.
#[derive(Clone, Copy, Debug)]
pub struct CallWork {
    /// The loop that stands for all those of the callee, if that is laid out in place.
    pub as_loop: Option<usize>,
    /// The charge for the callees that are counted by their summaries.
    pub as_charge: Option<usize>,
}

impl<'a> Shapes<'a> {
    pub(crate) fn new(
        survey: &'a Survey<'a>,
        machine: Machine<'a>,
        automaton: Automaton,
        contents: Option<Vec<Option<Contents>>>,
    ) -> Shapes<'a> {
        Shapes { survey, machine, automaton, contents, norms: BTreeMap::new() }
    }

    pub fn count(&self) -> usize {
        self.automaton.states.len()
    }

    fn builder(&mut self) -> Builder<'_, 'a> {
        let Shapes { survey, machine, automaton, contents, norms } = self;
        Builder { subject: &survey.subject, machine, automaton, contents: contents.as_deref(), norms }
    }

    /// One location for each cut point, over norms: small, and good for bounds.
    pub fn merged_program(&mut self) -> Program {
        self.builder().merged()
    }

    /// One location for each shape, over counters: exact, so a run of it is a witness. It comes with the node at which
    /// each mishap has happened.
    pub fn split_program(&mut self, names_norms: bool) -> (Program, Vec<(Mishap, usize)>) {
        let (program, faults) = self.builder().split(names_norms);
        (program, faults.into_iter().filter_map(|(fault, node)| Some((self.mishap(fault)?, node))).collect())
    }

    fn mishap(&self, fault: Fault) -> Option<Mishap> {
        let frames = self.machine.frames;
        let within = |point: Point| {
            let callee = frames.stack(point).filter(|level| level.frame != 0).last()?;
            Some(frames[callee.frame].body.name.clone())
        };
        Some(match fault {
            Fault::Assertion(site) => Mishap::FailedAssertion(site),
            Fault::NullDereference(at) => Mishap::NullDereference { site: self.machine.site(at)?, within: within(at) },
            Fault::Leak(at) => Mishap::LostPointer { site: self.machine.site(at)?, within: within(at) },
            Fault::Abandoned(site) => Mishap::Abandoned(site),
        })
    }

    fn last_transitions(&self) -> impl Iterator<Item = &Transition> {
        self.automaton.transitions.iter().filter(|transition| !matches!(transition.end, End::State(_)))
    }

    /// Whether every run that ends does so by following a null pointer.
    pub fn ends_only_at_null(&self) -> bool {
        self.last_transitions().all(|transition| matches!(transition.end, End::Fault(Fault::NullDereference(_))))
    }

    /// Whether some path on which nothing is in doubt ends in a mishap.
    pub fn has_mishap(&self) -> bool {
        self.last_transitions().any(|transition| transition.end != End::Stop && !transition.is_doubtful())
    }

    /// Whether a path to the assertion's failure is left, once the contents have ruled out those that they can.
    pub fn may_fail(&self, assertion: SiteId) -> bool {
        let is_taken = |index: usize| self.contents.as_ref().is_none_or(|contents| contents[index].is_some());
        let mut transitions = self.automaton.transitions.iter().enumerate();
        transitions
            .any(|(index, transition)| is_taken(index) && transition.end == End::Fault(Fault::Assertion(assertion)))
    }

    /// What every answer from these shapes rests on.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.machine.assumes
    }

    /// Whether those say more than that the structures from outside are finite.
    pub fn is_presumptuous(&self) -> bool {
        self.machine.is_presumptuous
    }

    /// The variables that measure the structures from outside.
    pub fn inputs(&self) -> &[Var] {
        &self.machine.inputs
    }

    /// Whether every pointer to a node is known after every statement.
    pub fn is_complete(&self) -> bool {
        self.machine.losses.is_empty()
    }

    /// A statement of the loop after which some pointers are not known.
    pub fn loss_in(&self, index: usize) -> Option<&Writer> {
        let blocks = &self.survey.subject.loops.cyclic[index];
        let is_inside =
            |point: Point| self.machine.frames.stack(point).last().is_some_and(|outer| blocks.contains(&outer.block));
        self.machine.losses.iter().find(|(point, _)| is_inside(**point)).map(|(_, writer)| writer)
    }

    /// What each variable stands for in the function's own terms.
    pub fn roles(&self) -> &[Role] {
        &self.machine.roles
    }

    /// What the variable stands for, in the function or in a callee that is laid out, and the body that names it.
    pub fn key_in_any_frame(&self, var: Var) -> Option<(&'a Body, Key)> {
        self.machine.key_of(var).map(|(frame, key)| (self.machine.frames[frame].body, key))
    }

    pub fn charge_count(&self) -> usize {
        self.machine.charged.len()
    }

    /// `None` unless all the work of the call is in the programs.
    pub fn work_of(&self, block: BlockId, site: SiteId) -> Option<CallWork> {
        let Machine { frames, charged, uncounted, .. } = &self.machine;
        let position = |calls: &[CallSite]| calls.iter().position(|&call| call == CallSite { block, site });
        let as_loop = position(&frames.calls).map(|at| frames.root().body.loops.len() + at);
        let work = CallWork { as_loop, as_charge: position(charged) };
        (work.as_loop.or(work.as_charge).is_some() && position(uncounted).is_none()).then_some(work)
    }

    /// Whether the calls that are laid out do no work but that of their loops.
    pub fn has_only_loops(&self) -> bool {
        let Machine { frames, charged, uncounted, .. } = &self.machine;
        frames.calls.iter().all(|call| !charged.contains(call) && !uncounted.contains(call))
    }

    /// Whether the state is one that the loop goes round in.
    fn is_in_loop(&self, state: usize, index: usize) -> bool {
        let (subject, point) = (&self.survey.subject, self.automaton.states[state].point);
        let is_entry = subject.function.body.loops.iter().any(|other| other.entry == Some(point.block));
        state != 0 && point.frame == 0 && !is_entry && subject.loops.within[point.block.index()] == Some(index)
    }

    /// The lists and trees that the loop works on.
    pub fn structures_in(&self, index: usize) -> Vec<Picture> {
        let states = (0..self.count()).filter(|&state| self.is_in_loop(state, index));
        picture::structures(&self.machine, &states.map(|state| &self.automaton.states[state]).collect::<Vec<_>>())
    }

    /// How the contents of their nodes are ordered.
    pub fn orders_in(&self, index: usize) -> Vec<Picture> {
        let Some(contents) = &self.contents else { return Vec::new() };
        picture::orders(&self.machine, &self.automaton, contents, &|state| self.is_in_loop(state, index))
    }
}
