//! Builds the material of a surface.

use vvlc_optics::Gloss;

use super::*;

/// The refractive index of glass and of paint.
const USUAL_INDEX: f64 = 1.5;
/// The share of even light from all sides that a surface may return without a warning: 0.1 dB too much.
const MOST_RETURNED: f64 = 1.023;

impl SurfaceKeys {
    pub fn is_empty(&self) -> bool {
        self.material.is_none() && self.reflectivity.is_none() && self.roughness.is_none()
    }
}

pub fn material(keys: &Placed<SurfaceKeys>, inputs: Inputs, warnings: &mut Warnings) -> Result<Material> {
    let named = keys.material.as_ref().map(|name| named(name, inputs)).transpose()?;
    let reflectivity = keys.reflectivity.or(named.map(|named| named.reflectivity));
    let reflectivity =
        reflectivity.ok_or_else(|| keys.error("missing key `reflectivity`\ngive it, or a `material`"))?;
    let usual = named.and_then(|named| named.gloss);
    if let Some(alpha) =
        keys.roughness.as_ref().filter(|alpha| 0.0 < alpha.value && alpha.value < Gloss::LEAST_ROUGHNESS)
    {
        return Err(alpha.error(format!("it must be 0 for a mirror, or at least {}", Gloss::LEAST_ROUGHNESS)));
    }
    let roughness = keys.roughness.as_deref().copied().or(usual.map(|gloss| gloss.roughness));
    if let (None, Some(index)) = (roughness, &keys.refractive_index) {
        return Err(index.error("it has an effect only on a glossy surface; give a `roughness` too, or 0 for a mirror"));
    }
    let index = keys.refractive_index.as_deref().copied().or(usual.map(|gloss| gloss.refractive_index));
    let gloss = roughness.map(|roughness| Gloss { roughness, refractive_index: index.unwrap_or(USUAL_INDEX) });
    if let Some(share) = gloss.map(|gloss| reflectivity + glossy_share(gloss)).filter(|&share| share > MOST_RETURNED) {
        let cause =
            format!("the diffuse and the glossy lobe add up to about {:.0}% of the light that arrives", 100.0 * share);
        warnings.add(&keys.node, format!("{cause}, and to more at grazing angles; lower the `reflectivity`"));
    }
    Ok(Material { reflectivity, gloss, custom: named.and_then(|named| named.custom) })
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
