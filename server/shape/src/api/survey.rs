//! The kinds of node that a function handles, which is what the search for its shapes starts from.

use loopbound_abstraction::{Model, Subject};
use loopbound_ir::{PlaceKind, Type};
use loopbound_terms::{self as terms, PlaceRef, assignments, expressions};

use super::shapes::Shapes;
use crate::contents::infer_contents;
use crate::layout::{Frames, Kinds, compared, read_for_exits};
use crate::machine::{ContentsField, Machine, explore};

pub struct Survey<'a> {
    pub(crate) subject: Subject<'a>,
    frames: Frames<'a>,
    kinds: Kinds,
}

impl<'a> Survey<'a> {
    /// `None` if the function handles no linked nodes.
    pub fn of(subject: Subject<'a>) -> Option<Survey<'a>> {
        let frames = Frames::of(subject.function);
        let kinds = Kinds::of(&frames);
        (!kinds.is_empty()).then_some(Survey { subject, frames, kinds })
    }

    /// Whether the function, or a callee that is laid out in it, allocates.
    pub fn allocates(&self) -> bool {
        self.frames.allocates
    }

    /// Whether links change, or callees that are laid out follow them. A slice shows neither.
    pub fn sees_more_than_a_slice(&self) -> bool {
        self.kinds.iter().any(|kind| kind.is_relinked) || !self.frames.calls.is_empty()
    }

    /// Whether an exit of the loop tests a pointer to a node.
    pub fn tests_nodes(&self, index: usize) -> bool {
        let exits = self.subject.loops.exits(self.subject.function.body, index);
        let mut tests = exits.into_iter().filter_map(|(_, guard)| compared(&guard?.condition));
        tests.any(|test| self.kinds.pointed_to(&test.left.ty).is_some())
    }

    /// `None` if there are too many shapes.
    pub fn shapes(&self) -> Option<Shapes<'_>> {
        let mut machine = Machine::new(&self.frames, &self.kinds, Model::new(self.subject.function));
        let automaton = explore(&mut machine, self.subject.poll)?;
        Some(Shapes::new(self, machine, automaton, None))
    }

    /// The shapes with the contents of one field of the nodes: one that the function sets, and that the exits of these
    /// loops read, or else an assertion if those are wanted.
    pub fn shapes_with_contents(&self, open_loops: &[usize], for_assertions: bool) -> Option<Shapes<'_>> {
        let body = self.subject.function.body;
        let tested = open_loops.iter().flat_map(|&index| read_for_exits(body, &body.loops[index]));
        let asserted = expressions(body).filter(|_| for_assertions).flat_map(|value| terms::loads(value));
        let field = tested.chain(asserted).find_map(|place| self.as_contents(place))?;
        let mut machine = Machine::new(&self.frames, &self.kinds, Model::new(self.subject.function));
        machine.contents = Some(field);
        let automaton = explore(&mut machine, self.subject.poll)?;
        let contents = infer_contents(&automaton, &machine.ranges, self.subject.poll)?;
        Some(Shapes::new(self, machine, automaton, Some(contents)))
    }

    /// The kind of node and the field, if the place is an integer in a node that the function allocates and sets.
    fn as_contents<'p>(&self, place: &'p PlaceRef) -> Option<ContentsField<'p>> {
        let PlaceKind::Field(node, field) = &place.kind else { return None };
        let mut stores = self.frames.iter().flat_map(|frame| assignments(frame.body));
        let is_stored = stores.any(|(target, _)| terms::fields(target).last() == Some(&field));
        let is_followed = is_stored && matches!(field.ty, Type::Int(_)) && !field.in_union && self.frames.allocates;
        Some(ContentsField { kind: self.kinds.iter().position(|kind| is_followed && kind.ty == node.ty)?, field })
    }
}
