//! A smooth curve in a plane, made of circular arcs as roads are. Its length and its direction have closed forms.

use std::f64::consts::TAU;

use glam::DVec2;

use super::track::tangent;
use super::{angle_of, direction, nearest_turn};

/// The way from the start of an arc to its end, if it starts along +x. `curvature` is per metre, and positive left.
pub fn chord(curvature: f64, length: f64) -> DVec2 {
    if curvature == 0.0 {
        return DVec2::new(length, 0.0);
    }
    let half_turn = direction(curvature * length / 2.0);
    half_turn * (2.0 * half_turn.y / curvature)
}

/// A place on the curve, and the arc that goes on from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Station {
    /// Metres along the curve.
    pub along: f64,
    pub point: DVec2,
    /// Radians anticlockwise from the first axis, not wrapped.
    pub angle: f64,
    pub curvature: f64,
}

/// Before its first point and after its last, it goes straight on.
#[derive(Clone, Debug, PartialEq)]
pub struct Arcs(pub Vec<Station>);

impl Arcs {
    /// Through the points of each of some `runs`, and from each run to the next. A run has two points or more, and no
    /// point repeats the one before. Station 2k lies at point k.
    ///
    /// Two points with their directions are joined by a biarc (Bolton, 1975). If the directions differ from the chord
    /// by a and b, two arcs with equal chords meet in the direction −(a + b)/2. Points on a circle give that circle.
    pub fn through(runs: &[Vec<DVec2>]) -> Self {
        let mut aimed = runs.iter().flat_map(|run| {
            let points: Vec<_> = run.iter().map(|point| point.extend(0.0)).collect();
            (0..run.len()).map(move |index| (run[index], angle_of(tangent(&points, index).truncate())))
        });
        let (point, angle) = aimed.next().expect("a run has points");
        let (mut stations, mut here) = (Vec::new(), Station { along: 0.0, point, angle, curvature: 0.0 });
        for (point, angle) in aimed {
            let way = point - here.point;
            let course = nearest_turn(angle_of(way), here.angle);
            let (a, b) = (here.angle - course, nearest_turn(angle, course) - course);
            let length = way.length() / 2.0 / direction((a - b) / 4.0).x;
            let joint = here.point + direction(course + (a - b) / 4.0) * length;
            for (point, angle) in [(joint, course - a.midpoint(b)), (point, course + b)] {
                let turn = (angle - here.angle).clamp(-0.99 * TAU, 0.99 * TAU);
                let arc = length / chord(turn, 1.0).length();
                stations.push(Station { curvature: turn / arc, ..here });
                here = Station { along: here.along + arc, point, angle, curvature: 0.0 };
            }
        }
        stations.push(here);
        Self(stations)
    }

    pub fn length(&self) -> f64 {
        self.0[self.0.len() - 1].along
    }

    pub fn at(&self, along: f64) -> Station {
        let from = &self.0[self.0.partition_point(|station| station.along <= along).saturating_sub(1)];
        let (length, curvature) = (along - from.along, if along < 0.0 { 0.0 } else { from.curvature });
        let point = from.point + direction(from.angle).rotate(chord(curvature, length));
        Station { along, point, angle: from.angle + curvature * length, curvature }
    }
}
