//! A recorded drive in a CSV or GPX file.
//!
//! `columns` decides what each column holds, `table` keeps the wanted rows, `samples` turns them into numbers, and
//! `drive` makes a track of those. On the way, `incidents`, `held` and `strays` leave out the rows that are no part of
//! the drive, `unknowns` fills in what a receiver did not know, and `checks` holds the columns against each other.

mod checks;
mod columns;
mod drive;
mod gpx;
mod header;
mod held;
mod incidents;
mod names;
mod options;
mod samples;
mod strays;
mod table;
#[cfg(test)]
pub(super) mod tests;
mod time;
mod unknowns;

use std::collections::HashSet;
use std::path::Path;

use csv::StringRecord;

pub use self::drive::TrackFile;
pub use self::options::{Columns, Options, Units};
pub use self::table::Table;
use self::table::WANTED;
use crate::csv_table::Rows;
use crate::text::{self, TextReader};
use crate::{LARGEST_STREAM, number};
use vvlc_base::{Error, Result};

/// Streams a CSV or GPX file, and keeps only the rows of the id in `options`, and of the `others`.
pub fn read_table(path: &Path, options: &Options, others: &HashSet<String>) -> Result<Table> {
    let mut text = TextReader::open(path, LARGEST_STREAM)?.wanting(WANTED);
    let head = text.head()?;
    if text::xml_root(head) == Some("gpx") {
        return gpx::read(path, text, options, others);
    }
    let kind = text::other_kind(head);
    let mut table =
        read_csv(path, text, options, others).map_err(|error| text::blame_kind(path, kind, WANTED, error))?;
    table.other_kind = kind;
    Ok(table)
}

#[cfg(test)]
pub(crate) fn read(path: &Path, options: &Options, origin: Option<crate::geographic::LonLat>) -> Result<TrackFile> {
    read_table(path, options, &HashSet::new())?.track(options, origin)
}

fn read_csv(path: &Path, text: TextReader, options: &Options, others: &HashSet<String>) -> Result<Table> {
    let (mut rows, head) = Rows::open(path, text, |cells| header::likeness_to_header(cells, options))?;
    let Columns { time, x, longitude, .. } = &options.columns;
    if !head.has_header
        && [time.as_ref(), x.as_ref().or(longitude.as_ref())]
            .iter()
            .any(|name| name.is_none_or(|name| number(name).is_none()))
    {
        let remedy = "add one, such as `t,x,y`, or number the columns from 1, as in `columns: {time: 1, x: 2, y: 3}`";
        return Err(Error::at_line(path, head.line, format!("the file has no header; {remedy}")));
    }
    let (mut table, mut row) = (Table::new(path, head, options, others)?, StringRecord::new());
    while rows.next(&mut row)? {
        table.add(&row, rows.line());
    }
    (table.sha256, table.warnings) = rows.finish()?;
    Ok(table)
}
