//! The roles of a node's links, from what the code does with them. Types do not tell a tree from a doubly linked list.

use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::{Body, Field, Name, PlaceKind, Type};
use loopbound_terms as terms;
use loopbound_terms::key::Link;
use loopbound_terms::{ExprRef, assignments};

use super::uses::any_link_at;
use super::{LinkStore, link_stores, step, steps};

/// Each pair is sorted, and a link stands as its last field.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LinkRoles {
    /// Where one is set from `a` to `b`, the other is set from `b` to `a`.
    mirrors: Vec<[Arc<Field>; 2]>,
    /// One walk may take either, or nodes move from one to the other.
    forks: Vec<[Arc<Field>; 2]>,
}

fn pair(a: &Arc<Field>, b: &Arc<Field>) -> Option<[Arc<Field>; 2]> {
    (a != b).then(|| if a < b { [a.clone(), b.clone()] } else { [b.clone(), a.clone()] })
}

impl LinkStore {
    fn mirrored_link(&self, all: &[LinkStore]) -> Option<Arc<Field>> {
        let is_to_pointer = terms::pointee(&self.link.ty).is_some_and(terms::is_pointer);
        // A link to a pointer leads back to the node whose link that is.
        let source = if is_to_pointer { step(&self.value).map(|(node, _)| node) } else { Some(self.value.clone()) };
        let opposite = all
            .iter()
            .find(|other| Some(&other.node) == source.as_ref() && other.value == self.node && other.link != self.link);
        let inherits = |(before, _): &(ExprRef, Arc<Field>)| {
            let copied = terms::loaded(&self.value).and_then(any_link_at);
            is_to_pointer && (source.as_ref() == Some(before) || copied.is_some_and(|(node, _)| node == *before))
        };
        let along = || step(&self.node).filter(inherits).map(|(_, link)| link);
        opposite.map(|store| store.link.clone()).or_else(|| self.returns_along.clone()).or_else(along)
    }
}

impl LinkRoles {
    /// What this body alone shows.
    pub fn of(body: &Body) -> LinkRoles {
        let stores = link_stores(body);
        let mirrors = stores.iter().filter_map(|store| pair(&store.link, &store.mirrored_link(&stores)?));
        let steps = steps(body);
        let walked = steps.iter().flat_map(|(nest, cursor, link)| {
            let of_cursor =
                steps.iter().filter(move |(other_nest, other_cursor, _)| (other_nest, other_cursor) == (nest, cursor));
            of_cursor.filter_map(|(_, _, other)| pair(link, other))
        });
        // Within one node, a list that is reversed exchanges its links as well.
        let moved = stores.iter().filter_map(|store| {
            let (_, link) = step(&store.value).filter(|(node, _)| *node != store.node)?;
            pair(&store.link, &link)
        });
        let mut link_roles =
            LinkRoles { mirrors: mirrors.collect(), forks: walked.chain(moved).chain(descents(body)).collect() };
        link_roles.extend(&LinkRoles::default());
        // Three links cannot all mirror each other. Variables that trade places, as in a rotation, make it seem so.
        if link_roles.has_triangle() { LinkRoles::default() } else { link_roles }
    }

    fn has_triangle(&self) -> bool {
        let closes = |[a, b]: &[Arc<Field>; 2], [c, d]: &[Arc<Field>; 2]| {
            a == c && pair(b, d).is_some_and(|third| self.mirrors.contains(&third))
        };
        self.mirrors.iter().any(|mirror| self.mirrors.iter().any(|other| closes(mirror, other)))
    }

    /// With what the rest of the file shows, where the body uses several links of one node.
    pub(crate) fn around(body: &Body, in_file: &dyn Fn(&Name, &Name) -> LinkRoles) -> LinkRoles {
        let mut links: Vec<Arc<Field>> = Vec::new();
        let guards = body.graph.0.edge_weights().flatten().flat_map(|guard| terms::loads(&guard.condition));
        for place in terms::statements(body).flat_map(|statement| terms::accessed(&statement.kind)).chain(guards) {
            let link = matches!(place.kind, PlaceKind::Field(..))
                .then(|| any_link_at(place).and_then(|(_, mut link)| link.pop()))
                .flatten();
            links.extend(link.filter(|link| !links.contains(link)));
        }
        for (_, value) in assignments(body) {
            links.extend(step(value).map(|(_, link)| link).filter(|link| !links.contains(link)));
        }
        let mut link_roles = if links.len() > 1 { LinkRoles::of(body) } else { LinkRoles::default() };
        for (at, link) in links.iter().enumerate().filter(|_| !body.loops.is_empty() || descents(body).next().is_some())
        {
            for other in links[..at]
                .iter()
                .filter(|other| node_type(other) == node_type(link))
                .take(Limit::ComparedLinks.value())
            {
                link_roles.extend(&in_file(&link.name, &other.name));
            }
        }
        link_roles
    }

    pub fn extend(&mut self, other: &LinkRoles) {
        for (pairs, more) in [(&mut self.mirrors, &other.mirrors), (&mut self.forks, &other.forks)] {
            pairs.extend(more.iter().cloned());
            pairs.sort();
            pairs.dedup();
        }
    }

    fn has(pairs: &[[Arc<Field>; 2]], a: &Link, b: &Link) -> bool {
        a.last().zip(b.last()).and_then(|(a, b)| pair(a, b)).is_some_and(|pair| pairs.contains(&pair))
    }

    pub fn are_mirrored(&self, a: &Link, b: &Link) -> bool {
        Self::has(&self.mirrors, a, b)
    }

    /// Whether the links are seen to lead to different subtrees.
    pub fn are_branches(&self, a: &Link, b: &Link) -> bool {
        Self::has(&self.forks, a, b) && !self.are_mirrored(a, b)
    }

    /// Whether a walk along these links can come back, so that it has no greatest length.
    pub fn has_cycle(&self, via: &[Link]) -> bool {
        via.iter().any(|a| via.iter().any(|b| self.are_mirrored(a, b)))
    }
}

fn node_type(link: &Field) -> Option<&Type> {
    std::iter::successors(Some(&link.ty), |ty| terms::pointee(ty)).last()
}

/// The pairs of links of one node that are handed to one function, as in a recursion down both.
fn descents(body: &Body) -> impl Iterator<Item = [Arc<Field>; 2]> {
    let arguments = terms::calls(body)
        .flat_map(|call| call.arguments.iter().enumerate().map(move |(position, argument)| (call, position, argument)));
    let passed: Vec<_> = arguments
        .filter_map(|(call, position, argument)| Some(((&call.callee, position), step(argument)?)))
        .take(Limit::LinkStores.value())
        .collect();
    let pairs = passed.iter().flat_map(|(parameter, (node, link))| {
        passed
            .iter()
            .filter(move |(other_parameter, (other_node, _))| other_parameter == parameter && other_node == node)
            .filter_map(|(_, (_, other))| pair(link, other))
    });
    pairs.collect::<Vec<_>>().into_iter()
}
