//! Catches a file that parses but was read in the wrong units, by holding its columns against each other.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::DVec2;

use super::columns::Layout;
use super::names::{HEADING, PITCH, SPEED, VX};
use super::options::Options;
use super::unknowns::CREEPING;
use crate::csv_table::role::DEGREE;
use crate::geographic::Evidence;
use vvlc_motion::{Recording, direction, nearest_turn};

/// No road or railway allows this many m/s.
const FASTEST: f64 = 200.0;
const GEOGRAPHIC: &str = "if they are longitude and latitude, name them as `columns.longitude` and `columns.latitude`";

/// Fails on what is certain, and warns of what is likely.
pub fn doubts(recording: &Recording, fit: &Fit, layout: &Layout, options: &Options) -> Result<Vec<String>, String> {
    let Recording { times, positions, headings, speeds, .. } = recording;
    let mut warnings = Vec::new();
    let mut evidence = Evidence::default();
    positions.iter().for_each(|position| evidence.add_position(position.truncate()));
    let (mut moved, mut moved_under_way, mut driven) = (0.0, 0.0, 0.0);
    for at in 1..times.len() {
        let (step, duration) = ((positions[at] - positions[at - 1]).truncate(), times[at] - times[at - 1]);
        let speed = speeds.get(at - 1..=at).map_or(0.0, |pair| (pair[0] + pair[1]).abs() / 2.0);
        evidence.add_step(step, duration, speed);
        moved += step.length();
        // A receiver's position wanders while it stands.
        moved_under_way += if speed > 0.0 { step.length() } else { 0.0 };
        driven += speed * duration;
    }
    let extent = positions.iter().map(|position| (*position - positions[0]).truncate().length()).fold(0.0, f64::max);
    let could_be_degrees = layout.x.unit_assumed && !layout.is_geographic;
    // Road traffic that is timed in milliseconds seems to move at under 0.06 m/s. Degrees would not change by a whole one.
    let creeps = layout.time.unit_assumed && extent >= 1.0 && evidence.mean_speed() < 0.06;
    match evidence.verdict() {
        _ if creeps => warnings.push(format!(
            "the actor creeps at {:.1e} m/s; if column {} is not in seconds, set the track's `units.time`, as in \
             `units: {{time: ms}}`. To confirm seconds, write `units: {{time: s}}`",
            evidence.mean_speed(),
            layout.time.name
        )),
        Some(true) if could_be_degrees => {
            return Err(format!("x and y change as degrees do at the recorded speed; {GEOGRAPHIC}"));
        }
        None if could_be_degrees && evidence.suspiciously_slow() => {
            warnings.push(format!("the actor moves at under 1 mm/s, as if x and y were degrees; {GEOGRAPHIC}"));
        }
        _ => {}
    }
    if moved > FASTEST * (times[times.len() - 1] - times[0]) {
        warnings.push(format!(
            "the actor averages over {FASTEST} m/s; check the `units`, and that column {} does not count days, \
             as a spreadsheet's dates do",
            layout.time.name
        ));
    }
    if let Some(column) = layout.column(&SPEED).or(layout.column(&VX))
        && !creeps
        && driven.min(moved_under_way) > 5.0
        && !(0.6..1.7).contains(&(driven / moved_under_way))
    {
        let (name, ratio) = (&column.name, driven / moved_under_way);
        warnings.push(format!("column {name} gives {ratio:.2} times the speed of the positions; check the `units`"));
    }

    if let Some(column) = layout.column(&HEADING) {
        let name = &column.name;
        let misfit = |reading: fn(f64) -> f64| Fit::of(recording, 1.0, reading).off_forward;
        let as_read = misfit(|heading| heading);
        let fits_better = |reading| as_read > 0.02 && misfit(reading) < (as_read / 4.0).min(0.2);
        let is_small = headings.iter().all(|heading| heading.abs() < 4.0 * TAU * DEGREE);
        if column.unit_assumed && is_small && fits_better(|heading| heading / DEGREE) {
            return Err(format!(
                "column {name} follows the direction of travel if it is in radians, but a bare angle is in degrees; \
                 set `units.heading` to `rad` or `deg`"
            ));
        }
        if options.compass.is_none() && fits_better(|heading| FRAC_PI_2 - heading) {
            let seems = if layout.compass { "anticlockwise from +x" } else { "clockwise from north" };
            let compass = !layout.compass;
            warnings.push(format!("column {name} seems to run {seems}; if so, set the track's `compass: {compass}`"));
        } else if fit.off > Fit::FAR && (options.compass.is_none() || options.columns.heading.is_none()) {
            warnings.push(format!(
                "column {name} is {:.0}° off the direction of travel; to follow the path, set the track's \
                 `columns.heading: none`. To confirm the column, set both `columns.heading` and `compass`",
                fit.off / DEGREE
            ));
        }
    }

    if let Some(column) = layout.column(&PITCH).filter(|_| !options.level)
        && let Some(ratio) = pitch_per_slope(recording).filter(|ratio| !(0.3..3.0).contains(ratio))
    {
        let other_way = !options.nose_down;
        let remedy = match ratio < -0.3 {
            true => format!("if a positive pitch is meant the other way, set the track's `nose_down: {other_way}`"),
            false => "check `units.pitch`, or follow the slope with `columns.pitch: none`".to_owned(),
        };
        warnings.push(format!("column {} gives {ratio:.2} times the slope of the path; {remedy}", column.name));
    }
    Ok(warnings)
}

/// The least-squares ratio of the recorded pitch to the slope. None where the path is too short or too level to tell.
fn pitch_per_slope(Recording { positions, headings, pitches, .. }: &Recording) -> Option<f64> {
    // Metres over which a slope is taken, and the least RMS slope in radians that outweighs dive and noise.
    const BASELINE: f64 = 10.0;
    const STEEP: f64 = 0.02;
    let (mut from, mut products, mut squares, mut count) = (0, 0.0, 0.0, 0.0);
    for to in 1..positions.len() {
        let step = positions[to] - positions[from];
        if step.truncate().length() >= BASELINE {
            let gear = headings.get(to).map_or(1.0, |&heading| direction(heading).dot(step.truncate()).signum());
            let slope = gear * libm::atan(step.z / step.truncate().length());
            products += slope * nearest_turn(pitches[(from + to) / 2], 0.0);
            (squares, count, from) = (squares + slope * slope, count + 1.0, to);
        }
    }
    (squares > count * STEEP * STEEP).then(|| products / squares)
}

/// How well the headings follow the path. The angles are means over the distance, and NaN if nothing moves.
pub struct Fit {
    /// Where the actor is slow, it may also face against its travel.
    off: f64,
    pub off_forward: f64,
}

impl Fit {
    /// Tuned. The slip of a car in bends stays below the first, and only a wrong column exceeds the second.
    const CLOSE: f64 = 2.0 * DEGREE;
    const FAR: f64 = 10.0 * DEGREE;

    /// Holds each leg of the path against where the headings, under some `reading`, would have led. A leg is
    /// `baseline` metres long, because of jitter.
    pub fn of(
        Recording { times, positions, headings, speeds, .. }: &Recording,
        baseline: f64,
        reading: fn(f64) -> f64,
    ) -> Self {
        // No car reverses at more than this many m/s.
        const REVERSING: f64 = 8.0;
        let has_speeds = speeds.iter().any(|speed| speed.abs() > CREEPING);
        let (mut from, mut reckoned, mut totals, mut distance) = (0, DVec2::ZERO, DVec2::ZERO, 0.0);
        for to in 1..headings.len() {
            let [start, end] = [to - 1, to].map(|at| reading(headings[at]));
            reckoned += direction(start.midpoint(nearest_turn(end, start))) * positions[to].distance(positions[to - 1]);
            let leg = (positions[to] - positions[from]).truncate();
            if has_speeds && speeds[to].abs().max(speeds[to - 1].abs()) <= CREEPING {
                (from, reckoned) = (to, DVec2::ZERO);
            } else if leg.length() >= baseline {
                let angle = libm::atan2(leg.perp_dot(reckoned), leg.dot(reckoned)).abs();
                let is_slow = leg.length() / (times[to] - times[from]) < REVERSING;
                totals += leg.length() * DVec2::new(if is_slow { angle.min(PI - angle) } else { angle }, angle);
                (from, reckoned, distance) = (to, DVec2::ZERO, distance + leg.length());
            }
        }
        Self { off: totals.x / distance, off_forward: totals.y / distance }
    }

    pub fn is_close(&self) -> bool {
        self.rank() < Self::CLOSE
    }

    pub fn beats(&self, other: &Self) -> bool {
        self.rank() < (other.rank() - Self::CLOSE).min(other.rank() / 2.0)
    }

    /// A sensor that is mounted back to front is more likely than a drive that is mostly in reverse.
    fn rank(&self) -> f64 {
        if self.off_forward > FRAC_PI_2 { self.off_forward } else { self.off }
    }
}
