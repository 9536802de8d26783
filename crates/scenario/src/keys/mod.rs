//! Every key of a scenario, declared once. Start at [`ScenarioKeys`].
//!
//! Checking, merging, printing and the JSON Schema follow from these tables, and `build` reads them as structs.

mod actor_types;
mod actors;
mod budget;
mod cameras;
mod common;
mod devices;
mod materials;
mod meshes;
mod scenario;
mod street;
#[cfg(test)]
mod tests;
mod tracks;

pub use self::{
    actor_types::*, actors::*, budget::*, cameras::*, common::*, devices::*, materials::*, meshes::*, scenario::*,
    street::*, tracks::*,
};

use std::path::PathBuf;

use glam::DVec3;

use crate::limits::*;
use crate::schema::{Quantity::*, kinds::*, typed::*};
use crate::yaml::Node;
