//! Which limits cut a search short. The record belongs to the thread, so no search needs to pass it around.

use std::cell::Cell;
use std::fmt;
use std::ops::{BitOr, BitOrAssign};

use crate::Limit;

thread_local! {
    static NOTED: Cell<Limits> = const { Cell::new(Limits::NONE) };
}

/// A set of limits, with one bit for each value of a `u8`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Limits([u64; 4]);

/// Does the work, and returns the limits that were noted in it. A watch around this one does not see them, unless
/// they are passed on with [`Limits::note`].
pub fn watch<T>(work: impl FnOnce() -> T) -> (T, Limits) {
    /// Restores the outer record even if the work unwinds.
    struct Outer(Limits);

    impl Drop for Outer {
        fn drop(&mut self) {
            NOTED.set(self.0);
        }
    }

    let _outer = Outer(NOTED.take());
    (work(), NOTED.get())
}

impl Limit {
    /// Records that this limit made a search give up or drop something.
    #[cold]
    pub fn note(self) {
        Limits::from(self).note();
    }

    /// Whether the count is within the limit, which is noted if not.
    #[inline]
    pub fn allows(self, count: usize) -> bool {
        let is_within = count <= self.value();
        if !is_within {
            self.note();
        }
        is_within
    }

    /// Like `take`, but notes the limit if the reader asks for more and there is more. That draws one more item, so
    /// where an item costs counted work, use `take` and `note`.
    pub fn cap<I: IntoIterator>(self, items: I) -> impl Iterator<Item = I::Item> {
        let numbered = items.into_iter().take(self.value() + 1).zip(1..);
        numbered.filter_map(move |(item, count)| self.allows(count).then_some(item))
    }

    /// Like `Vec::truncate`, but notes the limit if anything is dropped.
    pub fn truncate<T>(self, items: &mut Vec<T>) {
        if !self.allows(items.len()) {
            items.truncate(self.value());
        }
    }
}

impl Limits {
    pub const NONE: Limits = Limits([0; 4]);

    pub fn is_empty(self) -> bool {
        self == Limits::NONE
    }

    pub fn contains(self, limit: Limit) -> bool {
        self | limit.into() == self
    }

    /// In the order of the table.
    pub fn iter(self) -> impl Iterator<Item = Limit> {
        Limit::ALL.iter().copied().filter(move |&limit| self.contains(limit))
    }

    /// Notes them all in the current watch.
    pub fn note(self) {
        NOTED.set(NOTED.get() | self);
    }
}

impl From<Limit> for Limits {
    fn from(limit: Limit) -> Limits {
        let mut words = [0; 4];
        words[limit as usize / 64] = 1 << (limit as usize % 64);
        Limits(words)
    }
}

impl FromIterator<Limit> for Limits {
    fn from_iter<I: IntoIterator<Item = Limit>>(limits: I) -> Limits {
        limits.into_iter().fold(Limits::NONE, |all, limit| all | limit.into())
    }
}

impl BitOr for Limits {
    type Output = Limits;

    fn bitor(self, other: Limits) -> Limits {
        Limits(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitOrAssign for Limits {
    fn bitor_assign(&mut self, other: Limits) {
        *self = *self | other;
    }
}

impl fmt::Debug for Limits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Stage, Unit};

    const THREE: Limit = Limit::TiedChoices;
    const OTHER: Limit = Limit::IncludeDepth;

    #[test]
    fn a_row_says_all_about_its_limit() {
        let limit = Limit::WitnessPaths;
        assert_eq!((limit.name(), limit.value(), limit.steps()), ("WitnessPaths", 160, 160));
        assert_eq!((limit.stage(), limit.unit()), (Stage::NonTermination, Unit::Paths));
    }

    #[test]
    fn each_limit_has_a_bit_of_its_own() {
        for &limit in Limit::ALL {
            assert_eq!(watch(|| limit.note()).1.iter().collect::<Vec<_>>(), [limit]);
        }
        assert!(Limits::default().is_empty());
    }

    #[test]
    fn only_a_count_past_the_limit_is_noted() {
        assert_eq!(watch(|| THREE.allows(3)), (true, Limits::NONE));
        assert_eq!(watch(|| THREE.allows(4)), (false, THREE.into()));
    }

    #[test]
    fn a_cap_is_noted_only_if_it_cuts_something_off() {
        assert_eq!(watch(|| THREE.cap(0..3).count()), (3, Limits::NONE));
        assert_eq!(watch(|| THREE.cap(0..).count()), (3, THREE.into()));
        assert_eq!(watch(|| THREE.cap(0..).find(|&number| number == 2)), (Some(2), Limits::NONE));
        let mut numbers = vec![0; 4];
        assert_eq!(watch(|| THREE.truncate(&mut numbers)).1, THREE.into());
        assert_eq!((watch(|| THREE.truncate(&mut numbers)).1, numbers.len()), (Limits::NONE, 3));
    }

    #[test]
    fn an_inner_watch_keeps_its_limits_unless_they_are_passed_on() {
        let (inner, outer) = watch(|| {
            OTHER.note();
            watch(|| THREE.note()).1
        });
        assert_eq!((inner, outer), (THREE.into(), OTHER.into()));
        assert_eq!(watch(|| (inner | outer).note()).1.iter().collect::<Vec<_>>(), [OTHER, THREE]);
    }

    #[test]
    fn unwinding_restores_the_outer_watch() {
        let cancelled = || {
            THREE.note();
            std::panic::resume_unwind(Box::new(()))
        };
        let (has_unwound, outer) = watch(|| {
            OTHER.note();
            std::panic::catch_unwind(|| watch::<()>(cancelled)).is_err()
        });
        assert_eq!((has_unwound, outer), (true, OTHER.into()));
    }
}
