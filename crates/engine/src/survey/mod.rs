//! What the runs of a study ask of the trace and of the machine. It is gathered while they are checked.

pub mod cost;
mod delay_axis;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;

use vvlc_base::{Result, lock};
use vvlc_scenario::{COMMON_DRAWS, Scenario, Study, Survey};
use vvlc_trace::Shard;

use cost::Cost;
use delay_axis::tap_count;

/// Hears what is being checked, how many are done and of how many. An error ends the check.
pub type OnCheck = Box<dyn Fn(&str, usize, usize) -> Result<()> + Send + Sync>;

pub struct Needs {
    pub found: Mutex<Found>,
    /// The shard that will be run, if that is known. The check may leave out the runs of the others.
    pub shard: Option<Shard>,
    pub on_check: Option<OnCheck>,
}

#[derive(Default)]
pub struct Found {
    /// The most taps that any run needs, and the most of the runs that every shard checks.
    pub taps: usize,
    common_taps: usize,
    /// Each figure is the greatest of any run.
    pub cost: Cost,
    pub has_slow_emitters: bool,
    /// The `outage_ber` and the cost of each combination's first draw.
    pub combinations: BTreeMap<usize, (f64, Cost)>,
}

impl Needs {
    pub fn of(study: &Study) -> &Self {
        study.survey().expect("studies come from `load`")
    }

    /// The cost of the combination's first draw.
    pub fn cost_of(&self, combination: usize) -> Option<Cost> {
        lock(&self.found).combinations.get(&combination).map(|&(_, cost)| cost)
    }

    /// The taps with which a run is solved; the trace's later ones stay dark. They must not depend on runs that its
    /// shard has not seen, or a merge would not give the bits of the whole study.
    pub fn taps_of(&self, scenario: &Scenario) -> usize {
        let Found { common_taps: common, taps: all, .. } = *lock(&self.found);
        if common == all { all } else { tap_count(scenario).clamp(common, all) }
    }
}

impl Survey for Needs {
    fn visit(&self, combination: usize, draw: usize, scenario: &Scenario) {
        let (taps, cost) = (tap_count(scenario), Cost::of(scenario));
        let found = &mut *lock(&self.found);
        found.taps = found.taps.max(taps);
        if draw == 0 || (combination == 0 && draw < COMMON_DRAWS) {
            found.common_taps = found.common_taps.max(taps);
        }
        let Cost { links, seconds, bytes } = found.cost;
        found.cost =
            Cost { links: links.max(cost.links), seconds: seconds.max(cost.seconds), bytes: bytes.max(cost.bytes) };
        found.has_slow_emitters |= scenario.emitters().any(|(_, emitter)| emitter.bandwidth.is_finite());
        if draw == 0 {
            found.combinations.insert(combination, (scenario.channel.outage_ber, cost));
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
