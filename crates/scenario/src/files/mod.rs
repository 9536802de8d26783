//! The data files that a scenario names. Each is parsed once for all runs.

mod cache;
mod drives;
mod traffic;

pub use cache::{FileRead, Files, MeshFile, Wanted};
pub use traffic::{Participant, Traffic};
