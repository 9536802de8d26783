//! Warns where a link budget rests on a default or a simplification that would change its conclusion.

use std::f64::consts::FRAC_PI_3;

use vvlc_optics::{Receiver, Sky, Spectrum};

use super::*;

/// The presets of `ambient` suit a bare photodiode of this area in m², and this field of view.
const PRESET_AREA: f64 = 1e-4;
const PRESET_FOV: f64 = FRAC_PI_3;
/// The dB by which the noise may be off before that gets a warning. A field of view of 90° is 1.2 dB off.
const TOLERATED_DB: f64 = 2.0;
/// A detector up to so many metres inside its body may be meant to sit on it, or behind a pane.
const SHALLOW: f64 = 0.3;

pub fn check(scenario: &Scenario, root: &Placed<ScenarioKeys>, warnings: &mut Warnings) {
    for (actor, (_, keys)) in scenario.actors.iter().zip(root.actors.iter()) {
        for (detector, keys) in with_keys(&actor.detectors, |one| &one.name, &keys.detectors) {
            let sees_daylight = scenario.daylight.is_some() && keys.sensor.0.ambient.is_none();
            // A detector at the centre of a car is a usual stand-in for one at its end, unless light comes from above.
            if let Some((depth, _)) = view_through(actor, detector).filter(|&(_, is_upward)| is_upward || sees_daylight)
            {
                let cause =
                    format!("the detector looks through {} m of its own body, which does not shade it", roughly(depth));
                let light = if sees_daylight { "the sun and the sky" } else { "all light" };
                let remedy = "put it on the surface, or narrow its `fov` to what the windows show";
                warnings.add(&keys.node, format!("{cause}, so it gets {light} through the roof; {remedy}"));
            }
        }
    }
    let has_cameras = scenario.cameras().next().is_some();
    if !has_cameras && !scenario.has_receivers() && scenario.maps.iter().all(|map| map.detector.receiver.is_none()) {
        return;
    }
    let (mut emitters, mut detectors) = (Vec::new(), Vec::new());
    for (actor, (_, keys)) in scenario.actors.iter().zip(root.actors.iter()) {
        emitters.extend(with_keys(&actor.emitters, |one| &one.name, &keys.emitters));
        let own = with_keys(&actor.detectors, |one| &one.name, &keys.detectors);
        detectors.extend(own.filter_map(|(one, keys)| Some((one, one.receiver?, &keys.sensor.0))));
    }
    let of_maps = scenario.maps.iter().zip(&root.maps);
    detectors
        .extend(of_maps.filter_map(|(map, (_, keys))| Some((&map.detector, map.detector.receiver?, &keys.sensor.0))));

    let default_powers = emitters.iter().filter_map(|(_, keys)| {
        let real = format!("{} W", roughly(keys.overlooked_power()?));
        let remedy = "give `power: typical`, or a power in W, lm or cd";
        Some((
            &keys.node,
            format!("the link budget rests on the default 1 W, but such a lamp has about {real}; {remedy}"),
        ))
    });
    warnings.add_first(default_powers, "emitter");
    let is_own_lamp = |keys: &Placed<EmitterKeys>| keys.has_default_power() && keys.overlooked_power().is_none();
    let message = "the link budget rests on the default 1 W, since `defaults: realistic` knows the `power` and the \
                   `bandwidth` of built-in lamps only";
    let own_lamps = emitters.iter().filter(|(_, keys)| root.is_realistic() && is_own_lamp(keys));
    warnings.add_first(own_lamps.map(|(_, keys)| (&keys.node, message.to_owned())), "emitter");

    // Where there are connections, they are the result, and a modulation takes its lamps' bandwidths into account.
    let mut fastest = vec![
        if scenario.connections.is_empty() {
            detectors.iter().map(|(_, own, _)| own.bandwidth).fold(0.0, f64::max)
        } else {
            0.0
        };
        emitters.len()
    ];
    let rates: Vec<_> = scenario.detectors().map(|(_, one)| one.receiver.map_or(0.0, |own| own.bandwidth)).collect();
    for connection in scenario.connections.iter().filter(|connection| connection.modulation.is_none()) {
        let rate = connection.detectors.iter().map(|&rx| rates[rx]).fold(0.0, f64::max);
        connection.emitters.iter().for_each(|&tx| fastest[tx] = fastest[tx].max(rate));
    }
    let slow = emitters.iter().zip(fastest).filter_map(|((_, keys), fastest)| {
        let led = keys.bandwidth.as_ref().filter(|led| led.value < fastest)?;
        let cause = format!("the LED is slower than a receiver of {} MHz", show(fastest / 1e6));
        let remedy =
            "SNR and BER leave that out, so use a connection with a `modulation`, or lower the receiver's `bandwidth`";
        Some((&led.node, format!("{cause}; {remedy}")))
    });
    warnings.add_first(slow, "emitter");

    let points = emitters.iter().filter(|(emitter, _)| has_cameras && emitter.size == DVec2::ZERO).map(|(_, keys)| {
        (
            &keys.node,
            "the lamp has no `size`, so a camera sees a point, which has no stripes and saturates soon".to_owned(),
        )
    });
    warnings.add_first(points, "emitter");

    let is_selective = detectors.iter().any(|(detector, ..)| detector.response.is_selective());
    let colourless =
        emitters.iter().filter(|(emitter, _)| is_selective && emitter.spectrum.is_none()).map(|(_, keys)| {
            let assumed =
                "so all its light is taken to be at `channel.wavelength`, or as near to that as a filter lets pass";
            (&keys.node, format!("the lamp has no `spectrum`, {assumed}"))
        });
    warnings.add_first(colourless, "emitter");

    // At night, `ambient` is the way to give the light of a street.
    let is_day = |sky: &Sky| {
        sky.diffuse.is_some()
            || [scenario.time.start, scenario.time.end()].iter().any(|&time| sky.sun.angles(time).1 >= 0.0)
    };
    if scenario.daylight.as_ref().is_some_and(is_day) {
        let message = "with an `ambient`, this detector ignores the scenario's `daylight`; leave it out to get the sun and the sky";
        let fixed = detectors.iter().filter_map(|(.., keys)| Some((keys.ambient.as_ref()?, message.to_owned())));
        return warnings.add_first(fixed, "detector");
    }

    let misfits = detectors.iter().filter_map(|(detector, receiver, keys)| {
        let is_preset = keys.ambient.as_ref().is_none_or(|ambient| ambient.number().is_nan());
        let (preset, share) = (receiver.background_current.filter(|_| is_preset)?, share_of_preset(detector, receiver));
        let noise = |ambient| receiver.noise(detector.area, 0.0, ambient);
        let error = 10.0 * libm::log10(noise(preset) / noise(preset * share));
        let message = format!(
            "the ambient preset of {:.0} µA suits a bare photodiode of 1 cm^2 with a wide view; this one takes in {} \
             times as much, so its noise is about {:.0} dB too {}; give `ambient` in lx, or the scenario a `daylight`",
            preset * 1e6,
            roughly(share),
            error.abs(),
            if error > 0.0 { "high" } else { "low" }
        );
        (error.abs() > TOLERATED_DB).then_some((&keys.node, message))
    });
    warnings.add_first(misfits, "detector");
}

/// How far a detector looks through its own body, if that is more than a pane's depth, and whether through its roof.
fn view_through(actor: &Actor, detector: &Detector) -> Option<(f64, bool)> {
    let (body, mount) = (actor.body?, detector.mount);
    let axis = mount.actor_from_device().axes.x_axis;
    // The box is a little smaller than the body, so that a detector on a face is outside it.
    let half = DVec3::new(body.length, body.width, body.height) / 2.0 - 0.01;
    let from_centre = mount.offset - body.base - DVec3::Z * body.height / 2.0;
    let [one, other] = [-half, half].map(|faces| (faces - from_centre) / axis);
    let (entry, exits) = (one.min(other).max_element().max(0.0), one.max(other));
    let mut depth = exits.min_element() - entry;
    let is_upward = axis.z > 0.0 && exits.z == exits.min_element();
    if let Some(model) = actor.model.as_ref().filter(|_| depth > SHALLOW) {
        // The box of a mesh also holds air, such as that over a bonnet.
        let start = mount.offset + axis * SHALLOW;
        let reach = entry + depth + 1.0;
        depth = SHALLOW + reach * model.crossing(start, start + axis * reach)?.0;
    }
    (depth > SHALLOW && half.min_element() > 0.0).then_some((depth, is_upward))
}

/// The `devices` are those of the `entries` that take part, in the same order.
fn with_keys<'a, T, K>(
    devices: &'a [T],
    name: fn(&T) -> &String,
    entries: &'a Named<K>,
) -> impl Iterator<Item = (&'a T, &'a Placed<K>)> {
    let mut entries = entries.iter();
    devices.iter().filter_map(move |one| Some((one, &entries.find(|(known, _)| known == name(one))?.1)))
}

/// The ambient light that a detector takes in under an even sky, over that of the presets' photodiode.
fn share_of_preset(detector: &Detector, receiver: &Receiver) -> f64 {
    let daylight = Spectrum::daylight();
    let current = |passband| {
        vvlc_optics::SpectralResponse { passband, ..detector.response.clone() }.capture(&daylight).responsivity
    };
    let passed = detector.response.passband.map_or(1.0, |band| current(Some(band)) / current(None));
    receivers::even_light(detector, receiver) / (PRESET_AREA * libm::sin(PRESET_FOV).powi(2)) * passed
}
