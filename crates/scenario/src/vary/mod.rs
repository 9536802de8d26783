//! The keys that differ from run to run, by `sweep` or by `random`.

mod distribution;
mod entries;
mod random;
mod read_random;
pub mod sweep;
mod sweep_range;
#[cfg(test)]
mod tests;

pub use entries::{Entries, Entry, Section, SweptValues};
pub use random::{Drawn, RandomKey, Sample};
pub use sweep::{Sweep, Swept};
