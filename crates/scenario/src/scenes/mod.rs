//! Scenes, which supply the defaults of a scenario: the plugin trait, the registry, and those that come with vvlc.

mod built_up_corner;
mod common;
mod crossing;
mod material;
mod parameters;
mod platoon;
mod registry;
mod scene;
mod street_corner;
mod sumo;
mod tunnel;

pub use material::Material;
pub use parameters::{Parameter, Parameters};
pub use registry::Registry;
pub use scene::{Scene, parameter_keys};
