//! Whether a store to a field is one to a cell's object, and what a store to a link does to a walk.

use std::cell::RefCell;

use loopbound_flow::Holder;
use loopbound_ir::{Field, Name, Place, PlaceKind, Type};
use loopbound_terms::elements::node_of;
use loopbound_terms::key::Chain;
use loopbound_terms::{self as terms, ExprRef, PlaceRef, Point};

use super::Function;
use crate::aliases::{Origins, is_address_of_no_link, overlap, share_nodes};
use crate::footprint::{LinkChange, LinkWrite, Origin, Overlap, Owner, Writes, Written, is_in_union, last_field};

/// What leaves a walk no longer than it was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shortening {
    Plain,
    /// Only if this link leads back along the walk's.
    Unlinking {
        back: Name,
    },
}

/// A cell, or the link of any node on a walk.
pub(super) struct Wanted<'a> {
    pub cell: &'a PlaceRef,
    pub chain: Option<&'a Chain>,
    /// The stores to the walk's link that have been let through.
    pub shortenings: RefCell<Vec<Shortening>>,
}

impl<'a> Wanted<'a> {
    pub fn new(cell: &'a PlaceRef, chain: Option<&'a Chain>) -> Wanted<'a> {
        Wanted { cell, chain, shortenings: RefCell::default() }
    }

    /// The cell and the members that it lies in, each with its record.
    fn members(&self) -> impl Iterator<Item = (&'a PlaceRef, &'a Field)> {
        let parts = std::iter::successors(Some(self.cell), |part| terms::parent(part));
        parts.filter_map(
            |part| if let PlaceKind::Field(record, field) = &part.kind { Some((record, &**field)) } else { None },
        )
    }
}

impl Function<'_> {
    pub(crate) fn origins(&self) -> Origins<'_> {
        Origins { sources: &self.sources, callees: &self.callees }
    }

    /// Whether the function's own store can change the cell.
    pub fn overlap(&self, store: &PlaceRef, cell: &PlaceRef) -> Overlap {
        let by_family = self.families.overlap(store, cell);
        if by_family == Overlap::No || self.is_constant(cell) {
            return Overlap::No;
        }
        let is_plain = |place: &Place| !is_in_union(place) && terms::as_local(terms::root(place)).is_none();
        if by_family != Overlap::May
            || last_field(store).is_none_or(|field| Some(field) != last_field(cell))
            || !is_plain(store)
            || !is_plain(cell)
            || self.families.of_object(store) == self.families.of_object(cell)
        {
            return by_family;
        }
        match (node_of(store), node_of(cell)) {
            (Some(first), Some(second)) if !self.may_share_nodes(&first, &second) => Overlap::Outside,
            (None, None) => {
                let origins =
                    |place| Wanted::new(place, None).members().next().map(|(it, _)| self.origins().of_object(it));
                origins(store).zip(origins(cell)).map_or(Overlap::May, |(a, b)| overlap(&a, &b, self.program))
            }
            _ => Overlap::May,
        }
    }

    /// Whether the two nodes may be in one linked structure. That they are not is an assumption.
    pub fn may_share_nodes(&self, first: &ExprRef, second: &ExprRef) -> bool {
        let [first, second] = [first, second].map(|node| self.owners_of_walk(node));
        share_nodes(&first, &second, self.program)
    }

    /// Whether the program is seen to point one of the two at the nodes of the other.
    pub fn are_shared_heads(&self, first: &Place, second: &Place) -> bool {
        let is_global = |place: &Place| matches!(place.kind, PlaceKind::Global(_));
        match (last_field(first), last_field(second)) {
            (Some(a), Some(b)) => {
                a.record == b.record && [a, b].into_iter().any(|field| self.program.is_cursor(Holder::field(field)))
            }
            (Some(field), None) if is_global(second) => {
                Holder::of_content(second).is_none_or(|global| self.program.may_meet(Holder::field(field), global))
            }
            (None, Some(_)) => self.are_shared_heads(second, first),
            _ => false,
        }
    }

    /// Whether the pointer is to some element of an array that is not seen to lie in a record.
    pub fn is_into_plain_array(&self, pointer: &ExprRef) -> bool {
        matches!(&pointer.kind, loopbound_ir::ExprKind::Offset { index, .. } if terms::constant(index).is_none())
            && !self.families.is_reinterpreted(pointer)
            && self.families.known(self.families.of_pointer(pointer)).fields().next().is_none()
    }

    /// A store through the address of a variable, or of a member that is no link, changes no link.
    fn may_be_link_address(&self, write: &LinkWrite, arguments: &[ExprRef]) -> bool {
        let Owner { origin: Origin::Parameter { position, is_exact: true, .. }, head: None } = write.owner else {
            return true;
        };
        arguments.get(usize::from(position)).is_none_or(|argument| !is_address_of_no_link(argument))
    }

    fn owners_of_walk(&self, node: &ExprRef) -> Vec<Owner> {
        let owners = self.origins().owners(node);
        let walked =
            |owner: Owner| if owner.head.is_some() { owner } else { Owner::of_node(owner.origin.and_beyond()) };
        owners.into_iter().map(walked).collect()
    }

    /// The back link, if the store at the point takes a node out of a list along the chain's link.
    pub fn unlinks_along(&self, point: Point, target: &PlaceRef, value: &ExprRef, chain: &Chain) -> Option<Name> {
        let (forward, back) = self.past(point).unlinking(target, value)?;
        let is_along = matches!(&chain.via[..], [link] if link.last() == Some(&forward));
        (is_along && chain.to.is_none()).then(|| back.name.clone())
    }

    /// For the stores of a callee whose objects are known by their access paths.
    pub(super) fn overlap_by_origin(&self, writes: &Writes, arguments: &[ExprRef], wanted: &Wanted<'_>) -> Overlap {
        let is_link = node_of(wanted.cell).is_some();
        let of_member = |(depth, (record, field)): (usize, (&PlaceRef, &Field))| {
            let own = (depth == 0).then(|| Written::field(field));
            let mut placed = own.into_iter().flat_map(|it| writes.placed_at(it)).peekable();
            let mut links: Vec<&LinkWrite> = own.into_iter().flat_map(|it| writes.links_at(it)).collect();
            if let (Some(Type::Record(node)), true) = (terms::pointee(&wanted.cell.ty), is_link && depth == 0) {
                links.extend(
                    writes.links_at(Written::LinkTo(node)).filter(|write| self.may_be_link_address(write, arguments)),
                );
            }
            let handed = (!is_link).then_some(Written::Handed(&field.record));
            // The owners of nodes and the origins of records do not compare.
            if is_link && placed.peek().is_some()
                || !is_link && !links.is_empty()
                || handed.is_some_and(|it| writes.has_anywhere(it))
            {
                return Overlap::May;
            }
            let whole = handed.into_iter().chain([Written::Record(&field.record)]).flat_map(|it| writes.placed_at(it));
            let by_records = self.overlap_of_records(placed.chain(whole), arguments, record, wanted);
            by_records.max(self.overlap_of_links(&links, arguments, wanted))
        };
        Overlap::most(wanted.members().enumerate().map(of_member))
    }

    fn overlap_of_records(
        &self,
        stored: impl Iterator<Item = Origin>,
        arguments: &[ExprRef],
        record: &PlaceRef,
        wanted: &Wanted<'_>,
    ) -> Overlap {
        let mut stored = stored.peekable();
        if stored.peek().is_none() {
            return Overlap::No;
        }
        let mut own = self.origins().of_object(record);
        own.iter_mut().filter(|_| wanted.chain.is_some()).for_each(|origin| *origin = origin.and_beyond());
        Overlap::most(stored.map(|origin| overlap(&self.origins().at_call(origin, arguments), &own, self.program)))
    }

    fn overlap_of_links(&self, links: &[&LinkWrite], arguments: &[ExprRef], wanted: &Wanted<'_>) -> Overlap {
        let Some(node) = node_of(wanted.cell).filter(|_| !links.is_empty()) else { return Overlap::No };
        let own = self.owners_of_walk(&node);
        // A shorter walk may miss the node at which it is to end.
        let chain = wanted.chain.filter(|chain| chain.to.is_none());
        Overlap::most(links.iter().map(|write| {
            let shortening = match &write.change {
                LinkChange::Shortens if chain.is_some() => Shortening::Plain,
                LinkChange::SkipsAlong { link }
                    if chain.iter().flat_map(|it| &it.via).flatten().any(|it| Written::field(it).code() == *link) =>
                {
                    Shortening::Plain
                }
                LinkChange::Unlinks { back } if chain.is_some_and(|chain| chain.via.len() == 1) => {
                    Shortening::Unlinking { back: back.clone() }
                }
                _ if share_nodes(&self.origins().owners_at_call(write.owner, arguments), &own, self.program) => {
                    return Overlap::May;
                }
                _ => return Overlap::Outside,
            };
            wanted.shortenings.borrow_mut().push(shortening);
            Overlap::No
        }))
    }
}
