//! The scenes that scenarios may name.

use std::sync::Arc;

use super::{Material, Scene, built_up_corner, crossing, platoon, street_corner, sumo, tunnel};
use vvlc_base::{Error, Result};

/// The scenes that scenarios may name. It loads scenarios.
#[derive(Clone)]
pub struct Registry {
    scenes: Vec<Arc<dyn Scene>>,
    /// The names of the added scenes, of whose systems nothing is known.
    pub(crate) plugins: Vec<String>,
    pub(crate) materials: Vec<(String, vvlc_optics::Material)>,
}

impl Registry {
    /// The scenes that come with vvlc.
    pub fn builtin() -> Self {
        Self {
            scenes: vec![
                Arc::new(street_corner::StreetCorner),
                Arc::new(built_up_corner::BuiltUpCorner),
                Arc::new(platoon::Platoon),
                Arc::new(crossing::Crossing),
                Arc::new(tunnel::Tunnel),
                Arc::new(sumo::Sumo),
            ],
            plugins: Vec::new(),
            materials: Vec::new(),
        }
    }

    /// Adds a scene, in place of any of the same name.
    pub fn add(&mut self, scene: impl Scene) -> &mut Self {
        self.scenes.retain(|known| known.name() != scene.name());
        self.plugins.push(scene.name().to_owned());
        self.scenes.push(Arc::new(scene));
        self
    }

    /// Adds a material, in place of any of the same name.
    pub fn add_material(&mut self, name: &str, material: Material) {
        self.materials.insert(0, (name.to_owned(), material.0));
    }

    /// Every scene, in the order of adding.
    pub fn iter(&self) -> impl Iterator<Item = &dyn Scene> {
        self.scenes.iter().map(Arc::as_ref)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map(Scene::name)
    }

    pub(crate) fn shared(&self, name: &str) -> Result<&Arc<dyn Scene>> {
        let found = self.scenes.iter().find(|scene| scene.name() == name);
        found.ok_or_else(|| Error::input(format!("there is no scene `{name}`")))
    }
}

impl Default for Registry {
    fn default() -> Self {
        Self::builtin()
    }
}
