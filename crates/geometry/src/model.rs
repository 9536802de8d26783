//! A mesh with its materials, scaled and placed.

use std::sync::Arc;

use glam::{DVec3, Mat3, Vec3};
use vvlc_optics::simd::*;
use vvlc_optics::{Material, Transform};

use crate::cuboid::LocalCuboid;
use crate::mesh::{Hit, Mesh, Ray, Waiting};
use crate::primitive::{Crossing, Rays};
use crate::shadow::ON_SURFACE;
use crate::{Bounds, Cuboid, Face};

#[derive(Clone, Debug)]
pub struct Model {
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

/// A [`Model`] in f32, for sixteen rays at a time.
pub struct LocalModel {
    pub hull: LocalCuboid,
    mesh: Arc<Mesh>,
    centre: Vec3,
    axes: Mat3,
    per_metre: f32,
}

impl LocalModel {
    /// Coordinates are from `origin`.
    pub fn new(model: &Model, origin: DVec3) -> Self {
        let centre = (model.place(model.mesh.bounds.centre()) - origin).as_vec3();
        Self {
            hull: LocalCuboid::new(&model.hull(), origin),
            mesh: Arc::clone(&model.mesh),
            centre,
            axes: model.pose.axes.as_mat3(),
            per_metre: (1.0 / model.scale) as f32,
        }
    }

    /// Where the `live` rays first meet it between two parameters; or if `any` will do, anywhere.
    #[inline(never)]
    pub fn cross<S: Simd>(
        &self,
        rays: &Rays<S>,
        live: Mask<S>,
        [after, before]: [Lanes<S>; 2],
        any: bool,
    ) -> Option<Crossing<S>> {
        let simd = after.simd;
        vectorized!(simd, {
            let live = live & self.hull.is_met(rays, before);
            if !live.any_true() {
                return None;
            }
            // A ray that goes on from the mesh must start beyond its rounding. To pass over near triangles instead would
            // let light out from a point in the fog just inside them.
            let clearance = if any { 0.0 } else { self.mesh.rounding };
            let at_start =
                if rays.on_surface > 0.0 { rays.on_surface * self.per_metre + self.mesh.rounding } else { 0.0 };
            let scale = splat(simd, self.per_metre);
            let origins = ((rays.origin - Vectors::splat(simd, self.centre)).inward(&self.axes) * scale).stored();
            let directions = (rays.direction.inward(&self.axes) * scale).stored();
            let (after, before, mut waiting) = (after.to_array(), before.to_array(), Waiting::default());
            let (mut at, mut groups, mut normals) =
                (LaneArray::default(), LaneArray::default(), [LaneArray::default(); 3]);
            for lane in set_lanes(live.to_bitmask()) {
                let vector =
                    |columns: &[LaneArray; 3]| Vec3::new(columns[0].0[lane], columns[1].0[lane], columns[2].0[lane]);
                let (origin, direction) = (vector(&origins), vector(&directions));
                let ray = Ray {
                    origin,
                    direction,
                    after: after[lane],
                    before: before[lane],
                    on_surface: [at_start, 0.0],
                    clearance,
                };
                if let Some(hit) = self.mesh.meet(simd, &ray, any, &mut waiting) {
                    (at.0[lane], groups.0[lane]) = (hit.at, hit.group as f32);
                    normals.iter_mut().zip(hit.normal.to_array()).for_each(|(column, value)| column.0[lane] = value);
                }
            }
            let (at, group) = (at.load(simd), groups.load(simd));
            let (lanes, normal) = (at.simd_gt(0.0), Vectors::load(simd, &normals).outward(&self.axes));
            if lanes.any_true() { Some(Crossing { lanes, at, normal, reflecting: lanes, group }) } else { None }
        })
    }
}
