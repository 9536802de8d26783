//! Streams the steps of a [`Simulation`](crate::Simulation) into an ordinary trace.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use vvlc_base::{Error, Result};
use vvlc_trace::{Block, Encoder, Header, Tiling, TimeAxis, Writer};

use crate::channel::record::record;
use crate::channel::snapshot::Snapshot;
use crate::plan::UNSAVED_WORK;

pub struct Recorder {
    path: PathBuf,
    header: Arc<Header>,
    tiling: Tiling,
    pub writer: Writer,
    /// The one that is being filled, and its number.
    block: Block,
    number: usize,
    steps: usize,
    last_stored: Instant,
}

impl Recorder {
    /// `header` is that of one run.
    pub fn create(path: &Path, header: &Arc<Header>, tiling: Tiling) -> Result<Self> {
        // The working folder may change between two steps.
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let (writer, mut block) = (Writer::create(&path, header, tiling)?, Block::for_writing(header));
        block.restart(tiling.span(0));
        let (header, last_stored) = (Arc::clone(header), Instant::now());
        Ok(Self { path, header, tiling, writer, block, number: 0, steps: 0, last_stored })
    }

    pub fn add(&mut self, snapshot: &Snapshot) -> Result<()> {
        record(&mut self.block, &snapshot.0.response, &snapshot.0.states);
        self.steps += 1;
        let is_due = self.steps == self.block.span.times.end || self.last_stored.elapsed() > UNSAVED_WORK;
        if is_due { self.store() } else { self.writer.mark_finished(0) }
    }

    /// Writes the block as far as it has come, and begins the next if it is whole.
    fn store(&mut self) -> Result<()> {
        let (mut encoder, times) = (Encoder::new(&self.header, self.tiling, &self.writer), &self.block.span.times);
        if self.steps < times.end {
            encoder.write_begun(&self.block, self.steps - times.start)?;
        } else {
            encoder.write(&self.block)?;
            self.number += 1;
            self.block.restart(self.tiling.span(self.number));
        }
        self.last_stored = Instant::now();
        self.writer.mark_finished(self.steps as u64)
    }

    /// Ends a recording that has failed, and keeps what it can under the partial name.
    pub fn abandon(self, cause: Error) -> Error {
        self.writer.close(Err(cause.clone())).err().unwrap_or(cause)
    }

    /// Gives the trace its final name. Its time axis ends with the last step taken.
    pub fn finish(mut self) -> Result<()> {
        if self.steps == self.header.time.count {
            return self.writer.close(Ok(()));
        }
        if self.steps == 0 {
            return Err(self.abandon(Error::input("no step was taken, so no trace was written")));
        }
        let is_begun = self.steps > self.block.span.times.start;
        if let Err(cause) = if is_begun { self.store() } else { Ok(()) } {
            return Err(self.abandon(cause));
        }
        self.writer.close_early()?;
        let time = TimeAxis::new(self.header.time.at(0), self.header.time.step, self.steps);
        vvlc_trace::shorten(&self.path, Header { time, ..Header::clone(&self.header) })
    }
}
