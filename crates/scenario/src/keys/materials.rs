//! The keys that say how a surface reflects.

use super::*;

/// Brings these keys into the table of a wall, a plane, a building, a mesh, a body or a panel.
pub const SURFACE: Key = inline(SurfaceKeys::KIND);

tables! {
    pub struct SurfaceKeys {
        material: Option<Placed<String>> = optional(
            Kind::Text,
            "Supplies the next keys: asphalt, concrete, wet_asphalt, soaked_asphalt, water, glass, car_paint, number_plate, sheeting, mirror, or a plugin's",
        )
        .supplying(&["reflectivity", "roughness", "refractive_index", "specular", "grain", "retroreflection", "divergence"]),
        reflectivity: Option<f64> = Key { presence: Presence::Optional, ..REFLECTIVITY },
        roughness: Option<Placed<f64>> = optional(Range::new(Ratio, 0.0, 1.0).kind(), "Adds a glossy lobe of this width, α; 0 is a mirror")
            .elsewhere(&["alpha", "gloss"]),
        refractive_index: Option<Placed<f64>> = optional(Range::new(Ratio, 1.0, 1e3).kind(), "Sets how strong the glossy lobe is; by default 1.5")
            .elsewhere(&["ior", "eta"]),
        specular: Option<f64> = optional(Range::new(Ratio, 0.0, 1.0).usually("%").kind(), "The reflectance of the glossy lobe at every angle, as of a metal; without a `roughness` it is a mirror"),
        grain: Option<f64> = optional(Range::new(Ratio, 0.0, 1.0).kind(), "Adds the lobe of a granular surface, of this strength per steradian; asphalt has 0.0106"),
        retroreflection: Option<f64> = optional(Range::new(Ratio, 0.0, 1e5).kind(), "Adds a lobe towards the lamp, of so many cd/lx/m²; a number plate has 85")
            .elsewhere(&["retro", "retroreflectivity", "ra"]),
        divergence: Option<Placed<f64>> = optional(Range::new(Angle, 0.05, 30.0).kind(), "The angle at which that lobe has fallen to a quarter; by default 0.55°"),
    }
    .short_for("material")
}
