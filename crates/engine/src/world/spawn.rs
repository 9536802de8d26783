//! From a scenario to entities.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::DVec3;
use vvlc_base::Stream;
use vvlc_motion::Springs;
use vvlc_optics::{Lobe, Spectrum};
use vvlc_scenario::{Motion, Reflector};

use super::actor::BodyMesh;
use super::devices::Scatterers;
use super::drive::Recorded;
use super::ground::{Ground, Rider};
use super::moving::{BrakeLight, Suspension};
use super::scatterers;
use super::{
    Actor, Attitude, Body, Camera, Channel, Clock, Detector, Drive, Emitter, Heading, Mount, Panel, Position, Steered,
    Velocity,
};
use crate::channel::setup::Setup;

/// The entities of a run, in the order of the trace's axes.
#[derive(Default)]
pub struct Entities {
    pub actors: Vec<Entity>,
    pub emitters: Vec<Entity>,
    pub detectors: Vec<Entity>,
    pub cameras: Vec<Entity>,
    /// Each comes with its number on the `component` axis.
    pub panels: Vec<(usize, Entity)>,
}

impl Entities {
    pub fn all(&self) -> impl Iterator<Item = Entity> {
        let lists = [&self.actors, &self.emitters, &self.detectors, &self.cameras];
        lists.into_iter().flatten().copied().chain(self.panels.iter().map(|&(_, entity)| entity))
    }
}

/// Fills a `world` that has no actors.
pub fn spawn(world: &mut World, setup: &Arc<Setup>, draw: u64) -> Entities {
    let (scenario, names) = (&setup.scenario, || Arc::clone(&setup.header));
    world.insert_resource(Clock { time: scenario.time.start, step: scenario.time.step, start: scenario.time.start });
    world.insert_resource(Channel::new(setup));
    if let Some(ground) = Ground::of(scenario) {
        world.insert_resource(ground);
    }
    let (mut components, mut of_panels) = (vec![None; scenario.actors.len()], Vec::new());
    for (component, reflector) in scenario.reflectors() {
        match reflector {
            Reflector::Actor(actor, _) => components[actor] = Some(component),
            Reflector::Panel(_) => of_panels.push(component),
            _ => {}
        }
        if let Some(cloud) = scatterers::cloud(scenario, draw, component, reflector) {
            world.spawn(Scatterers(Arc::new(cloud)));
        }
    }

    let mut entities = Entities::default();
    for ((index, actor), component) in scenario.actors.iter().enumerate().zip(components) {
        let name = Actor { names: names(), index, component };
        let state = (name, Position::default(), Heading::default(), Attitude::default(), Velocity::default());
        let tilt = (actor.pitch, actor.roll);
        let mut entity = match &actor.motion {
            Motion::Planned(plan) => world.spawn((state, Drive::planned(plan, tilt))),
            Motion::Recorded(track) => world.spawn((state, Recorded { track: Arc::clone(track), tilt })),
        };
        if let Some(vvlc_scenario::Body { length, width, height, base, material }) = actor.body {
            entity.insert(Body { size: DVec3::new(length, width, height), base, material });
        }
        if let Some(model) = &actor.model {
            entity.insert(BodyMesh(model.clone()));
        }
        if actor.rides {
            entity.insert(Rider::new(actor.body));
        }
        if let Some(suspension) = actor.suspension {
            // No name holds a control character, so no scatterers share this stream.
            let stream = || Stream::new(scenario.seed, draw, &format!("{}\0vibration", actor.name));
            entity.insert(Suspension(Springs::new(suspension, stream)));
        }
        entities.actors.push(entity.id());
    }

    let mount = |actor: usize, place| Mount { actor: entities.actors[actor], actor_index: actor, place };
    for (index, (actor, emitter)) in scenario.emitters().enumerate() {
        // Only a camera needs the integral over the spectrum.
        let spectrum = emitter.spectrum.as_ref().filter(|_| !setup.header.cameras.is_empty());
        let lamp = Emitter {
            names: names(),
            index,
            lobe: Lobe::of_emitter(&emitter.pattern),
            power: emitter.power,
            bandwidth: emitter.bandwidth,
            is_lit: true,
            size: emitter.size,
            photons_per_joule: spectrum
                .map_or(Spectrum::photons_at(550e-9), |spectrum| spectrum.photons_per_joule(None)),
        };
        let mut entity = world.spawn((mount(actor, emitter.mount), lamp));
        if emitter.is_brake_light {
            entity.insert(BrakeLight::default());
        }
        entities.emitters.push(entity.id());
    }
    for (index, (actor, detector)) in scenario.detectors().enumerate() {
        let photodiode = Detector { names: names(), index, lobe: detector.lobe(), receiver: detector.receiver };
        entities.detectors.push(world.spawn((mount(actor, detector.mount), photodiode)).id());
    }
    for (index, (actor, camera)) in scenario.cameras().enumerate() {
        entities.cameras.push(world.spawn((mount(actor, camera.mount), Camera { names: names(), index })).id());
    }
    let panels =
        scenario.actors.iter().enumerate().flat_map(|(index, actor)| actor.panels.iter().map(move |one| (index, one)));
    for ((actor, panel), component) in panels.zip(of_panels) {
        let own = Panel { names: names(), component, size: panel.size, material: panel.material };
        let mut entity = world.spawn((mount(actor, panel.mount), own));
        if let Some(ends) = panel.steer {
            let ends = ends.map(|(actor, offset)| (entities.actors[actor], offset));
            entity.insert(Steered { ends, at_rest: (panel.mount.azimuth, panel.mount.elevation) });
        }
        entities.panels.push((component, entity.id()));
    }
    entities
}
