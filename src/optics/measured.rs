//! A lamp's intensity as a table over two angles.

use glam::DVec3;

/// The goniometer's coordinate system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Photometry {
    A,
    B,
    C,
}

/// Bilinear in its two angles, dark outside the table, and scaled to integrate to 1 over the sphere.
#[derive(Debug)]
pub struct MeasuredPattern {
    pub photometry: Photometry,
    /// H (A and B) or C, in radians, strictly rising, at least two, with every symmetry unfolded.
    pub horizontal: Vec<f64>,
    /// V (A and B) or γ, likewise.
    pub vertical: Vec<f64>,
    /// Per steradian; `vertical` runs fastest.
    pub values: Vec<f64>,
}

impl MeasuredPattern {
    /// The share of the power per steradian, along a unit `direction` given as (forward, left, up).
    pub fn intensity(&self, _direction: DVec3) -> f64 {
        todo!()
    }
}
