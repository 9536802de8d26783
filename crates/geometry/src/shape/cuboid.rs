//! A box in any pose. Shadows, rays and collisions all take its geometry from here.

use glam::{DVec2, DVec3};
use vvlc_optics::Transform;

use super::face::ON_SURFACE;
use crate::{Bounds, Face};

/// A box in any pose.
#[derive(Clone, Copy, Debug)]
pub struct Cuboid {
    /// In the world.
    pub centre: DVec3,
    /// Its forward, left and up directions.
    pub axes: [DVec3; 3],
    /// Half its size along each. One may be 0, as for a wall.
    pub half: DVec3,
}

impl Cuboid {
    /// The box of a `size` (length, width, height) that stands on the origin of `pose`, and turns about it.
    #[inline]
    pub fn standing(pose: &Transform, size: DVec3) -> Self {
        let (half, axes) = (size / 2.0, [pose.axes.x_axis, pose.axes.y_axis, pose.axes.z_axis]);
        Self { centre: pose.position + axes[2] * half.z, axes, half }
    }

    /// The same with a `margin` of some metres on every side.
    pub fn grown(self, margin: f64) -> Self {
        Self { half: self.half + margin, ..self }
    }

    /// Half its extent along a unit `direction`.
    #[inline]
    pub fn reach(&self, direction: DVec3) -> f64 {
        DVec3::from_array(self.axes.map(|axis| axis.dot(direction))).abs().dot(self.half)
    }

    /// The box around it that lies along the world's axes.
    #[inline]
    pub fn bounds(&self) -> Bounds {
        let [forward, left, up] = self.axes;
        let reach = forward.abs() * self.half.x + left.abs() * self.half.y + up.abs() * self.half.z;
        Bounds { low: self.centre - reach, high: self.centre + reach }
    }

    /// Face 2k looks along axis k, and face 2k + 1 against it.
    pub fn face(&self, index: usize) -> Face {
        let (axes, normal) = (&self.axes, index / 2);
        let sign = if index.is_multiple_of(2) { 1.0 } else { -1.0 };
        let (first, second) = ((normal + 1) % 3, (normal + 2) % 3);
        let (along, across, half) = (axes[first] * sign, axes[second], DVec2::new(self.half[first], self.half[second]));
        let corner = axes[normal] * (sign * self.half[normal]) - along * half.x - across * half.y;
        Face::rectangle(self.centre + corner, along, across, half * 2.0)
    }

    /// Along each axis, 1 if `eye` is beyond the box, −1 if it is before it, and 0 if it is abreast of it.
    #[inline]
    pub fn sides_facing(&self, eye: DVec3) -> [f64; 3] {
        std::array::from_fn(|k| {
            let offset = self.axes[k].dot(eye - self.centre);
            if offset.abs() > self.half[k] + ON_SURFACE { offset.signum() } else { 0.0 }
        })
    }

    /// The numbers of the faces whose outside an `eye` sees; from within the box or on it, of all faces.
    #[inline]
    pub fn faces_facing(&self, eye: DVec3) -> impl Iterator<Item = usize> {
        let sides = self.sides_facing(eye);
        (0..6).filter(move |index| sides == [0.0; 3] || sides[index / 2] == [1.0, -1.0][index % 2])
    }

    /// The metres between the two boxes along a unit `direction`; negative where their extents overlap.
    #[inline]
    fn gap_along(&self, other: &Self, direction: DVec3) -> f64 {
        (other.centre - self.centre).dot(direction).abs() - self.reach(direction) - other.reach(direction)
    }

    /// Whether they overlap by more than `depth` metres. By the separating axis theorem, two boxes that do not are
    /// apart along an axis of one of them, or along the cross product of an axis of each.
    pub fn penetrates(&self, other: &Self, depth: f64) -> bool {
        let crossed = self.axes.iter().flat_map(|own| other.axes.map(|axis| own.cross(axis)));
        // The cross product of two axes that are nearly parallel is mostly rounding error.
        let crossed = crossed.filter(|axis| axis.length_squared() > 1e-12).map(DVec3::normalize);
        self.axes.into_iter().chain(other.axes).chain(crossed).all(|axis| self.gap_along(other, axis) < -depth)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_4, SQRT_2};

    use super::*;

    /// Two cubes that each stand on an edge, crosswise and one above the other, part along none of their own axes.
    #[test]
    fn edges_that_cross_meet_where_geometry_says() {
        let cube = |z: f64, pitch, roll| Cuboid {
            centre: DVec3::Z * z,
            ..Cuboid::standing(&Transform::new(DVec3::ZERO, 0.4, pitch, roll), DVec3::ONE)
        };
        let meets = |z| cube(0.0, FRAC_PI_4, 0.0).penetrates(&cube(z, 0.0, FRAC_PI_4), 0.0);
        assert_eq!([SQRT_2 - 1e-9, SQRT_2 + 1e-9].map(meets), [true, false]);
    }
}
