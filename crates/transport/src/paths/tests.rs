//! The weights of the strategies, and the stopping rule, against closed forms.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DVec2, DVec3};
use vvlc_geometry::Scenery;
use vvlc_optics::simd::Kernel;
use vvlc_optics::{AUTO_SCATTERINGS, Floor, Lobe, Material, Medium, Phase, Transform};

use crate::{Device, Effort, Finding, Response, Scene, Settings, Workspace, solve};

const AREA: f64 = 1e-4;

fn settings(bounces: usize) -> Settings {
    Settings {
        kernel: Kernel::available().pop().unwrap(),
        medium: Medium::new(3e8, 1e-8, 0.0),
        delay_step: 1e-8,
        taps: 100,
        has_delays: true,
        range: f64::INFINITY,
        components: 4,
        line_of_sight: true,
        blockage: true,
        bounces,
        scatterings: 0,
        phase: None,
        checks_fog: false,
        floor: Floor::Gain(0.0),
        effort: Effort::DEFAULT,
        seed: 0,
        daylight: None,
        cir: true,
        component_cir: false,
        rays: false,
        paths: 0,
        angles: false,
        only_lit: false,
    }
}

/// From a Lambertian lamp to a flat detector, at two `poses`, among endless level planes at some heights.
fn link(settings: Settings, planes: &[(f64, Material)], poses: [Transform; 2]) -> Response {
    let mut scenery = Scenery::default();
    let square = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|corner| DVec2::from(corner) * 500.0);
    (1..).zip(planes).for_each(|(component, &(z, material))| scenery.add_plane(component, material, &square, z));
    let lobes = [Lobe::Lambertian { order: 1.0 }, Lobe::of_detector(AREA, PI / 2.0)];
    let devices = (0..).zip(lobes).map(|(actor, lobe)| Device { actor, is_on: true, ..Device::off(lobe) }).collect();
    let scene = Scene::new(settings, Arc::new(scenery), None, Vec::new(), Vec::new(), devices);
    solve(&scene, &poses.map(Some), crate::Wanted::All(&[(0, 0)]), 1, &mut Workspace::default()).clone()
}

fn looking_up(z: f64) -> Transform {
    Transform::new(DVec3::Z * z, 0.0, PI / 2.0, 0.0)
}

/// A lamp and a detector on the floor under a ceiling 3 m up. Their third bounce is the fourfold convolution of
/// h²/(π(h² + r²)²) at 0. Its Hankel transform is khK₁(kh), so that gain is ρ³A/(2πh²) times the integral of x⁵K₁(x)⁴.
fn room(settings: Settings, material: Material) -> (Response, f64) {
    let k1 = |x: f64| {
        (0..2000).map(|k| (f64::from(k) + 0.5) * 0.006).map(|t| (-x * t.cosh()).exp() * t.cosh() * 0.006).sum::<f64>()
    };
    let integral: f64 = (0..500).map(|k| (f64::from(k) + 0.5) * 0.02).map(|x| x.powi(5) * k1(x).powi(4) * 0.02).sum();
    let found = link(settings, &[(0.0, material), (3.0, material)], [looking_up(0.0); 2]);
    (found, material.reflectivity.powi(3) * AREA / (2.0 * PI * 9.0) * integral)
}

#[test]
fn the_third_bounce_between_two_planes_gives_its_closed_form() {
    for blockage in [true, false] {
        let (found, wanted) = room(Settings { blockage, effort: Effort::FINE, ..settings(3) }, Material::matt(0.8));
        assert!(found.bounce_gain[2] == 0.0 && (f64::from(found.bounce_gain[3]) / wanted - 1.0).abs() < 0.005);
    }
}

/// Gloss of the index 1 reflects nothing, but is sampled. So only weights that sum to 1 leave the light as it is.
#[test]
fn the_weights_of_all_strategies_sum_to_one() {
    let effort = Effort { least_samples: 1 << 17, ..Effort::DEFAULT };
    for material in [
        Material::matt(0.8),
        Material::glossy(0.8, 0.3, 1.0),
        Material::glossy(0.8, 0.02, 1.0),
        Material::glossy(0.8, 0.0, 1.0),
    ] {
        for blockage in [true, false] {
            let (found, wanted) = room(Settings { blockage, effort, ..settings(3) }, material);
            assert!((f64::from(found.bounce_gain[3]) / wanted - 1.0).abs() < 0.008, "{material:?}");
        }
    }
}

#[test]
fn the_error_that_ends_the_sampling_is_the_scatter_among_seeds() {
    let sampled = |seed| room(Settings { seed, ..settings(3) }, Material::glossy(0.8, 0.3, 1.0));
    let scores: Vec<f64> = (0..24)
        .map(sampled)
        .map(|(found, wanted)| {
            assert!(found.gain_error[0] < 0.005);
            (f64::from(found.bounce_gain[3]) - wanted) / f64::from(found.gain_error[0] * found.dc_gain[0])
        })
        .collect();
    let rms = (scores.iter().map(|score| score * score).sum::<f64>() / 24.0).sqrt();
    assert!((0.3..1.4).contains(&rms), "{scores:?}");
}

#[test]
fn a_floor_darkens_only_what_is_under_it() {
    let gain = |floor| {
        f64::from(room(Settings { floor: Floor::Gain(floor), ..settings(3) }, Material::matt(0.8)).0.dc_gain[0])
    };
    let whole = gain(0.0);
    assert_eq!(gain(5.0 * whole), 0.0);
    for floor in [0.5, 0.1, 0.02].map(|share| share * whole) {
        assert!((gain(floor) - whole).abs() < floor);
    }
}

/// Fog absorbs nothing. If it turns light only slightly, each scattering gives back a term of the series of exp(βd).
#[test]
fn auto_follows_as_many_scatterings_as_matter_and_fewer_are_noticed() {
    let poses = [Transform::default(), Transform::new(DVec3::X * 40.0, PI, 0.0, 0.0)];
    let fog = |depth: f64, scatterings| {
        let (medium, phase) = (Medium::new(3e8, 1e-8, depth / 40.0), Some(Phase::of_asymmetry(0.999)));
        link(
            Settings { medium, phase, scatterings, checks_fog: scatterings < AUTO_SCATTERINGS, ..settings(0) },
            &[],
            poses,
        )
    };
    for depth in [0.3, 3.0] {
        let found = fog(depth, AUTO_SCATTERINGS);
        assert!((f64::from(found.dc_gain[0]) * PI * 1600.0 / AREA - 1.0).abs() < 0.023 && found.findings.is_empty());
    }
    // One decibel is a factor of exp(0.23), and exp(x)/(1 + x) reaches it at x = 0.84.
    for (depth, scatterings, is_missed) in [(0.19, 0, false), (0.28, 0, true), (0.7, 1, false), (1.0, 1, true)] {
        assert_eq!(fog(depth, scatterings).findings.contains(&Finding::Scattering(0)), is_missed, "{depth}");
    }
}
