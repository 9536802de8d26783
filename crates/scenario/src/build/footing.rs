//! Stands buildings on the `ground` meshes, and warns of scenery that misses them.

use vvlc_geometry::{Bounds, edges};
use vvlc_import::sumo::height_on_slope;

use super::*;
use crate::terrain::Terrain;

/// The ground is looked up at every so many metres of an outline, but at no more points than this to an edge.
const SPACING: f64 = 15.0;
const MOST_POINTS: f64 = 32.0;
/// A wall that shows fewer metres above the ground may let the light of a lorry's lamps pass over it, and one that
/// floats by more lets a car's pass under it.
const LOWEST_TOP: f64 = 1.2;
const WIDEST_GAP: f64 = 0.5;

pub fn settle(scenario: &mut Scenario, root: &Placed<ScenarioKeys>, warnings: &mut Warnings) {
    if scenario.ground().next().is_none() {
        return;
    }
    let (terrain, mut misfits) = (Terrain::of(scenario), Vec::new());
    for (building, (_, keys)) in scenario.buildings.iter_mut().zip(&root.buildings) {
        let ground = ground_under(&terrain, &building.footprint, keys.ground_z.unwrap_or(building.z));
        if let (Some(assumed), Some(low), Some(high)) = (keys.ground_z, ground.first(), ground.last()) {
            if building.z == assumed {
                building.height = height_on_slope(building.height, high - low);
            }
            building.z += low - assumed;
        } else {
            let cause = misfit(&ground, building.z, building.height, keys.z.is_none());
            misfits.extend(cause.map(|cause| (&keys.node, format!("the building {cause}; give it a `z` there"))));
        }
    }
    for (wall, (_, keys)) in scenario.walls.iter().zip(&root.walls) {
        let ground = ground_under(&terrain, &[wall.from, wall.to], wall.z);
        let cause = misfit(&ground, wall.z, wall.height, keys.z.is_none());
        misfits.extend(cause.map(|cause| (&keys.node, format!("the wall {cause}; give it a `z` there"))));
    }
    for (mesh, (_, keys)) in scenario.meshes.iter().zip(&root.meshes).filter(|(mesh, _)| !mesh.is_ground) {
        let Bounds { low, high } = mesh.model.bounds();
        let ground = ground_under(&terrain, &[low.truncate(), high.truncate()], high.z);
        // A mesh may be a road's bed or the land around it, which end just under the ground.
        let cause = misfit(&ground, high.z + WIDEST_GAP, 0.0, false).filter(|_| high.z - low.z > WIDEST_GAP);
        misfits.extend(cause.map(|cause| (&keys.node, format!("the mesh {cause}; raise its `position`"))));
    }
    warnings.add_first(misfits.into_iter(), "object");
}

/// The heights of the ground along an outline, rising. Of several levels, that nearest to `z` counts.
fn ground_under(terrain: &Terrain, outline: &[DVec2], z: f64) -> Vec<f64> {
    let points = edges(outline).flat_map(|(from, to)| {
        let count = (from.distance(to) / SPACING).ceil().min(MOST_POINTS);
        (0..count as u32).map(move |step| from.lerp(to, f64::from(step) / count).extend(z))
    });
    let mut heights: Vec<_> = points.filter_map(|point: DVec3| Some(terrain.layer(point, f64::INFINITY)?.z)).collect();
    heights.sort_unstable_by(f64::total_cmp);
    heights
}

/// Says if something is buried along half of its outline, or floats along all of it although it `should_stand`.
fn misfit(ground: &[f64], z: f64, height: f64, should_stand: bool) -> Option<String> {
    let (middle, highest) = (*ground.get(ground.len() / 2)?, *ground.last()?);
    let is_buried = z + height - middle < LOWEST_TOP.min(height / 2.0);
    let verb = if is_buried { "is buried in" } else { "floats over" };
    (is_buried || should_stand && z - highest > WIDEST_GAP)
        .then(|| format!("{verb} the ground, which is at about z = {} m", show((middle * 10.0).round() / 10.0 + 0.0)))
}
