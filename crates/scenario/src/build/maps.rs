//! Builds a map.

use super::*;

/// With `map_` before it and the longest of its endings after it, a name must fit a MATLAB identifier.
const LONGEST_NAME: usize = 63 - "map_".len();
/// The endings of its datasets. The last two are there only with a receiver.
const ENDINGS: [&str; 4] = ["_x", "_y", "_snr_db", "_outage"];

pub fn maps(all: &Named<MapKeys>, inputs: Inputs, warnings: &mut Warnings) -> Result<Vec<Map>> {
    let endings = |keys: &MapKeys| &ENDINGS[..if keys.sensor.0.bandwidth.is_some() { 4 } else { 2 }];
    each(all, |name, keys| {
        let longest = LONGEST_NAME - endings(keys).last().map_or(0, |ending| ending.len());
        if name.len() > longest || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            let rule = format!("use up to {longest} English letters, digits and underscores");
            return Err(keys.error(format!("a map's name becomes that of a dataset, which MATLAB must accept\n{rule}")));
        }
        let has_it = |(other, keys): &&(String, Placed<MapKeys>)| {
            name.strip_prefix(other).is_some_and(|ending| endings(keys).contains(&ending))
        };
        if let Some((owner, _)) = all.iter().find(has_it) {
            return Err(keys.error(format!("`map_{name}` is already a dataset of the map `{owner}`; rename one")));
        }

        let (low, high) = (keys.from.min(keys.to).truncate(), keys.from.max(keys.to).truncate());
        // The margin keeps the last point where the side is a whole number of steps but for rounding.
        let counts = ((high - low + 1e-7) / *keys.step + 1e-9).floor() + 1.0;
        Ok(Map {
            name: name.to_owned(),
            grid: Grid { first: low, step: *keys.step, columns: counts.x as usize, rows: counts.y as usize },
            detector: detectors::detector(
                name,
                mount(low.extend(keys.z), keys.azimuth, keys.elevation, 0.0),
                &keys.sensor.0,
                inputs,
                warnings,
            )?,
        })
    })
}
