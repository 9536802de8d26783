//! What the runs of a study ask of the trace and of the machine. It is gathered while they are checked.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Mutex, OnceLock};

use vvlc_base::{Result, lock};
use vvlc_scenario::{Scenario, Survey};
use vvlc_trace::Shard;

use crate::cost::Cost;
use crate::delay_axis::tap_count;

/// Hears what is being checked, how many are done and of how many. An error ends the check.
pub type OnCheck = Box<dyn Fn(&str, usize, usize) -> Result<()> + Send + Sync>;

#[derive(Default)]
pub struct Needs {
    pub taps: AtomicUsize,
    /// The most links in range at once, roughly.
    pub links: AtomicUsize,
    /// Of the slowest snapshot, and of the largest.
    pub nanoseconds: AtomicU64,
    pub kernel_bytes: AtomicUsize,
    pub has_slow_emitters: AtomicBool,
    /// For each combination.
    pub outage_ber: Mutex<BTreeMap<usize, f64>>,
    /// The shard that will be run, if that is known.
    pub shard: Option<Shard>,
    pub on_check: Option<OnCheck>,
    /// That of the first run.
    pub max_delay: OnceLock<Option<f64>>,
    /// Whether some run may have light beyond its own taps, but within those of another. Its bits then depend on the
    /// longest delay axis of the whole study. Otherwise a merge only adds dark taps to a shard with a shorter one.
    pub shares_taps: AtomicBool,
}

impl Survey for Needs {
    fn visit(&self, combination: usize, draw: usize, scenario: &Scenario) {
        self.taps.fetch_max(tap_count(scenario), Relaxed);
        let max_delay = scenario.channel.max_delay;
        let is_unbounded = max_delay.is_none() && scenario.scattering().is_some();
        self.shares_taps.fetch_or(is_unbounded || *self.max_delay.get_or_init(|| max_delay) != max_delay, Relaxed);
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
        self.shard.filter(|_| runs > 1 && !self.shares_taps.load(Relaxed)).map_or(0..runs, |shard| shard.part(runs))
    }

    fn progress(&self, things: &str, done: usize, total: usize) -> Result<()> {
        self.on_check.as_ref().map_or(Ok(()), |on_check| on_check(things, done, total))
    }
}
