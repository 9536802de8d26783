//! Surfaces that send light back, and panels, against closed forms and quadrature.

use std::f64::consts::PI;

use glam::DVec3;

use super::*;

/// A lamp with a detector 10 cm beside it, and a small sign 20 m ahead.
const SIGN: &str = "
time: {duration: 0}
actors:
  car: {emitters: {e: {}}, detectors: {d: {offset: [0, 0.1], area: 1 cm^2, fov: 60}}}
  post: {position: [20, 0], panels: {sign: {width: 0.1, height: 0.05, retroreflection: 320}}}
";

/// As docs/model.md has it, for a `normal` and the unit vectors to the two ends.
fn brdf(normal: DVec3, i: DVec3, o: DVec3, [grain, coefficient]: [f64; 2]) -> f64 {
    let (cos_i, cos_o, g) = (normal.dot(i).abs(), normal.dot(o).abs(), 2.0 * (i.distance(o) / 2.0).asin());
    grain * (1.0 + (g / 2.0).cos().powi(128)) / (cos_i + cos_o)
        + coefficient * cos_i * cos_o / (1.0 + (g.to_degrees() / 0.55).powi(2)).powi(2)
}

/// The gain off some `cells`, each a point and an area, from a Lambertian lamp into 1 cm². Both look along +x.
fn quadrature(
    cells: impl Iterator<Item = (DVec3, f64)>,
    normal: DVec3,
    [lamp, eye]: [DVec3; 2],
    lobes: [f64; 2],
) -> f64 {
    let gain = |(point, area): (DVec3, f64)| {
        let (i, o) = ((lamp - point).normalize(), (eye - point).normalize());
        let facing = (i.x * o.x * normal.dot(i) * normal.dot(o)).abs() * f64::from(i.x < 0.0 && o.x < 0.0);
        1e-4 / PI * facing * brdf(normal, i, o, lobes) * area
            / (point.distance_squared(lamp) * point.distance_squared(eye))
    };
    cells.map(gain).sum()
}

#[test]
fn a_small_sign_returns_what_its_coefficient_says_from_either_side() {
    let ends = [DVec3::ZERO, DVec3::Y * 0.1];
    for azimuth in [180.0, 0.0, 140.0_f64] {
        let normal = DVec3::new(azimuth.to_radians().cos(), azimuth.to_radians().sin(), 0.0);
        let wanted = quadrature([(DVec3::X * 20.0, 0.005)].into_iter(), normal, ends, [0.0, 320.0]);
        let rig = Rig::new(SIGN, &[&format!("actors.post.panels.sign.azimuth={azimuth}")]);
        for found in Kernel::available().into_iter().flat_map(|kernel| rig.run_on(kernel, 0)) {
            assert_close(found.dc_gain[0], wanted, 1e-3);
            assert_eq!(found.component_gain, [0.0, found.dc_gain[0]]);
        }
    }
}

#[test]
fn the_spot_of_a_retroreflector_is_found_on_a_large_face() {
    // The detector is half way to the wall, so the spot is where the line through both ends meets it.
    let wall = ["actors.post=null", "walls.w={from: [20, -30], to: [20, 30], z: -30, height: 60, retroreflection: 85}"];
    let eye = "actors.car.detectors.d={offset: [10, 1.3, 0.7], fov: 90}";
    let graded = |centre: f64| {
        (-1500..1500)
            .map(|k| (f64::from(k) + 0.5) / 1500.0)
            .map(move |u| (centre + 27.0 * u.powi(3), 81.0 * u * u / 1500.0))
    };
    let cells =
        graded(2.6).flat_map(|(y, wide)| graded(1.4).map(move |(z, high)| (DVec3::new(20.0, y, z), wide * high)));
    let wanted = quadrature(cells, DVec3::X, [DVec3::ZERO, DVec3::new(10.0, 1.3, 0.7)], [0.0, 85.0]);
    for floor in ["channel.floor=null", "channel.floor=-100 dB"] {
        assert_close(Rig::new(SIGN, &[wall[0], wall[1], eye, floor]).first().dc_gain[0], wanted, 0.005);
    }
}

#[test]
fn a_road_returns_the_light_of_its_grain_and_of_its_beads() {
    for (eye, lobes) in
        [([0.0, 0.3, 0.7], [0.0106, 0.0]), ([-2.0, 0.0, 0.9], [0.0, 300.0]), ([8.0, 0.2, 0.65], [0.02, 300.0])]
    {
        let road = format!(
            "planes.road={{from: [0, -10], to: [200, 10], grain: {}, retroreflection: {}}}",
            lobes[0], lobes[1]
        );
        let ends = format!(
            "actors.car={{emitters: {{e: {{offset: [0, 0, 0.65]}}}}, detectors: {{d: {{offset: {eye:?}, fov: 90}}}}}}"
        );
        let along =
            (0..3000).map(|k| (f64::from(k) + 0.5) / 3000.0).map(|u| (200.0 * u.powi(3), 600.0 * u * u / 3000.0));
        let across =
            (-600..600).map(|k| (f64::from(k) + 0.5) / 600.0).map(|u| (10.0 * u.powi(3), 30.0 * u * u / 600.0));
        let cells =
            along.flat_map(|(x, long)| across.clone().map(move |(y, wide)| (DVec3::new(x, y, 0.0), long * wide)));
        let wanted = quadrature(cells, DVec3::Z, [DVec3::Z * 0.65, eye.into()], lobes);
        let found = Rig::new(SIGN, &["actors.post=null", &road, &ends, "channel.line_of_sight=false"]).first();
        assert_close(found.dc_gain[0], wanted, 0.005);
    }
}

/// Road builders measure R_L = f cos θ_i, with the lamp 1.24° and the eye 2.29° above the road.
#[test]
fn dry_roads_have_their_retroreflected_luminance() {
    for (material, millicandela) in [("asphalt", 7.83), ("concrete", 15.07)] {
        let [low, high] = [1.24, 2.29_f64].map(|degrees| 30.0 * degrees.to_radians().tan());
        let spot = format!("planes.spot={{from: [29.95, -0.05], to: [30.05, 0.05], material: {material}}}");
        let ends = format!(
            "actors.car={{emitters: {{e: {{offset: [0, 0, {low}]}}}}, detectors: {{d: {{offset: [0, 0, {high}]}}}}}}"
        );
        let gain = f64::from(Rig::new(SIGN, &["actors.post=null", &spot, &ends]).first().dc_gain[0]);
        let irradiance = 30.0 / PI / 30_f64.hypot(low).powi(3);
        let seen = 0.01 * high * 30.0 * 1e-4 / 30_f64.hypot(high).powi(4);
        assert_close(1e3 * gain / (irradiance * seen), millicandela, 0.005);
    }
}

#[test]
fn a_steered_mirror_gives_the_light_of_the_lamps_image_at_every_step() {
    let yaml = "
time: {duration: 2, step: 0.5}
channel: {line_of_sight: false}
actors:
  a: {position: [-40, 0], speed: 9, suspension: {vibration: 1}, emitters: {e: {offset: [2, 0.6, 0.65], pattern: {order: 0}}}}
  b: {position: [3, -30], heading: 90, speed: 5, detectors: {d: {offset: [2, 0, 1], area: 1 cm^2, fov: 90, pattern: {order: 0}}}}
  post: {position: [5, 4], heading: 33, pitch: 10, speed: 1, panels: {m: {offset: [0, 1, 3], roll: 20, width: 0.02, height: 0.02, material: mirror, steer: {from: a, to: b/d}}}}
";
    let rig = Rig::new(yaml, &[]);
    for (states, found) in rig.frames().iter().zip(rig.run(0)) {
        let offsets = [[2.0, 0.6, 0.65], [2.0, 0.0, 1.0], [0.0, 1.0, 3.0]];
        let [lamp, eye, mirror] =
            [0, 1, 2].map(|actor| states[actor].unwrap().world_from_actor().outward(offsets[actor].into()));
        let length = lamp.distance(mirror) + mirror.distance(eye);
        assert_close(found.dc_gain[0], 0.9 * 1e-4 / (2.0 * PI * length * length), 1e-5);
        assert_eq!(rig.taps_of(&found, 0)[(length / 0.299_792_458).round() as usize], f64::from(found.dc_gain[0]));
    }
}

#[test]
fn a_panel_reflects_and_blocks_as_a_wall_does_but_not_for_its_own_actor() {
    let street = "
time: {duration: 0}
channel: {bounces: 2, max_delay: 400 ns}
planes: {road: {from: [-5, -8], to: [40, 8], material: asphalt}}
actors:
  a: {emitters: {e: {offset: [0, 0, 1]}}, detectors: {own: {offset: [0, 0.2, 1], area: 1 cm^2, fov: 80}}}
  b: {position: [12, 0], heading: 180, detectors: {d: {offset: [0, 0, 1], area: 1 cm^2, fov: 80}}}
";
    let surface = "height: 1, reflectivity: 0.3, specular: 0.4, roughness: 0.1, retroreflection: 20";
    let panel = format!("{{offset: [6, 0, 1], width: 2, {surface}}}");
    let wall = Rig::new(street, &[&format!("walls.w={{from: [6, -1], to: [6, 1], z: 0.5, {surface}}}")]).first();
    let post = Rig::new(street, &[&format!("actors.post={{position: [0, 0], panels: {{p: {panel}}}}}")]).first();
    assert_eq!(post.bounce_gain[1], 0.0);
    (0..2).for_each(|link| assert_close(post.dc_gain[link], wall.dc_gain[link], 0.015));

    let (own, bare) = (
        Rig::new(street, &[&format!("actors.a.panels.p={panel}"), "channel.bounces=1"]),
        Rig::new(street, &["channel.bounces=1"]),
    );
    assert_eq!(own.first().dc_gain[0], bare.first().dc_gain[0]);
    let marking =
        "actors.post={position: [6, 0], panels: {p: {elevation: 90, width: 0.1, height: 3, material: sheeting}}}";
    assert_eq!(Rig::new(street, &[marking]).first().findings, [Finding::Overlap([1, 2])]);
}

#[test]
fn swapping_lamp_and_detector_changes_no_echo() {
    let street = "
time: {duration: 0}
channel: {bounces: 3}
walls: {sheet: {from: [0, 4], to: [25, 2], height: 3, reflectivity: 0.1, specular: 0.5, roughness: 0.08}}
planes: {road: {from: [-5, -4], to: [25, 5], material: asphalt}}
actors:
  a: {position: [0, 0, 0.7]}
  b: {position: [1, 0.3, 0.9]}
  van: {type: car, position: [14, 0], body: {material: car_paint}, panels: [rear_plate]}
  post: {position: [8, -2], panels: {sign: {offset: [0, 0, 1.5], width: 1, height: 1, material: sheeting, divergence: 1}}}
";
    assert_reciprocal(street);
    assert_reciprocal(
        &street.replace("channel: {bounces: 3}", "channel: {scatterings: 2}\nweather: {visibility: 60, rain: 30}"),
    );
}

#[test]
fn a_sign_throws_the_sun_back_at_a_detector_that_faces_away_from_it() {
    for (side, azimuth) in [(3.0, 180.0), (0.1, 180.0), (0.3, 181.5)] {
        let sun = DVec3::new(f64::to_radians(azimuth).cos(), f64::to_radians(azimuth).sin(), 0.0);
        let steps = || (-300..300).map(|k| (f64::from(k) + 0.5) * side / 600.0);
        let irradiance = |way: DVec3| {
            let back = -way.normalize();
            500.0 * -sun.x * brdf(DVec3::X, sun, back, [0.0, 320.0]) * back.x * back.x * (side / 600.0).powi(2)
                / way.length_squared()
        };
        let wanted: f64 =
            steps().flat_map(|y| steps().map(move |z| DVec3::new(20.0, y - 0.1, z))).map(irradiance).sum();
        let sign = format!("actors.post.panels.sign={{width: {side}, height: {side}}}");
        let daylight = format!("daylight={{azimuth: {azimuth}, elevation: 0, direct: 500, diffuse: 0}}");
        for seed in 0..4 {
            assert_close(
                Rig::new(SIGN, &[&sign, &daylight, &format!("seed={seed}")]).first().ambient_irradiance[0],
                wanted,
                0.03,
            );
        }
    }
}

#[test]
fn rain_and_snow_only_dim_the_light_that_fog_scatters() {
    let facing = [
        "actors.post=null",
        "actors.car.detectors.d={offset: [30, 0], azimuth: 180, fov: 5}",
        "channel={scatterings: 3, max_delay: 2 us}",
    ];
    let gain = |weather: &str| Rig::new(SIGN, &[&facing[..], &[weather]].concat()).first().component_gain;
    let (fog, all) = (gain("weather={visibility: 100}"), gain("weather={visibility: 100, rain: 20, snow: 5}"));
    let decibels = 0.03 * (1.076 * 20_f64.powf(0.67) + 5.525_81 * 5_f64.powf(1.38));
    assert_close(all[0] / fog[0], 10_f64.powf(-decibels / 10.0), 1e-5);
    assert_close(all[1] / fog[1], 10_f64.powf(-decibels / 10.0), 0.03);
}

#[test]
fn left_hand_traffic_is_the_mirror_image_of_right_hand_traffic() {
    let gain = |side: &str, y: f64, more: &str| {
        let eye = format!("actors.car.detectors.d={{offset: [40, {y}], azimuth: 180}}");
        let pattern = format!("actors.car.emitters.e.pattern={{builtin: low_beam{more}}}");
        Rig::new(SIGN, &["actors.post=null", &eye, &pattern, &format!("traffic_side={side}")]).first().dc_gain[0]
    };
    assert!(gain("right", -2.0, "") > 10.0 * gain("right", 2.0, ""));
    for (side, more) in [("left", ""), ("right", ", mirror_sideways: true"), ("left", ", mirror_sideways: true")] {
        assert_close(gain(side, 2.0, more), gain("right", -2.0, ""), 1e-6);
    }
}
