//! From a block to compressed HDF5 chunks. Workers do this, so that the file's lock is held only for copying.

use std::ops::Range;

use super::block::{Block, Values};
use super::deflate;
use super::header::Header;
use super::layout::Storage;
use super::tiling::Tiling;
use super::writer::Writer;
use crate::Result;

/// Compressed chunks go to the file once they take this much, or when their block ends.
const BATCH_BYTES: usize = 4 << 20;

/// Chunks that are ready for the file.
#[derive(Default)]
pub struct Batch {
    pub bytes: Vec<u8>,
    pub chunks: Vec<Chunk>,
}

pub struct Chunk {
    /// An index into the header's quantities.
    pub column: usize,
    /// Its first element in the dataset.
    pub origin: Vec<u64>,
    pub bytes: Range<usize>,
}

/// One thread's buffers for compressing the blocks of one trace.
pub struct Encoder<'a> {
    header: &'a Header,
    writer: &'a Writer,
    chunk_shapes: Vec<Vec<usize>>,
    singles: Vec<f32>,
    doubles: Vec<f64>,
    planes: Vec<u8>,
    batch: Batch,
}

impl<'a> Encoder<'a> {
    pub fn new(header: &'a Header, tiling: Tiling, writer: &'a Writer) -> Self {
        let chunk_shapes = header.quantities.iter().map(|&quantity| tiling.chunk_shape(header, quantity)).collect();
        let (singles, doubles, planes, batch) = Default::default();
        Self { header, writer, chunk_shapes, singles, doubles, planes, batch }
    }

    /// Writes `block`, which is one of the tiling's and has every quantity of the header.
    pub fn write(&mut self, block: &Block) -> Result<()> {
        for (column, (quantity, values)) in block.columns.iter().enumerate() {
            let shape = self.header.shape(*quantity, block.span.runs.len(), block.span.times.len());
            assert_eq!(values.count(), shape.iter().product::<usize>(), "{quantity:?} does not fit its axes");
            if shape.contains(&0) {
                continue;
            }
            let sparse = quantity.storage() == Storage::Sparse;
            let mut origin = vec![0; shape.len()];
            loop {
                let window = Window { shape: &shape, origin: &origin, chunk: &self.chunk_shapes[column] };
                let needed = match values {
                    Values::Single(values) => window.shuffle(values, sparse, &mut self.singles, &mut self.planes),
                    Values::Double(values) => window.shuffle(values, sparse, &mut self.doubles, &mut self.planes),
                };
                if needed {
                    origin[..2].copy_from_slice(&[block.span.runs.start, block.span.times.start]);
                    self.compress(column, &origin)?;
                    origin[..2].fill(0);
                }
                if !next_origin(&mut origin, &self.chunk_shapes[column], &shape) {
                    break;
                }
            }
        }
        self.send()
    }

    fn compress(&mut self, column: usize, origin: &[usize]) -> Result<()> {
        let chunk = &self.chunk_shapes[column];
        let snapshot: usize = chunk[2..].iter().product();
        let run = if chunk[0] > 1 { chunk[1] * snapshot } else { 0 };
        let start = self.batch.bytes.len();
        deflate::compress(&self.planes, &[snapshot, run, 1], &mut self.batch.bytes);
        let origin = origin.iter().map(|&index| index as u64).collect();
        self.batch.chunks.push(Chunk { column, origin, bytes: start..self.batch.bytes.len() });
        if self.batch.bytes.len() >= BATCH_BYTES { self.send() } else { Ok(()) }
    }

    fn send(&mut self) -> Result<()> {
        self.writer.write(&self.batch)?;
        self.batch.bytes.clear();
        self.batch.chunks.clear();
        Ok(())
    }
}

/// Moves on to the next chunk of an array, if there is one.
fn next_origin(origin: &mut [usize], chunk: &[usize], shape: &[usize]) -> bool {
    for axis in (0..origin.len()).rev() {
        origin[axis] += chunk[axis];
        if origin[axis] < shape[axis] {
            return true;
        }
        origin[axis] = 0;
    }
    false
}

/// A float as HDF5's shuffle filter sees it.
trait Element: Copy + Default {
    /// Its `index`-th byte in memory.
    fn byte(self, index: usize) -> u8;
    fn all_zero(values: &[Self]) -> bool;
}

macro_rules! element {
    ($float:ty) => {
        impl Element for $float {
            fn byte(self, index: usize) -> u8 {
                (self.to_bits().to_le() >> (8 * index)) as u8
            }

            fn all_zero(values: &[Self]) -> bool {
                // The inner loop has no branch, so it is vectorised.
                values.chunks(256).all(|part| part.iter().fold(0, |bits, value| bits | value.to_bits()) == 0)
            }
        }
    };
}
element!(f32);
element!(f64);

/// One chunk of an array of the given shape.
#[derive(Clone, Copy)]
struct Window<'a> {
    shape: &'a [usize],
    origin: &'a [usize],
    chunk: &'a [usize],
}

impl Window<'_> {
    /// Fills `planes` with the chunk's first bytes, then its second bytes, and so on, unless it need not be written.
    fn shuffle<T: Element>(self, array: &[T], sparse: bool, scratch: &mut Vec<T>, planes: &mut Vec<u8>) -> bool {
        let values = if self.shape == self.chunk {
            array
        } else {
            scratch.clear();
            self.gather(array, scratch);
            scratch
        };
        if sparse && T::all_zero(values) {
            return false;
        }
        planes.clear();
        for index in 0..size_of::<T>() {
            planes.extend(values.iter().map(|value| value.byte(index)));
        }
        true
    }

    /// Appends the chunk's values, and zeros where it juts out of the array.
    fn gather<T: Element>(self, array: &[T], out: &mut Vec<T>) {
        let end = out.len() + self.chunk.iter().product::<usize>();
        let inner = Window { shape: &self.shape[1..], origin: &self.origin[1..], chunk: &self.chunk[1..] };
        let stride: usize = inner.shape.iter().product();
        let rows = &array[self.origin[0] * stride..self.shape[0].min(self.origin[0] + self.chunk[0]) * stride];
        if inner.shape.iter().eq(inner.chunk) {
            out.extend_from_slice(rows);
        } else {
            rows.chunks_exact(stride).for_each(|row| inner.gather(row, out));
        }
        out.resize(end, T::default());
    }
}
