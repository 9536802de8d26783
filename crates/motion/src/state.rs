//! An actor at one time.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use vvlc_optics::Transform;

/// Where an actor is at one time, how it is turned, and how fast it goes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    /// Where its origin is, in metres.
    pub position: DVec3,
    /// Radians anticlockwise from +x. Continuous over a drive, so not wrapped.
    pub heading: f64,
    /// Radians; nose up is positive.
    pub pitch: f64,
    /// Radians; left side up is positive.
    pub roll: f64,
    /// The speed in m/s.
    pub speed: f64,
}

impl State {
    /// From the actor's own frame, whose x is forward and whose z is up.
    #[inline]
    pub fn world_from_actor(&self) -> Transform {
        Transform::new(self.position, self.heading, self.pitch, self.roll)
    }
}

/// The inverse of [`direction`](crate::direction), with the same bits on every system.
pub fn angle_of(way: DVec2) -> f64 {
    libm::atan2(way.y, way.x)
}

/// `angle` plus the whole turns that bring it nearest to `near`.
pub fn nearest_turn(angle: f64, near: f64) -> f64 {
    angle + TAU * ((near - angle) / TAU).round()
}
