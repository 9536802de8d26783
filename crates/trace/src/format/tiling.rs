//! How the snapshots of a trace are cut into blocks of work, and each block into HDF5 chunks.

use std::ops::Range;

use crate::{Dimension, Header, Quantity};

/// The most that a block holds before compression, unless one snapshot is larger.
const BLOCK_BYTES: usize = 4 << 20;
/// A chunk fits HDF5's default chunk cache with room to spare.
const LARGEST_CHUNK_BYTES: usize = 512 << 10;
/// Below this, leaving a dark chunk out saves less than indexing the others costs.
const SMALLEST_TAP_CHUNK_BYTES: usize = 64 << 10;
const SHORTEST_LIST_CHUNK: usize = 16;

/// Some times of one run, or of several. Runs count from the first of the trace.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// Its places on the `run` axis.
    pub runs: Range<usize>,
    /// Its places on the `time` axis.
    pub times: Range<usize>,
}

impl Span {
    /// How many snapshots it has.
    pub fn snapshots(&self) -> usize {
        self.runs.len() * self.times.len()
    }

    /// The run and the time of its `snapshot` of that number.
    pub fn at(&self, snapshot: usize) -> (usize, usize) {
        (self.runs.start + snapshot / self.times.len(), self.times.start + snapshot % self.times.len())
    }
}

/// Equal blocks: each is a range of times of one run, or several whole runs. They are numbered by run, then by time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tiling {
    /// [run, time] of a block.
    block: [usize; 2],
    /// [run, time] of the trace.
    whole: [usize; 2],
}

impl Tiling {
    /// Blocks of at most `snapshots` snapshots and `runs` runs, and fewer where memory asks for it.
    pub fn new(header: &Header, snapshots: usize, runs: usize) -> Self {
        let fitting = (BLOCK_BYTES / header.snapshot_bytes().max(1)).min(LARGEST_CHUNK_BYTES / size_of::<f64>());
        let snapshots = snapshots.min(fitting).max(1);
        let whole = [header.runs(), header.time.count];
        // Equal parts, so that the last chunk is not mostly padding.
        let even = |length: usize, most: usize| length.div_ceil(length.div_ceil(most.max(1)).max(1)).max(1);
        Self { block: [even(whole[0], runs.min(snapshots / whole[1])), even(whole[1], snapshots)], whole }
    }

    /// How many blocks share a run.
    pub fn blocks_per_run(&self) -> usize {
        self.whole[1].div_ceil(self.block[1])
    }

    /// How many blocks the trace has.
    pub fn blocks(&self) -> usize {
        self.whole[0].div_ceil(self.block[0]) * self.blocks_per_run()
    }

    /// The block that has that `time` of that `run`.
    pub(crate) fn block_at(&self, run: usize, time: usize) -> usize {
        run / self.block[0] * self.blocks_per_run() + time / self.block[1]
    }

    /// How many snapshots the blocks before `block` hold. It may be the one after the last.
    pub(crate) fn snapshots_before(&self, block: usize) -> u64 {
        let [runs, times] = self.whole.map(|length| length as u64);
        let start = |span: Span| span.runs.start as u64 * times + span.times.start as u64;
        if block < self.blocks() { start(self.span(block)) } else { runs * times }
    }

    /// How many whole blocks the trace's first `snapshots` hold, and how many snapshots of the next.
    pub(crate) fn blocks_within(&self, snapshots: u64) -> (usize, usize) {
        if snapshots >= self.snapshots_before(self.blocks()) {
            return (self.blocks(), 0);
        }
        let times = self.whole[1] as u64;
        let block = self.block_at((snapshots / times) as usize, (snapshots % times) as usize);
        (block, (snapshots - self.snapshots_before(block)) as usize)
    }

    /// The snapshots of the `block` of that number.
    pub fn span(&self, block: usize) -> Span {
        let part = |axis: usize, index: usize| {
            let start = index * self.block[axis];
            start..(start + self.block[axis]).min(self.whole[axis])
        };
        Span { runs: part(0, block / self.blocks_per_run()), times: part(1, block % self.blocks_per_run()) }
    }

    /// The shape of the chunks of `quantity`. A block is a whole number of them.
    pub fn chunk_shape(&self, header: &Header, quantity: Quantity) -> Vec<usize> {
        let mut shape = header.shape(quantity, self.block[0], self.block[1]);
        let bytes = |shape: &[usize]| shape.iter().product::<usize>() * quantity.storage().bytes();
        let last = shape.len() - 1;
        if header.list_of(quantity).is_some() {
            // Only the last chunk of a list has empty places, so smaller ones waste less.
            shape[2] = (shape[2] / 4).max(SHORTEST_LIST_CHUNK);
        }
        if quantity.declared().axes.last() == Some(&Dimension::Delay) {
            shape[last] = header.taps.min(64);
            while bytes(&shape) < SMALLEST_TAP_CHUNK_BYTES && shape[last] < header.taps {
                shape[last] = header.taps.min(2 * shape[last]);
            }
        }
        for axis in 2..=last {
            while bytes(&shape) > LARGEST_CHUNK_BYTES && shape[axis] > 1 {
                shape[axis] = shape[axis].div_ceil(2);
            }
        }
        shape.into_iter().map(|length| length.max(1)).collect()
    }
}
