//! The range of azimuths that a face takes up, which tells at a glance that most shadows miss it.

use glam::DVec2;

use vvlc_optics::Transform;

/// On a scale that rises with the angle from where an end points, and is cheaper than it: half a turn is 2.
#[derive(Clone, Copy, Debug)]
pub struct Bearings {
    pub low: f64,
    pub high: f64,
}

/// What bearings are taken from.
#[derive(Clone, Copy, Debug)]
pub struct Compass {
    left: DVec2,
}

impl Compass {
    /// Any level direction would do. This one puts the jump in the scale behind the end, where it sees least.
    pub fn of(end: &Transform) -> Self {
        Self { left: end.axes.y_axis.truncate().normalize_or(DVec2::Y) }
    }

    /// The level unit vector with a `bearing` from −2 to 2.
    pub fn direction(self, bearing: f64) -> DVec2 {
        let ahead = 1.0 - bearing.abs();
        (self.left * (1.0 - ahead.abs()).copysign(bearing) - self.left.perp() * ahead).normalize()
    }
}

impl Bearings {
    pub const NONE: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// Of some level `ways` from the end, and of all that lies between them.
    #[inline]
    pub fn of(ways: impl IntoIterator<Item = DVec2>, compass: Compass) -> Self {
        let mut bearings = Self::NONE;
        for way in ways {
            let way = DVec2::new(way.perp_dot(compass.left), way.dot(compass.left));
            let size = way.abs().element_sum();
            if size < 1e-6 {
                return Self::ALL;
            }
            let bearing = (1.0 - way.x / size).copysign(way.y);
            bearings = bearings.union(Self { low: bearing, high: bearing });
        }
        // One that spans half a turn passes behind the end, or over it.
        if bearings.high - bearings.low > 1.999 { Self::ALL } else { bearings }
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn holds(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.low < other.high && other.low < self.high
    }
}
