//! How actors move: planned drives, recorded tracks and the suspension.
//!
//! Each is a function of time that gives a [`State`], so no result depends on the step at which it is asked. Units are
//! SI and radians, z is up, and a heading runs anticlockwise from +x. The motion is kinematic: an actor does what it is
//! told, whatever its tyres could do, and actors do not meet. Input is taken to be finite, and checked by the caller.
//!
//! Start with [`Plan`], which says what a scenario asks for, and [`Trajectory`], which drives it. [`Track`] interpolates
//! a [`Recording`] instead. [`Springs`] adds the dive and the lean to either.
#![deny(missing_docs)]

mod arcs;
mod manoeuvres;
mod path;
mod plan;
mod remarks;
mod sequence;
mod speed;
mod state;
mod suspension;
#[cfg(test)]
mod tests;
mod track;
mod trajectory;

pub use vvlc_optics::direction;

pub use path::Path;
pub use plan::*;
pub use remarks::{Remark, seconds};
pub use state::{State, angle_of, nearest_turn};
pub use suspension::{Springs, Suspension};
pub use track::{Recording, Track};
pub use trajectory::Trajectory;
