//! Parses each file once, and notes its hash, its warnings and the origin that it was projected about.

use std::any::Any;
use std::collections::HashMap;
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use glam::DVec3;
use indexmap::{IndexMap, IndexSet};

use super::drives::{Drives, RecordedDrive, SPARE_SAMPLES};
use crate::limits::MAX_FILE_BYTES;
use crate::yaml::{Node, Value, print};
use vvlc_base::{Error, Result, lock};
use vvlc_geometry::Mesh;
use vvlc_import::geographic::LonLat;
use vvlc_import::{csv_track, lamp, mesh, spectrum, text};
use vvlc_optics::{MeasuredPattern, Spectrum};

/// A file that a scenario names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileRead {
    /// The absolute path.
    pub path: PathBuf,
    /// The SHA-256 of its content, in lower-case hexadecimal.
    pub sha256: String,
}

/// What the user says of the time, the actors and the origin, which decides what is kept of a file, and where it is put.
pub struct Wanted {
    pub start: Option<f64>,
    pub duration: Option<f64>,
    pub actors: Vec<String>,
    pub origin: Option<LonLat>,
}

/// A mesh file, ready for rays.
pub struct MeshFile {
    pub mesh: Arc<Mesh>,
    /// The names that each group goes by.
    pub names: Vec<mesh::Names>,
    /// The axis of the file that is taken to point up.
    pub up: mesh::Up,
    /// Twice the area of all its triangles, as seen along each axis.
    pub seen_along: DVec3,
}

pub struct Files {
    copies: HashMap<PathBuf, PathBuf>,
    pub wanted: Wanted,
    seen: Mutex<Seen>,
}

#[derive(Default)]
pub(super) struct Seen {
    /// The key names the type of the result and what was asked for.
    parsed: HashMap<String, Arc<dyn Any + Send + Sync>>,
    /// These are in order of path, which does not depend on the order of reading.
    hashes: IndexMap<PathBuf, String>,
    warnings: IndexSet<String>,
    /// What the resolved scenario says of each file.
    notes: IndexMap<PathBuf, String>,
    /// The origin is the user's, or else the first longitude and latitude that was read.
    pub(super) origin: Option<LonLat>,
    /// The first drive, traffic or file of polygons that was in metres.
    in_metres: Option<PathBuf>,
    /// Polygons that have a place on Earth, but were left in their own metres for want of an origin.
    pub(super) unprojected: Option<PathBuf>,
    drives: Drives,
}

impl Seen {
    pub(super) fn note(&mut self, path: &Path, sha256: String, warnings: Vec<String>) {
        self.hashes.insert_sorted(path.to_owned(), sha256);
        self.warnings.extend(warnings);
    }

    /// `origin` is what the positions of this file were projected about, if they were.
    pub(super) fn note_origin(&mut self, path: &Path, origin: Option<LonLat>) -> Result<()> {
        if let Some(polygons) = self.unprojected.as_ref().filter(|_| origin.is_some()) {
            return Err(Error::input(format!(
                "{}: this file is in longitude and latitude, and {} is in a network's metres; \
                 set `origin`, and both are projected about it",
                path.display(),
                polygons.display()
            )));
        }
        self.origin = self.origin.or(origin);
        if origin.is_none() {
            self.in_metres.get_or_insert_with(|| path.to_owned());
        }
        Ok(())
    }
}

impl Files {
    pub fn new(copies: HashMap<PathBuf, PathBuf>, wanted: Wanted) -> Self {
        Self { copies, seen: Mutex::new(Seen { origin: wanted.origin, ..Seen::default() }), wanted }
    }

    /// Adds a warning about the scenario's own file.
    pub fn warn(&self, warning: String) {
        self.seen().warnings.insert(warning);
    }

    /// A checked scenario with the origin that its files were projected about.
    pub fn with_origin(&self, root: &Node) -> Node {
        let mut root = root.clone();
        if let (Some(origin), None) = (self.seen().origin, root.get("origin")) {
            let entry = |(key, degrees): (&str, f64)| (key.into(), root.with(Value::plain(&degrees.to_string())));
            let node = root.with(Value::map([("longitude", origin.x), ("latitude", origin.y)].map(entry).into()));
            if let Some(entries) = root.as_map_mut() {
                entries.insert("origin".into(), node);
            }
        }
        root
    }

    /// YAML comments for the end of the resolved scenario.
    pub fn notes(&self) -> String {
        let comment = |(path, note): (&PathBuf, &String)| {
            let name = print::text(&path.file_name().unwrap_or_default().to_string_lossy());
            format!("# {name}: {}\n", note.replace('\n', "\n#   "))
        };
        self.seen().notes.iter().map(comment).collect()
    }

    pub fn list(&self) -> Vec<FileRead> {
        self.seen()
            .hashes
            .iter()
            .map(|(path, sha256)| FileRead { path: path.clone(), sha256: sha256.clone() })
            .collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        let seen = self.seen();
        let is_mixed = seen.origin.is_some() && self.wanted.origin.is_none();
        let mixed = seen.in_metres.iter().filter(|_| is_mixed).map(|path| {
            format!(
                "{}: this file is in metres and another is in longitude and latitude, whose first position is put at \
                 x = y = 0; set `origin` to the place that x = y = 0 stands for",
                path.display()
            )
        });
        seen.warnings.iter().cloned().chain(mixed).collect()
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        lock(&self.seen)
    }

    pub(super) fn located<'a>(&'a self, path: &'a Path) -> &'a Path {
        self.copies.get(path).map_or(path, PathBuf::as_path)
    }

    pub(super) fn once<T: Any + Send + Sync>(
        &self,
        request: impl Debug,
        read: impl FnOnce(&mut Seen) -> Result<T>,
    ) -> Result<Arc<T>> {
        let (mut seen, key) = (self.seen(), format!("{} {request:?}", std::any::type_name::<T>()));
        if let Some(parsed) = seen.parsed.get(&key).and_then(|parsed| parsed.clone().downcast().ok()) {
            return Ok(parsed);
        }
        let parsed = Arc::new(read(&mut seen)?);
        seen.parsed.insert(key, parsed.clone());
        Ok(parsed)
    }

    pub fn text(&self, path: &Path) -> Result<Arc<String>> {
        self.once(path, |seen| {
            let text = text::read(self.located(path), MAX_FILE_BYTES)?;
            let doubt = text.doubt_of_encoding(path);
            seen.note(path, text.sha256, doubt.into_iter().collect());
            Ok(text.content)
        })
    }

    /// Gives the pattern, and the lamp's own flux in lumens if the file states it.
    pub fn lamp(&self, path: &Path, options: lamp::Options) -> Result<(Arc<MeasuredPattern>, Option<f64>)> {
        let read = self.once((path, options), |seen| {
            let lamp = lamp::read(self.located(path), options)?;
            seen.note(path, lamp.sha256, lamp.warnings);
            if let Some(note) = lamp.note {
                seen.notes.insert_sorted(path.to_owned(), note);
            }
            Ok((Arc::new(lamp.pattern), lamp.lumens))
        });
        read.map(Arc::unwrap_or_clone)
    }

    pub fn spectrum(&self, path: &Path, measure: spectrum::Measure) -> Result<Spectrum> {
        let read = self.once((path, measure), |seen| {
            let table = spectrum::read(self.located(path), measure)?;
            seen.note(path, table.sha256, table.warnings);
            Ok(table.spectrum)
        });
        read.map(Arc::unwrap_or_clone)
    }

    /// See [`Drives::expect_ids`].
    pub fn expect_ids<'a>(&self, checked: &Node, varied: impl Iterator<Item = (&'a [Arc<str>], &'a Node)>) {
        self.seen().drives.expect_ids(checked, varied);
    }

    pub fn end_first_run(&self) {
        self.seen().drives.room = Some(SPARE_SAMPLES);
    }

    pub fn drive(&self, path: &Path, options: &csv_track::Options) -> Result<Arc<RecordedDrive>> {
        let (mut seen, key) = (self.seen(), format!("{path:?} {options:?}"));
        if let Some(drive) = seen.drives.made.get(&key) {
            return Ok(drive.clone());
        }
        let (table, origin) = (seen.drives.table(path, self.located(path), options)?, seen.origin);
        // Other threads make their tracks meanwhile, and one of them may settle the origin.
        drop(seen);
        let file = table.track(options, origin)?;
        let mut seen = self.seen();
        if seen.origin != origin {
            drop(seen);
            return self.drive(path, options);
        }
        seen.note(path, file.sha256, file.warnings);
        seen.note_origin(path, file.origin)?;
        let drive = Arc::new(RecordedDrive { track: file.track, incidents: file.incidents });
        let (drives, samples) = (&mut seen.drives, drive.track.samples());
        if drives.room.is_none_or(|room| samples <= room) {
            drives.room = drives.room.map(|room| room - samples);
            drives.made.insert(key, drive.clone());
        }
        Ok(drive)
    }

    pub fn mesh(&self, path: &Path, up: Option<mesh::Up>) -> Result<Arc<MeshFile>> {
        self.once((path, up), |seen| {
            let file = mesh::read(path, up, &|path| self.located(path).to_owned())?;
            for (path, sha256) in file.files {
                seen.hashes.insert_sorted(path, sha256);
            }
            seen.warnings.extend(file.warnings);
            let mesh::Triangles { vertices, corners, groups, names, .. } = file.triangles;
            let mesh = Arc::new(Mesh::new(&vertices, corners, groups));
            let seen_along = mesh.triangles().map(|([a, b, c], _)| (b - a).cross(c - a).abs()).sum();
            Ok(MeshFile { mesh, names: names.into_iter().collect(), up: file.up, seen_along })
        })
    }
}
