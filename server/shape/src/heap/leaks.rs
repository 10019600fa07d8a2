//! Allocated memory that a heap no longer leads to.

use loopbound_ir::SiteId;
use loopbound_numeric::Linear;

use super::cells::{Heap, Storage};

impl Heap {
    /// A count that a statement lowers by the number of allocated nodes that it loses, and leaves alone otherwise.
    pub fn kept(&self) -> Linear {
        let reachable = self.reachable();
        let is_lost = |index: &usize| {
            let object = &self.objects[*index];
            object.traits.is_fresh() && object.storage == Storage::Node && !reachable.contains(index)
        };
        let runs =
            reachable.iter().flat_map(|&index| self.objects[index].cells.values()).filter_map(|cell| cell.run.as_ref());
        let lost = (0..self.objects.len()).filter(is_lost).count() as i128;
        runs.filter(|run| run.traits.is_fresh()).fold(Linear::from(-lost), |sum, run| sum + &run.count)
    }

    /// Where some node was allocated that nothing leads to.
    pub fn allocation_site(&self) -> Option<SiteId> {
        let reachable = self.reachable();
        let lost = (0..self.objects.len()).filter(|index| !reachable.contains(index)).map(|index| &self.objects[index]);
        let sites = lost.filter(|object| object.storage != Storage::Freed).flat_map(|object| {
            object.cells.values().filter_map(|cell| cell.run.as_ref()?.traits.site).chain(object.traits.site)
        });
        sites.min()
    }
}
