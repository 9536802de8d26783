//! Builds the weather, and warns where it and `channel.scatterings` do not go together.

use vvlc_optics::{AUTO_SCATTERINGS, Phase, Weather};

use super::*;

/// Rain and snow only attenuate.
pub fn phase(keys: &WeatherKeys) -> Option<Phase> {
    const USUAL_DROPLET: f64 = 10e-6;
    let droplets = || Phase::of_droplets(keys.droplet.unwrap_or(USUAL_DROPLET));
    keys.visibility.or(keys.extinction).map(|_| keys.asymmetry.map_or_else(droplets, Phase::of_asymmetry))
}

pub fn weather(keys: &WeatherKeys) -> Weather {
    Weather {
        visibility: keys.visibility,
        fog: keys.extinction.unwrap_or(0.0),
        rain: keys.rain.unwrap_or(0.0),
        snow: keys.snow,
        is_snow_wet: keys.snow_kind.as_ref().is_some_and(|kind| kind.value == "wet"),
    }
}

pub fn scatterings(keys: &ChannelKeys) -> usize {
    keys.scatterings.as_ref().map_or(0, |most| if most.text() == "auto" { AUTO_SCATTERINGS } else { most.count() })
}

/// Whether the light that is left out matters is known only in the run, which warns of that.
pub fn warn(scenario: &Scenario, root: &Placed<ScenarioKeys>, inputs: Inputs, warnings: &mut Warnings) {
    let (scatterings, weather) = (root.channel.scatterings.as_ref(), root.weather.as_ref());
    // The realistic defaults give it to every run if one of them has fog.
    let is_for_other_runs = root.is_realistic() && inputs.varied.iter().any(|steps| &*steps[0] == "weather");
    if let Some(scatterings) =
        scatterings.filter(|_| !is_for_other_runs && scenario.channel.scatterings > 0 && scenario.phase.is_none())
    {
        let cause = match scenario.weather {
            Weather { snow, .. } if snow > 0.0 => "snow only attenuates",
            Weather { rain, .. } if rain > 0.0 => "rain only attenuates",
            _ => "the air is clear",
        };
        warnings.add(scatterings, format!("{cause}, so no light is scattered; for fog, give `weather.visibility`"));
    }
    let Some(weather) = weather else { return };
    if let Some(kind) = weather.snow_kind.as_ref().filter(|_| weather.node.get("snow").is_none()) {
        warnings.add(&kind.node, "it has no effect without `snow`");
    }
    let unused = ["droplet", "asymmetry"].into_iter().find_map(|key| weather.node.get(key));
    if let Some(node) = unused.filter(|_| scatterings.is_none()) {
        warnings.add(node, "it has no effect without `channel.scatterings`");
    }
}
