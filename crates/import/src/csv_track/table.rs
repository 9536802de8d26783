//! What is kept of a file, from which the track of each wanted id can be made without reading it again.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use csv::StringRecord;

use super::columns::Layout;
use super::drive::{Drive, TrackFile};
use super::options::{Columns, Options};
use super::samples::{self, Ids};
use super::{gpx, header};
use crate::csv_table::{Head, Rows};
use crate::geographic::LonLat;
use crate::text::{self, TextReader, blame_kind};
use crate::{LARGEST_STREAM, MOST_SAMPLES, number};
use vvlc_base::Result;

const WANTED: &str = "a track is a CSV table or a GPX file";
/// Parts the cells that are kept. Text holds no zero byte.
const MARK: char = '\0';

/// The wanted rows of a file, as text, in the columns that a track uses.
pub struct Table {
    head: Head,
    /// The numbers of the columns that are kept, rising.
    used: Vec<usize>,
    id_column: Option<usize>,
    /// The rows of each id. If none was asked for, all are under the empty id.
    kept: HashMap<String, Kept>,
    is_by_id: bool,
    ids: Ids,
    /// What the file seems to be, if that is no table.
    other_kind: Option<&'static str>,
    sha256: String,
    warnings: Vec<String>,
}

#[derive(Default)]
struct Kept {
    cells: String,
    lines: Vec<usize>,
}

/// Streams a CSV or GPX file, and keeps only the rows of the id in `options`, and of the `others`.
pub fn read_table(path: &Path, options: &Options, others: &HashSet<String>) -> Result<Table> {
    let mut text = TextReader::open(path, LARGEST_STREAM)?.wanting(WANTED);
    if text::xml_root(text.head()?) == Some("gpx") {
        let mut table = Table::new(gpx::head(path), options, others)?;
        (table.sha256, table.warnings) = gpx::read(path, text, |row, line| table.add(row, line))?;
        return Ok(table);
    }
    let other_kind = text::other_kind(text.head()?);
    let table = read_csv(path, text, options, others).map_err(|error| blame_kind(path, other_kind, WANTED, error))?;
    Ok(Table { other_kind, ..table })
}

fn read_csv(path: &Path, text: TextReader, options: &Options, others: &HashSet<String>) -> Result<Table> {
    let (mut rows, head) = Rows::open(path, text, |cells| header::likeness_to_header(cells, options))?;
    let Columns { time, x, longitude, .. } = &options.columns;
    let is_number = |name: Option<&String>| name.is_some_and(|name| number(name).is_some());
    if !(head.has_header || is_number(time.as_ref()) && is_number(x.as_ref().or(longitude.as_ref()))) {
        let remedy = "add one, such as `t,x,y`, or number the columns from 1, as in `columns: {time: 1, x: 2, y: 3}`";
        return Err(head.error(format!("the file has no header; {remedy}")));
    }
    let (mut table, mut row) = (Table::new(head, options, others)?, StringRecord::new());
    while rows.next(&mut row)? {
        table.add(&row, rows.line);
    }
    (table.sha256, table.warnings) = rows.finish()?;
    Ok(table)
}

impl Table {
    /// The table has no rows yet. If `options` has an id, the rows of the `others` will be kept too.
    fn new(head: Head, options: &Options, others: &HashSet<String>) -> Result<Self> {
        let Layout { time, x, y, optional, id, hemispheres, rival_headings, .. } = layout(&head, options, None)?;
        let mut used: Vec<_> = [time, x, y].iter().chain(optional.iter().flatten()).map(|one| one.index).collect();
        used.extend(hemispheres.into_iter().flatten().map(|(index, _)| index).chain(rival_headings));
        used.sort_unstable();
        used.dedup();
        let wanted = others.iter().filter(|_| options.id.is_some()).map(|id| plain_id(id.trim()));
        Ok(Self {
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

    fn add(&mut self, row: &StringRecord, line: usize) {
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
        let (head, Kept { cells, lines }) = (&self.head, &self.kept[group(options)]);
        let drive = |rival| {
            let (mut layout, mut cells) = (layout(head, options, rival)?, cells.split(MARK));
            let fill = |row: &mut [_]| self.used.iter().zip(&mut cells).for_each(|(&index, cell)| row[index] = cell);
            let samples = samples::read(head, lines, fill, &self.ids, &mut layout, options);
            let samples = samples.map_err(|error| blame_kind(&head.path, self.other_kind, WANTED, error))?;
            Drive::new(head, layout, samples, options, origin)
        };
        let better = |best: Drive, rival| drive(Some(rival)).ok().filter(|other| other.beats(&best)).unwrap_or(best);
        let first = drive(None)?;
        let file = first.rival_headings().into_iter().fold(first, better).finish(head, options, &self.sha256)?;
        Ok(TrackFile { warnings: [&self.warnings[..], &file.warnings].concat(), ..file })
    }
}

fn layout(head: &Head, options: &Options, rival: Option<usize>) -> Result<Layout> {
    Layout::new(head, options, rival).map_err(|cause| {
        let is_garbled = head.names.iter().any(text::looks_garbled);
        head.error(cause + if is_garbled { "\nif these names look garbled, save the file as UTF-8" } else { "" })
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
