//! Glossy surfaces and mirrors against closed forms and quadrature.

use std::f64::consts::PI;

use glam::DVec3;

use super::*;

/// A lamp 1 m over a road, and a detector 30 m ahead that faces it.
const ROAD: &str = "
time: {duration: 0}
channel: {line_of_sight: false}
planes: {road: {from: [-5, -6], to: [35, 6], reflectivity: 0, roughness: 0, refractive_index: 1.33}}
actors:
  a: {position: [0, 0, 1], emitters: {e: {}}}
  b: {position: [30, 0, 2], heading: 180, detectors: {d: {area: 1 cm^2, fov: 90}}}
";

/// From Snell's angles, which is not how the kernels have it.
fn fresnel(cosine: f64, index: f64) -> f64 {
    let incident = cosine.acos().max(1e-9);
    let refracted = (incident.sin() / index).asin();
    let (less, more) = (incident - refracted, incident + refracted);
    ((less.sin() / more.sin()).powi(2) + (less.tan() / more.tan()).powi(2)) / 2.0
}

/// Of a level surface, as docs/model.md has it.
fn brdf(i: DVec3, o: DVec3, [reflectivity, alpha, index]: [f64; 3]) -> f64 {
    let (h, squared) = ((i + o).normalize(), alpha * alpha);
    let d = squared / (PI * ((squared - 1.0) * h.z * h.z + 1.0).powi(2));
    let g = |cos: f64| 2.0 * cos / (cos + (squared + (1.0 - squared) * cos * cos).sqrt());
    reflectivity / PI + fresnel(i.dot(h), index) * d * g(i.z) * g(o.z) / (4.0 * i.z * o.z)
}

/// The first bounce off [`ROAD`], on a grid that is finest along the line between the ends.
fn quadrature(rig: &Rig, material: [f64; 3]) -> f64 {
    let (lamp, eye, pattern) = (DVec3::Z, DVec3::new(30.0, 0.0, 2.0), &rig.scenario.actors[0].emitters[0].pattern);
    let cells = (0..3000)
        .flat_map(|along| (-200..200).map(move |across| (f64::from(along) + 0.5, (f64::from(across) + 0.5) / 200.0)));
    let gain = |(along, across): (f64, f64)| {
        let (point, area) =
            (DVec3::new(along * 0.01, 6.0 * across.powi(3), 0.0), 0.01 * 18.0 * across * across / 200.0);
        let (i, o) = ((lamp - point).normalize(), (eye - point).normalize());
        let spread = point.distance_squared(lamp) * point.distance_squared(eye);
        pattern.intensity(-i) * i.z * brdf(i, o, material) * o.z * 1e-4 * o.x * area / spread
    };
    cells.map(gain).sum()
}

#[test]
fn a_mirror_gives_the_light_of_the_lamps_image() {
    let (rig, length) = (Rig::new(ROAD, &[]), 909_f64.sqrt());
    let found = rig.first();
    assert_close(found.dc_gain[0], fresnel(3.0 / length, 1.33) * (30.0 / length).powi(2) * 1e-4 / (PI * 909.0), 1e-6);
    assert_eq!(rig.taps_of(&found, 0)[(length / 0.299_792_458).round() as usize], f64::from(found.dc_gain[0]));
    // The path meets the road at x = 10, where these two triangles meet too.
    let split = Rig::new(ROAD, &["planes.road={footprint: [[10, -5], [20, -5], [21, 0], [10, 5], [0, 5], [-1, 0]]}"]);
    assert_close(split.first().dc_gain[0], found.dc_gain[0], 1e-6);
    assert_eq!(Rig::new(ROAD, &["planes.road.to=[9.9, 6]"]).first().dc_gain, [0.0]);
    let kerb = "walls={kerb: {from: [12, -1], to: [12, 1], height: 0.3, reflectivity: 0}}";
    assert_eq!(Rig::new(ROAD, &[kerb]).first().dc_gain, [0.0]);
}

#[test]
fn two_mirrors_give_a_row_of_images() {
    let roof = "planes.roof={from: [-5, -6], to: [35, 6], z: 4, material: water}";
    let found = Rig::new(ROAD, &[roof, "channel.bounces=3"]).first();
    for (bounces, heights) in [(1, [-1.0, 7.0]), (2, [9.0, -7.0]), (3, [-9.0, 15.0])] {
        let gain = |z: f64| {
            let length = 30_f64.hypot(z - 2.0);
            fresnel((z - 2.0).abs() / length, 1.33).powi(bounces) * 900.0 * 1e-4 / (PI * length.powi(4))
        };
        assert_close(found.bounce_gain[bounces as usize], gain(heights[0]) + gain(heights[1]), 1e-5);
    }
}

#[test]
fn a_glint_of_any_width_is_found_on_every_kernel() {
    for (material, pattern) in [
        ([0.11, 0.46, 1.29], "low_beam"),
        ([0.052, 0.134, 1.33], "low_beam"),
        ([0.0, 0.02, 1.5], "{half_angle: 20}"),
        ([0.0, 0.002, 1.5], "{order: 1}"),
    ] {
        let [rho, alpha, n] = material;
        let road = format!("planes.road={{reflectivity: {rho}, roughness: {alpha}, refractive_index: {n}}}");
        let rig = Rig::new(ROAD, &[&road, &format!("actors.a.emitters.e.pattern={pattern}")]);
        let wanted = quadrature(&rig, material);
        for found in Kernel::available().into_iter().flat_map(|kernel| rig.run_on(kernel, 0)) {
            assert_close(found.dc_gain[0], wanted, 0.005);
            assert_eq!(found.findings, []);
        }
    }
}

/// A mirror of a huge refractive index reflects nearly all, so it stands for a second lamp and a second detector below
/// it. With a screen between the ends and the wall, only the path from mirror to wall to mirror is left.
#[test]
fn a_wall_is_lit_and_seen_by_way_of_a_mirror() {
    let yaml = "
time: {duration: 0}
channel: {bounces: 3}
walls:
  w: {from: [10, -3], to: [10, 3], z: 2, height: 2, reflectivity: 0.5}
  screen: {from: [5, -9], to: [5, 9], z: 1.6, height: 9, reflectivity: 0}
planes: {floor: {from: [-5, -9], to: [10, 9], reflectivity: 0, roughness: 0, refractive_index: 1000}}
actors:
  a: {position: [0, 1, 2], emitters: {e: {}}}
  b: {position: [0, -1, 2], detectors: {d: {area: 1 cm^2, fov: 80}}}
";
    let images =
        Rig::new(yaml, &["planes=null", "actors.a.position=[0, 1, -2]", "actors.b.position=[0, -1, -2]"]).first();
    let reflectance = fresnel(0.44, 1000.0);
    let found = Rig::new(yaml, &[]).first();
    assert_close(found.bounce_gain[3], f64::from(images.dc_gain[0]) * reflectance * reflectance, 0.015);
    assert_eq!(found.component_gain[3], found.dc_gain[0], "the floor is met last");
    for roughness in ["planes.floor.roughness=0.001", "planes.floor.roughness=0.01"] {
        // Few walks get there, so `default` would warn of its noise.
        let glossy = Rig::new(yaml, &[roughness, "channel.accuracy=fine"]).first();
        assert_close(glossy.bounce_gain[3], found.bounce_gain[3], 0.023);
    }
}

#[test]
fn swapping_lamp_and_detector_changes_nothing() {
    assert_reciprocal(
        "
time: {duration: 0}
channel: {bounces: 3}
walls:
  shop: {from: [-5, 4], to: [25, 5], height: 5, reflectivity: 0.2, roughness: 0}
  house: {from: [-5, -4], to: [25, -4], height: 5, material: concrete}
planes: {road: {from: [-5, -4], to: [25, 5], material: wet_asphalt}}
actors:
  a: {position: [0, 0, 0.7]}
  b: {position: [20, 1, 1], heading: 170}
  van: {position: [10, 0], body: {length: 4, width: 2, height: 2, material: car_paint}}
",
    );
}

#[test]
fn a_far_pane_of_glass_changes_no_bit_of_the_first_bounce() {
    let corner = include_str!("../../../../tests/cases/surfaces-corner.yaml");
    let far = "walls.far={from: [4000, 0], to: [4000, 1], height: 1, material: glass}";
    let common = ["time={start: 2.4, duration: 0}", "channel={bounces: 1, max_delay: 900 ns}"];
    let (plain, glazed) = (Rig::new(corner, &common), Rig::new(corner, &[&common[..], &[far]].concat()));
    assert_eq!(plain.first().cir, glazed.first().cir);
}

#[test]
fn the_gain_of_a_moving_car_is_smooth() {
    let moving = [
        "planes.road={reflectivity: 0.08, roughness: 0.22}",
        "actors.a.speed=20",
        "time={duration: 30 ms, step: 1 ms}",
    ];
    let levels: Vec<_> = Rig::new(ROAD, &moving).run(0).iter().map(|found| decibels(found.dc_gain[0])).collect();
    assert!(
        levels.array_windows().all(|[before, now, after]| (before.midpoint(*after) - now).abs() < 0.02),
        "{levels:?}"
    );
}

#[test]
fn a_puddle_in_the_plane_of_the_road_gets_a_warning_only_if_it_is_lit() {
    let findings = |puddle: &str| Rig::new(ROAD, &["planes.road.reflectivity=0.1", puddle]).first().findings;
    assert_eq!(findings("planes.puddle={from: [1, -2], to: [8, 2], material: water}"), [Finding::Overlap([1, 2])]);
    assert_eq!(findings("planes.puddle={from: [-5, -2], to: [-1, 2], material: water}"), []);
}

#[test]
fn a_wet_road_mirrors_the_sun_and_the_sky() {
    let sun = [
        "planes.road={from: [-9000, -9000], to: [9000, 9000]}",
        "daylight={azimuth: 180, elevation: 10, direct: 500, diffuse: 0}",
    ];
    let (sin, cos) = 10_f64.to_radians().sin_cos();
    for (roughness, seed) in
        [0.0, 0.001, 0.002, 0.01].into_iter().flat_map(|alpha| (0..6).map(move |seed| (alpha, seed)))
    {
        let found =
            Rig::new(ROAD, &[sun[0], sun[1], &format!("planes.road.roughness={roughness}"), &format!("seed={seed}")])
                .first();
        assert_close(found.ambient_irradiance[0], 500.0 * cos * (1.0 + fresnel(sin, 1.33)), 0.02);
    }
    let down =
        [sun[0], "daylight={azimuth: 0, elevation: 0, direct: 0, diffuse: 100}", "actors.b.detectors.d.elevation=-90"];
    let mean: f64 = (0..1000).map(|k| fresnel(((f64::from(k) + 0.5) / 1000.0).sqrt(), 1.33) / 1000.0).sum();
    assert_close(Rig::new(ROAD, &down).first().ambient_irradiance[0], 100.0 * mean, 0.02);
}
