//! A flat, convex piece of a surface.

use std::ops::Range;

use glam::{DMat3, DVec2, DVec3};
use vvlc_optics::Transform;

use crate::Bounds;

/// Metres within which a point lies on a surface, so that a leg which ends there does not cross it.
pub const ON_SURFACE: f64 = 1e-6;
/// Metres by which a leg may miss an edge and still be stopped by it, since edges are opaque.
pub const ON_EDGE: f64 = 1e-7;

/// A triangle or a convex quadrilateral.
#[derive(Clone, Copy, Debug)]
pub struct Face {
    /// The point of its plane from which its corners count.
    pub origin: DVec3,
    /// Two directions in its plane, and its normal, as columns.
    pub axes: DMat3,
    /// Anticlockwise about the normal, along the first two axes.
    corners: [DVec2; 4],
    count: usize,
}

impl Face {
    /// It has a corner at `origin`, and its sides run `along` and `across`, which are unit vectors.
    pub fn rectangle(origin: DVec3, along: DVec3, across: DVec3, size: DVec2) -> Self {
        let corners = [DVec2::ZERO, DVec2::new(size.x, 0.0), size, DVec2::new(0.0, size.y)];
        Self { origin, axes: DMat3::from_cols(along, across, along.cross(across)), corners, count: 4 }
    }

    /// None if it has no area.
    pub fn triangle([origin, second, third]: [DVec3; 3]) -> Option<Self> {
        let (one, other) = (second - origin, third - origin);
        let (along, normal) = (one.try_normalize()?, one.cross(other).try_normalize()?);
        let axes = DMat3::from_cols(along, normal.cross(along), normal);
        let corners = [DVec3::ZERO, one, other, other].map(|corner| (axes.transpose() * corner).truncate());
        Some(Self { origin, axes, corners, count: 3 })
    }

    /// A rectangle between two `heights` that faces to the right of the way from `from` to `to`.
    pub fn upright(from: DVec2, to: DVec2, heights: &Range<f64>) -> Self {
        let size = DVec2::new(from.distance(to), heights.end - heights.start);
        Self::rectangle(from.extend(heights.start), (to - from).normalize().extend(0.0), DVec3::Z, size)
    }

    /// Faces that look up and tile a simple polygon at height `z`, but for its `holes`.
    pub fn tiling(footprint: &[DVec2], holes: &[Vec<DVec2>], z: f64) -> Vec<Self> {
        let outline = anticlockwise(footprint);
        let mut local: Vec<DVec2> = outline.iter().map(|&corner| corner - outline[0]).collect();
        let convex = edges(&local)
            .zip(edges(&local).skip(1).chain(edges(&local)))
            .all(|((a, b), (_, c))| (b - a).perp_dot(c - b) > 0.0);
        let level = |corners: &[DVec2]| Self::level(outline[0].extend(z), corners);
        if convex && local.len() <= 4 && holes.is_empty() {
            return vec![level(&local)];
        }
        let (mut hole_starts, mut indices) = (Vec::new(), Vec::new());
        for hole in holes {
            hole_starts.push(local.len());
            local.extend(hole.iter().map(|&corner| corner - outline[0]));
        }
        earcut::Earcut::new().earcut(local.iter().map(DVec2::to_array), &hole_starts, &mut indices);
        let triangles =
            indices.as_chunks::<3>().0.iter().map(|triangle| anticlockwise(&triangle.map(|index| local[index])));
        triangles.filter(|triangle| doubled_area(triangle) > 0.0).map(|triangle| level(&triangle)).collect()
    }

    /// A level face moved to the height `z`, and looking down.
    pub fn underside(&self, z: f64) -> Self {
        // Swapping the two axes turns the normal over, and mirrors the outline, which must then run the other way.
        let mut corners = self.corners.map(|corner| DVec2::new(corner.y, corner.x));
        corners[..self.count].reverse();
        let axes = DMat3::from_cols(self.axes.y_axis, self.axes.x_axis, -self.axes.z_axis);
        Self { origin: self.origin.with_z(z), axes, corners, count: self.count }
    }

    /// Its first axis runs along its longest edge, so that it turns with the scene.
    fn level(origin: DVec3, outline: &[DVec2]) -> Self {
        let longest =
            edges(outline).map(|(a, b)| b - a).reduce(|a, b| if b.length() > a.length() + 1e-6 { b } else { a });
        let along = longest.unwrap_or(DVec2::X).normalize();
        let mut corners = [DVec2::ZERO; 4];
        for (corner, &point) in corners.iter_mut().zip(outline) {
            *corner = DVec2::new(along.dot(point), along.perp_dot(point));
        }
        Self { origin, axes: Transform::level(origin, along).axes, corners, count: outline.len() }
    }

    /// The pose of its own frame, in which it lies at z = 0.
    #[inline]
    pub fn world_from_face(&self) -> Transform {
        Transform { position: self.origin, axes: self.axes }
    }

    /// The box around it that lies along the world's axes.
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.corners_from(DVec3::ZERO))
    }

    /// Its corners in its own frame, anticlockwise.
    #[inline]
    pub fn outline(&self) -> &[DVec2] {
        &self.corners[..self.count]
    }

    /// The unit vector to its front.
    #[inline]
    pub fn normal(&self) -> DVec3 {
        self.axes.z_axis
    }

    /// The distance of a point from its plane, positive on the side of the normal.
    #[inline]
    pub fn height(&self, point: DVec3) -> f64 {
        self.normal().dot(point - self.origin)
    }

    /// Its corners in the world, as seen from `eye`.
    pub fn corners_from(&self, eye: DVec3) -> impl Iterator<Item = DVec3> + Clone {
        let origin = self.origin - eye;
        self.outline().iter().map(move |corner| origin + self.axes.x_axis * corner.x + self.axes.y_axis * corner.y)
    }
}

/// Each corner of a closed outline with the next.
pub fn edges<T: Copy>(outline: &[T]) -> impl Iterator<Item = (T, T)> {
    outline.iter().copied().zip(outline.iter().skip(1).chain(outline.first()).copied())
}

/// Positive if the outline runs anticlockwise.
pub fn doubled_area(outline: &[DVec2]) -> f64 {
    outline.windows(2).skip(1).map(|pair| (pair[0] - outline[0]).perp_dot(pair[1] - outline[0])).sum()
}

pub fn anticlockwise(outline: &[DVec2]) -> Vec<DVec2> {
    let mut outline = outline.to_vec();
    if doubled_area(&outline) < 0.0 {
        outline.reverse();
    }
    outline
}
