//! What a recording says once its noise is removed: the speed, the heading and the slope of the road.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::curve::{self, Curve};
use super::noise::Series;
use super::whittaker::Smoother;
use crate::{angle_of, direction, nearest_turn};

// 0.01 m/s² tilts a typical car by 0.003°, which moves a low beam's gain by about 0.05 dB. The tolerances of the yaw
// rate, at 15 m/s, and of the grade come to the same. The sixth decimal of a latitude is 0.11 m, and a car's own
// instruments count in 1 km/h and 1°. A manoeuvre takes some seconds, and a crest some tens of metres.
const POSITION: Smoother = Smoother { order: 3, derivative: 2, tolerance: 0.01, coarsest: 0.11, longest: 2.3 };
const SPEED: Smoother = Smoother { order: 2, derivative: 1, tolerance: 0.01, coarsest: 0.28, longest: 3.0 };
const HEADING: Smoother = Smoother { order: 2, derivative: 1, tolerance: 0.01 / 15.0, coarsest: 0.0175, longest: 3.0 };
/// Roads are built of even grades and parabolas, which order 3 passes.
const HEIGHT: Smoother = Smoother { order: 3, derivative: 1, tolerance: 5e-5, coarsest: 0.1, longest: 30.0 };

/// The motion in the plane.
#[derive(Debug)]
pub struct Progress {
    /// Along the heading, so negative in reverse.
    pub speed: Curve,
    pub heading: Curve,
    /// The distance driven, forward or backward. It stands still while the actor does.
    pub odometer: Curve,
    /// For each sample, 1 if it was reached going forward and −1 in reverse.
    gears: Vec<f64>,
}

impl Progress {
    /// `headings` are continuous. They and `speeds` may be empty.
    pub fn new(times: &Arc<[f64]>, positions: &[DVec3], headings: &[f64], speeds: &[f64]) -> Self {
        let smooth = |smoother: &Smoother, values: &[f64]| {
            let (series, length) = smoother.apply(Series::of_numbers(times, values), 0.0);
            (series.first_numbers(), length)
        };
        let points: Vec<DVec2> = positions.iter().map(|position| (*position - positions[0]).truncate()).collect();
        let heading = match headings {
            [] => direction_of_travel(times, &points),
            _ => Curve::new(times.clone(), smooth(&HEADING, headings).0),
        };
        // The steps along a smooth heading add up to a distance in which each sample's noise appears only once.
        // Their lengths would not: noise would add to every one.
        let step =
            |to: usize| (points[to] - points[to - 1]).dot(direction(heading.at((times[to - 1] + times[to]) / 2.0)));
        let (distances, length) = smooth(&POSITION, &running_sum((1..times.len()).map(step)));

        let moved = |to: usize| {
            let step = distances[to] - distances[to - 1];
            (step.abs() > standing_speed(length) * (times[to] - times[to - 1])).then_some(step)
        };
        let moves: Vec<Option<f64>> = (1..times.len()).map(moved).collect();
        let mut gears = vec![moves.iter().flatten().next().map_or(1.0, |step| step.signum())];
        moves.iter().for_each(|step| gears.push(step.map_or(gears[gears.len() - 1], f64::signum)));
        let odometer = running_sum(moves.iter().map(|step| step.map_or(0.0, f64::abs)));

        let speeds = if speeds.is_empty() {
            curve::rates(times, &distances)
        } else if !headings.is_empty() && speeds.iter().any(|&speed| speed < 0.0) {
            smooth(&SPEED, speeds).0
        } else {
            smooth(&SPEED, &speeds.iter().zip(&gears).map(|(speed, gear)| speed.abs() * gear).collect::<Vec<_>>()).0
        };
        let [speed, odometer] = [speeds, odometer].map(|values| Curve::new(times.clone(), values));
        Self { speed, heading, odometer, gears }
    }

    /// The height of the road over the odometer's reading.
    ///
    /// In reverse the rises count downward, so the slope of this curve is always that along the heading.
    pub fn profile(&self, positions: &[DVec3]) -> Curve {
        // A wheelbase evens out anything shorter than this many metres.
        const FINEST: f64 = 0.5;
        let rises = positions.windows(2).zip(&self.gears[1..]).map(|(pair, gear)| (pair[1].z - pair[0].z) * gear);
        let heights = Series::of_numbers(&self.odometer.values, &running_sum(rises)).averaged(FINEST);
        // A few samples cannot show their noise, but they can show that they were rounded to centimetres.
        let is_rounded = positions.iter().all(|at| (at.z * 100.0 - (at.z * 100.0).round()).abs() < 1e-6);
        let (heights, _) = HEIGHT.apply(heights, if is_rounded { 0.01 / 12f64.sqrt() } else { 0.0 });
        let points: Vec<_> = heights.at.iter().zip(&heights.values).map(|(&at, z)| DVec3::new(at, z.x, 0.0)).collect();
        let grade = |along: DVec3| if along.x > 0.0 { along.y / along.x } else { 0.0 };
        let rates = (0..points.len()).map(|index| grade(curve::tangent(&points, index))).collect();
        Curve { values: heights.first_numbers().into(), at: heights.at.into(), rates }
    }
}

/// The speed in m/s below which an actor may as well be standing. Noise leaves about the tolerance times the
/// smoothing length in a speed, and the blur of a stop some ten times as much.
fn standing_speed(smoothing_length: f64) -> f64 {
    (20.0 * POSITION.tolerance * smoothing_length).max(1e-3)
}

/// Starts at 0.
fn running_sum(steps: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    steps.for_each(|step| sums.push(sums[sums.len() - 1] + step));
    sums
}

/// Over a stop it turns gradually from the old direction to the new, which tilts nothing, as the speed is 0.
fn direction_of_travel(times: &[f64], points: &[DVec2]) -> Curve {
    let (path, length) = POSITION.apply(Series { at: times.to_vec(), values: points.to_vec() }, 0.0);
    let path: Vec<DVec3> = path.values.iter().map(|point| point.extend(0.0)).collect();
    let is_moving = |to: usize| path[to].distance(path[to - 1]) > standing_speed(length) * (times[to] - times[to - 1]);
    let (mut at, mut headings) = (Vec::new(), Vec::new());
    let mut add = |time: f64, along: DVec3| {
        headings.push(nearest_turn(angle_of(along.truncate()), headings.last().copied().unwrap_or(0.0)));
        at.push(time);
    };
    // A chord of a circle has the heading of its middle. At the two ends the tangent carries the turn on.
    let last = times.len() - 1;
    for to in (1..=last).filter(|&to| is_moving(to)) {
        if to == 1 {
            add(times[0], curve::tangent(&path, 0));
        }
        add((times[to - 1] + times[to]) / 2.0, path[to] - path[to - 1]);
        if to == last {
            add(times[last], curve::tangent(&path, last));
        }
    }
    if at.is_empty() { Curve::new([times[0]].into(), vec![0.0]) } else { Curve::new(at.into(), headings) }
}
