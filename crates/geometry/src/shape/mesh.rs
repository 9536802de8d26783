//! A mesh of triangles, in a hierarchy with sixteen children to a node.
//!
//! Rays that have bounced share few nodes. So here one ray at a time is tested against sixteen boxes or triangles.
//! The crate `obvhs` was tried in its place, on vaults of 2,000 to a million triangles. It traced no faster, took two
//! to three times as long to build its tree, and has no margins against cracks. So the median split stays.

use glam::{DVec3, Vec3};
use vvlc_optics::simd::*;

use super::hierarchy::{halve, split};
use crate::Bounds;

/// Sixteen boxes. An unused one is turned inside out.
#[derive(Clone, Default)]
struct Node {
    centres: [LaneArray; 3],
    halves: [LaneArray; 3],
    /// Of a node, or with [`LEAF`] set, of a leaf.
    children: [u32; LANES],
}

const LEAF: u32 = 1 << 31;
/// Each level leaves at most fifteen nodes waiting, and a hierarchy of 2³¹ triangles has fewer than twelve levels.
const MOST_WAITING: usize = 256;

/// Sixteen triangles. An unused one has no normal.
#[derive(Clone, Default)]
struct Leaf {
    corners: [LaneArray; 3],
    normals: [LaneArray; 3],
    /// The gradients of two barycentric coordinates.
    gradients: [[LaneArray; 3]; 2],
    /// How far below 0 a coordinate may be, so that rounding opens no crack between triangles.
    margins: LaneArray,
    groups: [u32; LANES],
}

/// Its triangles reflect on both sides, with flat normals.
pub struct Mesh {
    /// In the file's coordinates. All others are from its centre, so that f32 holds them.
    pub bounds: Bounds,
    vertices: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    groups: Vec<u32>,
    nodes: Vec<Node>,
    leaves: Vec<Leaf>,
    /// A few times the rounding error of a coordinate.
    pub(crate) rounding: f32,
}

/// One ray from the centre of a mesh.
#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
    /// It counts between these two parameters.
    pub after: f32,
    pub before: f32,
    /// The distances within which its start and its end lie on a triangle, which then does not stop it.
    pub on_surface: [f32; 2],
    /// It is reported to end this far above the triangle that it meets.
    pub clearance: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub at: f32,
    /// Towards the side that the ray comes from.
    pub normal: Vec3,
    pub group: u32,
}

fn store(columns: &mut [LaneArray; 3], lane: usize, vector: DVec3) {
    columns.iter_mut().zip(vector.to_array()).for_each(|(column, value)| column.0[lane] = value as f32);
}

impl Mesh {
    /// There is at least one triangle, each with three indices into the finite `vertices`, and with a group.
    pub fn new(vertices: &[DVec3], triangles: Vec<[u32; 3]>, groups: Vec<u32>) -> Self {
        let bounds = Bounds::around(triangles.as_flattened().iter().map(|&index| vertices[index as usize]));
        let vertices = vertices.iter().map(|vertex| (vertex - bounds.centre()).as_vec3()).collect();
        let rounding = 4e-7 * bounds.half_size().length() as f32;
        let mut mesh = Self { bounds, vertices, triangles, groups, nodes: Vec::new(), leaves: Vec::new(), rounding };
        let mut members: Vec<_> = (0..mesh.count()).map(|index| (index, Bounds::around(mesh.corners(index)))).collect();
        mesh.branch(&mut members, 0);
        mesh
    }

    /// Of its triangles.
    pub fn count(&self) -> usize {
        self.triangles.len()
    }

    /// Each triangle's corners in the file's coordinates, and its group.
    pub fn triangles(&self) -> impl Iterator<Item = ([DVec3; 3], u32)> {
        (0..self.count())
            .map(|index| (self.corners(index).map(|corner| corner + self.bounds.centre()), self.groups[index]))
    }

    fn corners(&self, triangle: usize) -> [DVec3; 3] {
        self.triangles[triangle].map(|index| self.vertices[index as usize].as_dvec3())
    }

    /// Adds a node over some triangles, and returns its number.
    fn branch(&mut self, members: &mut [(usize, Bounds)], depth: usize) -> u32 {
        let around = |part: &[(usize, Bounds)]| part.iter().fold(Bounds::EMPTY, |all, member| all.union(member.1));
        let mut parts = vec![members];
        while parts.len() < LANES {
            let largest = (0..parts.len()).max_by_key(|&index| parts[index].len()).unwrap_or_default();
            if parts[largest].len() <= LANES {
                break;
            }
            let part = parts.swap_remove(largest);
            // Setting long triangles apart may peel off only a few at a time, so deep down it stops.
            let middle = if depth < 4 { split(part, &around(part)) } else { halve(part) };
            parts.extend(<[_; 2]>::from(part.split_at_mut(middle)));
        }
        let (number, mut node) = (self.nodes.len(), Node { halves: [LaneArray([-1.0; LANES]); 3], ..Node::default() });
        self.nodes.push(Node::default());
        for (lane, part) in parts.into_iter().enumerate() {
            let bounds = around(part).grown(4.0 * f64::from(self.rounding));
            store(&mut node.centres, lane, bounds.centre());
            store(&mut node.halves, lane, bounds.half_size());
            node.children[lane] = if part.len() <= LANES { self.leaf(part) } else { self.branch(part, depth + 1) };
        }
        self.nodes[number] = node;
        number as u32
    }

    fn leaf(&mut self, members: &[(usize, Bounds)]) -> u32 {
        let mut leaf = Leaf::default();
        for (lane, &(triangle, _)) in members.iter().enumerate() {
            let [corner, second, third] = self.corners(triangle);
            let (one, other) = (second - corner, third - corner);
            let Some(normal) = one.cross(other).try_normalize() else { continue };
            let gradients = [other.cross(normal), normal.cross(one)].map(|inward| inward / one.cross(other).length());
            store(&mut leaf.corners, lane, corner);
            store(&mut leaf.normals, lane, normal);
            leaf.gradients.iter_mut().zip(gradients).for_each(|(columns, gradient)| store(columns, lane, gradient));
            // A sliver's margin would stretch its tips far along it.
            leaf.margins.0[lane] = (self.rounding * (gradients[0].length() + gradients[1].length()) as f32).min(0.01);
            leaf.groups[lane] = self.groups[triangle];
        }
        self.leaves.push(leaf);
        (self.leaves.len() - 1) as u32 | LEAF
    }

    /// The first triangle that the ray meets; or if `any` will do, one of them.
    #[inline(always)]
    pub fn meet<S: Simd>(&self, simd: S, ray: &Ray, any: bool, waiting: &mut Waiting) -> Option<Hit> {
        let (origin, direction) = (Vectors::splat(simd, ray.origin), Vectors::splat(simd, ray.direction));
        let per = ray.direction.abs().max(Vec3::splat(1e-20)).copysign(ray.direction).recip();
        let [at_start, at_end] = ray.on_surface;
        let (mut found, mut limit, mut count) = (None, ray.before, 1);
        waiting.0[0] = (0.0, 0);
        while count > 0 {
            count -= 1;
            let (entry, child) = waiting.0[count];
            if entry > limit {
                continue;
            }
            if child & LEAF == 0 {
                let node = &self.nodes[child as usize];
                let (way, half) = (Vectors::load(simd, &node.centres) - origin, Vectors::load(simd, &node.halves));
                let (x, y, z) = (way.x * per.x, way.y * per.y, way.z * per.z);
                let reach = per.abs();
                let enter = half
                    .x
                    .mul_add(-reach.x, x)
                    .at_least(half.y.mul_add(-reach.y, y))
                    .at_least(half.z.mul_add(-reach.z, z).at_least(ray.after));
                let leave = half
                    .x
                    .mul_add(reach.x, x)
                    .at_most(half.y.mul_add(reach.y, y))
                    .at_most(half.z.mul_add(reach.z, z).at_most(limit));
                // The factor covers the rounding of a long way to a thin box.
                let met = enter.simd_le(leave * 1.000_001) & half.x.simd_ge(0.0);
                let (first, entries) = (count, enter.to_array());
                for lane in set_lanes(met.to_bitmask()) {
                    // The nearest goes on top.
                    let mut place = count;
                    while place > first && waiting.0[place - 1].0 < entries[lane] {
                        waiting.0[place] = waiting.0[place - 1];
                        place -= 1;
                    }
                    waiting.0[place] = (entries[lane] * 0.999_999, node.children[lane]);
                    count += 1;
                }
                continue;
            }
            let leaf = &self.leaves[(child & !LEAF) as usize];
            let (way, normal) = (origin - Vectors::load(simd, &leaf.corners), Vectors::load(simd, &leaf.normals));
            let (height, climb) = (way.dot(normal), direction.dot(normal));
            let at = -height / climb;
            let point = direction.mul_add(at, way);
            let (u, v) = (
                point.dot(Vectors::load(simd, &leaf.gradients[0])),
                point.dot(Vectors::load(simd, &leaf.gradients[1])),
            );
            let inside = u.at_most(v).at_most(-(u + v) + 1.0).simd_ge(-leaf.margins.load(simd));
            let clear_of_ends =
                height.abs().simd_gt(at_start) & climb.mul_add(ray.before, height).abs().simd_gt(at_end);
            let at = at * (-(splat(simd, ray.clearance) / height.abs()) + 1.0).at_least(0.5);
            let met = inside & clear_of_ends & at.simd_gt(ray.after) & at.simd_lt(limit);
            let (parameters, heights) = (at.to_array(), height.to_array());
            for lane in set_lanes(met.to_bitmask()) {
                if parameters[lane] < limit {
                    limit = parameters[lane];
                    let normal = Vec3::from_array(leaf.normals.each_ref().map(|column| column.0[lane]));
                    found = Some(Hit { at: limit, normal: normal * heights[lane].signum(), group: leaf.groups[lane] });
                }
            }
            if any && found.is_some() {
                break;
            }
        }
        found
    }
}

/// The nodes that a ray has yet to visit, each with the parameter at which it enters.
pub struct Waiting([(f32, u32); MOST_WAITING]);

impl Default for Waiting {
    #[inline]
    fn default() -> Self {
        Self([(0.0, 0); MOST_WAITING])
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Mesh of {} triangles", self.count())
    }
}
