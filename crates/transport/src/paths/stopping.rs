//! When a link has been sampled enough.

use std::f64::consts::FRAC_2_PI;

use super::estimate::Estimate;
use crate::ends::Link;
use crate::floor::LinkFloor;
use crate::lattice::BLOCK;
use crate::tally::Tally;
use crate::{Effort, Moment};

/// With fewer paths than this carrying the sum, larger ones are likely still to come, so the variance is taken as
/// larger. It is tuned on the survey of random streets, as is the next.
const ENOUGH_PATHS: f64 = 400.0;
/// Per m², the irradiance that one sample's worth of paths may bring to a detector, and yet never be sampled.
const UNSEEN: f64 = 3e-5;
/// The standard error that is allowed, as a share of the floor.
const FLOOR_NOISE: f64 = 0.2;
/// No standard error of a gain needs to be below this, which is thirty photons a second from a watt. Links that are
/// lit only by something kilometres away would otherwise take more time than all others.
const FINEST: f64 = 1e-17;
/// The noise that is allowed in the delay spread, over that in the gain.
const SPREAD_NOISE: f64 = 4.0;

/// What the samples of one link must reach.
#[derive(Clone, Copy)]
pub struct Goal {
    pub effort: Effort,
    /// The gain that the other kernels have found.
    pub known: f64,
    pub floor: LinkFloor,
    /// The integral of the detector's lobe, in m²·sr.
    pub aperture: f64,
    /// A bound on the gain that is left to be sampled. It may be infinite.
    pub ceiling: f64,
    /// Whether the delay spread is watched besides the taps. Matt faces have a smooth tail, which needs no watching.
    pub watches_spread: bool,
}

impl Goal {
    /// `tally` holds the light of the other kernels.
    pub fn of(now: &Moment, link: Link, tally: &Tally) -> Self {
        Self {
            effort: now.effort.for_paths(now.scene.is_plain),
            known: tally.dc_gain(link.index),
            floor: now.floors.of(now.scene, link),
            aperture: now.ends.devices[link.detector].lobe.total(),
            ceiling: f64::INFINITY,
            watches_spread: !now.scene.is_plain,
        }
    }

    /// The standard error that is allowed once so much gain has been `sampled`.
    pub fn allowed(&self, sampled: f64) -> f64 {
        (self.effort.gain_noise * (self.known + sampled)).max(FLOOR_NOISE * self.floor.gain)
    }

    /// Roulette at this gain of a path adds about a quarter to the variance that the floor allows after one block.
    /// The late taps of a bright link need fainter paths too.
    pub fn negligible(&self) -> f64 {
        if 2.0 * self.known >= self.floor.of_delays {
            0.0
        } else {
            FLOOR_NOISE * self.floor.gain * f64::from(BLOCK) / 20.0
        }
    }

    /// The gain that an `estimate` may have missed altogether.
    fn unseen(&self, estimate: &Estimate) -> f64 {
        (UNSEEN * self.aperture / f64::from(estimate.samples())).min(self.ceiling)
    }

    /// Whether little noise proves little: the samples have found next to nothing, and the link is so faint that a
    /// path which they have missed could matter.
    pub fn needs_search(&self, estimate: &Estimate) -> bool {
        estimate.gain() <= self.known / 10.0 && self.unseen(estimate) > FINEST.max(self.allowed(estimate.gain()))
    }

    /// The noise of an `estimate` over what is allowed; at 1 it is exact enough. `known_taps` gives those of the other
    /// kernels. Before the least number of samples, only the floor can end the work.
    pub fn excess(&self, estimate: &Estimate, known_taps: impl FnOnce() -> Vec<f32>) -> f64 {
        let (gain, unseen) = (estimate.gain(), self.unseen(estimate));
        let has_taps = gain > 0.0 && self.known + gain >= self.floor.of_delays.max(FINEST / self.effort.gain_noise);
        let error = if gain > 0.0 {
            estimate.error() * (1.0 + ENOUGH_PATHS / estimate.effective_paths()).sqrt()
        } else {
            unseen
        };
        if estimate.samples() < self.effort.least_samples {
            return if has_taps {
                f64::INFINITY
            } else {
                error.max(unseen) / FINEST.max(FLOOR_NOISE * self.floor.gain)
            };
        }
        let excess = error / FINEST.max(self.allowed(gain));
        if excess > 1.0 || !has_taps {
            return excess;
        }
        let total = self.known + gain;
        // A Gaussian error of deviation σ has a mean size of σ·√(2/π).
        let l1 = estimate.taps().map(|(_, variance)| variance.sqrt()).sum::<f64>() * FRAC_2_PI.sqrt() / total;
        let mut spread = 0.0;
        if self.watches_spread && excess.max(l1 / self.effort.tap_noise) <= 1.0 {
            let taps = estimate.taps().zip(known_taps());
            let shares =
                taps.map(|((gain, variance), known)| ((gain + f64::from(known)) / total, variance / (total * total)));
            spread = spread_noise(&shares.collect::<Vec<_>>()) / (SPREAD_NOISE * self.effort.gain_noise);
        }
        excess.max(l1 / self.effort.tap_noise).max(spread)
    }
}

/// The relative error of the delay spread that is weighted by h², for `taps` at the delays τ with a gain h and a variance v.
///
/// The spread is the root of Σ h² τ² about the mean delay. Noise raises that sum by Σ v τ², and scatters it by
/// 2 √(Σ h² v τ⁴). The width of the taps decides a spread of under a tenth of one, so that need not be exact.
fn spread_noise(taps: &[(f64, f64)]) -> f64 {
    let energy: f64 = taps.iter().map(|(gain, _)| gain * gain).sum();
    let mean = (0..).zip(taps).map(|(delay, (gain, _))| gain * gain * f64::from(delay)).sum::<f64>() / energy;
    let (mut moment, mut bias, mut variance) = (1e-2 * energy, 0.0, 0.0);
    for (delay, (gain, noise)) in (0..).zip(taps) {
        let (arm, square) = ((f64::from(delay) - mean).powi(2), gain * gain);
        (moment, bias, variance) = (moment + square * arm, bias + noise * arm, variance + square * noise * arm * arm);
    }
    libm::hypot(bias / 2.0, variance.sqrt()) / moment
}
