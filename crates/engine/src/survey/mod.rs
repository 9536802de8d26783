//! What the runs of a study ask of the trace and of the machine. It is gathered while they are checked.

pub mod cost;
mod delay_axis;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use vvlc_base::{Result, lock};
use vvlc_scenario::{COMMON_DRAWS, Scenario, Survey};
use vvlc_trace::Shard;

use cost::Cost;
use delay_axis::tap_count;

/// Hears what is being checked, how many are done and of how many. An error ends the check.
pub type OnCheck = Box<dyn Fn(&str, usize, usize) -> Result<()> + Send + Sync>;

#[derive(Default)]
pub struct Needs {
    /// The most that any run needs, and the most that those do which every shard checks.
    pub taps: AtomicUsize,
    common_taps: AtomicUsize,
    /// The most links in range at once, roughly.
    pub links: AtomicUsize,
    /// Of the slowest snapshot, and of the largest.
    pub nanoseconds: AtomicU64,
    pub kernel_bytes: AtomicUsize,
    pub has_slow_emitters: AtomicBool,
    /// For each combination.
    pub outage_ber: Mutex<BTreeMap<usize, f64>>,
    /// The shard that will be run, if that is known.
    shard: Option<Shard>,
    on_check: Option<OnCheck>,
}

impl Needs {
    /// For a check that may leave out the runs of other shards.
    pub fn new(shard: Option<Shard>, on_check: Option<OnCheck>) -> Self {
        Self { shard, on_check, ..Self::default() }
    }

    /// The taps with which a run is solved; the trace's later ones stay dark. They must not depend on runs that its
    /// shard has not seen, or a merge would not give the bits of the whole study.
    pub fn taps_of(&self, scenario: &Scenario) -> usize {
        let [common, all] = [&self.common_taps, &self.taps].map(|taps| taps.load(Relaxed));
        if common == all { all } else { tap_count(scenario).clamp(common, all) }
    }
}

impl Survey for Needs {
    fn visit(&self, combination: usize, draw: usize, scenario: &Scenario) {
        let taps = tap_count(scenario);
        self.taps.fetch_max(taps, Relaxed);
        if draw == 0 || (combination == 0 && draw < COMMON_DRAWS) {
            self.common_taps.fetch_max(taps, Relaxed);
        }
        let cost = Cost::of(scenario);
        self.links.fetch_max(cost.links, Relaxed);
        self.nanoseconds.fetch_max((cost.seconds * 1e9) as u64, Relaxed);
        self.kernel_bytes.fetch_max(cost.bytes, Relaxed);
        self.has_slow_emitters.fetch_or(scenario.emitters().any(|(_, emitter)| emitter.bandwidth.is_finite()), Relaxed);
        if draw == 0 {
            lock(&self.outage_ber).insert(combination, scenario.channel.outage_ber);
        }
    }

    fn wanted(&self, runs: usize) -> Range<usize> {
        // A single run is cut by its time, so every shard has it.
        self.shard.filter(|_| runs > 1).map_or(0..runs, |shard| shard.part(runs))
    }

    fn progress(&self, things: &str, done: usize, total: usize) -> Result<()> {
        self.on_check.as_ref().map_or(Ok(()), |on_check| on_check(things, done, total))
    }
}
