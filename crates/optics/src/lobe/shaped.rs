//! A detector's pattern, which replaces the cosine within its field of view.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DVec3, Mat3};

use super::{Drawn, Lobe, PatternTable, about_x};
use crate::Pattern;
use crate::simd::*;

/// A lamp's pattern, scaled to a peak of 1.
#[derive(Clone)]
pub enum Shape {
    /// This power of the cosine.
    Power(f64),
    /// A table of intensities.
    Table {
        /// All of it, also beyond the field of view.
        table: Arc<PatternTable>,
        /// Its integral over the field of view, in steradians.
        solid_angle: f64,
    },
}

impl Shape {
    pub(super) fn new(pattern: &Pattern, fov: f64) -> Self {
        match pattern {
            &Pattern::Lambertian { order } => Self::Power(order),
            Pattern::Measured(measured) => {
                let table = PatternTable::shared(measured);
                Self::Table { solid_angle: table.flux_within(fov) / table.peak, table }
            }
        }
    }

    /// Along a unit `direction` within the field of view.
    pub(super) fn share(&self, direction: DVec3) -> f64 {
        match self {
            Self::Power(order) => direction.x.powf(*order),
            Self::Table { table, .. } => table.pattern.intensity(direction) / table.peak,
        }
    }

    /// Its integral in steradians, up to `fov` radians from the axis.
    pub(super) fn solid_angle(&self, fov: f64) -> f64 {
        match *self {
            Self::Power(order) => -TAU / (order + 1.0) * libm::expm1((order + 1.0) * libm::log(libm::cos(fov))),
            Self::Table { solid_angle, .. } => solid_angle,
        }
    }

    /// As [`Lobe::draw`], for the detector's `lobe` that it is the shape of.
    #[inline(never)]
    pub(super) fn draw<S: Simd>(&self, lobe: &Lobe, polar: Lanes<S>, around: Lanes<S>) -> Drawn<S> {
        let &Lobe::Aperture { area, fov, chord_squared, .. } = lobe else { unreachable!("only a detector has one") };
        vectorized!(polar.simd, {
            // The reciprocal of the density per steradian comes with each direction.
            let (direction, spread) = match self {
                // A table that lies mostly outside the field of view would waste more samples than an even cone does.
                Self::Table { table, .. } if PI * chord_squared * table.peak > 1.0 => table.directions(polar, around),
                &Self::Power(order) if PI * chord_squared * (order + 1.0) > 1.0 => {
                    let (solid_angle, exponent) = (self.solid_angle(fov), order as f32 + 1.0);
                    let outside = polar * ((order + 1.0) * solid_angle / TAU) as f32;
                    let cos = power_of_complement(outside, 1.0 / exponent);
                    let share = (-outside + 1.0) / cos.at_least(1e-15);
                    let weight = splat(polar.simd, (area * solid_angle) as f32);
                    return Drawn { direction: about_x((-cos + 1.0) * (cos + 1.0), around), share, weight };
                }
                _ => {
                    let chord = polar * chord_squared as f32;
                    (about_x(chord * chord.mul_add(-0.25, 1.0), around), splat(polar.simd, (PI * chord_squared) as f32))
                }
            };
            let share = lobe.anywhere(&Mat3::IDENTITY, direction);
            Drawn { direction, share, weight: share * spread * area as f32 }
        })
    }
}
