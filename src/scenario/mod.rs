//! From YAML to a checked [`Scenario`].

mod model;
mod pending;
mod source;

pub use model::*;
pub use pending::*;
pub use source::Source;
