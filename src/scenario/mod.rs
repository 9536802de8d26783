//! From YAML to a checked [`Scenario`].

mod model;

pub use model::*;
