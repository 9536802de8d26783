//! Recorded drives. A file is read once for all its actors, and for all the values that a study gives their options.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Files, Seen};
use crate::vary::Entry;
use crate::yaml::Node;
use vvlc_base::Result;
use vvlc_import::csv_track::{self, Options, Table};
use vvlc_motion::Track;

/// How many samples are kept of the tracks that the first run does not have: about 30 MB. Any further track is made
/// anew from its rows, so a study's memory does not grow with its runs.
const SPARE_SAMPLES: usize = 200_000;

pub struct RecordedDrive {
    pub track: Track,
    /// Warnings that concern only some times.
    pub incidents: Vec<(RangeInclusive<f64>, String)>,
}

#[derive(Default)]
pub(super) struct Drives {
    /// The ids that are expected to be asked of each file, and of any.
    ids: HashMap<PathBuf, HashSet<String>>,
    varied_ids: HashSet<String>,
    /// By the file and the shape of the options.
    tables: HashMap<String, Arc<Table>>,
    /// By the file and all the options.
    made: HashMap<String, Arc<RecordedDrive>>,
    /// How many more samples may be kept. There is no limit in the first run.
    room: Option<usize>,
}

impl Files {
    /// Tells which ids the tracks will ask for: those of the `checked` first run, and those among the `varied` values.
    pub(crate) fn expect_ids<'a>(&self, checked: &Node, varied: impl Iterator<Item = &'a Entry>) {
        fn collect(node: &Node, is_id: bool, ids: &mut HashSet<String>) {
            ids.extend(node.as_scalar().filter(|_| is_id).map(|id| id.text.to_string()));
            node.items().iter().for_each(|item| collect(item, is_id, ids));
            node.entries().for_each(|(key, child)| collect(child, is_id || &**key == "id", ids));
        }
        let drives = &mut self.seen().drives;
        for track in checked.entries_of("actors").filter_map(|(_, actor)| actor.get("track")) {
            if let Some((file, id)) = track.get("file").zip(track.get("id")) {
                drives.ids.entry(file.text().into()).or_default().insert(id.text().to_owned());
            }
        }
        for entry in varied {
            collect(&entry.written, entry.steps.last().is_some_and(|key| &**key == "id"), &mut drives.varied_ids);
        }
    }

    pub(crate) fn end_first_run(&self) {
        self.seen().drives.room = Some(SPARE_SAMPLES);
    }

    pub(crate) fn drive(&self, path: &Path, options: &Options) -> Result<Arc<RecordedDrive>> {
        let (mut seen, key) = (self.seen(), format!("{path:?} {options:?}"));
        if let Some(drive) = seen.drives.made.get(&key) {
            return Ok(drive.clone());
        }
        let (table, origin) = (self.table(&mut seen, path, options)?, seen.origin);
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

    fn table(&self, seen: &mut Seen, path: &Path, options: &Options) -> Result<Arc<Table>> {
        let (drives, key) = (&mut seen.drives, format!("{path:?} {:?}", options.shape()));
        if let Some(table) = drives.tables.get(&key).filter(|table| table.serves(options)) {
            return Ok(table.clone());
        }
        let ids = drives.ids.entry(path.to_owned()).or_default();
        ids.extend(options.id.iter().chain(&drives.varied_ids).cloned());
        let table = Arc::new(csv_track::read_table(self.located(path), options, ids)?);
        drives.tables.insert(key, table.clone());
        Ok(table)
    }
}
