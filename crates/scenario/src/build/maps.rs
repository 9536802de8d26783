//! Builds a map.

use super::*;

/// With `map_` before it and `_x` after it, a name must fit the 63 characters of a MATLAB identifier.
const LONGEST_NAME: usize = 57;

pub fn maps(all: &Named<MapKeys>, warnings: &mut Warnings) -> Result<Vec<Map>> {
    each(all, |name, keys| {
        if name.len() > LONGEST_NAME || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            let rule = format!("use up to {LONGEST_NAME} English letters, digits and underscores");
            return Err(keys.error(format!("a map's name becomes that of a dataset, which MATLAB must accept\n{rule}")));
        }
        let owner = name.strip_suffix("_x").or(name.strip_suffix("_y"));
        if let Some((owner, _)) = all.iter().find(|(other, _)| Some(other.as_str()) == owner) {
            return Err(keys.error(format!("`map_{name}` is already an axis of the map `{owner}`; rename one")));
        }
        detectors::check_area(&keys.area, warnings);
        let (low, high) = (keys.from.min(keys.to).truncate(), keys.from.max(keys.to).truncate());
        // The margin keeps the last point where the side is a whole number of steps but for rounding.
        let counts = ((high - low + 1e-7) / *keys.step + 1e-9).floor() + 1.0;
        Ok(Map {
            name: name.to_owned(),
            grid: Grid { first: low, step: *keys.step, columns: counts.x as usize, rows: counts.y as usize },
            z: keys.z,
            azimuth: keys.azimuth.to_radians(),
            elevation: keys.elevation.to_radians(),
            area: *keys.area,
            fov: keys.fov.to_radians(),
        })
    })
}
