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

pub use self::drive::TrackFile;
pub use self::options::{Columns, Options, Units};
pub use self::table::{Table, read_table};
