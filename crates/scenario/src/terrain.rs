//! Finds the height of the meshes marked `ground` at a place on the map.

use glam::{DVec2, DVec3};
use vvlc_geometry::{Bounds, Hierarchy, Model};

use crate::model::Scenario;

/// A layer with another within so many metres above it is the underside of a slab, or is buried.
const HEADROOM: f64 = 1.5;
/// The upward part of the normal of the steepest face that is ground, at 60°.
const STEEPEST: f64 = 0.5;
/// Two faces within so many metres of each other count as one.
const THINNEST: f64 = 0.01;

/// All the meshes that actors ride on.
pub struct Terrain {
    models: Vec<Model>,
    /// The models have a hierarchy, since a landscape may come in many tiles.
    hierarchy: Hierarchy,
}

/// One of the surfaces over a place on the map.
#[derive(Clone, Copy)]
pub struct Layer {
    /// Its height.
    pub z: f64,
    /// The rise per metre east and north.
    pub slope: DVec2,
}

impl Terrain {
    /// Gathers a scenario's `ground` meshes.
    pub fn of(scenario: &Scenario) -> Self {
        let hierarchy = Hierarchy::of(scenario.ground().map(|model| model.bounds().grown(1.0)));
        Self { models: scenario.ground().cloned().collect(), hierarchy }
    }

    /// The layer with room above it that is nearest to a point, if it is `within` so many metres.
    pub fn layer(&self, point: DVec3, within: f64) -> Option<Layer> {
        let mut layers = Vec::new();
        let plumb_line = Bounds { low: point.with_z(f64::NEG_INFINITY), high: point.with_z(f64::INFINITY) };
        self.hierarchy.search(&plumb_line, |index| {
            let model = &self.models[index];
            let bounds = model.bounds().grown(1.0);
            let (mut top, bottom) = (point.with_z(bounds.high.z), point.with_z(bounds.low.z));
            while top.z > bottom.z
                && let Some((share, normal)) = model.crossing(top, bottom)
            {
                top = top.lerp(bottom, share);
                if normal.z >= STEEPEST {
                    layers.push(Layer { z: top.z, slope: -normal.truncate() / normal.z });
                }
                // This steps past the triangle, and past its neighbour if the point is on their edge.
                top.z -= THINNEST;
            }
        });
        let is_open = |layer: &&Layer| !layers.iter().any(|other| other.z > layer.z && other.z < layer.z + HEADROOM);
        let miss = |layer: &Layer| (layer.z - point.z).abs();
        layers
            .iter()
            .filter(is_open)
            .min_by(|a, b| miss(a).total_cmp(&miss(b)))
            .filter(|one| miss(one) <= within)
            .copied()
    }
}
