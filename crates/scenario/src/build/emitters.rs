//! Builds an emitter: its pattern, its spectrum, and its power in watts.

use vvlc_import::lamp;
use vvlc_import::spectrum::Measure;
use vvlc_optics::{Beam, Pattern, Spectrum, order_of_half_angle};

use super::receivers::check_bandwidth;
use super::*;
use crate::schema::Quantity;

/// Below this many lm/W a lamp is all but invisible, and its lumens say little of its watts.
const LEAST_EFFICACY: f64 = 1.0;

impl PatternKeys {
    fn beam(&self) -> Option<Beam> {
        by_name(&Beam::NAMED, self.builtin.as_ref()?)
    }
}

impl Placed<EmitterKeys> {
    pub fn has_default_power(&self) -> bool {
        // A default stands at the place of the map that lacks it.
        self.power.place.is_at(&self.node.place) && self.power.text() == "1"
    }

    /// The watts of the real lamp, if this is a built-in one that is left at the default power.
    pub fn overlooked_power(&self) -> Option<f64> {
        let beam = self.pattern.beam().filter(|_| self.has_default_power())?;
        Some(beam.lumens() / beam.spectrum().luminous_efficacy())
    }
}

pub fn emitter(name: &str, keys: &EmitterKeys, inputs: Inputs, warnings: &mut Warnings) -> Result<Emitter> {
    let (files, (pattern, lumens)) = (inputs.files, pattern(&keys.pattern, inputs)?);
    let spectrum = match keys.spectrum.as_ref() {
        Some(SpectrumKeys { file: Some(file), .. }) => {
            Some(files.spectrum(file, Measure::Power).map_err(|error| file.error(error))?)
        }
        Some(&SpectrumKeys { peak: Some(peak), width, .. }) => Some(Spectrum::gaussian(peak, width)),
        Some(SpectrumKeys { led, .. }) => led.as_deref().and_then(Spectrum::of_led),
        None => keys.pattern.beam().map(Beam::spectrum),
    };
    if let Some(bandwidth) = &keys.bandwidth {
        check_bandwidth(bandwidth, warnings);
    }
    let size = keys.size.as_ref().map(|list| match list[..] {
        [width, height] => Ok(DVec2::new(width, height)),
        _ => Err(list.error("expected the width and the height, such as [0.15, 0.08]")),
    });
    Ok(Emitter {
        size: size.transpose()?.unwrap_or_default(),
        name: name.to_owned(),
        mount: mount(keys.offset, keys.azimuth, keys.elevation, keys.roll),
        is_brake_light: keys.lit.as_deref() == Some("braking"),
        power: watts(&keys.power, &pattern, lumens, spectrum.as_ref()).map_err(|cause| keys.power.error(cause))?,
        bandwidth: keys.bandwidth.as_deref().copied().unwrap_or(f64::INFINITY),
        spectrum,
        pattern,
    })
}

/// Gives the pattern, and the lamp's own flux in lumens if that is known.
pub fn pattern(keys: &PatternKeys, inputs: Inputs) -> Result<(Pattern, Option<f64>)> {
    if let Some(file) = &keys.file {
        let options = lamp::Options {
            photometry: keys.r#type,
            mirror_down: keys.mirror_down,
            mirror_sideways: keys.mirror_sideways == Some(true),
        };
        let (table, lumens) = inputs.files.lamp(file, options).map_err(|error| file.error(error))?;
        return Ok((Pattern::Measured(table), lumens));
    }
    Ok(match (keys.beam(), keys.half_angle) {
        (Some(beam), _) if keys.mirror_sideways.unwrap_or(inputs.keeps_left) => {
            (Pattern::Measured(beam.mirrored_pattern()), Some(beam.lumens()))
        }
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
