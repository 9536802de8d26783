//! The bit error rate of a line code, with the interference between its chips.
//!
//! A [`Pulse`] says how the light of one chip spreads over its neighbours. Each decision of the receiver is then a sum of
//! independent terms, one for each neighbouring symbol, and `decision` averages its error probability over them.

mod decision;
mod pulse;
#[cfg(test)]
mod tests;

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

use decision::{Decision, inverse_tail};
pub use pulse::{Arrival, Pulse};

use crate::receiver::tail;

/// How bits become chips of light. All have the lamp's mean power.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modulation {
    /// On-off keying: a chip is a bit, and is held against the mean power.
    Ook,
    /// One of two chips is lit, and the brighter wins.
    Manchester,
    /// Pulse position modulation: one of so many chips is lit, and the brightest wins.
    Ppm(u8),
}

impl Modulation {
    /// By their names in a scenario.
    pub const NAMED: [(&str, Self); 5] = [
        ("ook", Self::Ook),
        ("manchester", Self::Manchester),
        ("ppm4", Self::Ppm(4)),
        ("ppm8", Self::Ppm(8)),
        ("ppm16", Self::Ppm(16)),
    ];

    /// The bit rate over the chip rate.
    pub fn bits_per_chip(self) -> f64 {
        match self {
            Self::Ook => 1.0,
            Self::Manchester => 0.5,
            Self::Ppm(slots) => f64::from(slots.ilog2()) / f64::from(slots),
        }
    }

    /// `sinr` is the square of the mean photocurrent over the variance of a chip's noise. Bits are random.
    pub fn bit_error_rate(self, sinr: f64, pulse: &Pulse) -> f64 {
        let (amplitude, mut decision) = (sinr.sqrt(), Decision::default());
        match self {
            Self::Ook => {
                decision.start(amplitude * pulse.at(0));
                pulse
                    .lags()
                    .filter(|&lag| lag != 0)
                    .for_each(|lag| decision.add([-1.0, 1.0].map(|bit| bit * amplitude * pulse.at(lag))));
                decision.error_probability().min(0.5)
            }
            Self::Manchester => pulse_positions(2, amplitude, pulse, &mut decision),
            Self::Ppm(slots) => pulse_positions(slots.into(), amplitude, pulse, &mut decision),
        }
    }
}

/// The bit error rate if one of so many `slots` is lit. A wrong symbol is taken as any other, with equal odds.
fn pulse_positions(slots: i32, amplitude: f64, pulse: &Pulse, decision: &mut Decision) -> f64 {
    let (count, lags) = (f64::from(slots), pulse.lags());
    // The difference of two chips has twice the variance of one.
    let height = count * amplitude * FRAC_1_SQRT_2;
    let others = (lags.start / slots - 1..=lags.end / slots + 1).filter(|&symbol| symbol != 0);
    let (mut wrong_symbols, mut beaten) = (0.0, Vec::new());
    for sent in 0..slots {
        beaten.clear();
        for rival in (0..slots).filter(|&rival| rival != sent) {
            let lead = |lit: i32| height * (pulse.at(sent - lit) - pulse.at(rival - lit));
            decision.start(lead(sent));
            others.clone().for_each(|symbol| decision.add((0..slots).map(|lit| lead(lit - symbol * slots))));
            beaten.push(decision.error_probability());
        }
        wrong_symbols += beaten_by_any(&mut beaten) / count;
    }
    (wrong_symbols * count / 2.0 / (count - 1.0)).min(0.5)
}

/// The probability that any rival beats the lit chip, from those that `each` does.
///
/// Their sum is too high, since all rivals share the noise x of the lit chip. One that wins with the probability Q(z)
/// wins with Q(√2·z + x) for a given x, and then independently of the others. That is exact if no chips interfere.
fn beaten_by_any(each: &mut [f64]) -> f64 {
    /// Below this sum, two rivals win together in under a thousandth of the errors.
    const RARE: f64 = 1e-13;
    /// The step and the reach of the trapezoid rule, in standard deviations of x.
    const STEP: f64 = 0.5;
    const STEPS: i32 = 10;
    let sum: f64 = each.iter().sum();
    if sum < RARE || each.len() == 1 {
        return sum;
    }
    each.sort_by(|one, other| other.total_cmp(one));
    let alike = each.chunk_by(|one, other| one - other <= 1e-3 * one).filter(|alike| alike[0] > 1e-5 * sum);
    let rivals: Vec<_> =
        alike.map(|alike| (inverse_tail(alike.iter().sum::<f64>() / alike.len() as f64), alike.len() as f64)).collect();
    let centre = -rivals[0].0.max(0.0) * FRAC_1_SQRT_2;
    let at = |step: i32| {
        let x = centre + STEP * f64::from(step);
        let none_wins: f64 = rivals.iter().map(|(z, count)| count * libm::log1p(-tail(SQRT_2 * z + x))).sum();
        -libm::expm1(none_wins) * libm::exp(-x * x / 2.0)
    };
    (-STEPS..=STEPS).map(at).sum::<f64>() * STEP / TAU.sqrt()
}
