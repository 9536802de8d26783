//! A plugin from outside the library: a scene, a component and a system, run with the stock command line.
//!
//! The car ahead stops. The one behind brakes once the gap gets small, and its headlamp talks to the leader all along.
//!
//! ```sh
//! cargo run --release --example gap_keeping -- run gap_keeping --set "scene.gap_keeping.gap=25 m"
//! ```

use std::process::ExitCode;

use vvlc::bevy_ecs::{self, prelude::*};
use vvlc::glam::DVec2;
use vvlc::{
    Actor, Body, Clock, Drive, Heading, Parameter, Parameters, Position, Quantity, Scene, Simulator, Step, Velocity,
};

/// Makes an actor slow to the speed of whatever is less than `gap` metres ahead of its bumper.
#[derive(Component)]
struct KeepsGap {
    gap: f64,
    /// m/s²
    braking: f64,
}

fn brake_when_close(
    clock: Res<Clock>,
    mut followers: Query<(Entity, &KeepsGap, &mut Drive)>,
    vehicles: Query<(&Position, &Heading, &Velocity, &Body)>,
) {
    for (follower, keeps, mut drive) in &mut followers {
        let Ok((position, heading, velocity, body)) = vehicles.get(follower) else { continue };
        let forward = DVec2::from_angle(heading.get());
        let slowest_ahead = vehicles.iter().filter_map(|(other, _, other_velocity, other_body)| {
            let way = (other.get() - position.get()).truncate();
            let in_lane = forward.perp_dot(way).abs() < (body.width() + other_body.width()) / 2.0;
            let gap = forward.dot(way) - (body.length() + other_body.length()) / 2.0;
            (in_lane && forward.dot(way) > 0.0 && gap < keeps.gap).then(|| other_velocity.speed())
        });
        if let Some(speed) = slowest_ahead.min_by(f64::total_cmp).filter(|&speed| speed < velocity.speed()) {
            drive.change_speed(&clock, speed, keeps.braking);
        }
    }
}

struct GapKeeping;

impl Scene for GapKeeping {
    fn name(&self) -> &str {
        "gap_keeping"
    }

    fn summary(&self) -> &str {
        "A car brakes when the gap to the one ahead gets small"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::quantity("speed", Quantity::Speed, "50 km/h", "Of both cars at first").within(0.0, 70.0),
            Parameter::quantity("gap", Quantity::Length, "20", "Below this, the follower brakes").within(0.0, 500.0),
            Parameter::quantity("braking", Quantity::Acceleration, "7", "The follower's rate").within(0.1, 20.0),
        ]
    }

    fn yaml(&self, parameters: &Parameters) -> vvlc::Result<String> {
        Ok(parameters.fill(
            "
time: {duration: 7}
planes:
  road: {from: [-10, -4], to: [150, 4], reflectivity: 0.1}
actors:
  leader:
    position: [40, 0]
    speed: $speed
    speed_changes: [{at: 1, to: 0, rate: 5}]
    body: {length: 4.5, width: 1.8, height: 1.5, reflectivity: 0.6}
    detectors:
      rear: {offset: [-2.25, 0, 0.7], azimuth: 180, area: 1 cm^2, fov: 60}
  follower:
    speed: $speed
    body: {length: 4.5, width: 1.8, height: 1.5, reflectivity: 0.6}
    emitters:
      head: {offset: [2.25, 0.6, 0.65], pattern: {half_angle: 20}}
",
        ))
    }

    fn install(&self, parameters: &Parameters, world: &mut World, schedule: &mut Schedule) {
        let mut actors = world.query::<(Entity, &Actor)>();
        if let Some((follower, _)) = actors.iter(world).find(|(_, actor)| actor.name() == "follower") {
            let keeps = KeepsGap { gap: parameters.number("gap"), braking: parameters.number("braking") };
            world.entity_mut(follower).insert(keeps);
        }
        schedule.add_systems(brake_when_close.in_set(Step::Control));
    }
}

fn main() -> ExitCode {
    Simulator::new().with_scene(GapKeeping).command_line(std::env::args_os()).into()
}

#[test]
fn the_follower_stops_where_kinematics_says() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.h5");
    let arguments = ["vvlc", "run", "gap_keeping", "--quiet", "-o", path.to_str().unwrap()];
    assert_eq!(Simulator::new().with_scene(GapKeeping).command_line(arguments), 0);
    let positions: Vec<f64> = hdf5::File::open(path).unwrap().dataset("position").unwrap().read_raw().unwrap();
    let &[leader, _, _, follower, _, _] = positions.last_chunk().unwrap();
    // The gap of 35.5 m closes by 2.5 m/s² × t², so it is 20 m at 1 + √6.2 s. Then the follower brakes to a stop.
    let speed = 50.0 / 3.6;
    assert!((leader - (40.0 + speed + speed * speed / 10.0)).abs() < 1e-9);
    assert!((follower - (speed * (1.0 + 6.2_f64.sqrt()) + speed * speed / 14.0)).abs() < speed * 0.01);
}
