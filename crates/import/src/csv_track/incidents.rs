//! What goes wrong while a drive is recorded: rows out of order, rows without a position and long gaps.

use std::ops::{Range, RangeInclusive};

use super::names::SEGMENT;
use super::samples::Sample;
use crate::{SHORTEST_STEP, median};

/// Something that the user should know of some rows.
pub struct Incident {
    pub line: usize,
    /// The times whose poses it changes.
    pub times: RangeInclusive<f64>,
    pub message: String,
}

/// Reports each run of the `incomplete` rows, which lie between the `samples`.
pub fn note_incomplete(samples: &[Sample], incomplete: &[(usize, usize)], incidents: &mut Vec<Incident>) {
    for run in incomplete.chunk_by(|a, b| a.1 == b.1) {
        let ((line, after), last_line) = (run[0], run[run.len() - 1].0);
        let message = format!("the time or a coordinate is missing, so {} left out", which_rows(line, last_line));
        incidents.push(Incident { line, times: times_beside(samples, &(after..after)), message });
    }
}

/// Sorts by time, and drops exact repeats. Fails with a line and a cause.
pub fn sort(samples: &mut Vec<Sample>, incidents: &mut Vec<Incident>) -> Result<(), (usize, String)> {
    if let Some([before, after]) = samples.array_windows().find(|[before, after]| after.time < before.time) {
        let message =
            format!("time runs backward from line {} to this one, so the rows are sorted by time", before.line);
        incidents.push(Incident { line: after.line, times: f64::NEG_INFINITY..=f64::INFINITY, message });
        samples.sort_by(|a, b| a.time.total_cmp(&b.time));
    }
    let coincide = |a: &Sample, b: &Sample| (a.time - b.time).abs() < SHORTEST_STEP;
    samples.dedup_by(|a, b| {
        coincide(a, b)
            && a.point == b.point
            && a.optional.iter().zip(b.optional).all(|(a, b)| *a == b || a.is_nan() || b.is_nan())
    });
    match samples.array_windows().find(|[before, after]| coincide(before, after)) {
        Some([before, after]) => {
            let advice = "if the file holds several actors, set the track's `id` and `columns.id`; \
                          if its clock was set back, delete the rows whose time does not advance";
            Err((after.line, format!("the time {} s repeats line {}'s; {advice}", after.time, before.line)))
        }
        None => Ok(()),
    }
}

/// Leaves out the rows at longitude and latitude 0, which receivers write while they have no position.
pub fn drop_unlocated(samples: &mut Vec<Sample>, incidents: &mut Vec<Incident>) {
    let is_lost = |sample: &Sample| sample.point == glam::DVec2::ZERO;
    // A made-up drive may well start there, and then the rest of it is near.
    if samples.iter().all(|sample| sample.point.length() < 1.0) {
        return;
    }
    for lost in samples.chunk_by(|a, b| is_lost(a) == is_lost(b)).filter(|run| is_lost(&run[0])) {
        let (first, last) = (lost[0], lost[lost.len() - 1]);
        let which = which_rows(first.line, last.line);
        let message = format!("longitude and latitude are 0, as when a position is lost, so {which} left out");
        incidents.push(Incident { line: first.line, times: first.time..=last.time, message });
    }
    samples.retain(|sample| !is_lost(sample));
}

/// The times from the sample before some `rows` to the one after them, as far as there are such.
pub fn times_beside(samples: &[Sample], rows: &Range<usize>) -> RangeInclusive<f64> {
    samples[rows.start.saturating_sub(1)].time..=samples[rows.end.min(samples.len() - 1)].time
}

/// Names some rows in a message that is placed at the `first` of them.
pub fn which_rows(first: usize, last: usize) -> String {
    if first == last { "this row is".to_owned() } else { format!("the rows up to line {last} are") }
}

/// The samples at which a new presence starts, after a gap too long to bridge. Data sets use an id again for another
/// vehicle, a logger starts a new segment after it was off, and nobody knows what happened in such a gap.
pub fn long_gaps(samples: &[Sample], max_gap: Option<f64>, incidents: &mut Vec<Incident>) -> Vec<usize> {
    // So many rows must be missing, and so many seconds.
    const ROWS: f64 = 30.0;
    const SECONDS: f64 = 5.0;
    let gap = |to: usize| samples[to].time - samples[to - 1].time;
    if let Some(longest) = max_gap {
        return (1..samples.len()).filter(|&to| gap(to) > longest + SHORTEST_STEP).collect();
    }
    let is_new_segment = |to: usize| (samples[to].get(&SEGMENT) - samples[to - 1].get(&SEGMENT)).abs() > 0.0;
    let usual = median((1..samples.len()).filter(|&to| !is_new_segment(to)).map(gap)).unwrap_or(0.0);
    let is_long = |to: usize| match is_new_segment(to) {
        // A new lap starts a segment too, but then no row is missing.
        true => gap(to) > 1.5 * usual,
        // Three rows are waypoints, and have no usual step.
        false => samples.len() > 3 && gap(to) > SECONDS.max(ROWS * usual),
    };
    // Loggers pause while their vehicle is parked: it is slow on both sides, and within a receiver's error of one spot.
    let is_parked = |to: usize| {
        let around = &samples[to.saturating_sub(2)..samples.len().min(to + 2)];
        samples[to].point.distance(samples[to - 1].point) < 5.0
            && around.array_windows().all(|[a, b]| a.speed_to(b) < 2.0)
    };
    let gaps: Vec<usize> = (1..samples.len()).filter(|&to| is_long(to) && !is_parked(to)).collect();
    for &to in &gaps {
        let apart = format!("as rows are usually {usual:.3} s apart");
        let why = if is_new_segment(to) { "which starts a new segment (`trkseg`)" } else { &apart };
        let (gap, remedy) = (gap(to), "to bridge it, set the track's `max_gap`");
        let message = format!("the actor is absent in the gap of {gap:.1} s before this row, {why}; {remedy}");
        let times = samples[to - 1].time + 2.0 * SHORTEST_STEP..=samples[to].time - 2.0 * SHORTEST_STEP;
        incidents.push(Incident { line: samples[to].line, times, message });
    }
    gaps
}
