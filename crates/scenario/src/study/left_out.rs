//! What a scenario with ready-made vehicles lacks of `defaults: realistic`.

use crate::compose::ready_made::is_vehicle;
use crate::model::{Actor, Scenario};
use crate::yaml::Node;

/// Nothing if the `checked` scenario has chosen its `defaults`.
pub fn of(checked: &Node, scenario: &Scenario) -> Vec<&'static str> {
    let is_named = |actor: &&Actor| checked.get("actors").and_then(|all| all.get(&actor.name)).is_some_and(is_vehicle);
    let vehicles: Vec<_> = scenario.actors.iter().filter(is_named).collect();
    if vehicles.is_empty() || checked.get("defaults").is_some() {
        return Vec::new();
    }
    let lacks = [
        ("a road", scenario.planes.is_empty() && scenario.ground().next().is_none()),
        ("suspension", vehicles.iter().all(|one| one.suspension.is_none())),
        ("car paint", vehicles.iter().all(|one| one.body.is_none_or(|body| body.material.is_matt()))),
        ("number plates", vehicles.iter().all(|one| one.panels.is_empty())),
        ("the lamps' bandwidth", scenario.emitters().all(|(_, lamp)| lamp.bandwidth.is_infinite())),
        ("modulation", scenario.connections.iter().any(|one| one.modulation.is_none())),
        ("scattering in fog", scenario.phase.is_some() && scenario.channel.scatterings == 0),
    ];
    lacks.into_iter().filter(|(_, is_lacking)| *is_lacking).map(|(name, _)| name).collect()
}
