//! Snapshots in memory, on their way to or from a trace.

use hdf5::H5Type;

use super::taps::Taps;
use crate::format::layout::Storage;
use crate::{Header, Quantity, Span};

/// A type in which a quantity is stored or read.
pub trait Value: H5Type + Copy {
    /// What an empty place holds.
    const EMPTY: Self;

    /// The nearest value of this type.
    fn of(value: f64) -> Self;

    /// Its `index`-th byte in memory, by which HDF5's shuffle filter sorts.
    fn byte(self, index: usize) -> u8;
}

macro_rules! values {
    ($($type:ty: $empty:expr, $bits:ty;)*) => {$(
        impl Value for $type {
            const EMPTY: Self = $empty;

            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline]
            fn byte(self, index: usize) -> u8 {
                (<$bits>::from_le_bytes(self.to_ne_bytes()) >> (8 * index)) as u8
            }
        }
    )*};
}

values! { f32: f32::NAN, u32; f64: f64::NAN, u64; i32: -1, u32; }

/// The values of one quantity, in the order of its axes.
#[derive(Clone, Debug)]
pub enum Values {
    /// Stored as f32.
    Single(Vec<f32>),
    /// Stored as f64.
    Double(Vec<f64>),
    /// Stored as i32.
    Index(Vec<i32>),
    /// Only a block for writing has these.
    Taps(Taps),
}

impl Values {
    /// How many there are, dark taps included.
    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Single(values) => values.len(),
            Self::Double(values) => values.len(),
            Self::Index(values) => values.len(),
            Self::Taps(taps) => taps.count(),
        }
    }
}

/// Some quantities over a span of snapshots.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// Which snapshots.
    pub span: Span,
    /// Each quantity with its values.
    pub columns: Vec<(Quantity, Values)>,
}

impl Block {
    /// An empty one, for reading those `quantities` into.
    pub fn new(quantities: &[Quantity]) -> Self {
        let empty = |quantity: Quantity| match quantity.storage() {
            Storage::Double => Values::Double(Vec::new()),
            Storage::Index => Values::Index(Vec::new()),
            Storage::Single | Storage::Sparse => Values::Single(Vec::new()),
        };
        let columns = quantities.iter().map(|&quantity| (quantity, empty(quantity))).collect();
        Self { span: Span::default(), columns }
    }

    /// An empty one with every quantity of `header`, each in the form that is quickest to write.
    pub fn for_writing(header: &Header) -> Self {
        let mut block = Self::new(&header.quantities);
        let sparse = block.columns.iter_mut().filter(|(quantity, _)| quantity.storage() == Storage::Sparse);
        sparse.for_each(|(_, values)| *values = Values::Taps(Taps::new(header.taps)));
        block
    }

    /// Empties it for `span`, and keeps its memory.
    pub fn restart(&mut self, span: Span) {
        self.span = span;
        for (_, values) in &mut self.columns {
            match values {
                Values::Single(values) => values.clear(),
                Values::Double(values) => values.clear(),
                Values::Index(values) => values.clear(),
                Values::Taps(taps) => taps.clear(),
            }
        }
    }

    /// From now on, each impulse response that is appended has only its first `count` taps.
    pub fn expect_taps(&mut self, count: usize) {
        for (_, values) in &mut self.columns {
            if let Values::Taps(taps) = values {
                taps.given = count;
            }
        }
    }

    /// A copy with just `quantities`.
    pub fn only(&self, quantities: &[Quantity]) -> Self {
        let columns = self.columns.iter().filter(|(quantity, _)| quantities.contains(quantity)).cloned().collect();
        Self { span: self.span.clone(), columns }
    }

    fn column(&self, wanted: Quantity) -> Option<&Values> {
        self.columns.iter().find(|(quantity, _)| *quantity == wanted).map(|(_, values)| values)
    }

    /// An f32 quantity, or nothing if the block lacks it.
    pub fn singles(&self, quantity: Quantity) -> &[f32] {
        if let Some(Values::Single(values)) = self.column(quantity) { values } else { &[] }
    }

    /// An i32 quantity, or nothing if the block lacks it.
    pub fn indices(&self, quantity: Quantity) -> &[i32] {
        if let Some(Values::Index(values)) = self.column(quantity) { values } else { &[] }
    }

    /// An f64 quantity, or nothing if the block lacks it.
    pub fn doubles(&self, quantity: Quantity) -> &[f64] {
        if let Some(Values::Double(values)) = self.column(quantity) { values } else { &[] }
    }
}
