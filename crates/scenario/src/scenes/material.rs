//! The materials that plugins add.

use vvlc_optics::{Gloss, Reflection};

/// How a surface reflects: the sum of a matt lobe, a glossy one and one of your own.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Material(pub(super) vvlc_optics::Material);

impl Material {
    /// A material that reflects this share of the light by Lambert's law.
    ///
    /// # Panics
    /// Unless `reflectivity` is from 0 to 1.
    pub fn matt(reflectivity: f64) -> Self {
        assert!((0.0..=1.0).contains(&reflectivity), "a reflectivity must be from 0 to 1, but it is {reflectivity}");
        Self(vvlc_optics::Material::matt(reflectivity))
    }

    /// Adds a glossy lobe, as the keys `roughness` and `refractive_index` do.
    ///
    /// # Panics
    /// Unless `roughness` is 0 or from 0.001 to 1, and `refractive_index` is from 1 to 1000.
    pub fn with_gloss(mut self, roughness: f64, refractive_index: f64) -> Self {
        let is_usable = roughness == 0.0 || (Gloss::LEAST_ROUGHNESS..=1.0).contains(&roughness);
        assert!(is_usable, "a roughness must be 0, or from {} to 1, but it is {roughness}", Gloss::LEAST_ROUGHNESS);
        assert!((1.0..=1e3).contains(&refractive_index), "a refractive index must be from 1 to 1000");
        self.0.gloss = Some(Gloss { roughness, refractive_index, specular: None });
        self
    }

    /// Adds a lobe of your own: a bidirectional reflectance distribution function, per steradian.
    ///
    /// Paths are traced from both ends, so it must stay the same when its two directions are swapped. Values below 0
    /// and NaN count as 0. Nothing checks that it returns no more light than it gets.
    pub fn with_brdf(mut self, brdf: fn(Reflection) -> f64) -> Self {
        self.0.custom = Some(brdf);
        self
    }
}
