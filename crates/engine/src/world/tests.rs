use bevy_ecs::schedule::{LogLevel, ScheduleBuildSettings};

use std::sync::Arc;

use bevy_ecs::prelude::*;

use vvlc_motion::State;

use super::*;
use crate::Snapshot;
use crate::tests::Rig;

const STREET: &str = "
time: {duration: 6}
walls: {fence: {from: [50, -5], to: [50, 5], height: 2, reflectivity: 0.5}}
buildings: {shop: {footprint: [[20, 10], [40, 10], [40, 30], [20, 30]], height: 5, reflectivity: 0.5}}
actors:
  car:
    speed: 10
    body: &car {length: 4, width: 2, height: 1.5, reflectivity: 0.5}
    emitters: {lamp: {}}
    detectors: {eye: {area: 1 cm^2, fov: 60}}
  parked: {position: [30, 2], body: *car}
";

fn run(overrides: &[&str]) -> Run {
    Run::new(&Arc::new(Rig::new(STREET, overrides).setup()), 0).unwrap()
}

fn drive(overrides: &[&str]) -> (Vec<Option<State>>, Vec<String>) {
    let mut run = run(overrides);
    (run.advance(run.setup.scenario.time.count).states, run.take_warnings())
}

#[test]
fn no_order_of_systems_is_left_open() {
    let mut run = run(&["actors.car.suspension=typical", "actors.car.emitters.lamp.lit=braking"]);
    run.schedule
        .set_build_settings(ScheduleBuildSettings { ambiguity_detection: LogLevel::Error, ..Default::default() });
    // A new system makes the schedule check its order again.
    run.schedule.add_systems(|| {});
    run.schedule.initialize(&mut run.world).unwrap();
}

#[test]
fn the_drive_is_the_same_at_any_time_step_and_start() {
    let plan = "actors.car={speed_changes: [{at: 0.37, to: 2, rate: 3.1, shape: cubic}, {to: 9, distance: 11}], \
                turns: [{at_distance: 3.3, by: 100, over: 2.2}, {by: -200, radius: 4}], \
                lane_changes: [{at: 1, by: 2, over: 2.5}, {by: -3, distance: 30}], suspension: {vibration: 0.2}}";
    let last = |time: &str| drive(&[plan, time]).0.into_iter().nth_back(1).unwrap().unwrap();
    let wanted = last("time.step=6");
    for time in ["time.step=1.5", "time.step=0.3", "time.step=0.1 ms", "time={start: 4, duration: 2}"] {
        let found = last(time);
        assert!(found.position.distance(wanted.position) < 1e-9 && (found.heading - wanted.heading).abs() < 1e-9);
        assert!((found.pitch - wanted.pitch).abs() < 1e-7 && (found.roll - wanted.roll).abs() < 1e-7, "{time}");
    }
}

#[test]
fn a_collision_is_told_once_with_its_time_at_any_step() {
    // The bumper reaches the fence at 4.8 s. The parked car is only touched.
    for step in ["time.step=10 ms", "time.step=2 ms", "time.step=6"] {
        assert_eq!(drive(&[step]).1, ["at t = 4.81 s, `car` collides with wall `fence`"]);
    }
    assert_eq!(drive(&["actors.parked.position=[30, 1.9]"]).1[0], "at t = 2.61 s, `car` collides with `parked`");
    assert_eq!(drive(&["actors.car.position=[0, 15]"]).1, ["at t = 1.81 s, `car` collides with building `shop`"]);
    assert_eq!(drive(&["actors.parked.position=[30, 20]"]).1[0], "at t = 0 s, `parked` collides with building `shop`");
    assert!(drive(&["actors.car.position=[0, 1, 2]", "actors.parked.position=[30, 20, 5]"]).1.is_empty());
}

#[test]
fn a_tilted_body_collides_where_it_leans() {
    // The cars pass 0.2 m apart. Rolled by 10°, the roof of the parked one is 0.25 m further to its right.
    let hits = |roll: &str| drive(&["time.duration=4", "actors.parked.position=[30, 2.2]", roll]).1.len();
    assert_eq!(["actors.parked.roll=5", "actors.parked.roll=10", "actors.parked.roll=-10"].map(hits), [0, 1, 0]);
    // On a grade of 10%, two cars 5 mm apart would overlap if they stayed level.
    let hill = |start| format!("{{path: {{points: [[0, -50, 0], [100, -50, 10]], start: {start}}}, speed: 10}}");
    let cars = |gap: f64| [format!("actors.car={}", hill(0.0)), format!("actors.parked={}", hill(4.0 + gap))];
    assert_eq!([0.005, -0.005].map(|gap| drive(&cars(gap).each_ref().map(String::as_str)).1.len()), [0, 1]);
}

#[test]
fn a_brake_light_is_lit_while_the_actor_slows_and_once_it_has_stopped() {
    let plan = "actors.car={speed_changes: [{at: 1, to: 4, over: 1}, {to: 9, over: 1}, {at: 4, to: 0, over: 1}], \
                emitters: {lamp: {lit: braking}}}";
    let mut run = run(&[plan, "time.step=0.5", "channel.max_delay=1 us"]);
    let lit =
        (0..13).filter_map(|_| run.step().snapshot().filter(|now| now.0.response.dc_gain[0] > 0.0).map(Snapshot::time));
    assert_eq!(lit.collect::<Vec<_>>(), [1.0, 1.5, 4.0, 4.5, 5.0, 5.5, 6.0]);
}

#[test]
fn the_channel_is_solved_only_if_it_is_read_and_the_scene_taken_only_if_it_changes() {
    let mut run = run(&[]);
    let frames = run.advance(50);
    assert_eq!((frames.were_read(), frames.scenes.len()), (false, 1));
    let control = |clock: Res<Clock>, channel: Res<Channel>, mut lamps: Query<&mut Emitter>| {
        if clock.time() == 0.75 && channel.snapshot().is_some() {
            lamps.iter_mut().for_each(|mut lamp| lamp.set_power(2.0));
        }
    };
    run.schedule.add_systems(control.in_set(Step::Control));
    let frames = run.advance(50);
    assert_eq!(frames.solved.iter().position(Option::is_some), Some(25));
    assert_eq!(frames.scenes.iter().map(|(_, steps)| *steps).collect::<Vec<_>>(), [26, 24]);
}

#[test]
fn a_plugin_steers_through_the_drive() {
    fn brake_at_twenty_metres(clock: Res<Clock>, mut actors: Query<(&Actor, &Position, &mut Drive)>) {
        for (actor, position, mut drive) in &mut actors {
            if actor.name() == "car" && position.get().x >= 20.0 {
                drive.change_speed(&clock, 0.0, 5.0);
            }
        }
    }
    let mut run = run(&[]);
    run.schedule.add_systems(brake_at_twenty_metres.in_set(Step::Control));
    let poses = run.advance(601).states;
    let end = poses[1200].unwrap();
    assert!((end.position.x - 30.0).abs() < 1e-9 && end.speed == 0.0);
}
