//! Brings a heap into its normal form: garbage dropped, unnamed nodes folded into runs, objects numbered in order.

use loopbound_numeric::Linear;

use super::path::Path;
use super::state::Machine;
use crate::automaton::{Above, Change, Step};
use crate::heap::{Address, Cell, Heap, Location, Mirror, Rest, Run, Storage, Target, Traits};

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
            let (Location::Memory(back), Target::At(source)) = (location, cell.target) else {
                return None;
            };
            let kind = &self.kinds[cell.kind.filter(|_| cell.is_back)?];
            let forward = heap.cell(Location::Memory(source.shifted(kind.links[0].offset)));
            let is_mutual = forward.target == Target::At(back.shifted(-kind.back.as_ref()?.offset));
            (is_mutual && forward.run.is_none()).then(|| (location, Cell { is_before: true, ..cell.clone() }))
        });
        mirrors.collect::<Vec<_>>().into_iter().for_each(|(location, cell)| heap.set(location, cell));
    }

    /// The object, if nothing but its place in a list or tree tells it from other nodes.
    fn foldable(&self, heap: &Heap, object: usize) -> Option<Foldable> {
        let mut incoming = heap.cells().filter(|(_, cell)| cell.object() == Some(object) && !cell.is_back);
        let (Some((Location::Memory(source), before)), None) = (incoming.next(), incoming.next()) else { return None };
        let (Target::At(node), kind) = (before.target, before.kind?) else { return None };
        let links = self.kinds[kind].links.iter();
        let children: Vec<Cell> = links.map(|link| heap.cell(Location::Memory(node.shifted(link.offset)))).collect();
        let mut holes = (0..children.len()).filter(|&link| children[link].target != Target::Null);
        let (hole, None) = (holes.next(), holes.next()) else { return None };
        let is_of_kind = children.iter().all(|cell| cell.run.is_none() || cell.kind == Some(kind));
        (heap.objects[object].storage == Storage::Node && source.object != object && is_of_kind).then(|| Foldable {
            node,
            kind,
            source,
            before: before.clone(),
            children,
            hole,
        })
    }

    /// What a back link says that points to the last node before this one.
    fn predecessor(&self, foldable: &Foldable) -> Target {
        Target::At(foldable.source).shifted(-self.kinds[foldable.kind].links[0].offset)
    }

    /// How the back links of the new run would be. `None` for the first node of a doubly linked list, which must stay.
    fn mirror(&self, heap: &Heap, foldable: &Foldable) -> Option<Mirror> {
        let Some(link) = &self.kinds[foldable.kind].back else { return Some(Mirror::No) };
        let back = heap.cell(Location::Memory(foldable.node.shifted(link.offset)));
        let is_mirrored = |run: &Run| run.mirror == Mirror::FromSource;
        if back.is_before && back.target == self.predecessor(foldable) && foldable.runs().all(is_mirrored) {
            return Some(Mirror::FromSource);
        }
        let is_pointed_back_to =
            heap.cells().any(|(_, cell)| cell.is_before && cell.object() == Some(foldable.node.object));
        (!is_pointed_back_to && !foldable.children[0].run.as_ref().is_some_and(is_mirrored)).then_some(Mirror::No)
    }

    /// The traits of the new run, in which the node's other pointers are no longer followed.
    fn traits(&self, heap: &mut Heap, foldable: &Foldable) -> Traits {
        let (kind, cells) = (&self.kinds[foldable.kind], std::mem::take(&mut heap.objects[foldable.node.object].cells));
        let mut traits =
            foldable.runs().fold(heap.objects[foldable.node.object].traits, |traits, run| traits.joined(run.traits));
        let is_link =
            |offset: i64| kind.links.iter().chain(&kind.back).any(|link| link.offset + foldable.node.offset == offset);
        for (_, cell) in cells.into_iter().filter(|&(offset, _)| !is_link(offset)) {
            heap.has_escaped |= cell.run.is_some() || cell.object().is_some();
            if traits.rest != Rest::Zero || cell.target != Target::Null || cell.run.is_some() {
                traits.rest = Rest::Unknown;
            }
        }
        traits
    }

    /// A spine is known only if the node is the root of the new run.
    fn spines(&mut self, path: &mut Path, foldable: &Foldable) -> Vec<Linear> {
        let is_whole_tree = foldable.children.len() > 1 && foldable.hole.is_none();
        let spine = |(link, child): (usize, &Cell)| match (&foldable.before.run, &child.run) {
            (None, None) => Linear::from(1),
            (None, Some(run)) => &run.spines[link] + 1,
            (Some(_), _) => self.natural(path),
        };
        foldable.children.iter().enumerate().filter(|_| is_whole_tree).map(spine).collect()
    }

    fn joined_contents(&mut self, path: &mut Path, foldable: &Foldable) -> usize {
        let (whole, value) = (path.new_contents(), self.node_value(path, foldable.node.object));
        let part = |cell: &Cell| cell.run.as_ref().and_then(|run| run.contents);
        let above = foldable.before.run.as_ref().and_then(|run| Some(Above { run: run.contents?, exit: run.exit }));
        // A list has a last node even where it ends in NULL.
        let hole = foldable.hole.or((foldable.children.len() == 1).then_some(0));
        let change = Change::Join { whole, above, value, children: foldable.children.iter().map(part).collect(), hole };
        // With a part from outside, nothing is known of the whole.
        path.steps.extend(foldable.runs().all(|run| run.contents.is_some()).then_some(Step::Contents(change)));
        whole
    }

    /// Makes the object a part of the run that leads to it, if it can be.
    fn fold(&mut self, path: &mut Path, object: usize) -> bool {
        let Some(foldable) = self.foldable(&path.heap, object) else { return false };
        let Some(mirror) = self.mirror(&path.heap, &foldable) else { return false };
        let run = Run {
            count: foldable.runs().fold(Linear::from(1), |sum, run| sum + &run.count),
            spines: self.spines(path, &foldable),
            traits: self.traits(&mut path.heap, &foldable),
            mirror,
            contents: self.follows_contents(foldable.kind).then(|| self.joined_contents(path, &foldable)),
            exit: foldable.hole.map_or(0, |link| foldable.children[link].run.as_ref().map_or(link, |run| run.exit)),
        };
        let predecessor = self.predecessor(&foldable);
        for cell in path.heap.cells_mut().filter(|cell| cell.is_back) {
            if cell.target == Target::At(foldable.node) && cell.is_before && mirror == Mirror::FromSource {
                cell.target = predecessor;
            } else if cell.object() == Some(object) || cell.target == predecessor && cell.is_before {
                cell.forget();
            }
        }
        let target = foldable.hole.map_or(Target::Null, |link| foldable.children[link].target);
        path.heap
            .set(Location::Memory(foldable.source), Cell { run: Some(run), ..Cell::to(target, Some(foldable.kind)) });
        true
    }
}
