//! Where a body sets links, and where its loops step along them.

use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::{Body, ExprKind, Field, LocalId, Place, StatementKind};
use loopbound_terms as terms;
use loopbound_terms::key::{Link, link_at};
use loopbound_terms::loops::ancestors;
use loopbound_terms::{ExprRef, PlaceRef, Rewrite, Substitution, assignments};

/// `node->link = value`, with the variables that are set only once replaced by their values.
pub struct LinkStore {
    pub node: ExprRef,
    pub(crate) link: Arc<Field>,
    pub value: ExprRef,
    /// The store is written as `value->other->link = value`.
    pub(super) returns_along: Option<Arc<Field>>,
}

/// The value with each pointer variable that only ever copies one place replaced by that place.
pub fn resolved(body: &Body, value: &ExprRef) -> ExprRef {
    let definition = |id: LocalId, place: &PlaceRef| {
        let mut given =
            assignments(body).filter(|(target, source)| *target == place && terms::constant(source).is_none());
        let only =
            given.next().filter(|(_, source)| id.0 as usize >= body.parameter_count && terms::loaded(source).is_some());
        Some(only.filter(|_| given.next().is_none()).map_or_else(|| terms::load(place), |(_, source)| source.clone()))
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
pub(super) fn any_link_at(place: &PlaceRef) -> Option<(ExprRef, Link)> {
    let target = terms::pointee(&place.ty)?;
    link_at(&if terms::is_pointer(target) {
        Arc::new(Place { ty: target.clone(), ..(**place).clone() })
    } else {
        place.clone()
    })
}

pub fn link_stores(body: &Body) -> Vec<LinkStore> {
    let store = |(place, value): (&PlaceRef, &ExprRef)| {
        let (node, link) = any_link_at(place)?;
        let returns_along = step(&node).filter(|(before, _)| before == value).map(|(_, link)| link);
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
    for (index, nest) in body.loops.iter().enumerate().filter(|(index, _)| ancestors(body, *index).count() == 1) {
        let statements = || nest.blocks.iter().flat_map(|&block| &body.graph.0[block].statements);
        let moves = || {
            statements().filter_map(|statement| match &statement.kind {
                StatementKind::Assign(place, value) if terms::is_pointer(&place.ty) && link_at(place).is_none() => {
                    Some((place, value))
                }
                _ => None,
            })
        };
        for (place, value) in moves().take(Limit::LinkStores.value()) {
            // The node may have come by way of another variable.
            let earlier = moves().filter(|(target, _)| terms::loaded(value) == Some(*target)).map(|(_, source)| source);
            found.extend([value].into_iter().chain(earlier).filter_map(step).map(|(_, link)| (index, place, link)));
        }
    }
    found
}
