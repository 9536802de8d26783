//! Tables, and the figures in their cells.

use indicatif::{DecimalBytes, HumanCount};

use super::terminal::harmless;
use vvlc_trace::{Extent, Figures, Moments, OverDraws};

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

/// A file's name and its size.
pub fn described(path: &std::path::Path) -> String {
    format!("{} ({})", harmless(&path.to_string_lossy()), DecimalBytes(path.metadata().map_or(0, |file| file.len())))
}

/// Such as "1 run" or "10,000 runs".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(count as u64), if count == 1 { "" } else { "s" })
}

pub fn heads(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

pub fn range(extent: &Extent, scale: f64) -> String {
    let Some(mean) = extent.mean() else { return "-".into() };
    format!("{:7.2} {:7.2} {:7.2}", extent.least * scale, mean * scale, extent.greatest * scale)
}

/// Never rounded to none or all, which would hide a short outage.
pub fn percent(share: f64) -> String {
    match 100.0 * share {
        whole @ (0.0 | 100.0) => format!("{whole}%"),
        ..0.1 => "<0.1%".into(),
        99.9.. => ">99.9%".into(),
        between => format!("{between:.1}%"),
    }
}

pub fn result_cells(draws: &OverDraws) -> [String; 5] {
    let spread = |moments: Moments, scale: f64| match (moments.mean(), moments.deviation()) {
        (Some(mean), Some(deviation)) => format!("{:.2} ± {:.2}", mean * scale, deviation * scale),
        (Some(mean), None) => format!("{:.2}", mean * scale),
        (None, _) => "-".into(),
    };
    let share = |moments: Moments| moments.mean().map_or("-".into(), percent);
    let OverDraws { gain_db, delay_spread, dark, snr_db, out, .. } = *draws;
    [spread(gain_db, 1.0), spread(delay_spread, 1e9), share(dark), spread(snr_db, 1.0), share(out)]
}

/// The cells of the SNR, the worst bit error rate and the outage.
pub fn reception(figures @ Figures { snr_db, ber, .. }: &Figures) -> [String; 3] {
    let worst = ber
        .mean()
        .map_or("-".into(), |_| if ber.greatest == 0.0 { "0".into() } else { format!("{:.1e}", ber.greatest) });
    [range(snr_db, 1.0), worst, figures.outage().map_or("-".into(), percent)]
}

/// The `listed` times, and how many of `count` they leave out.
pub fn and_more(listed: Vec<String>, count: usize) -> String {
    match count - listed.len() {
        0 => listed.join(", "),
        more => format!("{} and {}", listed.join(", "), counted(more, "more time")),
    }
}
