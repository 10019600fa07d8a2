//! Proves that a function returns null or a node that comes later than its argument, in some tour of a tree.
//!
//! The function is run on places relative to that argument, the *origin*. Its ancestors are made up as they are read,
//! each with the side on which the origin lies below it. That side alone decides what comes later.

use loopbound_abstraction::{moves_of, result_of, selected};
use loopbound_effort::Limit;
use loopbound_facts::{Output, Successor};
use loopbound_ir::{Call, Expr, ExprKind, Guard, LocalId, StatementKind, Type};
use loopbound_memory::Function;
use loopbound_terms as terms;
use loopbound_terms::key::{Link, Tour, Visit, link_at};
use loopbound_terms::{Arguments, Rewrite, pointer_test};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::effects::result;

/// All but the first two may be null as well.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Null,
    /// The origin or an ancestor, by its height above the lowest that the state still holds.
    OnPath(usize),
    /// Off the path, and all of its subtree comes later.
    Ahead,
    /// Off the path.
    Aside,
    Later,
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    First,
    Second,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    locals: Vec<Node>,
    /// For each node of the path, the side on which the origin lies below it. `None` for the origin.
    path: Vec<Option<Side>>,
    /// The last node of the path has no parent.
    ends_at_root: bool,
}

pub(super) fn successor(function: &Function<'_>) -> Option<Successor> {
    let body = function.body;
    let node = result(body).map(|result| result.ty.clone())?;
    let is_node = |at: &usize| body.locals[*at].ty == node && !function.families.is_addressed(LocalId(*at as u32));
    let parameters: Vec<usize> = (0..body.parameter_count).filter(is_node).collect();
    matches!((terms::pointee(&node), parameters.first()), (Some(Type::Record(_)), Some(_))).then_some(())?;
    tours(function, &node).into_iter().find_map(|tour| {
        let holds = |parameter: &usize| {
            let mut run = Run { function, tour: &tour, node: &node, asks_for_side: false };
            run.returns(*parameter, Node::OnPath(0)) && run.asks_for_side && run.returns(*parameter, Node::Null)
        };
        Some(Successor { parameter: parameters.iter().copied().find(holds)?, tour })
    })
}

/// The tours that a callee follows, or else all that can be made of the links which the function reads.
fn tours(function: &Function<'_>, node: &Type) -> Vec<Tour> {
    let body = function.body;
    let moves = || terms::calls(body).filter_map(|call| moves_of(function, call));
    if let Some(successor) = moves().find_map(|moves| moves.successor.as_ref()) {
        return vec![successor.tour.clone()];
    }
    let descents = moves().filter_map(|moves| moves.descent.as_ref()).filter(|descent| descent.from.ty == *node);
    let copied = moves().flat_map(|moves| &moves.copies).flat_map(|copy| &copy.cases).map(|case| &case.value);
    let read = terms::expressions(body).chain(copied).flat_map(|value| terms::loads(value));
    let mut links: Vec<Link> =
        read.filter(|place| place.ty == *node).filter_map(link_at).map(|(_, link)| link).collect();
    links.extend(descents.flat_map(|descent| descent.via.iter().cloned()));
    links.sort();
    links.dedup();
    let [a, b, c] = &links[..] else { return Vec::new() };
    let roles = [[a, b, c], [b, a, c], [a, c, b], [c, a, b], [b, c, a], [c, b, a]];
    let with = |visit: Visit| {
        roles.map(|[first, second, up]| Tour { first: first.clone(), second: second.clone(), up: up.clone(), visit })
    };
    [Visit::Between, Visit::Before, Visit::After].into_iter().flat_map(with).collect()
}

struct Run<'a> {
    function: &'a Function<'a>,
    tour: &'a Tour,
    node: &'a Type,
    /// The code asks which child of its parent a node is. Without that, nothing suggests a tree with parents.
    asks_for_side: bool,
}

impl Run<'_> {
    /// Whether every result is null or, unless the argument is null, a later node.
    fn returns(&mut self, parameter: usize, argument: Node) -> bool {
        let (body, graph) = (self.function.body, &self.function.body.graph.0);
        let mut start = State { locals: vec![Node::Any; body.locals.len()], path: vec![None], ends_at_root: false };
        start.locals[parameter] = argument;
        let (mut open, mut seen) = (vec![(body.entry, start)], FxHashSet::default());
        while let Some((block, state)) = open.pop() {
            let mut states = vec![state];
            for statement in &graph[block].statements {
                states = states.into_iter().flat_map(|state| self.after(&statement.kind, state)).collect();
                states.iter_mut().for_each(|state| self.shorten(state));
                if !Limit::SuccessorStates.allows(seen.len() + states.len()) {
                    return false;
                }
            }
            let is_fine = |state: &State| {
                let result = body.result.map_or(Node::Any, |id| state.locals[id.0 as usize]);
                result == Node::Null || argument != Node::Null && self.is_later(state, result)
            };
            if block == body.exit && !states.iter().all(is_fine) {
                return false;
            }
            for (edge, state) in graph.edges(block).flat_map(|edge| states.iter().map(move |state| (edge, state))) {
                let Some(passing) = self.passing(edge.weight().as_ref(), state.clone()) else { return false };
                for mut state in passing {
                    self.shorten(&mut state);
                    open.extend(seen.insert((edge.target(), state.clone())).then_some((edge.target(), state)));
                }
            }
        }
        true
    }

    fn is_later(&self, state: &State, node: Node) -> bool {
        match node {
            Node::Null | Node::Ahead | Node::Later => true,
            Node::OnPath(at) => matches!(
                (self.tour.visit, state.path[at]),
                (Visit::Between, Some(Side::First)) | (Visit::After, Some(_))
            ),
            Node::Aside | Node::Any => false,
        }
    }

    /// Forgets the low end of the path, so that the states are finitely many.
    fn shorten(&self, state: &mut State) {
        while state.path.len() > Limit::SuccessorPath.value() {
            let lowest = if self.is_later(state, Node::OnPath(0)) { Node::Later } else { Node::Any };
            for node in &mut state.locals {
                if let Node::OnPath(at) = *node {
                    *node = at.checked_sub(1).map_or(lowest, Node::OnPath);
                }
            }
            state.path.remove(0);
        }
    }

    fn after(&mut self, statement: &StatementKind, state: State) -> Vec<State> {
        let (id, outcomes) = match statement {
            StatementKind::Assign(target, value) if let Some(id) = terms::as_local(target) => {
                (id, self.value(value, state))
            }
            StatementKind::Call(call) if let Some(id) = call.result => (id, self.result(call, state)),
            StatementKind::Declare(id) => (*id, vec![(state, Node::Any)]),
            StatementKind::Zero(target) if let Some(id) = terms::as_local(target) => (id, vec![(state, Node::Any)]),
            _ => return vec![state],
        };
        let is_followed = !self.function.families.is_addressed(id);
        let set = |(mut state, node): (State, Node)| {
            state.locals[id.0 as usize] = if is_followed { node } else { Node::Any };
            state
        };
        outcomes.into_iter().map(set).collect()
    }

    fn result(&mut self, call: &Call, state: State) -> Vec<(State, Node)> {
        let (function, tour) = (self.function, self.tour);
        let moves =
            moves_of(function, call).filter(|_| result_of(function, call).is_some_and(|to| to.ty == *self.node));
        let Some(moves) = moves else { return vec![(state, Node::Any)] };
        let copy = moves.copies.iter().find(|copy| copy.output == Output::Result && copy.assumes.is_empty());
        if let Some(value) = copy.and_then(|copy| selected(function, call, &copy.cases)) {
            return self.value(&value, state);
        }
        if let Some(successor) = moves.successor.as_ref().filter(|successor| successor.tour == *tour)
            && let Some(argument) = call.arguments.get(successor.parameter)
        {
            self.asks_for_side = true;
            let next = |(state, node): (State, Node)| {
                let is_origin = node == Node::OnPath(0) && state.path[0].is_none();
                let later = if is_origin || self.is_later(&state, node) { Node::Later } else { Node::Any };
                (state, if node == Node::Null { node } else { later })
            };
            return self.value(argument, state).into_iter().map(next).collect();
        }
        let is_down = |link: &Link| *link == tour.first || *link == tour.second;
        let descent = moves.descent.as_ref().filter(|descent| descent.via.iter().all(is_down));
        let Some(from) = descent.and_then(|descent| Arguments(&call.arguments).expr(&descent.from).ok()) else {
            return vec![(state, Node::Any)];
        };
        let below = |(state, node)| (state, if matches!(node, Node::Null | Node::Ahead) { node } else { Node::Any });
        self.value(&from, state).into_iter().map(below).collect()
    }

    /// Empty where it is read through null.
    fn value(&self, value: &Expr, state: State) -> Vec<(State, Node)> {
        let plain = terms::uncast(value);
        match &plain.kind {
            ExprKind::Int(0) if terms::is_pointer(&plain.ty) => vec![(state, Node::Null)],
            ExprKind::Load(place) if place.ty == *self.node && !place.is_volatile => {
                if let Some((node, link)) = link_at(place) {
                    let nodes = self.value(&node, state).into_iter();
                    return nodes.flat_map(|(state, node)| self.follow(state, node, &link)).collect();
                }
                let node = terms::as_local(place).map_or(Node::Any, |id| state.locals[id.0 as usize]);
                vec![(state, node)]
            }
            _ => vec![(state, Node::Any)],
        }
    }

    fn follow(&self, state: State, node: Node, link: &Link) -> Vec<(State, Node)> {
        let side = [(&self.tour.first, Side::First), (&self.tour.second, Side::Second)]
            .into_iter()
            .find_map(|(down, side)| (down == link).then_some(side));
        let next = match (node, side) {
            (Node::Null, _) => return Vec::new(),
            (Node::OnPath(at), None) if *link == self.tour.up => return parents(state, at),
            (Node::OnPath(at), Some(side)) => match (state.path[at], side, self.tour.visit) {
                (Some(taken), ..) if taken == side => at.checked_sub(1).map_or(Node::Any, Node::OnPath),
                (Some(Side::First), ..) | (None, _, Visit::Before) | (None, Side::Second, Visit::Between) => {
                    Node::Ahead
                }
                _ => Node::Aside,
            },
            (Node::Ahead | Node::Aside, Some(_)) => node,
            _ => Node::Any,
        };
        vec![(state, next)]
    }

    /// `None` if a child is compared with some other pointer. The leaves may then end in a sentinel, and not in null.
    fn passing(&mut self, guard: Option<&Guard>, state: State) -> Option<Vec<State>> {
        let test = guard.and_then(|guard| pointer_test(&guard.condition, guard.holds));
        let Some((left, right, must_be_equal)) = test else { return Some(vec![state]) };
        let mut passing = Vec::new();
        for (state, a) in self.value(left, state) {
            for (state, b) in
                right.map_or_else(|| vec![(state.clone(), Node::Null)], |at| self.value(at, state.clone()))
            {
                let are_equal = match (a, b) {
                    (Node::Ahead | Node::Aside, Node::Any) | (Node::Any, Node::Ahead | Node::Aside) => return None,
                    (Node::Null | Node::OnPath(_), Node::Null | Node::OnPath(_)) => Some(a == b),
                    (Node::OnPath(_), Node::Ahead | Node::Aside) | (Node::Ahead | Node::Aside, Node::OnPath(_)) => {
                        self.asks_for_side = true;
                        Some(false)
                    }
                    _ => None,
                };
                passing.extend(are_equal.is_none_or(|are_equal| are_equal == must_be_equal).then_some(state));
            }
        }
        Some(passing)
    }
}

/// A node is the root, or the first child of its parent, or the second.
fn parents(state: State, at: usize) -> Vec<(State, Node)> {
    if at + 1 < state.path.len() {
        return vec![(state, Node::OnPath(at + 1))];
    }
    let below = |side: Side| {
        let path = [&state.path[..], &[Some(side)]].concat();
        (State { path, ..state.clone() }, Node::OnPath(at + 1))
    };
    let mut found = if state.ends_at_root { Vec::new() } else { vec![below(Side::First), below(Side::Second)] };
    found.push((State { ends_at_root: true, ..state }, Node::Null));
    found
}
