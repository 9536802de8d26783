//! The heading of a recording that has none: the direction of travel, held while standing.
//!
//! Directions are taken between anchors, which are samples so far apart that jitter cannot turn the actor round.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::curve::{Cubic, tangent};
use crate::{angle_of, nearest_turn};

/// The least distance between anchors, in metres. Positions rounded to 1 cm give directions within about 2°.
const SHORTEST_BASELINE: f64 = 0.2;
/// The least time, in seconds, for which an actor must stay put to count as standing.
const SHORTEST_STOP: f64 = 0.3;
/// In m/s. An actor that leaves the cloud of jitter sooner than at this speed is moving.
const CREEPING: f64 = 0.2;
/// Longer steps than this, in metres, are never jitter.
const LONGEST_JITTER: f64 = 2.0;

/// The heading over each piece.
pub fn headings(times: &[f64], positions: &[DVec3]) -> Vec<Cubic<f64>> {
    let points: Vec<DVec2> = positions.iter().map(|position| position.truncate()).collect();
    let jitter = jitter(&points);
    let baseline = if jitter > 0.0 {
        (20.0 * jitter).min(5.0).max(6.0 * jitter).max(SHORTEST_BASELINE)
    } else {
        // A drive that is tiny as a whole still has a direction.
        let extent = points.iter().map(|point| point.distance(points[0])).fold(0.0, f64::max);
        (extent / 2.0).clamp(1e-6, SHORTEST_BASELINE)
    };

    // A stop of few samples may shake without showing as jitter. Beside the top speed, such steps are nothing.
    let speeds = (1..points.len()).map(|at| points[at].distance(points[at - 1]) / (times[at] - times[at - 1]));
    let negligible = (speeds.fold(0.0, f64::max) * 0.01).min(0.05);

    let mut pieces = Vec::with_capacity(points.len());
    let end_of = |piece: &Cubic<f64>| piece.start + piece.change;
    for run in moving_runs(times, &points, negligible.max(3.0 * jitter)) {
        let anchors = anchors(&points, run, baseline);
        let corners: Vec<DVec3> = anchors.iter().map(|&anchor| points[anchor].extend(0.0)).collect();
        for (leg, ends) in anchors.windows(2).enumerate() {
            let held = pieces.last().map(end_of);
            let chord = (corners[leg + 1] - corners[leg]).truncate();
            // Due west starts as +180°, whichever way it was rounded.
            let mean = nearest_turn(angle_of(chord), held.unwrap_or(1e-9));
            let [from, to] = [leg, leg + 1].map(|corner| match tangent(&corners, corner).truncate() {
                DVec2::ZERO => mean,
                direction => nearest_turn(angle_of(direction), mean),
            });
            pieces.resize(ends[0], turning(held.unwrap_or(from), 0.0, 0.0));
            if ends[1] == ends[0] + 1 {
                pieces.push(turning(from, to - from, mean - (from + to) / 2.0));
                continue;
            }
            let mut progress = 0.0;
            for point in &points[ends[0] + 1..=ends[1]] {
                let reached = ((*point - points[ends[0]]).dot(chord) / chord.length_squared()).max(progress).min(1.0);
                pieces.push(turning(from + (to - from) * progress, (to - from) * (reached - progress), 0.0));
                progress = reached;
            }
        }
    }
    let held = pieces.last().map_or(0.0, end_of);
    pieces.resize(points.len(), turning(held, 0.0, 0.0));
    pieces
}

/// A steady turn, plus the parabola that raises its mean by `bulge` to follow an S-bend.
fn turning(start: f64, change: f64, bulge: f64) -> Cubic<f64> {
    Cubic { start, change, slopes: [change + 6.0 * bulge, change - 6.0 * bulge] }
}

/// The median length of the steps that double back at both ends, as no drive does. 0 for a clean recording.
fn jitter(points: &[DVec2]) -> f64 {
    let steps: Vec<DVec2> =
        points.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step != DVec2::ZERO).collect();
    let doubles_back = |a: DVec2, b: DVec2| a.dot(b) < -1e-6 * a.length() * b.length();
    let erratic = steps.windows(3).filter(|three| doubles_back(three[0], three[1]) && doubles_back(three[1], three[2]));
    let mut lengths: Vec<f64> = erratic.map(|three| three[1].length()).filter(|&step| step < LONGEST_JITTER).collect();
    let middle = lengths.len() / 2;
    if middle == 0 { 0.0 } else { *lengths.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The samples between stops, at which the actor stays within `radius`.
fn moving_runs(times: &[f64], points: &[DVec2], radius: f64) -> Vec<Range<usize>> {
    let staying_near = |centre: DVec2, after: usize| {
        points[after + 1..].iter().take_while(|point| point.distance(centre) <= radius).count()
    };
    let (mut runs, mut start, mut sample) = (Vec::new(), 0, 0);
    while sample < points.len() {
        let staying = staying_near(points[sample], sample);
        let end = sample + staying;
        if times[end] - times[sample] >= SHORTEST_STOP.max(radius / CREEPING) {
            runs.push(start..sample + 1);
            // The stop's first sample may lie at the edge of the cloud, so its end is judged from the middle.
            let middle = points[sample..=end].iter().sum::<DVec2>() / (staying + 1) as f64;
            start = end + staying_near(middle, end);
            sample = start;
        } else {
            // Short strides find a stop soon after it begins, and still take linear time.
            sample += 1 + staying / 8;
        }
    }
    runs.push(start..points.len());
    runs
}

/// Samples of a run that are `baseline` or more apart, from its first to its last.
fn anchors(points: &[DVec2], run: Range<usize>, baseline: f64) -> Vec<usize> {
    let mut anchors = vec![run.start];
    for sample in run.clone() {
        if points[sample].distance(points[anchors[anchors.len() - 1]]) >= baseline {
            anchors.push(sample);
        }
    }
    if let [.., before, last] = &mut anchors[..]
        && points[run.end - 1].distance(points[*before]) >= baseline
    {
        *last = run.end - 1;
    }
    anchors
}
