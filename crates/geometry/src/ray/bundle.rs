//! Up to a thousand rays that go together through a [`Tree`].
//!
//! Each node or primitive is tried on all their vectors in one loop without a branch. A single vector of rays that have
//! bounced takes branches that the processor cannot foresee, and waits for each result.

use glam::{Vec3, Vec4};
use vvlc_optics::simd::*;

use super::column::{Column, MOST_VECTORS, load, store};
use super::primitive::{Block, Geometry, Primitive};
use super::rays::{Crossing, Rays, reciprocal};
use super::tree::FAR;
use crate::{Hits, Tree};

/// One bit for each vector of a bundle.
type Vectorset = u64;
const _: () = assert!(MOST_VECTORS <= Vectorset::BITS as usize);
/// The reach of a lane that holds no ray, or one that was blocked.
const ENDED: f32 = -1.0;

/// It holds either rays that seek their nearest surface, or legs that may be blocked. All of them have the same
/// [`Rays::on_surface`] and [`Rays::own`].
#[derive(Default)]
pub struct Bundle {
    origin: [Column; 3],
    direction: [Column; 3],
    per_direction: [Column; 3],
    /// The parameter at which each ends.
    reach: Column,
    /// Of the surface there.
    normal: [Column; 3],
    material: Column,
    component: Column,
    on_surface: f32,
    own: Option<usize>,
    /// The corners of a box around all legs.
    low: Vec3,
    high: Vec3,
    /// For each node above the one at hand, the node after its descendants, and the vectors that came to it.
    above: Vec<(usize, Vectorset)>,
}

impl Bundle {
    /// The most rays that it holds.
    pub const CAPACITY: usize = MOST_VECTORS * LANES;

    /// Sets one vector of rays for [`Self::find_nearest`].
    #[inline(always)]
    pub fn aim<S: Simd>(&mut self, vector: usize, rays: &Rays<S>, live: Mask<S>) {
        let simd = rays.origin.x.simd;
        let zero = splat(simd, 0.0);
        store(&mut self.origin, vector, rays.origin);
        store(&mut self.direction, vector, rays.direction);
        self.reach.store(vector, live.select(splat(simd, FAR), splat(simd, ENDED)));
        self.material.store(vector, zero);
        store(&mut self.normal, vector, Vectors { x: zero, y: zero, z: zero + 1.0 });
        (self.on_surface, self.own) = (rays.on_surface, rays.own);
    }

    /// Lets the rays of a vector fly no further than the parameter `reach`.
    #[inline(always)]
    pub fn shorten<S: Simd>(&mut self, vector: usize, reach: Lanes<S>) {
        self.reach.store(vector, self.reach.load(reach.simd, vector).at_most(reach));
    }

    /// Adds some `lanes` of `legs` for [`Self::find_clear`], from the place `first` on.
    #[inline(always)]
    pub fn append<S: Simd>(&mut self, first: usize, legs: &Rays<S>, lanes: Mask<S>) {
        for ([x, y, z], values) in [(&mut self.origin, legs.origin), (&mut self.direction, legs.direction)] {
            x.append(first, lanes, values.x);
            y.append(first, lanes, values.y);
            z.append(first, lanes, values.z);
        }
        (self.on_surface, self.own) = (legs.on_surface, legs.own);
    }

    /// Those of one vector.
    #[inline(always)]
    pub fn rays<S: Simd>(&self, simd: S, vector: usize) -> Rays<S> {
        let (origin, direction) = (load(simd, &self.origin, vector), load(simd, &self.direction, vector));
        Rays { origin, direction, on_surface: self.on_surface, own: self.own }
    }

    /// Traces the first few `vectors`, for [`Self::hits`].
    #[inline(never)]
    pub fn find_nearest<S: Simd>(&mut self, simd: S, tree: &Tree, vectors: usize) {
        vectorized!(simd, { self.trace::<S, true>(simd, tree, vectors) });
    }

    /// Where the material is 0, only `at` means anything.
    #[inline(always)]
    pub fn hits<S: Simd>(&self, simd: S, vector: usize) -> Hits<S> {
        Hits {
            at: self.reach.load(simd, vector),
            normal: load(simd, &self.normal, vector),
            material: self.material.load(simd, vector),
            component: self.component.load(simd, vector),
        }
    }

    /// Traces the first `count` legs, for [`Self::clear`]. Those that `dropped` has a bit for, vector by vector, count as
    /// blocked. Without a tree, no other is.
    #[inline(never)]
    pub fn find_clear<S: Simd>(&mut self, simd: S, tree: Option<&Tree>, count: usize, dropped: &[u16]) {
        vectorized!(simd, {
            let vectors = count.div_ceil(LANES);
            let (mut low, mut high) = ([splat(simd, FAR); 3], [splat(simd, -FAR); 3]);
            for vector in 0..vectors {
                let is_used = LaneArray::COUNTING.load(simd).simd_lt((count - vector * LANES) as f32);
                let is_used = is_used & !Mask::from_bitmask(simd, dropped.get(vector).map_or(0, |&bits| bits.into()));
                self.reach.store(vector, is_used.select(splat(simd, 1.0), splat(simd, ENDED)));
                for axis in 0..3 {
                    let from = self.origin[axis].load(simd, vector);
                    let to = from + self.direction[axis].load(simd, vector);
                    low[axis] = is_used.select(from.at_most(to).at_most(low[axis]), low[axis]);
                    high[axis] = is_used.select(from.at_least(to).at_least(high[axis]), high[axis]);
                }
            }
            for axis in 0..3 {
                (self.low[axis], self.high[axis]) = (low[axis].smallest(), high[axis].largest());
            }
            if let Some(tree) = tree {
                self.trace::<S, false>(simd, tree, vectors);
            }
        });
    }

    /// The legs that meet nothing before parameter 1.
    #[inline(always)]
    pub fn clear<S: Simd>(&self, simd: S, vector: usize) -> Mask<S> {
        self.reach.load(simd, vector).simd_gt(0.0)
    }

    #[inline(always)]
    fn trace<S: Simd, const NEAREST: bool>(&mut self, simd: S, tree: &Tree, count: usize) {
        let mut vectors: Vectorset = 0;
        for vector in 0..count {
            let Vectors { x, y, z } = load(simd, &self.direction, vector);
            store(&mut self.per_direction, vector, Vectors { x: reciprocal(x), y: reciprocal(y), z: reciprocal(z) });
            vectors |= Vectorset::from(self.clear(simd, vector).any_true()) << vector;
        }
        self.above.clear();
        let mut index = 0;
        while let Some(node) = tree.nodes.get(index) {
            while let Some((_, before)) = self.above.pop_if(|(after, _)| *after <= index) {
                vectors = before;
            }
            let meeting = if node.is_root { vectors } else { self.meeting(simd, &node.block, vectors) };
            if meeting == 0 {
                index = node.skip;
                continue;
            }
            self.above.push((node.skip, std::mem::replace(&mut vectors, meeting)));
            self.cross::<S, NEAREST>(simd, &tree.primitives[node.primitives.clone()], vectors);
            index += 1;
        }
    }

    /// Those of the `vectors` in which a ray meets the `block`.
    #[inline(always)]
    fn meeting<S: Simd>(&self, simd: S, block: &Block, vectors: Vectorset) -> Vectorset {
        let mut meeting = 0;
        for vector in set_bits(vectors) {
            let (origin, per) = (load(simd, &self.origin, vector), load(simd, &self.per_direction, vector));
            meeting |= Vectorset::from(block.is_met(origin, per, self.reach.load(simd, vector)).any_true()) << vector;
        }
        meeting
    }

    /// A leaf holds only faces, or only bodies and meshes.
    #[inline(always)]
    fn cross<S: Simd, const NEAREST: bool>(&mut self, simd: S, leaf: &[Primitive], vectors: Vectorset) {
        if NEAREST && matches!(leaf.first(), Some(Primitive { geometry: Geometry::Face { .. }, .. })) {
            for vector in set_bits(vectors) {
                let (rays, mut hits) = (self.rays(simd, vector), self.hits(simd, vector));
                for face in leaf {
                    let crossing = face.cross_face(&rays, hits.at);
                    hits.take(crossing.lanes, &crossing, face);
                }
                self.keep(vector, &hits);
            }
            return;
        }
        for primitive in leaf {
            match primitive.geometry {
                // As a rule, the road is such a face.
                Geometry::Face { plane, .. } if NEAREST || self.is_beside(plane) => {}
                Geometry::Face { .. } => {
                    for vector in set_bits(vectors) {
                        let crossing = primitive.cross_face(&self.rays(simd, vector), self.reach.load(simd, vector));
                        self.block(vector, &crossing);
                    }
                }
                Geometry::Body { .. } | Geometry::Mesh { .. } => {
                    for vector in set_bits(self.meeting(simd, &primitive.block, vectors)) {
                        let (rays, mut hits) = (self.rays(simd, vector), self.hits(simd, vector));
                        let Some(crossing) = primitive.cross_whole(&rays, self.clear(simd, vector), hits.at, !NEAREST)
                        else {
                            continue;
                        };
                        if NEAREST {
                            hits.take(crossing.lanes, &crossing, primitive);
                            self.keep(vector, &hits);
                        } else {
                            self.block(vector, &crossing);
                        }
                    }
                }
            }
        }
    }

    /// Whether all legs lie on one side of a `plane`.
    #[inline(always)]
    fn is_beside(&self, plane: Vec4) -> bool {
        let (one, other) = (self.low * plane.truncate(), self.high * plane.truncate());
        one.min(other).element_sum() > -plane.w || one.max(other).element_sum() < -plane.w
    }

    #[inline(always)]
    fn keep<S: Simd>(&mut self, vector: usize, hits: &Hits<S>) {
        self.reach.store(vector, hits.at);
        store(&mut self.normal, vector, hits.normal);
        self.material.store(vector, hits.material);
        self.component.store(vector, hits.component);
    }

    #[inline(always)]
    fn block<S: Simd>(&mut self, vector: usize, crossing: &Crossing<S>) {
        let simd = crossing.at.simd;
        self.reach.store(vector, crossing.lanes.select(splat(simd, ENDED), self.reach.load(simd, vector)));
    }
}
