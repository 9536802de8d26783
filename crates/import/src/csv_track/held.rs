//! A logger that is faster than its receiver repeats each fix until the next one comes.
//!
//! Such repeats are told from a stop by their rhythm. The fixes around them last just as long, or else the next fix
//! makes up for the whole wait.

use super::incidents::{Incident, which_rows};
use super::samples::Sample;
use super::strays::USUAL_ROUNDING;
use crate::median;

/// How many fixes on either side show the rhythm. Tuned, as are the others.
const REACH: usize = 5;
/// In seconds. Slower rows are waypoints, between which an actor may well stop and go.
const SLOWEST_LOGGER: f64 = 1.5;
/// In seconds. A position that lasts longer is one of a stop.
const SLOWEST_RECEIVER: f64 = 5.5;
/// In seconds. Nothing stops and starts again this quickly.
const SHORTEST_STOP: f64 = 0.3;
/// In m/s. An actor that is faster before, during and after a wait has not stopped.
const UNDER_WAY: f64 = 0.5;

/// Keeps the first row of each fix, and of a stop a row for each fix that it lasts. Positions are rounded to `rounding`.
pub fn drop_repeats(samples: &mut Vec<Sample>, rounding: f64, incidents: &mut Vec<Incident>) {
    let fixes: Vec<&[Sample]> = samples.chunk_by(|a, b| a.point == b.point).collect();
    let steps = fixes.len() - 1;
    if fixes.len() == samples.len() || steps < 2 {
        return;
    }
    let duration = |fix: usize| fixes[fix + 1][0].time - fixes[fix][0].time;
    let length = |fix: usize| fixes[fix][0].point.distance(fixes[fix + 1][0].point);
    let speed = |fix: usize| length(fix) / duration(fix);
    // Each kept row, with the logger's step if the row is one of a steady rhythm.
    let (mut kept, mut is_told) = (Vec::new(), false);
    for (fix, &rows) in fixes.iter().enumerate() {
        let (first, last) = (rows[0], rows[rows.len() - 1]);
        let around = crate::around(fix, REACH, steps);
        let usual = |of: &dyn Fn(usize) -> f64| median(around.clone().map(of)).expect("there are two steps");
        let (period, step) = (usual(&duration), usual(&|fix| duration(fix) / fixes[fix].len() as f64));
        let is_usual = |duration: f64| duration < (1.5 * period).max(period + 1.5 * step);
        // Noise at rest is fast too, but leads nowhere.
        let way: f64 = around.clone().map(length).sum();
        let leads_on = fixes[around.start][0].point.distance(fixes[around.end][0].point) > way * 2.0 / 3.0;
        let repeated = around.clone().filter(|&fix| fixes[fix].len() > 1 && is_usual(duration(fix))).count();
        let least = if step < SHORTEST_STOP { steps.min(3) } else { 3 };
        let is_holding = repeated >= least.max(around.len() / 3)
            && (period > 1.5 * step || (leads_on && around.clone().all(|fix| speed(fix) > UNDER_WAY)))
            && step < SLOWEST_LOGGER
            && period < SLOWEST_RECEIVER;

        let next = fixes.get(fix + 1).map(|rows| rows[0]);
        let end = next.map_or(last.time + step, |next| next.time);
        let distance = length(fix.min(steps - 1));
        let has_own_values = rows.iter().any(|row| row.optional.map(f64::to_bits) != first.optional.map(f64::to_bits));
        // Rounding repeats the position of an actor that creeps, and then its other columns are still good.
        if distance <= 1.5 * rounding.min(USUAL_ROUNDING) || (has_own_values && distance <= UNDER_WAY * step) {
            kept.extend(rows.iter().map(|&row| (row, None)));
            continue;
        }
        let beside = [fix.checked_sub(1), Some(fix + 1)].into_iter().flatten().filter(|&fix| fix < steps).map(speed);
        let is_under_way =
            || next.is_some() && beside.clone().chain([speed(fix)]).all(|speed| speed > UNDER_WAY) && leads_on;
        let catches_up = distance / period > 1.5 * beside.clone().fold(0.0, f64::max);
        let mut tell = |times, cause: &str| {
            let message = format!("{cause}, so {} left out", which_rows(rows[1].line, last.line));
            // What moves a position by a few steps of its rounding changes no result.
            let matters = distance > 4.0 * rounding.min(USUAL_ROUNDING);
            incidents.extend(matters.then_some(Incident { line: rows[1].line, times, message }));
            matters
        };
        if is_holding && is_usual(end - first.time) {
            if rows.len() > 1 && !is_told && (has_own_values || (step > SLOWEST_LOGGER / 2.0 && leads_on)) {
                let cause = format!("each position is repeated until the next fix, about {period:.2} s later");
                is_told = tell(f64::NEG_INFINITY..=f64::INFINITY, &(cause + ", here and in all such rows below"));
            }
            // The logger may have started some time after its first fix.
            let is_late = fix == 0 && end - first.time < period - 1.5 * step;
            kept.push((Sample { time: if is_late { end - period } else { first.time }, ..first }, Some(step)));
        } else if rows.len() > 1 && is_under_way() && (catches_up || (fix > 0 && end - first.time < SHORTEST_STOP)) {
            if !is_usual(end - first.time) {
                tell(first.time..=end, "the position stands still and then catches up, as when a fix is lost");
            }
            kept.push((first, None));
        } else {
            // Counted back from the fix that ends the stop, so that the actor has a whole period to get there.
            let (start, mut due) = (kept.len(), if next.is_some() { end - period } else { last.time });
            for &row in rows[1..].iter().rev() {
                if !is_holding || (row.time < due + step / 2.0 && row.time > first.time + period / 2.0) {
                    kept.push((row, None));
                    due = row.time - period;
                }
            }
            kept.push((first, None));
            kept[start..].reverse();
        }
    }
    *samples = (0..kept.len()).map(|at| Sample { time: time_of_fix(&kept, at), ..kept[at].0 }).collect();
}

/// A fix shows in the first row after it, up to a step late. A receiver's clock is even, so the mean of the times
/// around a fix is nearer to the truth.
fn time_of_fix(kept: &[(Sample, Option<f64>)], at: usize) -> f64 {
    let time = kept[at].0.time;
    let is_steady = |away: &usize| {
        [at.checked_sub(*away), Some(at + away)].iter().all(|at| at.and_then(|at| kept.get(at)?.1).is_some())
    };
    let (Some(step), Some(reach)) = (kept[at].1, (1..=REACH).take_while(is_steady).last()) else { return time };
    let nearby = &kept[at - reach..=at + reach];
    let lag = nearby.iter().map(|(row, _)| time - row.time).sum::<f64>() / nearby.len() as f64;
    // Rows keep their order, and even times stay as they are.
    let most = 0.49 * step.min(time - kept[at - 1].0.time).min(kept[at + 1].0.time - time);
    if lag.abs() > 0.01 * step { time - lag.clamp(-most, most) } else { time }
}
