//! The shape that a mesh has before any animation: its morph targets at their default weights, and its skin on the
//! joints where the file puts them (glTF 2.0, 3.7.2.2 and 3.7.3).

use std::collections::HashMap;

use glam::{DMat4, DVec3};

use super::data::Data;
use super::document::{DEEPEST, Document, Primitive, item};

/// Where each node is. A joint may come after its mesh, or be hidden, so this cannot wait for the walk through the scene.
pub fn world_from_nodes(document: &Document) -> Vec<DMat4> {
    let nodes = &document.nodes;
    let parents: HashMap<usize, usize> =
        (0..nodes.len()).flat_map(|index| nodes[index].children.iter().map(move |&child| (child, index))).collect();
    let place = |index| {
        let ancestry = std::iter::successors(Some(index), |index| parents.get(index).copied()).take(DEEPEST);
        ancestry.fold(DMat4::IDENTITY, |below, index: usize| nodes[index].parent_from_node() * below)
    };
    (0..nodes.len()).map(place).collect()
}

/// For each joint of a skin, the matrix that takes a vertex of the mesh to the world.
pub fn joints(document: &Document, index: usize, places: &[DMat4], data: &mut Data) -> Result<Vec<DMat4>, String> {
    let skin = item(&document.skins, "skins", index)?;
    let inverses = match skin.inverse_bind_matrices {
        Some(accessor) => data.read(accessor)?,
        None => vec![DMat4::IDENTITY.to_cols_array(); skin.joints.len()],
    };
    if inverses.len() < skin.joints.len() {
        return Err(format!("skins[{index}] has fewer `inverseBindMatrices` than joints"));
    }
    let joint = |(&node, inverse)| Ok(*item(places, "nodes", node)? * DMat4::from_cols_array(inverse));
    skin.joints.iter().zip(&inverses).map(joint).collect()
}

pub struct Pose<'a> {
    /// The weights of the morph targets.
    pub weights: &'a [f64],
    /// There are no joints without a skin, and only then does `world_from_mesh` count.
    pub joints: &'a [DMat4],
    pub world_from_mesh: DMat4,
}

impl Pose<'_> {
    /// The vertices of a primitive, in the world.
    pub fn vertices(&self, primitive: &Primitive, positions: usize, data: &mut Data) -> Result<Vec<DVec3>, String> {
        let mut points: Vec<DVec3> = data.read(positions)?.into_iter().map(DVec3::from).collect();
        for (target, &weight) in primitive.targets.iter().zip(self.weights).filter(|(_, weight)| **weight != 0.0) {
            let Some(&accessor) = target.get("POSITION") else { continue };
            let shifts = per_vertex(data, accessor, points.len())?;
            points.iter_mut().zip(shifts).for_each(|(point, shift)| *point += weight * DVec3::from(shift));
        }
        let set = |name: &str, number: usize| primitive.attributes.get(&format!("{name}_{number}")).copied();
        let sets = (0..).map_while(|number| set("JOINTS", number).zip(set("WEIGHTS", number)));
        // Each vertex's weighted sum of places, and the sum of its weights, which rounding may keep from being 1.
        let mut sums = vec![(DVec3::ZERO, 0.0); if self.joints.is_empty() { 0 } else { points.len() }];
        for (joints, weights) in sets.take_while(|_| !self.joints.is_empty()) {
            let joints = per_vertex::<4>(data, joints, points.len())?;
            let weights = per_vertex::<4>(data, weights, points.len())?;
            for (vertex, (sum, total)) in sums.iter_mut().enumerate() {
                for (joint, weight) in joints[vertex].into_iter().zip(weights[vertex]).filter(|pair| pair.1 != 0.0) {
                    *sum += weight * item(self.joints, "joints", joint as usize)?.transform_point3(points[vertex]);
                    *total += weight;
                }
            }
        }
        let place = |(vertex, point)| match sums.get(vertex) {
            Some(&(sum, total)) if total != 0.0 => sum / total,
            _ => self.world_from_mesh.transform_point3(point),
        };
        Ok(points.into_iter().enumerate().map(place).collect())
    }
}

fn per_vertex<const N: usize>(data: &mut Data, accessor: usize, count: usize) -> Result<Vec<[f64; N]>, String> {
    Some(data.read(accessor)?)
        .filter(|elements| elements.len() == count)
        .ok_or_else(|| format!("accessors[{accessor}] must have one element for each of the {count} vertices"))
}
