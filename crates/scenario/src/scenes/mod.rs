//! Scene plugins, their registry, and the studies that it loads.

mod built_up_corner;
mod common;
mod crossing;
mod material;
mod parameters;
mod platoon;
mod registry;
mod street_corner;
mod sumo;
mod tunnel;

use bevy_ecs::prelude::{Schedule, World};

pub use material::Material;
pub use parameters::{Parameter, Parameters};
pub use registry::Registry;

use vvlc_base::Result;

/// A plugin that supplies defaults for a scenario, and may add components and systems to its world.
pub trait Scene: Send + Sync + 'static {
    /// What a scenario writes after `scene:`.
    fn name(&self) -> &str;

    /// One line for `vvlc scenes`.
    fn summary(&self) -> &str;

    /// What a scenario may set. The values are checked before the scene sees them.
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// The scenario keys that the scene supplies, as YAML or JSON. The same parameters must give the same text.
    fn yaml(&self, parameters: &Parameters) -> Result<String>;

    /// Adds components and systems to the world of one run, once its actors are spawned.
    fn install(&self, _parameters: &Parameters, _world: &mut World, _schedule: &mut Schedule) {}
}
