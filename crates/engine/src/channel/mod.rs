//! From the state of a run at one instant to its channel, and from that to the trace's datasets.

mod budget;
pub mod record;
pub mod setup;
pub mod snapshot;
pub mod solver;
