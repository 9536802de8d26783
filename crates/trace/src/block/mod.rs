//! Snapshots in memory, and their way into compressed chunks.

pub mod chunks;
pub mod deflate;
pub mod lit;
pub mod taps;
pub mod values;
