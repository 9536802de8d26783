//! Builds the sun and the sky.

use jiff::fmt::temporal::Pieces;
use vvlc_optics::{Sky, Sun};

use super::*;

pub fn sky(keys: &Placed<DaylightKeys>, time: TimeGrid, has_weather: bool, warnings: &mut Warnings) -> Result<Sky> {
    let sun = match &keys.time {
        Some(time) => {
            let start = seconds_since_1970(time).map_err(|cause| time.error(cause))?;
            Sun::Moving { latitude: keys.latitude, longitude: keys.longitude, start }
        }
        None => Sun::Fixed { azimuth: keys.azimuth.to_radians(), elevation: keys.elevation.to_radians() },
    };
    let (_, elevation) = sun.angles(time.start);
    if elevation < 0.0 && keys.diffuse.is_none() {
        let depth = -elevation.to_degrees();
        let remedy = "for twilight give `diffuse`, and for a lit street a detector's `ambient: night`";
        warnings.add(
            &keys.node,
            format!("the sun is {depth:.1}° below the horizon, so there is no ambient light; {remedy}"),
        );
    } else if has_weather && keys.direct.is_none() && keys.diffuse.is_none() {
        let message = "the daylight is that of a clear sky, which `weather` does not dim; give `direct` and `diffuse`";
        warnings.add(&keys.node, message);
    }
    Ok(Sky { sun, direct: keys.direct, diffuse: keys.diffuse })
}

/// Reads a date and time in ISO 8601.
fn seconds_since_1970(text: &str) -> Result<f64, String> {
    let (shown, examples) = (shorten(text), "write it as 2026-06-21T17:00:00Z for UTC, or 2026-06-21T19:00:00+02:00");
    // Python and YAML may leave a space before the zone.
    let joined = text.trim().replace(" UTC", "Z").replace(" Z", "Z").replace(" +", "+").replace(" -", "-");
    let pieces = Pieces::parse(&joined).map_err(|_| format!("`{shown}` is no date and time\n{examples}"))?;
    let time = pieces.time().ok_or_else(|| format!("`{shown}` has no time of day\n{examples}"))?;
    let offset = pieces.to_numeric_offset();
    let offset =
        offset.ok_or_else(|| format!("`{shown}` has no time zone, so the sun's place is not known\n{examples}"))?;
    let instant = offset.to_timestamp(pieces.date().to_datetime(time)).ok();
    let instant = instant.filter(|_| (1000..=3000).contains(&pieces.date().year()));
    Ok(instant.ok_or("the year must be from 1000 to 3000")?.as_duration().as_secs_f64())
}
