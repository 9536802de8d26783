//! When each entry of a list of speed changes, turns or lane changes starts.

use std::cmp::Ordering;

use super::speed::SpeedProfile;
use super::{SpeedChange, Start};

/// Seconds by which an entry may start early and still count as following the one before.
const SLACK: f64 = 1e-9;

pub struct Starts {
    /// When each entry starts; infinite if it never does.
    pub times: Vec<f64>,
    /// The first entry that was due while another ran, and that other, with when the one was due and the other ends.
    /// It was put off until then.
    pub overlap: Option<([usize; 2], [f64; 2])>,
}

/// The entries of a list that are not yet due. They need not be listed in the order in which they will be.
#[derive(Clone, Debug, Default)]
pub struct Agenda {
    /// Times, or distances driven, each with its entry. The earliest is last.
    timed: Vec<(f64, usize)>,
    measured: Vec<(f64, usize)>,
    /// The entries whose predecessor has ended, with the time at which it did.
    following: Vec<(f64, usize)>,
    /// For each entry, whether it starts when the one before it ends.
    follows: Vec<bool>,
}

fn earlier(a: &(f64, usize), b: &(f64, usize)) -> Ordering {
    a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
}

impl Agenda {
    pub fn new(rules: impl Iterator<Item = Start>) -> Self {
        let mut agenda = Self::default();
        for (index, rule) in rules.enumerate() {
            agenda.follows.push(rule == Start::Next);
            match rule {
                Start::At(time) => agenda.timed.push((time, index)),
                Start::AtDistance(distance) => agenda.measured.push((distance, index)),
                Start::Next if index == 0 => agenda.timed.push((0.0, index)),
                Start::Next => {}
            }
        }
        agenda.timed.sort_by(|a, b| earlier(b, a));
        agenda.measured.sort_by(|a, b| earlier(b, a));
        agenda
    }

    /// When the next entry is due, and which it is.
    pub fn next(&self, speed: &SpeedProfile) -> Option<(f64, usize)> {
        let reached = self.measured.last().map(|&(distance, index)| (speed.time_at_distance(distance), index));
        let heads = [self.timed.last().copied(), reached, self.following.last().copied()];
        heads.into_iter().flatten().min_by(earlier).filter(|(at, _)| at.is_finite())
    }

    /// Removes the entry that [`Self::next`] gave.
    pub fn remove(&mut self, index: usize) {
        for queue in [&mut self.timed, &mut self.measured, &mut self.following] {
            queue.pop_if(|entry| entry.1 == index);
        }
    }

    /// Notes when an entry ends, which is when its follower is due.
    pub fn ends(&mut self, index: usize, time: f64) {
        if self.follows.get(index + 1) == Some(&true) {
            self.following.push((time, index + 1));
        }
    }
}

/// The speed that some `changes` give, and when each of them starts.
pub fn speeds(initial: f64, changes: &[SpeedChange]) -> (SpeedProfile, Starts) {
    let mut speed = SpeedProfile::steady(0.0, initial);
    let starts = sequence(changes.iter().map(|change| change.start), &mut speed, |speed, index, time| {
        speed.change(time, changes[index].to, changes[index].length, changes[index].shape)
    });
    (speed, starts)
}

/// Starts each entry when it is due. `begin` starts one at a time, which may change the `speed`, and gives its end.
pub fn sequence(
    rules: impl ExactSizeIterator<Item = Start>,
    speed: &mut SpeedProfile,
    begin: impl Fn(&mut SpeedProfile, usize, f64) -> f64,
) -> Starts {
    let mut starts = Starts { times: vec![f64::INFINITY; rules.len()], overlap: None };
    let (mut agenda, mut running, mut until) = (Agenda::new(rules), 0, 0.0);
    while let Some((at, index)) = agenda.next(speed) {
        agenda.remove(index);
        if at < until - SLACK {
            starts.overlap.get_or_insert(([index, running], [at, until]));
        }
        if until == f64::INFINITY {
            break;
        }
        starts.times[index] = at.max(until);
        (running, until) = (index, begin(speed, index, starts.times[index]));
        agenda.ends(index, until);
    }
    starts
}
