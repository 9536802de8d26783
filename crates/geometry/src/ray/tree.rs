//! Everything that rays can meet at one instant, walked by sixteen rays at a time.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;
use vvlc_optics::simd::*;
use vvlc_optics::{Material, Palette};

use super::primitive::{Block, Geometry, Primitive};
use super::rays::{Crossing, Rays, departure, reciprocal};
use crate::shape::hierarchy::Hierarchy;
use crate::{Scenery, Space};

/// Metres, beyond any scene.
pub(crate) const FAR: f32 = 1e8;

/// A node of a [`Hierarchy`] in f32.
pub(crate) struct Node {
    pub block: Block,
    /// Rays nearly always meet a root, so its box is not tested.
    pub is_root: bool,
    pub skip: usize,
    pub primitives: Range<usize>,
}

/// The hierarchy of the scenery, which is kept from one instant to the next, and after it that of the bodies.
#[derive(Default)]
pub struct Tree {
    /// The first material is black.
    pub palette: Palette,
    pub(crate) primitives: Vec<Primitive>,
    pub(crate) nodes: Vec<Node>,
    /// What the first part was made of, and from which origin.
    kept: Option<(Arc<Scenery>, DVec3)>,
    bodies: Hierarchy,
}

/// The surfaces at which rays end.
pub struct Hits<S: Simd> {
    /// The parameter of each ray at its surface.
    pub at: Lanes<S>,
    /// A unit vector, on the side that the ray comes from.
    pub normal: Vectors<S>,
    /// Its number in the palette. It is 0 where a ray is lost or absorbed.
    pub material: Lanes<S>,
    /// The number under which the surface's light is booked.
    pub component: Lanes<S>,
}

/// Runs `$visit` on each primitive whose node is met by a `$live` ray before `$limit`. A macro, since a closure
/// could not change those two, and might not be inlined.
macro_rules! walk {
    ($tree:expr, $first:expr, $rays:expr, $live:expr, $limit:expr, $primitive:ident => $visit:block) => {
        let Rays { origin, direction, .. } = *$rays;
        // A hierarchy that branches has three nodes or more.
        let branching = $tree.nodes.len() > 2;
        let per = if branching { Vectors { x: reciprocal(direction.x), y: reciprocal(direction.y), z: reciprocal(direction.z) } } else { direction };
        let mut index = $first;
        while let Some(node) = $tree.nodes.get(index) {
            if !node.is_root && !($live & node.block.is_met(origin, per, $limit)).any_true() {
                index = node.skip;
                continue;
            }
            for $primitive in &$tree.primitives[node.primitives.clone()] $visit
            index += 1;
        }
    };
}

impl Tree {
    /// Coordinates are from `origin`. While that and the scenery stay the same, only the bodies cost time.
    pub fn update(&mut self, space: Space, origin: DVec3) {
        let (scenery, fixed) = (space.scenery, space.scenery.hierarchy());
        if !self.kept.as_ref().is_some_and(|(kept, from)| Arc::ptr_eq(kept, scenery) && *from == origin) {
            (self.nodes, self.primitives, self.kept) = (Vec::new(), Vec::new(), Some((Arc::clone(scenery), origin)));
            self.palette = Palette::default();
            for material in std::iter::once(Material::BLACK).chain(scenery.objects.iter().map(|object| object.material))
            {
                self.palette.push(material);
            }
            let face =
                |face| Primitive::face(scenery.owner(face), &scenery.faces[face], 1 + scenery.owners[face], origin);
            self.append(fixed, origin, face);
        }
        self.nodes.truncate(fixed.nodes.len());
        self.primitives.truncate(fixed.items.len());
        self.palette.truncate(1 + scenery.objects.len());

        // A mesh has a hierarchy of its own, so here it counts as one more body.
        let mut whole = Vec::with_capacity(space.bodies.len());
        for object in scenery.meshes().chain(space.bodies) {
            whole.push((object, self.palette.count()));
            for &material in object.materials() {
                self.palette.push(material);
            }
        }
        let mut moving = std::mem::take(&mut self.bodies);
        moving.rebuild(whole.iter().map(|(object, _)| object.bounds));
        self.append(&moving, origin, |index| Primitive::whole(whole[index].0, whole[index].1, origin));
        self.bodies = moving;
    }

    fn append(&mut self, hierarchy: &Hierarchy, origin: DVec3, primitive: impl Fn(usize) -> Primitive) {
        let (first_node, first_primitive) = (self.nodes.len(), self.primitives.len());
        self.primitives.extend(hierarchy.items.iter().map(|&(item, _)| primitive(item)));
        self.nodes.extend(hierarchy.nodes.iter().enumerate().map(|(index, node)| Node {
            block: Block::around(&node.bounds, origin),
            is_root: index == 0,
            skip: first_node + node.skip,
            primitives: first_primitive + node.items.start..first_primitive + node.items.end,
        }));
    }

    /// The first surface that each live ray meets.
    #[inline(never)]
    pub fn nearest<S: Simd>(&self, rays: &Rays<S>, live: Mask<S>) -> Hits<S> {
        vectorized!(rays.origin.x.simd, {
            let mut hits = Hits::none(rays);
            walk!(self, 0, rays, live, hits.at, primitive => {
                if let Some(crossing) = primitive.cross(rays, live, hits.at, false) {
                    hits.take(crossing.lanes, &crossing, primitive);
                }
            });
            hits
        })
    }

    /// Where nothing blocks, a ray bounces off every surface on its way. Picks one by a `uniform` number, and counts
    /// how many there were.
    #[inline(never)]
    pub fn any<S: Simd>(&self, rays: &Rays<S>, live: Mask<S>, mut uniform: Lanes<S>) -> (Hits<S>, Lanes<S>) {
        vectorized!(rays.origin.x.simd, {
            let (mut hits, mut count) = (Hits::none(rays), splat(rays.origin.x.simd, 0.0));
            let far = hits.at;
            walk!(self, 0, rays, live, far, primitive => {
                let mut next = if primitive.material > 0.0 { primitive.cross(rays, live, far, false) } else { None };
                while let Some(crossing) = next {
                    let met = crossing.reflecting;
                    count = met.select(count + 1.0, count);
                    let scaled = uniform * count;
                    let picked = scaled.simd_lt(1.0) | count.simd_eq(1.0);
                    uniform = met.select(picked.select(scaled, (scaled - 1.0) / (count - 1.0)), uniform);
                    hits.take(met & picked, &crossing, primitive);
                    // The margin passes over the neighbour of a triangle that is met on its edge.
                    next = match &primitive.geometry {
                        Geometry::Mesh { model, .. } => model.cross(rays, met, [crossing.at.mul_add(1.0001, 1e-4), far], false),
                        _ => None,
                    };
                }
            });
            (hits, count)
        })
    }

    /// The live rays that pass into the hull of a mesh before the parameter `limit`.
    #[inline(never)]
    pub fn in_hulls<S: Simd>(&self, rays: &Rays<S>, live: Mask<S>, limit: Lanes<S>) -> Mask<S> {
        vectorized!(limit.simd, {
            let mut outside = live;
            walk!(self, self.nodes.len() - self.bodies.nodes.len(), rays, outside, limit, primitive => {
                if let Geometry::Mesh { actor, model } = &primitive.geometry
                    && (actor.is_none() || *actor != rays.own)
                {
                    outside &= !model.hull.is_met(rays, limit);
                }
            });
            live & !outside
        })
    }

    /// The live rays that meet nothing before parameter 1.
    #[inline(never)]
    pub fn clear<S: Simd>(&self, rays: &Rays<S>, mut live: Mask<S>) -> Mask<S> {
        vectorized!(rays.origin.x.simd, {
            let end = splat(rays.origin.x.simd, 1.0);
            walk!(self, 0, rays, live, end, primitive => {
                if let Some(crossing) = primitive.cross(rays, live, end, true) {
                    live &= !crossing.lanes;
                    if !live.any_true() {
                        return live;
                    }
                }
            });
            live
        })
    }
}

impl<S: Simd> Hits<S> {
    /// The rays that met nothing.
    #[inline(always)]
    pub fn missed(&self) -> Mask<S> {
        self.at.simd_ge(FAR)
    }

    /// Where the `live` ones of the `rays` go on from.
    #[inline(always)]
    pub fn departure(&self, rays: &Rays<S>, live: Mask<S>) -> Vectors<S> {
        departure(rays, only(live, self.at), self.normal)
    }

    #[inline(always)]
    fn none(rays: &Rays<S>) -> Self {
        let zero = splat(rays.origin.x.simd, 0.0);
        Self { at: zero + FAR, normal: Vectors { x: zero, y: zero, z: zero + 1.0 }, material: zero, component: zero }
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, lanes: Mask<S>, crossing: &Crossing<S>, primitive: &Primitive) {
        let (simd, reflecting) = (self.at.simd, crossing.reflecting);
        self.at = lanes.select(crossing.at, self.at);
        self.normal = Vectors::select(lanes, crossing.normal, self.normal);
        let material = if primitive.material > 0.0 { crossing.group + primitive.material } else { splat(simd, 0.0) };
        self.material = lanes.select(only(reflecting, material), self.material);
        self.component = lanes.select(splat(simd, primitive.component), self.component);
    }
}
