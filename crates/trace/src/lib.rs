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
//! Start with `format::layout`, which declares every dataset, and then follow a block through `block` and `writer`.
//! `file::journal` explains why a kill is harmless, and `writer::leftover` what a job checks before it resumes.

#![deny(missing_docs)]

mod block;
mod file;
mod format;
mod merge;
mod reader;
mod summary;
mod writer;

pub use block::chunks::Encoder;
pub use block::values::{Block, Value, Values};
pub use file::destination::{Destination, FileKind, left_alone};
pub use file::heaps::has_endless_heap;
pub use file::names::portable_name;
pub use format::header::{Connection, Grid, Header, Links, Number, SweptKey, SweptValues};
pub use format::layout::{Dimension, Quantity, When};
pub use format::{shard::Shard, street, tiling::Span, tiling::Tiling, time::TimeAxis};
pub use merge::{Merge, shorten};
pub use reader::Trace;
pub use summary::{
    Census, Episodes, Extent, Figures, ImageSummary, MapSummary, Moments, NOISY, OverDraws, Service, Summary,
};
pub use writer::{Finished, Writer};
