//! A simulator of vehicular visible-light channels.

mod channel;
mod error;
mod import;
mod motion;
mod optics;
mod scenario;
mod scenes;
mod world;

pub use bevy_ecs;
pub use error::{Error, ErrorKind, Result};
pub use glam;
pub use scenario::{FileRead, Parameter, Parameters, Quantity, Source};
pub use scenes::{Registry, Scene, Study};
