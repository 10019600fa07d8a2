//! Brings a heap into its normal form: garbage dropped, unnamed nodes folded into runs, objects numbered in order.

use loopbound_numeric::Linear;

use super::contents::Change;
use super::heap::{Address, Cell, Heap, Location, Mirror, Rest, Run, Storage, Target, Traits};
use super::machine::{Machine, Path, Step};

/// What two heaps must share to be one state.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Skeleton {
    storage: Vec<Storage>,
    cells: Vec<(Option<usize>, i64, Option<usize>, Target, [bool; 2], Option<usize>)>,
}

impl Heap {
    pub fn skeleton(&self) -> Skeleton {
        let cells = self.cells().map(|(location, cell)| {
            let (object, offset) = match location {
                Location::Variable(slot) => (None, slot as i64),
                Location::Memory((object, offset)) => (Some(object), offset),
            };
            let exit = cell.run.as_ref().and_then(|run| run.contents.and(Some(run.exit)));
            (object, offset, cell.kind, cell.target, [cell.is_before, cell.is_back], exit)
        });
        Skeleton { storage: self.objects.iter().map(|own| own.storage).collect(), cells: cells.collect() }
    }

    /// Weakens this heap to cover another of its skeleton. A cell without a run is one whose run is empty.
    pub fn absorb(&mut self, other: &Heap) {
        self.has_escaped |= other.has_escaped;
        self.is_tangled |= other.is_tangled;
        self.is_punned |= other.is_punned;
        self.has_pooled |= other.has_pooled;
        self.is_pool_spent |= other.is_pool_spent;
        self.objects
            .iter_mut()
            .zip(&other.objects)
            .for_each(|(own, other)| own.traits = own.traits.joined(other.traits));
        for (own, (_, other)) in self.cells_mut().zip(other.cells()) {
            match (&mut own.run, &other.run) {
                (Some(own), Some(other)) => {
                    own.traits = own.traits.joined(other.traits);
                    own.mirror = if own.mirror == other.mirror { own.mirror } else { Mirror::No };
                }
                (own @ None, other) => own.clone_from(other),
                _ => {}
            }
        }
    }

    /// Drops what the variables do not lead to, and numbers the rest in order.
    pub fn collect_garbage(&mut self) {
        let order = self.reachable();
        self.objects = order.iter().map(|&index| self.objects[index].clone()).collect();
        for cell in self.cells_mut() {
            if let Target::At((object, _)) = &mut cell.target {
                *object = order.iter().position(|own| own == object).unwrap_or(0);
            }
        }
    }
}

impl Machine<'_> {
    /// `pinned` objects stay as they are.
    pub fn normalize(&mut self, path: &mut Path, pinned: &[usize]) {
        self.mark_mirrors(&mut path.heap);
        let live = path.heap.reachable();
        let dead = (0..path.heap.objects.len()).filter(|object| !live.contains(object));
        dead.collect::<Vec<_>>().into_iter().for_each(|object| path.heap.objects[object].cells.clear());
        let mut open: Vec<usize> = live.into_iter().filter(|object| !pinned.contains(object)).collect();
        // Leaves go first, so that a tree folds from the bottom.
        while let Some(at) = (0..open.len()).rev().find(|&at| self.fold(path, open[at])) {
            open.remove(at);
        }
        for object in &mut path.heap.objects {
            let is_default = |cell: &Cell| cell.run.is_none() && cell.target == Target::Unknown;
            if object.traits.rest == Rest::Unknown {
                object.cells.retain(|_, cell| !is_default(cell));
            }
        }
        path.heap.collect_garbage();
    }

    /// Says a back link to a node that has no run after it as "the last node before the end of its link".
    fn mark_mirrors(&self, heap: &mut Heap) {
        let mirrors = heap.cells().filter_map(|(location, cell)| {
            let (Location::Memory((object, offset)), Target::At((source, start))) = (location, cell.target) else {
                return None;
            };
            let kind = &self.kinds.all[cell.kind.filter(|_| cell.is_back)?];
            let forward = heap.cell(Location::Memory((source, start + kind.links[0].0)));
            let is_mutual = forward.target == Target::At((object, offset - kind.back.as_ref()?.0));
            (is_mutual && forward.run.is_none()).then(|| (location, Cell { is_before: true, ..cell.clone() }))
        });
        mirrors.collect::<Vec<_>>().into_iter().for_each(|(location, cell)| heap.set(location, cell));
    }

    /// Makes the object a part of the run that leads to it, if nothing else tells it from other nodes.
    fn fold(&mut self, path: &mut Path, object: usize) -> bool {
        let heap = &path.heap;
        let mut incoming = heap.cells().filter(|(_, cell)| cell.object() == Some(object) && !cell.is_back);
        let (Some((Location::Memory(source), before)), None) = (incoming.next(), incoming.next()) else { return false };
        let (Target::At((_, start)), Some(kind), before) = (before.target, before.kind, before.clone()) else {
            return false;
        };
        drop(incoming);
        let own = &self.kinds.all[kind];
        let children: Vec<Cell> =
            own.links.iter().map(|(offset, _)| heap.cell(Location::Memory((object, start + offset)))).collect();
        let holes: Vec<usize> = (0..children.len()).filter(|&link| children[link].target != Target::Null).collect();
        let is_of_kind = children.iter().all(|cell| cell.run.is_none() || cell.kind == Some(kind));
        if heap.objects[object].storage != Storage::Node || source.0 == object || holes.len() > 1 || !is_of_kind {
            return false;
        }
        let target = holes.first().map_or(Target::Null, |&link| children[link].target);
        let runs = || children.iter().chain([&before]).filter_map(|cell| cell.run.as_ref());
        let mut traits = runs().fold(heap.objects[object].traits, |all, run| all.joined(run.traits));
        let is_link = |offset: i64| own.links.iter().chain(&own.back).any(|link| link.0 + start == offset);
        let dropped = || heap.objects[object].cells.iter().filter(|own| !is_link(*own.0)).map(|own| own.1);
        let has_escaped = dropped().any(|cell| cell.run.is_some() || cell.object().is_some());
        if dropped().any(|cell| traits.rest != Rest::Zero || cell.target != Target::Null || cell.run.is_some()) {
            traits = Traits { rest: Rest::Unknown, ..traits };
        }
        let is_mirrored =
            self.is_mirrored(heap, (object, start), source, kind) && runs().all(|run| run.mirror == Mirror::FromSource);
        let is_named_back = |cell: &Cell| cell.is_before && cell.object() == Some(object);
        let leads_mirrored = children[0].run.as_ref().is_some_and(|run| run.mirror == Mirror::FromSource);
        if own.back.is_some() && !is_mirrored && (leads_mirrored || heap.cells().any(|own| is_named_back(own.1))) {
            // The first node of a doubly linked list.
            return false;
        }
        let is_described = runs().all(|run| run.contents.is_some());
        let exit = holes.first().map_or(0, |&link| children[link].run.as_ref().map_or(link, |run| run.exit));
        let count = runs().fold(Linear::from(1), |sum, run| sum + &run.count);
        let spine = |link: usize| match (&before.run, &children[link].run) {
            (None, None) => Linear::from(1),
            (None, Some(run)) => &run.spines[link] + 1,
            _ => Linear::overflow(),
        };
        let is_whole = own.is_tree() && target == Target::Null;
        let mut spines: Vec<Linear> = (0..if is_whole { children.len() } else { 0 }).map(spine).collect();
        spines.iter_mut().filter(|own| own.is_overflow()).for_each(|own| *own = self.natural(path));
        let contents = self.follows_contents(kind).then(|| {
            let (whole, value) = (path.new_contents(), self.node_value(path, object));
            let part = |cell: &Cell| cell.run.as_ref().and_then(|run| run.contents);
            let above = part(&before).zip(before.run.as_ref().map(|run| run.exit));
            let (children, hole) =
                (children.iter().map(part).collect(), holes.first().copied().or((!is_whole).then_some(0)));
            path.steps.extend(is_described.then_some(Step::Contents(Change::Join {
                whole,
                above,
                value,
                children,
                hole,
            })));
            whole
        });
        let heap = &mut path.heap;
        heap.has_escaped |= has_escaped;
        heap.objects[object].cells.clear();
        let predecessor = Target::At((source.0, source.1 - own.links[0].0));
        for cell in heap.cells_mut().filter(|cell| cell.is_back) {
            if cell.target == Target::At((object, start)) && cell.is_before && is_mirrored {
                cell.target = predecessor;
            } else if cell.object() == Some(object) || cell.target == predecessor && cell.is_before {
                cell.forget();
            }
        }
        let run = Run {
            count,
            spines,
            traits,
            mirror: if is_mirrored { Mirror::FromSource } else { Mirror::No },
            contents,
            exit,
        };
        heap.set(Location::Memory(source), Cell { run: Some(run), ..Cell::to(target, Some(kind)) });
        true
    }

    /// Whether the node's back link points to the node before it on the link at `source`.
    fn is_mirrored(&self, heap: &Heap, (object, start): Address, source: Address, kind: usize) -> bool {
        let own = &self.kinds.all[kind];
        own.back.as_ref().is_some_and(|(back, _)| {
            let cell = heap.cell(Location::Memory((object, start + back)));
            cell.is_before && cell.target == Target::At((source.0, source.1 - own.links[0].0))
        })
    }
}
