//! Longitude and latitude: their projection into metres, and how to tell them from metres.

use glam::DVec2;

use vvlc_motion::nearest_turn;

/// Longitude and latitude in degrees, on WGS 84.
pub type LonLat = DVec2;

/// The rough length of a degree of latitude.
pub(crate) const METRES_PER_DEGREE: f64 = 111_200.0;

/// A transverse Mercator projection. It keeps angles, and its scale is right to 1 ppm within 9 km of its meridian.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Projection {
    meridian: f64,
    scale: f64,
    /// Where the meridian meets the equator.
    offset: DVec2,
}

impl Projection {
    /// Metres east and north of `origin`.
    pub fn about(origin: LonLat) -> Self {
        Self { meridian: origin.x, scale: 1.0, offset: -transverse_mercator(0.0, origin.y) }
    }

    pub fn utm(zone: u8, is_south: bool) -> Self {
        let offset = DVec2::new(5e5, if is_south { 1e7 } else { 0.0 });
        Self { meridian: f64::from(zone) * 6.0 - 183.0, scale: 0.9996, offset }
    }

    /// That of the UTM zone which holds `place`.
    pub fn utm_at(place: LonLat) -> Self {
        Self::utm(((place.x + 180.0).rem_euclid(360.0) / 6.0) as u8 + 1, place.y < 0.0)
    }

    /// Refuses what is not on the globe, or so far to the side that lengths would be over 1% too long.
    pub fn project(&self, place: LonLat) -> Result<DVec2, String> {
        const FURTHEST: f64 = 9e5;
        let (longitude, latitude) = place.into();
        if latitude.abs() > 90.0 || longitude.abs() > 360.0 {
            let hint =
                if latitude.abs() > 360.0 { "; give decimal degrees, not NMEA's degrees and minutes" } else { "" };
            return Err(format!("longitude {longitude}° and latitude {latitude}° are not on the globe{hint}"));
        }
        let point = self.unchecked(place);
        ((point.x - self.offset.x).abs() <= FURTHEST).then_some(point).ok_or_else(|| {
            let (meridian, doubt) = (self.meridian, "are longitude and latitude swapped?");
            format!("longitude {longitude}° is over 900 km from that of the scenario's `origin`, {meridian}°; {doubt}")
        })
    }

    fn unchecked(&self, place: LonLat) -> DVec2 {
        self.offset + transverse_mercator(place.x - self.meridian, place.y) * self.scale
    }

    /// The inverse, by iteration. Within a UTM zone each round leaves under a tenth of the error.
    pub fn unproject(&self, point: DVec2) -> LonLat {
        let start = LonLat::new(self.meridian, (point.y - self.offset.y) / METRES_PER_DEGREE);
        (0..10).fold(start, |place, _| {
            let degree = DVec2::new(libm::cos(place.y.to_radians()), 1.0) * METRES_PER_DEGREE;
            place + (point - self.unchecked(place)) / degree
        })
    }

    /// The angle in radians by which true north lies anticlockwise of +y at `place`.
    pub fn convergence(&self, place: LonLat) -> f64 {
        let aside = nearest_turn((place.x - self.meridian).to_radians(), 0.0);
        libm::atan(libm::tan(aside) * libm::sin(place.y.to_radians()))
    }
}

/// Metres from the meridian and from the equator, for degrees from each. This is Krüger's series in the third
/// flattening n, to n³, which is good to a millimetre within 3000 km of the meridian.
fn transverse_mercator(longitude: f64, latitude: f64) -> DVec2 {
    const SEMI_MAJOR_AXIS: f64 = 6_378_137.0;
    const N: f64 = 1.0 / (2.0 * 298.257_223_563 - 1.0);
    const RECTIFYING_RADIUS: f64 = SEMI_MAJOR_AXIS / (1.0 + N) * (1.0 + N * N / 4.0);
    const ALPHA: [f64; 3] =
        [N * (0.5 - N * (2.0 / 3.0 - N * 5.0 / 16.0)), N * N * (13.0 / 48.0 - N * 0.6), N * N * N * 61.0 / 240.0];
    let eccentricity = 2.0 * N.sqrt() / (1.0 + N);
    let ((sin, cos), height) = (libm::sincos(longitude.to_radians()), libm::sin(latitude.to_radians()));
    // The tangent of the conformal latitude, and from it the projection of a sphere.
    let tangent = libm::sinh(libm::atanh(height) - eccentricity * libm::atanh(eccentricity * height));
    let (east, north) = (libm::atanh(sin / libm::hypot(1.0, tangent)), libm::atan2(tangent, cos));
    let term = |(alpha, k): (f64, f64)| {
        alpha * DVec2::new(libm::cos(k * north) * libm::sinh(k * east), libm::sin(k * north) * libm::cosh(k * east))
    };
    (DVec2::new(east, north) + ALPHA.into_iter().zip([2.0, 4.0, 6.0]).map(term).sum::<DVec2>()) * RECTIFYING_RADIUS
}

/// What a file's positions and speeds have shown so far.
#[derive(Default)]
pub(crate) struct Evidence {
    pub off_the_globe: bool,
    /// The distance in the file's coordinates.
    moved: f64,
    /// The distance in metres, by the recorded speeds.
    driven: f64,
    /// The seconds that those took.
    moving: f64,
}

impl Evidence {
    pub fn add_position(&mut self, position: DVec2) {
        self.off_the_globe |= position.abs().max_element() > 180.0 || position.abs().min_element() > 90.0;
    }

    pub fn add_step(&mut self, step: DVec2, duration: f64, speed: f64) {
        if step != DVec2::ZERO {
            self.moved += step.length();
            self.driven += speed.abs() * duration;
            self.moving += duration;
        }
    }

    /// Whether the coordinates are degrees, if that is certain. A degree is some 100 km.
    pub fn verdict(&self) -> Option<bool> {
        if self.off_the_globe { Some(false) } else { (self.driven > 1.0).then_some(self.moved < 1e-3 * self.driven) }
    }

    /// While moving, in the file's coordinates per second. NaN if nothing moves.
    pub fn mean_speed(&self) -> f64 {
        self.moved / self.moving
    }

    /// Whether, read as metres, whatever moves does so at under 1 mm/s.
    pub fn suspiciously_slow(&self) -> bool {
        self.mean_speed() < 1e-3
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn projections_agree_with_proj() {
        // From PROJ's `+proj=tmerc +ellps=WGS84` about each origin.
        for (origin, place, wanted, convergence) in [
            ((11.6, 48.1), (11.604, 48.1005), (297.921197, 55.603877), 0.002977),
            ((11.6, 48.1), (13.4, 52.5), (122_233.231469, 490_956.358550), 1.428211),
            ((179.99, -16.8), (-179.98, -16.81), (3197.776505, -1106.913625), -0.008676),
        ] {
            let projection = Projection::about(origin.into());
            assert!(projection.project(place.into()).unwrap().distance(wanted.into()) < 1e-4, "{place:?}");
            assert!((projection.convergence(place.into()).to_degrees() - convergence).abs() < 1e-4, "{place:?}");
        }
        // The offset that SUMO's netconvert gave a network whose corner is here.
        let (place, utm) = (LonLat::new(11.6, 48.1), DVec2::new(693_566.09, 5_330_684.90));
        assert!(Projection::utm_at(place).project(place).unwrap().distance(utm) < 0.01);
        for place in [place, LonLat::new(-70.9, -53.2), LonLat::new(17.9, 78.2)] {
            let zone = Projection::utm_at(place);
            assert!(zone.unproject(zone.project(place).unwrap()).distance(place) < 1e-9, "{place}");
        }
    }
}
