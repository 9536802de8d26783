//! The clock, and the parts of a step.

use bevy_ecs::prelude::*;

/// The time of the step that is being taken.
#[derive(Resource, Clone, Copy, Debug)]
pub struct Clock {
    pub(crate) time: f64,
    pub(crate) step: f64,
    /// The time of the first step.
    pub(crate) start: f64,
}

impl Clock {
    /// Seconds.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The seconds from this step to the next.
    pub fn step(&self) -> f64 {
        self.step
    }
}

/// The parts of a time step, in their order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// Each actor's [`Position`](crate::Position), [`Heading`](crate::Heading), [`Attitude`](crate::Attitude) and
    /// [`Velocity`](crate::Velocity) are brought up to the [`Clock`]'s time, and brake lights are switched.
    Move,
    /// The [`Channel`](crate::Channel) takes its snapshot. A lamp that is aimed before this counts in it.
    Snapshot,
    /// Plugins look at the world and the channel, and give commands. Those hold from this instant, so they show in
    /// the next snapshot.
    Control,
}
