//! Builds a detector: its optics, and how it responds to each wavelength.

use std::f64::consts::PI;

use vvlc_import::spectrum::Measure;
use vvlc_optics::{Responsivity, SpectralResponse, Spectrum};

use super::*;

/// No photodiode has so many m², so a bare number from here on has lost its unit.
const SUSPECT_AREA: f64 = 0.01;
/// A field of view may be this much wider than its lens allows, as one that was rounded is.
const ROUNDING: f64 = 1.005;

pub fn detector(
    name: &str,
    mount: Mount,
    keys: &Placed<SensorKeys>,
    inputs: Inputs,
    warnings: &mut Warnings,
) -> Result<Detector> {
    warnings.add_if_unit_forgotten(&keys.area.node, *keys.area >= SUSPECT_AREA, "m^2", "cm^2");
    let mut detector = Detector {
        name: name.to_owned(),
        mount,
        area: *keys.area,
        fov: field_of_view(keys)?,
        pattern: keys
            .pattern
            .as_ref()
            .map(|keys| emitters::pattern(keys, inputs))
            .transpose()?
            .map(|(pattern, _)| pattern),
        response: response(keys, inputs.files)?,
        receiver: None,
    };
    if let Some(pattern) = keys.pattern.as_ref().filter(|_| detector.lobe().total() <= 0.0) {
        return Err(pattern.error("the pattern is dark in all of the field of view, so the detector would see nothing"));
    }
    detector.receiver = receivers::receiver(&detector, keys, warnings);
    Ok(detector)
}

/// In radians. Behind a lens, light from further out misses the photodiode.
fn field_of_view(keys: &Placed<SensorKeys>) -> Result<f64> {
    let Some(lens) = &keys.lens else {
        return Ok(keys
            .fov
            .as_ref()
            .ok_or_else(|| keys.error("missing key `fov`\ngive it, or a `lens`"))?
            .to_radians());
    };
    if *lens.focal_length < *lens.diameter / 2.0 {
        let least = roughly(500.0 * *lens.diameter);
        return Err(lens.focal_length.error(format!(
            "no lens has a focal length under half its diameter, which is {least} mm\nlengthen it, or lower the `diameter`"
        )));
    }
    let widest = libm::atan((*keys.area / PI).sqrt() / *lens.focal_length);
    match &keys.fov {
        Some(fov) if fov.to_radians() > ROUNDING * widest => Err(fov.error(format!(
            "behind this lens the photodiode sees only {:.3}° from its axis\nleave `fov` out, or choose a larger `area` or \
             a shorter `focal_length`",
            widest.to_degrees()
        ))),
        fov => Ok(fov.as_ref().map_or(widest, |fov| fov.to_radians())),
    }
}

fn response(keys: &SensorKeys, files: &Files) -> Result<SpectralResponse> {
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
