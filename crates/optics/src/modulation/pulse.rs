//! How the light of one chip spreads over the chips around it, after the lamp's bandwidth and the channel's taps.
//!
//! A receiver that integrates over one chip, from the time t on, counts the share (R(t + T) − 2R(t) + R(t − T))/T of a
//! chip of length T. R is the response to a ramp. For a first-order lamp with the time constant τ, a tap at the delay
//! t − u adds u − τ(1 − exp(−u/τ)) to it. Running sums over the taps give R at any time in a few operations.

use std::f64::consts::TAU;
use std::ops::Range;

/// A lamp's tail is followed for so many time constants, which leaves 10⁻⁶ of its light.
const TAIL: f64 = 14.0;
/// The most chips that are followed each way. With a longer response the eye is closed anyway.
const MOST_LAGS: i32 = 4096;
/// The timing is searched at so many times in a chip. Between two of them, the share changes by this part at most.
const TIMES_PER_CHIP: f64 = 8.0;

/// The light of one lamp at one detector.
pub struct Arrival<'a> {
    /// Its part in the signal, on any scale. An optimal combiner may make it negative.
    pub weight: f64,
    /// The lamp's 3 dB frequency in Hz, which may be infinite.
    pub bandwidth: f64,
    /// The number of the first of the taps.
    pub first: usize,
    /// Their gains, on any scale.
    pub taps: &'a [f32],
}

/// The share p_k of a chip's light that is counted k chips later, with the timing that makes p_0 largest.
#[derive(Clone, Debug)]
pub struct Pulse {
    /// The k of the first share. It is 0 or less.
    first: i32,
    shares: Vec<f64>,
}

/// The response to a ramp of all lamps with one time constant. Times are in taps, from the first lit one.
struct Ramp {
    time_constant: f64,
    /// Over the taps h up to each one, at the delays t: Σh, Σh·t, and Σh·exp(−u/τ) as of that tap.
    sums: Vec<[f64; 3]>,
}

impl Ramp {
    fn new(time_constant: f64, taps: &[f64]) -> Self {
        let (decay, mut sums) = (libm::exp(-1.0 / time_constant), [0.0; 3]);
        let add = |(delay, &tap): (usize, &f64)| {
            // A tail that has died away must not become a slow, subnormal number.
            let fading = if sums[2] > 1e-100 || sums[2] < -1e-100 { sums[2] * decay } else { 0.0 };
            sums = [sums[0] + tap, sums[1] + tap * delay as f64, fading + tap];
            sums
        };
        Self { time_constant, sums: taps.iter().enumerate().map(add).collect() }
    }

    fn at(&self, time: f64) -> f64 {
        if time <= 0.0 {
            return 0.0;
        }
        let (tap, tau) = ((time as usize).min(self.sums.len() - 1), self.time_constant);
        let [gain, moment, fading] = self.sums[tap];
        let lag = if tau > 0.0 { tau * (gain - fading * libm::exp((tap as f64 - time) / tau)) } else { 0.0 };
        gain * time - moment - lag
    }
}

impl Pulse {
    /// For chips at a rate of `bandwidth` Hz, and taps that are `delay_step` seconds apart. Some light must arrive.
    pub fn new(arrivals: &mut [Arrival], bandwidth: f64, delay_step: f64) -> Self {
        let first = arrivals.iter().map(|arrival| arrival.first).min().unwrap_or(0);
        let count = arrivals.iter().map(|arrival| arrival.first + arrival.taps.len() - first).max().unwrap_or(1);
        let (total, chip) =
            (arrivals.iter().map(|arrival| arrival.weight).sum::<f64>(), 1.0 / (bandwidth * delay_step));
        arrivals.sort_by(|one, other| one.bandwidth.total_cmp(&other.bandwidth));
        let ramp = |alike: &[Arrival]| {
            let mut taps = vec![0.0; count];
            for arrival in alike {
                let scale = arrival.weight / total / arrival.taps.iter().copied().map(f64::from).sum::<f64>();
                taps[arrival.first - first..]
                    .iter_mut()
                    .zip(arrival.taps)
                    .for_each(|(sum, &tap)| *sum += scale * f64::from(tap));
            }
            Ramp::new(1.0 / (TAU * alike[0].bandwidth * delay_step), &taps)
        };
        let ramps: Vec<_> = arrivals.chunk_by(|one, other| one.bandwidth == other.bandwidth).map(ramp).collect();
        let share = |time: f64| {
            ramps.iter().map(|ramp| ramp.at(time + chip) - 2.0 * ramp.at(time) + ramp.at(time - chip)).sum::<f64>()
                / chip
        };

        let timing = best_timing(share, count as f64 + chip, chip);
        let slowest = ramps.iter().map(|ramp| ramp.time_constant).fold(0.0, f64::max);
        let chips = |span: f64| ((span / chip).ceil() as i32).min(MOST_LAGS);
        let lags = -chips(timing)..=chips(count as f64 - timing + TAIL * slowest);
        Self { first: *lags.start(), shares: lags.map(|lag| share(timing + f64::from(lag) * chip)).collect() }
    }

    /// What an ideal decision feedback equalizer leaves of it: nothing of a chip in the later ones.
    #[must_use]
    pub fn equalized(mut self) -> Self {
        self.shares.truncate((1 - self.first) as usize);
        self
    }

    /// p_k for k = `lag`.
    #[inline]
    pub fn at(&self, lag: i32) -> f64 {
        self.shares.get((lag - self.first) as usize).copied().unwrap_or(0.0)
    }

    /// Outside these, it is 0.
    pub fn lags(&self) -> Range<i32> {
        self.first..self.first + self.shares.len() as i32
    }
}

/// The time from 0 to `end` at which `share` is largest. An echo may make a peak of its own, so each high one is refined.
fn best_timing(share: impl Fn(f64) -> f64, end: f64, chip: f64) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    // Where chips are shorter than taps, the peaks lie at the taps.
    let step = (chip / TIMES_PER_CHIP).max(0.5);
    let scanned: Vec<_> = (0..=(end / step) as usize + 2).map(|index| share((index as f64 - 1.0) * step)).collect();
    let high = scanned.iter().copied().fold(0.0, f64::max) * (1.0 - 1.0 / TIMES_PER_CHIP);
    let is_peak = |(_, [before, here, after]): &(usize, &[f64; 3])| *here >= high && here > before && here >= after;
    let refined = |(index, _): (usize, _)| {
        let reach = step.min(chip);
        let (mut low, mut high) = (index as f64 * step - reach, index as f64 * step + reach);
        for _ in 0..24 {
            let (early, late) = (high - GOLDEN * (high - low), low + GOLDEN * (high - low));
            if share(early) < share(late) { low = early } else { high = late }
        }
        // Light without delay spread peaks right at a time that was scanned.
        [low.midpoint(high).max(0.0), index as f64 * step].map(|time| (share(time), time))
    };
    let peaks = scanned.array_windows().enumerate().filter(is_peak).flat_map(refined);
    peaks.max_by(|one, other| one.0.total_cmp(&other.0)).map_or(0.0, |(_, time)| time)
}
