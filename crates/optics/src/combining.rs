//! The signal-to-interference-and-noise ratio of one signal at several detectors, and what it means for packets.

/// How the signals of several detectors become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combining {
    /// The detector with the highest ratio.
    Best,
    /// The weighted sum with the highest ratio, which can cancel interferers.
    Optimal,
}

impl Combining {
    /// `signal` has a current in A for each detector, and `noise` a variance in A² above 0. `interference` has such
    /// currents for one independent interferer after another, and is used up. `weights` gets that of each detector in the
    /// sum, on any scale.
    pub fn sinr(self, signal: &[f64], noise: &[f64], interference: &mut [f64], weights: &mut Vec<f64>) -> f64 {
        let count = signal.len();
        weights.clear();
        if self == Self::Best {
            let others = |k: usize| interference.iter().skip(k).step_by(count).map(|v| v * v).sum::<f64>();
            let each = (0..count).map(|k| (signal[k] * signal[k] / (noise[k] + others(k)), k));
            let (sinr, best) = each.fold((0.0, 0), |best, next| if next.0 > best.0 { next } else { best });
            weights.extend((0..count).map(|k| f64::from(k == best)));
            return sinr;
        }
        // With diag N + Σ v vᵀ = L Lᵀ, the ratio is |L⁻¹ s|². Forming that sum would round the noise away beside a
        // strong interferer. So Givens rotations fold each v into L, one column at a time, and that column then serves
        // one step of the forward substitution.
        let (mut rest, mut columns, mut sinr) = (signal.to_vec(), vec![0.0; count * count], 0.0);
        for k in 0..count {
            let column = &mut columns[k * count..][..count];
            column[k] = noise[k].sqrt();
            for currents in interference.chunks_exact_mut(count).filter(|currents| currents[k] != 0.0) {
                let length = libm::hypot(column[k], currents[k]);
                let (cos, sin) = (column[k] / length, currents[k] / length);
                for (own, other) in column[k..].iter_mut().zip(&mut currents[k..]) {
                    (*own, *other) = (cos * *own + sin * *other, cos * *other - sin * *own);
                }
            }
            let whitened = rest[k] / column[k];
            rest.iter_mut().zip(&*column).for_each(|(rest, entry)| *rest -= whitened * entry);
            sinr += whitened * whitened;
            weights.push(whitened);
        }
        // The weights are L⁻ᵀ L⁻¹ s.
        for k in (0..count).rev() {
            let later: f64 = (k + 1..count).map(|row| columns[k * count + row] * weights[row]).sum();
            weights[k] = (weights[k] - later) / columns[k * count + k];
        }
        sinr
    }
}

/// 1 − (1 − `ber`)^`bits`, also where the rate is tiny.
pub fn packet_error_rate(ber: f64, bits: f64) -> f64 {
    -libm::expm1(bits * libm::log1p(-ber))
}

#[cfg(test)]
mod tests {
    use glam::{DMat3, DVec3};

    use super::*;

    #[test]
    fn the_optimal_ratio_is_that_of_the_inverted_matrix() {
        let (signal, noise, others) = ([3.0, 1.0, 2.0], [0.5, 1.0, 2.0], [[1.0, 4.0, 0.0], [2.0, 0.5, 3.0]]);
        let outer = |v: DVec3| DMat3::from_cols(v * v.x, v * v.y, v * v.z);
        let covariance = DMat3::from_diagonal(noise.into()) + outer(others[0].into()) + outer(others[1].into());
        let wanted = DVec3::from(signal).dot(covariance.inverse() * DVec3::from(signal));
        let mut weights = Vec::new();
        let sinr = Combining::Optimal.sinr(&signal, &noise, &mut others.concat(), &mut weights);
        assert!((sinr / wanted - 1.0).abs() < 1e-12);
        assert!(DVec3::from_slice(&weights).distance(covariance.inverse() * DVec3::from(signal)) < 1e-12);
        assert_eq!(Combining::Best.sinr(&signal, &noise, &mut others.concat(), &mut weights), 9.0 / 5.5);
        assert_eq!(weights, [1.0, 0.0, 0.0]);
    }

    /// What is left is the part of the signal at right angles to the interferer.
    #[test]
    fn an_overwhelming_interferer_is_cancelled() {
        let sinr = Combining::Optimal.sinr(&[3e-9, 1e-9], &[1e-18; 2], &mut [1e3; 2], &mut Vec::new());
        assert!((sinr - 2.0).abs() < 1e-9, "{sinr}");
    }

    #[test]
    fn rare_errors_add_up_over_a_packet() {
        assert!((packet_error_rate(1e-30, 2400.0) / 2.4e-27 - 1.0).abs() < 1e-12);
        assert!((packet_error_rate(0.5, 3.0) - 0.875).abs() < 1e-15);
    }
}
