//! The `plan` attribute: what a picture of the street needs beside the recorded poses. Metres and degrees.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The street in some combinations of a study. The first entry is whole; the others hold what differs from it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Streets {
    /// They are sorted by their combination.
    pub combinations: Vec<Street>,
    /// The measured patterns as seen from the side. Each has its sections by rising azimuth.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub beams: Vec<Vec<Section>>,
}

/// A lamp's light in one upright plane, in degrees from its axis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Section {
    /// Of that plane, to the left.
    pub azimuth: f64,
    /// The lowest and the highest elevation with a tenth of the greatest intensity in it.
    pub bright: [f64; 2],
    /// The elevation of its sharp upper edge, if it has one.
    pub cut_off: Option<f64>,
}

/// The street of one combination.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Street {
    /// The number of that combination.
    pub combination: usize,
    /// Whether things block light.
    pub blockage: bool,
    /// Each is known by its place among the walls, planes, buildings and meshes.
    pub fixtures: BTreeMap<usize, Fixture>,
    /// Each is known by its index on the `actor` axis.
    pub actors: BTreeMap<usize, Outfit>,
}

/// The scenario's section that a fixture is from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FixtureKind {
    /// One of `walls`.
    Wall,
    /// One of `planes`.
    Plane,
    /// One of `buildings`.
    Building,
    /// One of `meshes`.
    Mesh,
}

/// Something that does not move.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fixture {
    /// As in the scenario.
    pub name: String,
    /// What it is.
    pub kind: FixtureKind,
    /// A wall's two ends, a footprint, or the four corners of the box around a mesh.
    pub outline: Vec<[f64; 2]>,
    /// The height of its base, if it is raised above the ground.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bottom: Option<f64>,
    /// The height of its top.
    pub top: f64,
    /// Its point scatterers, in the world's frame.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scatterers: Option<Dots>,
    /// Only a mesh has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cover: Option<Cover>,
}

/// Where a mesh has level and steep faces, as rectangles [x, y, last x + 1, last y + 1] of the cells of a grid.
/// Its x runs from the first corner of the outline to the second, and its y from the first to the fourth.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cover {
    /// The cells with level faces.
    pub level: Vec<[u8; 4]>,
    /// The cells with steep faces.
    pub steep: Vec<[u8; 4]>,
}

impl Cover {
    /// The cells along each side of the grid.
    pub const SIDE: u8 = 128;
}

/// What an actor carries, in its own frame.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Outfit {
    /// Length, width and height.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body: Option<[f64; 3]>,
    /// Its lamps.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub emitters: Vec<Device>,
    /// Its detectors.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub detectors: Vec<Device>,
    /// Its cameras, each with half of its level field of view.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cameras: Vec<Device>,
    /// Its number plates, signs and mirrors.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub panels: Vec<Panel>,
    /// Its point scatterers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scatterers: Option<Dots>,
}

/// A rectangle that an actor carries.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Panel {
    /// As on the `component` axis.
    pub name: String,
    /// Where its centre is, from the actor's origin.
    pub offset: [f64; 3],
    /// Its corners from that centre, seen from above.
    pub corners: [[f64; 2]; 4],
    /// If it is steered: the index of the actor of each end, and the offset on that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steer: Option<[(usize, [f64; 3]); 2]>,
}

/// An emitter, a detector or a camera.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Device {
    /// Its place on the `tx`, the `rx` or the `camera` axis.
    pub index: usize,
    /// Where it is, from the actor's origin.
    pub offset: [f64; 3],
    /// How far its axis points left of the actor's heading.
    pub azimuth: f64,
    /// How far its axis points upwards.
    pub elevation: f64,
    /// What is drawn of its pattern.
    pub shape: LobeOutline,
    /// Its place among the `beams`, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub beam: Option<usize>,
}

/// A device's pattern, as far as a picture needs it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LobeOutline {
    /// The order of a Lambertian emitter.
    Order(f64),
    /// How far a measured lamp throws a given irradiance, seen from above, in percent of its furthest.
    /// The directions are evenly spaced, anticlockwise from the lamp's azimuth.
    Reach(Vec<u8>),
    /// A detector's half-angle.
    Fov(f64),
}

/// Some of the point scatterers of a wall or an actor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dots {
    /// Seen from above.
    pub points: Vec<[f64; 2]>,
    /// Random ones are those of draw 0.
    pub random: bool,
}

impl Streets {
    /// Adds a whole `street`, of a later combination than any so far. Returns what is kept of it.
    pub fn push(&mut self, mut street: Street) -> &Street {
        if let Some(first) = self.combinations.first() {
            street.fixtures.retain(|index, fixture| first.fixtures.get(index) != Some(fixture));
            street.actors.retain(|index, outfit| first.actors.get(index) != Some(outfit));
        }
        self.combinations.push_mut(street)
    }

    /// The whole street of the stored combination that is nearest to `combination`.
    pub fn nearest(&self, combination: usize) -> Option<Street> {
        let mut street = self.combinations.iter().min_by_key(|one| one.combination.abs_diff(combination))?.clone();
        let Street { mut fixtures, mut actors, .. } = self.combinations[0].clone();
        fixtures.append(&mut street.fixtures);
        actors.append(&mut street.actors);
        Some(Street { fixtures, actors, ..street })
    }
}

/// At most `most` of the indices below `count`, evenly spaced from the first to the last.
pub fn spaced(count: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    let kept = count.min(most);
    (0..kept).map(move |index| index * (count - 1) / (kept - 1).max(1))
}
