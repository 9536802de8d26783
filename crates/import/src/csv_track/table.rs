//! What is kept of a file, from which the track of each wanted id can be made without reading it again.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use csv::StringRecord;

use super::columns::Layout;
use super::drive::{Drive, TrackFile};
use super::options::Options;
use super::samples::{Collector, Ids};
use crate::MOST_SAMPLES;
use crate::csv_table::Head;
use crate::geographic::LonLat;
use crate::text::{blame_kind, looks_garbled};
use vvlc_base::{Error, Result};

pub const WANTED: &str = "a track is a CSV table or a GPX file";
/// Parts the cells that are kept. Text holds no zero byte.
const MARK: char = '\0';

/// The wanted rows of a file, as text, in the columns that a track uses.
pub struct Table {
    path: PathBuf,
    head: Head,
    /// The numbers of the columns that are kept, rising.
    used: Vec<usize>,
    id_column: Option<usize>,
    /// By id; all under the empty one if no id was asked for.
    kept: HashMap<String, Kept>,
    is_by_id: bool,
    ids: Ids,
    /// What the file seems to be, if that is no table.
    pub(super) other_kind: Option<&'static str>,
    pub(super) sha256: String,
    pub(super) warnings: Vec<String>,
}

#[derive(Default)]
struct Kept {
    cells: String,
    lines: Vec<usize>,
}

impl Table {
    /// With no rows yet. If `options` has an id, the rows of the `others` will be kept too.
    pub(super) fn new(path: &Path, head: Head, options: &Options, others: &HashSet<String>) -> Result<Self> {
        let Layout { time, x, y, optional, id, hemispheres, rival_headings, .. } = layout(path, &head, options, None)?;
        let mut used: Vec<_> = [time, x, y].iter().chain(optional.iter().flatten()).map(|one| one.index).collect();
        used.extend(hemispheres.into_iter().flatten().map(|(index, _)| index).chain(rival_headings));
        used.sort_unstable();
        used.dedup();
        let wanted = others.iter().filter(|_| options.id.is_some()).map(|id| plain_id(id.trim()));
        Ok(Self {
            path: path.to_owned(),
            head,
            used,
            id_column: id.map(|column| column.index),
            kept: wanted.chain([group(options)]).map(|id| (id.to_owned(), Kept::default())).collect(),
            is_by_id: options.id.is_some(),
            ids: Ids::default(),
            other_kind: None,
            sha256: String::new(),
            warnings: Vec::new(),
        })
    }

    pub(super) fn add(&mut self, row: &StringRecord, line: usize) {
        let id = self.id_column.map(|index| plain_id(&row[index]));
        self.ids.add(id);
        let kept = self.kept.get_mut(id.filter(|_| self.is_by_id).unwrap_or_default());
        // One row past the limit is enough to refuse the track.
        if let Some(kept) = kept.filter(|kept| kept.lines.len() <= MOST_SAMPLES) {
            kept.lines.push(line);
            for &index in &self.used {
                kept.cells.push_str(&row[index]);
                kept.cells.push(MARK);
            }
        }
    }

    /// Whether the rows of the id in `options` were looked for.
    pub fn serves(&self, options: &Options) -> bool {
        self.kept.contains_key(group(options))
    }

    /// The `options` are ones that it [serves](Self::serves), with the [shape](Options::shape) that it was read with.
    /// Longitude and latitude are projected about `origin`, or else about the first position.
    pub fn track(&self, options: &Options, origin: Option<LonLat>) -> Result<TrackFile> {
        let drive = |rival| {
            let layout = layout(&self.path, &self.head, options, rival)?;
            let mut collector = Collector::new(layout, options, self.head.delimiter);
            let Kept { cells, lines } = &self.kept[group(options)];
            let (mut cells, mut row) = (cells.split(MARK), vec![""; self.head.names.len()]);
            for &line in lines {
                self.used.iter().zip(&mut cells).for_each(|(&index, cell)| row[index] = cell);
                collector.add(&row, line);
            }
            let samples = collector.finish(&self.path, self.head.line, &self.ids);
            let samples = samples.map_err(|error| blame_kind(&self.path, self.other_kind, WANTED, error))?;
            Drive::new(&self.path, samples, options, origin)
        };
        let mut best = drive(None)?;
        for rival in best.rival_headings() {
            if let Some(other) = drive(Some(rival)).ok().filter(|other| other.follows_path_better_than(&best)) {
                best = other;
            }
        }
        best.finish(&self.path, self.head.line, options, self.sha256.clone(), self.warnings.clone())
    }
}

fn layout(path: &Path, head: &Head, options: &Options, rival: Option<usize>) -> Result<Layout> {
    Layout::new(head, options, rival).map_err(|cause| {
        let is_garbled = head.names.iter().any(looks_garbled);
        let hint = if is_garbled { "\nif these names look garbled, save the file as UTF-8" } else { "" };
        Error::at_line(path, head.line, cause + hint)
    })
}

fn group(options: &Options) -> &str {
    options.id.as_deref().map_or("", |id| plain_id(id.trim()))
}

/// Spreadsheets and pandas write the id 7 as `7.0`.
fn plain_id(id: &str) -> &str {
    match id.split_once(['.', ',']) {
        Some((whole, zeros)) if whole.parse::<i128>().is_ok() && zeros.bytes().all(|digit| digit == b'0') => whole,
        _ => id,
    }
}
