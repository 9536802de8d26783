//! Finds what is amiss with a plan.

use super::manoeuvres::{Extent, Manoeuvre};
use super::sequence::{sequence, speeds};
use super::speed::SpeedProfile;
use super::{LONGEST_TURN, Plan, Route, Trajectory};

/// Something amiss with one entry of a plan's lists.
#[derive(Clone, Debug, PartialEq)]
pub struct Remark {
    /// The key of the list, or `path`.
    pub list: &'static str,
    /// The place of the entry in that list.
    pub index: usize,
    /// It has the entry as its subject.
    pub message: String,
}

impl Plan {
    /// Warns of each entry that has not started by the time `end`, and fails on one that overlaps another.
    pub fn check(&self, end: f64) -> Result<Vec<Remark>, Remark> {
        if let Some(index) = self.turns.iter().position(|turn| turn.by.abs() > LONGEST_TURN) {
            return Err(Remark { list: "turns", index, message: "turns by more than 100 full circles".into() });
        }
        let (mut speed, speed_starts) = speeds(self.speed, &self.speed_changes);
        let turns: Vec<_> = self.turns.iter().map(Manoeuvre::from).collect();
        let lane_changes: Vec<_> = self.lane_changes.iter().map(Manoeuvre::from).collect();
        let [turn_starts, lane_starts] = [&turns, &lane_changes].map(|list| {
            let rules = list.iter().map(|manoeuvre| manoeuvre.start);
            sequence(rules, &mut speed, |speed, index, time| list[index].time_after(time, 1.0, speed))
        });
        let mut warnings = Vec::new();
        for (index, (change, &start)) in lane_changes.iter().zip(&lane_starts.times).enumerate() {
            let remark = |message| Remark { list: "lane_changes", index, message };
            warnings.extend(slide(change, start, end, &speed).map(remark));
        }
        if let Some(route) = &self.route {
            warnings.extend(self.check_route(route, &lane_starts.times, end)?);
        }
        for (list, starts) in [("speed_changes", speed_starts), ("turns", turn_starts), ("lane_changes", lane_starts)] {
            if let Some(([index, running], [at, until])) = starts.overlap {
                let ends = if until.is_finite() { format!("ends at {}", seconds(until)) } else { "never ends".into() };
                let message = format!("starts at {} and overlaps {list}[{running}], which {ends}", seconds(at));
                return Err(Remark { list, index, message });
            }
            for (index, start) in starts.times.into_iter().enumerate().filter(|(_, start)| *start > end + 1e-9) {
                let message = if start.is_finite() {
                    format!("never starts: it is due at {}, and the run ends at {}", seconds(start), seconds(end))
                } else {
                    "never starts: the actor does not get that far".into()
                };
                warnings.push(Remark { list, index, message });
            }
        }
        Ok(warnings)
    }

    /// `starts` are those of the lane changes.
    fn check_route(&self, route: &Route, starts: &[f64], end: f64) -> Result<Option<Remark>, Remark> {
        let remark = |message| Remark { list: "path", index: 0, message };
        let mut changes: Vec<_> = starts.iter().zip(&self.lane_changes).filter(|(start, _)| **start <= end).collect();
        changes.sort_by(|a, b| a.0.total_cmp(b.0));
        let mut left = route.offset;
        for by in [0.0].into_iter().chain(changes.iter().map(|(_, change)| change.by)) {
            left += by;
            let radius = route.path.tightest[usize::from(left < 0.0)];
            let side = if left > 0.0 { "left" } else { "right" };
            if left.abs() > 0.95 * radius {
                let bend = format!("whose tightest bend that way has a radius of {radius:.2} m");
                return Err(remark(format!("a lane {} m to the {side} does not fit the path, {bend}", left.abs())));
            }
        }
        let beyond = Trajectory::new(self).along_path(end).unwrap_or(0.0) - route.path.length();
        let (length, remedy) = (route.path.length(), "add points, or shorten the run");
        let message =
            || format!("the actor drives past the end of its path, at {length:.1} m, and goes straight on; {remedy}");
        Ok((beyond > 1e-3).then(|| remark(message())))
    }
}

/// Warns of a lane change that lasts a given time, while the actor is so slow that it slides sideways.
fn slide(change: &Manoeuvre, start: f64, end: f64, speed: &SpeedProfile) -> Option<String> {
    let Extent::Seconds(duration) = change.extent else { return None };
    let times = (1..16).map(|step| start + duration * f64::from(step) / 16.0);
    let time = times.take_while(|&time| time <= end).find(|&time| speed.speed(time) * duration < change.by.abs())?;
    Some(format!("at {} the actor moves sideways faster than forward; give a `distance` for the change", seconds(time)))
}

/// A time for a message, to the microsecond.
pub fn seconds(time: f64) -> String {
    format!("{} s", (time * 1e6).round() / 1e6)
}
