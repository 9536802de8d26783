//! The keys of a mesh, which is scenery or a body.

use vvlc_import::mesh::Up;

use super::*;

pub const SCALE: Key = optional(
    Range::new(Ratio, 1e-6, 1e6).kind(),
    "Metres in a unit of the file, such as 0.001 for millimetres; by default 1",
)
.elsewhere(&["unit", "units"]);
pub const UP: Key =
    optional(AXIS, "The file's axis that points up; by default y in glTF, and else z").elsewhere(&["up_axis", "y_up"]);
pub const MATERIALS: Key = optional(
    Kind::Named(&SurfaceKeys::KIND),
    "Other materials for some of the file's groups, objects or materials, by their names",
)
.elsewhere(&["groups"]);

choice! { AXIS: Up { "y" => Y, "z" => Z } }

tables! {
    pub struct MeshKeys {
        file: Placed<PathBuf> = required(Kind::File, "An OBJ, PLY, glTF or GLB file, or a Mitsuba scene such as Sionna RT's")
            .elsewhere(&["mesh", "path", "obj"]),
        up: Option<Up> = UP,
        scale: Option<f64> = SCALE,
        heading: f64 = default(ANGLE, "0", "Turns it anticlockwise about the file's origin").elsewhere(&["rotation", "yaw"]),
        position: DVec3 = default(POINT_3, "", "Where the file's origin is").elsewhere(&["offset", "z"]),
        surface: Inline<SurfaceKeys> = SURFACE,
        materials: Named<SurfaceKeys> = MATERIALS,
        ground: bool = default(Kind::Flag, "false", "Whether actors ride on it, and take their height and tilt from it"),
    }
}
