//! Columns of text.

use super::terminal::harmless;

/// Lines up `rows`. The first `left` columns are flush left and the others flush right.
pub fn table(rows: &[Vec<String>], left: usize) -> String {
    let rows: Vec<Vec<_>> = rows.iter().map(|row| row.iter().map(|cell| harmless(cell)).collect()).collect();
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column| rows.iter().filter_map(|row| row.get(column)).map(|cell: &String| cell.chars().count()).max();
    // Padding is bounded, so that one very long cell does not widen every row.
    let widths: Vec<_> = (0..columns).map(|column| width(column).unwrap_or(0).min(100)).collect();
    let cell = |(column, (cell, &width)): (usize, (&String, &usize))| match column < left {
        true => format!("{cell:<width$}   "),
        false => format!("{cell:>width$}   "),
    };
    let line = |row: &Vec<String>| row.iter().zip(&widths).enumerate().map(cell).collect::<String>();
    rows.iter().map(|row| line(row).trim_end().to_owned() + "\n").collect()
}

/// `text`, cut to about `length` characters.
pub fn shortened(text: &str, length: usize) -> String {
    text.char_indices().nth(length).map_or_else(|| text.into(), |(end, _)| format!("{}...", &text[..end]))
}

/// Such as "1 run" or "10,000 runs".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count as u64), if count == 1 { "" } else { "s" })
}
