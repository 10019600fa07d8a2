//! One copy of equal values. Most of a unit comes from headers, which many other units read alike.

use std::hash::Hash;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use crate::guard::lock;

pub(crate) struct Pool<T>(Mutex<Contents<T>>);

struct Contents<T> {
    values: FxHashSet<Arc<T>>,
    /// How many were in use at the last sweep.
    live: usize,
}

impl<T> Default for Pool<T> {
    fn default() -> Pool<T> {
        Pool(Mutex::new(Contents { values: FxHashSet::default(), live: 0 }))
    }
}

impl<T: Eq + Hash> Pool<T> {
    /// Replaces each value by the pool's copy.
    pub fn share<'a>(&'a self, values: impl IntoIterator<Item = &'a mut Arc<T>>) {
        let mut copies = Vec::new();
        let mut pool = lock(&self.0);
        for value in values {
            match pool.values.get(value) {
                Some(known) => copies.push(std::mem::replace(value, known.clone())),
                None => _ = pool.values.insert(value.clone()),
            }
        }
        if pool.values.len() > 2 * pool.live {
            pool.values.retain(|value| Arc::strong_count(value) > 1);
            pool.live = pool.values.len();
        }
        // Other threads need not wait while the copies are freed.
        drop(pool);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_values_become_one_and_unused_ones_go() {
        let (pool, mut kept) = (Pool::default(), [Arc::new(0), Arc::new(0)]);
        pool.share(&mut kept);
        assert!(Arc::ptr_eq(&kept[0], &kept[1]));
        (1..100).for_each(|value| pool.share([&mut Arc::new(value)]));
        assert!(lock(&pool.0).values.len() < 10);
    }
}
