//! The samples that a track is made of.

use glam::DVec3;

/// Seconds by which a time may miss a sample and still count as meeting it.
pub const TIME_TOLERANCE: f64 = 1e-9;

/// Samples of one unbroken presence. Times rise strictly, and every value is finite.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    /// In seconds.
    pub times: Vec<f64>,
    /// Of the actor's origin, in metres.
    pub positions: Vec<DVec3>,
    /// Radians anticlockwise from +x, wrapped or not. Empty: the direction of travel.
    pub headings: Vec<f64>,
    /// Empty: the speed along the interpolated path.
    pub speeds: Vec<f64>,
    /// Radians; nose up is positive. Empty: the slope of the path.
    pub pitches: Vec<f64>,
    /// Radians; left side up is positive. Empty: 0.
    pub rolls: Vec<f64>,
    /// Whether the brake lights are on. Empty: unknown.
    pub brake_lights: Vec<bool>,
}
