//! `vvlc export`: the statistics of each link, connection or image as tidy CSV.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::sync::atomic::Ordering;

use super::columns::{self, Columns, is_export};
use super::{args, signals, terminal};
use crate::{Error, Result};
use vvlc_trace::{Block, Destination, Dimension, FileKind, Header, Number, Quantity, SweptValues, Trace, Values};

const EXPORT: FileKind = FileKind { noun: "a CSV file that vvlc exported", is_one: is_export, is_leftover: is_export };

/// What the rows are of.
struct Rows {
    columns: Columns,
    /// The cell that names each emitter, or each connection.
    names: Vec<String>,
    /// That of each detector or camera, after a comma. Connections have one, which is empty.
    detectors: Vec<String>,
}

pub fn command(arguments: &args::Export) -> Result<()> {
    let trace = Trace::open(&arguments.trace)?;
    let header = &trace.header;
    let lacks = |what, key| {
        Err(Error::input(format!("{} has no {what}; run its scenario again with {key}", trace.path.display())))
    };
    if arguments.angles && !header.has(Quantity::ArrivalAzimuth) {
        return lacks("angles", "`output: {angles: true}`, or --set output.angles=true");
    }
    if arguments.connections && header.connections.is_empty() {
        return lacks("connections", "`connections`, such as `connections: {name: {from: ACTOR, to: ACTOR}}`");
    }
    if arguments.cameras && header.cameras.is_empty() {
        return lacks("cameras", "`cameras` on an actor");
    }
    let rows = if arguments.connections {
        let names = header.connections.iter().map(|connection| text_cell(&connection.name)).collect();
        Rows { columns: columns::CONNECTIONS, names, detectors: vec![String::new()] }
    } else {
        // Without detectors there is no link, so the cameras are meant.
        let of_images = arguments.cameras || (header.rx.is_empty() && !header.cameras.is_empty());
        let (columns, ends) = if of_images { (columns::IMAGES, &header.cameras) } else { (columns::LINKS, &header.rx) };
        let detectors = ends.iter().map(|name| format!(",{}", text_cell(name))).collect();
        Rows { columns, names: header.tx.iter().map(|name| text_cell(name)).collect(), detectors }
    };
    let (trace, rows, output) = (&trace, &rows, arguments.output.as_deref());
    trace.partial_note().inspect(|note| terminal::warn(&format!("{note}, and only those are exported")));
    let Some(path) = output.filter(|&path| path != "-") else {
        let (mut out, mut unwritten) = (io::stdout().lock(), None);
        let result = write_csv(trace, rows, |text| {
            let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
            written.map_err(|error| Error::failure(unwritten.insert(error).to_string()))
        });
        return unwritten.map_or(result, |error| terminal::check_output(Err(error)));
    };
    if path.is_file() && columns::has_foreign_column(path, &trace.header).unwrap_or(true) {
        return Err(vvlc_trace::left_alone(path, "has other columns than vvlc wrote"));
    }
    signals::deferred(|cancel| {
        let destination = Destination::claim(path, EXPORT)?;
        write_csv(trace, rows, |text| match cancel.load(Ordering::Relaxed) {
            true => Err(Error::interrupted("interrupted")),
            false => destination.file().write_all(text.as_bytes()).map_err(|error| destination.failure(error)),
        })?;
        destination.publish()
    })
}

fn write_csv(trace: &Trace, rows: &Rows, mut write: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let header = &trace.header;
    let [early, late] = [rows.columns.early, &rows.columns.late()].map(|groups| columns::recorded(groups, header));
    let names = rows.columns.labels.iter().copied().chain(early.iter().map(|quantity| quantity.name()));
    let names = names.chain(columns::keys(header)).chain(late.iter().map(|quantity| quantity.name()));
    write(&(names.map(text_cell).collect::<Vec<_>>().join(",") + "\n"))?;
    if early[0].is_of_images() {
        let all = [&[Quantity::ImageCentre, Quantity::ImageSize], &early[..], &late].concat();
        return trace.scan(&all, |block| write(&image_rows(header, rows, block, 2 + early.len())));
    }
    trace.scan(&[&early[..], &late].concat(), |block| write_rows(header, rows, block, early.len(), &mut write))
}

/// The values of the swept and the random keys in `run`, each after a comma.
fn key_cells(header: &Header, run: usize) -> String {
    let combination = header.combination_and_draw(run).0;
    let swept = header.sweep.iter().enumerate().map(|(key, swept)| (swept, header.value_index(key, combination)));
    let cells = swept.chain(header.random.iter().map(|drawn| (drawn, run))).map(|(key, index)| match &key.values {
        SweptValues::Numbers(numbers) => format!(",{}", Number(numbers[index])),
        SweptValues::Texts(texts) => format!(",{}", text_cell(&texts[index])),
    });
    cells.collect()
}

/// The keys follow the first `early` quantities of the block.
fn write_rows(
    header: &Header,
    Rows { names, detectors, .. }: &Rows,
    block: &Block,
    early: usize,
    mut write: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let columns: Vec<_> = block.columns.iter().filter(|(quantity, _)| !quantity.is_index()).collect();
    let is_of_detector: Vec<_> =
        columns.iter().map(|(quantity, _)| *header.axes(*quantity) == [Dimension::Rx]).collect();
    let (pairs, mut lit, all) = (block.lit_pairs(header), block.lit_links(), names.len() * detectors.len());
    let (mut rows, mut snapshot) = (String::new(), 0);
    for run in block.span.runs.clone() {
        let (draw, keys) = (header.combination_and_draw(run).1, key_cells(header, run));
        for time in block.span.times.clone() {
            let lead = format!("{},{draw},{},", header.study_runs().start + run, header.time.text(time));
            for at in lit.next().unwrap_or(snapshot * all..(snapshot + 1) * all) {
                let pair = pairs.get(at).copied().unwrap_or(at % all);
                let rx = pair / names.len();
                rows.extend([lead.as_str(), &names[pair % names.len()], &detectors[rx]]);
                for (column, (_, values)) in columns.iter().enumerate() {
                    rows.push(',');
                    let index = if is_of_detector[column] { snapshot * detectors.len() + rx } else { at };
                    push_number(&mut rows, values, index);
                    if column + 1 == early {
                        rows.push_str(&keys);
                    }
                }
                rows.push('\n');
            }
            snapshot += 1;
            if rows.len() > 1 << 16 {
                write(&rows)?;
                rows.clear();
            }
        }
    }
    write(&rows)
}

/// As [`write_rows`], for the lamps in each camera's sight.
fn image_rows(header: &Header, Rows { names, detectors, .. }: &Rows, block: &Block, early: usize) -> String {
    let mut rows = String::new();
    block.images(header, |snapshot, (camera, tx), at| {
        let (run, time) = block.span.at(snapshot);
        let (number, draw) = (header.study_runs().start + run, header.combination_and_draw(run).1);
        let _ = write!(rows, "{number},{draw},{},{}{}", header.time.text(time), names[tx], detectors[camera]);
        for (column, (quantity, values)) in
            block.columns.iter().filter(|(quantity, _)| !quantity.is_index()).enumerate()
        {
            let width = quantity.declared().axes.len() - 1;
            for index in at * width..(at + 1) * width {
                rows.push(',');
                push_number(&mut rows, values, index);
            }
            if column + 1 == early {
                rows.push_str(&key_cells(header, run));
            }
        }
        rows.push('\n');
    });
    rows
}

/// Writes as many digits as tell it from its neighbours. NaN is an empty cell, as is -inf, the SNR of a dark link,
/// which a spreadsheet would take for a formula.
fn push_number(row: &mut String, values: &Values, index: usize) {
    let _ = match values {
        Values::Single(values) if values[index] > f32::NEG_INFINITY => write!(row, "{}", Number(values[index])),
        Values::Double(values) if values[index] > f64::NEG_INFINITY => write!(row, "{}", Number(values[index])),
        _ => Ok(()),
    };
}

/// A cell that stays text: an apostrophe goes before anything that a spreadsheet would compute. Semicolons and tabs
/// separate cells in some countries, where quotes within a line do not protect them, so it also goes after those.
fn text_cell(text: &str) -> String {
    let starts_formula = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c.is_control() || c == '"');
        start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    let guarded = |part: &str| if starts_formula(part) { format!("'{part}") } else { part.into() };
    let mut cell: String = text.split_inclusive([';', '\t', '\r', '\n']).map(guarded).collect();
    if cell.starts_with(['\t', '\r', '\n']) {
        cell.insert(0, '\'');
    }
    if cell.contains([',', ';', '"', '\t', '\r', '\n']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}

#[cfg(test)]
mod tests {
    use super::text_cell;

    #[test]
    fn names_stay_text() {
        let cases = [
            ("car/left", "car/left"),
            ("a-b", "a-b"),
            ("=1+1/e1", "'=1+1/e1"),
            (" @SUM(A1)", "' @SUM(A1)"),
            ("-2,\"x\"", "\"'-2,\"\"x\"\"\""),
            ("a;=1", "\"a;'=1\""),
            ("\t=1", "\"'\t'=1\""),
        ];
        for (name, cell) in cases {
            assert_eq!(text_cell(name), cell);
        }
    }
}
