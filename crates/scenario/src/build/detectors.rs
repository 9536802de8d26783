//! Builds a detector and its receiver.

use std::collections::HashSet;

use vvlc_import::spectrum::Measure;
use vvlc_optics::{Receiver, Responsivity, SpectralResponse, Spectrum};

use super::*;

/// No photodiode has so many m², so a bare number from here on has lost its unit.
const SUSPECT_AREA: f64 = 0.01;
/// No link has so few hertz, so a bare number below this has lost its unit.
const SUSPECT_BANDWIDTH: f64 = 1e3;

pub fn check_area(area: &Placed<f64>, warnings: &mut Warnings) {
    warnings.add_if_unit_forgotten(&area.node, area.value >= SUSPECT_AREA, "m^2", "cm^2");
}

pub fn check_bandwidth(bandwidth: &Placed<f64>, warnings: &mut Warnings) {
    warnings.add_if_unit_forgotten(&bandwidth.node, bandwidth.value < SUSPECT_BANDWIDTH, "Hz", "MHz");
}

pub fn detector(name: &str, keys: &DetectorKeys, files: &Files, warnings: &mut Warnings) -> Result<Detector> {
    check_area(&keys.area, warnings);
    Ok(Detector {
        name: name.to_owned(),
        mount: mount(keys.offset, keys.azimuth, keys.elevation),
        area: *keys.area,
        fov: keys.fov.to_radians(),
        response: response(keys, files)?,
        receiver: receiver(keys, warnings),
    })
}

fn response(keys: &DetectorKeys, files: &Files) -> Result<SpectralResponse> {
    let responsivity = match (&keys.responsivity_file, &keys.responsivity) {
        (Some(file), _) => {
            Responsivity::Curve(files.spectrum(file, Measure::Responsivity).map_err(|error| file.error(error))?)
        }
        (_, Some(node)) if node.text() == "silicon" => Responsivity::Curve(Spectrum::silicon()),
        (_, Some(node)) => Responsivity::Plain(node.number()),
        _ => SpectralResponse::default().responsivity,
    };
    let passband = keys.passband.as_ref().map(|band| match band[..] {
        [shortest, longest] if shortest < longest => Ok([shortest, longest]),
        _ => Err(band.error("expected the shortest and the longest wavelength, such as [600 nm, 660 nm]")),
    });
    Ok(SpectralResponse { responsivity, passband: passband.transpose()? })
}

/// The keys with defaults are either all there, or none is. Without `ambient` it has no background current yet.
fn receiver(keys: &DetectorKeys, warnings: &mut Warnings) -> Option<Receiver> {
    let (amplifier, bandwidth) = (keys.amplifier.as_ref()?, keys.bandwidth.as_ref()?);
    check_bandwidth(bandwidth, warnings);
    if let Some(saturation) = &keys.saturation {
        warnings.add_if_unit_forgotten(&saturation.node, saturation.value >= 1.0, "A", "mA");
    }
    let current = |ambient: &Node| by_name(&Receiver::AMBIENT, ambient.text()).unwrap_or(ambient.number());
    Some(Receiver {
        bandwidth: bandwidth.value,
        filter_gain: keys.filter_gain?,
        concentrator_index: keys.concentrator,
        background_current: keys.ambient.as_ref().map(current),
        saturation: keys.saturation.as_deref().copied().unwrap_or(f64::INFINITY),
        capacitance_per_area: amplifier.capacitance,
        temperature: amplifier.temperature,
        open_loop_gain: amplifier.open_loop_gain,
        fet_noise_factor: amplifier.noise_factor,
        transconductance: amplifier.transconductance,
        i2: amplifier.i2,
        i3: amplifier.i3,
    })
}

/// Daylight, and being in a connection, give a detector the default receiver. Without daylight, the ambient light has
/// its default too.
pub fn complete_receivers(scenario: &mut Scenario) {
    let (has_daylight, usual) = (scenario.daylight.is_some(), Receiver::default());
    let connected: HashSet<_> = scenario.connections.iter().flat_map(|one| &one.detectors).collect();
    for (rx, detector) in scenario.actors.iter_mut().flat_map(|actor| &mut actor.detectors).enumerate() {
        if has_daylight || connected.contains(&rx) {
            detector.receiver.get_or_insert(Receiver { background_current: None, ..usual });
        }
        if let Some(receiver) = detector.receiver.as_mut().filter(|_| !has_daylight) {
            receiver.background_current = receiver.background_current.or(usual.background_current);
        }
    }
}
