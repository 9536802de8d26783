//! Loads a scenario with all its runs. `request` reads it, `recipe` makes any one run, and `load` checks them all.

mod draws;
mod left_out;
mod load;
mod mistyped_actors;
mod overridden_parameters;
mod recipe;
mod request;
mod resolved;
mod runs;
mod source;
mod trace_axes;
mod yaml_pitfalls;

pub use load::COMMON_DRAWS;
pub use runs::{Realization, Study, Survey};
pub use source::Source;
