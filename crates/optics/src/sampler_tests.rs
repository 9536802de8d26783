//! Each sampler against its density, and each phase function against its integral.

use std::f64::consts::TAU;

use glam::{DVec3, Vec3};
use vvlc_base::Stream;

use crate::simd::*;
use crate::{Beam, Gloss, Lobe, Material, Palette, Pattern, Phase, Retro};

const RINGS: usize = 10;
const SECTORS: usize = 6;

/// The bin of a direction about +x. Rings are finest near that axis, where peaks are.
fn bin(way: Vec3) -> usize {
    let ring = (way.distance(Vec3::X) / 2.0).powf(0.25) * RINGS as f32;
    let sector = (way.z.atan2(way.y) / TAU as f32 + 0.5) * SECTORS as f32;
    (ring as usize).min(RINGS - 1) * SECTORS + (sector as usize).min(SECTORS - 1)
}

/// The integral of a function over each bin.
fn integrals<S: Simd>(simd: S, function: impl Fn(Vectors<S>) -> Lanes<S>) -> Vec<f64> {
    let (mut sums, steps) = (vec![0.0; RINGS * SECTORS], 200 * RINGS);
    for (step, sector) in (0..steps).flat_map(|step| (0..SECTORS).map(move |sector| (step, sector))) {
        let root = (step as f64 + 0.5) / steps as f64;
        let versine = 2.0 * root.powi(8);
        let way = |lane: usize| {
            let (sin, cos) =
                (TAU * ((sector as f64 + (lane as f64 + 0.5) / LANES as f64) / SECTORS as f64 - 0.5)).sin_cos();
            (DVec3::new(0.0, cos, sin) * (versine * (2.0 - versine)).sqrt()).with_x(1.0 - versine).as_vec3()
        };
        let ways = Vectors::load(simd, &[0, 1, 2].map(|axis| LaneArray(std::array::from_fn(|lane| way(lane)[axis]))));
        let solid_angle = 16.0 * root.powi(7) / steps as f64 * TAU / (SECTORS * LANES) as f64;
        sums[step / 200 * SECTORS + sector] += f64::from(function(ways).reduce_sum()) * solid_angle;
    }
    sums
}

/// Samples that are lost, such as those below a surface, come as a direction of length 0.
#[track_caller]
fn assert_follows<S: Simd>(
    simd: S,
    sample: impl Fn(Lanes<S>, Lanes<S>) -> Vectors<S>,
    density: impl Fn(Vectors<S>) -> Lanes<S>,
) {
    const BATCHES: usize = 4000;
    let (mut random, mut counts) = (Stream::new(0, 0, "sampler"), [0.0_f64; RINGS * SECTORS]);
    for _ in 0..BATCHES {
        let [polar, around] = [(); 2].map(|()| LaneArray([(); LANES].map(|()| random.uniform() as f32)).load(simd));
        let Vectors { x, y, z } = sample(polar, around);
        for way in (0..LANES).map(|lane| Vec3::new(x[lane], y[lane], z[lane])).filter(|&way| way != Vec3::ZERO) {
            assert!((way.length() - 1.0).abs() < 1e-4);
            counts[bin(way)] += 1.0;
        }
    }
    let expected = integrals(simd, density).into_iter().map(|share| share * (BATCHES * LANES) as f64);
    let terms: Vec<f64> = (counts.iter().zip(expected))
        .filter(|&(&count, expected)| count.max(expected) > 10.0)
        .map(|(count, expected)| (count - expected).powi(2) / expected)
        .collect();
    // χ² has a mean of its degrees of freedom, and a variance of twice that.
    let (found, freedom) = (terms.iter().sum::<f64>(), terms.len() as f64);
    assert!(freedom > 15.0 && found < freedom + 4.0 * (2.0 * freedom).sqrt(), "{found} in {freedom} bins");
}

fn check_phase<S: Simd>(simd: S, phase: Phase) {
    let axis = Vectors::splat(simd, Vec3::X);
    let at = |way: Vectors<S>| phase.at((way - axis).length_squared());
    let total: f64 = integrals(simd, |way| at(way).0).iter().sum();
    assert!((total - 1.0).abs() < 1e-3, "{phase:?} integrates to {total}");
    let sample = |polar, around| {
        let (g, polar) = phase.part(polar);
        Phase::sample(axis, g, polar, around)
    };
    assert_follows(simd, sample, |way| at(way).1);
}

#[test]
fn each_phase_function_integrates_to_one_and_is_sampled_by_its_density() {
    let droplets = [5e-6, 10e-6, 50e-6].map(Phase::of_droplets);
    for phase in [-0.4, 0.0, 0.85].map(Phase::of_asymmetry).into_iter().chain(droplets) {
        Kernel::available().into_iter().for_each(|kernel| with_simd!(kernel, simd => check_phase(simd, phase)));
    }
}

/// The surface is turned so that its mirror direction is +x.
fn check_material<S: Simd>(simd: S, material: Material, incidence: f32) {
    let mut palette = Palette::default();
    let surface = (palette.push(material), palette.surface(splat(simd, 0.0))).1;
    let tilted = |angle: f32| Vectors::splat(simd, Vec3::new(angle.cos(), 0.6 * angle.sin(), 0.8 * angle.sin()));
    let (normal, back) = (tilted(incidence), tilted(2.0 * incidence));
    let sample = |polar, around| {
        let (way, is_mirrored) = palette.sample(&surface, normal, back, polar, around);
        way * only(way.dot(normal).simd_gt(0.0) & !is_mirrored, splat(simd, 1.0))
    };
    assert_follows(simd, sample, |way| palette.turn(&surface, normal, [back, way], true).forward);
    let on = tilted(-0.05);
    let (there, again) =
        (palette.turn(&surface, normal, [back, on], true), palette.turn(&surface, normal, [on, back], false));
    assert!((there.backward[0] / again.forward[0] - 1.0).abs() < 1e-4);
}

#[test]
fn each_material_is_sampled_by_its_density() {
    let rough = Gloss { roughness: 0.2, refractive_index: 1.5, specular: Some(0.8) };
    let metal = Material { gloss: Some(rough), ..Material::matt(0.1) };
    // The bins are too coarse for a real retroreflector's lobe, unless it lies on their axis.
    let beads =
        Material { retro: Some(Retro { coefficient: 2.0, divergence: 0.3 }), ..Material::glossy(0.2, 0.3, 1.5) };
    for (kernel, name) in
        Kernel::available().into_iter().cycle().zip(Material::NAMED.iter().filter(|(_, one)| one.retro.is_some()))
    {
        with_simd!(kernel, simd => check_material(simd, name.1, 0.0));
    }
    let named = Material::NAMED
        .map(|(_, material)| material)
        .into_iter()
        .filter(|material| material.reflectivity > 0.0 && material.retro.is_none());
    for material in named.chain([
        Material::matt(0.3),
        Material::glossy(0.2, 0.0, 1.5),
        Material::glossy(0.0, 1.0, 1.5),
        metal,
        beads,
    ]) {
        for (kernel, incidence) in Kernel::available().into_iter().cycle().zip([0.0, 0.8, 1.4]) {
            with_simd!(kernel, simd => check_material(simd, material, incidence));
        }
    }
}

/// The weights of the samples in each bin must add up to the lobe's integral over it.
fn check_detector<S: Simd>(simd: S, lobe: &Lobe) {
    const BATCHES: usize = 20_000;
    let (mut random, mut sums) = (Stream::new(0, 0, "detector"), [0.0_f64; RINGS * SECTORS]);
    for _ in 0..BATCHES {
        let [polar, around] = [(); 2].map(|()| LaneArray([(); LANES].map(|()| random.uniform() as f32)).load(simd));
        let drawn = lobe.draw(polar, around);
        for (lane, Vectors { x, y, z }) in (0..LANES).map(|lane| (lane, drawn.direction)) {
            sums[bin(Vec3::new(x[lane], y[lane], z[lane]))] += f64::from(drawn.weight[lane]) / (BATCHES * LANES) as f64;
        }
    }
    let wanted = integrals(simd, |way| lobe.anywhere(&glam::Mat3::IDENTITY, way) * lobe.peak() as f32);
    let distance: f64 = sums.iter().zip(&wanted).map(|(found, wanted)| (found - wanted).abs()).sum();
    assert!(
        distance < 0.02 * lobe.total() && (wanted.iter().sum::<f64>() / lobe.total() - 1.0).abs() < 0.01,
        "{distance}"
    );
}

#[test]
fn a_detector_is_sampled_by_its_pattern_within_its_field_of_view() {
    let patterns = [0.0, 70.0]
        .map(|order| Pattern::Lambertian { order })
        .into_iter()
        .chain([Pattern::Measured(Beam::High.pattern())]);
    for (pattern, fov) in patterns.flat_map(|pattern| [0.04, 0.3, 1.5].map(|fov| (pattern.clone(), fov))) {
        with_simd!(Kernel::available()[0], simd => check_detector(simd, &Lobe::of_detector(2.0, fov).with_pattern(Some(&pattern))));
    }
}
