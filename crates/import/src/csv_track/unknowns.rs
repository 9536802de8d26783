//! Speeds and headings that a receiver did not know.
//!
//! It has no course while it stands. Android then writes the bearing 0, iOS writes −1 for the course and the speed,
//! and others leave the cell empty or let the course wander.

use std::cell::LazyCell;
use std::ops::Range;

use super::columns::Layout;
use super::names::{HEADING, SPEED};
use super::samples::Sample;
use crate::csv_table::role::Role;
use vvlc_motion::{Recording, Track, nearest_turn};

/// In m/s. Below this, the direction of travel is mostly the noise of a tracker or a receiver. Tuned.
pub const CREEPING: f64 = 0.3;
/// In m/s. Some phones give no bearing below this.
const WALKING: f64 = 1.5;

/// Before the headings are turned into the scenario's: takes −1 for unknown where nothing else is negative.
pub fn mark(samples: &mut [Sample], layout: &Layout) {
    for (role, applies) in [(&SPEED, layout.is_geographic || layout.is_course), (&HEADING, layout.compass)] {
        let Some(column) = layout.column(role).filter(|_| applies) else { continue };
        if samples.iter().all(|sample| sample.get(role).min(0.0) == 0.0 || sample.get(role) == -column.unit) {
            samples.iter_mut().filter(|sample| sample.get(role) < 0.0).for_each(|sample| sample.set(role, f64::NAN));
        }
    }
}

/// Gives every sample a speed and a heading, if the file has such a column. While the actor stands, its speed is 0 and
/// it keeps its heading. Otherwise they come from the positions, whose `noise` is in metres.
pub fn fill(samples: &mut [Sample], layout: &Layout, noise: f64) {
    let rows = samples.to_vec();
    let by_positions = LazyCell::new(|| {
        let positions = rows.iter().map(|row| row.point.extend(0.0)).collect();
        let times = rows.iter().map(|row| row.time).collect();
        Track::new(vec![Recording { times, positions, ..Recording::default() }])
    });
    let travel = |at: usize| by_positions.nearest_pose(rows[at].time);
    let with_neighbours = |run: &Range<usize>| &rows[run.start.saturating_sub(1)..rows.len().min(run.end + 1)];
    let stands = |run: &Range<usize>| {
        let rows = if run.len() > 1 { &rows[run.clone()] } else { with_neighbours(run) };
        // Six times the noise, and what the actor may creep within a few seconds, hold a stop.
        let reach = 6.0 * noise + CREEPING * (rows[rows.len() - 1].time - rows[0].time).min(5.0);
        // A receiver's speed is better than its position, which drifts.
        let speeds = || rows.iter().map(|row| row.get(&SPEED).abs());
        (speeds().all(|speed| speed < WALKING) && speeds().sum::<f64>() <= CREEPING * rows.len() as f64)
            || rows.iter().all(|row| row.point.distance(rows[0].point) <= reach)
    };
    let unknown = |samples: &[Sample], role: &Role| {
        runs(samples.len(), |at| layout.column(role).is_some() && samples[at].get(role).is_nan())
    };
    for run in unknown(samples, &SPEED) {
        let stands = stands(&run);
        run.for_each(|at| samples[at].set(&SPEED, if stands { 0.0 } else { travel(at).speed }));
    }

    let is_at_rest = |at: usize| match rows[at].get(&SPEED) {
        speed if speed.is_nan() => at > 0 && rows[at].point == rows[at - 1].point,
        speed => speed.abs() <= CREEPING,
    };
    let apart = |one: f64, other: f64| nearest_turn(one - other, 0.0).abs();
    for run in runs(rows.len(), |at| rows[at].is_heading_zero) {
        let zero = rows[run.start].get(&HEADING);
        let beside = [run.start.checked_sub(1), Some(run.end)].into_iter().flatten().filter(|&at| at < rows.len());
        let is_placeholder = match (layout.compass, with_neighbours(&run)) {
            (true, [first, .., last]) if !stands(&run) => {
                let path = (last.point - first.point).to_angle();
                // Heading north by chance, the path is nearer to north than to the courses before and after.
                beside.clone().all(|at| {
                    2.0 * apart(rows[at].get(&HEADING), path) < apart(zero, path) || rows[at].get(&HEADING).is_nan()
                }) && apart(zero, path) > 0.1
            }
            (true, _) => true,
            // Other things may turn on the spot, so this needs a long stop that the actor reaches and leaves in motion.
            (false, _) => run.len() > 2 && stands(&run) && beside.clone().all(|at| travel(at).speed > CREEPING),
        };
        if is_placeholder && run.len() < rows.len() {
            run.for_each(|at| samples[at].set(&HEADING, f64::NAN));
        }
    }
    if layout.is_course && (1..rows.len()).any(|at| !is_at_rest(at)) {
        (0..rows.len()).filter(|&at| is_at_rest(at)).for_each(|at| samples[at].set(&HEADING, f64::NAN));
    }
    for run in unknown(samples, &HEADING) {
        let stands = stands(&run);
        let known = samples.get(run.start.checked_sub(1).unwrap_or(run.end)).map(|sample| sample.get(&HEADING));
        let mut held = known.unwrap_or_else(|| travel(0).heading);
        for at in run {
            if !stands && !is_at_rest(at) && travel(at).speed > CREEPING {
                held = travel(at).heading;
            }
            samples[at].set(&HEADING, held);
        }
    }
}

/// The unbroken runs of those among `count` samples that pass a `test`.
fn runs(count: usize, test: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let starts = (0..count).filter(|&at| test(at) && (at == 0 || !test(at - 1)));
    starts.map(|start| start..start + (start..count).take_while(|&at| test(at)).count()).collect()
}
