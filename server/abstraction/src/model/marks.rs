//! What the numbers in an integer program's marks mean. Low ones name the branches that a run takes.

use loopbound_facts::Branch;
use loopbound_ir::{Guard, SiteId};

/// Marks an implication that fails only where the program crashes. Such a run ends there, with what it has counted.
pub(crate) const CRASH: u32 = u32::MAX;
/// Marks a charge that is made on a side branch, so that nothing assumed after it can vouch for its precondition.
pub(crate) const ASIDE: u32 = u32::MAX - 1;
/// Marks a command that is run on a side branch, which then ends like a crash.
pub const STOP: u32 = u32::MAX - 2;
/// From here on, marks number implications that are only asked about: can they fail?
pub(crate) const FIRST_PROBE: u32 = 1 << 31;

/// The mark that a run collects when it passes the guard.
pub fn mark_of(guard: &Guard) -> u32 {
    2 * guard.site.0 + u32::from(guard.holds)
}

/// The inverse of [`mark_of`].
pub fn branch_of(mark: u32) -> Branch {
    Branch { site: SiteId(mark / 2), holds: mark % 2 == 1 }
}
