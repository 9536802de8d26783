//! The kinds of value, and the keys, that several tables share.

use super::*;

/// Patterns of names, such as the value of `channel.emitters`.
pub type Patterns = Placed<Vec<Placed<String>>>;

pub const PATTERNS: Kind = Kind::List(&Kind::Text);
pub const COORDINATE: Kind = Range::new(Length, -MAX_COORDINATE, MAX_COORDINATE).kind();
pub const POINT_2: Kind = Kind::Point { coordinate: &COORDINATE, z: false };
pub const POINT_3: Kind = Kind::Point { coordinate: &COORDINATE, z: true };
pub const SIZE: Kind = Range::new(Length, 1e-6, 1e6).kind();
pub const ANGLE: Kind = Range::new(Angle, -1e5, 1e5).kind();
pub const INSTANT: Kind = Range::new(Time, 0.0, MAX_TIME).kind();
pub const SEED: Kind = Kind::Count { min: 0, max: u64::MAX };
pub const ORDER: Kind = Range::new(Ratio, 0.0, MAX_ORDER).kind();
pub const REFLECTIVITY: Key = required(
    Range::new(Ratio, 0.0, 1.0).usually("%").hint("it is a fraction, such as 0.4").kind(),
    "The share of the light that is reflected",
)
.elsewhere(&["reflectance", "rho", "albedo"]);

pub const SCATTERER_COUNT: Key =
    required(Kind::Count { min: 0, max: MAX_SCATTERERS as u64 }, "How many are drawn at random")
        .elsewhere(&["n", "number"]);
pub const SCATTERER_AREA: Key = default(Range::new(Area, 1e-8, 1e4).kind(), "1", "The area of each");
pub const SCATTERER_ORDER: Key = default(ORDER, "1", "The order of the reflected lobe; 1 is Lambertian");

pub const OFFSET: Key =
    default(POINT_3, "", "From the actor's origin: forward, left, up").elsewhere(&["position", "height"]);
pub const AZIMUTH: Key =
    default(ANGLE, "0", "Of its axis, anticlockwise from the actor's heading").elsewhere(&["yaw", "heading"]);
pub const ELEVATION: Key = default(Range::new(Angle, -90.0, 90.0).kind(), "0", "Of its axis, above the horizontal")
    .elsewhere(&["pitch", "tilt"]);
pub const ROLL: Key =
    optional(ANGLE, "About its own axis; positive lifts its left side").elsewhere(&["rotation", "spin"]);
