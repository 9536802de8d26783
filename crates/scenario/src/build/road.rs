//! The road of `defaults: realistic`.

use super::*;

/// A plane is a vehicle's road if it is at most so many metres above the wheels.
const ABOVE: f64 = 0.3;

/// The corners of the plane that fits the drives. Warns if the scenario's own planes leave a vehicle without a road.
pub fn fitted(scenario: &Scenario, root: &Placed<ScenarioKeys>, warnings: &mut Warnings) -> Option<(DVec2, DVec2)> {
    if !root.is_realistic() || scenario.planes.is_empty() || scenario.ground().next().is_some() {
        return None;
    }
    let boxes: Vec<_> =
        scenario.planes.iter().map(|plane| (vvlc_geometry::extent(&plane.footprint), plane.z)).collect();
    let street = scenario.street().map(DVec3::truncate).into();
    if boxes.iter().any(|&(corners, _)| corners == street) {
        return Some(street);
    }
    let is_on_road = |place: &&DVec3| {
        boxes
            .iter()
            .any(|&((low, high), z)| z <= place.z + ABOVE && place.truncate().clamp(low, high) == place.truncate())
    };
    let roadless = scenario.actors.iter().zip(root.actors.iter()).filter(|(actor, _)| {
        let takes_part = actor.body.is_some() && !(actor.emitters.is_empty() && actor.detectors.is_empty());
        let places = if takes_part { scenario.places(actor) } else { Vec::new() };
        2 * places.iter().filter(is_on_road).count() < places.len()
    });
    let message = "for most of the time it has no road under it, and so no light from one: `defaults: realistic` adds \
                   none beside other planes; `planes: {road: {}}` gives one under all drives";
    warnings.add_first(roadless.map(|(_, (_, keys))| (&keys.node, message.to_owned())), "actor");
    None
}

impl Placed<ScenarioKeys> {
    pub fn is_realistic(&self) -> bool {
        self.node.get("defaults").is_some_and(|node| node.text() == "realistic")
    }
}
