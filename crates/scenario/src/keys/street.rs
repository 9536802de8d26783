//! The keys of what stands still: walls, planes and buildings.

use super::*;

const FOOTPRINT: Key = required(Kind::List(&POINT_2), "The corners of a simple polygon, in order")
    .elsewhere(&["polygon", "points", "outline", "corners"]);
const HEIGHT: Key = required(SIZE, "From its base to its top");
const BASE: Key = optional(COORDINATE, "The height of its base; by default 0").elsewhere(&["base", "min_height"]);

tables! {
    pub struct WallKeys {
        from: DVec3 = required(POINT_2, "One end").elsewhere(&["start"]),
        to: Placed<DVec3> = required(POINT_2, "The other end").elsewhere(&["end"]),
        z: Option<f64> = BASE,
        height: f64 = HEIGHT,
        surface: Inline<SurfaceKeys> = SURFACE,
        scatterers: Option<Placed<WallScattererKeys>> = optional(WallScattererKeys::KIND, "Point scatterers that reflect instead of the surface"),
    }

    pub struct WallScattererKeys {
        count: usize = SCATTERER_COUNT,
        von_mises: Option<VonMisesKeys> = optional(VonMisesKeys::KIND, "Draws them by direction; otherwise they are uniform"),
        points: Option<Vec<Placed<DVec3>>> = required(Kind::List(&POINT_3), "Their positions in the world"),
        area: f64 = SCATTERER_AREA,
        order: f64 = SCATTERER_ORDER,
    }
    .choosing(&[&[&["count", "von_mises"], &["points"]]])

    pub struct VonMisesKeys {
        seen_from: Placed<String> = required(Kind::Text, "The actor from which, at t = 0, directions are taken"),
        mean: f64 = required(ANGLE, "The mean direction, as a world azimuth").elsewhere(&["mu"]),
        concentration: f64 = required(Range::new(Ratio, 0.0, 1e8).kind(), "κ; 0 is uniform in angle").elsewhere(&["kappa"]),
    }

    pub struct PlaneKeys {
        from: DVec3 = required(POINT_2, "One corner of a rectangle along the axes"),
        to: Option<Placed<DVec3>> = required(POINT_2, "The opposite corner"),
        footprint: Option<Placed<Vec<DVec3>>> = FOOTPRINT,
        z: f64 = default(COORDINATE, "0", "Its height").elsewhere(&["height"]),
        surface: Inline<SurfaceKeys> = SURFACE,
    }
    .choosing(&[&[&["from", "to"], &["footprint"]]])

    pub struct BuildingKeys {
        footprint: Placed<Vec<DVec3>> = FOOTPRINT,
        courtyards: Vec<Placed<Vec<DVec3>>> = optional(Kind::List(&Kind::List(&POINT_2)), "Polygons within the footprint that are open to the sky")
            .elsewhere(&["holes"]),
        z: Option<f64> = BASE.supplying(&["ground_z"]),
        ground_z: Option<f64> = optional(COORDINATE, "The height of the ground that `z` assumes; the building then moves up or down to a `ground` mesh"),
        height: f64 = HEIGHT,
        surface: Inline<SurfaceKeys> = SURFACE,
    }
}
