//! The keys of lamp patterns, detectors and recorded drives.

use super::actors::{AZIMUTH, ELEVATION, OFFSET};
use super::*;

#[rustfmt::skip]
pub const PATTERN: Table = Table::of(&[
    Key::default("order", ORDER, "1", "A Lambertian lobe, cos^order"),
    Key::required("half_angle", Range::new(Angle, 0.25, 90.0).below_max().hint("it is half the beam's width").kind(),
        "A Lambertian lobe whose intensity halves this far from the axis").elsewhere(&["semi_angle"]),
] as &[Key])
.choosing(&[&[&["order"], &["half_angle"]]]);

#[rustfmt::skip]
pub const DETECTOR: Table = Table::of(&[
    OFFSET,
    AZIMUTH,
    ELEVATION,
    Key::required("area", Range::new(Area, 1e-14, 100.0).usually("mm^2").kind(), "Its sensitive area, such as 1 cm^2"),
    Key::required("fov", Range::positive(Angle, 90.0).hint("it is a half-angle: halve the full field of view").kind(),
        "Its field of view, as a half-angle").elsewhere(&["field_of_view"]),
]);

pub const TRACK: Table = Table::of(&[Key::required("file", Kind::File, "A CSV file")] as &[Key]).short_for("file");
