//! Brings a heap into its normal form: garbage dropped, unnamed nodes folded into runs, objects numbered in order.

use loopbound_numeric::Linear;

use crate::contents::Change;
use crate::heap::{Address, Cell, Heap, Location, Mirror, Rest, Run, Storage, Target, Traits};
use crate::machine::{Machine, Path, Step};

/// What two heaps must share to be one state.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Skeleton {
    storage: Vec<Storage>,
    /// Each without its run, but with the run's exit if it has contents.
    cells: Vec<(Location, Cell, Option<usize>)>,
}

/// A node that can become a part of the run that leads to it.
struct Foldable {
    node: Address,
    kind: usize,
    source: Address,
    /// The cell at `source`, and the node's links.
    before: Cell,
    children: Vec<Cell>,
    /// The one link that does not end in NULL.
    hole: Option<usize>,
}

impl Foldable {
    fn runs(&self) -> impl Iterator<Item = &Run> {
        self.children.iter().chain([&self.before]).filter_map(|cell| cell.run.as_ref())
    }
}

impl Heap {
    pub fn skeleton(&self) -> Skeleton {
        let cells = self.cells().map(|(location, cell)| {
            let exit = cell.run.as_ref().and_then(|run| run.contents.and(Some(run.exit)));
            (location, Cell { run: None, ..*cell }, exit)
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

    /// The object, if nothing but its place in a list or tree tells it from other nodes.
    fn foldable(&self, heap: &Heap, object: usize) -> Option<Foldable> {
        let mut incoming = heap.cells().filter(|(_, cell)| cell.object() == Some(object) && !cell.is_back);
        let (Some((Location::Memory(source), before)), None) = (incoming.next(), incoming.next()) else { return None };
        let (Target::At(node), kind) = (before.target, before.kind?) else { return None };
        let links = self.kinds.all[kind].links.iter();
        let children: Vec<Cell> = links.map(|own| heap.cell(Location::Memory((object, node.1 + own.0)))).collect();
        let mut holes = (0..children.len()).filter(|&link| children[link].target != Target::Null);
        let (hole, None) = (holes.next(), holes.next()) else { return None };
        let is_of_kind = children.iter().all(|cell| cell.run.is_none() || cell.kind == Some(kind));
        (heap.objects[object].storage == Storage::Node && source.0 != object && is_of_kind).then(|| Foldable {
            node,
            kind,
            source,
            before: before.clone(),
            children,
            hole,
        })
    }

    /// What a back link says that points to the last node before this one.
    fn predecessor(&self, own: &Foldable) -> Target {
        Target::At(own.source).shifted(-self.kinds.all[own.kind].links[0].0)
    }

    /// How the back links of the new run would be. `None` for the first node of a doubly linked list, which must stay.
    fn mirror(&self, heap: &Heap, own: &Foldable) -> Option<Mirror> {
        let Some((offset, _)) = &self.kinds.all[own.kind].back else { return Some(Mirror::No) };
        let back = heap.cell(Location::Memory((own.node.0, own.node.1 + offset)));
        let is_mirrored = |run: &Run| run.mirror == Mirror::FromSource;
        if back.is_before && back.target == self.predecessor(own) && own.runs().all(is_mirrored) {
            return Some(Mirror::FromSource);
        }
        let is_pointed_back_to = heap.cells().any(|(_, cell)| cell.is_before && cell.object() == Some(own.node.0));
        (!is_pointed_back_to && !own.children[0].run.as_ref().is_some_and(is_mirrored)).then_some(Mirror::No)
    }

    /// The traits of the new run, in which the node's other pointers are no longer followed.
    fn traits(&self, heap: &mut Heap, own: &Foldable) -> Traits {
        let (kind, cells) = (&self.kinds.all[own.kind], std::mem::take(&mut heap.objects[own.node.0].cells));
        let mut traits = own.runs().fold(heap.objects[own.node.0].traits, |all, run| all.joined(run.traits));
        let is_link = |offset: i64| kind.links.iter().chain(&kind.back).any(|link| link.0 + own.node.1 == offset);
        for (_, cell) in cells.into_iter().filter(|cell| !is_link(cell.0)) {
            heap.has_escaped |= cell.run.is_some() || cell.object().is_some();
            if traits.rest != Rest::Zero || cell.target != Target::Null || cell.run.is_some() {
                traits.rest = Rest::Unknown;
            }
        }
        traits
    }

    /// A spine is known only if the node is the root of the new run.
    fn spines(&mut self, path: &mut Path, own: &Foldable) -> Vec<Linear> {
        let is_whole_tree = own.children.len() > 1 && own.hole.is_none();
        let spine = |(link, child): (usize, &Cell)| match (&own.before.run, &child.run) {
            (None, None) => Linear::from(1),
            (None, Some(run)) => &run.spines[link] + 1,
            (Some(_), _) => self.natural(path),
        };
        own.children.iter().enumerate().filter(|_| is_whole_tree).map(spine).collect()
    }

    fn joined_contents(&mut self, path: &mut Path, own: &Foldable) -> usize {
        let (whole, value) = (path.new_contents(), self.node_value(path, own.node.0));
        let part = |cell: &Cell| cell.run.as_ref().and_then(|run| run.contents);
        let above = part(&own.before).zip(own.before.run.as_ref().map(|run| run.exit));
        // A list has a last node even where it ends in NULL.
        let hole = own.hole.or((own.children.len() == 1).then_some(0));
        let change = Change::Join { whole, above, value, children: own.children.iter().map(part).collect(), hole };
        // With a part from outside, nothing is known of the whole.
        path.steps.extend(own.runs().all(|run| run.contents.is_some()).then_some(Step::Contents(change)));
        whole
    }

    /// Makes the object a part of the run that leads to it, if it can be.
    fn fold(&mut self, path: &mut Path, object: usize) -> bool {
        let Some(own) = self.foldable(&path.heap, object) else { return false };
        let Some(mirror) = self.mirror(&path.heap, &own) else { return false };
        let run = Run {
            count: own.runs().fold(Linear::from(1), |sum, run| sum + &run.count),
            spines: self.spines(path, &own),
            traits: self.traits(&mut path.heap, &own),
            mirror,
            contents: self.follows_contents(own.kind).then(|| self.joined_contents(path, &own)),
            exit: own.hole.map_or(0, |link| own.children[link].run.as_ref().map_or(link, |run| run.exit)),
        };
        let predecessor = self.predecessor(&own);
        for cell in path.heap.cells_mut().filter(|cell| cell.is_back) {
            if cell.target == Target::At(own.node) && cell.is_before && mirror == Mirror::FromSource {
                cell.target = predecessor;
            } else if cell.object() == Some(object) || cell.target == predecessor && cell.is_before {
                cell.forget();
            }
        }
        let target = own.hole.map_or(Target::Null, |link| own.children[link].target);
        path.heap.set(Location::Memory(own.source), Cell { run: Some(run), ..Cell::to(target, Some(own.kind)) });
        true
    }
}
