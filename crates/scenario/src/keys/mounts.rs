//! The keys that place and aim an emitter or a detector.

use super::*;

pub const OFFSET: Key = Key::default("offset", POINT_3, "", "From the actor's origin: forward, left, up")
    .elsewhere(&["position", "height"]);
pub const AZIMUTH: Key = Key::default("azimuth", ANGLE, "0", "Of its axis, anticlockwise from the actor's heading")
    .elsewhere(&["yaw", "heading"]);
pub const ELEVATION: Key =
    Key::default("elevation", Range::new(Angle, -90.0, 90.0).kind(), "0", "Of its axis, above the horizontal")
        .elsewhere(&["pitch", "tilt"]);
