//! The keys of what stands still: walls, planes and buildings.

use super::materials::*;
use super::*;

const FOOTPRINT: Key = Key::required("footprint", Kind::List(&POINT_2), "The corners of a simple polygon, in order")
    .elsewhere(&["polygon", "points", "outline", "corners"]);
const HEIGHT: Key = Key::required("height", SIZE, "From its base to its top");
const BASE: Key =
    Key::optional("z", COORDINATE, "The height of its base; by default 0").elsewhere(&["base", "min_height"]);

pub const WALL: KeyTable = KeyTable::of(&[
    Key::required("from", POINT_2, "One end").elsewhere(&["start"]),
    Key::required("to", POINT_2, "The other end").elsewhere(&["end"]),
    BASE,
    HEIGHT,
    MATERIAL,
    MATT,
    ROUGHNESS,
    REFRACTIVE_INDEX,
    Key::optional("scatterers", Kind::Table(&SCATTERERS), "Point scatterers that reflect instead of the surface"),
]);

const SCATTERERS: KeyTable = KeyTable::of(&[
    SCATTERER_COUNT,
    Key::optional("von_mises", Kind::Table(&VON_MISES), "Draws them by direction; otherwise they are uniform"),
    Key::required("points", Kind::List(&POINT_3), "Their positions in the world"),
    SCATTERER_AREA,
    SCATTERER_ORDER,
] as &[Key])
.choosing(&[&[&["count", "von_mises"], &["points"]]]);

#[rustfmt::skip]
const VON_MISES: KeyTable = KeyTable::of(&[
    Key::required("seen_from", Kind::Text, "The actor from which, at t = 0, directions are taken"),
    Key::required("mean", ANGLE, "The mean direction, as a world azimuth").elsewhere(&["mu"]),
    Key::required("concentration", Range::new(Ratio, 0.0, 1e8).kind(), "κ; 0 is uniform in angle").elsewhere(&["kappa"]),
]);

pub const PLANE: KeyTable = KeyTable::of(&[
    Key::required("from", POINT_2, "One corner of a rectangle along the axes"),
    Key::required("to", POINT_2, "The opposite corner"),
    FOOTPRINT,
    Key::default("z", COORDINATE, "0", "Its height").elsewhere(&["height"]),
    MATERIAL,
    MATT,
    ROUGHNESS,
    REFRACTIVE_INDEX,
] as &[Key])
.choosing(&[&[&["from", "to"], &["footprint"]]]);

#[rustfmt::skip]
pub const BUILDING: KeyTable = KeyTable::of(&[
    FOOTPRINT,
    Key::optional("courtyards", Kind::List(&Kind::List(&POINT_2)), "Polygons within the footprint that are open to the sky")
        .elsewhere(&["holes"]),
    BASE.supplying(&["ground_z"]),
    Key::optional("ground_z", COORDINATE, "The height of the ground that `z` assumes; the building then moves up or down to a `ground` mesh"),
    HEIGHT,
    MATERIAL,
    MATT,
    ROUGHNESS,
    REFRACTIVE_INDEX,
]);
