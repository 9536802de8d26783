//! An output file on the disk, whatever it holds: its names, its lock, its room, and the way HDF5 gets at its bytes.

pub mod destination;
pub mod driver;
pub mod h5;
pub mod heaps;
pub mod journal;
mod lock;
pub mod names;
pub mod room;
