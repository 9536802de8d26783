//! Actors that pitch and roll.

use glam::{DQuat, DVec3, EulerRot};
use rayon::prelude::*;

use super::brute_force::{three_bounces, turn};
use super::*;

/// A street made of actors alone, so that all of it can be tilted. Each has a position, and heading, pitch and roll.
const ACTORS: [(&str, [f64; 3], [f64; 3], &str); 6] = [
    ("ramp", [8.0, 0.0, -1.5], [0.0, 3.0, 2.0], "body: {length: 30, width: 14, height: 1, reflectivity: 0.6}"),
    ("cliff", [8.0, 6.0, -1.0], [5.0, 0.0, 20.0], "body: {length: 30, width: 1, height: 8, reflectivity: 0.8}"),
    ("van", [9.0, 2.0, 0.2], [40.0, -15.0, 35.0], "body: {length: 4, width: 2, height: 2, reflectivity: 0.7}"),
    (
        "car",
        [0.0, -1.0, 0.0],
        [10.0, 4.0, -12.0],
        "body: {length: 4, width: 2, height: 1.5, reflectivity: 0.5},
         emitters: {broad: {offset: [2, 0.5, 0.7]}, low: {offset: [2, -0.5, 0.7], roll: 10, pattern: low_beam}}",
    ),
    (
        "post",
        [17.0, -3.0, 0.5],
        [160.0, -8.0, 70.0],
        "body: {length: 1, width: 1, height: 1, reflectivity: 0.5}, detectors: {eye: {offset: [0.5, 0, 0.5], area: 1 cm^2, fov: 70}}",
    ),
    (
        "crowd",
        [10.0, -4.0, 1.0],
        [70.0, 20.0, -30.0],
        "scatterers: {count: 200, radius: 1.5, area: 0.01, reflectivity: 0.5}",
    ),
];

fn street(tilt: DQuat, actors: usize) -> String {
    let actors = ACTORS[..actors].iter().map(|&(name, position, angles, rest)| {
        let [heading, pitch, roll] = angles.map(f64::to_radians);
        let turned = tilt * turn(&State { heading, pitch, roll, ..State::default() });
        let [heading, dip, roll] = <[f64; 3]>::from(turned.to_euler(EulerRot::ZYX)).map(f64::to_degrees);
        let position = (tilt * DVec3::from(position)).to_array();
        format!("  {name}: {{position: {position:?}, heading: {heading}, pitch: {}, roll: {roll}, {rest}}}\n", -dip)
    });
    format!("time: {{duration: 0}}\nchannel: {{max_delay: 400 ns}}\nactors:\n{}", actors.collect::<String>())
}

#[test]
fn tilting_the_whole_scene_changes_no_gain() {
    let overrides = ["channel={bounces: 3, accuracy: fine, delay_step: 4 ns}"];
    let level = Rig::new(&street(DQuat::IDENTITY, 6), &overrides);
    let wanted = level.first();
    assert!(wanted.bounce_gain.iter().all(|&gain| gain > 0.0) && wanted.component_gain[2 * 6] > 0.0);
    for (axis, degrees) in [(DVec3::Y, 3.0_f64), (DVec3::X, 90.0), (DVec3::ONE.normalize(), 140.0)] {
        let found = Rig::new(&street(DQuat::from_axis_angle(axis, degrees.to_radians()), 6), &overrides).first();
        for link in 0..2 {
            let total = f64::from(wanted.dc_gain[link]);
            let [found_gains, gains] = [&found, &wanted].map(|one| of_link(one, &one.bounce_gain, link));
            // Later bounces are sampled anew, each time to a standard error of 0.1% of the total.
            for (bounces, share) in [1e-6, 1e-4, 4e-3, 4e-3].into_iter().enumerate() {
                let error = (found_gains[bounces] - gains[bounces]).abs() / total;
                assert!(error < share, "{error:e} in bounce {bounces} of link {link} at {degrees}°");
            }
            assert!(distance(&level.taps_of(&found, link), &level.taps_of(&wanted, link)) < 0.015 * total);
        }
    }
}

#[test]
fn three_bounces_off_tilted_bodies_match_brute_force_on_every_kernel() {
    [DQuat::IDENTITY, DQuat::from_rotation_x(0.9)].into_par_iter().for_each(|tilt| {
        let channel = "channel={bounces: 3, line_of_sight: false, emitters: [car/broad]}";
        let [rig, fine] = ["channel.accuracy=default", "channel.accuracy=fine"]
            .map(|accuracy| Rig::new(&street(tilt, 5), &[channel, accuracy]));
        let (tx, rx) = (rig.scenario.emitters().next().unwrap(), rig.scenario.detectors().next().unwrap());
        // With a million paths the reference itself is off by half a percent.
        let wanted = three_bounces(&rig.scenario, &rig.frames()[0], tx, rx, 6_000_000);
        for kernel in Kernel::available() {
            assert_close(rig.run_on(kernel, 0)[0].dc_gain[0], wanted.iter().sum::<f64>(), 0.0116);
            // The stated accuracy is relative to the whole gain. At `default`, the third bounce has a noise of 2%.
            for (&gain, wanted) in fine.run_on(kernel, 0)[0].bounce_gain[1..].iter().zip(wanted) {
                assert_close(gain, wanted, 0.025);
            }
        }
    });
}

const FACING: &str = "
time: {duration: 0}
actors:
  car: {emitters: {low: {offset: [2, 0.6, 0.65], pattern: low_beam}}}
  ahead: {position: [30, -1, 0.3], detectors: {rear: {azimuth: 180, area: 1 cm^2, fov: 60}}}
";

#[test]
fn a_lamp_turned_about_its_axis_is_one_on_a_rolled_actor() {
    let gain = |more: &str| Rig::new(FACING, &["actors.car.emitters.low.offset=[0, 0, 0]", more]).first().dc_gain[0];
    assert_close(gain("actors.car.emitters.low.roll=30"), gain("actors.car.roll=30"), 1e-6);
    // With its left side up, its right is under the detector, which is then further above the cut-off.
    assert!(gain("actors.car.emitters.low.roll=-30") > 3.0 * gain("actors.car.emitters.low.roll=30"));
}

#[test]
fn two_cars_on_one_grade_have_the_level_channel() {
    let yaml = "
time: {duration: 2, step: 0.5}
paths: {hill: {points: [[0, 0, 0], [120, 90, 0]]}}
actors:
  back: {type: car, path: {name: hill, offset: -1.75}, speed: 15, emitters: [head_left]}
  front: {type: car, path: {name: hill, start: 25, offset: -1.75}, speed: 12, detectors: [rear]}
  beside: {type: bus, path: {name: hill, start: 14, offset: 1.75}, speed: 13}
";
    let (level, steep) = (Rig::new(yaml, &[]).run(0), Rig::new(yaml, &["paths.hill.points[1][2]=18"]).run(0));
    for (level, steep) in level.iter().zip(&steep) {
        assert_close(steep.dc_gain[0], level.dc_gain[0], 1e-4);
        assert_close(steep.bounce_gain[1], level.bounce_gain[1], 1e-3);
    }
}
