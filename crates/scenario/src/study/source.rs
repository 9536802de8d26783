//! Where a scenario comes from.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::limits::MAX_FILE_BYTES;
use crate::scenes::Registry;
use crate::suggest::advice;
use crate::yaml::{Author, Document, print};
use vvlc_base::{Error, ErrorKind, Result};
use vvlc_import::text;

/// Where a scenario comes from.
#[derive(Clone, Debug)]
pub struct Source {
    origin: Origin,
    pub(crate) copies: HashMap<PathBuf, PathBuf>,
}

#[derive(Clone, Debug)]
enum Origin {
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

    /// A message, if the scenario's own file seems to be in another encoding than was guessed.
    pub(crate) fn doubt_of_encoding(&self) -> Option<String> {
        let (Origin::File(path) | Origin::FileOrScene(path)) = &self.origin else { return None };
        // A pipe cannot be read again.
        path.is_file().then(|| text::read(path, MAX_FILE_BYTES).ok()?.doubt_of_encoding(path))?
    }

    /// A wrong encoding can cause any error, from invalid YAML to a file that is not found.
    pub(crate) fn blame_encoding(&self, error: Error) -> Error {
        let doubt = self.doubt_of_encoding().filter(|_| error.kind() == ErrorKind::Input);
        doubt.map_or(error.clone(), |doubt| Error::input(format!("{doubt}\n{error}")))
    }

    /// The text, and the stem of its file.
    pub(crate) fn read(&self, scenes: &Registry) -> Result<(Document, Option<String>)> {
        let is_scene = |path: &Path| !path.is_file() && scenes.iter().any(|scene| Path::new(scene.name()) == path);
        let from_text = |label: &str, text, folder: &Path| {
            let folder = absolute(&Path::new(".").join(folder))?;
            Ok((Document { label: label.to_owned(), text, author: Author::File, folder }, None))
        };
        let from_scene = |name: &str| from_text("<scenario>", format!("scene: {}", print::text(name)), Path::new(""));
        match &self.origin {
            Origin::Text { text, folder } if text.len() as u64 <= MAX_FILE_BYTES => {
                from_text("<scenario>", text.clone(), folder)
            }
            Origin::Text { .. } => {
                Err(Error::input(format!("the scenario is larger than the limit of {} MB", MAX_FILE_BYTES >> 20)))
            }
            Origin::Scene(name) => from_scene(name),
            Origin::FileOrScene(path) if is_scene(path) => from_scene(&path.to_string_lossy()),
            Origin::FileOrScene(path) if !path.exists() => {
                let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                let advice = advice(&stem, scenes.names(), "  scenes");
                Err(Error::input(format!("{}: there is no such file or scene{advice}", path.display())))
            }
            Origin::File(path) | Origin::FileOrScene(path) => {
                let text = text::read(path, MAX_FILE_BYTES)?.content;
                let folder = absolute(path)?.parent().map(Path::to_owned).unwrap_or_default();
                let document = Document { label: path.display().to_string(), text, author: Author::File, folder };
                Ok((document, path.file_stem().map(|stem| stem.to_string_lossy().into_owned())))
            }
        }
    }
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|cause| Error::input(format!("{}: {cause}", path.display())))
}
