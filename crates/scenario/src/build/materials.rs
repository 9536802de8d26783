//! Builds the material of a surface.

use vvlc_optics::{Gloss, Retro};

use super::*;

/// The refractive index of glass and of paint.
const USUAL_INDEX: f64 = 1.5;
/// The share of even light from all sides that a surface may return without a warning: 0.1 dB too much.
const MOST_RETURNED: f64 = 1.023;

/// A smooth surface with more `reflectivity` than this is probably meant as a mirror.
const MIRROR_LIKE: f64 = 0.6;

impl SurfaceKeys {
    pub fn is_empty(&self) -> bool {
        self.material.is_none() && self.reflectivity.is_none() && self.roughness.is_none() && !self.can_be_black()
    }

    /// Whether it has a lobe that makes sense without a matt one.
    fn can_be_black(&self) -> bool {
        self.specular.or(self.grain).or(self.retroreflection).is_some()
    }

    fn gloss(&self, usual: Option<Gloss>) -> Result<Option<Gloss>> {
        if let Some(alpha) =
            self.roughness.as_ref().filter(|alpha| 0.0 < alpha.value && alpha.value < Gloss::LEAST_ROUGHNESS)
        {
            return Err(alpha.error(format!("it must be 0 for a mirror, or at least {}", Gloss::LEAST_ROUGHNESS)));
        }
        let specular = self.specular.or(usual.and_then(|gloss| gloss.specular));
        let roughness =
            self.roughness.as_deref().copied().or(usual.map(|gloss| gloss.roughness)).or(specular.map(|_| 0.0));
        match (&self.refractive_index, roughness, specular) {
            (Some(index), None, _) => {
                Err(index.error("it has an effect only on a glossy surface; give a `roughness` too, or 0 for a mirror"))
            }
            (Some(index), _, Some(_)) => {
                Err(index.error("it has no effect on a metal, whose reflectance is its `specular`"))
            }
            (index, ..) => {
                let refractive_index =
                    index.as_deref().copied().or(usual.map(|gloss| gloss.refractive_index)).unwrap_or(USUAL_INDEX);
                Ok(roughness.map(|roughness| Gloss { roughness, refractive_index, specular }))
            }
        }
    }

    fn retro(&self, usual: Option<Retro>) -> Result<Option<Retro>> {
        let coefficient = self.retroreflection.or(usual.map(|retro| retro.coefficient));
        if let (None, Some(angle)) = (coefficient, &self.divergence) {
            return Err(angle.error("it has an effect only on a retroreflector; give a `retroreflection` too"));
        }
        let divergence =
            self.divergence.as_ref().map(|angle| angle.to_radians()).or(usual.map(|retro| retro.divergence));
        let divergence = divergence.unwrap_or(Retro::USUAL_DIVERGENCE);
        Ok(coefficient.filter(|&coefficient| coefficient > 0.0).map(|coefficient| Retro { coefficient, divergence }))
    }
}

pub fn material(keys: &Placed<SurfaceKeys>, inputs: Inputs, warnings: &mut Warnings) -> Result<Material> {
    let named = keys.material.as_ref().map(|name| named(name, inputs)).transpose()?;
    if named.is_none() && keys.reflectivity.is_none() && !keys.can_be_black() {
        return Err(keys.error("missing key `reflectivity`\ngive it, or a `material`"));
    }
    let usual = named.unwrap_or(Material::BLACK);
    let material = Material {
        reflectivity: keys.reflectivity.unwrap_or(usual.reflectivity),
        gloss: keys.gloss(usual.gloss)?,
        grain: keys.grain.unwrap_or(usual.grain),
        retro: keys.retro(usual.retro)?,
        custom: usual.custom,
    };
    // Named materials are known to be sound, and a town has thousands of them.
    if keys.reflectivity.is_some()
        || keys.roughness.is_some()
        || keys.refractive_index.is_some()
        || keys.divergence.is_some()
        || keys.can_be_black()
    {
        warn(keys, &material, warnings);
    }
    Ok(material)
}

fn warn(keys: &Placed<SurfaceKeys>, material: &Material, warnings: &mut Warnings) {
    let is_glass =
        material.is_mirror() && keys.material.is_none() && keys.specular.is_none() && keys.refractive_index.is_none();
    if is_glass
        && (material.reflectivity > MIRROR_LIKE || keys.node.trail.to_string().to_lowercase().ends_with("mirror"))
    {
        let cause = "`reflectivity` is that of a matt lobe, and `roughness: 0` adds only the 4% sheen of glass";
        return warnings.add(
            &keys.node,
            format!(
                "{cause}; for a mirror give `material: mirror` or `specular`, and for a glaze its `refractive_index`"
            ),
        );
    }
    // A retroreflector returns most along its normal, and the other lobes return most at a grazing angle.
    let back = Material::SHARE_OF_GRAIN * material.grain + material.retro.map_or(0.0, |retro| retro.share());
    let share = material.reflectivity + back + material.gloss.map_or(0.0, glossy_share);
    if share > MOST_RETURNED {
        let remedy = match material.gloss.and_then(|gloss| gloss.specular) {
            Some(_) => "lower the `reflectivity`, which is the matt lobe's, or the `specular`",
            None if material.retro.is_some() => "lower the `reflectivity`, the `retroreflection` or its `divergence`",
            None if material.grain > 0.0 => "lower the `reflectivity` or the `grain`",
            None => "lower the `reflectivity`",
        };
        let cause = format!(
            "the lobes add up to about {:.0}% of the light that arrives, which no surface returns",
            100.0 * share
        );
        warnings.add(&keys.node, format!("{cause}; {remedy}"));
    }
}

/// A plugin's material goes before a built-in one of the same name.
fn all(inputs: Inputs<'_>) -> impl Iterator<Item = (&str, Material)> {
    inputs.materials.iter().map(|(name, material)| (name.as_str(), *material)).chain(Material::NAMED)
}

pub fn find(name: &str, inputs: Inputs) -> Option<Material> {
    all(inputs).find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, material)| material)
}

fn named(name: &Placed<String>, inputs: Inputs) -> Result<Material> {
    find(name, inputs).ok_or_else(|| {
        let advice = advice(name, all(inputs).map(|(name, _)| name), "materials");
        name.error(format!("there is no material `{}`{advice}", name.value))
    })
}

/// The share of even light from all sides that a glossy lobe returns, by the midpoint rule.
///
/// A facet at tan²θ = α²u/(1 − u) from the normal, with u uniform, has the density D·cos θ (Walter et al., 2007). It
/// then returns F·G(i)·G(o)·(i·h)/(cos θ_i · cos θ) of the light from i. Even light has the density 2·cos θ_i in cos θ_i.
fn glossy_share(gloss: Gloss) -> f64 {
    const STEPS: usize = 6;
    let squared = gloss.roughness * gloss.roughness;
    let unmasked = |cosine: f64| 2.0 * cosine / (cosine + (squared + (1.0 - squared) * cosine * cosine).sqrt());
    let returned = |cell: usize| {
        let [cos_in, u, azimuth] =
            [1, STEPS, STEPS * STEPS].map(|stride| ((cell / stride % STEPS) as f64 + 0.5) / STEPS as f64);
        let (sin_in, tangent) = ((1.0 - cos_in * cos_in).sqrt(), (squared * u / (1.0 - u)).sqrt());
        let cos_facet = (1.0 + tangent * tangent).sqrt().recip();
        let on_facet = cos_facet * (cos_in + sin_in * tangent * libm::cos(std::f64::consts::PI * azimuth));
        let cos_out = 2.0 * on_facet * cos_facet - cos_in;
        if cos_out <= 0.0 {
            return 0.0;
        }
        2.0 * gloss.fresnel(on_facet) * unmasked(cos_in) * unmasked(cos_out) * on_facet / cos_facet
    };
    (0..STEPS.pow(3)).map(returned).sum::<f64>() / STEPS.pow(3) as f64
}
