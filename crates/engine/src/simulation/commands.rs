//! The commands that a program gives to actors and their devices.

use bevy_ecs::component::Mutable;
use bevy_ecs::prelude::*;
use vvlc_base::{Error, Result};
use vvlc_motion::LONGEST_TURN;
use vvlc_scenario::limits::MAX_SPEED;
use vvlc_trace::Header;

use super::Simulation;
use crate::channel::snapshot::find;
use crate::world::{Actor, Clock, Drive, Emitter, Mount, OffRoad, Pose, Steered};

impl Simulation {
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
