//! Axis-aligned boxes.

use glam::{BVec3, DVec3};

/// A box whose edges lie along the axes.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// The corner with the least coordinates.
    pub low: DVec3,
    /// The corner with the greatest coordinates.
    pub high: DVec3,
}

impl Bounds {
    /// It holds no point, and adds nothing to a union.
    pub const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    /// The smallest that holds all `points`.
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| all.union(Self { low: point, high: point }))
    }

    /// The smallest that holds both.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The same with a `margin` on every side.
    #[inline]
    pub fn grown(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// Boxes that only touch overlap too.
    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }

    /// The point midway between its corners.
    #[inline]
    pub fn centre(&self) -> DVec3 {
        self.low.midpoint(self.high)
    }

    /// From the centre to the highest corner.
    #[inline]
    pub fn half_size(&self) -> DVec3 {
        (self.high - self.low) / 2.0
    }

    /// The distance from `point` to the nearest point in the box.
    #[inline]
    pub fn nearest(&self, point: DVec3) -> f64 {
        self.nearest_squared(point).sqrt()
    }

    /// The square of [`Self::nearest`].
    #[inline]
    pub fn nearest_squared(&self, point: DVec3) -> f64 {
        (self.low - point).max(point - self.high).max(DVec3::ZERO).length_squared()
    }

    /// The distance from `point` to the farthest point in the box.
    #[inline]
    pub fn farthest(&self, point: DVec3) -> f64 {
        (point - self.low).max(self.high - point).length()
    }

    /// Bit k of a corner's number tells whether it is high on axis k.
    pub fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|k| DVec3::select(BVec3::new(k & 1 > 0, k & 2 > 0, k & 4 > 0), self.high, self.low))
    }
}
