//! Refuses a scenario whose snapshots would not fit in memory.

use super::*;

pub fn check(scenario: &Scenario, root: &Placed<ScenarioKeys>) -> Result<()> {
    let within = |node: &Node, count: f64, what: &str, limit: usize, remedy: &str| {
        if count > limit as f64 {
            return Err(node.error(format!("{} {what} are over the limit of {limit}\n{remedy}", show(count))));
        }
        Ok(())
    };
    let emitters = scenario.emitters().count() as f64;
    let pairs = emitters * scenario.detectors().count().max(scenario.cameras().count()) as f64;
    if !scenario.output.only_lit {
        let remedy = "store only those that carry light, with `output: {links: lit}`, and link only what is near, with \
                      `channel.range`; or choose some with `channel.emitters` and `channel.detectors`";
        within(&root.actors.node, pairs, "links", MAX_LINKS, remedy)?;
    } else if scenario.channel.range.is_infinite() {
        within(&root.actors.node, pairs, "links", MAX_PAIRS, "link only what is near, with `channel.range`")?;
    }
    // How many links are lit shows only in the run, so the engine checks that against the machine's memory.
    let links = if scenario.output.only_lit { 1.0 } else { pairs };

    for ((_, keys), Map { grid, .. }) in root.maps.iter().zip(&scenario.maps) {
        let values = emitters * grid.columns as f64 * grid.rows as f64;
        let remedy = "a map has one for each emitter and point, so raise its `step`, or choose `channel.emitters`";
        within(&keys.step.node, values, "values in one snapshot", MAX_SNAPSHOT_VALUES, remedy)?;
    }

    let mut rays = 0.0;
    let of_walls = root.walls.iter().map(|(_, keys)| &keys.node).zip(scenario.walls.iter().map(|one| &one.scatterers));
    let of_actors =
        root.actors.iter().map(|(_, keys)| &keys.node).zip(scenario.actors.iter().map(|one| &one.scatterers));
    for (cloud, scatterers) in
        of_walls.chain(of_actors).filter_map(|(node, built)| node.get("scatterers").zip(built.as_ref()))
    {
        rays += scatterers.placement.count() as f64;
        within(cloud, rays, "scatterers in all", MAX_SCATTERERS, "lower a `count`")?;
    }

    let per_snapshot =
        |node, count, remedy| within(node, count * links, "values in one snapshot", MAX_SNAPSHOT_VALUES, remedy);
    let components = scenario.components().count() as f64;
    let remedy = "there is one for each link and component, so use fewer of either, or set `output: {links: lit}`";
    per_snapshot(&root.actors.node, components, remedy)?;
    if scenario.output.rays || scenario.output.paths > 0 {
        per_snapshot(&root.output.rays.node, rays, "there is one for each link and scatterer, so use fewer of either")?;
    }
    if let Some(max_delay) = &root.channel.max_delay {
        let taps = (max_delay.value / scenario.channel.delay_step).round();
        let remedy = "raise `channel.delay_step` or lower `channel.max_delay`";
        within(&max_delay.node, taps, "taps", MAX_TAPS, remedy)?;
        per_snapshot(&max_delay.node, if scenario.output.component_cir { taps * components } else { taps }, remedy)?;
    }
    Ok(())
}
