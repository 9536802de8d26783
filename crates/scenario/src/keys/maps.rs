//! The keys of a map.

use super::inputs::{AREA, FOV};
use super::mounts::ELEVATION;
use super::*;

#[rustfmt::skip]
pub const MAP: KeyTable = KeyTable::of(&[
    Key::required("from", POINT_2, "One corner of the grid").elsewhere(&["start", "min"]),
    Key::required("to", POINT_2, "The opposite corner").elsewhere(&["end", "max"]),
    Key::required("z", COORDINATE, "The height of the detector").elsewhere(&["height"]),
    Key::required("step", SIZE, "Between points").elsewhere(&["resolution", "spacing"]),
    Key::default("azimuth", ANGLE, "0", "Of the detector's axis, anticlockwise from +x").elsewhere(&["yaw", "heading"]),
    ELEVATION,
    AREA,
    FOV,
]);
