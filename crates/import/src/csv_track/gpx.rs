//! A GPX file, read as a table with one row for each point of its tracks.

use std::path::Path;

use csv::StringRecord;

use crate::csv_table::Head;
use crate::text::TextReader;
use crate::xml::{self, Node};
use vvlc_base::{Error, Result};

/// The id counts the tracks from 1. Like a CSV file's `altitude`, `ele` is read only if `columns.z` names it.
const COLUMNS: [&str; 6] = ["id", "lon", "lat", "trkseg", "time", "ele"];
const TIME: usize = 4;

type Row = [String; COLUMNS.len()];

pub fn head(path: &Path) -> Head {
    Head { path: path.to_owned(), names: COLUMNS[..].into(), line: 1, delimiter: b';', ..Head::default() }
}

/// Shows `add` each row and its line. Gives the file's SHA-256 and its warnings.
pub fn read(path: &Path, text: TextReader, mut add: impl FnMut(&StringRecord, usize)) -> Result<(String, Vec<String>)> {
    // The point whose elements are being read, with its line, and the column that the next text belongs to.
    let (mut open, mut column): (Option<(usize, Row)>, Option<usize>) = (None, None);
    let (mut tracks, mut segments, mut repeats, mut first_line, mut latest) = (0, 0, 0, None, Row::default());
    let mut close = |open: &mut Option<(usize, Row)>| {
        let Some((line, row)) = open.take() else { return };
        first_line.get_or_insert(line);
        if !row[TIME].is_empty() && row[0] == latest[0] && row[TIME] == latest[TIME] {
            // Many loggers write whole seconds, and now and then two points within one.
            repeats += usize::from(row[1..3] != latest[1..3]);
            return;
        }
        add(&row[..].into(), line);
        if !row[TIME].is_empty() {
            latest = row;
        }
    };
    let sha256 = xml::walk_text(path, text, |node, line| {
        match node {
            Node::Element(tag, depth) => {
                if depth <= 3 {
                    close(&mut open);
                }
                let name = tag.name().rsplit(':').next().unwrap_or_default();
                column = (TIME..COLUMNS.len()).find(|&index| depth == 4 && COLUMNS[index] == name);
                tracks += usize::from((depth, name) == (1, "trk"));
                segments += usize::from((depth, name) == (2, "trkseg"));
                if (depth, name) == (3, "trkpt") {
                    let [lon, lat] = tag.attributes(["lon", "lat"])?;
                    let (lon, lat) = (lon.required_text()?.trim(), lat.required_text()?.trim());
                    let row = [&tracks.to_string(), lon, lat, &segments.to_string(), "", ""];
                    open = Some((line, row.map(str::to_owned)));
                }
            }
            Node::Text(text) => {
                if let (Some((_, row)), Some(column)) = (&mut open, column.take()) {
                    row[column] = text.to_owned();
                }
            }
            Node::Comment(_) => {}
        }
        Ok(())
    })?;
    close(&mut open);
    let Some(line) = first_line else {
        let cause = "this GPX file (XML) holds no <trkpt>; routes and waypoints are no recorded drive";
        return Err(Error::at_line(path, 1, cause));
    };
    if latest[TIME].is_empty() {
        let cause = "this is a GPX file (XML) whose <trkpt> has no <time>, so it is a route and not a recorded drive";
        return Err(Error::at_line(path, line, cause));
    }
    let remark = (repeats > 0).then(|| format!("{repeats} points have the time of the one before, and are left out"));
    Ok((sha256, crate::about(path, remark)))
}
