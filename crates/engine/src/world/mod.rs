//! One run as a bevy_ecs world: its entities, and the order of a step.

mod actor;
mod channel;
mod collisions;
mod devices;
mod drive;
mod ground;
#[cfg(test)]
mod ground_tests;
mod moving;
mod panels;
mod run;
pub mod scatterers;
mod spawn;
mod spawner;
mod step;
#[cfg(test)]
mod tests;
mod verge;

pub use actor::{Actor, Attitude, Body, Heading, OffRoad, Position, Velocity};
pub use channel::Channel;
pub use collisions::Collision;
pub use devices::{Camera, Detector, Emitter, Mount};
pub use drive::{Drive, Pose};
pub use panels::{Panel, Steered};
pub use run::{Frames, Run};
pub use spawner::Spawner;
pub use step::{Clock, Step};
