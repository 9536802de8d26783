//! The keys of emitters, detectors, and maps, which put a detector at each point of a grid.

use super::*;
use vvlc_optics::{Beam, Photometry, Receiver};

pub const fn names<T: Copy, const N: usize>(named: [(&'static str, T); N]) -> [&'static str; N] {
    let (mut names, mut index) = ([""; N], 0);
    while index < N {
        names[index] = named[index].0;
        index += 1;
    }
    names
}

/// Any of these gives a detector a link budget, and brings in the defaults of the others.
const RECEIVER: &[&str] = &[
    "responsivity",
    "responsivity_file",
    "passband",
    "bandwidth",
    "filter_gain",
    "concentrator",
    "lens",
    "avalanche",
    "dark_current",
    "ambient",
    "saturation",
    "amplifier",
];

const SENSOR_CHOICES: &[&[Side]] =
    &[&[&[], RECEIVER], &[&["responsivity"], &["responsivity_file"]], &[&["concentrator"], &["lens"]]];
const SENSOR: Key = inline(SensorKeys::KIND);
/// A detector's `ambient`.
pub const AMBIENT: Range = Range::new(Current, 0.0, 1.0)
    .usually("uA")
    .or(&[Range::new(Illuminance, 0.0, 1e6), Range::new(Irradiance, 0.0, 1e4)]);
const LENS_SIZE: Kind = Range::new(Length, 1e-5, 2.0).usually("mm").kind();
const FACTOR: Kind = Range::new(Ratio, 1e-6, 1e9).kind();

choice! { PHOTOMETRY: Photometry { "A" => A, "B" => B, "C" => C } }

tables! {
    pub struct EmitterKeys {
        offset: DVec3 = OFFSET,
        azimuth: f64 = AZIMUTH,
        elevation: f64 = ELEVATION,
        roll: f64 = ROLL,
        lit: Option<String> = optional(Kind::Choice(&["always", "braking"]), "When it is on; by default always. While off, its links are dark"),
        power: Node = default(Kind::NumberOr(POWER, &["typical"]), "1", "The mean optical power, also in dBm, lm or cd, or the pattern's own")
            .elsewhere(&["flux", "lumens", "intensity"]),
        spectrum: Option<SpectrumKeys> = optional(SpectrumKeys::KIND, "Its colour; a built-in pattern has its own")
            .elsewhere(&["colour", "color"]),
        bandwidth: Option<Placed<f64>> = optional(BANDWIDTH, "The LED's 3 dB frequency, as of a first-order low-pass"),
        size: Option<Placed<Vec<f64>>> = optional(Kind::List(&Range::new(Length, 1e-4, 100.0).kind()), "Its width and height, for cameras; by default it is a point"),
        pattern: PatternKeys = default(PatternKeys::KIND, "", "How the power spreads over directions"),
    }

    pub struct PatternKeys {
        order: f64 = default(ORDER, "1", "A Lambertian lobe, cos^order"),
        half_angle: Option<f64> = required(Range::new(Angle, 0.25, 90.0).below_max().hint("it is half the beam's width").kind(), "A Lambertian lobe whose intensity halves this far from the axis")
            .elsewhere(&["semi_angle"]),
        builtin: Option<String> = required(Kind::Choice(&names(Beam::NAMED)), "A model of a real lamp").elsewhere(&["name", "model"]),
        file: Option<Placed<PathBuf>> = required(Kind::File, "An IES LM-63 or EULUMDAT file, or a CSV table of angles and intensities")
            .elsewhere(&["ies", "ldt", "path"]),
        r#type: Option<Photometry> = optional(PHOTOMETRY, "Overrides the photometric type that an IES file states"),
        mirror_down: Option<bool> = optional(Kind::Flag, "Whether a table whose V starts at 0 is the same below the axis"),
        mirror_sideways: Option<bool> = optional(Kind::Flag, "Whether left and right are swapped; by default only in a built-in lamp with `traffic_side: left`"),
    }
    .choosing(&[&[&["order"], &["half_angle"], &["builtin"], &["file", "type", "mirror_down"]]])
    .short_for("builtin")

    pub struct DetectorKeys {
        offset: DVec3 = OFFSET,
        azimuth: f64 = AZIMUTH,
        elevation: f64 = ELEVATION,
        roll: f64 = ROLL,
        sensor: Inline<SensorKeys> = SENSOR,
    }
    .choosing(SENSOR_CHOICES)

    /// What a detector and the points of a map have in common.
    pub struct SensorKeys {
        area: Placed<f64> = required(Range::new(Area, 1e-14, 100.0).usually("mm^2").kind(), "The photodiode's sensitive area, such as 1 cm^2"),
        fov: Option<Placed<f64>> = optional(Range::new(Angle, 1e-3, 90.0).hint("it is a half-angle: halve the full field of view").kind(), "Its field of view, as a half-angle; it is required without a `lens`")
            .elsewhere(&["field_of_view"]),
        pattern: Option<Placed<PatternKeys>> = optional(PatternKeys::KIND, "Replaces the cosine within the field of view; its peak is 1"),
        responsivity: Option<Node> = default(Kind::NumberOr(Range::new(Responsivity, 1e-6, 1e7), &["silicon"]), "0.53", "Photocurrent per optical power"),
        responsivity_file: Option<Placed<PathBuf>> = optional(Kind::File, "A CSV table of wavelengths and responsivities")
            .elsewhere(&["response"]),
        passband: Option<Placed<Vec<f64>>> = optional(Kind::List(&WAVELENGTH), "The shortest and the longest wavelength that an optical filter passes")
            .elsewhere(&["filter", "band"]),
        bandwidth: Option<Placed<f64>> = default(BANDWIDTH, "10 MHz", "The noise bandwidth, or bit rate"),
        filter_gain: Option<f64> = default(Range::positive(Ratio, 1.0).usually("%").kind(), "1", "The optical filter's transmission"),
        concentrator: Option<Placed<f64>> = optional(Range::new(Ratio, 1.0, 10.0).kind(), "The refractive index of a concentrator")
            .elsewhere(&["refractive_index"]),
        lens: Option<Placed<LensKeys>> = optional(LensKeys::KIND, "A lens that has the photodiode in its focus").supplying(&["fov"]),
        avalanche: Option<AvalancheKeys> = optional(AvalancheKeys::KIND, "The gain of an APD or a SiPM").elsewhere(&["apd", "gain"]),
        dark_current: Option<Placed<f64>> = optional(Range::new(Current, 0.0, 0.1).usually("nA").kind(), "Before the avalanche; by default 0"),
        ambient: Option<Node> = optional(Kind::NumberOr(AMBIENT, &names(Receiver::AMBIENT)), "Ambient light in lx or W/m^2, or its photocurrent, or a name for that; by default from `daylight`, or else the preset daylight")
            .elsewhere(&["background", "background_current"]),
        saturation: Option<Placed<f64>> = optional(Range::positive(Current, 1e3).kind(), "The mean photocurrent above which it receives nothing"),
        amplifier: Option<Placed<AmplifierKeys>> = default(AmplifierKeys::KIND, "", "What sets the thermal noise"),
    }

    pub struct LensKeys {
        diameter: Placed<f64> = required(LENS_SIZE, "Of its clear aperture").elsewhere(&["aperture"]),
        focal_length: Placed<f64> = required(LENS_SIZE, "At least half the diameter"),
        transmission: f64 = default(Range::positive(Ratio, 1.0).usually("%").kind(), "1", "The share of the light that passes"),
    }

    pub struct AvalancheKeys {
        gain: f64 = required(Range::new(Ratio, 1.0, 1e8).kind(), "M, which multiplies every photocurrent"),
        excess_noise: Option<f64> = required(Range::new(Ratio, 1.0, 1e4).kind(), "The excess noise factor F; a SiPM has about 1.2"),
        ionization_ratio: f64 = required(Range::new(Ratio, 0.0, 1.0).kind(), "k, from which F follows; silicon has about 0.02"),
    }
    .choosing(&[&[&["excess_noise"], &["ionization_ratio"]]])

    pub struct AmplifierKeys {
        capacitance: f64 = default(Range::new(CapacitancePerArea, 1e-12, 1e-2).usually("pF/cm^2").kind(), "112 pF/cm^2", "The photodiode's capacitance per area, η"),
        temperature: f64 = default(Range::new(Temperature, 1.0, 1e4).kind(), "295 K", "The absolute temperature, T"),
        open_loop_gain: f64 = default(FACTOR, "10", "The open-loop voltage gain, G"),
        noise_factor: f64 = default(FACTOR, "1.5", "The FET's channel noise factor, Γ"),
        transconductance: f64 = default(Range::new(Conductance, 1e-9, 5.0).usually("mS").kind(), "30 mS", "The FET's g_m"),
        i2: f64 = default(FACTOR, "0.562", "The noise bandwidth factor I2"),
        i3: f64 = default(FACTOR, "0.0868", "The noise bandwidth factor I3"),
    }

    pub struct MapKeys {
        from: DVec3 = required(POINT_2, "One corner of the grid").elsewhere(&["start", "min"]),
        to: DVec3 = required(POINT_2, "The opposite corner").elsewhere(&["end", "max"]),
        z: f64 = required(COORDINATE, "The height of the detector").elsewhere(&["height"]),
        step: Placed<f64> = required(SIZE, "Between points").elsewhere(&["resolution", "spacing"]),
        azimuth: f64 = default(ANGLE, "0", "Of the detector's axis, anticlockwise from +x").elsewhere(&["yaw", "heading"]),
        elevation: f64 = ELEVATION,
        sensor: Inline<SensorKeys> = SENSOR,
    }
    .choosing(SENSOR_CHOICES)
}
