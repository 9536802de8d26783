//! The systems that bring each actor up to the clock's time.

use bevy_ecs::prelude::*;
use glam::DVec3;
use vvlc_motion::{Springs, State, direction};

use super::collisions::INTERVAL;
use super::drive::{Mover, Movers, Recorded};
use super::{Attitude, Clock, Drive, Emitter, Heading, Mount, OffRoad, Position, Velocity};

const ABSENT: State =
    State { position: DVec3::NAN, heading: f64::NAN, pitch: f64::NAN, roll: f64::NAN, speed: f64::NAN };

type Steering = (Option<&'static mut Drive>, Option<&'static Recorded>, Has<OffRoad>);
type Steered = (&'static mut Position, &'static mut Heading, &'static mut Attitude, &'static mut Velocity);

/// Takes each actor's speed, heading and place from its drive. Summing velocity times step would make the way depend
/// on the step.
pub fn follow_drives(clock: Res<Clock>, mut actors: Query<(Steering, Steered)>) {
    // The suspension and the watch for collisions look back to their last turn, and at the first step to t = 0.
    let oldest = if clock.time > clock.start { clock.time - 2.0 * (clock.step + INTERVAL) } else { 0.0 };
    for ((mut drive, recorded, is_off_road), (mut position, mut heading, mut attitude, mut velocity)) in &mut actors {
        if let Some(drive) = &mut drive {
            drive.bypass_change_detection().catch_up(oldest, clock.time);
        }
        let Some(mover) = Mover::of((drive.as_deref(), recorded)) else { continue };
        let state = mover.on_road(clock.time).filter(|_| !is_off_road).unwrap_or(ABSENT);
        let (slope, tilted) = (direction(state.pitch) * state.speed, mover.tilted(state));
        *velocity = Velocity { speed: state.speed, vector: (direction(state.heading) * slope.x).extend(slope.y) };
        (position.0, heading.0, attitude.rigid) = (state.position, state.heading, (tilted.pitch, tilted.roll));
    }
}

#[derive(Component, Clone)]
pub struct Suspension(pub Springs);

pub fn swing_suspensions(clock: Res<Clock>, mut actors: Query<(Movers, &mut Suspension, &mut Attitude)>) {
    for (movers, mut suspension, mut attitude) in &mut actors {
        let Some(mover) = Mover::of(movers) else { continue };
        let at_rest = movers.0.map_or(0.0, |drive| drive.at_rest);
        attitude.sprung = suspension.0.angles(clock.time, at_rest, |time| mover.motion(time));
    }
}

/// An emitter with this is lit only while its actor brakes, and then until it drives off.
#[derive(Component, Clone, Default)]
pub struct BrakeLight {
    was_braking: bool,
}

pub fn switch_brake_lights(
    clock: Res<Clock>,
    mut lamps: Query<(&Mount, &mut Emitter, &mut BrakeLight)>,
    actors: Query<Movers>,
) {
    for (mount, mut lamp, mut light) in &mut lamps {
        let is_braking = actors
            .get(mount.actor())
            .ok()
            .and_then(Mover::of)
            .is_some_and(|mover| mover.is_braking(clock.time) || mover.has_stopped(clock.time, light.was_braking));
        light.was_braking = is_braking;
        // Any change would make the channel system take the scene anew.
        if lamp.is_lit() != is_braking {
            lamp.set_lit(is_braking);
        }
    }
}
