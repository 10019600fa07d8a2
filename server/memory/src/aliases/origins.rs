//! The origins of one function's objects, and the owners of its nodes.

use std::hash::BuildHasher;

use loopbound_effort::Limit;
use loopbound_flow::{Holder, Source, Sources};
use loopbound_ir::{Call, Expr, ExprKind, LocalId, PlaceKind, Type};
use loopbound_terms as terms;
use loopbound_terms::elements::node_of;
use loopbound_terms::{ExprRef, PlaceRef};
use rustc_hash::FxBuildHasher;

use crate::calls::{Callee, Callees, WholeProgram};
use crate::footprint::{Head, NodeFlow, Origin, Overlap, Owner};

#[derive(Clone, Copy)]
pub(crate) struct Origins<'a> {
    pub sources: &'a Sources<'a>,
    pub callees: &'a Callees,
}

fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    terms::tidy(&mut items);
    items
}

fn is_to_record(ty: &Type) -> bool {
    matches!(terms::pointee(ty), Some(Type::Record(_)))
}

pub(crate) fn is_address_of_no_link(pointer: &Expr) -> bool {
    matches!(&pointer.kind, ExprKind::Address(place) if terms::is_pointer(&place.ty) && node_of(place).is_none())
}

/// The search for the owners of a node, which may go round cursors and the functions that move them.
#[derive(Default)]
struct Search {
    found: Vec<Owner>,
    seen: Vec<(Source, Option<Head>)>,
}

impl Origins<'_> {
    pub fn of_pointer(self, pointer: &Expr) -> Vec<Origin> {
        self.of_sources(&self.sources.of_pointer(pointer))
    }

    pub fn of_object(self, place: &PlaceRef) -> Vec<Origin> {
        self.of_sources(&self.sources.of_object(place))
    }

    fn of_sources(self, sources: &[Source]) -> Vec<Origin> {
        let is_beyond = sources.contains(&Source::Link);
        let origins = sources.iter().flat_map(|source| self.of_source(source));
        distinct(origins.map(|origin| if is_beyond { origin.and_beyond() } else { origin }))
    }

    fn of_source(self, source: &Source) -> Vec<Origin> {
        match source {
            Source::Parameter(at) => {
                let holder = Holder::parameter(&self.sources.body().name, *at);
                vec![u16::try_from(*at).map_or(Origin::ANYWHERE, |position| Origin::Parameter {
                    position,
                    holder,
                    is_exact: true,
                })]
            }
            Source::Loaded(place) => vec![Holder::of_content(place).map_or(Origin::ANYWHERE, Origin::Held)],
            Source::Address(place) if terms::as_local(terms::root(place)).is_some() => {
                vec![Origin::Own(self.sources.object(place))]
            }
            Source::Address(place) => vec![Origin::Object(self.sources.object(place))],
            Source::Result(id) => self.of_result(*id),
            Source::Link | Source::Function(_) => Vec::new(),
            Source::Unknown => vec![Origin::ANYWHERE],
        }
    }

    fn of_result(self, id: LocalId) -> Vec<Origin> {
        let Some(call) = self.sources.call_that_sets(id) else { return vec![Origin::ANYWHERE] };
        let new = Origin::Own(self.sources.site(id));
        match self.callees.of(call) {
            Callee::Library(model) if model.fresh => vec![new],
            Callee::Defined(_, summary) if summary.footprint.returns_fresh => vec![new],
            Callee::Defined(..) => vec![new, Origin::Held(self.sources.returned(id, true))],
            // The whole program knows which arguments went into it.
            _ if call.arguments.iter().any(|argument| terms::is_pointer(&argument.ty)) => vec![Origin::ANYWHERE],
            _ => vec![new, Origin::Held(self.sources.returned(id, false))],
        }
    }

    /// A callee's origin in the caller's terms.
    pub fn at_call(self, origin: Origin, arguments: &[ExprRef]) -> Vec<Origin> {
        let Origin::Parameter { position, is_exact, .. } = origin else { return vec![origin] };
        let given = arguments.get(usize::from(position)).map_or(vec![Origin::ANYWHERE], |it| self.of_pointer(it));
        given.into_iter().map(|origin| if is_exact { origin } else { origin.and_beyond() }).collect()
    }

    /// For a pointer to a node, or to one of its links.
    pub fn owners(self, node: &Expr) -> Vec<Owner> {
        let mut search = Search::default();
        self.search(self.sources.of_pointer(node), None, &mut search);
        distinct(search.found)
    }

    pub fn owners_at_call(self, owner: Owner, arguments: &[ExprRef]) -> Vec<Owner> {
        let mut search = Search::default();
        self.search_at_call(owner, arguments, &mut search);
        distinct(search.found)
    }

    fn search_at_call(self, owner: Owner, arguments: &[ExprRef], search: &mut Search) {
        let Origin::Parameter { position, is_exact, .. } = owner.origin else { return search.found.push(owner) };
        let mut sources =
            arguments.get(usize::from(position)).map_or(vec![Source::Unknown], |it| self.sources.of_pointer(it));
        sources.extend((!is_exact).then_some(Source::Link));
        self.search(sources, owner.head, search);
    }

    /// The sources are those of the container that has the `head`, or else those of the node.
    fn search(self, sources: Vec<Source>, head: Option<Head>, search: &mut Search) {
        let (start, is_beyond) = (search.found.len(), sources.contains(&Source::Link));
        for source in sources {
            if search.seen.contains(&(source.clone(), head)) {
                continue;
            }
            if search.seen.len() > Limit::OwnerSearch.value() {
                return search.found.push(Owner::of_node(Origin::ANYWHERE));
            }
            search.seen.push((source.clone(), head));
            let is_followed = match (&source, head) {
                (Source::Loaded(place), None) => self.search_container(place, search),
                (Source::Result(id), None) => self.search_result(*id, search),
                (Source::Address(place), Some(head)) if terms::as_local(terms::root(place)).is_some() => {
                    self.search_cursor(place, search).or_else(|| {
                        search.found.push(Owner::of_node(Origin::Held(head.field)));
                        Some(())
                    })
                }
                _ => None,
            };
            if is_followed.is_none() {
                search.found.extend(self.of_source(&source).into_iter().map(|origin| Owner { origin, head }));
            }
        }
        search.found[start..].iter_mut().filter(|_| is_beyond).for_each(|it| it.origin = it.origin.and_beyond());
    }

    fn search_container(self, place: &PlaceRef, search: &mut Search) -> Option<()> {
        let mut member = place;
        while let PlaceKind::Index { array, .. } = &member.kind {
            member = array;
        }
        let PlaceKind::Field(container, field) = &member.kind else {
            // The address of a link may be that of a head, which shares no origin with the nodes.
            let is_to_link =
                terms::pointer_of(place).is_some() && terms::pointee(&place.ty).is_some_and(terms::is_pointer);
            return is_to_link.then(|| search.found.push(Owner::of_node(Origin::ANYWHERE)));
        };
        let head = Head { record: FxBuildHasher.hash_one(&field.record), field: Holder::field(field) };
        self.search(self.sources.of_object(container), Some(head), search);
        Some(())
    }

    fn search_result(self, id: LocalId, search: &mut Search) -> Option<()> {
        let call = self.sources.call_that_sets(id)?;
        let owners = self.callees.of(call).summary()?.footprint.nodes.result.as_ref()?;
        owners.iter().for_each(|&owner| self.search_at_call(owner, &call.arguments, search));
        // It may also be a new node. One that is in a container already is known by that.
        let is_loose = owners.iter().all(|owner| owner.head.is_none());
        search.found.extend(is_loose.then(|| Owner::of_node(Origin::Own(self.sources.site(id)))));
        Some(())
    }

    /// A local record has the nodes that the function and its callees point it at. `None` if those are not known.
    fn search_cursor(self, cursor: &PlaceRef, search: &mut Search) -> Option<()> {
        let (body, source) = (self.sources.body(), Source::Address(cursor.clone()));
        let is_cursor = |pointer: &Expr| self.sources.of_pointer(pointer).contains(&source);
        for (target, value) in terms::assignments(body) {
            let is_copy = matches!(target.ty, Type::Record(_)) && terms::root(target) == terms::root(cursor);
            let is_kept = terms::pointee(&value.ty) == Some(&cursor.ty) && terms::as_local(target).is_none();
            (!(is_copy || is_kept && is_cursor(value))).then_some(())?;
            if is_to_record(&target.ty) && self.is_field_of(target, &source) {
                self.search(self.sources.of_pointer(value), None, search);
            }
        }
        for call in terms::calls(body) {
            let given = call.arguments.iter().enumerate();
            for (position, _) in given.filter(|(_, argument)| is_to_record(&argument.ty) && is_cursor(argument)) {
                let stored = self.stored_by(call)?.iter().filter(|(at, _)| usize::from(*at) == position);
                stored.for_each(|&(_, owner)| self.search_at_call(owner, &call.arguments, search));
            }
        }
        Some(())
    }

    fn is_field_of(self, place: &PlaceRef, record: &Source) -> bool {
        terms::parent(place).is_some_and(|outer| self.sources.of_object(outer).contains(record))
    }

    fn stored_by(&self, call: &Call) -> Option<&[(u16, Owner)]> {
        self.callees.of(call).summary()?.footprint.nodes.stored.as_deref()
    }

    pub fn node_flow(self) -> NodeFlow {
        let body = self.sources.body();
        let for_callers = |owners: Vec<Owner>| owners.into_iter().filter(|it| !matches!(it.origin, Origin::Own(_)));
        let is_short = |count: usize| count <= Limit::StoreOrigins.value();
        let result = body.result.map(|id| terms::load(&terms::local(id, &body.locals[id.0 as usize].ty)));
        let result =
            result.filter(|it| is_to_record(&it.ty)).map(|it| for_callers(self.owners(&it)).collect::<Vec<_>>());
        let stored = self.stored_nodes().map(|stored| {
            distinct(stored.into_iter().flat_map(|(at, owners)| for_callers(owners).map(move |owner| (at, owner))))
        });
        NodeFlow { result: result.filter(|it| is_short(it.len())), stored: stored.filter(|it| is_short(it.len())) }
    }

    fn stored_nodes(self) -> Option<Vec<(u16, Vec<Owner>)>> {
        let body = self.sources.body();
        let parameters = |sources: Vec<Source>| {
            sources
                .into_iter()
                .filter_map(|it| if let Source::Parameter(at) = it { u16::try_from(at).ok() } else { None })
        };
        let mut stored = Vec::new();
        for (target, value) in terms::assignments(body).filter(|(target, _)| terms::pointer_of(target).is_some()) {
            (!matches!(target.ty, Type::Record(_))).then_some(())?;
            if let Some(record) =
                terms::parent(target).filter(|_| is_to_record(&target.ty) && node_of(target).is_none())
            {
                stored.extend(parameters(self.sources.of_object(record)).map(|at| (at, self.owners(value))));
            }
        }
        for call in terms::calls(body) {
            for (position, argument) in call.arguments.iter().enumerate().filter(|(_, it)| is_to_record(&it.ty)) {
                for at in parameters(self.sources.of_pointer(argument)) {
                    matches!(call.callee.kind, ExprKind::Function(_)).then_some(())?;
                    let theirs = self.stored_by(call)?.iter().filter(|(other, _)| usize::from(*other) == position);
                    stored.extend(theirs.map(|&(_, owner)| (at, self.owners_at_call(owner, &call.arguments))));
                }
            }
        }
        Some(stored)
    }
}

/// Whether an object of one of the first origins may be one of the second.
pub(crate) fn overlap(first: &[Origin], second: &[Origin], program: &dyn WholeProgram) -> Overlap {
    use Origin::{Object, Own, Parameter};
    let of_pair = |a: Origin, b: Origin| match (a, b) {
        _ if a.holder() == b.holder() => Overlap::May,
        (Object(_) | Own(_), Object(_) | Own(_))
        | (Own(_), Parameter { is_exact: true, .. })
        | (Parameter { is_exact: true, .. }, Own(_)) => Overlap::No,
        _ if program.may_meet(a.holder(), b.holder()) => Overlap::May,
        _ => Overlap::Outside,
    };
    Overlap::most(first.iter().flat_map(|&a| second.iter().map(move |&b| of_pair(a, b))))
}

/// Whether a node of one of the first owners may be in a structure of the second. That it is not is never proved.
pub(crate) fn share_nodes(first: &[Owner], second: &[Owner], program: &dyn WholeProgram) -> bool {
    let may_share = |a: &Owner, b: &Owner| match a.head.zip(b.head) {
        Some((x, y)) if x.record == y.record && !program.is_cursor(x.field) && !program.is_cursor(y.field) => {
            overlap(&[a.origin], &[b.origin], program) == Overlap::May
        }
        _ => program.may_meet(a.holder(), b.holder()),
    };
    first.iter().any(|a| second.iter().any(|b| may_share(a, b)))
}
