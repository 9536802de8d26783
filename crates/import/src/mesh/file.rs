//! What the readers of all formats give, and how they find the files that a model names.

use std::path::{Component, Path, PathBuf};

use super::triangles::Triangles;

/// The most bytes of one file.
pub const LARGEST_FILE: u64 = 2 << 30;

/// The axis of a file that points up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Up {
    /// The usual axis in glTF.
    Y,
    /// The axis of a scenario.
    #[default]
    Z,
}

/// What a mesh file holds.
#[derive(Debug, Default)]
pub struct MeshFile {
    /// Its faces, turned so that z is up.
    pub triangles: Triangles,
    /// The axis of the file that is taken to point up.
    pub up: Up,
    /// The file and those that it names, each with its SHA-256.
    pub files: Vec<(PathBuf, String)>,
    /// Whole messages, with the file's name.
    pub warnings: Vec<String>,
}

/// Says where the bytes of a path are on this machine.
pub type Locate<'a> = &'a dyn Fn(&Path) -> PathBuf;

/// The path of the file that a `model` calls `name`, with slashes of either kind.
pub fn named_by(model: &Path, name: &str) -> PathBuf {
    let mut path = model.with_file_name("");
    for part in Path::new(&name.replace('\\', "/")).components() {
        if part == Component::ParentDir && path.file_name().is_some() {
            path.pop();
        } else if part != Component::CurDir {
            path.push(part);
        }
    }
    path
}
