//! Tables as spreadsheets, instruments, loggers and scripts write them. Tracks, lamps and spectra all come through here.
//!
//! [`Rows`] gives the rows, whatever the delimiter and whatever stands above and below them.

pub mod cells;
mod header;
pub mod role;

use std::fmt::Display;
use std::io::{BufRead, Chain, Cursor, Read};
use std::path::{Path, PathBuf};

use csv::StringRecord;

use self::cells::{Cells, is_missing, is_value, values_in, without_nanometres};
use self::header::{Start, cells_of, filled, read_row, split};
use self::role::{Role, Stated, is_among, key};
use crate::quoted;
use crate::text::{TextReader, passed_on};
use vvlc_base::{Error, Result};

/// How far down the header may be, in lines and in bytes.
const MOST_TITLE_LINES: usize = 200;
const MOST_TITLE_BYTES: usize = 1 << 20;
/// Follows the file. Text holds no zero byte, so this is read as a row of its own unless a quote was left open.
const SENTINEL: &[u8] = b"\n\0\n";

/// The lines that were read to find the header, the rest of the file, and the sentinel.
type Source = Chain<Chain<Cursor<String>, TextReader>, &'static [u8]>;

/// What a file says before its first row.
#[derive(Clone, Default)]
pub struct Head {
    pub path: PathBuf,
    /// The lines above the header.
    pub title: Vec<String>,
    /// In a file without a header, the columns are named by their numbers, from 1.
    pub names: StringRecord,
    pub has_header: bool,
    /// The row of units under the header, if there is one.
    pub units: StringRecord,
    pub line: usize,
    pub delimiter: u8,
}

impl Head {
    /// An error about the table as a whole, which is reported at its header.
    pub fn error(&self, cause: impl Display) -> Error {
        self.error_at(self.line, cause)
    }

    pub fn error_at(&self, line: usize, cause: impl Display) -> Error {
        Error::at_line(&self.path, line, cause)
    }

    /// The unit that a column's name states, or else the row of units.
    pub fn unit(&self, role: &Role, column: usize) -> Stated {
        match role.stated_by(&self.names[column]) {
            Stated::Nothing => role.stated_alone(self.units.get(column).unwrap_or_default()),
            stated => stated,
        }
    }

    /// A column's name and its unit.
    pub fn label(&self, column: usize) -> String {
        format!("{} {}", &self.names[column], self.units.get(column).unwrap_or_default()).trim().to_owned()
    }

    /// Fails if a column is on a logarithmic scale.
    pub fn expect_linear(&self, column: usize) -> Result<(), String> {
        let label = self.label(column);
        let is_decibels = ["db", "dbm", "dbw"].iter().any(|unit| key(&label).ends_with(unit));
        if is_decibels { Err(format!("column {} is in decibels; give linear values", quoted(&label))) } else { Ok(()) }
    }
}

pub struct Rows {
    reader: csv::Reader<Source>,
    head: Head,
    /// The first row, which had to be read to see whether it holds units.
    ahead: Option<StringRecord>,
    /// The line at which the latest row ends.
    pub line: usize,
    cells: Cells,
    /// How many rows were given, and the line of the latest.
    count: usize,
    given_line: usize,
    /// The decimals of the last cell in the first row and in the latest, and how many rows differ from the first.
    /// A file that is cut within that cell still parses, to a wrong number.
    decimals: [usize; 2],
    unlike: usize,
}

impl Rows {
    /// The header is the first line that, split by some delimiter, has the highest `likeness` and rows below it.
    pub fn open(path: &Path, mut text: TextReader, likeness: impl Fn(&StringRecord) -> usize) -> Result<(Self, Head)> {
        let (mut lines, mut bytes) = (Vec::new(), 0);
        while lines.len() < MOST_TITLE_LINES && bytes < MOST_TITLE_BYTES {
            let mut line = String::new();
            match text.read_line(&mut line).map_err(passed_on)? {
                0 => break,
                length => bytes += length,
            }
            lines.push(line);
        }
        let is_cut = lines.len() == MOST_TITLE_LINES || bytes >= MOST_TITLE_BYTES;
        let start = header::find(&lines, likeness).filter(|start| !(is_cut && start.is_guess));
        let Some(Start { index, delimiter, has_header, .. }) = start else {
            let remedy = "delete the lines above its header";
            let late = format!("no table starts within the limit of {MOST_TITLE_LINES} lines and 1 MB; {remedy}");
            return Err(Error::at_line(path, 1, if is_cut { &late } else { "the file is empty" }));
        };
        let first = header::uncommented(&lines[index]);
        let source = Cursor::new(first.to_owned() + &lines[index + 1..].concat()).chain(text).chain(SENTINEL);
        let (path, title, line) = (path.to_owned(), lines[..index].to_vec(), index + 1);
        let head = Head { path, title, has_header, line, delimiter, ..Head::default() };
        let (reader, cells) = (split(source, delimiter), Cells::default());
        let mut rows =
            Self { reader, head, ahead: None, line, cells, count: 0, given_line: 0, decimals: [0; 2], unlike: 0 };
        let mut row = StringRecord::new();
        if has_header {
            rows.next_of_any_length(&mut row)?;
            rows.head.names = row.iter().take(filled(&row)).collect();
            rows.ahead = rows.next(&mut row)?.then_some(row);
        } else {
            rows.head.names = (1..=filled(&cells_of(first, delimiter))).map(|number| number.to_string()).collect();
        }
        let head = rows.head.clone();
        Ok((rows, head))
    }

    /// A number in the latest `row`.
    pub fn number(&mut self, row: &StringRecord, column: usize) -> Result<f64> {
        let found = self.cells.number(without_nanometres(&row[column]), &quoted(&self.head.names[column]), self.line);
        found.map(|(value, _)| value).map_err(|cause| self.head.error_at(self.line, cause))
    }

    /// Reads a row with a cell for each column. Skips empty rows, comments, units, repeats of the header and a footer.
    pub fn next(&mut self, row: &mut StringRecord) -> Result<bool> {
        if let Some(first) = self.ahead.take() {
            *row = first;
            return Ok(true);
        }
        let columns = self.head.names.len();
        while self.next_of_any_length(row)? {
            let (filled, Head { names, units, has_header, delimiter, .. }) = (filled(row), &self.head);
            let is_comment =
                || row[0].starts_with(['#', '%']) && (filled == 1 || row.len() != columns || row[0].len() == 1);
            let repeats = |above: &StringRecord| *has_header && row.iter().take(filled).eq(above);
            if filled == 0 || is_comment() || repeats(names) || repeats(units) {
                continue;
            }
            let is_word = |cell: &str| cell.is_empty() || !(is_value(cell) || is_missing(cell));
            if row.iter().all(is_word) && !row[0].starts_with(|letter: char| letter.is_ascii_digit()) {
                if self.count == 0 && *has_header && units.is_empty() && (row.len() > 1 || columns == 1) {
                    self.head.units = row.iter().take(filled).collect();
                    continue;
                }
                // A lone word is more likely the start of a row that was cut short.
                let is_lone = filled == 1 && row[0].chars().all(char::is_alphanumeric);
                if (filled == 1 || *delimiter == b' ') && (!is_lone || is_among(&key(&row[0]), "end eof")) {
                    if self.count == 0 {
                        continue;
                    }
                    return self.skip_footer(row);
                }
            }
            // Settings such as `Gain,2` may follow the rows too, after an empty line.
            let is_apart = self.count > 0 && self.line > self.given_line + 1;
            if is_apart && row[0].starts_with(char::is_alphabetic) && is_word(&row[0]) && values_in(row) < 2 {
                return self.skip_footer(row);
            }
            let (cells, cause) = if row.len() < columns {
                (row.len(), "is the file cut short?")
            } else if filled > columns && *delimiter == b',' {
                (filled, "a file with decimal commas needs semicolons or tabs between its cells")
            } else if filled > columns {
                (filled, "every column needs a name")
            } else {
                let decimals = row[row.len() - 1].rsplit_once(['.', ',']).map_or(0, |(_, decimals)| decimals.len());
                self.decimals = [if self.count == 0 { decimals } else { self.decimals[0] }, decimals];
                self.unlike += usize::from(decimals != self.decimals[0]);
                (self.count, self.given_line) = (self.count + 1, self.line);
                return Ok(true);
            };
            let first = if *has_header { "the header" } else { "the first" };
            let cause = format!("this row has {cells} cells and {first} has {columns}; {cause}");
            return Err(self.head.error_at(self.line, cause));
        }
        Ok(false)
    }

    /// Reads on from a `row` of mere text, such as `[EndOfFile]`. More rows of the table must not be lost in silence.
    fn skip_footer(&mut self, row: &mut StringRecord) -> Result<bool> {
        let (line, text) = (self.line, quoted(&row[0]));
        while self.next_of_any_length(row)? {
            if row.len() >= self.head.names.len() && values_in(row) > 1 {
                let (more, remedy) = (self.line, "keep one table, or start this line with `#`");
                let cause = format!("{text} ends the table, but line {more} has more rows; {remedy}");
                return Err(self.head.error_at(line, cause));
            }
        }
        Ok(false)
    }

    fn next_of_any_length(&mut self, row: &mut StringRecord) -> Result<bool> {
        self.reader.get_mut().get_mut().0.get_mut().1.end_piece();
        let is_read = read_row(&mut self.reader, self.head.delimiter, row).map_err(passed_on)?;
        self.line = self.head.title.len() + self.reader.position().line() as usize - 1;
        match row.iter().next_back() {
            Some("\0") if row.len() == 1 => Ok(false),
            Some(open) if open.ends_with('\0') => {
                // Trimming has taken the sentinel's last line end.
                let line = self.line - open.matches('\n').count();
                Err(self.head.error_at(line, "a quote opens here and is never closed"))
            }
            _ => Ok(is_read),
        }
    }

    /// Once every row is read: the file's SHA-256, and a warning if it seems to stop within its last number.
    pub fn finish(self) -> Result<(String, Vec<String>)> {
        // Fewer rows may have equal decimals by chance.
        const LEAST_ROWS: usize = 10;
        self.cells.finish(self.head.delimiter).map_err(|(line, cause)| self.head.error_at(line, cause))?;
        let text = self.reader.into_inner().into_inner().0.into_inner().1;
        let cause = "the last number has fewer decimals than all above it, and no line end; is the file cut short?";
        let is_short = self.count >= LEAST_ROWS && self.unlike == 1 && self.decimals[1] < self.decimals[0];
        let warning = (is_short && text.is_mid_line).then(|| self.head.error_at(self.given_line, cause).to_string());
        Ok((text.finish()?, Vec::from_iter(warning)))
    }
}
