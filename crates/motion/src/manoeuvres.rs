//! Turns and lane changes. Each moves one number, the heading or the offset to the left, by a given amount.

use std::collections::VecDeque;

use super::sequence::Agenda;
use super::speed::SpeedProfile;
use super::{ChangeLength, LaneChange, Shape, Start, Turn, TurnLength};

#[derive(Clone, Copy, Debug)]
pub struct Manoeuvre {
    pub start: Start,
    pub by: f64,
    pub extent: Extent,
    shape: Shape,
}

#[derive(Clone, Copy, Debug)]
pub enum Extent {
    Seconds(f64),
    /// These are metres of driving, so the manoeuvre pauses while the actor stands.
    Metres(f64),
}

impl From<&Turn> for Manoeuvre {
    fn from(&Turn { start, by, length }: &Turn) -> Self {
        let extent = match length {
            TurnLength::Radius(radius) => Extent::Metres(radius * by.abs()),
            TurnLength::Over(duration) => Extent::Seconds(duration),
        };
        Self { start, by, extent, shape: Shape::Linear }
    }
}

impl From<&LaneChange> for Manoeuvre {
    fn from(&LaneChange { start, by, length, shape }: &LaneChange) -> Self {
        let extent = match length {
            ChangeLength::Rate(rate) => Extent::Seconds(by.abs() / rate),
            ChangeLength::Over(duration) => Extent::Seconds(duration),
            ChangeLength::Distance(distance) => Extent::Metres(distance),
        };
        Self { start, by, extent, shape }
    }
}

impl Manoeuvre {
    /// When a `share` of it has passed, if it goes on at `time`. Infinite if the actor stops before.
    pub fn time_after(&self, time: f64, share: f64, speed: &SpeedProfile) -> f64 {
        match self.extent {
            Extent::Seconds(duration) => time + duration * share,
            Extent::Metres(distance) => speed.time_at_distance(speed.distance(time) + distance * share).max(time),
        }
    }
}

/// How the number moves until the next manoeuvre starts or ends.
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    /// Its value before the manoeuvre.
    base: f64,
    /// None between two manoeuvres.
    pub manoeuvre: Option<Manoeuvre>,
    /// The time and the distance driven at which that began.
    time: f64,
    odometer: f64,
}

impl Phase {
    fn share(&self, manoeuvre: &Manoeuvre, time: f64, speed: &SpeedProfile) -> f64 {
        match manoeuvre.extent {
            Extent::Seconds(duration) => (time - self.time) / duration,
            Extent::Metres(distance) => (speed.distance(time) - self.odometer) / distance,
        }
    }

    pub fn value(&self, time: f64, speed: &SpeedProfile) -> f64 {
        let done = |one: Manoeuvre| one.by * one.shape.progress(self.share(&one, time, speed));
        self.manoeuvre.map_or(self.base, |one| self.base + done(one))
    }

    /// How fast it moves: per second, and per metre driven. The latter also holds while the actor stands.
    pub fn rates(&self, time: f64, speed: &SpeedProfile) -> (f64, f64) {
        let Some(one) = &self.manoeuvre else { return (0.0, 0.0) };
        let (slope, forward) = (one.by * one.shape.slope(self.share(one, time, speed)), speed.speed(time));
        match one.extent {
            Extent::Seconds(_) if slope == 0.0 => (0.0, 0.0),
            Extent::Seconds(duration) => (slope / duration, slope / duration / forward),
            Extent::Metres(distance) => (slope / distance * forward, slope / distance),
        }
    }

    fn end(&self, speed: &SpeedProfile) -> f64 {
        match self.manoeuvre.map(|one| one.extent) {
            None => f64::INFINITY,
            Some(Extent::Seconds(duration)) => self.time + duration,
            Some(Extent::Metres(distance)) => speed.time_at_distance(self.odometer + distance),
        }
    }
}

/// The manoeuvres of one kind, one at a time. It only moves forward, so a command never revisits an earlier one.
#[derive(Clone, Debug)]
pub struct Manoeuvres {
    planned: Vec<Manoeuvre>,
    agenda: Agenda,
    /// Those that are due, in that order, each with its place in `planned` unless it was commanded.
    waiting: VecDeque<(Manoeuvre, Option<usize>)>,
    /// That place of the one under way.
    running: Option<usize>,
    pub phase: Phase,
}

impl Manoeuvres {
    pub fn new(initial: f64, planned: Vec<Manoeuvre>) -> Self {
        let agenda = Agenda::new(planned.iter().map(|manoeuvre| manoeuvre.start));
        let phase = Phase { base: initial, manoeuvre: None, time: 0.0, odometer: 0.0 };
        Self { planned, agenda, waiting: VecDeque::new(), running: None, phase }
    }

    /// Adds one that is due now.
    pub fn push(&mut self, manoeuvre: Manoeuvre) {
        self.waiting.push_back((manoeuvre, None));
    }

    /// Ends and starts what is due by `now`, and returns the next time at which something is.
    pub fn update(&mut self, now: f64, speed: &SpeedProfile) -> f64 {
        loop {
            let (end, due) = (self.phase.end(speed), self.agenda.next(speed));
            if let Some((_, index)) = due.filter(|&(at, _)| at <= now) {
                self.agenda.remove(index);
                self.waiting.push_back((self.planned[index], Some(index)));
            } else if let Some(done) = self.phase.manoeuvre.take_if(|_| end <= now) {
                self.phase.base += done.by;
                self.running.take().into_iter().for_each(|index| self.agenda.ends(index, now));
            } else if let Some((next, index)) = self.waiting.pop_front_if(|_| self.phase.manoeuvre.is_none()) {
                self.phase = Phase { manoeuvre: Some(next), time: now, odometer: speed.distance(now), ..self.phase };
                self.running = index;
            } else {
                return end.min(due.map_or(f64::INFINITY, |(at, _)| at));
            }
        }
    }
}
