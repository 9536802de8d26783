//! How far a walk flies before the fog turns it.
//!
//! The lengths need not follow the fog's own law, since the throughput makes up for any other. The constants here
//! change only the noise. They are tuned on the cases with fog, and on the emergency stop.

use vvlc_optics::Phase;
use vvlc_optics::simd::*;

/// Metres. Ends that are nearer to each other than this still get most of their light from about so far away.
const LEAST_SCALE: f64 = 3.0;
/// A phase function gets homing walks once the asymmetry of its peak is above this.
const BROAD_PEAK: f32 = 0.6;

/// Along a line of sight: how many times the fog's own number of turns a walk makes, and how many flights are tailed.
const MORE_TURNS: f64 = 1.7;
const TAILED_IN_SIGHT: f64 = 0.07;
/// Without one: the same factor, and the share of tailed flights on the first leg and on later ones.
const FEWER_TURNS: f64 = 0.85;
const TAILED_OUT_OF_SIGHT: [f64; 2] = [0.4, 0.25];
/// Per metre. In thinner fog than this, light that comes back to its own car is still sampled as near.
const THIN: f64 = 0.02;
/// The probability of homing, for each unit of asymmetry above [`BROAD_PEAK`], in sight and out of it.
const HOMING: [f32; 2] = [1.4, 0.7];

/// A mixture of two laws for the length x of a flight: an exponential one, and one with the density 1/(1 + x)² in units
/// of its scale. The second has a long tail, and follows the inverse square law near an end, as equiangular sampling does.
#[derive(Clone, Copy)]
struct Flights {
    /// Per metre.
    rate: f32,
    per_scale: f32,
    /// The share of the second.
    tailed: f32,
}

/// The fog, as one link samples it.
pub struct Fog {
    pub phase: Phase,
    /// β, per metre.
    pub scattering: f32,
    /// For the first leg of a walk, and for the others.
    first: Flights,
    later: Flights,
    /// The probability that a walk heads for the other end, with the spread of the forward peak.
    pub homing: f32,
    /// Whether the ends see each other, so that most of the light stays near the line between them.
    pub in_sight: bool,
    /// How many turns most of the light makes, at the most.
    pub usual_turns: usize,
}

impl Fog {
    /// The ends are `distance` metres apart, and may be `in_sight` of each other.
    pub fn new(phase: Phase, scattering: f64, scatterings: usize, distance: f64, in_sight: bool) -> Self {
        let (distance, depth) = (distance.max(LEAST_SCALE), scattering * distance);
        let flights = |rate: f64, scale: f64, tailed: f64| Flights {
            rate: rate as f32,
            per_scale: (1.0 / scale) as f32,
            tailed: tailed as f32,
        };
        // All paths near the straight line are attenuated alike, so the turns that are allowed should spread along it.
        let turns = depth.clamp(1.2, 1.0 + 0.5 * scatterings as f64);
        let [first, later] = if in_sight {
            let rate = MORE_TURNS * turns / distance;
            [flights(rate, 1.0 / rate, TAILED_IN_SIGHT); 2]
        } else {
            // Round a corner the way is longer. Light that comes back to its own car has been as far as the fog lets it.
            let rate = (FEWER_TURNS * turns / distance).min(scattering.max(THIN));
            TAILED_OUT_OF_SIGHT.map(|tailed| flights(rate, distance, tailed))
        };
        let homing = (phase.peak().0 - BROAD_PEAK).max(0.0) * HOMING[usize::from(!in_sight)];
        // Poisson's law leaves little of the light with more scatterings than this.
        let usual_turns = (depth + 1.5 * depth.sqrt() + 1.0).ceil().min(scatterings as f64) as usize;
        Self { phase, scattering: scattering as f32, first, later, homing, in_sight, usual_turns }
    }

    /// The radians by which an end sees light that the forward peak has turned; none if there is no such peak.
    pub fn haze(&self) -> Option<f64> {
        (self.homing > 0.0).then(|| f64::from(1.0 - self.phase.peak().0))
    }

    /// Lengths in metres, from `uniform` numbers.
    #[inline(always)]
    pub fn flight<S: Simd>(&self, uniform: Lanes<S>, is_first: bool) -> Lanes<S> {
        let Flights { rate, per_scale, tailed } = if is_first { self.first } else { self.later };
        let (is_tailed, uniform) = vvlc_optics::choose(uniform, splat(uniform.simd, tailed));
        is_tailed.select((-uniform + 1.0) / (uniform * per_scale), logarithm(uniform) * (-1.0 / rate)).at_most(1e7)
    }

    /// The probability that a flight is longer than `length`, and the probability density that it ends there.
    #[inline(always)]
    pub fn reach<S: Simd>(&self, length: Lanes<S>, is_first: Mask<S>) -> (Lanes<S>, Lanes<S>) {
        let (simd, Self { first, later, .. }) = (length.simd, self);
        vectorized!(simd, {
            let rate = is_first.select(splat(simd, first.rate), splat(simd, later.rate));
            let per_scale = is_first.select(splat(simd, first.per_scale), splat(simd, later.per_scale));
            let tailed = is_first.select(splat(simd, first.tailed), splat(simd, later.tailed));
            let short = exp(-length * rate) * (-tailed + 1.0);
            let long = splat(simd, 1.0) / length.mul_add(per_scale, 1.0);
            (long.mul_add(tailed, short), (long * long * per_scale).mul_add(tailed, short * rate))
        })
    }
}
