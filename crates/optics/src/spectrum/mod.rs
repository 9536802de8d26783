//! Spectra of lamps and of daylight, and what a detector makes of them. They enter the link budget only.

mod tables;

use std::f64::consts::LN_2;
use std::sync::{Arc, LazyLock};

const NANOMETRE: f64 = 1e-9;
/// Lumens in a watt at the peak of V(λ).
const PEAK_EFFICACY: f64 = 683.0;
/// The wavelengths over which a plain responsivity holds.
const PLAIN_BAND: Band = [400e-9, 1100e-9];
const EVERYWHERE: Band = [0.0, f64::INFINITY];

/// The shortest and the longest wavelength, in metres.
pub type Band = [f64; 2];

/// A function of wavelength: straight between its points, and 0 outside them. It is cheap to clone.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum(Arc<[(f64, f64)]>);

static PHOTOPIC: LazyLock<Spectrum> = LazyLock::new(|| Spectrum::new(evenly(380, 5, &tables::PHOTOPIC, 60_000.0)));
static WHITE_LED: LazyLock<Spectrum> = LazyLock::new(|| Spectrum::new(evenly(400, 5, &tables::WHITE_LED, 1.0)));
static SUNLIGHT: LazyLock<Spectrum> = LazyLock::new(|| {
    Spectrum::new(evenly(295, 5, &tables::SUNLIGHT, 1.0).chain(evenly(1825, 50, &tables::SUNLIGHT_INFRARED, 1.0)))
});

/// Points from a table that starts at `first` nanometres.
fn evenly(first: usize, step: usize, values: &[u16], scale: f64) -> impl Iterator<Item = (f64, f64)> {
    let point = move |(nanometres, &value): (usize, &u16)| (nanometres as f64 / 1e9, f64::from(value) / scale);
    (first..).step_by(step).zip(values).map(point)
}

impl Spectrum {
    /// The colours of the built-in LEDs.
    pub const LED_NAMES: [&str; 4] = ["white", "red", "amber", "green"];

    /// Two or more `points` of a wavelength in metres, strictly rising, and a value of 0 or more.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self(points.into_iter().collect())
    }

    /// One of [`Self::LED_NAMES`]. The coloured ones are typical of the data sheets of LEDs for signal lamps.
    pub fn of_led(name: &str) -> Option<Self> {
        static COLOURED: LazyLock<[Spectrum; 3]> = LazyLock::new(|| {
            let led = |(peak, width): (f64, f64)| Spectrum::gaussian(peak * NANOMETRE, width * NANOMETRE);
            [(630.0, 20.0), (592.0, 16.0), (505.0, 30.0)].map(led)
        });
        let index = Self::LED_NAMES.iter().position(|known| *known == name)?;
        Some(if index == 0 { WHITE_LED.clone() } else { COLOURED[index - 1].clone() })
    }

    /// `width` is the full width at half the peak. Three widths away the curve is below 10⁻¹⁰, and ends.
    pub fn gaussian(peak: f64, width: f64) -> Self {
        let widths = (-144..=144).map(|step| f64::from(step) / 48.0);
        Self::new(widths.map(|away| (peak + away * width, libm::exp(-4.0 * LN_2 * away * away))))
    }

    /// The shape of sunlight and skylight together.
    pub fn daylight() -> Self {
        SUNLIGHT.clone()
    }

    /// In A/W: a model of a silicon PIN photodiode, as the quantum efficiency times qλ/hc.
    pub fn silicon() -> Self {
        /// Nanometres and percent. Short waves are absorbed before the junction, and long ones pass through it.
        #[rustfmt::skip]
        const EFFICIENCY: [(u16, u8); 15] = [
            (320, 0), (350, 30), (400, 50), (450, 65), (500, 73), (550, 78), (600, 80), (700, 83), (800, 85),
            (900, 85), (950, 81), (1000, 65), (1050, 33), (1100, 10), (1150, 0),
        ];
        /// hc/q, in W·nm/A.
        const PHOTON: f64 = 1239.842;
        Self::new(EFFICIENCY.map(|(nanometres, percent)| {
            (f64::from(nanometres) * NANOMETRE, f64::from(percent) / 100.0 * f64::from(nanometres) / PHOTON)
        }))
    }

    /// Its value at a `wavelength` in metres.
    pub fn at(&self, wavelength: f64) -> f64 {
        let after = self.0.partition_point(|point| point.0 < wavelength).max(1);
        match self.0.get(after - 1..=after) {
            Some(&[(from, low), (to, high)]) if wavelength >= from => {
                low + (high - low) * (wavelength - from) / (to - from)
            }
            _ => 0.0,
        }
    }

    /// For a lamp of this spectrum, in lm/W.
    pub fn luminous_efficacy(&self) -> f64 {
        PEAK_EFFICACY * self.mean_of(&PHOTOPIC, EVERYWHERE)
    }

    /// The photons within a `band`, for each joule of all its light.
    pub fn photons_per_joule(&self, band: Option<Band>) -> f64 {
        self.mean_of(&Self::new(self.span().map(|end| (end, Self::photons_at(end)))), band.unwrap_or(EVERYWHERE))
    }

    /// The photons in a joule of one `wavelength`: λ/(hc).
    pub fn photons_at(wavelength: f64) -> f64 {
        wavelength / (6.626_070_15e-34 * 299_792_458.0)
    }

    /// Its largest value.
    pub fn peak(&self) -> f64 {
        self.0.iter().map(|point| point.1).fold(0.0, f64::max)
    }

    fn span(&self) -> Band {
        [self.0[0].0, self.0[self.0.len() - 1].0]
    }

    /// The share of the power that lies within `band`.
    fn share_in(&self, band: Band) -> f64 {
        let is_whole = common(band, self.span()) == self.span();
        if is_whole { 1.0 } else { self.mean_of(&Self::new(self.span().map(|end| (end, 1.0))), band) }
    }

    /// The mean of `weight` over this spectrum, where the weight counts as 0 outside `band`.
    fn mean_of(&self, weight: &Self, band: Band) -> f64 {
        let [low, high] = common(band, common(self.span(), weight.span()));
        let inner = self.0.iter().chain(weight.0.iter()).map(|point| point.0).filter(|&at| low < at && at < high);
        let mut knots: Vec<f64> = inner.chain([low, high.max(low)]).collect();
        knots.sort_by(f64::total_cmp);
        // Between two knots the product is a parabola, for which Simpson's rule is exact.
        let product = |at: f64| self.at(at) * weight.at(at);
        let piece =
            |&[from, to]: &[f64; 2]| (to - from) * (product(from) + 4.0 * product(from.midpoint(to)) + product(to));
        let total: f64 = self.0.array_windows().map(|[from, to]| (to.0 - from.0) * from.1.midpoint(to.1)).sum();
        knots.array_windows().map(piece).sum::<f64>() / 6.0 / total
    }
}

/// Its end lies before its start if the two have nothing in common.
fn common(one: Band, other: Band) -> Band {
    [one[0].max(other[0]), one[1].min(other[1])]
}

/// A photodiode's current for each watt of light, in A/W.
#[derive(Clone, Debug, PartialEq)]
pub enum Responsivity {
    /// The same from 400 to 1100 nm.
    Plain(f64),
    /// In A/W at each wavelength.
    Curve(Spectrum),
}

/// A photodiode behind an ideal filter.
#[derive(Clone, Debug, PartialEq)]
pub struct SpectralResponse {
    /// That of the photodiode.
    pub responsivity: Responsivity,
    /// That of an optical filter before it.
    pub passband: Option<Band>,
}

/// What becomes of light of one spectrum at one detector.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Capture {
    /// The share of the power that is within the passband.
    pub passed: f64,
    /// Amperes for each watt before the filter.
    pub responsivity: f64,
}

impl Default for SpectralResponse {
    /// Komine and Nakagawa's photodiode.
    fn default() -> Self {
        Self { responsivity: Responsivity::Plain(0.53), passband: None }
    }
}

impl SpectralResponse {
    /// What it makes of a watt of some `light`.
    pub fn capture(&self, light: &Spectrum) -> Capture {
        let band = self.passband.unwrap_or(EVERYWHERE);
        let responsivity = match &self.responsivity {
            Responsivity::Plain(value) => value * light.share_in(common(band, PLAIN_BAND)),
            Responsivity::Curve(curve) => light.mean_of(curve, band),
        };
        Capture { passed: light.share_in(band), responsivity }
    }

    /// For a lamp whose spectrum is not known. It is taken to pass the filter whole, at `wavelength` or as near to
    /// that as the filter allows.
    pub fn capture_unknown(&self, wavelength: f64) -> Capture {
        let [low, high] = self.passband.unwrap_or(EVERYWHERE);
        let responsivity = match &self.responsivity {
            Responsivity::Plain(value) => *value,
            Responsivity::Curve(curve) => curve.at(wavelength.clamp(low, high)),
        };
        Capture { passed: 1.0, responsivity }
    }

    /// Whether the colour of visible light matters to it.
    pub fn is_selective(&self) -> bool {
        self.passband.is_some() || matches!(self.responsivity, Responsivity::Curve(_))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn behind(passband: Band) -> SpectralResponse {
        SpectralResponse { responsivity: Responsivity::Plain(1.0), passband: Some(passband.map(|nm| nm * NANOMETRE)) }
    }

    /// The values are those of `colour.luminous_efficacy` in colour-science 0.4.
    #[test]
    fn lumens_per_watt_agree_with_colour_science() {
        for (name, wanted) in [("white", 319.32), ("red", 186.94), ("amber", 498.61), ("green", 298.71)] {
            let found = Spectrum::of_led(name).unwrap().luminous_efficacy();
            assert!((found / wanted - 1.0).abs() < 0.004, "{name}: {found} lm/W");
        }
    }

    /// The values are integrals of pvlib's table of ASTM G173, at its full resolution.
    #[test]
    fn daylight_within_a_band_agrees_with_pvlib() {
        let bands = [([400.0, 1100.0], 0.75815), ([600.0, 660.0], 0.08551), ([840.0, 860.0], 0.019464)];
        // The last is a narrow one, across the absorption of oxygen.
        for (band, wanted) in bands.into_iter().chain([([755.0, 775.0], 0.018615)]) {
            let found = behind(band).capture(&Spectrum::daylight());
            assert!((found.passed / wanted - 1.0).abs() < 0.005, "{band:?}: {found:?}");
            assert!((found.responsivity / found.passed - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn a_filter_passes_the_error_function_of_a_gaussian() {
        let red = Spectrum::of_led("red").unwrap();
        assert!((behind([620.0, 640.0]).capture(&red).passed - libm::erf(LN_2.sqrt())).abs() < 2e-4);
        assert_eq!(behind([400.0, 500.0]).capture(&red), Capture::default());
        assert_eq!(behind([700.0, 900.0]).capture(&red), Capture::default());
    }

    #[test]
    fn a_plain_responsivity_takes_every_led_whole() {
        for name in Spectrum::LED_NAMES {
            let found = SpectralResponse::default().capture(&Spectrum::of_led(name).unwrap());
            assert_eq!(found, Capture { passed: 1.0, responsivity: 0.53 }, "{name}");
        }
    }

    #[test]
    fn a_straight_response_has_its_value_at_the_peak() {
        let responsivity = Responsivity::Curve(Spectrum::new([(400e-9, 0.2), (800e-9, 0.6)]));
        let response = SpectralResponse { responsivity, passband: None };
        assert!((response.capture(&Spectrum::gaussian(630e-9, 20e-9)).responsivity - 0.43).abs() < 1e-9);
        assert!((response.capture_unknown(630e-9).responsivity - 0.43).abs() < 1e-12);
    }
}
