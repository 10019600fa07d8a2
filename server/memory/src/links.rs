//! The roles of a node's links, from what the code does with them. Types do not tell a tree from a doubly linked list.

use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::{Body, ExprKind, Field, Name, PlaceKind, StatementKind, Type};
use loopbound_terms as terms;
use loopbound_terms::key::{Link, link_at};
use loopbound_terms::loops::ancestors;
use loopbound_terms::{ExprRef, PlaceRef, Rewrite, Substitution, assignments};

/// Each pair is sorted, and a link stands as its last field.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LinkRoles {
    /// Where one is set from `a` to `b`, the other is set from `b` to `a`.
    mirrors: Vec<[Arc<Field>; 2]>,
    /// One walk may take either, or nodes move from one to the other.
    forks: Vec<[Arc<Field>; 2]>,
}

/// `node->link = value`, with the variables that are set only once replaced by their values.
pub struct LinkStore {
    pub node: ExprRef,
    pub link: Arc<Field>,
    pub value: ExprRef,
    /// The store is written as `value->other->link = value`.
    returns_along: Option<Arc<Field>>,
}

fn pair(a: &Arc<Field>, b: &Arc<Field>) -> Option<[Arc<Field>; 2]> {
    (a != b).then(|| if a < b { [a.clone(), b.clone()] } else { [b.clone(), a.clone()] })
}

/// The value with each pointer variable that only ever copies one place replaced by that place.
pub fn resolved(body: &Body, value: &ExprRef) -> ExprRef {
    let definition = |id: loopbound_ir::LocalId, place: &PlaceRef| {
        let mut given = assignments(body).filter(|own| own.0 == place && terms::constant(own.1).is_none());
        let only = given.next().filter(|own| id.0 as usize >= body.parameter_count && terms::loaded(own.1).is_some());
        Some(only.filter(|_| given.next().is_none()).map_or_else(|| terms::load(place), |own| own.1.clone()))
    };
    (0..Limit::ResolvedCopies.value())
        .fold(value.clone(), |value, _| Substitution(definition).expr(&value).unwrap_or(value))
}

/// The node and the link, if the pointer is read from a link or is the address of one.
pub fn step(pointer: &ExprRef) -> Option<(ExprRef, Arc<Field>)> {
    let (ExprKind::Load(place) | ExprKind::Address(place)) = &terms::uncast(pointer).kind else { return None };
    link_at(place).and_then(|(node, link)| Some((node, link.last()?.clone())))
}

/// As [`link_at`], also for a field that points to a pointer to such a node.
pub fn any_link_at(place: &PlaceRef) -> Option<(ExprRef, Link)> {
    let target = terms::pointee(&place.ty)?;
    link_at(&if terms::is_pointer(target) {
        Arc::new(loopbound_ir::Place { ty: target.clone(), ..(**place).clone() })
    } else {
        place.clone()
    })
}

pub fn link_stores(body: &Body) -> Vec<LinkStore> {
    let store = |(place, value): (&PlaceRef, &ExprRef)| {
        let (node, link) = any_link_at(place)?;
        let returns_along = step(&node).filter(|own| own.0 == *value).map(|own| own.1);
        Some(LinkStore {
            node: resolved(body, &node),
            link: link.last()?.clone(),
            value: resolved(body, value),
            returns_along,
        })
    };
    assignments(body).filter_map(store).take(Limit::LinkStores.value()).collect()
}

/// The links along which each nest of loops moves a pointer, in the order of the text, with that pointer.
pub fn steps(body: &Body) -> Vec<(usize, &PlaceRef, Arc<Field>)> {
    let mut found = Vec::new();
    for (index, own) in body.loops.iter().enumerate().filter(|own| ancestors(body, own.0).count() == 1) {
        let statements = || own.blocks.iter().flat_map(|&block| &body.graph.0[block].statements);
        let moves = || {
            statements().filter_map(|own| match &own.kind {
                StatementKind::Assign(place, value) if terms::is_pointer(&place.ty) && link_at(place).is_none() => {
                    Some((place, value))
                }
                _ => None,
            })
        };
        for (place, value) in moves().take(Limit::LinkStores.value()) {
            // The node may have come by way of another variable.
            let earlier = moves().filter(|own| terms::loaded(value) == Some(own.0)).map(|own| own.1);
            found.extend([value].into_iter().chain(earlier).filter_map(step).map(|own| (index, place, own.1)));
        }
    }
    found
}

impl LinkStore {
    fn mirrored_link(&self, all: &[LinkStore]) -> Option<Arc<Field>> {
        let is_to_pointer = terms::pointee(&self.link.ty).is_some_and(terms::is_pointer);
        // A link to a pointer leads back to the node whose link that is.
        let source = if is_to_pointer { step(&self.value).map(|own| own.0) } else { Some(self.value.clone()) };
        let opposite = all
            .iter()
            .find(|own| Some(&own.node) == source.as_ref() && own.value == self.node && own.link != self.link);
        let inherits = |(before, _): &(ExprRef, Arc<Field>)| {
            let copied = terms::loaded(&self.value).and_then(any_link_at);
            is_to_pointer && (source.as_ref() == Some(before) || copied.is_some_and(|own| own.0 == *before))
        };
        let along = || step(&self.node).filter(inherits).map(|own| own.1);
        opposite.map(|own| own.link.clone()).or_else(|| self.returns_along.clone()).or_else(along)
    }
}

impl LinkRoles {
    /// What this body alone shows.
    pub fn of(body: &Body) -> LinkRoles {
        let stores = link_stores(body);
        let mirrors = stores.iter().filter_map(|own| pair(&own.link, &own.mirrored_link(&stores)?));
        let steps = steps(body);
        let walked = steps.iter().flat_map(|own| {
            steps.iter().filter(|other| (other.0, other.1) == (own.0, own.1)).filter_map(|other| pair(&own.2, &other.2))
        });
        // Within one node, a list that is reversed exchanges its links as well.
        let moved =
            stores.iter().filter_map(|own| pair(&own.link, &step(&own.value).filter(|from| from.0 != own.node)?.1));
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
        self.mirrors.iter().any(|own| self.mirrors.iter().any(|other| closes(own, other)))
    }

    /// With what the rest of the file shows, where the body uses several links of one node.
    pub fn around(body: &Body, in_file: &dyn Fn(&Name, &Name) -> LinkRoles) -> LinkRoles {
        let mut links: Vec<Arc<Field>> = Vec::new();
        let guards = body.graph.0.edge_weights().flatten().flat_map(|guard| terms::loads(&guard.condition));
        let statements = body.graph.0.node_weights().flat_map(|block| &block.statements);
        for place in statements.flat_map(|own| terms::accessed(&own.kind)).chain(guards) {
            let link = matches!(place.kind, PlaceKind::Field(..)).then(|| any_link_at(place)?.1.pop()).flatten();
            links.extend(link.filter(|own| !links.contains(own)));
        }
        for (_, value) in assignments(body) {
            links.extend(step(value).map(|own| own.1).filter(|own| !links.contains(own)));
        }
        let mut link_roles = if links.len() > 1 { LinkRoles::of(body) } else { LinkRoles::default() };
        for (at, link) in links.iter().enumerate().filter(|_| !body.loops.is_empty() || descents(body).next().is_some())
        {
            for other in
                links[..at].iter().filter(|own| node_type(own) == node_type(link)).take(Limit::ComparedLinks.value())
            {
                link_roles.extend(&in_file(&link.name, &other.name));
            }
        }
        link_roles
    }

    pub fn extend(&mut self, other: &LinkRoles) {
        for (own, more) in [(&mut self.mirrors, &other.mirrors), (&mut self.forks, &other.forks)] {
            own.extend(more.iter().cloned());
            own.sort();
            own.dedup();
        }
    }

    fn has(pairs: &[[Arc<Field>; 2]], a: &Link, b: &Link) -> bool {
        a.last().zip(b.last()).and_then(|(a, b)| pair(a, b)).is_some_and(|own| pairs.contains(&own))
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
    std::iter::successors(Some(&link.ty), |own| terms::pointee(own)).last()
}

/// The pairs of links of one node that are handed to one function, as in a recursion down both.
fn descents(body: &Body) -> impl Iterator<Item = [Arc<Field>; 2]> {
    let arguments =
        loopbound_terms::calls(body).flat_map(|call| call.arguments.iter().enumerate().map(move |own| (call, own)));
    let passed: Vec<_> = arguments
        .filter_map(|(call, (position, own))| Some(((&call.callee, position), step(own)?)))
        .take(Limit::LinkStores.value())
        .collect();
    let pairs = passed.iter().flat_map(|(slot, (node, link))| {
        passed
            .iter()
            .filter(move |other| other.0 == *slot && other.1.0 == *node)
            .filter_map(|other| pair(link, &other.1.1))
    });
    pairs.collect::<Vec<_>>().into_iter()
}
