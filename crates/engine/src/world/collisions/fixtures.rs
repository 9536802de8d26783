//! The walls and buildings that a body can drive into.

use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use vvlc_geometry::{Bounds, Cuboid, Hierarchy, edges};
use vvlc_optics::Transform;
use vvlc_scenario::Scenario;

/// Metres of overlap that are still only a touch.
pub const TOUCH: f64 = 1e-3;

/// The walls, and then the buildings.
pub struct Fixtures {
    all: Vec<Fixture>,
    hierarchy: Hierarchy,
}

pub struct Fixture {
    /// Boxes with no width.
    sides: Vec<Cuboid>,
    bounds: Bounds,
    /// The hierarchy of the sides is built once a body has come near.
    hierarchy: OnceLock<Hierarchy>,
}

/// The word before a fixture's name, and that name.
pub fn label(scenario: &Scenario, fixture: usize) -> (&'static str, &String) {
    match fixture.checked_sub(scenario.walls.len()) {
        Some(building) => ("building ", &scenario.buildings[building].name),
        None => ("wall ", &scenario.walls[fixture].name),
    }
}

impl Fixtures {
    pub fn of(scenario: &Scenario) -> Self {
        let walls =
            scenario.walls.iter().map(|wall| Fixture::new(std::iter::once((wall.from, wall.to)), wall.z, wall.height));
        let buildings = scenario.buildings.iter().map(|building| {
            let outlines = [&building.footprint].into_iter().chain(&building.courtyards);
            Fixture::new(outlines.flat_map(|outline| edges(outline)), building.z, building.height)
        });
        let all: Vec<_> = walls.chain(buildings).collect();
        Self { hierarchy: Hierarchy::of(all.iter().map(|fixture| fixture.bounds)), all }
    }

    /// Visits each whose bounds overlap `region`, with its number.
    pub fn near(&self, region: &Bounds, mut visit: impl FnMut(usize, &Fixture)) {
        self.hierarchy.search(region, |index| visit(index, &self.all[index]));
    }
}

impl Fixture {
    fn new(sides: impl Iterator<Item = (DVec2, DVec2)>, z: f64, height: f64) -> Self {
        let side = |(from, to): (DVec2, DVec2)| {
            let foot = Transform::level(from.midpoint(to).extend(z), (to - from).normalize_or(DVec2::X));
            Cuboid::standing(&foot, DVec3::new(from.distance(to), 0.0, height))
        };
        let sides: Vec<_> = sides.map(side).collect();
        let bounds = sides.iter().map(Cuboid::bounds).fold(Bounds::EMPTY, Bounds::union);
        Self { sides, bounds, hierarchy: OnceLock::new() }
    }

    fn sides_near(&self, region: &Bounds) -> Vec<&Cuboid> {
        let (hierarchy, mut near) =
            (self.hierarchy.get_or_init(|| Hierarchy::of(self.sides.iter().map(Cuboid::bounds))), Vec::new());
        hierarchy.search(&region.grown(TOUCH), |index| near.push(&self.sides[index]));
        near
    }

    /// The first place in a `sweep` at which the body cuts a side, or is within the building. `way` holds them all.
    pub fn first_hit(&self, sweep: &[Option<Cuboid>], way: &Bounds) -> Option<usize> {
        let centres = Bounds::around(sweep.iter().flatten().map(|body| body.centre));
        let eastward =
            Bounds { low: centres.low.with_z(way.low.z), high: DVec3::new(f64::INFINITY, centres.high.y, way.high.z) };
        let (near, east) = (self.sides_near(way), self.sides_near(&eastward));
        let hits = |body: &Cuboid| near.iter().any(|side| body.penetrates(side, TOUCH)) || self.encloses(body, &east);
        sweep.iter().position(|body| body.as_ref().is_some_and(hits))
    }

    /// Whether a body is within a building: a line from it to the east then crosses an odd number of sides.
    fn encloses(&self, body: &Cuboid, sides_to_the_east: &[&Cuboid]) -> bool {
        let crossings = sides_to_the_east.iter().filter(|side| {
            let (centre, half) = ((side.centre - body.centre).truncate(), side.axes[0].truncate() * side.half.x);
            let (from, to) = (centre - half, centre + half);
            (from.y > 0.0) != (to.y > 0.0) && (from.perp_dot(to) > 0.0) == (to.y > 0.0)
        });
        let gap_in_height =
            (self.bounds.centre().z - body.centre.z).abs() - self.bounds.half_size().z - body.reach(DVec3::Z);
        self.sides.len() > 2 && gap_in_height < -TOUCH && crossings.count() % 2 == 1
    }
}
