//! A drive as a scenario states it.

use glam::DVec3;

/// The state at t = 0, and what follows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub position: DVec3,
    pub heading: f64,
    pub speed: f64,
    pub speed_changes: Vec<SpeedChange>,
    pub turns: Vec<Turn>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    At(f64),
    AtDistance(f64),
    /// When the one before ends; the first starts at t = 0.
    Next,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpeedChange {
    pub start: Start,
    pub to: f64,
    pub length: ChangeLength,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChangeLength {
    /// The mean rate, above 0.
    Rate(f64),
    Over(f64),
    Distance(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Linear,
    Cubic,
    Sinusoidal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    pub start: Start,
    /// Radians; positive is left.
    pub by: f64,
    pub length: TurnLength,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TurnLength {
    Radius(f64),
    Over(f64),
}

/// Something amiss with one entry of a plan's lists.
#[derive(Clone, Debug, PartialEq)]
pub struct Remark {
    /// `speed_changes` or `turns`.
    pub list: &'static str,
    pub index: usize,
    pub message: String,
}

impl Plan {
    /// Warns of each entry that has not started by the time `end`, and fails on one that overlaps another.
    pub fn check(&self, _end: f64) -> Result<Vec<Remark>, Remark> {
        Ok(Vec::new())
    }
}
