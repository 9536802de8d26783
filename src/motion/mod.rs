//! How actors move: planned drives and recorded tracks.

mod drive;
mod plan;
mod sequence;
mod speed;
mod systems;
#[cfg(test)]
mod tests;
mod track;
mod turn;

use glam::{DVec2, DVec3};

pub use drive::Drive;
pub use plan::*;
pub use systems::*;
pub use track::{Recording, Track, nearest_turn};

/// Where an actor is at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub position: DVec3,
    /// Radians anticlockwise from +x. Continuous over a drive, so not wrapped.
    pub heading: f64,
    pub speed: f64,
}

/// The unit vector at an azimuth. `libm` gives the same bits on every platform.
pub fn direction(azimuth: f64) -> DVec2 {
    let (sin, cos) = libm::sincos(azimuth);
    DVec2::new(cos, sin)
}
