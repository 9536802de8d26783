//! Tables as spreadsheets, instruments, loggers and scripts write them. Tracks, lamps and spectra all come through here.

pub mod cells;
mod header;
pub mod role;
mod rows;
mod split;

pub use rows::{Head, Rows};
