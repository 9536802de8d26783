//! The entities of a run, and the order of a step.

use std::sync::Arc;

use bevy_ecs::prelude::{Schedule, World};

use crate::Result;
use crate::channel::Channel;
use crate::motion::Pose;
use crate::scenario::Scenario;

/// One run of a scenario.
pub struct Simulation {}

impl Simulation {
    /// Spawns the world of one `draw`, then lets `install` add plugins' components and systems.
    pub fn new(
        _scenario: &Arc<Scenario>,
        _draw: u64,
        _taps: usize,
        _install: impl FnOnce(&mut World, &mut Schedule),
    ) -> Result<Self> {
        todo!()
    }

    pub fn channel(&self) -> Arc<Channel> {
        todo!()
    }

    /// Takes the next `steps` steps, and returns their frames, one after another: [time, actor].
    pub fn advance(&mut self, _steps: usize) -> Vec<Option<Pose>> {
        todo!()
    }

    /// The warnings since the last call, such as of collisions, in the order of time.
    pub fn take_warnings(&mut self) -> Vec<String> {
        todo!()
    }
}
