//! How actors move: planned drives and recorded tracks.

mod plan;
mod track;

use glam::DVec3;

pub use plan::*;
pub use track::{Recording, Track, nearest_turn};

/// Where an actor is at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub position: DVec3,
    /// Radians anticlockwise from +x. Continuous over a drive, so not wrapped.
    pub heading: f64,
    pub speed: f64,
}
