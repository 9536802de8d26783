//! A drive as a scenario states it.

use std::sync::Arc;

use glam::DVec3;

use super::Path;

/// Radians. A drive keeps a waypoint for each radian turned.
pub const LONGEST_TURN: f64 = 100.0 * std::f64::consts::TAU;

/// The state at t = 0, and what follows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    /// Of the actor's origin, in metres.
    pub position: DVec3,
    /// Radians anticlockwise from +x.
    pub heading: f64,
    /// In m/s.
    pub speed: f64,
    /// The entries of one list must not overlap, but those of different lists may.
    pub speed_changes: Vec<SpeedChange>,
    /// Changes of heading, each along an arc.
    pub turns: Vec<Turn>,
    /// Moves to the side, which add to the turns or the path.
    pub lane_changes: Vec<LaneChange>,
    /// With one, `position` and `heading` are those of its start, and there are no turns.
    pub route: Option<Route>,
}

/// An actor's way along a path that others may share.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    /// The line that `start` and `offset` refer to.
    pub path: Arc<Path>,
    /// Metres along the path at t = 0.
    pub start: f64,
    /// Metres to the left of the path at t = 0.
    pub offset: f64,
}

/// A move to the side, after which the heading is as before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LaneChange {
    /// When it begins.
    pub start: Start,
    /// Metres; positive is left.
    pub by: f64,
    /// A rate is the mean speed across the lane.
    pub length: ChangeLength,
    /// How the offset goes from 0 to `by`.
    pub shape: Shape,
}

/// When an entry of a plan begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// At a time in seconds.
    At(f64),
    /// Once the actor has driven so many metres.
    AtDistance(f64),
    /// When the one before ends; the first starts at t = 0.
    Next,
}

/// Braking or speeding up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpeedChange {
    /// When it begins.
    pub start: Start,
    /// The speed at its end, in m/s.
    pub to: f64,
    /// A rate is the mean acceleration.
    pub length: ChangeLength,
    /// How the speed goes from the old value to the new.
    pub shape: Shape,
}

/// How long a change of speed or of lane takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChangeLength {
    /// The mean rate, above 0.
    Rate(f64),
    /// So many seconds.
    Over(f64),
    /// So many metres of driving.
    Distance(f64),
}

/// The course of a change, as in OpenSCENARIO.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// At a constant rate.
    Linear,
    /// As 3u² − 2u³, which starts and ends at a rate of 0.
    Cubic,
    /// As half a period of a cosine.
    Sinusoidal,
}

/// A change of heading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    /// When it begins.
    pub start: Start,
    /// Radians; positive is left.
    pub by: f64,
    /// How tight it is.
    pub length: TurnLength,
}

/// How long a turn takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TurnLength {
    /// On a circle of so many metres, whatever the speed.
    Radius(f64),
    /// So many seconds, at a constant yaw rate.
    Over(f64),
}
