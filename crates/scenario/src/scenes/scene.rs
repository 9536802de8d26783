//! What a scene is.

use bevy_ecs::prelude::{Schedule, World};

use super::parameters::{Parameter, Parameters};
use crate::schema::Key;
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

pub fn parameter_keys(scene: &dyn Scene) -> Vec<Key> {
    scene.parameters().iter().map(|parameter| parameter.0).collect()
}
