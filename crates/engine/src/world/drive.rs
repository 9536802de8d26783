//! What moves an actor: a drive that can be commanded, or a recorded track.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::DVec3;
use vvlc_base::{Error, Result};
use vvlc_motion::{Plan, State, Track, Trajectory, nearest_turn};
use vvlc_scenario::limits::{MAX_COORDINATE, MAX_SPEED};

use super::Clock;

/// The deceleration in m/s² above which a drive that was only sampled counts as braking. UN Regulation 13-H leaves
/// the brake lights off up to 0.7 m/s² when an electric car slows by its motor.
const BRAKING: f64 = 0.7;
/// A recorded actor stands below this speed in m/s, as it does for SUMO. It is still parked within so many metres of its start.
const STANDING: f64 = 0.1;
const PARKED: f64 = 3.0;

/// Where to put an actor. Angles are in radians.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// Where its origin is, in metres east, north and up.
    pub position: DVec3,
    /// Anticlockwise from east.
    pub heading: f64,
    /// Nose up is positive. It replaces the actor's own `pitch` and the slope.
    pub pitch: f64,
    /// Left side up is positive.
    pub roll: f64,
    /// The m/s that it reports. From one pose with a speed to the next, its suspension and its brake lights follow
    /// the changes of speed and heading. Without a speed it is at rest.
    pub speed: Option<f64>,
}

impl Pose {
    /// Level, and at rest.
    pub fn new(position: DVec3, heading: f64) -> Self {
        Self { position, heading, pitch: 0.0, roll: 0.0, speed: None }
    }

    pub(crate) fn of(State { position, heading, pitch, roll, speed }: State) -> Self {
        Self { position, heading, pitch, roll, speed: Some(speed) }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let fault = if !self.position.abs().cmple(DVec3::splat(MAX_COORDINATE)).all() {
            format!(
                "each coordinate must be a number within ±{MAX_COORDINATE:e} m, but the position is {}",
                self.position
            )
        } else if !(self.heading.is_finite() && self.pitch.is_finite() && self.roll.is_finite()) {
            "the heading, the pitch and the roll must be finite numbers".to_owned()
        } else if let Some(speed) = self.speed.filter(|speed| !(0.0..=MAX_SPEED).contains(speed)) {
            format!("the speed must be from 0 to {MAX_SPEED} m/s, but it is {speed}")
        } else {
            return Ok(());
        };
        Err(Error::input(fault))
    }
}

/// The speed changes and turns that an actor follows. A plugin's system steers the actor through it.
///
/// An actor that follows a recorded track has none. Insert [`Drive::holding`] to take it off its track, and remove
/// that to send it back.
#[derive(Component, Clone, Debug)]
pub struct Drive {
    course: Course,
    /// The pitch and roll that are added to those of the course.
    tilt: (f64, f64),
    /// The last time at which the actor was at rest on its suspension.
    pub(super) at_rest: f64,
}

#[derive(Clone, Debug)]
enum Course {
    Driving(Box<Trajectory>),
    Held(Hold),
}

#[derive(Clone, Debug)]
struct Hold {
    pose: Pose,
    /// When it was set.
    clock: Clock,
    /// The speed and heading at that time. The suspension feels the change to those of the pose over one step.
    before: (f64, f64),
}

impl Hold {
    fn motion(&self, time: f64) -> (f64, f64) {
        let (share, (speed, heading)) = (((time - self.clock.time) / self.clock.step).clamp(0.0, 1.0), self.before);
        let (faster, turned) =
            (self.pose.speed.unwrap_or(0.0) - speed, nearest_turn(self.pose.heading, heading) - heading);
        (speed + faster * share, heading + turned * share)
    }

    fn state(&self) -> State {
        let Pose { position, heading, speed, .. } = self.pose;
        State { position, heading, speed: speed.unwrap_or(0.0), ..State::default() }
    }
}

impl Drive {
    pub(super) fn planned(plan: &Plan, tilt: (f64, f64)) -> Self {
        Self { course: Course::Driving(Box::new(Trajectory::new(plan))), tilt, at_rest: 0.0 }
    }

    /// One that holds a pose from now on.
    ///
    /// # Panics
    /// If a number is not finite, or beyond what a scenario may give.
    pub fn holding(clock: &Clock, pose: Pose) -> Self {
        pose.check().unwrap_or_else(|error| panic!("cannot hold that pose: {error}"));
        let hold = Hold { pose, clock: *clock, before: (pose.speed.unwrap_or(0.0), pose.heading) };
        Self { course: Course::Held(hold), tilt: (pose.pitch, pose.roll), at_rest: clock.time }
    }

    /// Holds a pose from now on, in place of all that was planned. A later change of speed or turn starts from it.
    ///
    /// # Panics
    /// As [`Self::holding`] does.
    pub fn set_pose(&mut self, clock: &Clock, pose: Pose) {
        let last = std::mem::replace(self, Self::holding(clock, pose));
        if let (Course::Held(before), Course::Held(hold)) = (last.course, &mut self.course)
            && before.pose.speed.is_some()
            && pose.speed.is_some()
        {
            (hold.before, self.at_rest) = (before.motion(clock.time), last.at_rest);
        }
    }

    /// From now on, heads for the speed `to` (m/s) at `rate` (m/s², of either sign), in place of every speed change
    /// that was under way or still to come. Turns that go by distance follow the new speed. A rate of 0 keeps the speed.
    ///
    /// # Panics
    /// If `to` is negative or either number is not finite.
    pub fn change_speed(&mut self, clock: &Clock, to: f64, rate: f64) {
        self.trajectory(clock).change_speed(clock.time, to, rate);
    }

    /// Turns by `angle` (radians, positive left) on a circle of `radius` (m): now, or once the turn under way ends.
    /// An actor on a path leaves it.
    ///
    /// # Panics
    /// If `radius` is not above 0, or `angle` is more than 100 full circles.
    pub fn turn(&mut self, clock: &Clock, angle: f64, radius: f64) {
        self.trajectory(clock).turn(clock.time, angle, radius);
    }

    fn trajectory(&mut self, clock: &Clock) -> &mut Trajectory {
        if let Course::Held(hold) = &self.course {
            self.course = Course::Driving(Box::new(Trajectory::starting(clock.time, &hold.state())));
        }
        let Course::Driving(trajectory) = &mut self.course else { unreachable!("it was just set going") };
        trajectory
    }

    /// Works out the drive up to `now`, and drops what is older than `oldest`.
    pub(super) fn catch_up(&mut self, oldest: f64, now: f64) {
        if let Course::Driving(trajectory) = &mut self.course {
            trajectory.extend_to(now);
            trajectory.forget(oldest);
        }
    }
}

/// The recorded drive that an actor follows.
#[derive(Component)]
pub struct Recorded {
    pub(super) track: Arc<Track>,
    /// The actor's own pitch and roll.
    pub(super) tilt: (f64, f64),
}

/// Whichever of the two moves an actor.
#[derive(Clone, Copy)]
pub(super) enum Mover<'a> {
    Drive(&'a Drive),
    Track(&'a Recorded),
}

pub(super) type Movers = (Option<&'static Drive>, Option<&'static Recorded>);

impl<'a> Mover<'a> {
    pub fn of((drive, recorded): (Option<&'a Drive>, Option<&'a Recorded>)) -> Option<Self> {
        drive.map(Self::Drive).or(recorded.map(Self::Track))
    }

    /// The state with the pitch and roll of the road alone, or none while the actor is absent.
    pub fn on_road(self, time: f64) -> Option<State> {
        match self {
            Self::Drive(Drive { course: Course::Driving(trajectory), .. }) => Some(trajectory.state(time)),
            Self::Drive(Drive { course: Course::Held(hold), .. }) => Some(hold.state()),
            Self::Track(recorded) => recorded.track.pose(time),
        }
    }

    /// Adds the actor's own pitch and roll to a `state`.
    pub fn tilted(self, state: State) -> State {
        let (Self::Drive(Drive { tilt, .. }) | Self::Track(Recorded { tilt, .. })) = self;
        State { pitch: state.pitch + tilt.0, roll: state.roll + tilt.1, ..state }
    }

    /// The earliest time at which it says where the actor is.
    pub fn start(self) -> f64 {
        match self {
            Self::Drive(drive) => drive.at_rest,
            Self::Track(recorded) => *recorded.track.span().start(),
        }
    }

    /// Whether it is known where the actor is between two steps.
    pub fn is_continuous(self) -> bool {
        !matches!(self, Self::Drive(Drive { course: Course::Held(_), .. }))
    }

    /// The speed and heading that the suspension feels.
    pub fn motion(self, time: f64) -> Option<(f64, f64)> {
        match self {
            Self::Drive(Drive { course: Course::Driving(trajectory), .. }) => Some(trajectory.speed_and_heading(time)),
            Self::Drive(Drive { course: Course::Held(hold), .. }) => Some(hold.motion(time)),
            Self::Track(recorded) => recorded.track.smoothed(time),
        }
    }

    /// Whether it stands after it has driven. Of a drive that was commanded, only the step before tells that.
    pub fn has_stopped(self, time: f64, was_braking: bool) -> bool {
        let Some(state) = self.on_road(time) else { return false };
        match self {
            Self::Drive(Drive { course: Course::Driving(trajectory), .. }) => {
                state.speed == 0.0 && (was_braking || trajectory.has_driven(time))
            }
            Self::Drive(_) => state.speed == 0.0 && was_braking,
            Self::Track(Recorded { track, .. }) => {
                let has_driven = || track.nearest_pose(self.start()).position.distance(state.position) > PARKED;
                track.brake_light(time).is_none() && state.speed.abs() < STANDING && has_driven()
            }
        }
    }

    pub fn is_braking(self, time: f64) -> bool {
        let slowing = |from: f64, to: f64| {
            self.motion(from)
                .zip(self.motion(to))
                .is_some_and(|(from_motion, to_motion)| from_motion.0.abs() - to_motion.0.abs() > BRAKING * (to - from))
        };
        match self {
            Self::Drive(Drive { course: Course::Driving(trajectory), .. }) => trajectory.is_braking(time),
            Self::Drive(Drive { course: Course::Held(Hold { clock, .. }), .. }) => {
                time < clock.time + 1.5 * clock.step && slowing(clock.time, clock.time + clock.step)
            }
            Self::Track(Recorded { track, .. }) => {
                track.brake_light(time).unwrap_or_else(|| slowing(time - 0.01, time) || slowing(time, time + 0.01))
            }
        }
    }
}
