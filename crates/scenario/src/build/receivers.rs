//! Builds a detector's receiver, and warns of one that is unlikely to exist.

use std::collections::HashSet;
use std::f64::consts::PI;

use vvlc_optics::{Receiver, Responsivity, Spectrum};

use super::*;
use crate::schema::Quantity;

/// No link has so few hertz, so a bare number below this has lost its unit.
const SUSPECT_BANDWIDTH: f64 = 1e3;
/// Optics that are wider than so many metres are unlikely on a vehicle.
const WIDEST_CONCENTRATOR: f64 = 0.1;
const WIDEST_LENS: f64 = 0.3;
/// A bare photodiode of more m² than this, with a field of view of fewer degrees than that, probably stands for a lens.
const LARGEST_DIODE: f64 = 2e-4;
const NARROW_VIEW: f64 = 15.0;
/// A/W. One electron for each photon gives this at 1600 nm, and less at any shorter wavelength.
const MOST_RESPONSIVE: f64 = 1.3;

pub fn check_bandwidth(bandwidth: &Placed<f64>, warnings: &mut Warnings) {
    warnings.add_if_unit_forgotten(&bandwidth.node, bandwidth.value < SUSPECT_BANDWIDTH, "Hz", "MHz");
}

/// The keys with defaults are either all there, or none is. Without `ambient` it has no background current yet.
pub fn receiver(detector: &Detector, keys: &SensorKeys, warnings: &mut Warnings) -> Option<Receiver> {
    let (amplifier, bandwidth) = (keys.amplifier.as_ref()?, keys.bandwidth.as_ref()?);
    check_bandwidth(bandwidth, warnings);
    if let Some(saturation) = &keys.saturation {
        warnings.add_if_unit_forgotten(&saturation.node, saturation.value >= 1.0, "A", "mA");
    }
    let excess_noise =
        |keys: &AvalancheKeys| keys.excess_noise.unwrap_or(Receiver::excess_noise_of(keys.gain, keys.ionization_ratio));
    let mut receiver = Receiver {
        bandwidth: bandwidth.value,
        filter_gain: keys.filter_gain?,
        concentrator_index: keys.concentrator.as_deref().copied(),
        lens_gain: keys
            .lens
            .as_ref()
            .map(|lens| lens.transmission * PI * lens.diameter.powi(2) / (4.0 * detector.area)),
        avalanche_gain: keys.avalanche.as_ref().map_or(1.0, |keys| keys.gain),
        excess_noise: keys.avalanche.as_ref().map_or(1.0, excess_noise),
        dark_current: keys.dark_current.as_deref().copied().unwrap_or(0.0),
        background_current: None,
        saturation: keys.saturation.as_deref().copied().unwrap_or(f64::INFINITY),
        capacitance_per_area: amplifier.capacitance,
        temperature: amplifier.temperature,
        open_loop_gain: amplifier.open_loop_gain,
        fet_noise_factor: amplifier.noise_factor,
        transconductance: amplifier.transconductance,
        i2: amplifier.i2,
        i3: amplifier.i3,
    };
    receiver.background_current = keys.ambient.as_ref().map(|ambient| background(ambient, detector, &receiver));
    warn_if_unlikely(detector, &receiver, keys, warnings);
    Some(receiver)
}

/// In A, before the avalanche.
fn background(ambient: &Node, detector: &Detector, receiver: &Receiver) -> f64 {
    let irradiance = match AMBIENT.written_as(ambient.text()).quantity {
        Quantity::Illuminance => ambient.number() / Spectrum::daylight().luminous_efficacy(),
        Quantity::Irradiance => ambient.number(),
        _ => return by_name(&Receiver::AMBIENT, ambient.text()).unwrap_or(ambient.number()),
    };
    irradiance * even_light(detector, receiver) * detector.response.capture(&Spectrum::daylight()).responsivity
}

/// The watts that a detector takes in from an even sky, for each W/m² that a flat diode with the widest view gets.
pub fn even_light(detector: &Detector, receiver: &Receiver) -> f64 {
    detector.lobe().total() / PI * receiver.concentration(detector.fov) * receiver.filter_gain
}

fn warn_if_unlikely(detector: &Detector, receiver: &Receiver, keys: &SensorKeys, warnings: &mut Warnings) {
    let across = |area: f64| 2.0 * (area / PI).sqrt();
    let (diode, aperture) = (across(detector.area), across(detector.area * receiver.concentration(detector.fov)));
    let has_usual_capacitance =
        (receiver.capacitance_per_area / Receiver::default().capacitance_per_area - 1.0).abs() < 1e-9;
    match (&keys.concentrator, &keys.lens) {
        (Some(index), _) if aperture > WIDEST_CONCENTRATOR => {
            let cause =
                format!("with this `area` and `fov`, the concentrator is {} cm wide", roughly(100.0 * aperture));
            warnings.add(&index.node, format!("{cause}; for the optics that you have, give a `lens` instead"));
        }
        (_, Some(lens)) if *lens.diameter > WIDEST_LENS => {
            warnings.add(
                &lens.diameter.node,
                format!("the lens is {} cm wide; check its unit", roughly(100.0 * *lens.diameter)),
            );
        }
        (_, Some(lens)) if *lens.diameter < diode => {
            let message =
                "the lens is smaller than the photodiode, so it loses light; `area` is that of the photodiode alone";
            warnings.add(&lens.node, message);
        }
        (None, None)
            if detector.area > LARGEST_DIODE && detector.fov.to_degrees() < NARROW_VIEW && has_usual_capacitance =>
        {
            let cause = format!(
                "this is a photodiode {} mm wide, with the noise of its large capacitance",
                roughly(1e3 * diode)
            );
            warnings.add(
                &keys.area.node,
                format!("{cause}; for a small one behind a lens, give its own `area` and a `lens`"),
            );
        }
        _ => {}
    }
    let peak = match &detector.response.responsivity {
        Responsivity::Plain(value) => *value,
        Responsivity::Curve(curve) => curve.peak(),
    };
    let written = keys.responsivity_file.as_ref().map(|file| &file.node).or(keys.responsivity.as_ref());
    if let Some(node) = written.filter(|_| peak > MOST_RESPONSIVE) {
        let cause = format!(
            "{} A/W is more than one electron for each photon, and that gain adds no noise here",
            roughly(peak)
        );
        warnings.add(
            node,
            format!("{cause}; for an APD or a SiPM, give its responsivity without the gain, and an `avalanche`"),
        );
    }
}

/// Daylight, and being in a connection, give a detector the default receiver. Without daylight, the ambient light has
/// its default too.
pub fn complete(scenario: &mut Scenario) {
    let (has_daylight, usual) = (scenario.daylight.is_some(), Receiver::default());
    let connected: HashSet<_> = scenario.connections.iter().flat_map(|one| &one.detectors).collect();
    let mut detectors: Vec<_> = scenario.actors.iter_mut().flat_map(|actor| &mut actor.detectors).collect();
    for (_, detector) in detectors.iter_mut().enumerate().filter(|(rx, _)| has_daylight || connected.contains(rx)) {
        detector.receiver.get_or_insert(Receiver { background_current: None, ..usual });
    }
    let all = detectors.into_iter().chain(scenario.maps.iter_mut().map(|map| &mut map.detector));
    for receiver in all.filter_map(|detector| detector.receiver.as_mut()).filter(|_| !has_daylight) {
        receiver.background_current = receiver.background_current.or(usual.background_current);
    }
}
