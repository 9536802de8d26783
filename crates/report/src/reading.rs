//! Reads a trace a few megabytes at a time.

use super::series::Bins;
use vvlc_base::Result;
use vvlc_trace::{Quantity, Span, Trace, Value};

const READ_BYTES: usize = 4 << 20;

/// Shows `visit` the run, the time and the values of each finished snapshot of the runs that are `wanted`.
pub fn across_runs<T: Value>(
    trace: &Trace,
    quantity: Quantity,
    wanted: impl Fn(usize) -> bool,
    mut visit: impl FnMut(usize, usize, &[T]),
) -> Result<()> {
    let width = trace.header.width(quantity);
    for span in trace.spans(&[quantity]).filter(|span| span.runs.clone().any(&wanted)) {
        let values = trace.read_while_active::<T>(quantity, &span)?;
        for (run, values) in span.runs.zip(values.chunks(width * span.times.len())).filter(|(run, _)| wanted(*run)) {
            span.times.clone().zip(values.chunks(width)).for_each(|(time, values)| visit(run, time, values));
        }
    }
    Ok(())
}

/// The finished part of a run.
pub struct Run<'a> {
    pub trace: &'a Trace,
    pub index: usize,
    /// How its curves are thinned.
    pub bins: Bins,
}

impl<'a> Run<'a> {
    pub fn new(trace: &'a Trace, index: usize, bins: usize) -> Self {
        Self { trace, index, bins: Bins::at_most(trace.finished_in(index), bins) }
    }

    /// Shows `visit` the index and the values of every `stride`-th snapshot, without reading the blocks in between.
    pub fn every<T: Value>(&self, stride: usize, quantity: Quantity, mut visit: impl FnMut(usize, &[T])) -> Result<()> {
        let width = self.trace.header.width(quantity);
        self.spans(stride, quantity, |span| {
            let values = self.trace.read_while_active::<T>(quantity, &span)?;
            span.times.zip(values.chunks(width)).step_by(stride).for_each(|(time, values)| visit(time, values));
            Ok(())
        })
    }

    /// Shows `visit` the spans in which to read every `stride`-th snapshot of `quantity`.
    pub fn spans(&self, stride: usize, quantity: Quantity, mut visit: impl FnMut(Span) -> Result<()>) -> Result<()> {
        let (header, times) = (&self.trace.header, self.bins.length);
        // Whole blocks as they were written, so that no chunk is inflated twice.
        let block = self.trace.tiling_for(header).span(0).times.len();
        let blocks = if stride > block { 1 } else { (READ_BYTES / (block * header.bytes(quantity)).max(1)).max(1) };
        let mut start = 0;
        while start < times && header.width(quantity) > 0 {
            let end = ((start / block + blocks) * block).min(times);
            visit(Span { runs: self.index..self.index + 1, times: start..end })?;
            start = end.next_multiple_of(stride);
        }
        Ok(())
    }
}
