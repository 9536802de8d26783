//! Builds the weather, and warns where it and `channel.scatterings` do not go together.

use vvlc_optics::{AUTO_SCATTERINGS, Phase, Weather};

use super::*;

/// Rain only attenuates.
pub fn phase(keys: &WeatherKeys) -> Option<Phase> {
    const USUAL_DROPLET: f64 = 10e-6;
    let droplets = || Phase::of_droplets(keys.droplet.unwrap_or(USUAL_DROPLET));
    keys.visibility.or(keys.extinction).map(|_| keys.asymmetry.map_or_else(droplets, Phase::of_asymmetry))
}

pub fn weather(keys: &WeatherKeys) -> Weather {
    (keys.visibility.map(Weather::Visibility))
        .or(keys.rain.map(Weather::Rain))
        .or(keys.extinction.map(Weather::Extinction))
        .unwrap_or(Weather::Clear)
}

pub fn scatterings(keys: &ChannelKeys) -> usize {
    keys.scatterings.as_ref().map_or(0, |most| if most.text() == "auto" { AUTO_SCATTERINGS } else { most.count() })
}

/// Whether the light that is left out matters is known only in the run, which warns of that.
pub fn warn(scenario: &Scenario, root: &Placed<ScenarioKeys>, warnings: &mut Warnings) {
    let (scatterings, weather) = (root.channel.scatterings.as_ref(), root.weather.as_ref());
    if let Some(scatterings) = scatterings.filter(|_| scenario.channel.scatterings > 0 && scenario.phase.is_none()) {
        let cause =
            if matches!(scenario.weather, Weather::Rain(_)) { "rain only attenuates" } else { "the air is clear" };
        warnings.add(scatterings, format!("{cause}, so no light is scattered; for fog, give `weather.visibility`"));
    }
    let Some(weather) = weather else { return };
    let unused = ["droplet", "asymmetry"].into_iter().find_map(|key| weather.node.get(key));
    if let Some(node) = unused.filter(|_| scatterings.is_none()) {
        warnings.add(node, "it has no effect without `channel.scatterings`");
    }
}
