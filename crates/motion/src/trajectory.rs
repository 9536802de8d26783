//! A planned or commanded drive, as a function of time that no time step enters.
//!
//! Waypoints are laid wherever a change starts or ends. Between two, the motion is smooth, and the position has a
//! closed form or an exact quadrature. They are laid only as far as needed and dropped once past, so a command costs
//! the same however many came before it.

use std::collections::VecDeque;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::arcs::chord;
use super::manoeuvres::{Extent, Manoeuvre, Manoeuvres, Phase};
use super::sequence::speeds;
use super::speed::SpeedProfile;
use super::{ChangeLength, LONGEST_TURN, Path, Plan, Shape, Start, State, Turn, TurnLength, direction};

/// The positive nodes on [−1, 1] of the 8-point Gauss-Legendre rule, with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];

/// A lane change has a waypoint after each such share. In a bend of a path, the actor is taken to be at its mean
/// offset in between. That keeps its speed right to 0.1% in a bend of 25 m.
const LANE_CHANGE_SHARE: f64 = 1.0 / 128.0;

/// A [`Plan`] as a function of time, which commands can change on the way.
#[derive(Clone, Debug)]
pub struct Trajectory {
    speed: SpeedProfile,
    turns: Manoeuvres,
    lane_changes: Manoeuvres,
    origin: DVec3,
    waypoints: VecDeque<Waypoint>,
    /// When the next waypoint is due.
    until: f64,
}

#[derive(Clone, Debug)]
struct Waypoint {
    time: f64,
    odometer: f64,
    turn: Phase,
    lane: Phase,
    place: Place,
}

#[derive(Clone, Debug)]
enum Place {
    /// From the origin, so that UTM-sized coordinates are rounded only once.
    Free(DVec2),
    /// Metres along a path.
    OnPath(Arc<Path>, f64),
}

impl Trajectory {
    /// The drive from t = 0 on.
    pub fn new(plan: &Plan) -> Self {
        let (speed, _) = speeds(plan.speed, &plan.speed_changes);
        let (place, left) = match &plan.route {
            Some(route) => (Place::OnPath(Arc::clone(&route.path), route.start), route.offset),
            None => (Place::Free(DVec2::ZERO), 0.0),
        };
        let turns = Manoeuvres::new(plan.heading, plan.turns.iter().map(Manoeuvre::from).collect());
        let lane_changes = Manoeuvres::new(left, plan.lane_changes.iter().map(Manoeuvre::from).collect());
        let mut trajectory =
            Self { speed, turns, lane_changes, origin: plan.position, waypoints: VecDeque::new(), until: 0.0 };
        trajectory.lay_waypoint(0.0, place);
        trajectory
    }

    /// Straight on and level, from a `state` at the time `now`.
    pub fn starting(now: f64, state: &State) -> Self {
        let plan = Plan { position: state.position, heading: state.heading, ..Plan::default() };
        let mut trajectory = Self { speed: SpeedProfile::steady(now, state.speed), ..Self::new(&plan) };
        trajectory.waypoints[0].time = now;
        trajectory
    }

    /// From `now` on, heads for the speed `to` (m/s) at `rate` (m/s²), in place of every other speed change.
    pub fn change_speed(&mut self, now: f64, to: f64, rate: f64) {
        assert!(to >= 0.0 && to.is_finite() && rate.is_finite(), "cannot change speed to {to} at {rate}");
        let (now, place) = self.interrupt(now);
        let (to, rate) = if rate == 0.0 { (self.speed.speed(now), 1.0) } else { (to, rate) };
        self.speed.change(now, to, ChangeLength::Rate(rate), Shape::Linear);
        self.lay_waypoint(now, place);
    }

    /// Turns by `angle` (radians, positive left) on a circle of `radius` (m): `now`, or once the turns that are due end.
    /// An actor on a path leaves it, and stays at its height.
    pub fn turn(&mut self, now: f64, angle: f64, radius: f64) {
        let is_possible = radius > 0.0 && radius.is_finite() && angle.abs() <= LONGEST_TURN;
        assert!(is_possible, "cannot turn by {angle} on {radius}");
        let (now, mut place) = self.interrupt(now);
        if let Place::OnPath(path, along) = &place {
            let State { position, heading, .. } = path.at(*along, self.lane_changes.phase.value(now, &self.speed));
            (self.origin, self.turns) = (position, Manoeuvres::new(heading, Vec::new()));
            place = Place::Free(DVec2::ZERO);
        }
        self.turns.push((&Turn { start: Start::At(now), by: angle, length: TurnLength::Radius(radius) }).into());
        self.lay_waypoint(now, place);
    }

    /// Where the actor is when a command comes. The past cannot be changed.
    fn interrupt(&mut self, now: f64) -> (f64, Place) {
        self.extend_to(now);
        let last = &self.waypoints[self.waypoints.len() - 1];
        let now = now.max(last.time);
        (now, self.place(last, now))
    }

    /// Works out the drive up to `time`. Only then can it be asked for that time.
    #[inline]
    pub fn extend_to(&mut self, time: f64) {
        while self.until <= time {
            let place = self.place(&self.waypoints[self.waypoints.len() - 1], self.until);
            self.lay_waypoint(self.until, place);
        }
    }

    /// Drops what is needed only for times before `time`.
    #[inline]
    pub fn forget(&mut self, time: f64) {
        while self.waypoints.get(1).is_some_and(|next| next.time <= time) {
            self.waypoints.pop_front();
            self.speed.forget(self.waypoints[0].time);
        }
    }

    fn lay_waypoint(&mut self, time: f64, place: Place) {
        let speed = &self.speed;
        let mut until =
            speed.next_corner(time).min(self.turns.update(time, speed)).min(self.lane_changes.update(time, speed));
        let (turn, lane) = (self.turns.phase, self.lane_changes.phase);
        if let Some(change) = lane.manoeuvre {
            until = until.min(change.time_after(time, LANE_CHANGE_SHARE, speed));
        }
        // Over one radian the quadrature is exact to rounding.
        let needs_quadrature = |turn: &Manoeuvre| lane.manoeuvre.is_some() || matches!(turn.extent, Extent::Seconds(_));
        if let Some(turn) = turn.manoeuvre.filter(needs_quadrature) {
            until = until.min(turn.time_after(time, 1.0 / turn.by.abs(), speed));
        }
        self.until = until.max(time.next_up());
        self.waypoints.pop_back_if(|last| last.time == time);
        self.waypoints.push_back(Waypoint { time, odometer: speed.distance(time), turn, lane, place });
    }

    /// Where the actor is at a `time` before the next waypoint.
    fn place(&self, from: &Waypoint, time: f64) -> Place {
        match &from.place {
            Place::Free(offset) => Place::Free(offset + self.moved(from, time)),
            Place::OnPath(path, along) => Place::OnPath(Arc::clone(path), self.along(path, *along, from, time)),
        }
    }

    fn along(&self, path: &Path, along: f64, from: &Waypoint, time: f64) -> f64 {
        let left = from.lane.value(from.time, &self.speed).midpoint(from.lane.value(time, &self.speed));
        path.advance(along, self.speed.distance(time) - from.odometer, left)
    }

    /// The integral of the velocity: the speed along the course that the turns set, and the lane change across it.
    fn moved(&self, from: &Waypoint, time: f64) -> DVec2 {
        let (speed, Waypoint { turn, lane, .. }) = (&self.speed, from);
        let driven = speed.distance(time) - from.odometer;
        let course = |time| direction(turn.value(time, speed));
        match (turn.manoeuvre, lane.manoeuvre) {
            (None, _) => {
                course(time).rotate(DVec2::new(driven, lane.value(time, speed) - lane.value(from.time, speed)))
            }
            (Some(Manoeuvre { by, extent: Extent::Metres(length), .. }), None) => {
                course(from.time).rotate(chord(by / length, driven))
            }
            _ => {
                let (middle, half) = (from.time.midpoint(time), (time - from.time) / 2.0);
                let velocity = |t| course(t).rotate(DVec2::new(speed.speed(t), lane.rates(t, speed).0));
                let pair =
                    |&(x, weight): &(f64, f64)| (velocity(middle - half * x) + velocity(middle + half * x)) * weight;
                GAUSS.iter().map(pair).sum::<DVec2>() * half
            }
        }
    }

    /// Its pitch is the slope that it drives on. During a lane change it heads, and goes, partly across its lane.
    pub fn state(&self, time: f64) -> State {
        let from = self.waypoint_before(time);
        let (time, speed) = (time.max(from.time), &self.speed);
        let mut state = match &from.place {
            Place::Free(offset) => {
                let position = self.origin + (offset + self.moved(from, time)).extend(0.0);
                State { position, heading: from.turn.value(time, speed), ..State::default() }
            }
            Place::OnPath(path, along) => path.at(self.along(path, *along, from, time), from.lane.value(time, speed)),
        };
        state.speed = speed.speed(time);
        if from.lane.manoeuvre.is_some() {
            let ((across, per_metre), slope) = (from.lane.rates(time, speed), direction(state.pitch));
            let yaw = libm::atan(per_metre / slope.x);
            let swerve = direction(yaw);
            state.heading += yaw;
            state.speed = libm::hypot(state.speed, across);
            // On a slope, a car that heads partly across it leans as well.
            state.pitch = libm::atan(slope.y / slope.x * swerve.x);
            state.roll = libm::asin(-slope.y * swerve.y);
        }
        state
    }

    /// Those of [`Self::state`], but quicker where they do not depend on the position.
    pub fn speed_and_heading(&self, time: f64) -> (f64, f64) {
        let from = self.waypoint_before(time);
        if matches!(from.place, Place::Free(_)) && from.lane.manoeuvre.is_none() && time >= from.time {
            return (self.speed.speed(time), from.turn.value(time, &self.speed));
        }
        let State { speed, heading, .. } = self.state(time);
        (speed, heading)
    }

    fn waypoint_before(&self, time: f64) -> &Waypoint {
        &self.waypoints[self.waypoints.partition_point(|waypoint| waypoint.time <= time).saturating_sub(1)]
    }

    /// Whether a speed change is slowing it down.
    pub fn is_braking(&self, time: f64) -> bool {
        self.speed.is_slowing(time)
    }

    /// Whether it has moved at all by that time.
    pub fn has_driven(&self, time: f64) -> bool {
        self.speed.distance(time) > 0.0
    }

    /// The lowest and highest corner of a box that holds every position from `start` to `end`.
    pub fn bounds(plan: &Plan, start: f64, end: f64) -> (DVec3, DVec3) {
        const SAMPLES: u32 = 64;
        let mut trajectory = Self::new(plan);
        trajectory.extend_to(end);
        let times = (0..=SAMPLES).map(|k| start + (end - start) * f64::from(k) / f64::from(SAMPLES));
        let across: f64 = plan.lane_changes.iter().map(|change| change.by.abs()).sum();
        let (mut low, mut high) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        let mut before = (trajectory.speed.distance(start), trajectory.state(start).position);
        for time in times {
            let here = (trajectory.speed.distance(time), trajectory.state(time).position);
            // Between samples the actor is at most half the distance driven from one of them.
            let half = (here.0 - before.0) / 2.0;
            let stray = DVec2::splat(half + across).extend(if plan.route.is_some() { half } else { 0.0 });
            (low, high) = (low.min(before.1.min(here.1) - stray), high.max(before.1.max(here.1) + stray));
            before = here;
        }
        (low, high)
    }

    /// How far along its path it is at `time`, if it is on one.
    pub(crate) fn along_path(&mut self, time: f64) -> Option<f64> {
        if let (_, Place::OnPath(_, along)) = self.interrupt(time) { Some(along) } else { None }
    }
}
