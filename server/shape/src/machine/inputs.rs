//! The heap at the function's start: what its arguments and globals are taken to point to.

use loopbound_abstraction::COUNT;
use loopbound_facts::Assumption;
use loopbound_ir::{ExprKind, Linkage, LocalId, Place, PlaceKind, Type};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key, link_place};
use loopbound_terms::{ExprRef, PlaceRef, expressions};

use super::eval::Slot;
use super::path::Path;
use super::state::{Machine, Meaning, Premise};
use crate::heap::{
    Address, Cell, FRESH, Heap, LAST_ORIGIN_BIT, Location, Mirror, NESTED, Origins, Rest, Run, Storage, Target, Traits,
};
use crate::layout::Usage;

/// The one root that all globals count as.
const GLOBALS: usize = usize::MAX;

/// A structure from outside.
struct Given {
    /// The parameter or global that it is reached from.
    root: usize,
    kind: usize,
    origin: Origins,
    /// The pointer to it, or the head of a ring.
    place: PlaceRef,
    /// The origin of the cell that holds that pointer, if a bare pointer leads to the cell. It may then be a link.
    slot: Origins,
}

/// The parameter or global that the place is reached from.
fn variable(place: &Place) -> &Place {
    let pointer = terms::pointer_of(place).and_then(|pointer| terms::loaded(pointer));
    pointer.map_or_else(|| terms::root(place), |holder| variable(holder))
}

impl Machine<'_> {
    pub fn first_heap(&mut self) -> Heap {
        let (body, kinds) = (self.frames.root().body, self.kinds);
        let (mut heap, mut given) = (Heap::default(), Vec::new());
        let parameters = (0..body.parameter_count).map(|at| terms::local(LocalId(at as u32), &body.locals[at].ty));
        // What a function left in its own statics, or an initialiser points to, is in sight and cannot be assumed.
        let is_open = |place: &&PlaceRef| {
            let PlaceKind::Global(global) = &place.kind else { return true };
            let is_set_in_sight = !global.referents.is_empty() && kinds.iter().all(|kind| !kind.is_ring);
            !is_set_in_sight && !matches!(global.linkage, Linkage::Block { .. })
        };
        for place in parameters.chain(kinds.globals.iter().filter(is_open).cloned()) {
            let Some(Slot { number: slot, is_in_memory }) = self.slot_of(0, &place) else {
                continue;
            };
            let is_global = terms::as_local(&place).is_none();
            let location = match is_in_memory && kinds.holds_pointers(&place.ty, 0) {
                true => Location::Memory(Address::start_of(heap.storage_of(slot))),
                false => Location::Variable(slot),
            };
            if let (Location::Memory(Address { object, .. }), true) = (location, is_global) {
                heap.objects[object].traits.origins = self.new_origin();
            }
            let root = if is_global { GLOBALS } else { slot };
            self.fill(&mut heap, location, &place, 0, root, &mut given);
        }
        for (at, structure) in given.iter().enumerate() {
            for other in given[..at].iter().filter(|other| other.kind == structure.kind) {
                if self.may_overlap(structure, other) {
                    self.siblings |= structure.origin | other.origin;
                    self.loose_slots |= structure.slot | other.slot;
                } else if kinds[structure.kind].is_relinked || self.contents.is_some() {
                    let [first, second] =
                        [other, structure].map(|structure| self.model.speller().place_path(&structure.place));
                    self.premises.push(Premise {
                        origins: structure.origin | other.origin,
                        assumption: Assumption::DisjointNodes { first, second },
                        is_more_than_finite: true,
                    });
                }
            }
        }
        heap
    }

    /// Whether the two may be parts of one structure, as the ends of a queue are. Pointers that are kept together are
    /// apart only if the code treats each as the owner of its nodes.
    fn may_overlap(&self, a: &Given, b: &Given) -> bool {
        let usage = [a, b].map(|structure| Usage::of(self.frames, &structure.place));
        match a.root == b.root {
            true => usage.iter().any(|usage| usage.appends || !usage.owns),
            false => {
                usage.iter().any(|usage| usage.appends)
                    || self.model.function.families.share_nodes(variable(&a.place), variable(&b.place))
                    || self.model.function.are_shared_heads(&a.place, &b.place)
            }
        }
    }

    /// Whether the function indexes the pointer, which then points to no single object.
    fn is_array(&self, place: &PlaceRef) -> bool {
        let body = self.frames.root().body;
        let mut is_indexed = false;
        for value in expressions(body) {
            terms::visit(value, &mut |part| {
                if let ExprKind::Offset { pointer, .. } = &part.kind {
                    is_indexed |= matches!(&pointer.kind, ExprKind::Load(loaded) if loaded == place);
                }
            });
        }
        is_indexed
    }

    fn new_origin(&mut self) -> Origins {
        self.origin_count += 1;
        if self.origin_count >= LAST_ORIGIN_BIT {
            // From here on structures share a bit, so none is known to be apart from another.
            self.siblings = !FRESH;
        }
        1 << self.origin_count.min(LAST_ORIGIN_BIT)
    }

    fn fill(
        &mut self,
        heap: &mut Heap,
        location: Location,
        place: &PlaceRef,
        depth: usize,
        root: usize,
        given: &mut Vec<Given>,
    ) {
        match (&place.ty, location) {
            _ if place.is_volatile || self.is_array(place) || !self.kinds.holds_pointers(&place.ty, depth) => {}
            (Type::Pointer(_), _) if let Some(kind) = self.kinds.pointed_to(&place.ty) => {
                let (origin, head) = (self.new_origin(), terms::load(place));
                self.structure(heap, location, &head, kind, origin);
                let slot = match (location, &place.kind) {
                    (Location::Memory(Address { object: holder, .. }), PlaceKind::Deref(_)) => {
                        heap.objects[holder].traits.origins
                    }
                    _ => 0,
                };
                given.push(Given { root, kind, origin, place: place.clone(), slot });
            }
            (Type::Pointer(target), _) => {
                let holder = heap.add(Storage::Fixed, Traits { origins: self.new_origin(), ..Traits::PLAIN });
                heap.set(location, Cell::to(Target::At(Address::start_of(holder)), None));
                let inner = terms::deref(&terms::load(place), target);
                self.fill(heap, Location::Memory(Address::start_of(holder)), &inner, depth + 1, root, given);
            }
            (Type::Record(_), Location::Memory(address)) if let Some(kind) = self.ring_of(&place.ty) => {
                let (origin, head) = (self.new_origin(), terms::address(place));
                heap.objects[address.object].traits.origins |= origin;
                self.close_ring(heap, address, &head, kind, origin);
                given.push(Given { root, kind, origin, place: place.clone(), slot: 0 });
            }
            (Type::Record(name), Location::Memory(Address { object, offset: start })) => {
                let kinds = self.kinds;
                for field in kinds.fields_of(name) {
                    let at = Location::Memory(Address {
                        object,
                        offset: start.saturating_add_unsigned(field.offset.unwrap_or(0)),
                    });
                    self.fill(heap, at, &terms::field(place, field), depth, root, given);
                }
            }
            _ => {}
        }
    }

    fn ring_of(&self, ty: &Type) -> Option<usize> {
        self.kinds.iter().position(|kind| kind.is_ring && kind.ty == *ty)
    }

    fn input(&mut self, chain: Chain) -> Linear {
        let var = self.var(Meaning::Norm(0, Key::Length(chain)), COUNT);
        self.inputs.push(var);
        var.into()
    }

    /// A list or tree that ends in NULL, or a ring through the node that `head` points to.
    fn structure(&mut self, heap: &mut Heap, location: Location, head: &ExprRef, kind: usize, origin: Origins) {
        let (node_kind, traits) = (&self.kinds[kind], Traits { origins: origin, rest: Rest::Given, site: None });
        if node_kind.is_ring {
            let node = heap.add(Storage::Node, traits);
            heap.set(location, Cell::to(Target::At(Address::start_of(node)), Some(kind)));
            return self.close_ring(heap, Address::start_of(node), head, kind, origin);
        }
        let whole = node_kind.whole(head);
        self.take_for_granted(&whole, kind, origin);
        let spines = node_kind.spines(head).into_iter().map(|spine| self.input(spine)).collect();
        let is_held = node_kind.has_back_to_pointer() && matches!(location, Location::Memory(_));
        let mirror = if is_held { Mirror::FromSource } else { Mirror::FromApart };
        let run = Run { count: self.input(whole), spines, traits, mirror, contents: None, exit: 0 };
        heap.set(location, Cell { run: Some(run), ..Cell::to(Target::Null, Some(kind)) });
    }

    fn close_ring(&mut self, heap: &mut Heap, node: Address, head: &ExprRef, kind: usize, origin: Origins) {
        let (node_kind, traits) = (&self.kinds[kind], Traits { origins: origin, rest: Rest::Given, site: None });
        let link = &node_kind.links[0];
        let others = Chain { to: Some(head.clone()), ..node_kind.whole(&terms::load(&link_place(head, &link.fields))) };
        self.take_for_granted(&others, kind, origin);
        let run = Run {
            count: self.input(others),
            spines: Vec::new(),
            traits,
            mirror: Mirror::FromSource,
            contents: None,
            exit: 0,
        };
        let round = Cell::to(Target::At(node), Some(kind));
        heap.set(Location::Memory(node.shifted(link.offset)), Cell { run: Some(run), ..round.clone() });
        if let Some(back) = &node_kind.back {
            heap.set(Location::Memory(node.shifted(back.offset)), Cell { is_back: true, is_before: true, ..round });
        }
    }

    fn take_for_granted(&mut self, chain: &Chain, kind: usize, origin: Origins) {
        let finite = Assumption::finiteness(&self.model.speller(), &Key::Length(chain.clone()));
        let is_more_than_finite = chain.to.is_some() || chain.is_size;
        self.premises.extend(finite.map(|assumption| Premise { origins: origin, assumption, is_more_than_finite }));
        self.assume_mirrored(kind, origin);
    }

    /// What was taken for granted of these structures counts from now on, since the function looks at them.
    pub fn touch(&mut self, origins: Origins) {
        for premise in self.premises.extract_if(.., |premise| premise.origins & origins != 0).collect::<Vec<_>>() {
            self.assume(premise.assumption);
            self.is_presumptuous |= premise.is_more_than_finite;
        }
    }

    fn assume_mirrored(&mut self, kind: usize, origin: Origins) {
        let node_kind = &self.kinds[kind];
        if let (Some(back), Some(forward)) =
            (node_kind.back.as_ref().and_then(|back| back.fields.last()), node_kind.links[0].fields.last())
        {
            let mirror = Assumption::BackLink { back: back.name.clone(), forward: forward.name.clone() };
            self.premises.push(Premise { origins: origin, assumption: mirror, is_more_than_finite: true });
        }
    }

    /// What a node from outside holds in a field that has not been read: a list of its own, if it is the only way to
    /// such nodes.
    pub fn sublist(&mut self, path: &mut Path, place: &PlaceRef) -> Cell {
        let kinds = self.kinds;
        let is_only_way = |&kind: &usize| {
            let node_kind = &kinds[kind];
            let is_given = |var: &Var| self.chain_of(*var).is_some_and(|(_, chain)| chain.of.ty == place.ty);
            let ways = kinds.followed_fields().into_iter().filter(|field| field.ty == place.ty);
            let outer: Vec<_> = ways.filter(|field| node_kind.ty != Type::Record(field.record.clone())).collect();
            matches!((&outer[..], &place.kind), ([only], PlaceKind::Field(_, field)) if only == field)
                && !node_kind.is_ring
                && !self.follows_contents(kind)
                && !self.inputs.iter().any(is_given)
        };
        let Some(kind) = kinds.pointed_to(&place.ty).filter(is_only_way) else { return Cell::default() };
        self.private_list(path, place, kind)
    }

    pub fn private_list(&mut self, path: &mut Path, place: &PlaceRef, kind: usize) -> Cell {
        self.assume(Assumption::SeparateLists { each: self.speller(path).place_path(place) });
        self.assume_mirrored(kind, NESTED);
        self.is_presumptuous = true;
        let node_kind = &self.kinds[kind];
        let spines =
            (0..if node_kind.is_tree() { node_kind.links.len() } else { 0 }).map(|_| self.natural(path)).collect();
        let traits = Traits { origins: NESTED, ..Traits::PLAIN };
        let run = Run { count: self.natural(path), spines, traits, mirror: Mirror::FromApart, contents: None, exit: 0 };
        path.doubt();
        Cell { run: Some(run), ..Cell::to(Target::Null, Some(kind)) }
    }
}
