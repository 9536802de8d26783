//! From a checked tree to a [`Scenario`], with the checks that involve more than one key. Start at [`scenario()`].

mod actors;
mod assumptions;
mod cameras;
mod common;
mod connections;
mod daylight;
mod detectors;
mod drives;
mod emitters;
mod fog;
mod footing;
mod heights;
mod maps;
mod materials;
mod mesh_doubts;
mod meshes;
mod panels;
mod receivers;
mod road;
mod scenario;
mod selection;
mod sizes;
mod street;
mod tracks;
mod warnings;

pub use actors::body_bounds;
pub use common::Inputs;
pub use scenario::scenario;
pub use warnings::{WarningCounts, Warnings};

// Most modules here need these, and take them with `use super::*`.
use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::files::Files;
use crate::schema::{FromNode, Named, Placed, roughly, show};
use crate::suggest::advice;
use crate::yaml::{Node, shorten};
use crate::{keys::*, limits::*, model::*};
use common::{by_name, each, mount};
use vvlc_base::Result;
use vvlc_optics::Material;
