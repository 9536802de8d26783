//! What the report draws of a measured lamp: its reach from above, and its sections from the side.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use glam::{DVec2, DVec3};
use vvlc_motion::direction;
use vvlc_optics::{MeasuredPattern, Pattern};
use vvlc_scenario::Emitter;
use vvlc_trace::street::{LobeOutline, Section};

/// The directions in which the reach is sampled.
const AZIMUTHS: u32 = 180;
const ELEVATIONS_EACH_WAY: i32 = 16;
/// The degrees of the sections on each side. They are dense near the kink of a low beam's cut-off.
const SECTIONS: [f64; 10] = [0.0, 0.5, 1.0, 2.0, 3.0, 5.0, 8.0, 12.0, 20.0, 30.0];
/// UN Regulation 112 finds a cut-off where the intensity falls fastest, and asks for a fall of 1.3 dB in a tenth of a
/// degree. An American beam is softer, and still counts.
const SHARP_DB: f64 = 0.6;

/// The patterns met so far, since many lamps share one.
#[derive(Default)]
pub struct Beams {
    /// By a pattern's place in `sections`, and the lamp's elevation.
    reaches: HashMap<(usize, u64), Vec<u8>>,
    patterns: Vec<Arc<MeasuredPattern>>,
    pub sections: Vec<Vec<Section>>,
}

impl Beams {
    /// An emitter's outline, and the place of its sections unless it is rolled.
    pub fn shape(&mut self, Emitter { pattern, mount, .. }: &Emitter) -> (LobeOutline, Option<usize>) {
        let table = match pattern {
            Pattern::Lambertian { order } => return (LobeOutline::Order((order * 1e4).round() / 1e4), None),
            Pattern::Measured(table) => table,
        };
        let place = self.patterns.iter().position(|known| Arc::ptr_eq(known, table)).unwrap_or_else(|| {
            let azimuths = SECTIONS[1..].iter().rev().map(|degrees| -degrees).chain(SECTIONS);
            self.sections.push(azimuths.map(|azimuth| section(table, azimuth)).collect());
            self.patterns.push(Arc::clone(table));
            self.patterns.len() - 1
        });
        let known =
            self.reaches.entry((place, mount.elevation.to_bits())).or_insert_with(|| reach(table, mount.elevation));
        (LobeOutline::Reach(known.clone()), (mount.roll == 0.0).then_some(place))
    }
}

/// Irradiance is equal at distances that go as the root of the intensity.
fn reach(table: &MeasuredPattern, elevation: f64) -> Vec<u8> {
    let untilt = direction(-elevation);
    let towards = |step: u32| {
        let level = direction(TAU * f64::from(step) / f64::from(AZIMUTHS));
        let each = (-ELEVATIONS_EACH_WAY..=ELEVATIONS_EACH_WAY).map(|step| {
            // Dense near the horizon, where a head lamp's hot spot is.
            let tilt = direction(FRAC_PI_2 * (f64::from(step) / f64::from(ELEVATIONS_EACH_WAY)).powi(3));
            let upright = untilt.rotate(DVec2::new(level.x * tilt.x, tilt.y));
            table.intensity(DVec3::new(upright.x, level.y * tilt.x, upright.y)).sqrt() * tilt.x
        });
        each.fold(0.0, f64::max)
    };
    let distances: Vec<_> = (0..AZIMUTHS).map(towards).collect();
    let furthest = distances.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    distances.iter().map(|distance| (100.0 * distance / furthest).round() as u8).collect()
}

/// In steps of a tenth of a degree, up to 30° from the axis.
fn section(table: &MeasuredPattern, azimuth: f64) -> Section {
    let (level, degrees) = (direction(azimuth.to_radians()), |step: usize| (step as f64 - 300.0) / 10.0);
    let at = |step: usize| {
        let tilt = direction(degrees(step).to_radians());
        table.intensity((level * tilt.x).extend(tilt.y))
    };
    let column: Vec<_> = (0..=600).map(at).collect();
    let peak = column.iter().copied().fold(0.0, f64::max);
    let is_bright = |&value: &f64| value >= peak / 10.0;
    let [low, high] =
        [column.iter().position(is_bright), column.iter().rposition(is_bright)].map(|step| step.unwrap_or(0));
    let falls = (low.max(250)..high.min(350)).map(|step| (10.0 * (column[step] / column[step + 1]).log10(), step));
    let steepest = falls.filter(|&(fall, _)| fall >= SHARP_DB).max_by(|one, other| one.0.total_cmp(&other.0));
    Section {
        azimuth,
        bright: [low, high].map(degrees),
        cut_off: steepest.map(|(_, step)| (step as f64 - 299.5) / 10.0),
    }
}
