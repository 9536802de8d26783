//! Describes a study's street for its trace, so that a report needs neither the scenes nor the files.

use std::collections::HashMap;

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::{beams::Beams, silhouette};
use crate::world::scatterers;
use vvlc_base::{Error, Result, Stream};
use vvlc_geometry::{Bounds, Mesh};

use vvlc_scenario::{Mount, Placement, Scatterers, Scenario, Study, Wall};
use vvlc_trace::street::{
    Cover, Device, Dots, Fixture, FixtureKind, LobeOutline, Outfit, Panel, Street, Streets, spaced,
};

/// How many combinations are described, and the JSON that those after the first may take.
const COMBINATIONS: usize = 128;
const LATER_BYTES: usize = 2 << 20;
/// How many scatterers of a wall or an actor are kept.
const DOTS: usize = 100;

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
    serde_json::to_string(&Streets { beams: beams.sections, ..streets }).map_err(json)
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
        let (shape, beam) = beams.shape(emitter);
        outfits[actor].emitters.push(Device { beam, ..device(index, &emitter.mount, shape) });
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
    Device { index, offset: mount.offset.to_array().map(rounded), azimuth, elevation, shape, beam: None }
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
