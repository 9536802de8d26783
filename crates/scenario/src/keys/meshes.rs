//! The keys of a mesh, which is scenery or a body.

use super::materials::*;
use super::*;

pub const SCALE: Key = Key::optional(
    "scale",
    Range::new(Ratio, 1e-6, 1e6).kind(),
    "Metres in a unit of the file, such as 0.001 for millimetres; by default 1",
)
.elsewhere(&["unit", "units"]);
pub const UP: Key =
    Key::optional("up", Kind::Choice(&["y", "z"]), "The file's axis that points up; by default y in glTF, and else z")
        .elsewhere(&["up_axis", "y_up"]);
pub const MATERIALS: Key = Key::optional(
    "materials",
    Kind::Named(&Kind::Table(&SURFACE)),
    "Other materials for some of the file's groups, objects or materials, by their names",
)
.elsewhere(&["groups"]);

const SURFACE: KeyTable = KeyTable::of(&[MATERIAL, MATT, ROUGHNESS, REFRACTIVE_INDEX] as &[Key]).short_for("material");

pub const MESH: KeyTable = KeyTable::of(&[
    Key::required("file", Kind::File, "An OBJ, PLY, glTF or GLB file, or a Mitsuba scene such as Sionna RT's")
        .elsewhere(&["mesh", "path", "obj"]),
    UP,
    SCALE,
    Key::default("heading", ANGLE, "0", "Turns it anticlockwise about the file's origin")
        .elsewhere(&["rotation", "yaw"]),
    Key::default("position", POINT_3, "", "Where the file's origin is").elsewhere(&["offset", "z"]),
    MATERIAL,
    MATT,
    ROUGHNESS,
    REFRACTIVE_INDEX,
    MATERIALS,
    Key::default("ground", Kind::Flag, "false", "Whether actors ride on it, and take their height and tilt from it"),
]);
