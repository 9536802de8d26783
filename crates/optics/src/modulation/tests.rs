//! Pulses against closed forms, and error rates against every pattern of neighbours.

use std::f64::consts::TAU;

use super::*;

/// Chips of 100 taps.
fn pulse(lamp: f64, taps: &[f32]) -> Pulse {
    Pulse::new(&mut [Arrival { weight: 2.0, bandwidth: lamp, first: 7, taps }], 1e7, 1e-9)
}

#[track_caller]
fn assert_close(found: f64, wanted: f64, share: f64) {
    assert!((found - wanted).abs() <= share * wanted, "{found:e} is not within {share} of {wanted:e}");
}

#[test]
fn one_tap_and_a_fast_lamp_give_the_textbook_rates() {
    let ideal = pulse(f64::INFINITY, &[1e-7]);
    assert_eq!((ideal.at(-1), ideal.at(0), ideal.at(1)), (0.0, 1.0, 0.0));
    for sinr in [1.0, 9.0, 36.0, 400.0_f64] {
        assert_close(Modulation::Ook.bit_error_rate(sinr, &ideal), tail(sinr.sqrt()), 1e-9);
        assert_close(Modulation::Manchester.bit_error_rate(sinr, &ideal), tail((2.0 * sinr).sqrt()), 1e-9);
    }
    for slots in [4, 8, 16] {
        let count = f64::from(slots);
        let rate = |lead: f64| Modulation::Ppm(slots).bit_error_rate(2.0 * (lead / count).powi(2), &ideal);
        // The union bound is tight where errors are rare. Without a signal, every bit is a guess.
        assert_close(rate(6.5), count / 2.0 * tail(6.5), 0.003);
        assert!(rate(3.0) < 0.96 * count / 2.0 * tail(3.0));
        assert_close(rate(0.0), 0.5, 1e-3);
    }
}

#[test]
fn a_slow_lamp_gives_the_shares_of_a_first_order_filter() {
    // The share peaks where the rising and the falling light are equal, at t = τ ln(2 − exp(−T/τ)).
    let (found, tau) = (pulse(2e6, &[1.0]), 1e7 / (TAU * 2e6));
    let (decay, timing) = ((-1.0 / tau).exp(), tau * (2.0 - (-1.0 / tau).exp()).ln());
    assert_close(found.at(0), 1.0 - timing, 1e-6);
    assert_close(found.at(-1), timing - tau * (1.0 - (-timing / tau).exp()), 1e-4);
    assert_close(found.at(3) / found.at(2), decay, 1e-6);
    assert_close(found.lags().map(|lag| found.at(lag)).sum(), 1.0, 1e-5);
}

#[test]
fn the_timing_follows_the_stronger_of_two_far_paths() {
    let mut taps = [0.0; 338];
    (taps[0], taps[337]) = (0.49, 0.51);
    let found = pulse(f64::INFINITY, &taps);
    for (lag, share) in [(0, 0.51), (-3, 0.49 * 0.63), (-4, 0.49 * 0.37)] {
        assert_close(found.at(lag), share, 1e-4);
    }
}

#[test]
fn on_off_keying_has_the_mean_rate_of_all_patterns() {
    let echoes: Vec<_> = (0..900).map(|tap| if tap == 0 { 200.0 } else { (-tap as f32 / 300.0).exp() / 3.0 }).collect();
    for found in [pulse(2.5e6, &[1.0]), pulse(6e6, &echoes), pulse(1.5e6, &[1.0]).equalized()] {
        let others: Vec<_> = found.lags().filter(|&lag| lag != 0).map(|lag| found.at(lag)).collect();
        for decibels in (6..40).step_by(3) {
            let sinr = 10_f64.powf(f64::from(decibels) / 10.0);
            let rate = |pattern: u32| {
                let signed =
                    (0..).zip(&others).map(|(bit, &share)| if pattern >> bit & 1 > 0 { share } else { -share });
                tail(sinr.sqrt() * (found.at(0) + signed.sum::<f64>()))
            };
            let wanted = (0..1 << others.len()).map(rate).sum::<f64>() / f64::from(1 << others.len());
            if wanted > 1e-12 {
                assert_close(Modulation::Ook.bit_error_rate(sinr, &found), wanted, 0.005);
            }
        }
    }
}
