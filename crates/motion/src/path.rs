//! A road through given points. As in road design, one curve is its plan and another its profile of height.

use glam::{DVec2, DVec3};

use super::arcs::Arcs;
use super::{State, direction};

/// Radians. A smooth curve through a sharper corner would swing far out, so such a corner is cut instead.
const SHARP: f64 = 65.0_f64.to_radians();
/// Metres within which two points are one.
const NEAR: f64 = 1e-3;

/// A smooth line through points, along which actors drive.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// Coordinates are from the first point, so that UTM-sized ones are rounded only once.
    origin: DVec3,
    plan: Arcs,
    /// The height over the distance along the plan. The distance along this curve is the distance driven.
    profile: Arcs,
    /// The radius of the tightest bend to the left, and to the right.
    pub(crate) tightest: [f64; 2],
}

impl Path {
    /// Sharp corners are rounded with `radius`, or as widely as fits. An error has the index of the point at fault.
    pub fn new(points: &[DVec3], radius: f64) -> Result<Self, (usize, String)> {
        let origin = points.first().copied().unwrap_or_default();
        let mut points: Vec<_> = points.iter().map(|point| point - origin).enumerate().collect();
        points.dedup_by(|later, earlier| later.1.distance(earlier.1) < NEAR);
        if points.len() < 2 {
            return Err((0, "a path needs two different points or more".into()));
        }
        for [(_, from), (index, to)] in points.array_windows() {
            if (to.z - from.z).abs() > (to - from).truncate().length() / 2.0 {
                return Err((*index, "the grade from the point before is above 50%".into()));
            }
        }

        let mut runs = vec![vec![points[0].1]];
        for &[(_, before), (index, corner), (_, after)] in points.array_windows() {
            let (arriving, leaving) = (corner - before, after - corner);
            let turn = arriving.truncate().angle_to(leaving.truncate()).abs();
            let run = runs.len() - 1;
            if turn > 179.0_f64.to_radians() {
                return Err((index, "the path turns straight back here; add points for the turn".into()));
            } else if turn > SHARP {
                // Less than half of a leg, which leaves room for the corner at its other end.
                let lengths = [arriving, leaving].map(|leg| leg.truncate().length());
                let cut = (radius * libm::tan(turn / 2.0)).min(0.499 * lengths[0].min(lengths[1]));
                runs[run].push(corner - arriving * (cut / lengths[0]));
                runs.push(vec![corner + leaving * (cut / lengths[1])]);
            } else {
                runs[run].push(corner);
            }
        }
        runs.last_mut().expect("there is a run").push(points[points.len() - 1].1);

        let flat = |run: &Vec<DVec3>| run.iter().map(|point| point.truncate()).collect();
        let plan = Arcs::through(&runs.iter().map(flat).collect::<Vec<_>>());
        let heights = runs.iter().flatten().zip(plan.0.iter().step_by(2));
        let profile = Arcs::through(&[heights.map(|(point, station)| DVec2::new(station.along, point.z)).collect()]);
        let sharpest = |side: f64| plan.0.iter().map(|at| at.curvature * side).fold(f64::MIN_POSITIVE, f64::max);
        Ok(Self { origin, tightest: [1.0, -1.0].map(|side| 1.0 / sharpest(side)), plan, profile })
    }

    /// Metres along it, slopes included.
    pub fn length(&self) -> f64 {
        self.profile.length()
    }

    /// A standing actor so many metres `along` it, and `left` of it.
    pub fn at(&self, along: f64, left: f64) -> State {
        let height = self.profile.at(along);
        let station = self.plan.at(height.point.x);
        let point = station.point + direction(station.angle).perp() * left;
        // The inner side of a bend gains the same height over a shorter way.
        let pitch = libm::atan(libm::tan(height.angle) / (1.0 - left * station.curvature));
        let position = self.origin + point.extend(height.point.y);
        State { position, heading: station.angle, pitch, ..State::default() }
    }

    /// How far along an actor is that drives on by `driven` metres `from` a place, at a distance `left` of the path.
    ///
    /// Where the path turns by θ, a lane that is d to its left is shorter by d·θ. That is solved by Newton's method.
    pub(crate) fn advance(&self, from: f64, driven: f64, left: f64) -> f64 {
        if left == 0.0 {
            return from + driven;
        }
        let station = |along: f64| self.plan.at(self.profile.at(along).point.x);
        let (first, mut along, mut bracket) = (station(from).angle, from + driven, [from, f64::INFINITY]);
        for _ in 0..100 {
            let here = station(along);
            let excess = along - from - left * (here.angle - first) - driven;
            if excess.abs() < 1e-9 {
                break;
            }
            bracket[usize::from(excess > 0.0)] = along;
            along -= excess / (1.0 - left * here.curvature);
            if !(bracket[0]..=bracket[1]).contains(&along) || bracket.contains(&along) && bracket[1].is_finite() {
                along = bracket[0].midpoint(bracket[1]);
            }
        }
        along
    }
}
