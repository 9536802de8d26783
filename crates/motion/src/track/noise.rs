//! How much noise a recorded series holds.
//!
//! Third differences are zero while a series follows a parabola, so they hold its noise and its manoeuvres. The two
//! can be told apart by sign. Noise and rounding make the differences alternate, as +, −, +, which neither a change of
//! acceleration nor a smooth bend does. So a clean recording has no noise by this measure, however hard it brakes.

use glam::DVec2;

/// A series of one or two numbers, over a time or a distance that rises strictly.
#[derive(Clone, Debug, Default)]
pub struct Series {
    pub at: Vec<f64>,
    pub values: Vec<DVec2>,
}

impl Series {
    pub fn of_numbers(at: &[f64], values: &[f64]) -> Self {
        Self { at: at.to_vec(), values: values.iter().map(|&value| DVec2::new(value, 0.0)).collect() }
    }

    pub fn first_numbers(&self) -> Vec<f64> {
        self.values.iter().map(|value| value.x).collect()
    }

    pub fn span(&self) -> f64 {
        self.at[self.at.len() - 1] - self.at[0]
    }

    pub fn mean_step(&self) -> f64 {
        self.span() / (self.at.len() - 1) as f64
    }

    /// The means over stretches that are shorter than `width`. Here `at` may also stand still.
    pub fn averaged(&self, width: f64) -> Self {
        let (mut means, mut first) = (Self::default(), 0);
        while first < self.at.len() {
            let count = 1 + self.at[first + 1..].iter().take_while(|&&at| at - self.at[first] < width).count();
            let stretch = first..first + count;
            means.at.push(self.at[stretch.clone()].iter().sum::<f64>() / count as f64);
            means.values.push(self.values[stretch].iter().sum::<DVec2>() / count as f64);
            first += count;
        }
        means
    }

    /// The standard deviation of the noise from one sample to the next.
    ///
    /// One or two alternations may be events, such as a jump, and count as noise only up to the size of a rounding step
    /// of `coarsest`. They must count at all, because a slow drift across rounding steps alternates rarely.
    pub fn noise(&self, coarsest: f64) -> f64 {
        // A step of q has a normalized third difference of 2q/√20, and rounding to q has a deviation of q/√12.
        const DEVIATION_PER_STEP: f64 = 0.29;
        // 5% of a Gaussian lie beyond this many standard deviations.
        const TOP_TWENTIETH: f64 = 1.96;
        let sizes = self.alternations();
        let largest = |rank: usize| sizes.get(rank).copied().unwrap_or(0.0);
        let step = (largest(0) * 20f64.sqrt() / 2.0).min(coarsest);
        (largest((sizes.len() / 20).max(2)) / TOP_TWENTIETH).max(step * DEVIATION_PER_STEP)
    }

    /// The variance that the noise gains per unit of `at`, if it drifts as a satellite receiver's does, and else 0.
    ///
    /// Averaging over n samples divides white noise by √n, but multiplies a random walk by ⅔√n. For a walk of
    /// diffusion q, the scaled third differences have the variance 0.3 q Δ.
    pub fn diffusion(&self) -> f64 {
        // A quarter of a Gaussian lies beyond 1.15 standard deviations, and most of those values alternate.
        // Manoeuvres alternate too rarely to reach this quantile.
        let deviation = |series: &Self| {
            let sizes = series.alternations();
            sizes.get((sizes.len() / 4).max(2)).map_or(0.0, |size| size / 1.1)
        };
        let fine = deviation(self);
        let grows = |count: f64| {
            let coarse = deviation(&self.averaged((count - 0.5) * self.mean_step()));
            (0.8 * fine..1.3 * fine * count.sqrt()).contains(&coarse)
        };
        if [4.0, 6.0, 9.0].into_iter().any(grows) { fine * fine / (0.3 * self.mean_step()) } else { 0.0 }
    }

    /// The size of each third difference that opposes both its neighbours, and 0 for the others, largest first.
    /// They are scaled so that white noise keeps its standard deviation. Where the series is frozen there are none.
    fn alternations(&self) -> Vec<f64> {
        // Anything smaller is the rounding of floating-point numbers, also at UTM coordinates.
        const NEGLIGIBLE: f64 = 1e-8;
        let difference = |(at, values): (&[f64], &[DVec2])| {
            let weights = derivative_weights(at);
            let sum: DVec2 = values.iter().zip(weights).map(|(value, weight)| (*value - values[0]) * weight).sum();
            sum / weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt()
        };
        let differences: Vec<DVec2> = self.at.windows(4).zip(self.values.windows(4)).map(difference).collect();
        let opposed = |a: DVec2, b: DVec2| a.dot(b) < 0.0 && a.length().min(b.length()) > NEGLIGIBLE;
        let size = |&[a, b, c]: &[DVec2; 3]| if opposed(a, b) && opposed(b, c) { b.length() } else { 0.0 };
        let unfrozen = differences.array_windows().filter(|three| **three != [DVec2::ZERO; 3]);
        let mut sizes: Vec<f64> = unfrozen.map(size).collect();
        sizes.sort_by(|a, b| b.total_cmp(a));
        sizes
    }
}

/// The weights that give the (n − 1)th derivative from values at n ≤ 4 points: (n − 1)! times the divided difference.
pub fn derivative_weights(at: &[f64]) -> [f64; 4] {
    let factorial = (1..at.len()).product::<usize>() as f64;
    let mut weights = [0.0; 4];
    for (index, here) in at.iter().enumerate() {
        let others = at.iter().enumerate().filter(|&(other, _)| other != index);
        weights[index] = factorial / others.map(|(_, there)| here - there).product::<f64>();
    }
    weights
}
