//! Poses in three dimensions.

use glam::{DMat3, DVec2, DVec3};

/// Metres within which two points are one. It is above the rounding of UTM coordinates.
pub const COINCIDENT: f64 = 1e-8;

/// The unit vector at an azimuth. `libm` gives the same bits on every platform.
#[inline]
pub fn direction(azimuth: f64) -> DVec2 {
    let (sin, cos) = libm::sincos(azimuth);
    DVec2::new(cos, sin)
}

/// The pose of one frame within another. A name such as `world_from_actor` says which two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transform {
    /// That of its origin, in the outer frame.
    pub position: DVec3,
    /// Its forward, left and up directions, as columns.
    pub axes: DMat3,
}

impl Transform {
    /// Turned by heading (anticlockwise from +x), then pitch (nose up), then roll (left side up), all in radians.
    #[inline]
    pub fn new(position: DVec3, heading: f64, pitch: f64, roll: f64) -> Self {
        let level = Self::level(position, direction(heading));
        if pitch == 0.0 && roll == 0.0 {
            return level;
        }
        let (DMat3 { x_axis: ahead, y_axis: beside, .. }, pitch, roll) =
            (level.axes, direction(pitch), direction(roll));
        let (forward, above) = (ahead * pitch.x + DVec3::Z * pitch.y, DVec3::Z * pitch.x - ahead * pitch.y);
        let (left, up) = (beside * roll.x + above * roll.y, above * roll.x - beside * roll.y);
        Self { position, axes: DMat3::from_cols(forward, left, up) }
    }

    /// Upright, and facing along a unit vector.
    #[inline]
    pub fn level(position: DVec3, facing: DVec2) -> Self {
        Self { position, axes: DMat3::from_cols(facing.extend(0.0), facing.perp().extend(0.0), DVec3::Z) }
    }

    /// Where a point of this frame is in the outer one.
    #[inline]
    pub fn outward(&self, point: DVec3) -> DVec3 {
        self.position + self.axes * point
    }

    /// Where a point of the outer frame is in this one.
    #[inline]
    pub fn inward(&self, point: DVec3) -> DVec3 {
        self.axes.transpose() * (point - self.position)
    }

    /// The pose in the outer frame of something that is `mounted` in this one.
    #[inline]
    pub fn carry(&self, mounted: &Self) -> Self {
        Self { position: self.outward(mounted.position), axes: self.axes * mounted.axes }
    }

    /// This pose as seen from `other`, which is given in the same outer frame.
    #[inline]
    pub fn relative_to(&self, other: &Self) -> Self {
        Self { position: other.inward(self.position), axes: other.axes.transpose() * self.axes }
    }
}

#[cfg(test)]
mod tests {
    use glam::DQuat;

    use super::*;

    #[test]
    fn heading_comes_first_and_then_pitch_and_roll() {
        let turned = DQuat::from_rotation_z(0.7) * DQuat::from_rotation_y(-0.3) * DQuat::from_rotation_x(0.2);
        let axes = Transform::new(DVec3::ZERO, 0.7, 0.3, 0.2).axes;
        assert!(axes.abs_diff_eq(DMat3::from_quat(turned), 1e-15));
        assert!(axes.x_axis.z > 0.0 && axes.y_axis.z > 0.0, "the nose and the left side are up");
    }
}
