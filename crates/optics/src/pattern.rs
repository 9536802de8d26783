//! How an emitter spreads its power over directions.

use std::f64::consts::{LN_2, TAU};
use std::sync::Arc;

use glam::DVec3;

use super::MeasuredPattern;

/// How a lamp spreads its power over the directions.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// Its intensity follows a power of the cosine.
    Lambertian {
        /// That power.
        order: f64,
    },
    /// A table over two angles.
    Measured(Arc<MeasuredPattern>),
}

impl Pattern {
    /// The greatest share of the power per steradian.
    pub fn peak(&self) -> f64 {
        match self {
            Self::Lambertian { order } => lobe_peak(*order),
            Self::Measured(table) => table.values.iter().copied().fold(0.0, f64::max),
        }
    }

    /// The share of the power per steradian, along a unit `direction` given as (forward, left, up). Equation (1).
    pub fn intensity(&self, direction: DVec3) -> f64 {
        match self {
            Self::Lambertian { order } if direction.x > 0.0 => lobe_peak(*order) * direction.x.powf(*order),
            Self::Lambertian { .. } => 0.0,
            Self::Measured(table) => table.intensity(direction),
        }
    }
}

/// The factor, per steradian, that makes cos^`order` integrate to 1 over a hemisphere.
#[inline]
pub fn lobe_peak(order: f64) -> f64 {
    (order + 1.0) / TAU
}

/// The Lambertian order whose intensity halves at `half_angle` from the axis.
pub fn order_of_half_angle(half_angle: f64) -> f64 {
    -LN_2 / half_angle.cos().ln()
}
