//! Counts by name, which the threads of a campaign add up.

use std::collections::BTreeMap;
use std::fmt;
use std::time::{Duration, Instant};

#[derive(Default)]
pub struct Tally {
    counts: BTreeMap<&'static str, usize>,
    times: BTreeMap<&'static str, Duration>,
}

impl Tally {
    pub fn add(&mut self, what: &'static str, count: usize) {
        *self.counts.entry(what).or_default() += count;
    }

    pub fn count(&self, what: &str) -> usize {
        self.counts.get(what).copied().unwrap_or(0)
    }

    pub fn timed<T>(&mut self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        *self.times.entry(stage).or_default() += start.elapsed();
        result
    }

    pub fn absorb(&mut self, other: Tally) {
        other.counts.into_iter().for_each(|(what, count)| self.add(what, count));
        other.times.into_iter().for_each(|(stage, time)| *self.times.entry(stage).or_default() += time);
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.counts.iter().try_for_each(|(what, count)| writeln!(f, "{count:>10} {what}"))?;
        let milliseconds_each = |time: &Duration| time.as_secs_f64() * 1000.0 / self.count("programs").max(1) as f64;
        self.times
            .iter()
            .try_for_each(|(stage, time)| writeln!(f, "{:>10.1} ms a program {stage}", milliseconds_each(time)))
    }
}
