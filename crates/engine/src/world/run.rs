//! One run, and the order of the systems in its step.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::SingleThreadedExecutor;
use vvlc_base::{Error, Result};
use vvlc_motion::State;
use vvlc_scenario::Scenario;
use vvlc_transport::Scene;

use super::channel::take_snapshot;
use super::collisions::{Watch, watch_collisions};
use super::drive::Mover;
use super::ground::{Ground, Rider, ride_ground};
use super::moving::{BrakeLight, Suspension, follow_drives, swing_suspensions, switch_brake_lights};
use super::panels::steer_panels;
use super::spawn::{Entities, spawn};
use super::verge::{Verge, watch_verge};
use super::{Channel, Clock, Collision, Drive, Emitter, Mount, OffRoad, Steered, Step};
use crate::channel::{setup::Setup, snapshot::Snapshot};

/// One run of a scenario.
pub struct Run {
    pub setup: Arc<Setup>,
    pub world: World,
    pub entities: Entities,
    pub steps_taken: usize,
    pub(super) schedule: Schedule,
    /// The built-in part of it, once that has been run alone.
    refresh: Option<Schedule>,
    /// Whether a plugin has added systems.
    is_extended: bool,
}

/// What the channel system captured over some steps.
#[derive(Default)]
pub struct Frames {
    /// [time, actor]
    pub(super) states: Vec<Option<State>>,
    /// Each scene, with the number of steps that it held for.
    pub(super) scenes: Vec<(Arc<Scene>, usize)>,
    /// Each step has its snapshot here if a plugin had it solved.
    pub(super) solved: Vec<Option<Snapshot>>,
}

impl Frames {
    /// Gives each step's scene, its actors, and its snapshot if that is solved.
    pub fn iter(&self) -> impl Iterator<Item = (&Scene, &[Option<State>], Option<&Snapshot>)> {
        let scenes = self.scenes.iter().flat_map(|(scene, steps)| std::iter::repeat_n(&**scene, *steps));
        let states = self.states.chunks_exact((self.states.len() / self.solved.len().max(1)).max(1));
        scenes.zip(states).zip(&self.solved).map(|((scene, states), solved)| (scene, states, solved.as_ref()))
    }

    pub fn were_read(&self) -> bool {
        self.solved.iter().any(Option::is_some)
    }
}

impl Run {
    /// Spawns the world of one `draw`, and lets the plugins add their components and systems.
    pub fn new(setup: &Arc<Setup>, draw: usize) -> Result<Self> {
        let (mut world, mut schedule) = (World::new(), schedule(&setup.scenario));
        let entities = spawn(&mut world, setup, draw as u64);
        if setup.scenario.actors.iter().any(|actor| actor.body.is_some()) {
            world.insert_resource(Watch::new(&setup.scenario));
            schedule.add_systems(watch_collisions.in_set(Step::Snapshot));
        }
        if let Some(road) = setup.scenario.fitted_road {
            world.insert_resource(Verge::of(road));
        }
        let built_in = schedule.systems_len();
        setup.plugins.iter().for_each(|(plugin, parameters)| plugin.install(parameters, &mut world, &mut schedule));
        schedule
            .initialize(&mut world)
            .map_err(|cause| Error::failure(format!("a plugin's systems cannot be put in order: {cause}")))?;
        let is_extended = schedule.systems_len() > built_in;
        Ok(Self { setup: Arc::clone(setup), world, entities, steps_taken: 0, schedule, refresh: None, is_extended })
    }

    /// A new run of the same `draw`, with all that steps and commands have changed in this one.
    pub fn copy(&self, setup: &Arc<Setup>, draw: usize) -> Result<Self> {
        fn carry<T: Component + Clone>(from: EntityRef, to: &mut EntityWorldMut) {
            match from.get::<T>() {
                Some(component) => to.insert(component.clone()),
                None => to.remove::<T>(),
            };
        }
        if self.is_extended {
            return Err(Error::input(
                "a plugin's systems cannot be copied; reset a simulation, and repeat its commands",
            ));
        }
        let mut copy = Self { steps_taken: self.steps_taken, ..Self::new(setup, draw)? };
        let of_actors = [carry::<Drive>, carry::<OffRoad>, carry::<Suspension>, carry::<Rider>];
        let of_devices = [carry::<Mount>, carry::<Emitter>, carry::<BrakeLight>, carry::<Steered>];
        // Both worlds were spawned alike, so an entity has the same number in each.
        for entity in self.entities.all() {
            let (from, mut to) = (self.world.entity(entity), copy.world.entity_mut(entity));
            of_actors.iter().chain(&of_devices).for_each(|carry| carry(from, &mut to));
        }
        copy.world.insert_resource(*self.world.resource::<Clock>());
        self.world.get_resource::<Verge>().into_iter().for_each(|verge| copy.world.insert_resource(verge.clone()));
        self.world.get_resource::<Watch>().into_iter().for_each(|watch| copy.world.insert_resource(watch.clone()));
        Ok(copy)
    }

    pub fn step(&mut self) -> &Channel {
        self.world.resource_mut::<Clock>().time = self.setup.scenario.time.at(self.steps_taken);
        self.schedule.run(&mut self.world);
        self.steps_taken += 1;
        self.world.resource()
    }

    /// Captures the channel again at the same time, as commands have left it. No plugin's system runs.
    pub fn refresh(&mut self) -> &Channel {
        self.refresh.get_or_insert_with(|| schedule(&self.setup.scenario)).run(&mut self.world);
        self.world.resource()
    }

    /// Moves on to a `time` before the next step. No plugin's system runs.
    pub fn glide(&mut self, time: f64) {
        self.world.resource_mut::<Clock>().time = time;
        self.refresh();
        if self.world.contains_resource::<Watch>() {
            self.world.run_system_cached(watch_collisions).expect("its resources are there");
        }
    }

    pub fn collisions(&mut self) -> Vec<Collision> {
        self.world.get_resource_mut::<Watch>().map_or(Vec::new(), |mut watch| watch.collisions())
    }

    /// Takes the next `steps` steps.
    pub fn advance(&mut self, steps: usize) -> Frames {
        let states = Vec::with_capacity(steps * self.entities.actors.len());
        let mut frames = Frames { states, scenes: Vec::new(), solved: Vec::with_capacity(steps) };
        for _ in 0..steps {
            let channel = self.step();
            frames.states.extend_from_slice(&channel.states);
            frames.solved.push(channel.solved.get().cloned());
            let scene = channel.scene.as_ref().expect("a step takes the scene");
            match frames.scenes.last_mut().filter(|(last, _)| Arc::ptr_eq(last, scene)) {
                Some((_, steps)) => *steps += 1,
                None => frames.scenes.push((Arc::clone(scene), 1)),
            }
        }
        frames
    }

    /// Where its drive or its track has an actor now, without its suspension. None if its track has ended or not begun.
    pub fn state(&mut self, actor: Entity) -> Option<State> {
        let now = self.world.resource::<Clock>().time;
        if let Some(mut drive) = self.world.get_mut::<Drive>(actor) {
            drive.bypass_change_detection().catch_up(0.0, now);
        }
        let mover = Mover::of((self.world.get(actor), self.world.get(actor)))?;
        let mut state = mover.on_road(now)?;
        // The ground's slope is left out, since it would be added again to a pose that is set from this one.
        if let Some((ground, rider)) = self.world.get_resource::<Ground>().zip(self.world.get::<Rider>(actor)) {
            state.position = ground.carry(rider, state).position;
        }
        Some(mover.tilted(state))
    }

    /// The warnings since the last call, of the ground, of the road and then of collisions.
    pub fn take_warnings(&mut self) -> Vec<String> {
        let of_ground = self.world.get_resource_mut::<Ground>().map(|mut ground| std::mem::take(&mut ground.warnings));
        let of_watch = self.world.get_resource_mut::<Watch>().map(|mut watch| watch.take_warnings());
        let of_verge = self.world.get_resource_mut::<Verge>().map(|mut verge| std::mem::take(&mut verge.warnings));
        of_ground.into_iter().chain(of_verge).chain(of_watch).flatten().collect()
    }
}

/// The systems that move the actors and capture the channel. Running them twice at one time changes nothing.
fn schedule(scenario: &Scenario) -> Schedule {
    let mut schedule = Schedule::default();
    // A step takes well under a microsecond: handing its systems to threads would cost far more.
    schedule.set_executor(SingleThreadedExecutor::new());
    schedule.configure_sets((Step::Move, Step::Snapshot, Step::Control).chain());
    schedule.add_systems(follow_drives.in_set(Step::Move));
    if scenario.actors.iter().any(|actor| actor.rides) {
        schedule.add_systems(ride_ground.after(follow_drives).before(swing_suspensions).in_set(Step::Move));
    }
    if scenario.actors.iter().any(|actor| actor.suspension.is_some()) {
        schedule.add_systems(swing_suspensions.after(follow_drives).in_set(Step::Move));
    }
    if scenario.emitters().any(|(_, emitter)| emitter.is_brake_light) {
        schedule.add_systems(switch_brake_lights.after(follow_drives).in_set(Step::Move));
    }
    if scenario.actors.iter().flat_map(|actor| &actor.panels).any(|panel| panel.steer.is_some()) {
        schedule.add_systems(
            steer_panels.after(follow_drives).after(ride_ground).after(swing_suspensions).in_set(Step::Move),
        );
    }
    if scenario.fitted_road.is_some() {
        schedule.add_systems(watch_verge.in_set(Step::Snapshot));
    }
    schedule.add_systems(take_snapshot.in_set(Step::Snapshot));
    schedule
}
