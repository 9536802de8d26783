//! Shape-preserving cubic Hermite interpolation.
//!
//! A path is treated as a whole and not axis by axis, so turning the recording turns the curve with it.

use std::ops::{Add, Mul, Sub};
use std::sync::Arc;

use glam::DVec3;

/// One piece, over a parameter that runs from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Cubic<T> {
    pub start: T,
    pub change: T,
    /// At the start and at the end.
    pub slopes: [T; 2],
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Cubic<T> {
    /// From sample `piece` to the next, or constant at the last.
    pub fn through(times: &[f64], values: &[T], rates: &[T], piece: usize) -> Self {
        let next = (piece + 1).min(times.len() - 1);
        let duration = times[next] - times[piece];
        let slopes = [rates[piece] * duration, rates[next] * duration];
        Self { start: values[piece], change: values[next] - values[piece], slopes }
    }

    pub fn at(&self, u: f64) -> T {
        let bend = self.slopes[0] * (1.0 - u) - self.slopes[1] * u;
        self.start + (self.change * (u * u * (3.0 - 2.0 * u)) + bend * (u * (1.0 - u)))
    }

    pub fn slope(&self, u: f64) -> T {
        self.change * (6.0 * u * (1.0 - u))
            + self.slopes[0] * ((1.0 - u) * (1.0 - 3.0 * u))
            + self.slopes[1] * (u * (3.0 * u - 2.0))
    }

    /// The Bézier control points, whose convex hull holds the piece.
    pub fn hull(&self) -> [T; 4] {
        let end = self.start + self.change;
        [self.start, self.start + self.slopes[0] * (1.0 / 3.0), end - self.slopes[1] * (1.0 / 3.0), end]
    }
}

/// A number over time or distance, which passes through its samples and is held beyond them.
#[derive(Debug)]
pub struct Curve {
    pub at: Arc<[f64]>,
    pub values: Box<[f64]>,
    pub rates: Box<[f64]>,
}

impl Curve {
    /// It is monotone between samples, of which there is at least one.
    pub fn new(at: Arc<[f64]>, values: Vec<f64>) -> Self {
        Self { rates: rates(&at, &values).into(), at, values: values.into() }
    }

    pub fn piece(&self, piece: usize) -> Cubic<f64> {
        Cubic::through(&self.at, &self.values, &self.rates, piece)
    }

    pub fn at(&self, at: f64) -> f64 {
        let (piece, part, _) = locate(&self.at, at);
        self.piece(piece).at(part)
    }

    pub fn rate(&self, at: f64) -> f64 {
        let (piece, part, length) = locate(&self.at, at);
        length.map_or(self.rates[piece], |length| self.piece(piece).slope(part) / length)
    }
}

/// The piece that holds `time`, how far through it that is, and its duration. The last sample's piece has none.
pub fn locate(times: &[f64], time: f64) -> (usize, f64, Option<f64>) {
    let piece = times[1..].partition_point(|&sample| sample <= time);
    let duration = times.get(piece + 1).map(|end| end - times[piece]);
    (piece, duration.map_or(0.0, |duration| ((time - times[piece]) / duration).max(0.0)), duration)
}

/// The rate of change at each sample of a number.
pub fn rates(times: &[f64], values: &[f64]) -> Vec<f64> {
    let secant = |piece: usize| (values[piece + 1] - values[piece]) / (times[piece + 1] - times[piece]);
    (0..values.len()).map(|sample| monotone_rate(times, sample, secant)).collect()
}

/// The velocity at each sample of a path. It is 0 beside a standstill and where the path turns by 90° or more.
pub fn velocities(times: &[f64], positions: &[DVec3]) -> Vec<DVec3> {
    let secant = |piece: usize| positions[piece].distance(positions[piece + 1]) / (times[piece + 1] - times[piece]);
    (0..times.len()).map(|sample| tangent(positions, sample) * monotone_rate(times, sample, secant)).collect()
}

/// The slope of the parabola through three samples, which is exact under constant acceleration, within
/// Fritsch and Carlson's bounds for a monotone piece.
fn monotone_rate(times: &[f64], sample: usize, secant: impl Fn(usize) -> f64) -> f64 {
    if times.len() < 3 {
        return if times.len() == 2 { secant(0) } else { 0.0 };
    }
    let middle = sample.clamp(1, times.len() - 2);
    let (before, after) = (secant(middle - 1), secant(middle));
    let twice_since_first_midpoint = (times[sample] - times[middle - 1]) + (times[sample] - times[middle]);
    let rate = before + (after - before) * twice_since_first_midpoint / (times[middle + 1] - times[middle - 1]);
    let bound = |rate: f64, secant: f64| rate.max(3.0 * secant.min(0.0)).min(3.0 * secant.max(0.0));
    let rate = if sample <= middle { bound(rate, before) } else { rate };
    if sample >= middle { bound(rate, after) } else { rate }
}

/// The unit direction of a path at one of its points, or 0 where it has none.
///
/// After Akima, it leans to the side on which the path bends less: a straight run stays straight up to a lane change.
pub fn tangent(points: &[DVec3], index: usize) -> DVec3 {
    // Curvature, per metre, below which both sides count as straight. It is far above the rounding of UTM coordinates.
    const STRAIGHT: f64 = 1e-7;
    let last = points.len() - 1;
    let chord = |piece: usize| points[piece + 1] - points[piece];
    if last == 0 {
        return DVec3::ZERO;
    }
    if index == 0 || index == last {
        // The neighbour's direction mirrored in the chord, as on a circle.
        let (piece, neighbour) = if index == 0 { (0, 1) } else { (last - 1, last - 1) };
        let along = chord(piece).normalize_or_zero();
        let inner = if last > 1 { tangent(points, neighbour) } else { DVec3::ZERO };
        return if inner == DVec3::ZERO { along } else { 2.0 * inner.dot(along) * along - inner };
    }
    let curvature = |at: usize| {
        let (before, after) = (1..last).contains(&at).then(|| (chord(at - 1), chord(at)))?;
        Some(before.try_normalize()?.distance(after.try_normalize()?) / (before.length() + after.length()))
    };
    let (before, after) = (chord(index - 1), chord(index));
    let (arriving, leaving) = (before.normalize_or_zero(), after.normalize_or_zero());
    match curvature(index) {
        Some(here) if arriving.dot(leaving) > 1e-6 => {
            let weight = |beyond: usize, chord: DVec3| (curvature(beyond).unwrap_or(here) + STRAIGHT) * chord.length();
            (arriving * weight(index + 1, after) + leaving * weight(index - 1, before)).normalize_or_zero()
        }
        _ => DVec3::ZERO,
    }
}
