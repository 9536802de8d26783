//! The keys of the link budget: powers, spectra, daylight and connections.

use vvlc_optics::{Combining, Modulation, Spectrum};

use super::*;

/// A lamp's `power`.
pub const POWER: Range = Range::new(Power, 0.0, MAX_POWER).or(&[
    Range::new(PowerLevel, -300.0, 90.0),
    Range::new(LuminousFlux, 0.0, 1e9),
    Range::new(LuminousIntensity, 0.0, 1e12),
]);
pub const BANDWIDTH: Kind = Range::new(Frequency, 1.0, 1e12).kind();
pub const WAVELENGTH: Kind = Range::new(Length, 1e-7, 2e-5).usually("nm").kind();

const IRRADIANCE: Kind =
    Range::new(Irradiance, 0.0, 2000.0).hint("full sun has about 1000 W/m^2, or 100,000 lx").kind();

const MODULATIONS: Kind = Kind::Choice(&names(Modulation::NAMED));

choice! { COMBINING: Combining { "best" => Best, "optimal" => Optimal } }

tables! {
    pub struct SpectrumKeys {
        led: Option<String> = required(Kind::Choice(&Spectrum::LED_NAMES), "An LED of this colour").elsewhere(&["colour", "color", "name"]),
        peak: Option<f64> = required(WAVELENGTH, "The wavelength at the peak of a Gaussian").elsewhere(&["wavelength", "centre", "center"]),
        width: f64 = default(Range::new(Length, 1e-12, 1e-6).usually("nm").kind(), "20 nm", "Its full width at half the peak")
            .elsewhere(&["fwhm"]),
        file: Option<Placed<PathBuf>> = required(Kind::File, "A CSV table of wavelengths and relative powers").elsewhere(&["csv", "path"]),
    }
    .choosing(&[&[&["led"], &["peak", "width"], &["file"]]])
    .short_for("led")

    pub struct DaylightKeys {
        azimuth: f64 = required(ANGLE, "Towards the sun, anticlockwise from +x"),
        elevation: f64 = required(Range::new(Angle, 0.0, 90.0).kind(), "Of the sun, above the horizon").elsewhere(&["altitude"]),
        latitude: f64 = required(Range::new(Angle, -90.0, 90.0).kind(), "North of the equator").elsewhere(&["lat"]),
        longitude: f64 = required(Range::new(Angle, -180.0, 180.0).kind(), "East of Greenwich").elsewhere(&["lon"]),
        time: Option<Placed<String>> = required(Kind::Text, "The date and time of t = 0 with its zone, such as 2026-06-21T17:00:00Z")
            .elsewhere(&["date"]),
        direct: Option<f64> = optional(IRRADIANCE, "On a plane that faces the sun; by default that of a clear sky")
            .elsewhere(&["dni", "sun"]),
        diffuse: Option<f64> = optional(IRRADIANCE, "From the sky, on a level plane; by default that of a clear sky")
            .elsewhere(&["dhi", "sky"]),
    }
    .choosing(&[&[&["azimuth", "elevation"], &["latitude", "longitude", "time"]]])

    pub struct ConnectionKeys {
        from: Patterns = required(PATTERNS, "The emitters that send its signal, as actor/emitter with * and ?")
            .elsewhere(&["tx", "emitters"]),
        to: Patterns = required(PATTERNS, "The detectors that receive it, as actor/detector with * and ?").elsewhere(&["rx", "detectors"]),
        interferers: Option<Patterns> = optional(PATTERNS, "The emitters that interfere; by default all others"),
        combine: Combining = default(COMBINING, "best", "How several detectors are used").elsewhere(&["combining"]),
        packet_bits: u64 = default(Kind::Count { min: 1, max: 1 << 40 }, "2400", "The length of a packet")
            .elsewhere(&["bits", "packet_size"]),
        modulation: Option<Placed<String>> = optional(MODULATIONS, "Its line code; with one, the bit error rate includes the interference between chips"),
        equalizer: Option<Placed<String>> = optional(Kind::Choice(&["none", "dfe"]), "`dfe` takes away what a chip leaves in later ones; by default none"),
    }
}
