//! Describes a study's street for its trace, so that a report needs neither the scenes nor the files.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::silhouette;
use crate::world::scatterers;
use vvlc_base::{Error, Result, Stream};
use vvlc_geometry::{Bounds, Mesh};
use vvlc_motion::direction;
use vvlc_optics::{MeasuredPattern, Pattern};
use vvlc_scenario::{Emitter, Mount, Placement, Scatterers, Scenario, Study, Wall};
use vvlc_trace::street::{
    Cover, Device, Dots, Fixture, FixtureKind, LobeOutline, Outfit, Panel, Street, Streets, spaced,
};

/// How many combinations are described, and the JSON that those after the first may take.
const COMBINATIONS: usize = 128;
const LATER_BYTES: usize = 2 << 20;
/// How many scatterers of a wall or an actor are kept.
const DOTS: usize = 100;
/// The directions in which a measured lamp's reach is sampled.
const AZIMUTHS: u32 = 180;
const ELEVATIONS_EACH_WAY: i32 = 16;

/// The covers of the meshes met so far. A study keeps its meshes, so their addresses tell them apart.
type Covers = HashMap<*const Mesh, Cover>;

/// The `plan` attribute. It is the same in every shard.
pub fn describe(study: &Study) -> Result<String> {
    let (mut streets, mut beams, mut later_bytes) = (Streets::default(), Beams::default(), 0);
    let mut covers = Covers::new();
    let json = |error| Error::failure(format!("cannot describe the street: {error}"));
    for combination in spaced(study.combinations(), COMBINATIONS) {
        let kept = streets.push(street(&*study.scenario(combination)?, combination, &mut beams, &mut covers));
        if combination > 0 {
            later_bytes += serde_json::to_string(kept).map_err(json)?.len();
        }
        if later_bytes > LATER_BYTES {
            break;
        }
    }
    serde_json::to_string(&streets).map_err(json)
}

/// To a tenth of a millimetre, which keeps the text short.
fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

fn flat(point: DVec2) -> [f64; 2] {
    point.to_array().map(rounded)
}

fn street(scenario: &Scenario, combination: usize, beams: &mut Beams, covers: &mut Covers) -> Street {
    let fixture = |name: &str, kind, outline: &[DVec2], z: f64, height: f64| {
        let outline = outline.iter().copied().map(flat).collect();
        let bottom = (z > 0.0 && height > 0.0).then_some(z);
        Fixture { name: name.into(), kind, outline, bottom, top: z + height, scatterers: None, cover: None }
    };
    let walls = scenario.walls.iter().map(|wall| Fixture {
        scatterers: wall.scatterers.as_ref().map(|cloud| dots(scenario, &wall.name, cloud, Some(wall))),
        ..fixture(&wall.name, FixtureKind::Wall, &[wall.from, wall.to], wall.z, wall.height)
    });
    let planes = scenario.planes.iter().map(|one| fixture(&one.name, FixtureKind::Plane, &one.footprint, one.z, 0.0));
    let buildings = scenario
        .buildings
        .iter()
        .map(|one| fixture(&one.name, FixtureKind::Building, &one.footprint, one.z, one.height));
    let meshes = scenario.meshes.iter().map(|one| {
        let (model, Bounds { low, high }) = (&one.model, one.model.bounds());
        let corners = [0, 1, 3, 2].map(|corner| model.place(model.mesh.bounds.corners()[corner]).truncate());
        let cover = covers.entry(Arc::as_ptr(&model.mesh)).or_insert_with(|| silhouette::cover(&model.mesh));
        Fixture { cover: Some(cover.clone()), ..fixture(&one.name, FixtureKind::Mesh, &corners, low.z, high.z - low.z) }
    });

    let outfits = scenario.actors.iter().map(|actor| Outfit {
        body: actor.body.map(|body| [body.length, body.width, body.height]),
        scatterers: actor.scatterers.as_ref().map(|cloud| dots(scenario, &actor.name, cloud, None)),
        panels: actor.panels.iter().map(panel).collect(),
        ..Outfit::default()
    });
    let mut outfits: Vec<_> = outfits.collect();
    for (index, (actor, emitter)) in scenario.emitters().enumerate() {
        outfits[actor].emitters.push(device(index, &emitter.mount, beams.shape(emitter)));
    }
    for (index, (actor, detector)) in scenario.detectors().enumerate() {
        let shape = LobeOutline::Fov(rounded(detector.fov.to_degrees()));
        outfits[actor].detectors.push(device(index, &detector.mount, shape));
    }
    for (index, (actor, camera)) in scenario.cameras().enumerate() {
        let shape = LobeOutline::Fov(rounded(libm::atan(camera.sensor.half_view().x).to_degrees()));
        outfits[actor].cameras.push(device(index, &camera.mount, shape));
    }
    Street {
        combination,
        blockage: scenario.channel.blockage,
        fixtures: walls.chain(planes).chain(buildings).chain(meshes).enumerate().collect(),
        actors: outfits.into_iter().enumerate().collect(),
    }
}

fn panel(panel: &vvlc_scenario::Panel) -> Panel {
    // The report turns a steered one itself, from upright and facing forward.
    let mount = if panel.steer.is_some() { Mount { azimuth: 0.0, elevation: 0.0, ..panel.mount } } else { panel.mount };
    let (axes, half) = (mount.actor_from_device().axes, panel.size / 2.0);
    let corner = |(left, up): (f64, f64)| flat((axes * DVec3::new(0.0, left * half.x, up * half.y)).truncate());
    Panel {
        name: panel.name.clone(),
        offset: mount.offset.to_array().map(rounded),
        corners: [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(corner),
        steer: panel.steer.map(|ends| ends.map(|(actor, offset)| (actor, offset.to_array().map(rounded)))),
    }
}

fn device(index: usize, mount: &Mount, shape: LobeOutline) -> Device {
    let [azimuth, elevation] = [mount.azimuth, mount.elevation].map(|angle| rounded(angle.to_degrees()));
    Device { index, offset: mount.offset.to_array().map(rounded), azimuth, elevation, shape }
}

fn dots(scenario: &Scenario, name: &str, cloud: &Scatterers, wall: Option<&Wall>) -> Dots {
    let mut few = cloud.placement.clone();
    match &mut few {
        Placement::Points(all) => {
            let points = spaced(all.len(), DOTS).map(|at| flat(all[at].truncate())).collect();
            return Dots { points, random: false };
        }
        // The first points of a draw do not depend on how many follow.
        Placement::OnWall { count } | Placement::VonMises { count, .. } | Placement::InDisc { count, .. } => {
            *count = DOTS.min(*count);
        }
    }
    let host = wall.map(scatterers::world_from_wall).unwrap_or_default();
    let points = scatterers::points(&few, wall, scenario, Stream::new(scenario.seed, 0, name));
    Dots { points: points.iter().map(|&point| flat(host.outward(point).truncate())).collect(), random: true }
}

/// The reach of each measured pattern at each elevation met so far, since many lamps share one.
#[derive(Default)]
struct Beams(HashMap<(*const MeasuredPattern, u64), Beam>);

/// It holds its pattern, so that no other can come to have that address.
type Beam = (Arc<MeasuredPattern>, Vec<u8>);

impl Beams {
    fn shape(&mut self, emitter: &Emitter) -> LobeOutline {
        let (table, elevation) = match &emitter.pattern {
            Pattern::Lambertian { order } => return LobeOutline::Order(rounded(*order)),
            Pattern::Measured(table) => (table, emitter.mount.elevation),
        };
        let known = self.0.entry((Arc::as_ptr(table), elevation.to_bits()));
        LobeOutline::Reach(known.or_insert_with(|| (Arc::clone(table), reach(table, elevation))).1.clone())
    }
}

/// Irradiance is equal at distances that go as the root of the intensity.
fn reach(table: &MeasuredPattern, elevation: f64) -> Vec<u8> {
    let untilt = direction(-elevation);
    let towards = |step: u32| {
        let level = direction(TAU * f64::from(step) / f64::from(AZIMUTHS));
        let each = (-ELEVATIONS_EACH_WAY..=ELEVATIONS_EACH_WAY).map(|step| {
            // Dense near the horizon, where a head lamp's hot spot is.
            let tilt = direction(FRAC_PI_2 * (f64::from(step) / f64::from(ELEVATIONS_EACH_WAY)).powi(3));
            let upright = untilt.rotate(DVec2::new(level.x * tilt.x, tilt.y));
            table.intensity(DVec3::new(upright.x, level.y * tilt.x, upright.y)).sqrt() * tilt.x
        });
        each.fold(0.0, f64::max)
    };
    let distances: Vec<_> = (0..AZIMUTHS).map(towards).collect();
    let furthest = distances.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    distances.iter().map(|distance| (100.0 * distance / furthest).round() as u8).collect()
}
