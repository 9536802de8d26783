//! Parts a line into its cells.

use std::io::Read;

use csv::{ReaderBuilder, StringRecord, Trim};

pub fn split<R: Read>(source: R, delimiter: u8) -> csv::Reader<R> {
    ReaderBuilder::new().has_headers(false).flexible(true).trim(Trim::All).delimiter(delimiter).from_reader(source)
}

/// The cells of one line.
pub fn cells_of(line: &str, delimiter: u8) -> StringRecord {
    // Setting up a reader costs as much as reading a hundred rows, and only quotes need one.
    let mut cells = StringRecord::new();
    if line.contains('"') {
        return read_row(&mut split(line.as_bytes(), delimiter), delimiter, &mut cells)
            .map_or_else(|_| StringRecord::new(), |_| cells);
    }
    let line = line.trim_start_matches('\u{feff}').split(['\r', '\n']).find(|line| !line.is_empty());
    cells.extend(line.into_iter().flat_map(|line| line.split(char::from(delimiter))).map(str::trim));
    if delimiter == b' ' { without_gaps(&cells) } else { cells }
}

pub fn read_row<R: Read>(reader: &mut csv::Reader<R>, delimiter: u8, row: &mut StringRecord) -> csv::Result<bool> {
    let is_read = reader.read_record(row)?;
    if delimiter == b' ' {
        *row = without_gaps(row);
    }
    Ok(is_read)
}

/// For a row that was split at each space. A unit in brackets belongs to the name before it.
fn without_gaps(row: &StringRecord) -> StringRecord {
    let mut cells: Vec<String> = Vec::new();
    for cell in row.iter().filter(|cell| !cell.is_empty()) {
        match cells.last_mut() {
            Some(name) if cell.starts_with(['[', '(']) && name.starts_with(char::is_alphabetic) => *name += cell,
            _ => cells.push(cell.to_owned()),
        }
    }
    cells.into()
}

/// The number of cells up to the last that holds something.
pub fn filled(row: &StringRecord) -> usize {
    row.len() - row.iter().rev().take_while(|cell| cell.is_empty()).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_without_quotes_is_split_as_the_reader_splits_it() {
        for line in ["t, x ;y\tz|w\n", "\n", "", " a  [m] b (s) 3 [4]\r\n", ",,\n", "\u{feff}a\u{a0}, é \n", "a;b"] {
            for delimiter in *b",;\t| " {
                let mut wanted = StringRecord::new();
                read_row(&mut split(line.as_bytes(), delimiter), delimiter, &mut wanted).unwrap();
                assert_eq!(cells_of(line, delimiter), wanted, "{line:?}");
            }
        }
    }
}
