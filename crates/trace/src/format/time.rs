//! The time axis.

use serde::{Deserialize, Serialize};

use crate::Shard;

/// Evenly spaced times, in seconds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TimeAxis {
    /// The first time of the whole run.
    pub(crate) start: f64,
    /// Seconds between times.
    pub step: f64,
    /// How many times it has.
    pub count: usize,
    /// How many of the run's times come before its first, and how many the run has. They matter in a shard.
    pub first: usize,
    whole: usize,
}

impl TimeAxis {
    /// The axis of a whole run.
    pub fn new(start: f64, step: f64, count: usize) -> Self {
        Self { start, step, count, first: 0, whole: count }
    }

    /// The part that a `shard` takes. One that would get no time is left without a run instead.
    pub fn cut(self, shard: Shard) -> Self {
        let part = shard.part(self.whole);
        if part.is_empty() { self } else { Self { first: part.start, count: part.len(), ..self } }
    }

    /// Whether it is only a part of its run's time.
    pub fn is_cut(&self) -> bool {
        self.count < self.whole
    }

    /// The axis of the whole run, of which this may be a part.
    pub fn uncut(self) -> Self {
        Self::new(self.start, self.step, self.whole)
    }

    /// The seconds at `index`.
    pub fn at(&self, index: usize) -> f64 {
        self.start + (self.first + index) as f64 * self.step
    }

    /// The time at `index` for people: 0.3, not 0.30000000000000004.
    pub fn text(&self, index: usize) -> String {
        let time = self.at(index);
        // Fifteen digits of the larger term survive the rounding of the sum, but neighbours must differ.
        let whole_digits = time.abs().max(self.start.abs()).log10().floor().max(0.0) as usize + 1;
        let step_decimals = (2.0 - self.step.log10().floor()).clamp(0.0, 30.0) as usize;
        let rounded = format!("{time:.*}", 15_usize.saturating_sub(whole_digits).max(step_decimals));
        (rounded.parse().unwrap_or(time) + 0.0).to_string()
    }
}
