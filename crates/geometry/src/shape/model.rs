//! A mesh with its materials, scaled and placed.

use std::sync::Arc;

use glam::DVec3;
use vvlc_optics::{Material, Transform};

use super::face::ON_SURFACE;
use super::mesh::{Hit, Mesh, Ray, Waiting};
use crate::{Bounds, Cuboid, Face};

/// A mesh as it stands in a scene.
#[derive(Clone, Debug)]
pub struct Model {
    /// Many models may share one.
    pub mesh: Arc<Mesh>,
    /// One for each group of the mesh.
    pub materials: Arc<[Material]>,
    /// Metres in a unit of the mesh.
    pub scale: f64,
    /// Of the mesh's origin.
    pub pose: Transform,
}

impl Model {
    /// The same on something that has the pose `carrier`.
    pub fn carried(&self, carrier: &Transform) -> Self {
        Self { pose: carrier.carry(&self.pose), ..self.clone() }
    }

    /// Where a point of the mesh is.
    pub fn place(&self, point: DVec3) -> DVec3 {
        self.pose.outward(point * self.scale)
    }

    /// A box around it that lies along the world's axes.
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.mesh.bounds.corners().map(|corner| self.place(corner)))
    }

    /// Metres that are well above the rounding of f32 anywhere on it.
    pub(crate) fn margin(&self) -> f64 {
        1e-3 + 10.0 * f64::from(self.mesh.rounding) * self.scale
    }

    /// A box around it, which turns with it. Views take that as opaque, and leave what it hides to rays.
    pub fn hull(&self) -> Cuboid {
        let (bounds, axes) = (&self.mesh.bounds, &self.pose.axes);
        let (centre, half) = (self.place(bounds.centre()), bounds.half_size() * self.scale.abs());
        Cuboid { centre, axes: [axes.x_axis, axes.y_axis, axes.z_axis], half }.grown(self.margin())
    }

    /// Each triangle that has an area, with its material.
    pub fn faces(&self) -> impl Iterator<Item = (Face, &Material)> {
        self.mesh.triangles().filter_map(|(corners, group)| {
            Some((Face::triangle(corners.map(|corner| self.place(corner)))?, &self.materials[group as usize]))
        })
    }

    /// Where the leg between two points first crosses it, as a share of that leg, and the normal towards `from`.
    pub fn crossing(&self, from: DVec3, to: DVec3) -> Option<(f64, DVec3)> {
        let local = |point: DVec3| self.pose.inward(point) / self.scale - self.mesh.bounds.centre();
        let (origin, direction) = (local(from).as_vec3(), (local(to) - local(from)).as_vec3());
        let at_start = (ON_SURFACE / self.scale) as f32 + self.mesh.rounding + 4e-7 * origin.length();
        let on_surface = [at_start, at_start + 4e-7 * direction.length()];
        let ray = Ray { origin, direction, after: 0.0, before: 1.0, on_surface, clearance: 0.0 };
        let Hit { at, normal, .. } =
            self.mesh.meet(fearless_simd::Fallback::new(), &ray, false, &mut Waiting::default())?;
        Some((f64::from(at), self.pose.axes * normal.as_dvec3()))
    }
}
