//! A simulator of vehicular visible-light channels: a YAML scenario goes in, and an HDF5 trace comes out.
//!
//! Start with [`Simulator`], which loads and runs a study. [`Simulation`] takes one run step by step, and a [`Scene`]
//! adds a plugin. Units are SI and angles are radians. Light adds up as power, and an instant's channel is static.
#![deny(missing_docs)]

mod cli;
mod simulator;

pub use bevy_ecs;
pub use glam;
pub use simulator::{Options, Outcome, Progress, Simulator};
pub use vvlc_base::{Error, ErrorKind, Result};
pub use vvlc_engine::{
    Actor, Attitude, Body, Camera, Channel, Clock, Collision, Connection, Dataset, Detector, Drive, Emitter, Heading,
    Image, Link, Mount, OffRoad, Panel, Pose, Position, Simulation, Snapshot, Steered, Step, Velocity,
};
pub use vvlc_scenario::{FileRead, Material, Parameter, Parameters, Quantity, Reflection, Scene, Source, Study};
pub use vvlc_trace::Shard;

/// Runs the manual's plugin as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/architecture.md")]
struct Manual;
