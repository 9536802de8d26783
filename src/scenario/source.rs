//! Where a scenario comes from.

use std::collections::HashMap;
use std::path::PathBuf;

/// Where a scenario comes from.
#[derive(Clone, Debug)]
pub struct Source {
    pub(super) origin: Origin,
    pub(super) copies: HashMap<PathBuf, PathBuf>,
}

#[derive(Clone, Debug)]
pub(super) enum Origin {
    File(PathBuf),
    Scene(String),
    FileOrScene(PathBuf),
    Text { text: String, folder: PathBuf },
}

impl Source {
    fn new(origin: Origin) -> Self {
        Self { origin, copies: HashMap::new() }
    }

    /// A scenario file.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::new(Origin::File(path.into()))
    }

    /// A scene with its defaults.
    pub fn scene(name: impl Into<String>) -> Self {
        Self::new(Origin::Scene(name.into()))
    }

    /// As on the command line: a file if there is one, and otherwise the name of a scene.
    pub fn file_or_scene(argument: impl Into<PathBuf>) -> Self {
        Self::new(Origin::FileOrScene(argument.into()))
    }

    /// YAML or JSON, whose relative paths start from `folder`.
    pub fn text(text: impl Into<String>, folder: impl Into<PathBuf>) -> Self {
        Self::new(Origin::Text { text: text.into(), folder: folder.into() })
    }

    /// Reads `copy` wherever the scenario names the absolute path `original`, which the study goes on reporting.
    #[must_use]
    pub fn redirect(mut self, original: impl Into<PathBuf>, copy: impl Into<PathBuf>) -> Self {
        self.copies.insert(original.into(), copy.into());
        self
    }
}
