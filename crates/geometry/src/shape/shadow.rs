//! The region that a face or a body hides from a point.

use glam::DVec3;

use super::face::{ON_EDGE, ON_SURFACE};
use crate::{Cuboid, Face};

/// The points p, taken from the eye, with `normal`·p + `offset` ≥ 0. That sum is in metres.
#[derive(Clone, Copy, Debug, Default)]
pub struct HalfSpace {
    pub normal: DVec3,
    pub offset: f64,
    /// What a single point's depth is credited with, to settle the cases that lie exactly on the plane.
    slack: f64,
}

impl HalfSpace {
    /// `inward` is a unit vector.
    #[inline]
    pub fn through_eye(inward: DVec3) -> Self {
        Self { normal: inward, offset: 0.0, slack: ON_EDGE }
    }

    #[inline]
    pub fn depth(&self, point: DVec3) -> f64 {
        self.normal.dot(point) + self.offset
    }
}

/// A convex region: first what lies behind the near faces, then what lies within the silhouette.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shadow {
    halves: [HalfSpace; Self::MOST_HALVES],
    count: usize,
}

impl Shadow {
    /// A box shows three faces and six edges.
    pub const MOST_HALVES: usize = 9;

    /// `eye` must not lie in the plane of the face.
    pub fn of_face(face: &Face, eye: DVec3) -> Self {
        let height = face.height(eye);
        let mut shadow = Self::default();
        shadow.behind(face.normal() * height.signum(), height.abs());
        let corners = face.corners_from(eye);
        for (from, to) in corners.clone().zip(corners.cycle().skip(1)) {
            shadow.within(from.cross(to - from) * -height.signum());
        }
        shadow
    }

    /// None if `eye` is within the box or on it.
    pub fn of_cuboid(cuboid: &Cuboid, eye: DVec3) -> Option<Self> {
        let (axes, sides, centre) = (cuboid.axes, cuboid.sides_facing(eye), cuboid.centre - eye);
        let mut shadow = Self::default();
        let near_faces = (0..3).filter(|&k| sides[k] != 0.0);
        for k in near_faces.clone() {
            shadow.behind(axes[k] * sides[k], -axes[k].dot(centre) * sides[k] - cuboid.half[k]);
        }
        for k in near_faces {
            // The silhouette is made of the edges between a near face and one that is not.
            for (other, along) in [((k + 1) % 3, (k + 2) % 3), ((k + 2) % 3, (k + 1) % 3)] {
                for side in [1.0, -1.0].into_iter().filter(|&side| side != sides[other]) {
                    let edge =
                        centre + axes[k] * (sides[k] * cuboid.half[k]) + axes[other] * (side * cuboid.half[other]);
                    let normal = edge.cross(axes[along]);
                    shadow.within(normal * normal.dot(centre).signum());
                }
            }
        }
        (shadow.count > 0).then_some(shadow)
    }

    /// Keeps what is beyond a plane at `distance`, whose `normal` points at the eye.
    fn behind(&mut self, normal: DVec3, distance: f64) {
        self.push(HalfSpace { normal: -normal, offset: -distance, slack: -ON_SURFACE });
    }

    /// Keeps one side of a plane through the eye.
    fn within(&mut self, inward: DVec3) {
        self.push(HalfSpace::through_eye(inward.normalize_or_zero()));
    }

    fn push(&mut self, half: HalfSpace) {
        self.halves[self.count] = half;
        self.count += 1;
    }

    /// It is what they all have in common.
    #[inline]
    pub fn halves(&self) -> &[HalfSpace] {
        &self.halves[..self.count]
    }

    /// Whether it holds a point, taken from the eye.
    pub fn covers(&self, point: DVec3) -> bool {
        self.halves().iter().all(|half| half.depth(point) + half.slack >= 0.0)
    }

    /// Whether it holds all of a box, given by its `centre` from the eye and half its `size`.
    #[inline]
    pub fn covers_all(&self, centre: DVec3, size: DVec3) -> bool {
        self.halves().iter().rev().all(|half| half.depth(centre) + half.slack >= half.normal.abs().dot(size))
    }

    /// For the shadow of a face: whether something in such a box may hide a part of that face. It must reach into the
    /// pyramid between the eye and the face, so the face's neighbours in its own plane do not count.
    #[inline]
    pub fn may_be_cast_on(&self, centre: DVec3, size: DVec3) -> bool {
        let reach = |half: &HalfSpace| half.normal.abs().dot(size);
        let (plane, sides) = (&self.halves[0], &self.halves()[1..]);
        plane.depth(centre) - reach(plane) < -ON_EDGE
            && sides.iter().all(|side| side.depth(centre) + reach(side) >= 0.0)
    }

    /// Whether it holds all of a ball (true) or none of it (false). None if that is not plain.
    pub fn covers_ball(&self, centre: DVec3, radius: f64) -> Option<bool> {
        let depth = self.halves().iter().map(|half| half.depth(centre) + half.slack).fold(f64::INFINITY, f64::min);
        (depth.abs() > radius).then_some(depth > 0.0)
    }
}
