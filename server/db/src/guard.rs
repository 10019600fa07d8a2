//! Containing faults: a panic costs one answer, while cancellation passes through.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// `None` if `work` panics.
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Some(result),
        Err(payload) if payload.is::<salsa::Cancelled>() => resume_unwind(payload),
        Err(_) => None,
    }
}

/// Cancellation unwinds through locks. All that we keep behind one stays good when that happens.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a query that an analysis asks. The limits that it meets are not the asker's, who would see them only if the
/// query happened to run just then, so that an incremental answer could differ from a fresh one.
pub(crate) fn unwatched<T>(query: impl FnOnce() -> T) -> T {
    let (answer, _) = loopbound_effort::watch(query);
    answer
}
