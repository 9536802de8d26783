//! A simulator of vehicular visible-light channels.

mod channel;
mod cli;
mod engine;
mod error;
mod import;
mod motion;
mod optics;
mod report;
mod scenario;
mod scenes;
mod simulator;
mod sync;
mod trace;
mod world;

pub use bevy_ecs;
pub use error::{Error, ErrorKind, Result};
pub use glam;
pub use motion::{Clock, Drive, Heading, Position, Velocity};
pub use scenario::{FileRead, Parameter, Parameters, Quantity, Source};
pub use scenes::{Scene, Study};
pub use simulator::{Options, Outcome, Progress, Simulator};
pub use trace::Shard;
pub use world::{Actor, Body, Step};

/// Runs the manual's plugin as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/architecture.md")]
struct Manual;
