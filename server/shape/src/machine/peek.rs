//! Reads a heap as it stands, with no case split.

use loopbound_ir::{Expr, ExprKind, Loop, Place, PlaceKind};
use loopbound_numeric::Linear;
use loopbound_terms as terms;
use loopbound_terms::PlaceRef;

use super::eval::Slot;
use super::path::Path;
use super::state::Machine;
use crate::heap::{Address, Cell, Heap, Location, Storage, Target};
use crate::layout::{Point, read_for_exits};

impl Machine<'_> {
    pub fn peek_place(&self, heap: &Heap, frame: usize, place: &Place) -> Option<Location> {
        match &place.kind {
            PlaceKind::Local(_) | PlaceKind::Global(_) => match self.slot_of(frame, place)? {
                Slot { number: slot, is_in_memory: true } => {
                    Some(Location::Memory(Address::start_of(heap.variables.get(&slot)?.object()?)))
                }
                Slot { number: slot, is_in_memory: false } => Some(Location::Variable(slot)),
            },
            PlaceKind::Deref(pointer) => self.peek_object(heap, frame, pointer).map(Location::Memory),
            PlaceKind::Field(outer, field) => match self.peek_place(heap, frame, outer)? {
                Location::Memory(Address { object, offset: start }) if !field.in_union => {
                    Some(Location::Memory(Address { object, offset: start.checked_add_unsigned(field.offset?)? }))
                }
                _ => None,
            },
            PlaceKind::Index { .. } => None,
        }
    }

    /// The value of a pointer, where that needs no case split.
    pub fn peek(&self, heap: &Heap, frame: usize, pointer: &Expr) -> Option<Cell> {
        match &terms::uncast(pointer).kind {
            ExprKind::Load(place) => {
                Some(heap.cell(self.peek_place(heap, frame, place)?)).filter(|cell| !cell.is_before)
            }
            ExprKind::Address(place) if let Location::Memory(address) = self.peek_place(heap, frame, place)? => {
                Some(Cell::to(Target::At(address), None))
            }
            _ => None,
        }
    }

    fn peek_object(&self, heap: &Heap, frame: usize, pointer: &Expr) -> Option<Address> {
        match self.peek(heap, frame, pointer)? {
            Cell { run: None, target: Target::At(address), .. } => Some(address),
            _ => None,
        }
    }

    /// The nodes from the cell up to `end`, by all links or by the one with number `spine`.
    pub fn count_nodes(
        &self,
        heap: &Heap,
        first: Cell,
        kind: usize,
        spine: Option<usize>,
        end: Target,
    ) -> Option<Linear> {
        let node_kind = &self.kinds[kind];
        let (mut sum, mut seen, mut open) = (Linear::default(), Vec::new(), vec![first]);
        while let Some(cell) = open.pop() {
            if let Some(run) = &cell.run {
                let count = spine.map_or(Some(&run.count), |link| run.spines.get(link));
                sum = sum + count.filter(|_| cell.kind == Some(kind))?;
            }
            match cell.target {
                Target::Null | Target::At(_) if cell.target == end => {}
                Target::At(address) if !seen.contains(&address) => {
                    seen.push(address);
                    sum = sum + 1;
                    let links = node_kind
                        .links
                        .iter()
                        .enumerate()
                        .filter(|&(number, _)| spine.is_none_or(|spine| spine == number));
                    let is_freed = heap.objects[address.object].storage == Storage::Freed;
                    // No run goes on past a freed node, so its links may as well be null.
                    let next =
                        links.filter(|_| !is_freed).map(|(_, link)| Location::Memory(address.shifted(link.offset)));
                    open.extend(next.map(|location| heap.cell(location)));
                }
                _ => return None,
            }
        }
        Some(sum)
    }

    /// The places in nodes whose contents the exits of the loops around the point, or of the one entered there, read.
    pub fn tested_contents(&self, point: Point) -> Vec<PlaceRef> {
        let body = self.frames.root().body;
        let is_around = |lp: &Loop| lp.entry == Some(point.block) || lp.blocks.contains(&point.block);
        let around = body.loops.iter().filter(|lp| self.contents.is_some() && point.frame == 0 && is_around(lp));
        let mut found: Vec<PlaceRef> = Vec::new();
        for place in around.flat_map(|lp| read_for_exits(body, lp)).filter(|place| self.is_contents(place)) {
            found.extend((!found.contains(place)).then(|| place.clone()));
        }
        found
    }

    /// The objects that are not folded, since a loop reads their contents again.
    pub fn pinned(&self, path: &Path) -> Vec<usize> {
        let tested = self.tested_contents(path.point);
        let objects = tested.iter().filter_map(|place| match self.peek_place(&path.heap, 0, place)? {
            Location::Memory(Address { object, .. }) => Some(object),
            Location::Variable(_) => None,
        });
        objects.collect()
    }
}
