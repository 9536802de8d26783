//! Faces, boxes and meshes in f32, and where sixteen rays meet them.

use glam::{DVec2, DVec3, Vec3, Vec4};

use super::rays::{Crossing, Rays, slab};
use super::solids::{LocalCuboid, LocalModel};
use crate::{Bounds, Face, Form, Object, Pane, edges};
use vvlc_optics::simd::*;

/// Metres by which faces are widened, so that rounding opens no crack between two that meet.
const SEAM: f64 = 1e-4;

/// One face, body or mesh of a [`Tree`](crate::Tree).
pub struct Primitive {
    /// The number under which its light is booked.
    pub component: f32,
    /// The number of its first material in the tree's palette, or 0 if it does not reflect.
    pub material: f32,
    pub(crate) geometry: Geometry,
    pub(crate) block: Block,
}

/// [`Bounds`] in f32.
pub struct Block {
    centre: Vec3,
    half: Vec3,
}

impl Block {
    pub fn around(bounds: &Bounds, origin: DVec3) -> Self {
        let bounds = Bounds { low: bounds.low - origin, high: bounds.high - origin };
        // The margin is well above the rounding of f32.
        let padded = bounds.grown(1e-3 + 1e-6 * bounds.farthest(DVec3::ZERO));
        Self { centre: padded.centre().as_vec3(), half: padded.half_size().as_vec3() }
    }

    /// The rays that meet it before the parameter `limit`. `per` holds the [`reciprocal`]s of their directions.
    #[inline(always)]
    pub fn is_met<S: Simd>(&self, origin: Vectors<S>, per: Vectors<S>, limit: Lanes<S>) -> Mask<S> {
        vectorized!(limit.simd, {
            let x = slab(origin.x - self.centre.x, per.x, self.half.x);
            let y = slab(origin.y - self.centre.y, per.y, self.half.y);
            let z = slab(origin.z - self.centre.z, per.z, self.half.z);
            x.0.at_least(y.0).at_least(z.0.at_least(0.0)).simd_le(x.1.at_most(y.1).at_most(z.1.at_most(limit)))
        })
    }
}

pub enum Geometry {
    /// Planes are (normal, offset). Those of the edges face inward.
    Face {
        plane: Vec4,
        edges: [Vec4; 4],
        two_sided: bool,
        /// Whether it is level, or an upright rectangle whose first edge is its bottom. Most faces are.
        is_square: bool,
    },
    Body {
        actor: usize,
        cuboid: LocalCuboid,
    },
    Mesh {
        actor: Option<usize>,
        model: LocalModel,
    },
}

#[inline(always)]
fn depth<S: Simd>(plane: Vec4, point: Vectors<S>) -> Lanes<S> {
    vectorized!(point.x.simd, { point.x.mul_add(plane.x, point.y.mul_add(plane.y, point.z.mul_add(plane.z, plane.w))) })
}

/// The same for an upright `plane`.
#[inline(always)]
fn level_depth<S: Simd>(plane: Vec4, point: Vectors<S>) -> Lanes<S> {
    vectorized!(point.x.simd, { point.x.mul_add(plane.x, point.y.mul_add(plane.y, plane.w)) })
}

fn flat(face: &Face, two_sided: bool, origin: DVec3) -> Geometry {
    let plane = |normal: DVec3, point: DVec3, margin: f64| normal.extend(margin - normal.dot(point)).as_vec4();
    let corners: Vec<DVec3> = face.corners_from(origin).collect();
    let mut sides = [Vec4::W; 4];
    for (side, (from, to)) in sides.iter_mut().zip(edges(&corners)) {
        *side = plane(face.normal().cross(to - from).normalize_or_zero(), from, SEAM);
    }
    let is_square = face.normal().truncate() == DVec2::ZERO || (face.axes.y_axis == DVec3::Z && corners.len() == 4);
    Geometry::Face { plane: plane(face.normal(), corners[0], 0.0), edges: sides, two_sided, is_square }
}

impl Primitive {
    /// A face of a wall, a plane or a building. Here and below, coordinates are from `origin`.
    pub(crate) fn face(object: &Object, face: &Face, material: usize, origin: DVec3) -> Self {
        Self::of(object, material, flat(face, object.is_two_sided(), origin), Block::around(&face.bounds(), origin))
    }

    /// A body or a mesh.
    pub(crate) fn whole(object: &Object, material: usize, origin: DVec3) -> Self {
        let geometry = match object.form {
            Form::Body { actor, ref cuboid } | Form::Panel { actor, ref cuboid } => {
                Geometry::Body { actor, cuboid: LocalCuboid::new(cuboid, origin) }
            }
            Form::Mesh { actor, ref model } => Geometry::Mesh { actor, model: LocalModel::new(model, origin) },
            _ => unreachable!("the others are taken face by face"),
        };
        Self::of(object, material, geometry, Block::around(&object.bounds, origin))
    }

    /// It is in no tree, and so has no material.
    pub fn pane(pane: &Pane, origin: DVec3) -> Self {
        Self {
            component: pane.component as f32,
            material: 0.0,
            geometry: flat(&pane.face, true, origin),
            block: Block::around(&pane.face.bounds(), origin),
        }
    }

    fn of(object: &Object, material: usize, geometry: Geometry, block: Block) -> Self {
        let material = if object.material.reflects() { material as f32 } else { 0.0 };
        Self { component: object.component as f32, material, geometry, block }
    }

    /// [`Self::cross`] without a branch on the rays, for a face. In a square one, many terms are 0.
    #[inline(always)]
    pub fn cross_face<S: Simd>(&self, rays: &Rays<S>, limit: Lanes<S>) -> Crossing<S> {
        let Geometry::Face { plane, ref edges, two_sided, is_square } = self.geometry else {
            unreachable!("it is a face")
        };
        let (simd, &Rays { origin, direction, .. }) = (limit.simd, rays);
        let (height, at, inside);
        if !is_square {
            height = depth(plane, origin);
            at = -height / direction.along(plane.truncate());
            let point = direction.mul_add(at, origin);
            inside = depth(edges[0], point)
                .at_most(depth(edges[1], point))
                .at_most(depth(edges[2], point).at_most(depth(edges[3], point)));
        } else if plane.z == 0.0 {
            height = level_depth(plane, origin);
            at = height / direction.x.mul_add(-plane.x, direction.y * -plane.y);
            let (point, [bottom, end, top, start]) = (direction.mul_add(at, origin), edges);
            let along = point.x.mul_add(start.x, point.y * start.y);
            inside = (along + start.w).at_most(-along + end.w).at_most((point.z + bottom.w).at_most(-point.z + top.w));
        } else {
            height = origin.z.mul_add(plane.z, plane.w);
            at = height / (direction.z * -plane.z);
            let point = direction.mul_add(at, origin);
            inside = level_depth(edges[0], point)
                .at_most(level_depth(edges[1], point))
                .at_most(level_depth(edges[2], point).at_most(level_depth(edges[3], point)));
        }
        Crossing {
            lanes: height.abs().simd_gt(rays.on_surface) & at.simd_gt(0.0) & at.simd_lt(limit) & inside.simd_ge(0.0),
            at,
            normal: Vectors::splat(simd, plane.truncate()) * splat(simd, 1.0).copysign(height),
            reflecting: height.simd_gt(if two_sided { f32::NEG_INFINITY } else { 0.0 }),
            group: splat(simd, 0.0),
        }
    }

    /// Where the `live` rays first meet it before the parameter `limit`, or anywhere if `any` will do; none if none does.
    #[inline(always)]
    pub fn cross<S: Simd>(&self, rays: &Rays<S>, live: Mask<S>, limit: Lanes<S>, any: bool) -> Option<Crossing<S>> {
        if !matches!(self.geometry, Geometry::Face { .. }) {
            return self.cross_whole(rays, live, limit, any);
        }
        let crossing = self.cross_face(rays, limit);
        let lanes = crossing.lanes & live;
        lanes.any_true().then_some(Crossing { lanes, reflecting: crossing.reflecting & lanes, ..crossing })
    }

    /// The same for a body or a mesh.
    #[inline(always)]
    pub(crate) fn cross_whole<S: Simd>(
        &self,
        rays: &Rays<S>,
        live: Mask<S>,
        limit: Lanes<S>,
        any: bool,
    ) -> Option<Crossing<S>> {
        let simd = limit.simd;
        match self.geometry {
            Geometry::Face { .. } => None,
            Geometry::Body { actor, .. } if rays.own == Some(actor) => None,
            Geometry::Body { ref cuboid, .. } => cuboid.cross(rays, live, limit),
            Geometry::Mesh { actor, .. } if actor.is_some() && rays.own == actor => None,
            Geometry::Mesh { ref model, .. } => model.cross(rays, live, [splat(simd, 0.0), limit], any),
        }
    }
}
