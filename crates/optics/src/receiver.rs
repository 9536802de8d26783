//! The noise of a photodiode with a FET preamplifier, after Komine and Nakagawa (2004).

use std::f64::consts::{PI, SQRT_2};

/// Coulombs.
const ELEMENTARY_CHARGE: f64 = 1.602_176_634e-19;
/// Joules per kelvin.
const BOLTZMANN: f64 = 1.380_649e-23;

/// The gain below which a link does not matter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Floor {
    /// It is 0 if every link matters.
    Gain(f64),
    /// For each link, the gain at which its SNR would be −20 dB.
    Noise,
}

/// The default is Komine and Nakagawa's front end, at 10 MHz in daylight, with no filter or concentrator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Receiver {
    /// B, in Hz.
    pub bandwidth: f64,
    /// The optical filter's transmission.
    pub filter_gain: f64,
    /// The refractive index n of a concentrator.
    pub concentrator_index: Option<f64>,
    /// What a lens multiplies the area by, in place of a concentrator.
    pub lens_gain: Option<f64>,
    /// M, by which an avalanche multiplies every photocurrent.
    pub avalanche_gain: f64,
    /// F, by which it multiplies the shot noise besides.
    pub excess_noise: f64,
    /// I_d in A, before the avalanche.
    pub dark_current: f64,
    /// I_bg, the photocurrent of ambient light in A, before the avalanche.
    /// It is taken as it is, whatever the area and the optics.
    /// Without it, the current follows from the scene's daylight.
    pub background_current: Option<f64>,
    /// The mean photocurrent in A above which it receives nothing.
    pub saturation: f64,
    /// η, in F/m².
    pub capacitance_per_area: f64,
    /// T, in K.
    pub temperature: f64,
    /// G, the preamplifier's open-loop voltage gain.
    pub open_loop_gain: f64,
    /// Γ, the FET's channel noise factor.
    pub fet_noise_factor: f64,
    /// g_m, in S.
    pub transconductance: f64,
    /// The noise bandwidth factor I2, for white noise.
    pub i2: f64,
    /// I3, for the noise that rises with frequency.
    pub i3: f64,
}

impl Default for Receiver {
    fn default() -> Self {
        Self {
            bandwidth: 10e6,
            filter_gain: 1.0,
            concentrator_index: None,
            lens_gain: None,
            avalanche_gain: 1.0,
            excess_noise: 1.0,
            dark_current: 0.0,
            background_current: Some(DAYLIGHT),
            saturation: f64::INFINITY,
            capacitance_per_area: 112e-12 / 1e-4,
            temperature: 295.0,
            open_loop_gain: 10.0,
            fet_noise_factor: 1.5,
            transconductance: 30e-3,
            i2: 0.562,
            i3: 0.0868,
        }
    }
}

const DAYLIGHT: f64 = 740e-6;

impl Receiver {
    /// The background current in A, by the name of the ambient light.
    pub const AMBIENT: [(&str, f64); 3] = [("sun", 5100e-6), ("daylight", DAYLIGHT), ("night", 51e-6)];

    /// What its lens multiplies the area by, or its concentrator: n²/sin² of the field of view.
    pub fn concentration(&self, fov: f64) -> f64 {
        self.concentrator_index.map_or(self.lens_gain.unwrap_or(1.0), |index| (index / libm::sin(fov)).powi(2))
    }

    /// McIntyre's excess noise factor of an avalanche, for its `gain` and the `ratio` of the two ionization rates.
    pub fn excess_noise_of(gain: f64, ratio: f64) -> f64 {
        ratio * gain + (1.0 - ratio) * (2.0 - 1.0 / gain)
    }

    /// The variance in A² of shot and thermal noise. The mean photocurrents of all `lamps` and of `ambient` light are
    /// those before the avalanche.
    pub fn noise(&self, area: f64, lamps: f64, ambient: f64) -> f64 {
        let shot = 2.0 * ELEMENTARY_CHARGE * self.bandwidth * (lamps + (ambient + self.dark_current) * self.i2);
        shot * self.avalanche_gain.powi(2) * self.excess_noise + self.thermal_noise(area)
    }

    /// The variance in A², of the feedback resistor and the FET's channel.
    fn thermal_noise(&self, area: f64) -> f64 {
        let (energy, capacitance) = (BOLTZMANN * self.temperature, self.capacitance_per_area * area);
        let resistor = 8.0 * PI * energy / self.open_loop_gain * capacitance * self.i2;
        let channel =
            (4.0 * PI * capacitance).powi(2) * energy * self.fet_noise_factor / self.transconductance * self.i3;
        (resistor + channel * self.bandwidth) * self.bandwidth.powi(2)
    }
}

/// Of on-off keying: Q(√SNR).
pub fn bit_error_rate(snr: f64) -> f64 {
    tail(snr.sqrt())
}

/// Q, the tail of the normal distribution. It keeps its precision until it underflows, near Q(38).
pub(crate) fn tail(deviations: f64) -> f64 {
    0.5 * libm::erfc(deviations / SQRT_2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(found: f64, wanted: f64) {
        assert!((found / wanted - 1.0).abs() < 1e-9, "{found:e} is not {wanted:e}");
    }

    // The values below were worked from the formulas in Python, with SciPy's constants and `norm.sf`.

    #[test]
    fn a_bare_photodiode_in_daylight() {
        let snr = (0.53 * 3e-7_f64).powi(2) / Receiver::default().noise(1e-4, 0.53 * 5e-7, DAYLIGHT);
        assert_close(snr, 1.76429699952e1);
        assert_close(bit_error_rate(snr), 1.33249248077e-5);
    }

    #[test]
    fn a_fast_receiver_behind_a_concentrator() {
        let receiver = Receiver { bandwidth: 100e6, concentrator_index: Some(1.5), ..Receiver::default() };
        let amperes_per_watt = 0.53 * 0.8 * receiver.concentration(PI / 6.0);
        let snr = (amperes_per_watt * 1e-6).powi(2) / receiver.noise(2e-4, amperes_per_watt * 4e-4, 51e-6);
        assert_close(snr, 7.18128963151e1);
        assert_close(bit_error_rate(snr), 1.18300426744e-17);
    }

    #[test]
    fn q_holds_from_a_coin_toss_to_far_in_the_tail() {
        assert_eq!(bit_error_rate(0.0), 0.5);
        assert_close(bit_error_rate(35.0 * 35.0), 1.12491070647e-268);
    }
}
