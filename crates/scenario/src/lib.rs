//! From YAML to a checked [`Study`], which gives the [`Scenario`] of each of its runs.
//!
//! ```ignore
//! let study = Registry::builtin().load(Source::scene("street_corner"), &["actors.tx.speed=30 km/h".into()])?;
//! let scenario = study.scenario(0)?;
//! ```
//!
//! A scenario is made of layers: its scenes, `equip`, the file, the overrides, and the swept and drawn values. Any text
//! may be wrong, so a fault becomes an error that points at its line, and every run is checked before the first starts.
//! The crate assumes that a scene gives the same text for the same parameters, and that no file changes meanwhile.
//!
//! Start with `keys`, which says what a scenario may hold, and then with `study/recipe.rs`, which makes one run. Each
//! folder imports only from those above it:
//!
//! | Folder | What it does |
//! |---|---|
//! | `yaml` | Parses a text into a tree whose nodes know their lines, and prints one |
//! | `schema` | Has the terms in which keys are declared, and the units |
//! | `keys` | Declares every key, with the field that it is read into |
//! | `files` | Reads the data files that a scenario names, each once |
//! | `scenes` | Has the plugin trait and the built-in scenes |
//! | `build` | Makes a [`Scenario`] of a checked tree, and warns of what is probably not meant |
//! | `compose` | Merges the layers, and checks the result against the keys |
//! | `vary` | Reads `sweep` and `random` |
//! | `study` | Drives all these for every run, and writes the resolved scenario |

#![deny(missing_docs)]

mod build;
mod compose;
mod files;
mod json_schema;
mod keys;
pub mod limits;
#[expect(missing_docs, reason = "most fields are named after their keys, which `keys` describes")]
mod model;
mod patterns;
mod scenes;
mod schema;
mod study;
mod suggest;
mod terrain;
#[cfg(test)]
mod tests;
mod vary;
mod yaml;

pub use files::FileRead;
pub use json_schema::json_schema;
pub use model::*;
pub use scenes::{Material, Parameter, Parameters, Registry, Scene};
pub use schema::Quantity;
pub use study::{COMMON_DRAWS, Realization, Source, Study, Survey};
pub use suggest::advice;
pub use terrain::{Layer, Terrain};
pub use vary::{Drawn, RandomKey, Swept, SweptValues};
pub use vvlc_optics::Reflection;
pub use yaml::print::text as yaml_text;
