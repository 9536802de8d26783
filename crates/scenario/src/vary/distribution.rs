//! Samples the continuous distributions, each truncated to an interval.
//!
//! A truncated distribution is the plain one under the condition that the value lies in the interval. Every sampler
//! here needs about two tries or fewer on average, wherever the interval lies. They compute with `libm`, which gives
//! the same bits on every platform.

use libm::{exp, expm1, hypot, log, log1p};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

#[derive(Clone, Copy, Debug)]
pub enum Family {
    Uniform,
    Normal {
        mean: f64,
        deviation: f64,
    },
    /// The mean and the standard deviation are those of the value, not of its logarithm.
    Lognormal {
        mean: f64,
        deviation: f64,
    },
    Exponential {
        mean: f64,
    },
}

/// `low` is at most `high`. Both lie where the family has values, so only a uniform one needs them finite.
#[derive(Clone, Copy, Debug)]
pub struct Distribution {
    pub family: Family,
    pub low: f64,
    pub high: f64,
}

impl Distribution {
    pub fn sample(&self, rng: &mut impl Rng) -> f64 {
        let Self { family, low, high } = *self;
        let value = match family {
            Family::Uniform => low + (high - low) * rng.random::<f64>(),
            Family::Normal { mean, deviation } => normal(rng, mean, deviation, low, high),
            Family::Lognormal { mean, deviation: 0.0 } => mean,
            Family::Lognormal { mean, deviation } => {
                // If ln x has the mean μ and the variance σ², x has the mean m = exp(μ + σ²/2) and the variance
                // m²·(exp(σ²) − 1).
                let variance = log1p((deviation / mean) * (deviation / mean));
                exp(normal(rng, log(mean) - variance / 2.0, variance.sqrt(), log(low), log(high)))
            }
            // It has no memory: beyond any point it is the same distribution again.
            Family::Exponential { mean } => low + mean * exponential(rng, (high - low) / mean),
        };
        // Rounding can step just over an end.
        value.max(low).min(high)
    }
}

/// Samples at a mean of 1, truncated to [0, `width`], by inverting F(x) = (1 − exp(−x)) / (1 − exp(−width)).
fn exponential(rng: &mut impl Rng, width: f64) -> f64 {
    -log1p(rng.random::<f64>() * expm1(-width))
}

/// Samples by rejection, from a proposal that suits the interval. At least 49% of the proposals are accepted.
fn normal(rng: &mut impl Rng, mean: f64, deviation: f64, low: f64, high: f64) -> f64 {
    if deviation == 0.0 {
        return mean;
    }
    let (from, to, width) = ((low - mean) / deviation, (high - mean) / deviation, (high - low) / deviation);
    if from > 0.0 {
        return low + deviation * normal_tail(rng, from, width);
    }
    if to < 0.0 {
        return high - deviation * normal_tail(rng, -to, width);
    }
    // With P the probability of the interval, a normal proposal is accepted with P, and a uniform one with
    // P·√(2π)/width.
    let is_wide = width > std::f64::consts::TAU.sqrt();
    loop {
        let z = if is_wide { standard_normal(rng) } else { from + width * rng.random::<f64>() };
        let is_refused = if is_wide { z < from || z > to } else { rng.random::<f64>() > exp(-z * z / 2.0) };
        if !is_refused {
            return mean + deviation * z;
        }
    }
}

/// By how much a standard normal value exceeds `from` > 0, given that it does so by at most `width`.
///
/// The proposal is exponential with a rate λ. The normal density over that one is proportional to exp(−(z − λ)²/2),
/// which is at most 1, and so serves as the probability of accepting z. The rate that accepts most in an unbounded
/// tail solves λ² − from·λ = 1, so λ − from = 1/λ.
fn normal_tail(rng: &mut impl Rng, from: f64, width: f64) -> f64 {
    let rate = (from + hypot(from, 2.0)) / 2.0;
    loop {
        let excess = exponential(rng, rate * width) / rate;
        let miss = excess - 1.0 / rate;
        let is_refused = rng.random::<f64>() > exp(-miss * miss / 2.0);
        if !is_refused {
            return excess;
        }
    }
}

/// For 3 values in 10,000, `rand_distr` takes the platform's logarithm, whose last bit may differ between platforms.
/// Rounding to multiples of 2⁻³² hides that in all but about one value in 10⁹.
fn standard_normal(rng: &mut impl Rng) -> f64 {
    const STEPS: f64 = (1_u64 << 32) as f64;
    (rng.sample::<f64, _>(StandardNormal) * STEPS).round() / STEPS
}
