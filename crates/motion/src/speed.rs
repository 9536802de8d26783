//! Speed and distance driven, in closed form at any time.

use std::collections::VecDeque;
use std::f64::consts::PI;

use super::{ChangeLength, Shape};

/// Metres within which a distance counts as reached. Near a stop, a rounding error in distance is a long time.
const SLACK: f64 = 1e-9;

impl Shape {
    /// The share of the change that is done when the share `u` of its time has passed.
    pub(crate) fn progress(self, u: f64) -> f64 {
        match self {
            Self::Linear => u,
            Self::Cubic => u * u * (3.0 - 2.0 * u),
            Self::Sinusoidal => (1.0 - libm::cos(PI * u)) / 2.0,
        }
    }

    /// The derivative of [`Self::progress`].
    pub(crate) fn slope(self, u: f64) -> f64 {
        match self {
            Self::Linear => 1.0,
            Self::Cubic => 6.0 * u * (1.0 - u),
            Self::Sinusoidal => PI / 2.0 * libm::sin(PI * u),
        }
    }

    /// The integral of [`Self::progress`] from 0 to `u`.
    fn area(self, u: f64) -> f64 {
        match self {
            Self::Linear => u * u / 2.0,
            Self::Cubic => u * u * u * (1.0 - u / 2.0),
            Self::Sinusoidal => (u - libm::sin(PI * u) / PI) / 2.0,
        }
    }
}

/// A change of speed, or a steady speed. It holds until the next one starts.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    start: f64,
    odometer: f64,
    from: f64,
    to: f64,
    /// Infinite for a steady speed.
    duration: f64,
    shape: Shape,
}

impl Stretch {
    fn steady(start: f64, odometer: f64, speed: f64) -> Self {
        Self { start, odometer, from: speed, to: speed, duration: f64::INFINITY, shape: Shape::Linear }
    }

    fn speed(&self, time: f64) -> f64 {
        let u = ((time - self.start) / self.duration).min(1.0);
        self.from + (self.to - self.from) * self.shape.progress(u)
    }

    fn distance(&self, time: f64) -> f64 {
        let elapsed = time - self.start;
        let steady = self.odometer + self.from * elapsed;
        if self.from == self.to {
            return steady;
        }
        steady + (self.to - self.from) * self.duration * self.shape.area(elapsed / self.duration)
    }
}

#[derive(Clone, Debug)]
pub struct SpeedProfile {
    /// In the order of time. The last is steady.
    stretches: VecDeque<Stretch>,
}

impl SpeedProfile {
    /// The distance driven counts from `start`.
    pub fn steady(start: f64, speed: f64) -> Self {
        Self { stretches: [Stretch::steady(start, 0.0, speed)].into() }
    }

    /// Replaces all that follows `start` with one change, and returns when that ends.
    pub fn change(&mut self, start: f64, to: f64, length: ChangeLength, shape: Shape) -> f64 {
        let (from, odometer) = (self.speed(start), self.distance(start));
        let duration = match length {
            ChangeLength::Rate(rate) => (to - from).abs() / rate.abs(),
            ChangeLength::Over(duration) => duration,
            ChangeLength::Distance(distance) if from + to > 0.0 => 2.0 * distance / (from + to),
            ChangeLength::Distance(_) => 0.0,
        };
        self.stretches.truncate(self.stretches.partition_point(|stretch| stretch.start < start));
        if duration > 0.0 {
            self.stretches.push_back(Stretch { start, odometer, from, to, duration, shape });
        }
        if duration.is_finite() {
            self.stretches.push_back(Stretch::steady(start + duration, odometer + (from + to) / 2.0 * duration, to));
        }
        start + duration
    }

    /// Drops the stretches that ended before `time`.
    pub fn forget(&mut self, time: f64) {
        while self.stretches.get(1).is_some_and(|next| next.start <= time) {
            self.stretches.pop_front();
        }
    }

    pub fn is_slowing(&self, time: f64) -> bool {
        let stretch = &self.stretches[self.index_at(time)];
        stretch.to < stretch.from
    }

    fn index_at(&self, time: f64) -> usize {
        self.stretches.partition_point(|stretch| stretch.start <= time).saturating_sub(1)
    }

    pub fn speed(&self, time: f64) -> f64 {
        self.stretches[self.index_at(time)].speed(time)
    }

    pub fn distance(&self, time: f64) -> f64 {
        self.stretches[self.index_at(time)].distance(time)
    }

    /// The first time after `time` at which the speed is not smooth; infinite if there is none.
    pub fn next_corner(&self, time: f64) -> f64 {
        self.stretches.get(self.index_at(time) + 1).map_or(f64::INFINITY, |stretch| stretch.start)
    }

    /// When the actor has first driven `distance`; infinite if it never does.
    pub fn time_at_distance(&self, distance: f64) -> f64 {
        let reached = self.stretches.partition_point(|stretch| stretch.odometer < distance - SLACK);
        let next = self.stretches.get(reached);
        if let Some(next) = next.filter(|next| reached == 0 || next.odometer <= distance + SLACK) {
            return next.start;
        }
        let stretch = &self.stretches[reached - 1];
        let Some(next) = next.filter(|_| stretch.from != stretch.to) else {
            return stretch.start + (distance - stretch.odometer) / stretch.from;
        };
        let (mut early, mut late) = (stretch.start, next.start);
        loop {
            let middle = early.midpoint(late);
            if !(early < middle && middle < late) {
                return late;
            }
            *(if stretch.distance(middle) < distance { &mut early } else { &mut late }) = middle;
        }
    }
}
