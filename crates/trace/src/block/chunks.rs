//! From a block to compressed HDF5 chunks. Workers do this, so that the file's lock is held only for copying.

use std::ops::Range;

use super::taps::{self, Taps};
use super::{deflate, lit};
use crate::{Block, Header, Quantity, Tiling, Value, Values};
use vvlc_base::Result;

/// Compressed chunks go to the file once they take this much, or when their block ends.
const BATCH_BYTES: usize = 4 << 20;

/// Chunks that are ready for the file.
#[derive(Default)]
pub struct Batch {
    pub bytes: Vec<u8>,
    pub chunks: Vec<Chunk>,
    /// In a trace of lit links, how long each list must be for them.
    pub lists: Vec<usize>,
}

impl Batch {
    /// Takes its `bytes` from `start` on for a chunk, and returns whether it is now large enough to be sent.
    pub fn end_chunk(&mut self, column: usize, origin: Vec<u64>, start: usize) -> bool {
        let mut crc = libdeflater::Crc::new();
        origin.iter().chain([&(column as u64)]).for_each(|index| crc.update(&index.to_le_bytes()));
        crc.update(&self.bytes[start..]);
        self.chunks.push(Chunk { column, origin, bytes: start..self.bytes.len(), checksum: crc.sum() });
        self.bytes.len() >= BATCH_BYTES
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.chunks.clear();
    }
}

/// Where chunks go.
pub trait Sink {
    fn write(&self, batch: &Batch) -> Result<()>;
}

pub struct Chunk {
    /// An index into the header's quantities.
    pub column: usize,
    /// Its first element in the dataset.
    pub origin: Vec<u64>,
    pub bytes: Range<usize>,
    /// The CRC-32 of its place and its bytes.
    pub checksum: u32,
}

/// One thread's buffers for compressing the blocks of one trace.
pub struct Encoder<'a> {
    header: &'a Header,
    /// None if the chunks are only measured.
    writer: Option<&'a dyn Sink>,
    /// The size of all its chunks so far.
    pub bytes: usize,
    chunk_shapes: Vec<Vec<usize>>,
    planes: Vec<u8>,
    batch: Batch,
}

impl<'a> Encoder<'a> {
    /// One whose chunks go to `writer`.
    pub fn new(header: &'a Header, tiling: Tiling, writer: &'a dyn Sink) -> Self {
        Self { writer: Some(writer), ..Self::dry(header, tiling) }
    }

    /// One that writes nothing, to learn how large a trace will be.
    pub fn dry(header: &'a Header, tiling: Tiling) -> Self {
        let chunk_shapes = header.quantities.iter().map(|&quantity| tiling.chunk_shape(header, quantity)).collect();
        Self { header, writer: None, bytes: 0, chunk_shapes, planes: Vec::new(), batch: Batch::default() }
    }

    /// Writes `block`, which is one of the tiling's and was made by [`Block::for_writing`].
    pub fn write(&mut self, block: &Block) -> Result<()> {
        let longest = |list| lit::counts(block, list).into_iter().max().unwrap_or(0);
        self.batch.lists = lit::lists(self.header).iter().copied().map(longest).collect();
        for (column, (quantity, values)) in block.columns.iter().enumerate() {
            let mut shape = self.header.shape(*quantity, block.span.runs.len(), block.span.times.len());
            // The end of a list's last chunk comes into view when the axis grows, so it must hold empty places.
            let padded = self.header.list_of(*quantity).map(|list| {
                shape[2] = longest(list).next_multiple_of(self.chunk_shapes[column][2]);
                lit::padded(values, &lit::counts(block, list), shape[2], self.header.row_width(*quantity))
            });
            let values = padded.as_ref().unwrap_or(values);
            assert_eq!(values.count(), shape.iter().product::<usize>(), "{quantity:?} does not fit its axes");
            let mut origin = vec![0; shape.len()];
            let mut more = values.count() > 0;
            while more {
                let window = Window { shape: &shape, origin: &origin, chunk: &self.chunk_shapes[column] };
                self.planes.clear();
                match values {
                    Values::Single(values) => window.shuffle(values, &mut self.planes),
                    Values::Double(values) => window.shuffle(values, &mut self.planes),
                    Values::Index(values) => window.shuffle(values, &mut self.planes),
                    Values::Taps(taps) => window.shuffle_taps(taps, &mut self.planes),
                }
                if !self.planes.is_empty() {
                    self.compress(column, &[&[block.span.runs.start, block.span.times.start], &origin[2..]].concat())?;
                }
                more = next_origin(&mut origin, &self.chunk_shapes[column], &shape);
            }
        }
        self.send()
    }

    /// Writes a block that holds only its first `snapshots` so far. It may be written again when it has more.
    pub fn write_begun(&mut self, block: &Block, snapshots: usize) -> Result<()> {
        let pad = |&(quantity, ref values): &(Quantity, Values)| {
            // Taps are padded by rows, and the others by values.
            let units = self.header.width(quantity) / if let Values::Taps(_) = values { self.header.taps } else { 1 };
            match self.header.list_of(quantity) {
                Some(_) => (quantity, values.clone()),
                None => (quantity, lit::padded(values, &[snapshots * units], block.span.snapshots() * units, 1)),
            }
        };
        self.write(&Block { span: block.span.clone(), columns: block.columns.iter().map(pad).collect() })
    }

    fn compress(&mut self, column: usize, origin: &[usize]) -> Result<()> {
        let chunk = &self.chunk_shapes[column];
        let snapshot: usize = chunk[2..].iter().product();
        let run = if chunk[0] > 1 { chunk[1] * snapshot } else { 0 };
        let start = self.batch.bytes.len();
        deflate::compress(&self.planes, &[snapshot, run, 1], &mut self.batch.bytes);
        let origin = origin.iter().map(|&index| index as u64).collect();
        if self.batch.end_chunk(column, origin, start) { self.send() } else { Ok(()) }
    }

    fn send(&mut self) -> Result<()> {
        self.writer.map_or(Ok(()), |writer| writer.write(&self.batch))?;
        self.bytes += self.batch.bytes.len();
        self.batch.clear();
        Ok(())
    }
}

/// Moves on to the next chunk of an array, if there is one.
pub fn next_origin(origin: &mut [usize], chunk: &[usize], shape: &[usize]) -> bool {
    for axis in (0..origin.len()).rev() {
        origin[axis] += chunk[axis];
        if origin[axis] < shape[axis] {
            return true;
        }
        origin[axis] = 0;
    }
    false
}

/// Puts `values` into a shuffled chunk, from its element `at` on. Such a chunk has the first byte of every element,
/// then every second byte, and so on.
fn scatter<T: Value>(values: &[T], at: usize, planes: &mut [u8]) {
    let elements = planes.len() / size_of::<T>();
    for index in 0..size_of::<T>() {
        let plane = &mut planes[index * elements + at..][..values.len()];
        plane.iter_mut().zip(values).for_each(|(byte, value)| *byte = value.byte(index));
    }
}

/// One chunk of an array of the given shape. Where it juts out of the array, it holds zeros.
#[derive(Clone, Copy)]
struct Window<'a> {
    shape: &'a [usize],
    origin: &'a [usize],
    chunk: &'a [usize],
}

impl Window<'_> {
    fn axes(self, axes: Range<usize>) -> Self {
        Self { shape: &self.shape[axes.clone()], origin: &self.origin[axes.clone()], chunk: &self.chunk[axes] }
    }

    /// Shows `visit` each stretch of the array that is unbroken in the chunk, and where it starts there.
    /// `from` and `to` are the flat indices, in the array and in the chunk, along any axes before the window's.
    fn stretches(self, from: usize, to: usize, visit: &mut impl FnMut(Range<usize>, usize)) {
        let inner = self.axes(1..self.shape.len());
        let (from, to) = (from * self.shape[0] + self.origin[0], to * self.chunk[0]);
        let rows = self.chunk[0].min(self.shape[0] - self.origin[0]);
        if inner.shape.iter().eq(inner.chunk) {
            let width: usize = inner.shape.iter().product();
            visit(from * width..(from + rows) * width, to * width);
        } else {
            (0..rows).for_each(|row| inner.stretches(from + row, to + row, visit));
        }
    }

    fn shuffle<T: Value>(self, array: &[T], planes: &mut Vec<u8>) {
        planes.resize(self.chunk.iter().product::<usize>() * size_of::<T>(), 0);
        self.stretches(0, 0, &mut |stretch, at| scatter(&array[stretch], at, planes));
    }

    /// Leaves `planes` empty if the chunk is dark.
    fn shuffle_taps(self, taps: &Taps, planes: &mut Vec<u8>) {
        let delay = self.shape.len() - 1;
        let (start, width) = (self.origin[delay], self.chunk[delay]);
        self.axes(0..delay).stretches(0, 0, &mut |rows, at| {
            for (row, at) in rows.zip(at..) {
                let (first, values) = taps.within(row, start..start + width);
                if planes.is_empty() && !taps::is_dark(values) {
                    planes.resize(self.chunk.iter().product::<usize>() * size_of::<f32>(), 0);
                }
                if !planes.is_empty() && !values.is_empty() {
                    scatter(values, at * width + first - start, planes);
                }
            }
        });
    }
}
