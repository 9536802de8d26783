//! Boxes and meshes in f32, and where sixteen rays meet them.

use std::sync::Arc;

use glam::{DVec3, Mat3, Vec3};
use vvlc_optics::simd::*;

use super::rays::{Crossing, Rays, Slab, reciprocal, slab};
use crate::shape::mesh::{Ray, Waiting};
use crate::{Cuboid, Mesh, Model};

/// A [`Cuboid`] in f32, for sixteen rays at a time.
pub struct LocalCuboid {
    centre: Vec3,
    axes: Mat3,
    half: Vec3,
}

impl LocalCuboid {
    /// Coordinates are from `origin`.
    pub fn new(cuboid: &Cuboid, origin: DVec3) -> Self {
        let [forward, left, up] = cuboid.axes.map(|axis| axis.as_vec3());
        let (centre, half) = ((cuboid.centre - origin).as_vec3(), cuboid.half.as_vec3());
        Self { centre, axes: Mat3::from_cols(forward, left, up), half }
    }

    /// The slab test of Kay and Kajiya (1986): a ray is in the box while it is between all three pairs of faces.
    /// Returns the rays in its frame, and for each pair the parameters at which they enter and leave.
    #[inline(always)]
    fn slabs<S: Simd>(&self, rays: &Rays<S>) -> ([Vectors<S>; 2], [Slab<S>; 3]) {
        let origin = (rays.origin - Vectors::splat(rays.origin.x.simd, self.centre)).inward(&self.axes);
        let direction = rays.direction.inward(&self.axes);
        let x = slab(origin.x, reciprocal(direction.x), self.half.x);
        let y = slab(origin.y, reciprocal(direction.y), self.half.y);
        ([origin, direction], [x, y, slab(origin.z, reciprocal(direction.z), self.half.z)])
    }

    /// The rays that are within it anywhere before the parameter `limit`.
    #[inline(always)]
    pub fn is_met<S: Simd>(&self, rays: &Rays<S>, limit: Lanes<S>) -> Mask<S> {
        let [x, y, z] = self.slabs(rays).1;
        x.0.at_least(y.0).at_least(z.0.at_least(0.0)).simd_le(x.1.at_most(y.1).at_most(z.1.at_most(limit)))
    }

    /// Where the `live` rays meet its faces before the parameter `limit`; none if none does.
    #[inline(always)]
    pub fn cross<S: Simd>(&self, rays: &Rays<S>, live: Mask<S>, limit: Lanes<S>) -> Option<Crossing<S>> {
        let (simd, half, ([origin, direction], [x, y, z])) = (limit.simd, self.half, self.slabs(rays));
        let (enter, leave) = (x.0.at_least(y.0).at_least(z.0), x.1.at_most(y.1).at_most(z.1));
        let through = live & enter.simd_le(leave) & leave.simd_gt(0.0) & enter.simd_lt(limit);
        if !through.any_true() {
            return None;
        }
        // A ray from within the box, or on it, is stopped where it leaves: unless that is where it starts.
        let clearance = (origin.x.abs() - half.x).at_least(origin.y.abs() - half.y).at_least(origin.z.abs() - half.z);
        let outside = clearance.simd_gt(rays.on_surface);
        let goes_in =
            (leave * leave * rays.direction.length_squared()).simd_gt(1e4 * rays.on_surface * rays.on_surface);
        let lanes = through & (outside | (goes_in & leave.simd_lt(limit)));
        let (on_x, on_y, back) = (enter.simd_eq(x.0), enter.simd_eq(y.0), splat(simd, 1.0));
        let normal = Vectors {
            x: only(on_x, back.copysign(-direction.x)),
            y: only(on_y & !on_x, back.copysign(-direction.y)),
            z: only(!(on_x | on_y), back.copysign(-direction.z)),
        };
        let (at, normal) = (outside.select(enter, leave), normal.outward(&self.axes));
        Some(Crossing { lanes, at, normal, reflecting: lanes & outside, group: splat(simd, 0.0) })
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
