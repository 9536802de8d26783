//! Figures that sum up an impulse response.

use fearless_simd::f64x8;

use crate::simd::*;

/// Delays are in taps from the first, and NaN if all taps are 0.
#[derive(Clone, Copy, Debug)]
pub struct DelayMoments {
    /// The sum of h².
    pub energy: f64,
    /// Equation (28), which weights the taps by h².
    pub mean: f64,
    /// Equation (27), likewise.
    pub spread: f64,
    /// The spread of the taps weighted by h, the optical power. It alone converges as the taps get finer.
    pub power_spread: f64,
}

/// The mean and the spreads of some `taps`, in units of one tap.
pub fn delay_moments<S: Simd>(simd: S, taps: &[f32]) -> DelayMoments {
    let Some(first) = taps.iter().position(|&tap| tap > 0.0) else {
        return DelayMoments { energy: 0.0, mean: f64::NAN, spread: f64::NAN, power_spread: f64::NAN };
    };
    let (whole, rest) = taps[first..].as_chunks::<LANES>();
    let mut last = [0.0; LANES];
    last[..rest.len()].copy_from_slice(rest);
    let sums = vectorized!(simd, {
        // Counting from the first lit tap makes the spread of a single tap exactly 0.
        let (mut sums, mut delays) = ([f64x8::splat(simd, 0.0); 6], LaneArray::COUNTING.load(simd).widen().0);
        for index in 0..=whole.len() {
            let (low, high) = Lanes::load_array_ref(simd, whole.get(index).unwrap_or(&last)).widen();
            for power in [low, high] {
                let (linear, square) = (power * delays, power * (delays * delays));
                let [a, b, c, d, e, f] = sums;
                sums = [
                    power.mul_add(power, a),
                    power.mul_add(linear, b),
                    power.mul_add(square, c),
                    power + d,
                    linear + e,
                    square + f,
                ];
                delays += 8.0;
            }
        }
        let [a, b, c, d, e, f] = sums;
        [a.reduce_sum(), b.reduce_sum(), c.reduce_sum(), d.reduce_sum(), e.reduce_sum(), f.reduce_sum()]
    });
    let spread = |sums: &[f64]| (sums[2] * sums[0] - sums[1] * sums[1]).max(0.0).sqrt() / sums[0];
    let mean = first as f64 + sums[1] / sums[0];
    DelayMoments { energy: sums[0], mean, spread: spread(&sums), power_spread: spread(&sums[3..]) }
}

/// Equation (26), in dB.
#[inline]
pub fn path_loss_db(dc_gain: f64) -> f64 {
    // The natural logarithm takes half the time.
    -10.0 * std::f64::consts::LOG10_E * libm::log(dc_gain)
}

/// The bit/s up to which an RMS delay spread in seconds causes no intersymbol interference.
#[inline]
pub fn max_bit_rate(rms_delay_spread: f64) -> f64 {
    1.0 / (10.0 * rms_delay_spread)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moments_weigh_by_the_square() {
        let (mut taps, delay_moments) =
            ([0.0; 40], |taps: &[f32]| with_simd!(Kernel::available()[0], simd => delay_moments(simd, taps)));
        assert!(delay_moments(&taps).mean.is_nan());
        taps[13] = 3e-30;
        assert!(matches!(delay_moments(&taps), DelayMoments { mean: 13.0, spread: 0.0, .. }));
        // Weights of 9 and 1, twenty taps apart.
        taps[33] = 1e-30;
        let DelayMoments { mean, spread, power_spread, .. } = delay_moments(&taps);
        assert!((power_spread - 75_f64.sqrt()).abs() < 1e-6, "weights of 3 and 1");
        assert!((mean - 15.0).abs() < 1e-6 && (spread - 6.0).abs() < 1e-6);
    }
}
