//! The formulas of light. Pure functions, in SI units and radians.

mod beams;
mod measured;
mod pattern;
mod receiver;
mod weather;

pub use beams::Beam;
pub use measured::{MeasuredPattern, Photometry};
pub use pattern::{Pattern, lobe_peak, order_of_half_angle};
pub use receiver::{LinkBudget, Receiver};
pub use weather::Weather;
