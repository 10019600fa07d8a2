//! The environment variables that `docs/testing.md` lists.

use std::env;

pub fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

pub fn runs() -> u64 {
    setting("DIFFERENTIAL_RUNS", 160)
}

pub fn shrinks() -> u64 {
    setting("DIFFERENTIAL_SHRINK", 1)
}

pub fn threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
    setting("DIFFERENTIAL_THREADS", cores).max(1) as usize
}
