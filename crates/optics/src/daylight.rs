//! Where the sun stands, and how much light it and the sky give.

use glam::DVec3;
use solar_positioning::time::JulianDate;
use solar_positioning::{Location, RefractionCorrection, SolarPositions};

use crate::direction;

/// The light of sun and sky at one instant, in W/m² of the whole spectrum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Daylight {
    /// A unit vector.
    pub towards_sun: DVec3,
    /// On a plane that faces the sun.
    pub direct: f64,
    /// On a level plane, from a sky that is equally bright everywhere.
    pub diffuse: f64,
}

/// Where the sun stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sun {
    /// In radians; the azimuth is anticlockwise from east.
    Fixed {
        /// Anticlockwise from +x.
        azimuth: f64,
        /// Above the horizon.
        elevation: f64,
    },
    /// The place is in degrees. `start` is t = 0 in seconds since 1970, in the years 1000 to 3000.
    Moving {
        /// North of the equator.
        latitude: f64,
        /// East of Greenwich.
        longitude: f64,
        /// The date of t = 0.
        start: f64,
    },
}

/// Daylight over time. An irradiance that is not given is that of a clear sky.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sky {
    /// Where the sun stands.
    pub sun: Sun,
    /// The sun's irradiance in W/m², square to its rays. Without it, that of a clear sky.
    pub direct: Option<f64>,
    /// The sky's irradiance in W/m² on level ground. Without it, that of a clear sky.
    pub diffuse: Option<f64>,
}

impl Sun {
    /// Its azimuth and its apparent elevation at `time`, by NREL's Solar Position Algorithm (Reda and Andreas, 2004).
    pub fn angles(self, time: f64) -> (f64, f64) {
        const JULIAN_DATE_OF_1970: f64 = 2_440_587.5;
        /// Seconds by which the Earth's turning lags the ephemeris. A minute more would move the sun by 0.001°.
        const DELTA_T: f64 = 69.0;
        let (location, start) = match self {
            Self::Fixed { azimuth, elevation } => return (azimuth, elevation),
            Self::Moving { latitude, longitude, start } => (Location { latitude, longitude }, start),
        };
        let position = JulianDate::new(JULIAN_DATE_OF_1970 + (start + time) / 86_400.0, DELTA_T)
            .and_then(|date| {
                SolarPositions::new().at_from_julian(date, location, 0.0, Some(RefractionCorrection::standard()))
            })
            .expect("the place and the time are within the algorithm's range");
        ((90.0 - position.azimuth()).to_radians(), position.elevation_angle().to_radians())
    }
}

impl Sky {
    /// The last time before `time` at which the sun is placed anew. In ten seconds it moves by a twelfth of its width.
    pub fn epoch(&self, time: f64) -> f64 {
        if matches!(self.sun, Sun::Moving { .. }) { (time / 10.0).floor() * 10.0 } else { 0.0 }
    }

    /// The light at a `time` of the run, in seconds.
    pub fn at(&self, time: f64) -> Daylight {
        let (azimuth, elevation) = self.sun.angles(self.epoch(time));
        let (direct, diffuse) = clear_sky(elevation);
        Daylight {
            towards_sun: (direction(azimuth) * libm::cos(elevation)).extend(libm::sin(elevation)),
            direct: if elevation < 0.0 { 0.0 } else { self.direct.unwrap_or(direct) },
            diffuse: self.diffuse.unwrap_or(diffuse),
        }
    }
}

/// The direct and the diffuse irradiance in W/m², by the simplified Solis model (Ineichen, 2008). The constants are
/// that model's at sea level, with 1 cm of precipitable water and an aerosol optical depth of 0.1 at 700 nm.
fn clear_sky(elevation: f64) -> (f64, f64) {
    let sine = libm::sin(elevation).max(0.0);
    let irradiance = |depth: f64, exponent: f64| 1607.065 * libm::exp(-depth / libm::pow(sine, exponent));
    (irradiance(0.512, 0.498_705), irradiance(2.514_609, 0.175_63))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are those of `pvlib.solarposition.get_solarposition`, whose azimuth is clockwise from north.
    #[test]
    fn the_sun_stands_where_pvlib_has_it() {
        for (latitude, longitude, start, compass, wanted) in [
            (48.1, 11.6, 1_782_061_200.0, 283.4894, 19.7599),
            (-33.9, 151.2, 1_797_712_200.0, 105.2282, 20.2810),
            (69.6, 18.9, 1_782_082_800.0, 3.1427, 3.2908),
        ] {
            let (azimuth, elevation) = Sun::Moving { latitude, longitude, start: start - 60.0 }.angles(60.0);
            assert!((90.0 - azimuth.to_degrees() - compass).abs() < 0.001, "{}", azimuth.to_degrees());
            assert!((elevation.to_degrees() - wanted).abs() < 0.005, "{}", elevation.to_degrees());
        }
    }

    /// The values are those of `pvlib.clearsky.simplified_solis`.
    #[test]
    fn a_clear_sky_is_as_bright_as_pvlib_has_it() {
        for (degrees, direct, diffuse) in [(2.0, 104.936, 17.272), (30.0, 779.566, 93.880), (90.0, 963.107, 130.003)] {
            let found = clear_sky(f64::to_radians(degrees));
            assert!((found.0 - direct).abs() < 0.01 && (found.1 - diffuse).abs() < 0.01, "{found:?}");
        }
        assert_eq!(clear_sky(-0.1), (0.0, 0.0));
    }
}
