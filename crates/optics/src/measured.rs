//! A lamp's intensity as a table over two angles.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::DVec3;

/// The goniometer's coordinate system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Photometry {
    /// The horizontal angle turns about the upright axis, as for vehicle lamps.
    A,
    /// The vertical angle turns about the level axis, as for floodlights.
    B,
    /// The vertical angle counts from the lamp's axis, as for street lamps.
    C,
}

impl Photometry {
    /// The horizontal and the vertical angle of a `direction` given as (forward, left, up).
    pub fn angles(self, direction: DVec3) -> (f64, f64) {
        let DVec3 { x: forward, y: left, z: up } = direction;
        match self {
            Self::A => ((-left).atan2(forward), up.atan2(forward.hypot(left))),
            Self::B => ((-left).atan2(forward.hypot(up)), up.atan2(forward)),
            Self::C => (left.atan2(up).rem_euclid(TAU), left.hypot(up).atan2(forward)),
        }
    }
}

/// Bilinear in its two angles, dark outside the table, and scaled to integrate to 1 over the sphere.
#[derive(Debug)]
pub struct MeasuredPattern {
    /// What its two angles mean.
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
    pub fn intensity(&self, direction: DVec3) -> f64 {
        let (horizontal, vertical) = self.photometry.angles(direction);
        let (Some((i, u)), Some((j, v))) = (locate(&self.horizontal, horizontal), locate(&self.vertical, vertical))
        else {
            return 0.0;
        };
        let in_plane = |plane: usize| {
            let pair = &self.values[plane * self.vertical.len() + j..];
            pair[0] * (1.0 - v) + pair[1] * v
        };
        in_plane(i) * (1.0 - u) + in_plane(i + 1) * u
    }

    /// The exact integral of the bilinear table over the sphere: lumens, for a table that is still in candela.
    pub fn flux(&self) -> f64 {
        let (horizontal, vertical) = match self.photometry {
            Photometry::A => (flat_weights(&self.horizontal), cosine_weights(&self.vertical, 0.0)),
            Photometry::B => (cosine_weights(&self.horizontal, 0.0), flat_weights(&self.vertical)),
            Photometry::C => (flat_weights(&self.horizontal), cosine_weights(&self.vertical, FRAC_PI_2)),
        };
        let weighted = |plane: &[f64]| plane.iter().zip(&vertical).map(|(value, weight)| value * weight).sum::<f64>();
        self.values.chunks(vertical.len()).zip(horizontal).map(|(plane, weight)| weighted(plane) * weight).sum()
    }

    /// Its mirror image, with left and right swapped.
    #[must_use]
    pub fn mirrored_sideways(&self) -> Self {
        let turn = if self.photometry == Photometry::C { TAU } else { 0.0 };
        Self {
            photometry: self.photometry,
            horizontal: self.horizontal.iter().rev().map(|angle| turn - angle).collect(),
            vertical: self.vertical.clone(),
            values: self.values.chunks(self.vertical.len()).rev().flatten().copied().collect(),
        }
    }

    /// Scales a table in any unit to integrate to 1. None if it holds no light, or is beyond the range of an f64.
    pub fn normalised(mut self) -> Option<Self> {
        let flux = self.flux();
        self.values.iter_mut().for_each(|value| *value /= flux);
        (flux > 0.0 && flux.is_normal() && self.values.iter().all(|value| value.is_finite())).then_some(self)
    }
}

/// The cell that holds `angle`, and how far across it that lies.
fn locate(angles: &[f64], angle: f64) -> Option<(usize, f64)> {
    // The table's edge belongs to it, though rounding may put a direction just outside.
    const SLACK: f64 = 1e-12;
    let last = angles.len() - 1;
    (angles[0] - SLACK..=angles[last] + SLACK).contains(&angle).then(|| {
        let cell = angles[1..last].partition_point(|&edge| edge <= angle);
        (cell, ((angle - angles[cell]) / (angles[cell + 1] - angles[cell])).clamp(0.0, 1.0))
    })
}

/// The integral of each angle's hat function.
fn flat_weights(angles: &[f64]) -> Vec<f64> {
    hat_weights(angles, |from, to| ((to - from) / 2.0, (to - from) / 2.0))
}

/// The integral of each angle's hat function times cos(angle − `equator`).
fn cosine_weights(angles: &[f64], equator: f64) -> Vec<f64> {
    hat_weights(angles, |from, to| {
        let (middle, half) = ((from + to) / 2.0 - equator, (to - from) / 2.0);
        let even = libm::cos(middle) * libm::sin(half);
        let odd = libm::sin(middle) * (libm::sin(half) / half - libm::cos(half));
        (even + odd, even - odd)
    })
}

fn hat_weights(angles: &[f64], shares_of_cell: impl Fn(f64, f64) -> (f64, f64)) -> Vec<f64> {
    let mut weights = vec![0.0; angles.len()];
    for (cell, edges) in angles.windows(2).enumerate() {
        let (lower, upper) = shares_of_cell(edges[0], edges[1]);
        weights[cell] += lower;
        weights[cell + 1] += upper;
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coarse(photometry: Photometry, horizontal: [f64; 3], vertical: [f64; 3]) -> MeasuredPattern {
        let radians = |angles: [f64; 3]| angles.map(f64::to_radians).to_vec();
        let values = vec![1.0, 7.0, 2.0, 0.0, 9.0, 4.0, 3.0, 5.0, 8.0];
        MeasuredPattern { photometry, horizontal: radians(horizontal), vertical: radians(vertical), values }
    }

    #[test]
    fn coarse_tables_integrate_to_one_over_a_lattice_on_the_sphere() {
        const POINTS: usize = 400_000;
        for table in [
            coarse(Photometry::A, [-120.0, 10.0, 60.0], [-70.0, 20.0, 90.0]),
            coarse(Photometry::B, [-80.0, 10.0, 60.0], [-130.0, 20.0, 90.0]),
            coarse(Photometry::C, [0.0, 100.0, 360.0], [0.0, 50.0, 140.0]),
        ] {
            let table = table.normalised().unwrap();
            let at = |k: usize| {
                let z = 1.0 - (2 * k + 1) as f64 / POINTS as f64;
                let around = glam::DVec2::from_angle(k as f64 * TAU * (5f64.sqrt() - 1.0) / 2.0);
                table.intensity((around * (1.0 - z * z).sqrt()).extend(z))
            };
            let total = (0..POINTS).map(at).sum::<f64>() * 2.0 * TAU / POINTS as f64;
            assert!((total - 1.0).abs() < 3e-4, "{:?}: {total}", table.photometry);
        }
    }

    #[test]
    fn a_table_too_faint_to_scale_exactly_is_refused() {
        let table = coarse(Photometry::A, [0.0, 10.0, 60.0], [-70.0, 20.0, 90.0]);
        assert!(MeasuredPattern { values: vec![1e-322; 9], ..table }.normalised().is_none());
    }

    #[test]
    fn the_angles_follow_each_goniometer() {
        let (h, v) = (0.6_f64, 0.4_f64);
        for (photometry, direction) in [
            (Photometry::A, DVec3::new(v.cos() * h.cos(), -v.cos() * h.sin(), v.sin())),
            (Photometry::B, DVec3::new(h.cos() * v.cos(), -h.sin(), h.cos() * v.sin())),
            (Photometry::C, DVec3::new(v.cos(), v.sin() * h.sin(), v.sin() * h.cos())),
        ] {
            let found = photometry.angles(direction);
            assert!((found.0 - h).abs() < 1e-15 && (found.1 - v).abs() < 1e-15, "{photometry:?}");
        }
    }
}
