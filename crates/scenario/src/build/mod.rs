//! From a checked tree to a [`Scenario`], with the checks that involve more than one key.
//!
//! Each table in `keys` has a struct here, named `...Keys`, beside the code that builds from it. See `deserialize`.

mod actors;
mod assumptions;
mod connections;
mod daylight;
mod detectors;
mod drives;
mod emitters;
mod fog;
mod footing;
mod heights;
mod inputs;
mod maps;
mod materials;
mod mesh_doubts;
mod meshes;
mod selection;
mod sizes;
mod street;
#[cfg(test)]
mod tests;
mod warnings;

use std::collections::HashMap;

use serde::Deserialize;
use serde::de::IgnoredAny;

pub use actors::body_bounds;
pub use inputs::origin;
pub use warnings::{WarningCounts, Warnings};

use crate::files::{Files, Traffic};
use crate::limits::MAX_SNAPSHOTS;
use crate::model::*;
use crate::scenes::Parameters;
use crate::schema::{Named, Placed, Point, show, typed};
use crate::vary::RandomKey;
use crate::yaml::Node;
use vvlc_base::Result;
use vvlc_optics::{Floor, Material, Weather};

/// What the files of one combination hold.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub files: &'a Files,
    pub scenes: &'a [(String, Parameters)],
    /// Those of plugins.
    pub materials: &'a [(String, Material)],
    pub sweeps: &'a [crate::vary::Sweep],
    pub random: &'a [RandomKey],
}

impl<'a> Inputs<'a> {
    fn traffic(self) -> impl Iterator<Item = &'a Traffic> {
        self.scenes.iter().filter_map(|(_, parameters)| Some(&**parameters.traffic.get()?))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ScenarioKeys {
    seed: u64,
    time: Placed<TimeKeys>,
    channel: ChannelKeys,
    weather: Option<Placed<fog::WeatherKeys>>,
    daylight: Option<Placed<daylight::DaylightKeys>>,
    output: OutputKeys,
    origin: Option<Placed<inputs::OriginKeys>>,
    #[serde(default)]
    walls: Named<street::WallKeys>,
    #[serde(default)]
    planes: Named<street::PlaneKeys>,
    #[serde(default)]
    buildings: Named<street::BuildingKeys>,
    #[serde(default)]
    meshes: Named<meshes::MeshKeys>,
    #[serde(default)]
    paths: Named<drives::PathKeys>,
    actors: Option<Placed<Named<actors::ActorKeys>>>,
    #[serde(default)]
    connections: Named<connections::ConnectionKeys>,
    #[serde(default)]
    maps: Named<maps::MapKeys>,
    // These belong to the study as a whole, so `load` reads them.
    #[serde(rename = "version")]
    _version: u64,
    #[serde(rename = "name")]
    _name: Option<IgnoredAny>,
    #[serde(rename = "description")]
    _description: Option<IgnoredAny>,
    #[serde(rename = "equip")]
    _equip: Option<IgnoredAny>,
    #[serde(rename = "runs")]
    _runs: u64,
}

impl Placed<ScenarioKeys> {
    fn actors(&self) -> &[(String, Placed<actors::ActorKeys>)] {
        self.actors.as_ref().map_or(&[], |actors| actors)
    }

    /// Where a message about all actors points.
    fn actors_node(&self) -> &Node {
        self.actors.as_ref().map_or(&self.node, |actors| &actors.node)
    }
}

pub fn scenario(checked: &Node, inputs: Inputs, warnings: &mut Warnings) -> Result<Scenario> {
    let root: &Placed<ScenarioKeys> = &typed::read(checked)?;
    check_names(root)?;
    let time = time_grid(&root.time, warnings)?;
    inputs::check_traffic_window(&root.time, inputs)?;
    inputs::check_origin(root.origin.as_ref(), inputs)?;
    let paths = each(&root.paths, drives::named_path)?.into_iter().collect();
    let meshes = each(&root.meshes, |name, keys| meshes::mesh(name, keys, inputs, warnings))?;
    let has_ground = meshes.iter().any(|mesh| mesh.is_ground);
    let mut actors =
        each(root.actors(), |name, keys| actors::actor(name, keys, time, &paths, has_ground, inputs, warnings))?;
    let walls = each(&root.walls, |name, keys| street::wall(name, keys, &actors, inputs, warnings))?;
    let selection = selection::select(root, &mut actors)?;
    let sky = |keys| daylight::sky(keys, time, root.weather.is_some(), warnings);
    let daylight = root.daylight.as_ref().map(sky).transpose()?;
    let mut scenario = Scenario {
        seed: root.seed,
        time,
        channel: channel(&root.channel),
        weather: root.weather.as_deref().map_or(Weather::Clear, fog::weather),
        phase: root.weather.as_deref().and_then(fog::phase),
        daylight,
        output: Output {
            cir: root.output.cir,
            component_cir: root.output.component_cir,
            rays: *root.output.rays,
            angles: root.output.angles,
            only_lit: root.output.links == Some(StoredLinks::Lit),
        },
        walls,
        planes: each(&root.planes, |name, keys| street::plane(name, keys, inputs, warnings))?,
        buildings: each(&root.buildings, |name, keys| street::building(name, keys, inputs, warnings))?,
        meshes,
        connections: connections::connections(root, &selection, warnings)?,
        maps: maps::maps(&root.maps, warnings)?,
        actors,
    };
    footing::settle(&mut scenario, root, warnings);
    detectors::complete_receivers(&mut scenario);
    assumptions::check(&scenario, root, warnings);
    if scenario.channel.bounces == 0 && !scenario.channel.line_of_sight && scenario.scattering().is_none() {
        warnings.add(&root.channel.bounces.node, "with no bounce and no line of sight, every link is dark");
    }
    if let Some(floor) =
        root.channel.floor.as_ref().filter(|floor| floor.text() == "noise" && !scenario.has_receivers())
    {
        warnings
            .add(floor, "no detector has a receiver, so there is no noise and no floor; give a gain, such as -100 dB");
    }
    fog::warn(&scenario, root, warnings);
    heights::warn(&scenario, root, inputs, warnings);
    sizes::check(&scenario, root)?;
    Ok(scenario)
}

/// Builds each entry of a map of names.
fn each<K, T>(entries: &[(String, K)], mut build: impl FnMut(&str, &K) -> Result<T>) -> Result<Vec<T>> {
    entries.iter().map(|(name, keys)| build(name, keys)).collect()
}

fn by_name<T: Copy>(named: &[(&str, T)], word: &str) -> Option<T> {
    named.iter().find(|(name, _)| *name == word).map(|&(_, value)| value)
}

fn check_names(root: &Placed<ScenarioKeys>) -> Result<()> {
    fn names<'a, K>(
        group: &'a str,
        entries: &'a [(String, Placed<K>)],
    ) -> impl Iterator<Item = (&'a str, &'a String, &'a Node)> {
        entries.iter().map(move |(name, keys)| (group, name, &keys.node))
    }
    let all = names("walls", &root.walls)
        .chain(names("planes", &root.planes))
        .chain(names("buildings", &root.buildings))
        .chain(names("meshes", &root.meshes))
        .chain(names("actors", root.actors()));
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
    Ok(())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TimeKeys {
    start: f64,
    duration: f64,
    step: Placed<f64>,
}

fn time_grid(time: &Placed<TimeKeys>, warnings: &mut Warnings) -> Result<TimeGrid> {
    let (start, duration, step) = (time.start, time.duration, *time.step);
    let count = (duration / step + 1e-9).floor() + 1.0;
    if count > MAX_SNAPSHOTS as f64 {
        return Err(time.node.error(format!(
            "{} snapshots are over the limit of {MAX_SNAPSHOTS}\nraise `time.step` or shorten `time.duration`",
            show(count)
        )));
    }
    if step < (start + duration) * 1e-14 {
        return Err(time.step.node.error("the step is too fine to tell snapshots apart at so late a `time.start`"));
    }
    if count == 1.0 && duration > 0.0 {
        let message = format!("a step of {} s is longer than the duration, so there is one snapshot", show(step));
        warnings.add(&time.step.node, message);
    }
    Ok(TimeGrid { start, step, count: count as usize })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ChannelKeys {
    delay_step: f64,
    max_delay: Option<Placed<f64>>,
    line_of_sight: bool,
    blockage: bool,
    bounces: Placed<usize>,
    scatterings: Option<Node>,
    floor: Option<Node>,
    accuracy: Accuracy,
    speed_of_light: f64,
    wavelength: f64,
    outage_ber: f64,
    range: Option<f64>,
    emitters: Option<selection::Patterns>,
    detectors: Option<selection::Patterns>,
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

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct OutputKeys {
    cir: bool,
    component_cir: bool,
    rays: Placed<bool>,
    #[serde(default)]
    angles: bool,
    links: Option<StoredLinks>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
enum StoredLinks {
    All,
    Lit,
}
