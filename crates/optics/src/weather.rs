//! Attenuation by fog and rain.

use std::f64::consts::LN_10;

/// What attenuates light in the air.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Weather {
    /// Nothing does.
    Clear,
    /// Meteorological visibility in metres.
    Visibility(f64),
    /// Rainfall in mm/h.
    Rain(f64),
    /// The extinction coefficient itself, per metre.
    Extinction(f64),
}

impl Weather {
    /// β per metre at a `wavelength` in metres: a path of length L keeps exp(−βL) of its power.
    pub fn extinction(self, wavelength: f64) -> f64 {
        match self {
            Self::Clear => 0.0,
            // Koschmieder's law, at a contrast of 2%.
            Self::Visibility(metres) => 3.912 / metres * (wavelength / 550e-9).powf(-kim_exponent(metres / 1e3)),
            // Carbonneau's fit, in dB/km.
            Self::Rain(mm_per_hour) => 1.076 * mm_per_hour.powf(0.67) * LN_10 / 10.0 / 1e3,
            Self::Extinction(per_metre) => per_metre,
        }
    }
}

/// Kim's q: how strongly haze favours long wavelengths.
fn kim_exponent(visibility_km: f64) -> f64 {
    match visibility_km {
        ..0.5 => 0.0,
        ..1.0 => visibility_km - 0.5,
        ..6.0 => 0.16 * visibility_km + 0.34,
        ..=50.0 => 1.3,
        _ => 1.6,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_percent_is_left_at_the_visibility() {
        let left = (-Weather::Visibility(150.0).extinction(550e-9) * 150.0).exp();
        assert!((left - 0.02).abs() < 1e-6);
    }

    #[test]
    fn twice_the_wavelength_divides_by_two_to_the_q() {
        for (metres, q) in [(200.0, 0.0), (800.0, 0.3), (2e3, 0.66), (2e4, 1.3), (6e4, 1.6)] {
            let haze = Weather::Visibility(metres);
            assert!(((haze.extinction(550e-9) / haze.extinction(1100e-9)).log2() - q).abs() < 1e-12);
        }
    }

    #[test]
    fn heavy_rain_costs_nine_decibels_a_kilometre() {
        let decibels = -10.0 * (-Weather::Rain(25.0).extinction(550e-9) * 1e3).exp().log10();
        assert!((decibels - 9.299).abs() < 1e-3, "{decibels}");
    }
}
