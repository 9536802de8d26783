//! Builds the whole scenario from its parts.

use std::collections::HashSet;

use super::*;
use vvlc_optics::Floor;

/// A draft is not held against the rules that concern the whole, since keys may yet be added to it.
pub fn scenario(checked: &Node, inputs: Inputs, is_draft: bool, warnings: &mut Warnings) -> Result<Scenario> {
    let root = &Placed::<ScenarioKeys>::read(checked);
    let inputs = Inputs { keeps_left: root.traffic_side.as_deref() == Some("left"), ..inputs };
    check_names(root)?;
    let time = time_grid(&root.time, warnings)?;
    tracks::check_traffic_window(&root.time, inputs)?;
    tracks::check_origin(root.origin.as_ref(), inputs)?;
    let paths = each(&root.paths, |name, keys| Ok((name.to_owned(), drives::path(&keys.points, keys.corner_radius)?)))?;
    let paths = paths.into_iter().collect();
    let meshes = each(&root.meshes, |name, keys| meshes::mesh(name, keys, inputs, warnings))?;
    let has_ground = meshes.iter().any(|mesh| mesh.is_ground);
    let mut actors =
        each(&root.actors, |name, keys| actors::actor(name, keys, time, &paths, has_ground, inputs, warnings))?;
    let walls = each(&root.walls, |name, keys| street::wall(name, keys, &actors, inputs, warnings))?;
    panels::steer(root, &mut actors)?;
    let selection = selection::select(root, &mut actors)?;
    let sky = |keys| daylight::sky(keys, time, root.weather.is_some(), warnings);
    let daylight = root.daylight.as_ref().map(sky).transpose()?;
    let mut scenario = Scenario {
        fitted_road: None,
        seed: root.seed,
        time,
        channel: channel(&root.channel),
        weather: root.weather.as_deref().map(fog::weather).unwrap_or_default(),
        phase: root.weather.as_deref().and_then(fog::phase),
        daylight,
        output: Output {
            cir: root.output.cir,
            component_cir: root.output.component_cir,
            rays: *root.output.rays,
            angles: root.output.angles,
            paths: root.output.paths as usize,
            only_lit: root.output.links.as_deref() == Some("lit"),
        },
        walls,
        planes: each(&root.planes, |name, keys| street::plane(name, keys, inputs, warnings))?,
        buildings: each(&root.buildings, |name, keys| street::building(name, keys, inputs, warnings))?,
        meshes,
        connections: connections::connections(root, &selection, warnings)?,
        maps: maps::maps(&root.maps, inputs, warnings)?,
        actors,
    };
    footing::settle(&mut scenario, root, warnings);
    receivers::complete(&mut scenario);
    if is_draft {
        return Ok(scenario);
    }
    scenario.fitted_road = road::fitted(&scenario, root, warnings);
    connections::check_colours(&scenario, root, warnings);
    connections::check_chips(&scenario, root, warnings)?;
    assumptions::check(&scenario, root, warnings);
    if scenario.channel.bounces == 0
        && !scenario.channel.line_of_sight
        && scenario.scattering().is_none()
        && scenario.cameras().next().is_none()
    {
        warnings.add(&root.channel.bounces.node, "with no bounce and no line of sight, every link is dark");
    }
    if let Some(floor) = root.channel.floor.as_ref().filter(|floor| {
        floor.text() == "noise"
            && !scenario.has_receivers()
            && scenario.maps.iter().all(|map| map.detector.receiver.is_none())
    }) {
        warnings
            .add(floor, "no detector has a receiver, so there is no noise and no floor; give a gain, such as -100 dB");
    }
    fog::warn(&scenario, root, inputs, warnings);
    heights::warn(&scenario, root, inputs, warnings);
    sizes::check(&scenario, root)?;
    Ok(scenario)
}

fn check_names(root: &Placed<ScenarioKeys>) -> Result<()> {
    let all = ["walls", "planes", "buildings", "meshes", "actors"]
        .into_iter()
        .flat_map(|group| root.node.entries_of(group).map(move |(name, node)| (group, &**name, node)));
    let mut groups = HashMap::new();
    for (group, name, node) in all {
        if name == LINE_OF_SIGHT {
            return Err(node.error("the name `los` is reserved for the line of sight"));
        }
        if name == AIR && fog::scatterings(&root.channel) > 0 {
            return Err(
                node.error("with `channel.scatterings`, the name `air` is reserved for the light that fog turns")
            );
        }
        if let Some(first) = groups.insert(name, group) {
            let rule = "names are unique across walls, planes, buildings, meshes and actors";
            return Err(node.error(format!("the name `{name}` is already used in `{first}`\n{rule}")));
        }
    }
    let (mut panels, mut cameras) = (HashSet::new(), HashSet::new());
    for (actor, keys) in root.actors.iter() {
        if let Some((name, keys)) = keys.cameras.iter().find(|(name, _)| !cameras.insert(format!("{actor}/{name}"))) {
            return Err(keys.error(format!("two cameras would both be called `{actor}/{name}`")));
        }
        for (name, keys) in &keys.panels {
            let full = format!("{actor}/{name}");
            if groups.contains_key(full.as_str()) || !panels.insert(full.clone()) {
                return Err(keys.error(format!("two components would both be called `{full}`")));
            }
        }
    }
    Ok(())
}

fn time_grid(time: &Placed<TimeKeys>, warnings: &mut Warnings) -> Result<TimeGrid> {
    let (start, duration, step) = (time.start, time.duration, *time.step);
    let count = (duration / step + 1e-9).floor() + 1.0;
    if count > MAX_SNAPSHOTS as f64 {
        return Err(time.error(format!(
            "{} snapshots are over the limit of {MAX_SNAPSHOTS}\nraise `time.step` or shorten `time.duration`",
            show(count)
        )));
    }
    if step < (start + duration) * 1e-14 {
        return Err(time.step.error("the step is too fine to tell snapshots apart at so late a `time.start`"));
    }
    if count == 1.0 && duration > 0.0 {
        let message = format!("a step of {} s is longer than the duration, so there is one snapshot", show(step));
        warnings.add(&time.step.node, message);
    }
    Ok(TimeGrid { start, step, count: count as usize })
}

fn channel(keys: &ChannelKeys) -> ChannelSettings {
    ChannelSettings {
        delay_step: keys.delay_step,
        max_delay: keys.max_delay.as_deref().copied(),
        line_of_sight: keys.line_of_sight,
        blockage: keys.blockage,
        bounces: *keys.bounces,
        scatterings: fog::scatterings(keys),
        only_attenuates: keys.scatterings.is_some() && fog::scatterings(keys) == 0,
        floor: match &keys.floor {
            Some(floor) if floor.text() == "noise" => Floor::Noise,
            floor => Floor::Gain(floor.as_ref().map_or(0.0, |decibels| libm::exp10(decibels.number() / 10.0))),
        },
        accuracy: keys.accuracy,
        speed_of_light: keys.speed_of_light,
        wavelength: keys.wavelength,
        outage_ber: keys.outage_ber,
        range: keys.range.unwrap_or(f64::INFINITY),
    }
}
