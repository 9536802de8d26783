//! Finds where a table starts, and what parts its cells.

use std::cmp::Reverse;
use std::io::Read;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::cells::{is_missing, is_value, values_in};

const DELIMITERS: [u8; 5] = *b",;\t| ";

pub struct Start {
    /// The index of the header's line or, without a header, of the first row's.
    pub index: usize,
    pub delimiter: u8,
    pub has_header: bool,
    /// Whether no line looks like a header or like a row, so that this is a mere guess.
    pub is_guess: bool,
}

/// NumPy and MATLAB users write the header as a comment.
pub fn uncommented(line: &str) -> &str {
    line.trim_start_matches(['#', '%', ' '])
}

/// `likeness` counts the needed columns that some cells name. None if the lines hold nothing.
pub fn find(lines: &[String], likeness: impl Fn(&StringRecord) -> usize) -> Option<Start> {
    let is_filled = |&index: &usize| lines[index].contains(char::is_alphanumeric);
    let used = || (0..lines.len()).filter(is_filled);
    let cells = |index: usize, delimiter| cells_of(uncommented(&lines[index]), delimiter);
    let score = |&(index, delimiter): &(usize, u8)| {
        // Spaces part the words of a title or of a name more often than they part the names of a header.
        let cells = cells(index, delimiter);
        let is_misparted = delimiter == b' ' && cells.iter().any(|cell| cell.ends_with([',', ';']));
        (if is_misparted { 0 } else { likeness(&cells) }, cells.len() > 1 && delimiter != b' ')
    };
    // A spreadsheet's errors, such as `#N/A` and `#REF!`, start as comments do.
    let is_error = |cell: &str| cell == "#N/A" || cell.starts_with('#') && cell.ends_with(['!', '?']);
    let is_comment = |index: usize| {
        let line = lines[index].trim_start();
        line.starts_with(['#', '%']) && !line.split(DELIMITERS.map(char::from)).take(1).any(is_error)
    };
    let below = |index: usize| (index + 1..lines.len()).filter(|&at| is_filled(&at) && !is_comment(at));
    // A spreadsheet pads a title with empty cells, so those do not count.
    let fits = |header: usize, row: usize, delimiter: u8| {
        let row = cells(row, delimiter);
        (filled(&row)..=row.len()).contains(&filled(&cells(header, delimiter)))
    };
    let has_values = |index: usize, delimiter| values_in(&cells(index, delimiter)) > 1;
    // An instrument's settings may have the same words as a header, but no rows follow them. Units may lie between.
    let heads_rows = |&(index, delimiter): &(usize, u8)| {
        below(index).take(2).any(|row| has_values(row, delimiter) && fits(index, row, delimiter))
    };
    let rank = |candidate: &(usize, u8)| {
        let score = score(candidate);
        (score.0 >= 2 && heads_rows(candidate), score)
    };
    let candidates = used().flat_map(|index| DELIMITERS.map(|delimiter| (index, delimiter)));
    let best = candidates.min_by_key(|candidate| Reverse(rank(candidate)))?;
    let by_name = Start { index: best.0, delimiter: best.1, has_header: true, is_guess: false };
    if rank(&best).0 {
        return Some(by_name);
    }

    // The names are unusual, or there are none. Then the first row of numbers shows how the table is laid out.
    let as_row = |index: usize| {
        let counts = DELIMITERS.into_iter().filter_map(|mark| Some((surplus_of_values(&cells(index, mark))?, mark)));
        let (_, delimiter) = counts.min_by_key(|&(surplus, _)| Reverse(surplus))?;
        // A setting such as `Range 200 1100` starts with a word, and the next line is unlike it.
        let first = &cells(index, delimiter)[0];
        let is_like =
            |next: usize| surplus_of_values(&cells(next, delimiter)).is_some() && fits(index, next, delimiter);
        let is_setting = !is_value(first) && !is_missing(first) && !below(index).take(1).all(is_like);
        (!is_setting && score(&(index, delimiter)).0 == 0).then_some((index, delimiter))
    };
    let Some((first, delimiter)) = used().filter(|&index| !is_comment(index)).find_map(as_row) else {
        let is_guess = score(&best).0 < 2 && !heads_rows(&best);
        return Some(Start { is_guess, ..by_name });
    };
    // Such a header has damaged rows under it, and the error should be about those.
    if score(&best).0 >= 2 && best.0 < first && best.1 == delimiter && delimiter != b' ' {
        return Some(by_name);
    }
    let fits = |&index: &usize| index < first && fits(index, first, delimiter);
    let above = used().take_while(|&index| index < first).last();
    let header = (Some(best.0).filter(|_| score(&best).0 > 0).filter(fits))
        .or(above.filter(fits).filter(|&index| !is_comment(index) || delimiter != b' '));
    Some(Start { index: header.unwrap_or(first), delimiter, has_header: header.is_some(), is_guess: false })
}

/// By how many the numbers and times outnumber the other cells, if they do, and are two or more. pandas' header
/// `,0,1,2` has none.
fn surplus_of_values(cells: &StringRecord) -> Option<usize> {
    let values = values_in(cells);
    let counts_columns =
        cells.get(0) == Some("") && cells.iter().skip(1).zip(0..).all(|(cell, at)| cell.parse() == Ok(at));
    (2 * values).checked_sub(filled(cells)).filter(|&surplus| surplus > 0 && values >= 2 && !counts_columns)
}

pub fn split<R: Read>(source: R, delimiter: u8) -> csv::Reader<R> {
    ReaderBuilder::new().has_headers(false).flexible(true).trim(Trim::All).delimiter(delimiter).from_reader(source)
}

/// The cells of one line.
pub fn cells_of(line: &str, delimiter: u8) -> StringRecord {
    // Setting up a reader costs as much as reading a hundred rows, and only quotes need one.
    let mut cells = StringRecord::new();
    if line.contains('"') {
        let outcome = read_row(&mut split(line.as_bytes(), delimiter), delimiter, &mut cells);
        return outcome.map(|_| cells).unwrap_or_default();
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

/// Mends a row that was split at each space. A unit in brackets belongs to the name before it.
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
