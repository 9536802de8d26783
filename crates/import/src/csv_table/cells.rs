//! Numbers as spreadsheets write them, with a watch on the marks that could mean two things.

use std::borrow::Cow;

use csv::StringRecord;

use crate::{number, quoted};

/// Marks that only ever group digits.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

pub fn is_missing(cell: &str) -> bool {
    ["", "nan", "na", "n/a", "#n/a", "null", "none"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Hand-held spectrometers write a wavelength as `380nm`.
pub fn without_nanometres(cell: &str) -> &str {
    cell.strip_suffix("nm").map_or(cell, str::trim_end)
}

/// Whether a cell holds a number or a time, and so is no name and no unit.
pub fn is_value(cell: &str) -> bool {
    let is_time =
        || cell.contains(':') && cell.chars().all(|letter| letter.is_ascii_digit() || "-/:.+TZ ".contains(letter));
    number(without_nanometres(cell)).is_some()
        || ungrouped(cell).is_some_and(|(plain, _)| number(&plain).is_some())
        || is_time()
}

pub fn values_in(row: &StringRecord) -> usize {
    row.iter().filter(|cell| is_value(cell)).count()
}

/// A cell, quoted, and its line.
type Example = (usize, String);

/// Reads a lone point or comma as a decimal mark, and in the end checks that this was the only reading.
#[derive(Default)]
pub struct Cells {
    /// The first use of a point, and of a comma, as a decimal mark.
    point: Option<Example>,
    comma: Option<Example>,
    /// Whether some comma cannot have grouped thousands.
    comma_is_decimal: bool,
}

impl Cells {
    /// The value, and its text without grouping marks.
    pub fn number<'a>(&mut self, cell: &'a str, column: &str, line: usize) -> Result<(f64, Cow<'a, str>), String> {
        let refuse = || match cell {
            "" => format!("column {column} is empty"),
            _ => format!("column {column} should hold a number, but has {}", quoted(cell)),
        };
        let (plain, decimal_mark) = ungrouped(cell).ok_or_else(refuse)?;
        let value = number(&plain).ok_or_else(refuse)?;
        if let Some(mark) = decimal_mark {
            let first = if mark == '.' { &mut self.point } else { &mut self.comma };
            first.get_or_insert_with(|| (line, quoted(cell)));
            self.comma_is_decimal |= mark == ',' && without_marks(cell, &[',']).is_none();
        }
        Ok((value, plain))
    }

    /// Fails with a line and a cause.
    pub fn finish(&self, delimiter: u8) -> Result<(), (usize, String)> {
        let advice = "save the file with one decimal mark and no thousands separators";
        match (&self.point, &self.comma) {
            (Some(point), Some(comma)) => {
                let ((first_line, first), (line, second)) = (point.min(comma), point.max(comma));
                Err((*line, format!("{second} here and {first} on line {first_line} mix points and commas; {advice}")))
            }
            (None, Some((line, cell))) if !self.comma_is_decimal && delimiter != b';' => {
                Err((*line, format!("the comma in {cell} may be a decimal mark or may group thousands; {advice}")))
            }
            _ => Ok(()),
        }
    }
}

/// The cell without what can only be grouping, and the decimal mark that it has or implies.
fn ungrouped(cell: &str) -> Option<(Cow<'_, str>, Option<char>)> {
    let Some(at) = cell.rfind(['.', ',']) else {
        let plain = if cell.contains(GROUPING) { without_marks(cell, &GROUPING)?.into() } else { cell.into() };
        return Some((plain, None));
    };
    let (whole, decimals) = cell.split_at(at);
    let (mark, other) = if decimals.starts_with('.') { ('.', ',') } else { (',', '.') };
    Some(if whole.contains(mark) {
        (without_marks(cell, &[mark])?.into(), Some(other))
    } else if whole.contains(other) {
        ((without_marks(whole, &[other])? + decimals).into(), Some(mark))
    } else if whole.contains(GROUPING) {
        ((without_marks(whole, &GROUPING)? + decimals).into(), Some(mark))
    } else {
        (cell.into(), Some(mark))
    })
}

/// A whole number without the `marks` that group its thousands. None if they do not.
fn without_marks(text: &str, marks: &[char]) -> Option<String> {
    let mut groups = text.trim_start_matches(['-', '+', '−', '–']).split(marks);
    let first = groups.next()?;
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
    (leads && groups.all(|group| group.len() == 3 && is_digits(group))).then(|| text.replace(marks, ""))
}
