//! Streams the steps of a [`Simulation`](crate::Simulation) into an ordinary trace.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use vvlc_base::{Error, Result};
use vvlc_trace::{Block, Encoder, Header, Tiling, TimeAxis, Trace, Writer};

use crate::channel::record::record;
use crate::channel::snapshot::Snapshot;
use crate::plan::UNSAVED_WORK;

pub struct Recorder {
    path: PathBuf,
    header: Arc<Header>,
    tiling: Tiling,
    writer: Writer,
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
        Ok(Self {
            path,
            header: Arc::clone(header),
            tiling,
            writer,
            block,
            number: 0,
            steps: 0,
            last_stored: Instant::now(),
        })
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
        let header = Header {
            time: TimeAxis::new(self.header.time.at(0), self.header.time.step, self.steps),
            ..(*self.header).clone()
        };
        shorten(&self.path, &header)
    }

    /// What became of an earlier partial trace, if a person must be told.
    pub fn take_warning(&mut self) -> Option<String> {
        self.writer.warning.take()
    }
}

/// Replaces a partial trace by the part that `header` describes. Axes cannot shrink, so that part is copied.
fn shorten(path: &Path, header: &Header) -> Result<()> {
    let trace = Trace::open(path)?;
    let tiling = trace.tiling_for(header);
    let writer = Writer::create(path, header, tiling)?;
    let (mut encoder, mut block) = (Encoder::new(header, tiling, &writer), Block::for_writing(header));
    let copied = (0..tiling.blocks()).map(|number| tiling.span(number)).try_for_each(|span| {
        block.restart(span.clone());
        trace.read_into(&span, &mut block)?;
        encoder.write(&block)?;
        writer.mark_finished(span.times.end as u64)
    });
    // Windows cannot replace a file that is open.
    drop(trace);
    writer.close(copied)
}
