//! Writes, reads, joins and sums up traces: the HDF5 files that hold a study's results. docs/trace.md is their format.
//!
//! A [`Header`] says what a trace is of. Its snapshots are cut into equal blocks by a [`Tiling`]. Any thread fills a
//! [`Block`], compresses it with an [`Encoder`], and hands the chunks to the one [`Writer`]. A [`Trace`] reads them
//! back, a [`Summary`] follows the links through them, and a [`Merge`] joins the shards of a study.
//!
//! It assumes that
//! - a job gives the same bits each time, so that a later one can go on where it stopped;
//! - the process may be killed between any two writes, and a crash may lose any page that was written;
//! - only one job writes a path, while any number of programs read it.
//!
//! It knows no physics, and nothing of scenarios but their text.
//!
//! Start with `layout`, which declares every dataset, and then follow a block through `chunks` and `writer`.
//! `file::journal` explains why a kill is harmless, and `leftover` what a job checks before it resumes.

#![deny(missing_docs)]

mod block;
mod census;
mod checkpoint;
mod chunks;
mod deflate;
mod difference;
mod file;
mod handover;
mod header;
#[allow(missing_docs, reason = "each axis and dataset is described by its label")]
mod layout;
mod leftover;
mod lit;
mod merge;
mod reader;
mod shape;
mod shard;
mod skeleton;
pub mod street;
mod summary;
mod tallies;
mod taps;
mod tiling;
mod time;
mod writer;

pub use block::{Block, Value, Values};
pub use census::{Census, NOISY};
pub use chunks::Encoder;
pub use file::destination::{Destination, FileKind, left_alone};
pub use file::heaps::has_endless_heap;
pub use file::names::portable_name;
pub use handover::Service;
pub use header::{Connection, Grid, Header, Links, Number, SweptKey, SweptValues};
pub use layout::{Dimension, Quantity, When};
pub use leftover::Finished;
pub use merge::Merge;
pub use reader::Trace;
pub use shard::Shard;
pub use summary::{Figures, OverDraws, Summary};
pub use tallies::{Episodes, Extent, Moments};
pub use tiling::{Span, Tiling};
pub use time::TimeAxis;
pub use writer::Writer;
