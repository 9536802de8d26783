//! The assumptions that a study of sensitivity changes, one at a time.

use std::sync::Arc;

use glam::DVec2;
use vvlc_motion::Suspension;
use vvlc_optics::{AUTO_SCATTERINGS, Beam, Material, Pattern};
use vvlc_scenario::{Emitter, Plane, Scenario};

/// Half a degree, in radians. Inspections of head lamps allow about that much.
const AIM: f64 = 0.5 * std::f64::consts::PI / 180.0;
const MOST_BOUNCES: usize = 8;
/// A road counts as wet below this roughness. It lies between those of `asphalt` and `wet_asphalt`.
const WET: f64 = 0.3;

/// A scenario with one thing changed.
pub struct Assumption {
    pub name: &'static str,
    pub scenario: Scenario,
    /// What multiplies the daylight's current.
    pub ambient: f64,
}

/// Those that apply to a `scenario`.
pub fn of(scenario: &Scenario) -> Vec<Assumption> {
    let mut all = Vec::new();
    let mut add = |name, ambient, change: &dyn Fn(&mut Scenario) -> bool| {
        let mut scenario = scenario.clone();
        all.extend(change(&mut scenario).then_some(Assumption { name, scenario, ambient }));
    };
    for (name, angle) in [("lamps aimed 0.5° higher", AIM), ("lamps aimed 0.5° lower", -AIM)] {
        add(name, 1.0, &|it| lamps(it).map(|lamp| lamp.mount.elevation += angle).count() > 0);
    }
    add("the other model of a low beam", 1.0, &|it| lamps(it).filter_map(swap_low_beam).count() > 0);

    let is_wet =
        roads(&mut scenario.clone()).any(|road| road.material.gloss.is_some_and(|gloss| gloss.roughness < WET));
    add(if is_wet { "a dry road" } else { "a wet road" }, 1.0, &|it| {
        // Without bodies, nothing tells at what height a new road would lie.
        let has_road = roads(it).next().is_some() || it.actors.iter().any(|actor| actor.body.is_some());
        pave(it, material(if is_wet { "asphalt" } else { "wet_asphalt" }));
        it.channel.bounces > 0 && has_road
    });
    add("one more bounce", 1.0, &|it| {
        it.channel.bounces += 1;
        it.channel.bounces <= MOST_BOUNCES
    });
    let scatters = scenario.channel.scatterings > 0;
    add(if scatters { "no scattering in the fog" } else { "scattering in the fog" }, 1.0, &|it| {
        (it.channel.scatterings, it.channel.only_attenuates) = (if scatters { 0 } else { AUTO_SCATTERINGS }, scatters);
        it.phase.is_some()
    });
    let is_sprung = scenario.actors.iter().any(|actor| actor.suspension.is_some());
    add(if is_sprung { "no suspension" } else { "a typical suspension" }, 1.0, &|it| {
        let carried = it.actors.iter_mut().filter(|actor| is_sprung || actor.body.is_some());
        carried.map(|actor| actor.suspension = (!is_sprung).then_some(Suspension::TYPICAL)).count() > 0
    });
    for (name, factor) in [("ten times the ambient light", 10.0), ("a tenth of the ambient light", 0.1)] {
        add(name, factor, &|it| {
            let receivers =
                it.actors.iter_mut().flat_map(|actor| &mut actor.detectors).flat_map(|one| &mut one.receiver);
            receivers.map(|own| own.background_current = own.background_current.map(|amperes| amperes * factor)).count()
                > 0
        });
    }
    all
}

fn lamps(scenario: &mut Scenario) -> impl Iterator<Item = &mut Emitter> {
    scenario.actors.iter_mut().flat_map(|actor| &mut actor.emitters)
}

/// Turns a European low beam into an American one, or the other way round. A typical power stays typical.
fn swap_low_beam(lamp: &mut Emitter) -> Option<()> {
    let Pattern::Measured(table) = &lamp.pattern else { return None };
    let pairs = [[Beam::Low, Beam::UsLow], [Beam::UsLow, Beam::Low]];
    let mut choices = pairs.into_iter().flat_map(|pair| [Beam::pattern, Beam::mirrored_pattern].map(|of| (pair, of)));
    let ([own, other], of) = choices.find(|([own, _], of)| Arc::ptr_eq(&of(*own), table))?;
    if lamp.spectrum.as_ref().is_some_and(|spectrum| lamp.power == own.lumens() / spectrum.luminous_efficacy()) {
        lamp.power *= other.lumens() / own.lumens();
    }
    lamp.pattern = Pattern::Measured(of(other));
    Some(())
}

fn material(name: &str) -> Material {
    Material::NAMED.into_iter().find(|(known, _)| *known == name).expect("it is built in").1
}

/// The planes that are no higher than a body's wheels. The others are roofs.
fn roads(scenario: &mut Scenario) -> impl Iterator<Item = &mut Plane> {
    let top = scenario.street()[1].z + 0.3;
    scenario.planes.iter_mut().filter(move |plane| plane.z <= top)
}

/// Gives the roads and the ground a `material`, or lays a road if there is none.
fn pave(scenario: &mut Scenario, material: Material) {
    let mut count = roads(scenario).map(|road| road.material = material).count();
    for mesh in scenario.meshes.iter_mut().filter(|mesh| mesh.is_ground) {
        mesh.model.materials = mesh.model.materials.iter().map(|_| material).collect();
        count += 1;
    }
    if count == 0 {
        let [low, high] = scenario.street();
        let footprint = [[low.x, low.y], [high.x, low.y], [high.x, high.y], [low.x, high.y]].map(DVec2::from).into();
        scenario.planes.push(Plane { name: "road".into(), footprint, z: low.z, material });
    }
}
