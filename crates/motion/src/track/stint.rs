//! One unbroken presence of a recorded actor.

use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};

use super::curve::{self, Cubic, Curve};
use super::steady::Progress;
use super::{sidestep, travel};
use crate::{State, nearest_turn};

/// Seconds by which a time may miss a sample and still count as meeting it.
pub const TIME_TOLERANCE: f64 = 1e-9;

/// Samples of one unbroken presence. Times rise strictly, and every value is finite.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    /// The times in seconds.
    pub times: Vec<f64>,
    /// Where the actor's origin is, in metres.
    pub positions: Vec<DVec3>,
    /// Radians anticlockwise from +x, wrapped or not. Empty: the direction of travel.
    pub headings: Vec<f64>,
    /// Empty: the speed along the interpolated path.
    pub speeds: Vec<f64>,
    /// Radians; nose up is positive. Empty: the slope of the path.
    pub pitches: Vec<f64>,
    /// Radians; left side up is positive. Empty: 0.
    pub rolls: Vec<f64>,
    /// Whether the brake lights are on. Empty: unknown.
    pub brake_lights: Vec<bool>,
}

/// One recording, ready to evaluate. Piece k runs from sample k to the next; the last piece has no length.
#[derive(Debug)]
pub struct Stint {
    pub times: Arc<[f64]>,
    pub positions: Vec<DVec3>,
    velocities: Vec<DVec3>,
    /// There is one for each piece, since the direction of travel may jump at a sample.
    headings: Vec<Cubic<f64>>,
    has_recorded_headings: bool,
    speeds: Option<Curve>,
    pub pitches: Option<Curve>,
    rolls: Option<Curve>,
    brake_lights: Vec<bool>,
    pub sidesteps: Vec<(usize, DVec2)>,
    is_level: bool,
    /// Smoothing takes time and memory, and most actors of a city's traffic never need it.
    progress: OnceLock<Box<Progress>>,
    profile: OnceLock<Box<Curve>>,
}

/// Makes angles take the shorter way round from each sample to the next.
fn unwrapped(mut angles: Vec<f64>) -> Vec<f64> {
    (0..angles.len()).for_each(|at| angles[at] = nearest_turn(angles[at], angles[at.saturating_sub(1)]));
    angles
}

impl Stint {
    pub fn new(Recording { times, mut positions, headings, speeds, pitches, rolls, brake_lights }: Recording) -> Self {
        let (times, headings) = (Arc::<[f64]>::from(times), unwrapped(headings));
        positions.shrink_to_fit();
        let recorded = |values: Vec<f64>| (!values.is_empty()).then(|| Curve::new(times.clone(), values));
        // A jump must not count towards the velocity beside it, or the actor would surge before and after.
        let sidesteps = sidestep::find(&times, &positions, &headings);
        let headings = recorded(headings).map(|curve| (0..times.len()).map(|piece| curve.piece(piece)).collect());
        Self {
            velocities: curve::velocities(&times, &sidestep::removed(&positions, &sidesteps)),
            has_recorded_headings: headings.is_some(),
            headings: headings.unwrap_or_else(|| travel::headings(&times, &positions)),
            speeds: recorded(speeds),
            pitches: recorded(unwrapped(pitches)),
            rolls: recorded(unwrapped(rolls)),
            brake_lights,
            sidesteps,
            is_level: positions.iter().all(|position| position.z == positions[0].z),
            progress: OnceLock::new(),
            profile: OnceLock::new(),
            times,
            positions,
        }
    }

    pub fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    pub fn distance_to(&self, time: f64) -> f64 {
        (self.times[0] - time).max(time - self.end()).max(0.0)
    }

    pub fn path(&self, piece: usize) -> Cubic<DVec3> {
        Cubic::through(&self.times, &self.positions, &self.velocities, piece)
    }

    pub fn pose(&self, time: f64) -> State {
        let (piece, part, duration) = curve::locate(&self.times, time);
        let path = self.path(piece);
        let recorded = |curve: &Option<Curve>| curve.as_ref().map(|curve| curve.piece(piece).at(part));
        let velocity = || duration.map_or(self.velocities[piece], |duration| path.slope(part) / duration);
        State {
            position: path.at(part),
            heading: self.held_heading(piece, time).unwrap_or_else(|| self.headings[piece].at(part)),
            pitch: recorded(&self.pitches).unwrap_or_else(|| self.slope(time)),
            roll: recorded(&self.rolls).unwrap_or(0.0),
            speed: recorded(&self.speeds).unwrap_or_else(|| velocity().length()),
        }
    }

    pub fn brake_light(&self, time: f64) -> Option<bool> {
        // A snapshot's time may fall just short of the sample that it is meant to meet.
        self.brake_lights.get(curve::locate(&self.times, time + TIME_TOLERANCE).0).copied()
    }

    pub fn progress(&self) -> &Progress {
        self.progress.get_or_init(|| {
            let recorded = self.headings.iter().filter(|_| self.has_recorded_headings);
            let headings: Vec<f64> = recorded.map(|piece| piece.start).collect();
            let path = sidestep::removed(&self.positions, &self.sidesteps);
            let speeds = self.speeds.as_ref().map_or(&[][..], |speeds| &speeds.values);
            Box::new(Progress::new(&self.times, &path, &headings, speeds))
        })
    }

    /// The slope in radians. What climbs at more than 45° is on no road, but flies or is lifted, and stays level.
    fn slope(&self, time: f64) -> f64 {
        if self.is_level {
            return 0.0;
        }
        let progress = self.progress();
        let profile = self.profile.get_or_init(|| Box::new(progress.profile(&self.positions)));
        let grade = profile.rate(progress.odometer.at(time));
        if grade.abs() <= 1.0 { libm::atan(grade) } else { 0.0 }
    }

    /// At the last sample of a stop the actor still stands, so it has not yet jumped to its new direction.
    fn held_heading(&self, piece: usize, time: f64) -> Option<f64> {
        let is_standing = time - self.times[piece] <= TIME_TOLERANCE && self.velocities[piece] == DVec3::ZERO;
        let held = self.headings[piece.checked_sub(1).filter(|_| is_standing)?].at(1.0);
        ((held - self.headings[piece].start).abs() > 1e-9).then_some(held)
    }
}
