//! What becomes of light along its way: it is delayed and attenuated.

use crate::simd::*;

/// The air, and the width of the taps into which delays are sorted.
#[derive(Clone, Copy, Debug)]
pub struct Medium {
    /// m/s.
    pub speed_of_light: f64,
    /// The length of path that one tap covers.
    pub metres_per_tap: f64,
    /// The reciprocal of that.
    pub taps_per_metre: f64,
    /// β, per metre.
    pub extinction: f64,
    /// The part of it that is scattered.
    pub scattering: f64,
}

impl Medium {
    /// Taps are `delay_step` seconds apart. All of the `extinction` is scattered.
    pub fn new(speed_of_light: f64, delay_step: f64, extinction: f64) -> Self {
        let metres_per_tap = speed_of_light * delay_step;
        Self {
            speed_of_light,
            metres_per_tap,
            taps_per_metre: 1.0 / metres_per_tap,
            extinction,
            scattering: extinction,
        }
    }

    /// The tap nearest to a path of `length` metres.
    #[inline]
    pub fn tap(&self, length: f64) -> usize {
        (length * self.taps_per_metre + 0.5) as usize
    }

    /// Whether it takes no light away.
    #[inline]
    pub fn is_clear(&self) -> bool {
        self.extinction == 0.0
    }

    /// What is left of `gain` after `length` metres, by the Beer-Lambert law: exp(−βL) of it.
    pub fn attenuate(&self, gain: f64, length: f64) -> f64 {
        if self.is_clear() { gain } else { gain * libm::exp(-self.extinction * length) }
    }

    /// The same for sixteen paths.
    #[inline(always)]
    pub fn attenuate_lanes<S: Simd>(&self, gains: Lanes<S>, lengths: Lanes<S>) -> Lanes<S> {
        if self.is_clear() { gains } else { gains * exp(lengths * -(self.extinction as f32)) }
    }
}
