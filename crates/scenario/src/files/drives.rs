//! Recorded drives. A file is read once for all its actors, and for all the values that a study gives their options.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::yaml::Node;
use vvlc_base::Result;
use vvlc_import::csv_track::{self, Options, Table};
use vvlc_motion::Track;

/// How many samples are kept of the tracks that the first run does not have: about 30 MB. Any further track is made
/// anew from its rows, so a study's memory does not grow with its runs.
pub const SPARE_SAMPLES: usize = 200_000;

pub struct RecordedDrive {
    pub track: Track,
    /// Warnings that concern only some times.
    pub incidents: Vec<(RangeInclusive<f64>, String)>,
}

#[derive(Default)]
pub struct Drives {
    /// The ids that are expected to be asked of each file, and of any.
    ids: HashMap<PathBuf, HashSet<String>>,
    varied_ids: HashSet<String>,
    /// The key names the file and the shape of the options.
    tables: HashMap<String, Arc<Table>>,
    /// The key names the file and all the options.
    pub made: HashMap<String, Arc<RecordedDrive>>,
    /// How many more samples may be kept. There is no limit in the first run.
    pub room: Option<usize>,
}

impl Drives {
    /// Tells which ids the tracks will ask for: those of the `checked` first run, and those among the `varied` values,
    /// each of which comes with its path.
    pub fn expect_ids<'a>(&mut self, checked: &Node, varied: impl Iterator<Item = (&'a [Arc<str>], &'a Node)>) {
        fn collect(node: &Node, is_id: bool, ids: &mut HashSet<String>) {
            ids.extend(node.as_scalar().filter(|_| is_id).map(|id| id.text.to_string()));
            node.items().iter().for_each(|item| collect(item, is_id, ids));
            node.entries().for_each(|(key, child)| collect(child, is_id || &**key == "id", ids));
        }
        for track in checked.entries_of("actors").filter_map(|(_, actor)| actor.get("track")) {
            if let Some((file, id)) = track.get("file").zip(track.get("id")) {
                self.ids.entry(file.text().into()).or_default().insert(id.text().to_owned());
            }
        }
        for (steps, written) in varied {
            collect(written, steps.last().is_some_and(|key| &**key == "id"), &mut self.varied_ids);
        }
    }

    /// The file at `path` is read from its `copy`.
    pub fn table(&mut self, path: &Path, copy: &Path, options: &Options) -> Result<Arc<Table>> {
        let key = format!("{path:?} {:?}", options.shape());
        if let Some(table) = self.tables.get(&key).filter(|table| table.serves(options)) {
            return Ok(table.clone());
        }
        let ids = self.ids.entry(path.to_owned()).or_default();
        ids.extend(options.id.iter().chain(&self.varied_ids).cloned());
        let table = Arc::new(csv_track::read_table(copy, options, ids)?);
        self.tables.insert(key, table.clone());
        Ok(table)
    }
}
