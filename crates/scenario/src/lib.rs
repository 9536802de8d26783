//! From YAML to a checked [`Scenario`].
//!
//! `yaml` parses a text into a `tree`. `recipe` merges scenes, file, overrides, and swept and drawn values. `check`
//! holds the result against the declarations in `keys`, and `build` makes the `model` of it. `load` drives them.

mod actor_types;
mod build;
mod check;
mod deserialize;
mod draws;
mod equip;
mod files;
mod json_comments;
mod json_schema;
mod key_path;
mod keys;
pub mod limits;
mod load;
mod merge;
mod mistyped_actors;
mod model;
mod overridden_parameters;
mod parameters;
mod patterns;
mod print;
mod quantity;
mod random;
mod ready_made;
mod recheck;
mod recipe;
mod request;
mod resolved;
mod scene_list;
mod scenes;
mod schema;
mod setting;
mod source;
mod suggest;
mod sweep;
mod sweep_range;
mod terrain;
#[cfg(test)]
pub mod tests;
mod trace_axes;
mod tree;
mod varied;
mod yaml;
mod yaml_pitfalls;

pub use files::{FileRead, Traffic};
pub use json_schema::json_schema;
pub use load::{COMMON_DRAWS, Loaded, Survey, load};
pub use model::*;
pub use parameters::{Parameter, Parameters};
pub use print::text as yaml_text;
pub use quantity::Quantity;
pub use random::{Drawn, RandomKey};
pub use scene_list::{Catalog, SceneInfo};
pub use scenes::{Material, Realization, Registry, Scene, Study};
pub use source::Source;
pub use suggest::advice;
pub use sweep::Swept;
pub use terrain::{Layer, Terrain};
pub use varied::SweptValues;
pub use vvlc_optics::Reflection;
