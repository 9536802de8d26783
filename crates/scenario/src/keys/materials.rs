//! The keys that say how a surface reflects.

use super::*;

/// Brings these keys into the table of a wall, a plane, a building, a mesh or a body.
pub const SURFACE: Key = inline(SurfaceKeys::KIND);

tables! {
    pub struct SurfaceKeys {
        material: Option<Placed<String>> = optional(
            Kind::Text,
            "Supplies the next three keys: asphalt, concrete, wet_asphalt, soaked_asphalt, water, glass, car_paint, or a plugin's",
        )
        .supplying(&["reflectivity", "roughness", "refractive_index"]),
        reflectivity: Option<f64> = Key { presence: Presence::Optional, ..REFLECTIVITY },
        roughness: Option<Placed<f64>> = optional(Range::new(Ratio, 0.0, 1.0).kind(), "Adds a glossy lobe of this width, α; 0 is a mirror")
            .elsewhere(&["alpha", "gloss"]),
        refractive_index: Option<Placed<f64>> = optional(Range::new(Ratio, 1.0, 1e3).kind(), "Sets how strong the glossy lobe is; by default 1.5")
            .elsewhere(&["ior", "eta"]),
    }
    .short_for("material")
}
