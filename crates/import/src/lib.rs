//! Reads the files that a scenario names: lamps, spectra, recorded drives, SUMO's output and meshes.
//!
//! Each reader gives SI units and radians, the hash of the file, and its warnings. It assumes nothing of a file but its
//! format: any encoding, delimiter or line end will do, and no content makes it panic. What could mean two things is an
//! error that names the file, the line and the cause, and what is only suspect is a warning. No reader knows of
//! scenarios, so the keys that a message advises are those of its options.
//!
//! Start with [`text`], through which every text file comes, and then `csv_table`, which finds the table in it.
//! [`spectrum`] is the shortest reader on top of those two, and [`csv_track`] the longest.
#![deny(missing_docs)]

mod csv_table;
pub mod csv_track;
#[cfg(test)]
mod fuzz;
pub mod geographic;
pub mod lamp;
pub mod mesh;
pub mod polygon;
pub mod spectrum;
pub mod sumo;
pub mod text;
mod xml;

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use vvlc_base::Error;

/// The most bytes of a file that is streamed.
const LARGEST_STREAM: u64 = 1 << 40;
/// How many samples one read may keep.
const MOST_SAMPLES: usize = 20_000_000;
/// The largest size of a coordinate in metres, and of a speed or an angle.
const LARGEST_VALUE: f64 = 1e8;
/// The least time between two samples, in seconds.
const SHORTEST_STEP: f64 = 1e-9;
/// The largest size of a time in seconds. Unix times in seconds fit, and those in milliseconds do not.
const LATEST_TIME: f64 = 1e10;
const FOOT: f64 = 0.3048;

/// A finite number, with a point or a comma as its decimal mark.
fn number(text: &str) -> Option<f64> {
    let value: f64 = text.parse().or_else(|_| text.replace(',', ".").replace(['−', '–'], "-").parse()).ok()?;
    value.is_finite().then_some(value)
}

/// Seconds from `hh:mm:ss` or `days:hh:mm:ss`, whose last part may have decimals.
fn clock_time(text: &str) -> Option<f64> {
    let parts: Vec<&str> = text.rsplit(':').collect();
    let seconds = |(part, unit): (&&str, f64)| number(part).filter(|value| value.is_sign_positive()).map(|n| n * unit);
    (3..=4).contains(&parts.len()).then(|| parts.iter().zip([1.0, 60.0, 3600.0, 86_400.0]).map(seconds).sum())?
}

/// Those of `count` places that lie within `reach` of a `centre`.
fn around(centre: usize, reach: usize, count: usize) -> Range<usize> {
    centre.saturating_sub(reach)..count.min(centre + reach + 1)
}

/// The lower of the two middle values, if there are any values.
fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// An error about a file as a whole.
fn refusal(path: &Path, cause: impl Display) -> Error {
    Error::input(format!("{}: {cause}", path.display()))
}

/// Puts the name of a file before each of the `remarks` on it.
fn about(path: &Path, remarks: impl IntoIterator<Item = String>) -> Vec<String> {
    remarks.into_iter().map(|remark| format!("{}: {remark}", path.display())).collect()
}

/// A piece of a file, short and printable enough for a message.
fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
    format!("`{shown}{}`", if text.chars().nth(40).is_some() { "…" } else { "" })
}

/// The first few of `names`, for a message.
fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(20).map(|name| quoted(name.as_ref())).collect();
    shown.join(", ") + if names.next().is_some() { " and more" } else { "" }
}
