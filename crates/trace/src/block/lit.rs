//! The lists of a trace of lit links.
//!
//! In the file a list is an axis, as long as the fullest snapshot needs, so any block can be written by itself. Chunks
//! of empty places take no room. In a [`Block`], the lists of its snapshots follow each other without empty places.

use hdf5::{Dataset, File};

use super::deflate;
use crate::file::h5;
use crate::{Block, Dimension, Header, Quantity, Value, Values};

/// The places of a list's dimension scale that make one chunk.
pub const SCALE_CHUNK: usize = 1 << 14;

/// The lists that a trace has.
pub fn lists(header: &Header) -> &'static [Dimension] {
    let count = if header.is_lit() { 2 + usize::from(!header.cameras.is_empty()) } else { 0 };
    &[Dimension::Lit, Dimension::LitPart, Dimension::Seen][..count]
}

/// What holds the length of a `list` at each snapshot.
pub fn counter(list: Dimension) -> Quantity {
    match list {
        Dimension::Lit => Quantity::LitCount,
        Dimension::Seen => Quantity::SeenCount,
        _ => Quantity::LitPartCount,
    }
}

/// The length of a `list` at each snapshot of a block. One that is not yet solved has none.
pub fn counts(block: &Block, list: Dimension) -> Vec<usize> {
    block.indices(counter(list)).iter().map(|&count| count.max(0) as usize).collect()
}

/// Some `quantities` with all that is needed to tell which link and part each of their values is of.
pub fn with_indices(header: &Header, quantities: &[Quantity]) -> Vec<Quantity> {
    let lists: Vec<_> = quantities.iter().filter_map(|&quantity| header.list_of(quantity)).collect();
    let of_links = Quantity::LIT_LINKS.into_iter().filter(|_| lists.iter().any(|&list| list != Dimension::Seen));
    let of_images = Quantity::SEEN_IMAGES.into_iter().filter(|_| lists.contains(&Dimension::Seen));
    let of_parts = Quantity::LIT_PARTS.into_iter().filter(|_| lists.contains(&Dimension::LitPart));
    let indices = of_links.chain(of_parts).chain(of_images).filter(|index| !quantities.contains(index));
    quantities.iter().copied().chain(indices).collect()
}

/// Lengthens each snapshot's list to so many `places`, of `width` values each.
pub fn padded(values: &Values, counts: &[usize], places: usize, width: usize) -> Values {
    fn pad<T: Value>(mut values: &[T], counts: &[usize], places: usize, width: usize) -> Vec<T> {
        let mut all = Vec::with_capacity(counts.len() * places * width);
        for count in counts {
            all.extend_from_slice(values.split_off(..count * width).expect("the counts are those of the block"));
            all.resize(all.len() + (places - count) * width, T::EMPTY);
        }
        all
    }
    match values {
        Values::Single(values) => Values::Single(pad(values, counts, places, width)),
        Values::Double(values) => Values::Double(pad(values, counts, places, width)),
        Values::Index(values) => Values::Index(pad(values, counts, places, width)),
        Values::Taps(taps) => Values::Taps(taps.padded(counts, places)),
    }
}

/// Undoes [`padded`].
pub fn unpadded<T: Copy>(mut values: Vec<T>, counts: &[usize], places: usize, width: usize) -> Vec<T> {
    let mut end = 0;
    for (snapshot, count) in counts.iter().enumerate() {
        let start = snapshot * places * width;
        values.copy_within(start..start + count * width, end);
        end += count * width;
    }
    values.truncate(end);
    values
}

/// Lengthens a list's dimension scale, which counts from 0, to so many `places`. Each chunk is written once and whole,
/// so a job that is killed leaves none half changed.
pub fn lengthen_scale(scale: &Dataset, places: usize) -> hdf5::Result<()> {
    let known = scale.size().next_multiple_of(SCALE_CHUNK);
    scale.resize(places)?;
    for start in (known..places).step_by(SCALE_CHUNK) {
        let plane = |byte: usize| (start..start + SCALE_CHUNK).map(move |place| (place as i32).to_ne_bytes()[byte]);
        let mut bytes = Vec::new();
        deflate::compress(&(0..4).flat_map(plane).collect::<Vec<_>>(), &[256, 1], &mut bytes);
        h5::write_chunk(scale, &[start as u64], &bytes)?;
    }
    Ok(())
}

/// A list of a trace that is being written.
pub struct List {
    scale: Dataset,
    /// The numbers of the header's quantities that run along it.
    columns: Vec<usize>,
}

impl List {
    pub fn all(file: &File, header: &Header) -> hdf5::Result<Vec<Self>> {
        let open = |&axis: &Dimension| {
            let along = (0..header.quantities.len()).filter(|&at| header.list_of(header.quantities[at]) == Some(axis));
            Ok(Self { scale: file.dataset(axis.label().name)?, columns: along.collect() })
        };
        lists(header).iter().map(open).collect()
    }

    /// Makes sure that it has so many `places`. Each dataset is looked at, since a killed job may have left them unlike.
    pub fn lengthen(&self, places: usize, columns: &[Dataset]) -> hdf5::Result<()> {
        if self.scale.size() < places {
            lengthen_scale(&self.scale, places)?;
        }
        for column in self.columns.iter().map(|&column| &columns[column]) {
            let mut shape = column.shape();
            if std::mem::replace(&mut shape[2], places) < places {
                column.resize(shape)?;
            }
        }
        Ok(())
    }
}

impl Block {
    /// For each snapshot, where its lit links lie in the block's lists.
    pub fn lit_links(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.places(Dimension::Lit)
    }

    pub(crate) fn places(&self, list: Dimension) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.indices(counter(list)).iter().scan(0, |end, &count| {
            let start = std::mem::replace(end, *end + count as usize);
            Some(start..*end)
        })
    }

    /// Shows `visit` each lamp in a camera's sight: the number of its snapshot in the block, its camera and its lamp, and its
    /// place in the quantities of images. The block must have `image_centre`.
    pub fn images(&self, header: &Header, mut visit: impl FnMut(usize, (usize, usize), usize)) {
        let [cameras, lamps] = [Quantity::SeenCamera, Quantity::SeenTx].map(|of| self.indices(of));
        for (snapshot, places) in self.places(Dimension::Seen).enumerate() {
            places.for_each(|at| visit(snapshot, (cameras[at] as usize, lamps[at] as usize), at));
        }
        let (lamps, pairs) = (header.tx.len(), header.tx.len() * header.cameras.len());
        let centres = self.singles(Quantity::ImageCentre).iter().step_by(2).enumerate();
        for (at, _) in centres.filter(|(_, u)| !header.is_lit() && !u.is_nan()) {
            visit(at / pairs, (at % pairs / lamps, at % lamps), at);
        }
    }

    /// The pair of each lit link in the block's lists. They rise within a snapshot.
    pub fn lit_pairs(&self, header: &Header) -> Vec<usize> {
        let ends = self.indices(Quantity::LitTx).iter().zip(self.indices(Quantity::LitRx));
        ends.map(|(&tx, &rx)| rx as usize * header.tx.len() + tx as usize).collect()
    }
}
