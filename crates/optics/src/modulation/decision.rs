//! The probability that a decision is wrong, averaged over the symbols beside it.

use std::f64::consts::TAU;

use crate::receiver::tail;

/// All sizes here are in standard deviations of the noise. A term that spans less than this counts as more noise.
const FAINT: f64 = 0.1;
/// Patterns whose leads are nearer than this are merged, keeping their mean and their variance.
const RESOLUTION: f64 = 0.2;
const MOST_BINS: f64 = 512.0;
/// A pattern with this lead, and this much more than the worst pattern's, causes no errors to speak of: Q(12) is 10⁻³³.
const SAFE: f64 = 12.0;
const BEYOND_WORST: f64 = 8.0;
/// Q of this underflows.
const NEVER: f64 = 39.0;

/// The lead of the right choice over a wrong one: a constant, independent terms, and Gaussian noise of variance 1.
#[derive(Default)]
pub struct Decision {
    /// The lead if every term has its least value.
    worst: f64,
    /// That of the faint terms.
    variance: f64,
    /// The equally likely values of each other term, above its least one, and where each term ends among them.
    values: Vec<f64>,
    ends: Vec<usize>,
    /// The patterns so far, each as its probability, and that times its lead above the worst and times the square of it.
    patterns: Vec<[f64; 3]>,
    bins: Vec<[f64; 3]>,
}

impl Decision {
    pub fn start(&mut self, lead: f64) {
        (self.worst, self.variance) = (lead, 0.0);
        self.values.clear();
        self.ends.clear();
    }

    /// Adds a term that takes each of some `values` equally often.
    pub fn add(&mut self, values: impl IntoIterator<Item = f64>) {
        let first = self.values.len();
        self.values.extend(values);
        let own = &mut self.values[first..];
        let (least, most) =
            own.iter().fold((f64::MAX, f64::MIN), |(least, most), &value| (least.min(value), most.max(value)));
        if most - least < FAINT {
            let mean = own.iter().sum::<f64>() / own.len() as f64;
            self.variance += own.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / own.len() as f64;
            self.worst += mean;
            return self.values.truncate(first);
        }
        own.iter_mut().for_each(|value| *value -= least);
        self.worst += least;
        self.ends.push(self.values.len());
    }

    /// The terms are convolved one by one, so the work grows with their number and not with that of their patterns.
    pub fn error_probability(&mut self) -> f64 {
        let Self { worst, variance, ref values, ref ends, ref mut patterns, ref mut bins } = *self;
        let deviation = (1.0 + variance).sqrt();
        if worst > NEVER * deviation {
            return 0.0;
        }
        let reach = (SAFE * deviation - worst).max(BEYOND_WORST * deviation);
        let (width, mut first) = (RESOLUTION.max(reach / MOST_BINS), 0);
        patterns.clear();
        patterns.push([1.0, 0.0, 0.0]);
        for &end in ends {
            let term = &values[std::mem::replace(&mut first, end)..end];
            bins.clear();
            for &[weight, sum, squares] in &*patterns {
                let mean = sum / weight;
                for &value in term.iter().filter(|&&value| mean + value <= reach) {
                    let bin = ((mean + value) / width) as usize;
                    bins.resize(bins.len().max(bin + 1), [0.0; 3]);
                    let moments = [weight, sum + weight * value, squares + (2.0 * sum + weight * value) * value];
                    bins[bin].iter_mut().zip(moments).for_each(|(total, more)| *total += more / term.len() as f64);
                }
            }
            patterns.clear();
            patterns.extend(bins.iter().filter(|[weight, ..]| *weight > 1e-200));
        }
        let of_pattern = |&[weight, sum, squares]: &[f64; 3]| {
            let mean = sum / weight;
            weight * tail((worst + mean) / (1.0 + variance + (squares / weight - mean * mean).max(0.0)).sqrt())
        };
        patterns.iter().map(of_pattern).fold(0.0, |sum, more| sum + more)
    }
}

/// The z at which Q(z) is `probability`, by Newton's method on the logarithm. It is concave, so the method converges.
pub fn inverse_tail(probability: f64) -> f64 {
    let rarer = probability.min(1.0 - probability).max(1e-100);
    let mut z = (-2.0 * libm::log(2.0 * rarer)).sqrt();
    for _ in 0..4 {
        let found = tail(z);
        z += libm::log(found / rarer) * found * TAU.sqrt() * libm::exp(z * z / 2.0);
    }
    z.copysign(0.5 - probability)
}
