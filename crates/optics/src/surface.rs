//! Sixteen materials at once: what each reflects, how directions are sampled from it, and their probability density.
//!
//! With i and o the directions to the two ends of a reflection, h their bisector, and angles from the normal:
//!
//! ```text
//! f = ρ/π + F(i·h) · D(θ_h) · V(θ_i) · V(θ_o)
//!       + b · (1 + cos¹²⁸(g/2)) / (cos θ_i + cos θ_o) + R · cos θ_i · cos θ_o / (1 + (g/w)²)²
//! D = α² / (π (sin² θ_h + α² cos² θ_h)²),    V = 1 / (cos θ + √(α² + (1 − α²) cos² θ))
//! ```
//!
//! The second term is the GGX lobe of Walter, Marschner, Li and Torrance (2007), with Smith's shadowing G = 2 cos θ · V.
//! The third is the Lommel-Seeliger law of a granular surface, doubled where the grains hide their own shadows, and the
//! last is a retroreflector's. In both, g is the angle between i and o.

use std::f32::consts::FRAC_1_PI;

use fearless_simd::u32x16;

use crate::lobe::about_x;
use crate::simd::*;
use crate::{Material, Reflection};

/// The materials of a scene, by number.
#[derive(Default)]
pub struct Palette {
    materials: Vec<Material>,
    rows: Vec<[f32; 4]>,
    back_rows: Vec<[f32; 4]>,
    has_custom: bool,
    scatters_back: bool,
}

/// The materials at sixteen points.
#[derive(Clone, Copy)]
pub struct Surface<S: Simd> {
    number: Lanes<S>,
    /// ρ.
    pub reflectivity: Lanes<S>,
    roughness: Lanes<S>,
    index: Lanes<S>,
    broad: Lanes<S>,
    grain: Lanes<S>,
    /// Whether any of the sixteen is a retroreflector.
    has_retro: bool,
    /// Whether all sixteen have only the matt lobe.
    pub is_matt: bool,
}

/// What becomes of light between the direction `back` to the previous point of a walk and the direction `on`.
#[derive(Clone, Copy)]
pub struct Turn<S: Simd> {
    /// The share that leaves per steradian: the BRDF times the cosine of `on`. A mirror's lobe is not in it.
    pub value: Lanes<S>,
    /// The probability density per steradian of sampling `on` from `back`.
    pub forward: Lanes<S>,
    /// That of sampling `back` from `on`.
    pub backward: Lanes<S>,
}

/// In place of α: a material with only the matt lobe, and one with others but no gloss.
const MATT: f64 = -2.0;
const NO_GLOSS: f64 = -1.0;
/// Whatever share of the light a retroreflector's lobe has, it gets at least this share of the samples that are not glossy.
const LEAST_RETRO_CHANCE: f64 = 0.3;

/// ρ, α, n or the negated specular reflectance, and the weight of the lobes that are not glossy.
#[inline(always)]
fn row(material: &Material) -> [f32; 4] {
    let (roughness, index) = match material.gloss {
        Some(gloss) => (gloss.roughness, gloss.specular.map_or(gloss.refractive_index, |specular| -specular)),
        None => (if material.scatters_back() { NO_GLOSS } else { MATT }, 1.5),
    };
    [material.reflectivity as f32, roughness as f32, index as f32, broad_share(material) as f32]
}

fn broad_share(material: &Material) -> f64 {
    let back = Material::SHARE_OF_GRAIN * material.grain + material.retro.map_or(0.0, |retro| retro.share());
    if material.custom.is_some() { 1.0 } else { material.reflectivity + back }
}

/// b, R, w, and the probability of sampling the retroreflector's lobe once the glossy one is passed over.
fn back_row(material: &Material) -> [f32; 4] {
    let [coefficient, divergence, chance] = material.retro.map_or([0.0, 1.0, 0.0], |retro| {
        let chance = (retro.share() / broad_share(material)).clamp(LEAST_RETRO_CHANCE, 1.0 - LEAST_RETRO_CHANCE);
        [retro.coefficient, retro.divergence, chance]
    });
    [material.grain, coefficient, divergence, chance].map(|value| value as f32)
}

/// The grain's lobe, from the sum of the two cosines and the squared length of the sum of the two directions.
#[inline(always)]
fn granular<S: Simd>(grain: Lanes<S>, cosines: Lanes<S>, sum_squared: Lanes<S>) -> Lanes<S> {
    vectorized!(grain.simd, {
        // This is cos²(g/2). Below a half its power is nothing, and would only become a slow, subnormal number.
        let mut surge = (sum_squared * 0.25).at_least(0.5);
        for _ in 0..6 {
            surge = surge * surge;
        }
        grain.mul_add(surge, grain) / cosines.at_least(1e-7)
    })
}

/// A retroreflector's lobe between two unit vectors, over R and the two cosines.
#[inline(always)]
fn retro_fall<S: Simd>([one, other]: [Vectors<S>; 2], divergence: Lanes<S>) -> Lanes<S> {
    vectorized!(divergence.simd, {
        // The cosine of so small an angle would have no digits left in f32.
        let [half] = atan2([((one - other).length_squared().sqrt(), (one + other).length_squared().sqrt())]);
        let ratio = (half + half) / divergence;
        let root = splat(ratio.simd, 1.0) / ratio.mul_add(ratio, 1.0);
        root * root
    })
}

/// The density per steradian with which that lobe is sampled. It has the chord c in place of g, since dω = π d(c²).
#[inline(always)]
fn retro_pdf<S: Simd>(chord_squared: Lanes<S>, divergence: Lanes<S>) -> Lanes<S> {
    let width = divergence * divergence;
    width.mul_add(0.25, 1.0) * width * FRAC_1_PI / ((width + chord_squared) * (width + chord_squared))
}

impl Material {
    /// The BRDF per steradian, without a mirror's lobe. The two unit vectors lie on one side of the plane z = 0.
    #[inline(always)]
    pub fn f<S: Simd>(&self, to_lamp: Vectors<S>, to_detector: Vectors<S>) -> Lanes<S> {
        let (simd, [reflectivity, roughness, index, _]) = (to_lamp.x.simd, row(self));
        let (cosines, half) = ([to_lamp.z.abs(), to_detector.z.abs()], to_lamp + to_detector);
        let mut brdf = splat(simd, reflectivity * FRAC_1_PI);
        if roughness > 0.0 {
            let across = half.x.mul_add(half.x, half.y * half.y);
            brdf += microfacets(cosines, across, splat(simd, roughness), splat(simd, index)).0;
        }
        if self.grain > 0.0 {
            brdf += granular(splat(simd, self.grain as f32), cosines[0] + cosines[1], half.length_squared());
        }
        if let Some(retro) = self.retro {
            let fall = retro_fall([to_lamp, to_detector], splat(simd, retro.divergence as f32));
            brdf += cosines[0] * cosines[1] * fall * retro.coefficient as f32;
        }
        if self.custom.is_some() {
            let cosines = [cosines[0].to_array(), cosines[1].to_array(), to_lamp.dot(to_detector).to_array()];
            brdf += Lanes::load_array(simd, custom_lobes(std::slice::from_ref(self), [0.0; LANES], cosines));
        }
        brdf
    }
}

/// The plugins' lobes of the `materials` of some `numbers`, from the three cosines of a [`Reflection`].
#[cold]
fn custom_lobes(materials: &[Material], numbers: [f32; LANES], cosines: [[f32; LANES]; 3]) -> [f32; LANES] {
    std::array::from_fn(|lane| {
        let [cos_incidence, cos_exitance, cos_between] = cosines.map(|cos| f64::from(cos[lane].clamp(-1.0, 1.0)));
        let brdf = materials[numbers[lane] as usize].custom.filter(|_| cos_incidence > 0.0 && cos_exitance > 0.0);
        brdf.map_or(0.0, |brdf| brdf(Reflection { cos_incidence, cos_exitance, cos_between }).max(0.0) as f32)
    })
}

/// The GGX lobe, and the probability densities of sampling it from each of its two directions. These have `cosines`
/// from the normal, and their sum has the squared length `across` it.
#[inline(always)]
fn microfacets<S: Simd>(
    cosines: [Lanes<S>; 2],
    across: Lanes<S>,
    roughness: Lanes<S>,
    index: Lanes<S>,
) -> (Lanes<S>, [Lanes<S>; 2]) {
    vectorized!(across.simd, {
        let (along, alpha) = (cosines[0] + cosines[1], roughness * roughness);
        let length = along.mul_add(along, across);
        let ratio = length / (alpha * along).mul_add(along, across).at_least(1e-18);
        let facets = only(roughness.simd_gt(0.0), alpha * FRAC_1_PI * ratio * ratio);
        let (one, other) = (visibility(cosines[0], alpha), visibility(cosines[1], alpha));
        (fresnel(length.sqrt() * 0.5, index) * facets * one * other, [facets * one * 0.5, facets * other * 0.5])
    })
}

impl Palette {
    /// Returns its number.
    pub fn push(&mut self, material: Material) -> usize {
        self.rows.push(row(&material));
        self.back_rows.push(back_row(&material));
        self.materials.push(material);
        self.scatters_back |= material.scatters_back();
        self.has_custom |= material.custom.is_some();
        self.materials.len() - 1
    }

    /// How many materials it has.
    pub fn count(&self) -> usize {
        self.materials.len()
    }

    /// Keeps only the first `count` materials.
    pub fn truncate(&mut self, count: usize) {
        self.materials.truncate(count);
        self.rows.truncate(count);
        self.back_rows.truncate(count);
    }

    /// The materials of sixteen numbers.
    #[inline(always)]
    pub fn surface<S: Simd>(&self, number: Lanes<S>) -> Surface<S> {
        vectorized!(number.simd, {
            let [reflectivity, roughness, index, broad] = gather(&self.rows, number.to_int::<u32x16<S>>());
            let is_matt = !(self.has_custom || roughness.simd_gt(MATT as f32).any_true());
            let (mut grain, mut has_retro) = (splat(number.simd, 0.0), false);
            if self.scatters_back && !is_matt {
                let [own, coefficient, ..] = self.back_lobes(number);
                (grain, has_retro) = (own, coefficient.simd_gt(0.0).any_true());
            }
            Surface { number, reflectivity, roughness, index, broad, grain, has_retro, is_matt }
        })
    }

    #[inline(always)]
    fn back_lobes<S: Simd>(&self, number: Lanes<S>) -> [Lanes<S>; 4] {
        gather(&self.back_rows, number.to_int::<u32x16<S>>())
    }

    /// `back` is on the side of the `normal`. `from_lamp` tells whether the light comes along it, or along `on`.
    #[inline(always)]
    pub fn turn<S: Simd>(
        &self,
        surface: &Surface<S>,
        normal: Vectors<S>,
        [back, on]: [Vectors<S>; 2],
        from_lamp: bool,
    ) -> Turn<S> {
        let (cos_back, cos_on) = (normal.dot(back).at_least(0.0), normal.dot(on));
        let (mut brdf, mut forward, mut backward) =
            (surface.reflectivity * FRAC_1_PI, cos_on * FRAC_1_PI, cos_back * FRAC_1_PI);
        if surface.has_retro {
            let [_, coefficient, divergence, chance] = self.back_lobes(surface.number);
            brdf += coefficient * cos_back * cos_on * retro_fall([back, on], divergence);
            let straight_back = retro_pdf((back - on).length_squared(), divergence);
            forward = chance.mul_add(straight_back - forward, forward);
            backward = chance.mul_add(straight_back - backward, backward);
        }
        if !surface.is_matt {
            let across = normal.mul_add(-(cos_back + cos_on), back + on).length_squared();
            let (glossy, [from_back, from_on]) =
                microfacets([cos_back, cos_on.at_least(0.0)], across, surface.roughness, surface.index);
            brdf += glossy;
            if self.scatters_back {
                brdf += granular(surface.grain, cos_back + cos_on, (back + on).length_squared());
            }
            forward = surface.gloss_chance(cos_back).mul_add(from_back - forward, forward);
            backward = surface.gloss_chance(cos_on).mul_add(from_on - backward, backward);
        }
        if self.has_custom {
            let (incidence, exitance) = if from_lamp { (cos_back, cos_on) } else { (cos_on, cos_back) };
            let cosines = [incidence.to_array(), exitance.to_array(), back.dot(on).to_array()];
            brdf += Lanes::load_array(cos_on.simd, custom_lobes(&self.materials, surface.number.to_array(), cosines));
        }
        let is_above = cos_on.simd_gt(0.0);
        Turn { value: only(is_above, brdf * cos_on), forward: only(is_above, forward), backward }
    }

    /// Directions with the `forward` density of [`Self::turn`], and the lanes that take a mirror's direction instead.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &self,
        surface: &Surface<S>,
        normal: Vectors<S>,
        back: Vectors<S>,
        polar: Lanes<S>,
        around: Lanes<S>,
    ) -> (Vectors<S>, Mask<S>) {
        if surface.is_matt {
            return (normal.turn(about_x(polar, around)), polar.simd_lt(0.0));
        }
        let cos = normal.dot(back);
        let (is_glossy, polar) = choose(polar, surface.gloss_chance(cos));
        // The visible facets, after Dupuy and Benyoub (2023): stretched to a roughness of 1, they are the bisectors of
        // the view and of points that are uniform on a cap of the sphere.
        let alpha = surface.roughness.at_least(0.0);
        let view = normal.mul_add(cos - cos * alpha, back * alpha).normalized().0;
        let height = polar.mul_add(-normal.dot(view) - 1.0, 1.0);
        let mut local = about_x(is_glossy.select((-height + 1.0) * (height + 1.0), polar), around);
        local.x = is_glossy.select(height, local.x);
        let mut drawn = normal.turn(local);
        if surface.has_retro {
            let [.., divergence, chance] = self.back_lobes(surface.number);
            let (is_back, polar) = choose(polar, chance);
            let width = divergence * divergence;
            let chord_squared = width * polar / width.mul_add(0.25, -polar + 1.0);
            let sin_squared = chord_squared * chord_squared.mul_add(-0.25, 1.0);
            let mut local = about_x(is_back.select(sin_squared, polar), around);
            local.x = is_back.select(chord_squared.mul_add(-0.5, 1.0), local.x);
            drawn = Vectors::select(is_glossy, drawn, Vectors::select(is_back, back, normal).turn(local));
        }
        let rise = normal.dot(drawn + view).at_least(1e-6);
        let facet = normal.mul_add(rise - rise * alpha, (drawn + view) * alpha).normalized().0;
        let reflected = facet.mul_add(facet.dot(back) * 2.0, -back);
        (Vectors::select(is_glossy, reflected, drawn), is_glossy & surface.roughness.simd_eq(0.0))
    }
}

impl<S: Simd> Surface<S> {
    /// Those that reflect in more than a mirror's direction.
    #[inline(always)]
    pub fn scatters(&self) -> Mask<S> {
        self.broad.simd_gt(0.0) | self.roughness.simd_gt(0.0)
    }

    /// The probability of sampling the glossy lobe: about its share of the light, by Schlick's approximation. A rough
    /// lobe is sampled more often than that, since its light gathers in few directions.
    #[inline(always)]
    pub fn gloss_chance(&self, cosine: Lanes<S>) -> Lanes<S> {
        vectorized!(cosine.simd, {
            let fall = (-cosine + 1.0).at_most(1.0);
            let share = (fall * fall * (fall * fall) * fall).mul_add(0.9, 0.1).at_least(-self.index);
            only(self.roughness.simd_ge(0.0), share / (share + self.broad))
        })
    }

    /// What a mirror reflects at a `cosine` from its normal.
    #[inline(always)]
    pub fn fresnel(&self, cosine: Lanes<S>) -> Lanes<S> {
        fresnel(cosine, self.index)
    }
}

/// Picks the lanes whose `uniform` number is below `chance`, and makes each number uniform in (0, 1) again.
#[inline(always)]
pub fn choose<S: Simd>(uniform: Lanes<S>, chance: Lanes<S>) -> (Mask<S>, Lanes<S>) {
    vectorized!(uniform.simd, {
        let is_picked = uniform.simd_lt(chance);
        // Both parts run towards the border between them, which keeps the integrand nearly continuous there.
        let rest = is_picked.select(uniform, -uniform + 1.0) / is_picked.select(chance, -chance + 1.0).at_least(1e-9);
        (is_picked, rest.at_least(1e-7).at_most(1.0 - 1e-7))
    })
}

/// V, given α².
#[inline(always)]
fn visibility<S: Simd>(cosine: Lanes<S>, alpha_squared: Lanes<S>) -> Lanes<S> {
    vectorized!(cosine.simd, {
        let root = ((-alpha_squared + 1.0) * cosine).mul_add(cosine, alpha_squared).sqrt();
        splat(cosine.simd, 1.0) / (cosine + root).at_least(1e-6)
    })
}

/// As [`crate::Gloss::fresnel`], over one denominator. An `index` of 0 or less is a negated specular reflectance.
#[inline(always)]
fn fresnel<S: Simd>(cosine: Lanes<S>, index: Lanes<S>) -> Lanes<S> {
    vectorized!(cosine.simd, {
        let (squared, cosine) = (index * index, cosine.at_least(1e-6));
        let (refracted, parallel) = (cosine.mul_add(cosine, squared - 1.0).abs().sqrt(), squared * cosine);
        let (one, other) =
            ((cosine - refracted) * (parallel + refracted), (parallel - refracted) * (cosine + refracted));
        let denominator = (cosine + refracted) * (parallel + refracted);
        index.simd_gt(0.0).select(one.mul_add(one, other * other) / (denominator * denominator * 2.0), -index)
    })
}
