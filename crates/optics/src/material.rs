//! How a surface reflects. Every kernel takes its reflection from here.

use std::f64::consts::{FRAC_1_PI, PI};

use crate::lobe_peak;

/// A matt lobe, which looks equally bright from every side (Lambert's law), and any others that add to it.
#[derive(Clone, Copy, Debug)]
pub struct Material {
    /// ρ, the share of the light that the matt lobe reflects.
    pub reflectivity: f64,
    /// A lobe about the mirror's direction.
    pub gloss: Option<Gloss>,
    /// b, the strength of a granular surface's lobe, per steradian.
    pub grain: f64,
    /// A lobe about the direction that the light comes from.
    pub retro: Option<Retro>,
    /// A plugin's lobe.
    pub custom: Option<Brdf>,
}

/// A GGX lobe of microfacets, each of which reflects by Fresnel's equations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gloss {
    /// α: 0 for a mirror, or from [`Self::LEAST_ROUGHNESS`] to 1.
    pub roughness: f64,
    /// n, at least 1.
    pub refractive_index: f64,
    /// A constant reflectance that replaces Fresnel's, as for a metal.
    pub specular: Option<f64>,
}

/// The lobe of a retroreflector, such as a number plate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Retro {
    /// R, the coefficient of retroreflection straight back, in cd/lx/m², which is per steradian.
    pub coefficient: f64,
    /// w, the radians from straight back at which the lobe has fallen to a quarter.
    pub divergence: f64,
}

impl Retro {
    /// It fits the least values that ASTM D4956 allows white sheeting at 0.2° and 0.5°.
    pub const USUAL_DIVERGENCE: f64 = 0.55 * PI / 180.0;

    /// The share of the light from the normal that it returns, if it is narrow.
    pub fn share(&self) -> f64 {
        PI * self.coefficient * self.divergence * self.divergence
    }
}

/// A bidirectional reflectance distribution function, per steradian. Values below 0 and NaN count as 0.
pub type Brdf = fn(Reflection) -> f64;

/// The geometry of one reflection. Both directions point away from the surface.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reflection {
    /// The cosine between the normal and the direction that the light comes from.
    pub cos_incidence: f64,
    /// The cosine between the normal and the direction that it leaves in.
    pub cos_exitance: f64,
    /// The cosine between the two directions: 1 where the light goes back the way that it came.
    pub cos_between: f64,
}

impl Gloss {
    /// A narrower lobe is beyond the precision of the kernels.
    pub const LEAST_ROUGHNESS: f64 = 1e-3;

    /// The share of unpolarized light that a smooth face reflects, at a `cosine` from its normal.
    pub fn fresnel(&self, cosine: f64) -> f64 {
        if let Some(specular) = self.specular {
            return specular;
        }
        let squared = self.refractive_index * self.refractive_index;
        let refracted = (squared - 1.0 + cosine * cosine).sqrt();
        let ratio = |incident: f64| ((incident - refracted) / (incident + refracted)).powi(2);
        ratio(cosine).midpoint(ratio(squared * cosine))
    }
}

impl Material {
    /// It only casts shadows.
    pub const BLACK: Self = Self::matt(0.0);

    /// docs/model.md gives the basis of each.
    pub const NAMED: [(&str, Self); 10] = [
        ("asphalt", Self { grain: 0.0106, ..Self::glossy(0.05, 0.44, 1.21) }),
        ("concrete", Self { grain: 0.02, ..Self::glossy(0.135, 0.81, 1.33) }),
        ("wet_asphalt", Self::glossy(0.08, 0.22, 1.33)),
        ("soaked_asphalt", Self::glossy(0.052, 0.134, 1.33)),
        ("water", Self::glossy(0.0, 0.0, 1.33)),
        ("glass", Self::glossy(0.0, 0.0, 1.5)),
        ("car_paint", Self::glossy(0.5, 0.05, 1.5)),
        ("number_plate", Self::sheeting(85.0)),
        ("sheeting", Self::sheeting(320.0)),
        (
            "mirror",
            Self { gloss: Some(Gloss { roughness: 0.0, refractive_index: 1.5, specular: Some(0.9) }), ..Self::BLACK },
        ),
    ];

    /// The share of even light from all sides that a grain of 1 returns: 8π(1 − ln 2)/3, and 0.1 for the doubling.
    pub const SHARE_OF_GRAIN: f64 = 2.67;

    const fn sheeting(coefficient: f64) -> Self {
        Self { retro: Some(Retro { coefficient, divergence: Retro::USUAL_DIVERGENCE }), ..Self::matt(0.5) }
    }

    /// With only the matt lobe.
    pub const fn matt(reflectivity: f64) -> Self {
        Self { reflectivity, gloss: None, grain: 0.0, retro: None, custom: None }
    }

    /// With a glossy lobe as well.
    pub const fn glossy(reflectivity: f64, roughness: f64, refractive_index: f64) -> Self {
        Self { gloss: Some(Gloss { roughness, refractive_index, specular: None }), ..Self::matt(reflectivity) }
    }

    /// Whether it has no other lobe.
    #[inline]
    pub fn is_matt(&self) -> bool {
        self.gloss.is_none() && self.custom.is_none() && !self.scatters_back()
    }

    /// Whether it has a lobe that is brightest towards the source.
    #[inline]
    pub fn scatters_back(&self) -> bool {
        self.grain > 0.0 || self.retro.is_some()
    }

    /// Whether it returns any light.
    #[inline]
    pub fn reflects(&self) -> bool {
        self.reflectivity > 0.0 || !self.is_matt()
    }

    /// The share of the arriving light that leaves per steradian along the normal, in a lobe of cos^`order`.
    /// The paper's point scatterers may have any order. Equations (5), (6) and (17).
    #[inline]
    pub fn peak(&self, order: f64) -> f64 {
        self.reflectivity * lobe_peak(order)
    }

    /// The bidirectional reflectance distribution function of the matt lobe, ρ/π per steradian.
    #[inline]
    pub fn brdf(&self) -> f64 {
        self.peak(1.0)
    }

    /// Whether it reflects in more than a mirror's direction.
    pub fn scatters(&self) -> bool {
        self.reflectivity > 0.0
            || self.scatters_back()
            || self.custom.is_some()
            || self.gloss.is_some_and(|gloss| gloss.roughness > 0.0)
    }

    /// Whether it has a mirror's lobe.
    pub fn is_mirror(&self) -> bool {
        self.gloss.is_some_and(|gloss| gloss.roughness == 0.0)
    }

    /// A bound per steradian on all its lobes but a mirror's and the grain's. GGX has F ≤ 1, D ≤ 1/(πα²) and V ≤ 1/α.
    pub fn greatest_brdf(&self) -> f64 {
        let glossy = self.gloss.filter(|gloss| gloss.roughness > 0.0).map_or(0.0, |gloss| gloss.roughness.powi(-4));
        let back = self.retro.map_or(0.0, |retro| retro.coefficient);
        if self.custom.is_some() { f64::INFINITY } else { (self.reflectivity + glossy) * FRAC_1_PI + back }
    }

    /// A bound per steradian on the BRDF times either of its two cosines. With that, the grain's lobe has one too.
    pub fn greatest_intensity(&self) -> f64 {
        self.greatest_brdf() + 2.0 * self.grain
    }
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, Vec3};
    use vvlc_base::Stream;

    use super::*;
    use crate::simd::*;
    use crate::{Transform, about_x};

    /// Rings of equal probability about the normal, cut into sectors, must each get the same share of the samples.
    fn chi_squared<S: Simd>(simd: S, frame: Transform) -> f64 {
        const SIDE: usize = 6;
        let (mut random, mut counts) = (Stream::new(0, 0, "material"), [0.0_f64; SIDE * SIDE]);
        for _ in 0..2000 {
            let [polar, around] = [(); 2].map(|()| LaneArray([(); LANES].map(|()| random.uniform() as f32)).load(simd));
            let local = about_x(polar, around);
            let direction = Vectors::splat(simd, frame.axes.x_axis.as_vec3()).turn(local);
            let density = local.x * FRAC_1_PI as f32;
            for lane in 0..LANES {
                let way = frame.inward(Vec3::new(direction.x[lane], direction.y[lane], direction.z[lane]).into());
                assert!((way.length() - 1.0).abs() < 1e-5);
                assert!((f64::from(density[lane]) - way.x / std::f64::consts::PI).abs() < 1e-5);
                let bin = |share: f64| ((share * SIDE as f64) as usize).min(SIDE - 1);
                counts[SIDE * bin(way.x * way.x) + bin(way.z.atan2(way.y) / std::f64::consts::TAU + 0.5)] += 1.0;
            }
        }
        let expected = 2000.0 * LANES as f64 / counts.len() as f64;
        counts.iter().map(|count| (count - expected).powi(2) / expected).sum()
    }

    #[test]
    fn samples_follow_their_density_about_any_normal() {
        for (kernel, pitch) in
            Kernel::available().into_iter().flat_map(|k| [0.0, 0.1, 0.78, 0.79, -1.5].map(|p| (k, p)))
        {
            let found = with_simd!(kernel, simd => chi_squared(simd, Transform::new(DVec3::ZERO, 2.0, pitch, 0.0)));
            // The 99.9th percentile for 35 degrees of freedom.
            assert!(found < 66.6, "{found} at a pitch of {pitch}");
        }
    }
}
