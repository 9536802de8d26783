//! The channel system. It captures all that the channel depends on, and solves it only if something asks.
//!
//! So a run in which nothing reads the channel leaves the solving to the workers, which do many steps at once.

use std::sync::{Arc, Mutex, OnceLock};

use bevy_ecs::prelude::*;
use glam::DVec3;
use vvlc_base::lock;
use vvlc_motion::State;
use vvlc_optics::Lobe;
use vvlc_transport::{Device, Scene, Settings};

use super::actor::{BodyMesh, Whereabouts, state_of};
use super::devices::Scatterers;
use super::{Actor, Body, Camera, Clock, Detector, Emitter, Mount, Panel};
use crate::channel::setup::Setup;
use crate::channel::snapshot::Snapshot;
use crate::channel::solver::{Solver, with_all_taps};

/// The channel as of the last [`Step::Snapshot`](crate::Step::Snapshot), for plugins to read.
#[derive(Resource)]
pub struct Channel {
    setup: Arc<Setup>,
    time: f64,
    /// None before the first snapshot.
    pub(super) scene: Option<Arc<Scene>>,
    /// What that scene was taken with, beyond the components whose changes are tracked.
    conditions: Conditions,
    /// The state of each actor is none while it is absent.
    pub(super) states: Vec<Option<State>>,
    pub(super) solved: OnceLock<Snapshot>,
    solver: Mutex<Option<Box<Solver>>>,
}

#[derive(Default, PartialEq)]
struct Conditions {
    /// The count of components, which shows when one has been removed.
    parts: usize,
    /// When the sun was placed.
    sun_epoch: Option<f64>,
    /// Whether the scene is tested for light that more scatterings would add.
    checks_fog: bool,
}

impl Channel {
    pub(super) fn new(setup: &Arc<Setup>) -> Self {
        let (time, scene, conditions, solved, solver) = Default::default();
        let states = vec![None; setup.scenario.actors.len()];
        Self { setup: Arc::clone(setup), time, scene, conditions, states, solved, solver }
    }

    /// None before the first one is taken.
    ///
    /// The first call in a step works the channel out, and waits for it. Only a slow snapshot is shared among cores,
    /// so a small run whose every step is read uses one. The runs of a study still share them all.
    pub fn snapshot(&self) -> Option<&Snapshot> {
        self.scene.as_ref()?;
        Some(self.solved.get_or_init(|| self.solve(None).expect("there is a scene")))
    }

    /// With `chosen` links, nothing else in the snapshot means anything.
    pub(crate) fn solve(&self, chosen: Option<&[(usize, usize)]>) -> Option<Snapshot> {
        let (scene, mut solver) = (self.scene.as_ref()?, lock(&self.solver));
        let response = solver.get_or_insert_default().solve_only(chosen, &self.setup, scene, &self.states, true);
        Some(Snapshot::new(&self.setup.header, self.time, self.states.clone(), with_all_taps(response, &self.setup)))
    }
}

type Devices =
    (Ref<'static, Mount>, AnyOf<(Ref<'static, Emitter>, Ref<'static, Detector>, &'static Panel, &'static Camera)>);
type Bodies = (&'static Actor, Ref<'static, Body>, Option<&'static BodyMesh>);

/// The channel system. It takes both the scene and the poses, since each system adds to the cost of every run's schedule.
pub fn take_snapshot(
    clock: Res<Clock>,
    mut channel: ResMut<Channel>,
    devices: Query<Devices>,
    bodies: Query<Bodies>,
    clouds: Query<&Scatterers>,
    actors: Query<(&Actor, Whereabouts)>,
) {
    take_scene(&clock, &mut channel, devices, bodies, clouds);
    let Channel { time, states, solved, .. } = &mut *channel;
    (*time, *solved) = (clock.time, OnceLock::new());
    states.fill(None);
    for (actor, whereabouts) in &actors {
        states[actor.index] = state_of(whereabouts);
    }
}

/// Takes the scene from the world's components, if any of them has changed or the sun has moved.
fn take_scene(
    clock: &Clock,
    channel: &mut Channel,
    devices: Query<Devices>,
    bodies: Query<Bodies>,
    clouds: Query<&Scatterers>,
) {
    let (mut parts, mut is_changed) = (clouds.iter().len(), channel.scene.is_none());
    for (mount, (emitter, detector, ..)) in &devices {
        parts += 1;
        is_changed |= mount.is_changed()
            || emitter.is_some_and(|one| one.is_changed())
            || detector.is_some_and(|one| one.is_changed());
    }
    for (_, body, _) in &bodies {
        (parts, is_changed) = (parts + 1, is_changed || body.is_changed());
    }
    let sky = channel.setup.scenario.daylight;
    let time = channel.setup.scenario.time;
    let index = ((clock.time - time.start) / time.step).round() as usize;
    let checks_fog =
        channel.setup.fog_checks.is_some_and(|every| index.is_multiple_of(every) || index + 1 == time.count);
    let conditions = Conditions { parts, sun_epoch: sky.map(|sky| sky.epoch(clock.time)), checks_fog };
    if !is_changed && conditions == channel.conditions {
        return;
    }

    // The trace's axes are fixed, so a device whose entity is gone keeps its place, and is off.
    let Setup { header, settings, scenery, budget, maps, stop, .. } = &*channel.setup;
    let mut all = vec![Device::off(Lobe::Lambertian { order: 1.0 }); header.tx.len()];
    all.resize(header.tx.len() + header.rx.len(), Device::off(Lobe::of_detector(1.0, 1.0)));
    let mut boxes = Vec::new();
    let mut cameras: Vec<_> =
        channel.setup.scenario.cameras().map(|(_, camera)| (all[0].clone(), camera.sensor)).collect();
    for (mount, (emitter, detector, panel, camera)) in &devices {
        boxes.extend(panel.map(|&Panel { component, size, material, .. }| vvlc_transport::Body {
            actor: mount.actor_index,
            component,
            size: DVec3::new(0.0, size.x, size.y),
            material,
            model: None,
            panel: Some(mount.place.actor_from_device()),
        }));
        let on = |lobe: &Lobe| Device {
            actor: mount.actor_index,
            actor_from_device: mount.place.actor_from_device(),
            is_on: true,
            ..Device::off(lobe.clone())
        };
        if let Some(camera) = camera {
            cameras[camera.index].0 = on(&Lobe::Lambertian { order: 1.0 });
        }
        if let Some(emitter) = emitter {
            all[emitter.index] = Device {
                is_on: emitter.is_lit,
                power: emitter.power,
                bandwidth: emitter.bandwidth,
                size: emitter.size,
                photons_per_joule: emitter.photons_per_joule,
                ..on(&emitter.lobe)
            };
        }
        if let Some(detector) = detector {
            all[header.tx.len() + detector.index] = Device { receiver: detector.receiver, ..on(&detector.lobe) };
        }
    }
    boxes.extend(bodies.iter().filter_map(|(actor, body, shape)| {
        Some(vvlc_transport::Body {
            actor: actor.index,
            component: actor.component?,
            size: body.size,
            material: body.material,
            model: shape.map(|shape| shape.0.clone()),
            panel: None,
        })
    }));
    let mut clouds: Vec<_> = clouds.iter().map(|cloud| Arc::clone(&cloud.0)).collect();
    boxes.sort_unstable_by_key(|body| body.component);
    clouds.sort_unstable_by_key(|cloud| cloud.component);
    let settings = Settings { daylight: sky.map(|sky| sky.at(clock.time)), checks_fog, ..*settings };
    let scene = Scene::new(settings, Arc::clone(scenery), budget.clone(), boxes, clouds, all)
        .stopped_by(stop)
        .with_maps(maps)
        .with_cameras(cameras);
    (channel.scene, channel.conditions) = (Some(Arc::new(scene)), conditions);
}
