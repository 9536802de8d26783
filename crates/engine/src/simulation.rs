//! One run that a program steps, reads and commands.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bevy_ecs::component::Mutable;
use bevy_ecs::prelude::*;
use vvlc_base::{Error, Result};
use vvlc_motion::LONGEST_TURN;
use vvlc_scenario::Study;
use vvlc_scenario::limits::MAX_SPEED;
use vvlc_trace::{Header, Shard, Tiling};

use crate::channel::snapshot::{Snapshot, find};
use crate::plan::Plan;
use crate::recorder::Recorder;
use crate::warnings::{Given, Warnings, late_light};
use crate::world::{Actor, Clock, Drive, Emitter, Mount, OffRoad, Pose, Run, Spawner, Steered};

/// One run of a study, step by step. Left alone, it gives the bits of `Simulator::run`.
///
/// A command holds from the time of the last step, or before the first step from `time.start`. One that fails changes
/// nothing. Angles are in radians. Actors, emitters and detectors have the names of the trace's axes.
pub struct Simulation {
    run: Run,
    tiling: Tiling,
    recorder: Option<Recorder>,
    warnings: Warnings,
    warned_of_late_light: bool,
    /// Whether the world has moved on to a step whose snapshot was given up.
    is_interrupted: bool,
}

impl Simulation {
    /// The first run of a study, which is the only one unless it has a sweep or `runs`.
    pub fn new(study: &Study) -> Result<Self> {
        Self::of_run(study, 0)
    }

    /// The run of that number, from 0.
    pub fn of_run(study: &Study, run: usize) -> Result<Self> {
        let runs = study.combinations() * study.draws();
        let shard = Shard::new(run, runs).map_err(|_| {
            Error::input(format!("there is no run {run}: runs count from 0, and the scenario has {runs}"))
        })?;
        let Plan { header, tiling, .. } = Plan::new(study, (runs > 1).then_some(shard))?;
        let run = Spawner::new(study, &header, Arc::default()).spawn(0)?;
        let mut warnings = Warnings::default();
        warnings.unheard.extend_from_slice(study.warnings());
        Ok(Self { run, tiling, recorder: None, warnings, warned_of_late_light: false, is_interrupted: false })
    }

    /// Also writes every step into a trace, which is whole once [`Self::finish`] is called or the last step is taken.
    /// It must come before the first step.
    pub fn record(&mut self, path: impl AsRef<Path>) -> Result<()> {
        if self.run.steps_taken > 0 || self.recorder.is_some() {
            return Err(Error::input("a recording can begin only once, and before the first step"));
        }
        let recorder = self.recorder.insert(Recorder::create(path.as_ref(), &self.run.setup.header, self.tiling)?);
        self.warnings.unheard.extend(recorder.writer.warning.take());
        Ok(())
    }

    /// Ends the recording, if there is one. Its time axis ends with the last step taken. Dropping the simulation does
    /// the same, but cannot report a failure.
    pub fn finish(&mut self) -> Result<()> {
        self.recorder.take().map_or(Ok(()), Recorder::finish)
    }

    /// How many steps are left before the scenario's time ends.
    pub fn steps_left(&self) -> usize {
        self.header().time.count - self.run.steps_taken + usize::from(self.is_interrupted)
    }

    /// While another thread has this flag set, a step gives up with an interruption, and the next one takes its place.
    /// What [`Self::snapshot`] gives meanwhile must be thrown away.
    #[doc(hidden)]
    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.run.setup.stop)
    }

    /// Whether a snapshot is expected to take milliseconds or more.
    #[doc(hidden)]
    pub fn is_slow(&self) -> bool {
        self.run.setup.is_slow
    }

    /// Moves on to the next time of the scenario, and gives its snapshot. The first is at `time.start`.
    ///
    /// If the recording fails, it ends with that error. The step is taken all the same.
    pub fn step(&mut self) -> Result<Snapshot> {
        if self.steps_left() == 0 {
            let end = self.header().time.text(self.run.steps_taken - 1);
            return Err(Error::input(format!(
                "the scenario ends at {end} s, and its last step is taken; raise `time.duration`"
            )));
        }
        let channel = if self.is_interrupted { self.run.refresh() } else { self.run.step() };
        let snapshot = channel.snapshot().expect("a step takes a snapshot").clone();
        self.is_interrupted = self.is_stopped();
        if self.is_interrupted {
            return Err(Error::interrupted("interrupted"));
        }
        self.check(&snapshot);
        if let Some(mut recorder) = self.recorder.take() {
            match recorder.add(&snapshot) {
                Err(cause) => return Err(recorder.abandon(cause)),
                Ok(()) if self.steps_left() == 0 => recorder.finish()?,
                Ok(()) => self.recorder = Some(recorder),
            }
        }
        Ok(snapshot)
    }

    /// The channel as the commands so far have left it, at the time of the last step. It is not recorded.
    pub fn snapshot(&mut self) -> Snapshot {
        let snapshot = self.run.refresh().snapshot().expect("a refresh takes a snapshot").clone();
        if !self.is_stopped() {
            self.check(&snapshot);
        }
        snapshot
    }

    fn is_stopped(&self) -> bool {
        self.run.setup.stop.load(Ordering::Relaxed)
    }

    /// The warnings since the last call, starting with those of the scenario.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings.unheard)
    }

    fn check(&mut self, snapshot: &Snapshot) {
        let (of_drives, time) = (self.run.take_warnings(), self.run.steps_taken.saturating_sub(1));
        let (header, response) = (&self.run.setup.header, &snapshot.0.response);
        of_drives.into_iter().for_each(|warning| self.warnings.give(header, Given::Drive { run: 0, warning }));
        response.findings.iter().for_each(|&finding| self.warnings.of_channel(header, 0, time, finding));
        if !self.warned_of_late_light {
            let mut links = response.links.iter().zip(response.late_gain.iter().zip(&response.dc_gain));
            let late = links
                .find_map(|((tx, rx), (late, gain))| late_light(header, late / gain, rx * header.tx.len() + tx, time));
            self.warned_of_late_light = late.is_some();
            self.warnings.unheard.extend(late);
        }
    }

    /// As [`Drive::change_speed`]. An actor on a recorded track leaves it, and drives straight on.
    pub fn change_speed(&mut self, actor: &str, to: f64, rate: f64) -> Result<()> {
        if !((0.0..=MAX_SPEED).contains(&to) && rate.is_finite()) {
            let rule = format!("the speed must be from 0 to {MAX_SPEED} m/s and the rate a finite number");
            return Err(Error::input(format!("{rule}, but they are {to} and {rate}")));
        }
        self.command(actor, |drive, clock| drive.change_speed(clock, to, rate))
    }

    /// As [`Drive::turn`]. An actor on a recorded track leaves it, and keeps its speed.
    pub fn turn(&mut self, actor: &str, angle: f64, radius: f64) -> Result<()> {
        if !(angle.abs() <= LONGEST_TURN && radius > 0.0 && radius.is_finite()) {
            let rule = "a turn needs an angle of at most 100 full circles and a radius above 0";
            return Err(Error::input(format!("{rule}, but they are {}° and {radius} m", angle.to_degrees() as f32)));
        }
        self.command(actor, |drive, clock| drive.turn(clock, angle, radius))
    }

    /// Where an actor is now, without the tilt of its suspension and of a `ground`. None outside the time of its recorded track.
    pub fn pose(&mut self, actor: &str) -> Result<Option<Pose>> {
        let actor = self.actor(actor)?;
        Ok(self.run.state(actor).map(Pose::of))
    }

    /// As [`Drive::set_pose`], also for an actor on a recorded track.
    pub fn set_pose(&mut self, actor: &str, pose: Pose) -> Result<()> {
        pose.check()?;
        let (actor, clock) = (self.actor(actor)?, *self.run.world.resource::<Clock>());
        match self.run.world.get_mut::<Drive>(actor) {
            Some(mut drive) => drive.set_pose(&clock, pose),
            None => drop(self.run.world.entity_mut(actor).insert(Drive::holding(&clock, pose))),
        }
        Ok(())
    }

    /// Takes an actor off the road, or puts it back. See [`OffRoad`].
    pub fn set_on_road(&mut self, actor: &str, is_on_road: bool) -> Result<()> {
        let actor = self.actor(actor)?;
        let mut actor = self.run.world.entity_mut(actor);
        if is_on_road {
            actor.remove::<OffRoad>();
        } else {
            actor.insert(OffRoad);
        }
        Ok(())
    }

    /// As [`Mount::aim`], for an emitter, a detector, a camera or a panel. If several have that name, all turn.
    /// An angle that is none stays as it is. A steered panel is no longer steered.
    pub fn aim(&mut self, device: &str, azimuth: Option<f64>, elevation: Option<f64>) -> Result<()> {
        Mount::check_aim(azimuth.unwrap_or(0.0), elevation.unwrap_or(0.0))?;
        let (Header { tx, rx, cameras, components, .. }, entities) = (self.header(), &self.run.entities);
        let panels = entities.panels.iter().map(|(component, entity)| (&components[*component], entity));
        let named = tx
            .iter()
            .zip(&entities.emitters)
            .chain(rx.iter().zip(&entities.detectors))
            .chain(cameras.iter().zip(&entities.cameras))
            .chain(panels);
        let found: Vec<_> = named.clone().filter(|(name, _)| *name == device).map(|(_, &entity)| entity).collect();
        if found.is_empty() {
            find(device, &Vec::from_iter(named.map(|(name, _)| name.clone())), "device")?;
        }
        for entity in found {
            let mut mount = self.component::<Mount>(entity, device)?;
            let aim = (azimuth.unwrap_or(mount.azimuth()), elevation.unwrap_or(mount.elevation()));
            mount.aim(aim.0, aim.1);
            self.run.world.entity_mut(entity).remove::<Steered>();
        }
        Ok(())
    }

    /// As [`Emitter::set_power`].
    pub fn set_power(&mut self, emitter: &str, watts: f64) -> Result<()> {
        Emitter::check_power(watts)?;
        self.emitter(emitter).map(|mut emitter| emitter.set_power(watts))
    }

    /// As [`Emitter::set_lit`].
    pub fn set_lit(&mut self, emitter: &str, is_lit: bool) -> Result<()> {
        self.emitter(emitter).map(|mut emitter| emitter.set_lit(is_lit))
    }

    fn header(&self) -> &Header {
        &self.run.setup.header
    }

    fn component<T: Component<Mutability = Mutable>>(&mut self, entity: Entity, name: &str) -> Result<Mut<'_, T>> {
        self.run.world.get_mut(entity).ok_or_else(|| Error::input(format!("a plugin has removed `{name}`")))
    }

    fn actor(&mut self, name: &str) -> Result<Entity> {
        let actor = self.run.entities.actors[find(name, &self.header().actors, "actor")?];
        self.component::<Actor>(actor, name).map(|_| actor)
    }

    fn emitter(&mut self, name: &str) -> Result<Mut<'_, Emitter>> {
        self.component(self.run.entities.emitters[find(name, &self.header().tx, "emitter")?], name)
    }

    fn command(&mut self, name: &str, command: impl FnOnce(&mut Drive, &Clock)) -> Result<()> {
        let (actor, clock) = (self.actor(name)?, *self.run.world.resource::<Clock>());
        if !self.run.world.entity(actor).contains::<Drive>() {
            let absent = || Error::input(format!("the track of `{name}` does not cover this time; set its pose first"));
            let state = self.run.state(actor).ok_or_else(absent)?;
            self.set_pose(name, Pose { speed: Some(state.speed.abs()), ..Pose::of(state) })?;
        }
        command(&mut *self.component::<Drive>(actor, name)?, &clock);
        Ok(())
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        let _ = self.finish();
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Simulation").field("steps_left", &self.steps_left()).finish_non_exhaustive()
    }
}
