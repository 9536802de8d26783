//! What all parts of a scenario are built from, and with.

use super::*;
use crate::files::Traffic;
use crate::scenes::Parameters;

/// What one run is built from, besides its keys.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub files: &'a Files,
    pub scenes: &'a [(String, Parameters)],
    /// The materials that plugins have added.
    pub materials: &'a [(String, Material)],
    /// The paths of the swept and the random keys.
    pub varied: &'a [&'a [Arc<str>]],
    /// Whether traffic keeps to the left.
    pub keeps_left: bool,
}

impl<'a> Inputs<'a> {
    pub fn traffic(self) -> impl Iterator<Item = &'a Traffic> {
        self.scenes.iter().filter_map(|(_, parameters)| Some(&**parameters.traffic.get()?))
    }
}

/// Builds each entry of a map of names.
pub fn each<K, T>(entries: &[(String, K)], mut build: impl FnMut(&str, &K) -> Result<T>) -> Result<Vec<T>> {
    entries.iter().map(|(name, keys)| build(name, keys)).collect()
}

pub fn by_name<T: Copy>(named: &[(&str, T)], word: &str) -> Option<T> {
    named.iter().find(|(name, _)| *name == word).map(|&(_, value)| value)
}

/// The angles are in degrees.
pub fn mount(offset: DVec3, azimuth: f64, elevation: f64, roll: f64) -> Mount {
    Mount { offset, azimuth: azimuth.to_radians(), elevation: elevation.to_radians(), roll: roll.to_radians() }
}
