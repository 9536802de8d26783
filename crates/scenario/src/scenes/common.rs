//! Parameters that several built-in scenes have.

use super::Parameter;
use crate::schema::Quantity;

/// The length of a `type: car`, in metres.
pub const CAR_LENGTH: f64 = 4.5;

pub fn length(name: &'static str, default: &'static str, description: &'static str) -> Parameter {
    Parameter::quantity(name, Quantity::Length, default, description).within(1e-3, 1e5)
}

pub fn speed(name: &'static str, default: &'static str, description: &'static str) -> Parameter {
    Parameter::quantity(name, Quantity::Speed, default, description).within(0.0, 1e3)
}

pub fn share(name: &'static str, default: &'static str, description: &'static str) -> Parameter {
    Parameter::quantity(name, Quantity::Ratio, default, description).within(0.0, 1.0)
}

pub fn wall_reflectivity() -> Parameter {
    share("wall_reflectivity", "0.4", "Reflectivity of the walls")
}

pub fn road_reflectivity() -> Parameter {
    share("road_reflectivity", "0.1", "Reflectivity of the road")
}

/// Rounds to the picometre, so that a computed length prints as a person would write it.
pub fn tidy(value: f64) -> f64 {
    (value * 1e12).round() / 1e12 + 0.0
}
