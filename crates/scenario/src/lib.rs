//! From YAML to a checked [`Scenario`].
//!
//! `yaml` parses a text into a `tree`. `recipe` merges scenes, file, overrides, and swept and drawn values. `check`
//! holds the result against the declarations in `keys`, and `build` makes the `model` of it. `load` drives them.

mod build;
mod compose;
mod files;
mod json_schema;
mod keys;
pub mod limits;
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
