//! The gain of one path. The SIMD kernels compute the same, and are tested against these.

use std::f64::consts::PI;

use super::Material;

/// The area in m² that a detector offers to light at `cos_incidence` from its axis. Equations (2) and (4).
pub fn effective_area(area: f64, cos_fov: f64, cos_incidence: f64) -> f64 {
    if cos_incidence >= cos_fov { area * cos_incidence.max(0.0) } else { 0.0 }
}

/// The gain over `distance` metres, from an `intensity` per steradian onto an effective area in m².
pub fn line_of_sight_gain(intensity: f64, effective_area: f64, distance: f64) -> f64 {
    intensity * effective_area / (distance * distance)
}

/// A reflecting element of `area` m², with a lobe of `order` 1 if it is Lambertian.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    /// In m².
    pub area: f64,
    /// Only its matt lobe counts.
    pub material: Material,
    /// The power of the cosine in its lobe.
    pub order: f64,
}

/// The way from an element to an emitter or a detector.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    /// The emitter's intensity or the detector's effective area along it.
    pub lobe: f64,
    /// Metres.
    pub length: f64,
    /// Of its angle from the element's normal.
    pub cosine: f64,
}

impl Element {
    /// The m² below which a squared distance is not taken, so that the gain stays finite.
    #[inline]
    pub fn nearest_squared(&self) -> f64 {
        self.area / PI
    }

    /// The factors of the gain that do not depend on the legs.
    pub fn strength(&self) -> f64 {
        self.area * self.material.peak(self.order)
    }

    /// The gain of one bounce. Equations (5), (6) and (17), with the element's own area and order.
    pub fn gain(&self, from_emitter: Leg, to_detector: Leg) -> f64 {
        if !(from_emitter.cosine > 0.0 && to_detector.cosine > 0.0) {
            return 0.0;
        }
        let spread = |leg: Leg| leg.lobe / (leg.length * leg.length).max(self.nearest_squared());
        let facing = from_emitter.cosine * to_detector.cosine.powf(self.order);
        spread(from_emitter) * self.strength() * facing * spread(to_detector)
    }
}
