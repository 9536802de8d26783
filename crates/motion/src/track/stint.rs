//! One unbroken presence of a recorded actor.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use glam::{DVec2, DVec3};

use super::curve::{self, Cubic};
use super::recording::{Recording, TIME_TOLERANCE};
use super::steady::{Profile, Progress};
use super::{sidestep, travel};
use crate::{State, nearest_turn};

/// One recording, ready to evaluate. Piece k runs from sample k to the next; the last piece has no length.
#[derive(Debug)]
pub struct Stint {
    pub times: Vec<f64>,
    pub positions: Vec<DVec3>,
    velocities: Vec<DVec3>,
    /// One per piece, since the direction of travel may jump at a sample.
    headings: Vec<Cubic<f64>>,
    has_recorded_headings: bool,
    speeds: Column,
    pitches: Column,
    rolls: Column,
    brake_lights: Vec<bool>,
    sidesteps: Vec<(usize, DVec2)>,
    is_level: bool,
    /// Smoothing takes time and memory, and most actors of a city's traffic never need it.
    progress: OnceLock<Box<Progress>>,
    profile: OnceLock<Box<Profile>>,
}

/// A number and its rate of change at each sample. Empty if it was not recorded.
#[derive(Debug)]
struct Column {
    values: Vec<f64>,
    rates: Vec<f64>,
}

impl Column {
    fn new(times: &[f64], mut values: Vec<f64>) -> Self {
        values.shrink_to_fit();
        Self { rates: curve::rates(times, &values), values }
    }

    /// Angles take the shorter way round from each sample to the next.
    fn of_angles(times: &[f64], mut angles: Vec<f64>) -> Self {
        for index in 0..angles.len() {
            angles[index] = nearest_turn(angles[index], angles[index.saturating_sub(1)]);
        }
        Self::new(times, angles)
    }

    fn piece(&self, times: &[f64], piece: usize) -> Option<Cubic<f64>> {
        (!self.values.is_empty()).then(|| Cubic::through(times, &self.values, &self.rates, piece))
    }
}

impl Stint {
    pub fn new(recording: Recording) -> Self {
        let Recording { mut times, mut positions, headings, speeds, pitches, rolls, brake_lights } = recording;
        times.shrink_to_fit();
        positions.shrink_to_fit();
        let recorded = Column::of_angles(&times, headings);
        let headings = (0..times.len()).map(|piece| recorded.piece(&times, piece)).collect::<Option<Vec<_>>>();
        // A jump must not count towards the velocity beside it, or the actor would surge before and after.
        let sidesteps = sidestep::find(&times, &positions, &recorded.values);
        Self {
            velocities: curve::velocities(&times, &sidestep::removed(&positions, &sidesteps)),
            has_recorded_headings: headings.is_some(),
            headings: headings.unwrap_or_else(|| travel::headings(&times, &positions)),
            speeds: Column::new(&times, speeds),
            pitches: Column::of_angles(&times, pitches),
            rolls: Column::of_angles(&times, rolls),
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
        let recorded = |column: &Column| column.piece(&self.times, piece).map(|piece| piece.at(part));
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

    pub fn sidesteps(&self) -> impl Iterator<Item = RangeInclusive<f64>> {
        self.sidesteps.iter().map(|&(piece, _)| self.times[piece]..=self.times[piece + 1])
    }

    pub fn progress(&self) -> &Progress {
        self.progress.get_or_init(|| {
            let recorded = self.headings.iter().filter(|_| self.has_recorded_headings);
            let headings: Vec<f64> = recorded.map(|piece| piece.start).collect();
            let path = sidestep::removed(&self.positions, &self.sidesteps);
            Box::new(Progress::new(&self.times, &path, &headings, &self.speeds.values))
        })
    }

    fn slope(&self, time: f64) -> f64 {
        if self.is_level {
            return 0.0;
        }
        let progress = self.progress();
        self.profile.get_or_init(|| Box::new(Profile::new(progress, &self.positions))).pitch(progress, time)
    }

    /// At the last sample of a stop the actor still stands, so it has not yet jumped to its new direction.
    fn held_heading(&self, piece: usize, time: f64) -> Option<f64> {
        let is_standing = time - self.times[piece] <= TIME_TOLERANCE && self.velocities[piece] == DVec3::ZERO;
        let held = self.headings[piece.checked_sub(1).filter(|_| is_standing)?].at(1.0);
        ((held - self.headings[piece].start).abs() > 1e-9).then_some(held)
    }
}
