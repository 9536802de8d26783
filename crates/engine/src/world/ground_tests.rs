//! Riding on the ground, against closed forms.

use std::sync::Arc;

use glam::DVec3;
use vvlc_motion::State;

use super::*;
use crate::tests::Rig;

/// The plane z = 0.1 x + 0.05 y, from x = −10 to 100.
const SLOPE: &str = "v -10 -40 -3\nv 100 -40 8\nv 100 40 12\nv -10 40 1\nf 1 2 3 4\n";
/// A level road. Over it a ramp from x = 10 to 60, and then a slab from z = 4.5 to 5.
const BRIDGE: &str = "v -10 -40 0\nv 200 -40 0\nv 200 40 0\nv -10 40 0\nf -4 -3 -2 -1
v 10 -4 0\nv 60 -4 5\nv 60 4 5\nv 10 4 0\nf -4 -3 -2 -1
v 60 -4 5\nv 150 -4 5\nv 150 4 5\nv 60 4 5\nf -4 -3 -2 -1
v 60 -4 4.5\nv 150 -4 4.5\nv 150 4 4.5\nv 60 4 4.5\nf -4 -3 -2 -1\n";

fn run(ground: &str, overrides: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("ground.obj"), ground).unwrap();
    std::fs::write(folder.path().join("drive.csv"), "t,x,y\n0,0,0\n5,40,30\n").unwrap();
    let yaml = "time: {duration: 5, step: 0.5}
meshes: {land: {file: 'FOLDER/ground.obj', reflectivity: 0.1, ground: true}}
actors: {car: {type: car, speed: 10, emitters: [head_left], detectors: [rear]}}";
    let [yaml, overrides] =
        [yaml.to_owned(), overrides.join("\0")].map(|text| text.replace("FOLDER", folder.path().to_str().unwrap()));
    let overrides: Vec<_> = overrides.split_terminator('\0').collect();
    Run::new(&Arc::new(Rig::new(&yaml, &overrides).setup()), 0).unwrap()
}

fn states(run: &mut Run) -> Vec<State> {
    run.advance(run.setup.scenario.time.count - run.steps_taken).states.into_iter().flatten().collect()
}

#[test]
fn planned_recorded_and_commanded_cars_lie_in_a_slope() {
    let mut commanded = run(SLOPE, &[]);
    commanded.step();
    let (car, clock) = (commanded.entities.actors[0], *commanded.world.resource::<Clock>());
    let mut drive = commanded.world.get_mut::<Drive>(car).unwrap();
    drive.set_pose(&clock, Pose::new(DVec3::new(50.0, 10.0, 0.0), 2.5));
    drive.change_speed(&clock, 5.0, 2.0);
    let planned = run(SLOPE, &["actors.car.turns=[{at: 1, by: 170, radius: 12}]"]);
    for mut run in [planned, run(SLOPE, &["actors.car.track=FOLDER/drive.csv"]), commanded] {
        let states = states(&mut run);
        assert!(states.len() >= 10 && states[0].position.distance(states[9].position) > 10.0);
        for state in states {
            let (DVec3 { x, y, z }, up) = (state.position, state.world_from_actor().axes.z_axis);
            assert!((z - 0.1 * x - 0.05 * y).abs() < 1e-4, "{state:?}");
            assert!(up.distance(DVec3::new(-0.1, -0.05, 1.0).normalize()) < 1e-5, "{state:?}");
        }
        assert_eq!(run.take_warnings(), [""; 0]);
    }
    let mut tilted = run(SLOPE, &["actors.car.pitch=2"]);
    assert!((states(&mut tilted)[3].pitch - 0.1_f64.atan() - 2.0_f64.to_radians()).abs() < 1e-5);
    assert!((tilted.world.get::<Velocity>(tilted.entities.actors[0]).unwrap().get().z - 1.0).abs() < 1e-4);
}

#[test]
fn a_car_keeps_its_layer_at_any_time_step_and_start() {
    let below = "actors.below={type: car, position: [100, -25], heading: 90, speed: 5}";
    let others = "actors={parked: {type: car, position: [130, 0, 4.6]}, mast: {position: [0, 9, 6]}}";
    for time in ["time.step=0.05", "time.step=5", "time={start: 5, duration: 0}"] {
        let mut run = run(BRIDGE, &["actors.car.speed=20", below, others, time]);
        let states = states(&mut run);
        for (state, z) in states[states.len() - 4..].iter().zip([5.0, 0.0, 5.0, 6.0]) {
            assert!((state.position.z - z).abs() < 1e-4, "{time}: {state:?}");
        }
        // One passes over the other.
        assert_eq!(run.take_warnings(), [""; 0]);
    }
}

#[test]
fn the_wheels_straddle_a_bend_and_the_edge_gets_a_warning() {
    // At the foot of the ramp only the front wheels, 1.35 m ahead, are on it.
    let at_foot = states(&mut run(BRIDGE, &[]))[2];
    assert!((at_foot.position.z - 0.135 / 2.0).abs() < 1e-4 && (at_foot.pitch - 0.05_f64.atan()).abs() < 1e-4);
    let mut run = run(SLOPE, &["actors.car.speed=30"]);
    assert!((states(&mut run)[10].position.z - 10.0).abs() < 0.11);
    let warnings = run.take_warnings();
    assert!(
        warnings.len() == 1 && warnings[0].starts_with("at t = 3.3") && warnings[0].contains("`car` leaves"),
        "{warnings:?}"
    );
}
