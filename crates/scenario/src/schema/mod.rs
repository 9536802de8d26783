//! The terms in which keys are declared: kinds of value, units, and tables that are also structs.

pub mod kinds;
pub mod quantity;
#[cfg(test)]
mod tests;
pub mod typed;

pub use kinds::{Key, KeyTable, Kind, Presence, Range, is_bare};
pub use quantity::{Quantity, parse_count, roughly, show};
pub use typed::{FromNode, Named, Placed};
