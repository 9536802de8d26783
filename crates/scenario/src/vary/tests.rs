//! Holds each sampler against its cumulative distribution function.

use libm::{erfc, exp, log};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::distribution::{Distribution, Family, Family::*};

const INFINITY: f64 = f64::INFINITY;
const SAMPLES: usize = 20_000;

fn samples(family: Family, low: f64, high: f64) -> Vec<f64> {
    let (distribution, mut rng) = (Distribution { family, low, high }, ChaCha8Rng::seed_from_u64(1));
    let mut values: Vec<_> = (0..SAMPLES).map(|_| distribution.sample(&mut rng)).collect();
    values.sort_by(f64::total_cmp);
    assert!(low <= values[0] && values[SAMPLES - 1] <= high, "{distribution:?}");
    values
}

/// The Kolmogorov–Smirnov test at a level of 0.1%. `cumulative` is that of the plain distribution, times any factor
/// and plus any constant.
#[track_caller]
fn assert_follows(family: Family, low: f64, high: f64, cumulative: impl Fn(f64) -> f64) {
    let share = |value| (cumulative(value) - cumulative(low)) / (cumulative(high) - cumulative(low));
    for (rank, value) in samples(family, low, high).into_iter().enumerate() {
        let distance = (share(value) - (rank as f64 + 0.5) / SAMPLES as f64).abs();
        assert!(distance < 1.95 / (SAMPLES as f64).sqrt(), "{family:?} in [{low}, {high}]: {distance} at {value}");
    }
}

/// Twice the probability that a standard normal value exceeds `z`.
fn above(z: f64) -> f64 {
    erfc(z / std::f64::consts::SQRT_2)
}

#[test]
fn a_normal_is_truncated_to_any_interval() {
    let normal = Normal { mean: 5.0, deviation: 2.0 };
    for (low, high) in [
        (-INFINITY, INFINITY),
        (2.0, 9.0),
        (4.0, 8.9),
        (5.0, INFINITY),
        (5.1, INFINITY),
        (6.0, 7.0),
        (9.0, 20.0),
        (65.0, 65.1),
    ] {
        assert_follows(normal, low, high, |value| above((value - 5.0) / 2.0));
        assert_follows(normal, 10.0 - high, 10.0 - low, |value| above((5.0 - value) / 2.0));
    }
    // A million deviations out, the excess is exponential with that rate.
    assert_follows(Normal { mean: 0.0, deviation: 1.0 }, 1e6, INFINITY, |value| exp(-1e6 * (value - 1e6)));
}

#[test]
fn a_lognormal_has_the_mean_and_the_deviation_that_are_written() {
    // ln x has the mean 1 and the standard deviation 0.5.
    let (mean, deviation) = (exp(1.125), (exp(2.5) - exp(2.25)).sqrt());
    let family = Lognormal { mean, deviation };
    for (low, high) in [(0.0, INFINITY), (0.0, 1.0), (2.0, 3.0), (1e4, 1e5)] {
        assert_follows(family, low, high, |value| above((log(value) - 1.0) / 0.5));
    }
    let values = samples(family, 0.0, INFINITY);
    let moment = |power| values.iter().map(|value| (value - mean).powi(power)).sum::<f64>() / SAMPLES as f64;
    assert!(moment(1).abs() < 0.015 * mean && (moment(2).sqrt() / deviation - 1.0).abs() < 0.04);
}

#[test]
fn uniform_and_exponential_values_follow_their_laws() {
    assert_follows(Uniform, -3.0, 8.0, |value| value);
    for (low, high) in [(0.0, INFINITY), (1.0, 3.0), (1e5, INFINITY), (1e5, 1e5 + 0.01)] {
        assert_follows(Exponential { mean: 2.0 }, low, high, |value| exp((low - value) / 2.0));
    }
}

#[test]
fn sampling_ends_at_the_extremes_of_floating_point() {
    let sizes = [5e-324, 1e-200, 1.0, 1e200, f64::MAX];
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (mean, deviation) in sizes.into_iter().flat_map(|mean| sizes.map(|deviation| (mean, deviation))) {
        for family in [
            Normal { mean, deviation },
            Normal { mean: -mean, deviation },
            Lognormal { mean, deviation },
            Exponential { mean },
        ] {
            for (low, high) in sizes.into_iter().flat_map(|low| [(low, low), (0.0, low), (low, INFINITY)]) {
                let value = Distribution { family, low, high }.sample(&mut rng);
                assert!((low..=high).contains(&value), "{family:?} in [{low}, {high}]: {value}");
            }
        }
    }
}
