//! Builds an emitter: its pattern, its spectrum, and its power in watts.

use vvlc_import::lamp;
use vvlc_import::spectrum::Measure;
use vvlc_optics::{Beam, Pattern, Spectrum, order_of_half_angle};

use super::detectors::check_bandwidth;
use super::*;
use crate::schema::Quantity;

/// Below this many lm/W a lamp is all but invisible, and its lumens say little of its watts.
const LEAST_EFFICACY: f64 = 1.0;

impl EmitterKeys {
    fn beam(&self) -> Option<Beam> {
        by_name(&Beam::NAMED, self.pattern.builtin.as_ref()?)
    }
}

impl Placed<EmitterKeys> {
    /// The watts of the real lamp, if this is a built-in one that is left at the default power.
    pub fn overlooked_power(&self) -> Option<f64> {
        // A default stands at the place of the map that lacks it.
        let beam = self.beam().filter(|_| self.power.place.is_at(&self.node.place) && self.power.text() == "1")?;
        Some(beam.lumens() / beam.spectrum().luminous_efficacy())
    }
}

pub fn emitter(name: &str, keys: &EmitterKeys, files: &Files, warnings: &mut Warnings) -> Result<Emitter> {
    let (pattern, lumens) = pattern(keys, files)?;
    let spectrum = match keys.spectrum.as_ref() {
        Some(SpectrumKeys { file: Some(file), .. }) => {
            Some(files.spectrum(file, Measure::Power).map_err(|error| file.error(error))?)
        }
        Some(&SpectrumKeys { peak: Some(peak), width, .. }) => Some(Spectrum::gaussian(peak, width)),
        Some(SpectrumKeys { led, .. }) => led.as_deref().and_then(Spectrum::of_led),
        None => keys.beam().map(Beam::spectrum),
    };
    if let Some(bandwidth) = &keys.bandwidth {
        check_bandwidth(bandwidth, warnings);
    }
    Ok(Emitter {
        name: name.to_owned(),
        mount: Mount { roll: keys.roll.to_radians(), ..mount(keys.offset, keys.azimuth, keys.elevation) },
        is_brake_light: keys.lit.as_deref() == Some("braking"),
        power: watts(&keys.power, &pattern, lumens, spectrum.as_ref()).map_err(|cause| keys.power.error(cause))?,
        bandwidth: keys.bandwidth.as_deref().copied().unwrap_or(f64::INFINITY),
        spectrum,
        pattern,
    })
}

/// Gives the pattern, and the lamp's own flux in lumens if that is known.
fn pattern(emitter: &EmitterKeys, files: &Files) -> Result<(Pattern, Option<f64>)> {
    let keys = &emitter.pattern;
    if let Some(file) = &keys.file {
        let options = lamp::Options { photometry: keys.r#type, mirror_down: keys.mirror_down };
        let (table, lumens) = files.lamp(file, options).map_err(|error| file.error(error))?;
        return Ok((Pattern::Measured(table), lumens));
    }
    Ok(match (emitter.beam(), keys.half_angle) {
        (Some(beam), _) => (Pattern::Measured(beam.pattern()), Some(beam.lumens())),
        (_, Some(angle)) => (Pattern::Lambertian { order: order_of_half_angle(angle.to_radians()) }, None),
        _ => (Pattern::Lambertian { order: keys.order }, None),
    })
}

fn watts(power: &Node, pattern: &Pattern, own_lumens: Option<f64>, spectrum: Option<&Spectrum>) -> Result<f64, String> {
    let (text, number) = (power.text(), power.number());
    let lumens = match POWER.written_as(text).quantity {
        _ if text == "typical" => own_lumens.ok_or(
            "this pattern has no flux of its own\nbuilt-in patterns have one, as do IES files, CSV tables in cd, and \
             EULUMDAT files of one lamp set; give the power in W, lm or cd",
        )?,
        Quantity::LuminousFlux => number,
        Quantity::LuminousIntensity => number / pattern.peak(),
        Quantity::PowerLevel => return Ok(libm::pow(10.0, number / 10.0 - 3.0)),
        _ => return Ok(number),
    };
    let spectrum = spectrum.ok_or_else(|| {
        let names = Spectrum::LED_NAMES.join(", ");
        format!(
            "`{text}` becomes watts only through the lamp's spectrum, which is not known\ngive the emitter a \
             `spectrum`: one of {names}, or {{peak: 630 nm, width: 20 nm}}, or {{file: led.csv}}"
        )
    })?;
    match spectrum.luminous_efficacy() {
        efficacy if efficacy < LEAST_EFFICACY => {
            Err(format!("the eye hardly sees this lamp's spectrum, so `{text}` says little; give the power in W"))
        }
        efficacy if lumens / efficacy > MAX_POWER => Err(format!("`{text}` is over the limit of {MAX_POWER:e} W")),
        efficacy => Ok(lumens / efficacy),
    }
}
