//! Running figures of a stream of snapshots, each in a fixed amount of memory.

use std::ops::Range;

/// How many dark times or outages of a link are remembered.
const EPISODES_KEPT: usize = 3;

/// The extremes and the mean of those numbers that are finite.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// Infinite if there is none.
    pub least: f64,
    /// Minus infinity if there is none.
    pub greatest: f64,
    sum: f64,
    count: u64,
}

impl Default for Extent {
    fn default() -> Self {
        Self { least: f64::INFINITY, greatest: f64::NEG_INFINITY, sum: 0.0, count: 0 }
    }
}

impl Extent {
    pub(crate) fn add(&mut self, value: f64) {
        if value.is_finite() {
            self.join(&Self { least: value, greatest: value, sum: value, count: 1 });
        }
    }

    pub(crate) fn join(&mut self, other: &Self) {
        self.least = if other.least < self.least { other.least } else { self.least };
        self.greatest = if other.greatest > self.greatest { other.greatest } else { self.greatest };
        self.sum += other.sum;
        self.count += other.count;
    }

    /// None if there is no finite number.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}

/// A mean and a standard deviation, by Welford's recurrence.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    count: u64,
    mean: f64,
    squares: f64,
}

impl Moments {
    /// Adds a sample, if there is one.
    pub fn add(&mut self, value: Option<f64>) {
        let Some(value) = value else { return };
        self.count += 1;
        let step = value - self.mean;
        self.mean += step / self.count as f64;
        self.squares += step * (value - self.mean);
    }

    /// None without a sample.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then_some(self.mean)
    }

    /// The sample's standard deviation.
    pub fn deviation(&self) -> Option<f64> {
        (self.count > 1).then(|| (self.squares / (self.count - 1) as f64).sqrt())
    }
}

/// The snapshots at which something held.
#[derive(Clone, Debug, Default)]
pub struct Episodes {
    /// How many there are, in all runs.
    pub snapshots: u64,
    /// The first run in which it held.
    pub run: usize,
    /// That run's first few stretches of time.
    pub first: Vec<Range<usize>>,
    /// How many stretches of time that run has.
    pub count: usize,
    end: usize,
}

impl Episodes {
    pub(crate) fn add(&mut self, run: usize, time: usize) {
        self.snapshots += 1;
        if self.count > 0 && run != self.run {
            return;
        }
        if self.count == 0 || time != self.end {
            self.count += 1;
            if self.count <= EPISODES_KEPT {
                self.first.push(time..time);
            }
        }
        (self.run, self.end) = (run, time + 1);
        if let Some(stretch) = self.first.get_mut(self.count - 1) {
            stretch.end = self.end;
        }
    }
}
