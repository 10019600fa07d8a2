//! When two heaps are one state, and the heap that covers both.

use super::cells::{Address, Cell, Heap, Location, Mirror, Storage, Target};

/// What two heaps must share to be one state.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Skeleton {
    storage: Vec<Storage>,
    cells: Vec<BareCell>,
}

#[derive(PartialEq, Eq, Hash)]
struct BareCell {
    location: Location,
    /// Without its run.
    cell: Cell,
    /// That of the run, if it has contents.
    exit: Option<usize>,
}

impl Heap {
    pub fn skeleton(&self) -> Skeleton {
        let cells = self.cells().map(|(location, cell)| {
            let exit = cell.run.as_ref().and_then(|run| run.contents.and(Some(run.exit)));
            BareCell { location, cell: Cell { run: None, ..*cell }, exit }
        });
        Skeleton { storage: self.objects.iter().map(|object| object.storage).collect(), cells: cells.collect() }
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
            .for_each(|(object, other)| object.traits = object.traits.joined(other.traits));
        for (cell, (_, other)) in self.cells_mut().zip(other.cells()) {
            match (&mut cell.run, &other.run) {
                (Some(run), Some(other)) => {
                    run.traits = run.traits.joined(other.traits);
                    run.mirror = if run.mirror == other.mirror { run.mirror } else { Mirror::No };
                }
                (missing @ None, other) => missing.clone_from(other),
                _ => {}
            }
        }
    }

    /// Drops what the variables do not lead to, and numbers the rest in order.
    pub fn collect_garbage(&mut self) {
        let order = self.reachable();
        self.objects = order.iter().map(|&index| self.objects[index].clone()).collect();
        for cell in self.cells_mut() {
            if let Target::At(Address { object, .. }) = &mut cell.target {
                *object = order.iter().position(|old| old == object).unwrap_or(0);
            }
        }
    }
}
