//! Attenuation by fog, rain and snow.

use std::f64::consts::LN_10;

/// What attenuates light in the air. The default is clear.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weather {
    /// The meteorological visibility in fog or haze, in metres.
    pub visibility: Option<f64>,
    /// The extinction coefficient of fog per metre, if that is given instead.
    pub fog: f64,
    /// In mm/h.
    pub rain: f64,
    /// In mm/h of water.
    pub snow: f64,
    /// Whether the snow is wet.
    pub is_snow_wet: bool,
}

impl Weather {
    /// The part of the extinction that fog causes, per metre. Only that light is scattered.
    pub fn scattering(self, wavelength: f64) -> f64 {
        // Koschmieder's law, at a contrast of 2%.
        self.visibility
            .map_or(self.fog, |metres| 3.912 / metres * (wavelength / 550e-9).powf(-kim_exponent(metres / 1e3)))
    }

    /// β per metre at a `wavelength` in metres: a path of length L keeps exp(−βL) of its power.
    pub fn extinction(self, wavelength: f64) -> f64 {
        // Both are in dB/km. Rain follows Carbonneau's fit, and snow ITU-R P.1817.
        let (slope, base, power) = if self.is_snow_wet { (1.023e-4, 3.786, 0.72) } else { (5.42e-5, 5.496, 1.38) };
        let (rain, snow) = (1.076 * self.rain.powf(0.67), (slope * wavelength * 1e9 + base) * self.snow.powf(power));
        self.scattering(wavelength) + (rain + snow) * LN_10 / 10.0 / 1e3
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
        let left = (-Weather { visibility: Some(150.0), ..Weather::default() }.extinction(550e-9) * 150.0).exp();
        assert!((left - 0.02).abs() < 1e-6);
    }

    #[test]
    fn twice_the_wavelength_divides_by_two_to_the_q() {
        for (metres, q) in [(200.0, 0.0), (800.0, 0.3), (2e3, 0.66), (2e4, 1.3), (6e4, 1.6)] {
            let haze = Weather { visibility: Some(metres), ..Weather::default() };
            assert!(((haze.extinction(550e-9) / haze.extinction(1100e-9)).log2() - q).abs() < 1e-12);
        }
    }

    #[test]
    fn heavy_rain_costs_nine_decibels_a_kilometre() {
        let decibels = -10.0 * (-Weather { rain: 25.0, ..Weather::default() }.extinction(550e-9) * 1e3).exp().log10();
        assert!((decibels - 9.299).abs() < 1e-3, "{decibels}");
    }

    #[test]
    fn fog_rain_and_snow_add_and_only_fog_scatters() {
        for (is_snow_wet, of_snow) in [(false, 14.382), (true, 6.329)] {
            let all = Weather { visibility: Some(300.0), fog: 0.0, rain: 4.0, snow: 2.0, is_snow_wet };
            let decibels = [all.scattering(550e-9), all.extinction(550e-9)].map(|per_metre| per_metre * 1e4 / LN_10);
            assert!(
                (decibels[0] - 56.632).abs() < 2e-3 && (decibels[1] - 56.632 - 2.724 - of_snow).abs() < 2e-3,
                "{decibels:?}"
            );
        }
    }
}
