//! Fog that scatters, against quadrature and its own invariants.

use std::f64::consts::PI;

use glam::DVec3;

use super::*;

const OPEN: &str = "
time: {duration: 0}
channel: {line_of_sight: false, scatterings: 1, max_delay: 2 us}
weather: {visibility: 80, asymmetry: 0.9}
actors:
  a: {emitters: {e: {}}}
  b: {position: [40, 0, 1], heading: 180, detectors: {d: {area: 1 cm^2, fov: 90}}}
";

/// The single scattering of [`OPEN`], over the angles α and γ between the line of the ends and the two legs. In these
/// and the angle about that line, a volume over the squares of both legs is 1/d, so nothing is singular.
fn quadrature(rig: &Rig, g: f64) -> f64 {
    let (line, beta) = (DVec3::new(40.0, 0.0, 1.0), 3.912 / 80.0);
    let (axis, d, pattern) = (line.normalize(), line.length(), &rig.scenario.actors[0].emitters[0].pattern);
    let (one, other) = axis.any_orthonormal_pair();
    let angles = || (0..150).map(|k| (f64::from(k) + 0.5) / 150.0).map(|x| (1.6 * x.powi(3), 4.8 * x * x / 150.0));
    let mut sum = 0.0;
    for ((alpha, d_alpha), (gamma, d_gamma)) in angles().flat_map(|alpha| angles().map(move |gamma| (alpha, gamma))) {
        let turn = alpha + gamma;
        let phase = (1.0 - g * g) / (4.0 * PI * (1.0 + g * g - 2.0 * g * turn.cos()).powf(1.5));
        let light = beta * phase * (-beta * d * (alpha.sin() + gamma.sin()) / turn.sin().max(1e-9)).exp() / d;
        for (sin, cos) in (0..180).map(|k| (f64::from(k) * PI / 90.0).sin_cos()) {
            let across = one * cos + other * sin;
            let area = 1e-4 * (axis * gamma.cos() - across * gamma.sin()).x.max(0.0);
            sum += light * pattern.intensity(axis * alpha.cos() + across * alpha.sin()) * area * d_alpha * d_gamma * PI
                / 90.0;
        }
    }
    sum
}

#[test]
fn single_scattering_matches_its_integral_on_every_kernel() {
    for (g, pattern) in [(0.0, "{order: 1}"), (-0.5, "{half_angle: 10}"), (0.85, "low_beam"), (0.99, "low_beam")] {
        let rig =
            Rig::new(OPEN, &[&format!("weather.asymmetry={g}"), &format!("actors.a.emitters.e.pattern={pattern}")]);
        let wanted = quadrature(&rig, g);
        for found in Kernel::available().into_iter().flat_map(|kernel| rig.run_on(kernel, 0)) {
            assert_close(found.dc_gain[0], wanted, 0.015);
            assert!(found.component_gain == [0.0, found.dc_gain[0]] && found.bounce_gain == [found.dc_gain[0], 0.0]);
            assert_eq!(found.findings, [Finding::Scattering(0)], "further scatterings add more than 1 dB");
        }
    }
}

#[test]
fn thin_fog_that_lifts_a_low_beam_over_its_cut_off_is_noticed() {
    let findings = |visibility: &str, more: &str| {
        let scene = "{time: {duration: 0}, actors: {a: {position: [0, 0, 0.65], emitters: {e: {pattern: low_beam}}},
            b: {position: [90, 0, 0.8], heading: 180, detectors: {d: {area: 1 cm^2, fov: 30}}}}}";
        Rig::new(scene, &[&format!("weather.visibility={visibility}"), more]).first().findings
    };
    assert_eq!(findings("500 m", "seed=0"), [Finding::Scattering(0)]);
    assert_eq!(findings("20 km", "seed=0"), []);
    for meant in ["channel.scatterings=0", "channel.scatterings=auto", "channel.floor=-30 dB"] {
        assert_eq!(findings("500 m", meant), []);
    }
}

/// Fog absorbs nothing. If it turns light only slightly, all that it takes from the line of sight comes back: each
/// number of turns brings a term of the series of exp(βd).
#[test]
fn forward_scattering_gives_back_what_attenuation_takes() {
    let clear = Rig::new(OPEN, &["channel.line_of_sight=true", "weather=null"]).first().dc_gain[0];
    let depth = 3.912 / 80.0 * 1601_f64.sqrt();
    for (scatterings, share) in [(2, (1.0 + depth + depth * depth / 2.0) * (-depth).exp()), (16, 1.0)] {
        let overrides =
            ["channel.line_of_sight=true", "weather.asymmetry=0.999", &format!("channel.scatterings={scatterings}")];
        assert_close(Rig::new(OPEN, &overrides).first().dc_gain[0], f64::from(clear) * share, 0.023);
    }
}

#[test]
fn a_mirror_in_fog_stands_for_the_images_of_both_ends() {
    let mirror = "planes={floor: {from: [-900, -900], to: [900, 900], z: -0.5, reflectivity: 0, roughness: 0, refractive_index: 1000}}";
    let steep = [
        "actors.b={position: [10, 0, 10]}",
        "channel={bounces: 3, scatterings: 2, line_of_sight: true}",
        "weather.asymmetry=0.95",
    ];
    let found = Rig::new(OPEN, &[&steep[..], &[mirror]].concat()).first();
    // Light that crosses the plane of the mirror in open fog is the light that the mirror would fold back.
    let gain = |position: &str| f64::from(Rig::new(OPEN, &[&steep[..], &[position]].concat()).first().dc_gain[0]);
    let wanted = gain("actors.a.position=[0, 0, 0]") + 0.995 * gain("actors.a.position=[0, 0, -1]");
    assert_close(found.dc_gain[0], wanted, 0.015);
}

#[test]
fn without_blockage_a_black_wall_changes_nothing() {
    let common = [
        "channel={blockage: false, scatterings: 2}",
        "planes={far: {from: [9000, 0], to: [9001, 1], reflectivity: 1}}",
    ];
    let wall = "walls={w: {from: [20, -50], to: [20, 50], z: -50, height: 100, reflectivity: 0}}";
    let found = Rig::new(OPEN, &[common[0], common[1], wall]).first();
    assert_close(found.dc_gain[0], Rig::new(OPEN, &["channel.scatterings=2"]).first().dc_gain[0], 0.02);
}

#[test]
fn swapping_lamp_and_detector_changes_nothing() {
    assert_reciprocal(
        "
time: {duration: 0}
channel: {bounces: 1, scatterings: 3}
weather: {visibility: 60}
buildings: {house: {footprint: [[-40, -40], [-5, -40], [-5, -5], [-40, -5]], height: 8, reflectivity: 0.3}}
planes: {road: {from: [-60, -60], to: [20, 20], material: wet_asphalt}}
actors:
  a: {position: [-20, 0, 0.7]}
  b: {position: [0, -15, 1], heading: 90}
",
    );
}

#[test]
fn rain_only_attenuates() {
    assert_eq!(Rig::new(OPEN, &["weather={rain: 50, asymmetry: null}"]).first().dc_gain, [0.0]);
}
