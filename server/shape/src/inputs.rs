//! The heap at the function's start: what its arguments and globals are taken to point to.

use loopbound_abstraction::COUNT;
use loopbound_facts::Assumption;
use loopbound_ir::{ExprKind, Linkage, LocalId, Place, PlaceKind, Type};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key, link_place};
use loopbound_terms::{ExprRef, PlaceRef, expressions};

use crate::heap::{Cell, Heap, Location, Mirror, NESTED, Origins, Rest, Run, Storage, Target, Traits};
use crate::machine::{Machine, Meaning, Path};
use crate::usage::Usage;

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
    let pointer = terms::pointer_of(place).and_then(|own| terms::loaded(own));
    pointer.map_or_else(|| terms::root(place), |own| variable(own))
}

impl Machine<'_> {
    pub fn first_heap(&mut self) -> Heap {
        let (body, kinds) = (self.frames.all[0].body, self.kinds);
        let (mut heap, mut given) = (Heap::default(), Vec::new());
        let parameters = (0..body.parameter_count).map(|at| terms::local(LocalId(at as u32), &body.locals[at].ty));
        // What a function left in its own statics, or an initialiser points to, is in sight and cannot be assumed.
        let is_open = |own: &&PlaceRef| {
            let PlaceKind::Global(global) = &own.kind else { return true };
            let is_set_in_sight = !global.referents.is_empty() && kinds.all.iter().all(|kind| !kind.is_ring);
            !is_set_in_sight && !matches!(global.linkage, Linkage::Block { .. })
        };
        for place in parameters.chain(kinds.globals.iter().filter(is_open).cloned()) {
            let Some((slot, is_in_memory)) = self.slot_of(0, &place) else {
                continue;
            };
            let is_global = terms::as_local(&place).is_none();
            let location = match is_in_memory && kinds.holds_pointers(&place.ty, 0) {
                true => Location::Memory((heap.storage_of(slot), 0)),
                false => Location::Variable(slot),
            };
            if let (Location::Memory((object, _)), true) = (location, is_global) {
                heap.objects[object].traits.origins = self.new_origin();
            }
            let root = if is_global { usize::MAX } else { slot };
            self.fill(&mut heap, location, &place, 0, root, &mut given);
        }
        for (at, own) in given.iter().enumerate() {
            for other in given[..at].iter().filter(|other| other.kind == own.kind) {
                if self.may_overlap(own, other) {
                    self.siblings |= own.origin | other.origin;
                    self.loose_slots |= own.slot | other.slot;
                } else if kinds.all[own.kind].is_relinked || self.contents.is_some() {
                    let [first, second] = [other, own].map(|own| self.model.speller().place_path(&own.place));
                    self.premises.push((own.origin | other.origin, Assumption::DisjointNodes { first, second }, true));
                }
            }
        }
        heap
    }

    /// Whether the two may be parts of one structure, as the ends of a queue are. Pointers that are kept together are
    /// apart only if the code treats each as the owner of its nodes.
    fn may_overlap(&self, a: &Given, b: &Given) -> bool {
        let usage = [a, b].map(|own| Usage::of(self.frames, &own.place));
        match a.root == b.root {
            true => usage.iter().any(|own| own.appends || !own.owns),
            false => {
                usage.iter().any(|own| own.appends)
                    || self.model.function.families.share_nodes(variable(&a.place), variable(&b.place))
            }
        }
    }

    /// Whether the function indexes the pointer, which then points to no single object.
    fn is_array(&self, place: &PlaceRef) -> bool {
        let body = self.frames.all[0].body;
        let mut is_indexed = false;
        for value in expressions(body) {
            terms::visit(value, &mut |part| {
                if let ExprKind::Offset { pointer, .. } = &part.kind {
                    is_indexed |= matches!(&pointer.kind, ExprKind::Load(own) if own == place);
                }
            });
        }
        is_indexed
    }

    fn new_origin(&mut self) -> Origins {
        self.origin_count += 1;
        if self.origin_count > 28 {
            self.siblings = !1;
        }
        1 << self.origin_count.min(29)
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
                    (Location::Memory((holder, _)), PlaceKind::Deref(_)) => heap.objects[holder].traits.origins,
                    _ => 0,
                };
                given.push(Given { root, kind, origin, place: place.clone(), slot });
            }
            (Type::Pointer(target), _) => {
                let holder = heap.add(Storage::Fixed, Traits { origins: self.new_origin(), ..Traits::PLAIN });
                heap.set(location, Cell::to(Target::At((holder, 0)), None));
                let inner = terms::deref(&terms::load(place), target);
                self.fill(heap, Location::Memory((holder, 0)), &inner, depth + 1, root, given);
            }
            (Type::Record(_), Location::Memory(address)) if let Some(kind) = self.ring_of(&place.ty) => {
                let (origin, head) = (self.new_origin(), terms::address(place));
                heap.objects[address.0].traits.origins |= origin;
                self.close_ring(heap, address, &head, kind, origin);
                given.push(Given { root, kind, origin, place: place.clone(), slot: 0 });
            }
            (Type::Record(name), Location::Memory((object, start))) => {
                let kinds = self.kinds;
                for field in kinds.fields_of(name) {
                    let at = Location::Memory((object, start.saturating_add_unsigned(field.offset.unwrap_or(0))));
                    self.fill(heap, at, &terms::field(place, field), depth, root, given);
                }
            }
            _ => {}
        }
    }

    fn ring_of(&self, ty: &Type) -> Option<usize> {
        self.kinds.all.iter().position(|kind| kind.is_ring && kind.ty == *ty)
    }

    fn input(&mut self, chain: Chain) -> Linear {
        let var = self.var(Meaning::Norm(0, Key::Length(chain)), COUNT);
        self.inputs.push(var);
        var.into()
    }

    /// A list or tree that ends in NULL, or a ring through the node that `head` points to.
    fn structure(&mut self, heap: &mut Heap, location: Location, head: &ExprRef, kind: usize, origin: Origins) {
        let (own, traits) = (&self.kinds.all[kind], Traits { origins: origin, rest: Rest::Given, site: None });
        if own.is_ring {
            let node = heap.add(Storage::Node, traits);
            heap.set(location, Cell::to(Target::At((node, 0)), Some(kind)));
            return self.close_ring(heap, (node, 0), head, kind, origin);
        }
        let whole = own.whole(head);
        self.take_for_granted(&whole, kind, origin);
        let spines = own.spines(head).into_iter().map(|spine| self.input(spine)).collect();
        let is_held = own.has_back_to_pointer() && matches!(location, Location::Memory(_));
        let mirror = if is_held { Mirror::FromSource } else { Mirror::FromApart };
        let run = Run { count: self.input(whole), spines, traits, mirror, contents: None, exit: 0 };
        heap.set(location, Cell { run: Some(run), ..Cell::to(Target::Null, Some(kind)) });
    }

    fn close_ring(
        &mut self,
        heap: &mut Heap,
        (node, start): (usize, i64),
        head: &ExprRef,
        kind: usize,
        origin: Origins,
    ) {
        let (own, traits) = (&self.kinds.all[kind], Traits { origins: origin, rest: Rest::Given, site: None });
        let (offset, link) = &own.links[0];
        let others = Chain { to: Some(head.clone()), ..own.whole(&terms::load(&link_place(head, link))) };
        self.take_for_granted(&others, kind, origin);
        let run = Run {
            count: self.input(others),
            spines: Vec::new(),
            traits,
            mirror: Mirror::FromSource,
            contents: None,
            exit: 0,
        };
        let round = Cell::to(Target::At((node, start)), Some(kind));
        heap.set(Location::Memory((node, start + offset)), Cell { run: Some(run), ..round.clone() });
        if let Some((back, _)) = &own.back {
            heap.set(Location::Memory((node, start + back)), Cell { is_back: true, is_before: true, ..round });
        }
    }

    fn take_for_granted(&mut self, chain: &Chain, kind: usize, origin: Origins) {
        let finite = Assumption::finiteness(&self.model.speller(), &Key::Length(chain.clone()));
        self.premises.extend(finite.map(|own| (origin, own, chain.to.is_some() || chain.is_size)));
        self.assume_mirrored(kind, origin);
    }

    /// What was taken for granted of these structures counts from now on, since the function looks at them.
    pub fn touch(&mut self, origins: Origins) {
        for (_, premise, is_more_than_finite) in
            self.premises.extract_if(.., |own| own.0 & origins != 0).collect::<Vec<_>>()
        {
            self.assume(premise);
            self.is_presumptuous |= is_more_than_finite;
        }
    }

    fn assume_mirrored(&mut self, kind: usize, origin: Origins) {
        let own = &self.kinds.all[kind];
        if let (Some(back), Some(forward)) = (own.back.as_ref().and_then(|own| own.1.last()), own.links[0].1.last()) {
            let mirror = Assumption::BackLink { back: back.name.clone(), forward: forward.name.clone() };
            self.premises.push((origin, mirror, true));
        }
    }

    /// What a node from outside holds in a field that has not been read: a list of its own, if it is the only way to
    /// such nodes.
    pub fn sublist(&mut self, path: &mut Path, place: &PlaceRef) -> Cell {
        let kinds = self.kinds;
        let is_only_way = |&kind: &usize| {
            let own = &kinds.all[kind];
            let is_given = |var: &Var| self.chain_of(*var).is_some_and(|own| own.1.of.ty == place.ty);
            let ways = kinds.followed_fields().into_iter().filter(|field| field.ty == place.ty);
            let outer: Vec<_> = ways.filter(|field| own.ty != Type::Record(field.record.clone())).collect();
            matches!((&outer[..], &place.kind), ([only], PlaceKind::Field(_, field)) if only == field)
                && !own.is_ring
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
        let own = &self.kinds.all[kind];
        let spines = (0..if own.is_tree() { own.links.len() } else { 0 }).map(|_| self.natural(path)).collect();
        let traits = Traits { origins: NESTED, ..Traits::PLAIN };
        let run = Run { count: self.natural(path), spines, traits, mirror: Mirror::FromApart, contents: None, exit: 0 };
        path.doubt(usize::MAX, true);
        Cell { run: Some(run), ..Cell::to(Target::Null, Some(kind)) }
    }
}
