//! Opens a trace, and reads any range of its finished part on demand.

mod chosen;
mod header;
mod idle;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, File, Hyperslab, SliceOrIndex};

use crate::block::chunks::{Batch, next_origin};
use crate::block::lit;
use crate::file::driver::{self, Mode};
use crate::file::{h5, heaps, journal::JournaledFile};
use crate::format::layout::{self, FORMAT_VERSION};
use crate::{Block, Census, Header, Links, Quantity, Span, Summary, Tiling, Value, Values};
use header::read_header;
use vvlc_base::{Error, Result};

/// About how many stored values are in memory at once while chosen links are read.
const VALUES_AT_ONCE: usize = 1 << 20;

/// An open trace. Only its header is in memory.
#[derive(Clone)]
pub struct Trace {
    /// Where it was opened.
    pub path: PathBuf,
    /// What it is of.
    pub header: Header,
    /// One for each of the header's quantities.
    columns: Vec<Dataset>,
    /// The dataset `snapshots_done`.
    pub(crate) progress: Dataset,
    /// Each run's whole snapshots, unless the trace is complete.
    snapshots_done: Option<Vec<usize>>,
    /// If it shows chosen links of a trace of lit ones: that trace, and the census of all its links.
    source: Option<Box<(Trace, Census)>>,
}

/// It takes no lock, so that a trace can be looked at while it is written, and on any file system.
fn open_file(path: &Path, may_be_cut_short: bool) -> hdf5::Result<File> {
    if heaps::has_endless_heap(path) {
        return Err("a part of its texts is wiped out".into());
    }
    let mut bytes = std::fs::File::open(path).and_then(JournaledFile::open).map_err(|error| error.to_string())?;
    if may_be_cut_short {
        // HDF5 refuses a file that is shorter than it says, so the lost end is passed off as zeros.
        bytes.length = i64::MAX as u64;
    }
    driver::open(&Arc::new(bytes.into()), Mode::Read)
}

/// The `format_version` of a trace. Other programs use that name too.
fn version(file: &File) -> Option<i64> {
    h5::text(file, "software").ok().filter(|software| software.starts_with("vvlc"))?;
    h5::attribute(file, "format_version").ok()
}

pub fn is_trace(path: &Path) -> bool {
    open_file(path, false).is_ok_and(|file| version(&file).is_some())
}

/// An HDF5 file without a readable header counts too. The first release left one when it was killed at its start.
pub fn is_unfinished_trace(path: &Path) -> bool {
    match open_file(path, false).and_then(|file| check_attributes(&file).map(|()| file)) {
        Ok(file) => version(&file).is_some() && matches!(h5::attribute(&file, "complete"), Ok(0_i64)),
        Err(_) => starts_as_hdf5(path),
    }
}

fn starts_as_hdf5(path: &Path) -> bool {
    let mut start = [0; 8];
    let read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && &start == b"\x89HDF\r\n\x1a\n"
}

/// Tells a damaged trace from another program's file, whose attributes can be read.
fn check_attributes(file: &File) -> hdf5::Result<()> {
    if file.attr_names()?.iter().any(|name| name == "software") {
        let software = file.attr("software")?;
        if software.dtype()?.is::<VarLenUnicode>() {
            software.read_raw::<VarLenUnicode>()?;
        }
    }
    Ok(())
}

fn damaged(path: &Path, error: &hdf5::Error) -> Error {
    Error::input(format!("{} is damaged or cut short: {}", path.display(), h5::cause(error)))
}

impl Trace {
    /// Reads the header of a trace, which may be whole, partial or being written.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_as(path, false)
    }

    /// Only a caller that checks each chunk may open a trace that is cut short.
    pub(crate) fn open_as(path: &Path, may_be_cut_short: bool) -> Result<Self> {
        let unreadable = |error| Error::input(format!("cannot read {}: {error}", path.display()));
        let no_trace = || Error::input(format!("{} is not a vvlc trace", path.display()));
        if !path.metadata().map_err(unreadable)?.is_file() {
            return Err(no_trace());
        }
        std::fs::File::open(path).map_err(unreadable)?;
        let file = open_file(path, may_be_cut_short).map_err(|error| {
            if error.contains_minor(hdf5::MinorErrorCode::NotHdf5) { no_trace() } else { damaged(path, &error) }
        })?;
        check_attributes(&file).map_err(|error| damaged(path, &error))?;
        match version(&file).ok_or_else(no_trace)? {
            newer if newer > FORMAT_VERSION => Err(Error::input(format!(
                "{} has format version {newer}, which is newer than this vvlc reads (up to {FORMAT_VERSION}); \
                 upgrade vvlc to open it",
                path.display()
            ))),
            _ => Self::from_file(path, &file).map_err(|error| damaged(path, &error)),
        }
    }

    fn from_file(path: &Path, file: &File) -> hdf5::Result<Self> {
        let header = read_header(file)?;
        // While a trace is written, its datasets along a list may differ in length.
        let checked = |name: &str, shape: &[usize], is_list: bool| {
            let dataset = file.dataset(name)?;
            let fits = |(axis, (found, wanted))| found == wanted || (is_list && axis == 2);
            let fits = dataset.ndim() == shape.len() && dataset.shape().iter().zip(shape).enumerate().all(fits);
            if fits { Ok(dataset) } else { Err(format!("`{name}` does not fit its axes").into()) }
        };
        let (runs, times) = (header.runs(), header.time.count);
        let column =
            |&kind| checked(&header.dataset(kind), &header.shape(kind, runs, times), header.list_of(kind).is_some());
        let columns = header.quantities.iter().map(column);
        let columns = columns.collect::<hdf5::Result<_>>()?;
        let progress = checked(layout::SNAPSHOTS_DONE.name, &[runs], false)?;
        let snapshots_done = match h5::attribute::<i64>(file, "complete")? {
            0 => Some(progress.read_raw::<usize>()?.into_iter().map(|done| done.min(times)).collect()),
            _ => None,
        };
        Ok(Self { path: path.into(), header, columns, progress, snapshots_done, source: None })
    }

    /// Whether its job has ended with every snapshot.
    pub fn is_complete(&self) -> bool {
        self.snapshots_done.is_none()
    }

    /// How many of the first snapshots of `run` are whole.
    pub fn finished_in(&self, run: usize) -> usize {
        self.snapshots_done.as_ref().map_or(self.header.time.count, |done| done[run])
    }

    /// The whole snapshots of all runs.
    pub fn finished(&self) -> u64 {
        self.snapshots_done.as_ref().map_or(self.header.snapshots(), |done| done.iter().map(|&n| n as u64).sum())
    }

    /// The whole snapshots before the first that is missing.
    pub(crate) fn finished_in_order(&self) -> u64 {
        let (runs, times) = (self.header.runs(), self.header.time.count);
        let unfinished = (0..runs).find(|&run| self.finished_in(run) < times);
        unfinished.map_or(self.header.snapshots(), |run| run as u64 * times as u64 + self.finished_in(run) as u64)
    }

    /// From now on only its first `snapshots` count as finished.
    pub(crate) fn forget_after(&mut self, snapshots: u64) {
        let times = self.header.time.count as u64;
        let done = |run| snapshots.saturating_sub(run * times).min(times) as usize;
        self.snapshots_done = Some((0..self.header.runs() as u64).map(done).collect());
    }

    /// Whether its chunks are those that a job with this `header` and `tiling` writes.
    pub(crate) fn has_tiling(&self, header: &Header, tiling: Tiling) -> bool {
        let mut each = self.columns.iter().zip(&self.header.quantities);
        each.all(|(dataset, &kind)| dataset.chunk().is_none_or(|shape| shape == tiling.chunk_shape(header, kind)))
    }

    /// What a person must be told of a trace that is not complete.
    pub fn partial_note(&self) -> Option<String> {
        let (finished, all) = (self.finished(), self.header.snapshots());
        (!self.is_complete()).then(|| format!("the trace is partial: {finished} of {all} snapshots are finished"))
    }

    /// The blocks in which it was written, or their like for a trace with this `header`.
    pub fn tiling_for(&self, header: &Header) -> Tiling {
        match self.dataset(Quantity::Heading).ok().and_then(Dataset::chunk).as_deref() {
            Some(&[runs, times, ..]) => Tiling::new(header, runs * times, runs),
            _ => Tiling::new(header, usize::MAX, usize::MAX),
        }
    }

    /// The finished part, by run and then by time, in spans of which `quantities` take a few megabytes.
    pub fn spans(&self, quantities: &[Quantity]) -> impl Iterator<Item = Span> + use<'_> {
        let narrowed = Header { quantities: quantities.to_vec(), ..self.header.clone() };
        let tiling = Tiling::new(&narrowed, usize::MAX, usize::MAX);
        (0..tiling.blocks()).flat_map(move |block| {
            let span = tiling.span(block);
            if self.is_finished(&span) {
                return vec![span];
            }
            let finished = |run| span.times.start..span.times.end.min(self.finished_in(run));
            let each = span.runs.clone().map(|run| Span { runs: run..run + 1, times: finished(run) });
            each.filter(|span| !span.times.is_empty()).collect()
        })
    }

    fn is_finished(&self, span: &Span) -> bool {
        span.runs.end <= self.header.runs() && span.runs.clone().all(|run| span.times.end <= self.finished_in(run))
    }

    fn dataset(&self, wanted: Quantity) -> Result<&Dataset> {
        let column = self.header.quantities.iter().position(|&quantity| quantity == wanted);
        let missing = || Error::input(format!("{} has no `{}`", self.path.display(), wanted.name()));
        column.map(|column| &self.columns[column]).ok_or_else(missing)
    }

    /// `quantity` over a finished `span`, in the order of its axes. Lists come without their empty places.
    pub fn read<T: Value>(&self, quantity: Quantity, span: &Span) -> Result<Vec<T>> {
        if !self.is_finished(span) {
            return Err(Error::input(format!("{} is partial, and lacks the snapshots asked for", self.path.display())));
        }
        if let Some(source) = self.source.as_ref().filter(|_| quantity.is_of_links()) {
            return source.0.read_chosen(&self.header, quantity, span);
        }
        let mut shape = self.header.shape(quantity, span.runs.len(), span.times.len());
        let Some(list) = self.header.list_of(quantity) else { return self.read_box(quantity, span, &shape) };
        let counts: Vec<_> = self.read::<i32>(lit::counter(list), span)?.into_iter().map(|n| n as usize).collect();
        shape[2] = counts.iter().copied().max().unwrap_or(0);
        if shape[2] > self.dataset(quantity)?.shape()[2] {
            return Err(damaged(&self.path, &format!("`{}` is out of range", lit::counter(list).name()).into()));
        }
        let padded = self.read_box(quantity, span, &shape)?;
        Ok(lit::unpadded(padded, &counts, shape[2], self.header.row_width(quantity)))
    }

    /// A trace of lit links, narrowed to some rising `pairs`. `census` is that of all its links.
    pub fn choose(&self, pairs: Vec<usize>, census: Census) -> Self {
        let mut chosen = Self { source: Some((self.clone(), census).into()), ..self.clone() };
        chosen.header.stored = Links::Chosen(pairs);
        // The cameras' lists stay with the whole trace.
        let kept = self
            .header
            .quantities
            .iter()
            .zip(&self.columns)
            .filter(|(of, _)| self.header.list_of(**of) != Some(crate::Dimension::Seen));
        (chosen.header.quantities, chosen.columns) = kept.map(|(&of, column)| (of, column.clone())).unzip();
        chosen
    }

    /// The trace that it was narrowed from, or itself.
    pub fn whole(&self) -> &Self {
        self.source.as_ref().map_or(self, |source| &source.0)
    }

    /// `chosen` is the header of the narrowed trace.
    fn read_chosen<T: Value>(&self, chosen: &Header, quantity: Quantity, span: &Span) -> Result<Vec<T>> {
        let (header, mut all) = (&self.header, Vec::with_capacity(span.snapshots() * chosen.width(quantity)));
        let times = (VALUES_AT_ONCE / header.width(quantity).max(1)).max(1);
        let runs = (times / span.times.len().max(1)).max(1);
        for run in span.runs.clone().step_by(runs) {
            for time in span.times.clone().step_by(times) {
                let piece =
                    &Span { runs: run..span.runs.end.min(run + runs), times: time..span.times.end.min(time + times) };
                let mut indices = Block::new(&lit::with_indices(header, &[quantity])[1..]);
                self.read_into(piece, &mut indices)?;
                let bandwidths = quantity.needs_receiver().then(|| self.read(Quantity::ReceiverBandwidth, piece));
                let (values, bandwidths) = (self.read(quantity, piece)?, bandwidths.transpose()?.unwrap_or_default());
                chosen::Listed { header, quantity, values, indices, bandwidths }.append_to(&mut all, chosen);
            }
        }
        Ok(all)
    }

    /// The part of that `shape` which begins with `span`.
    fn read_box<T: Value>(&self, quantity: Quantity, span: &Span, shape: &[usize]) -> Result<Vec<T>> {
        let dataset = self.dataset(quantity)?;
        if shape.contains(&0) {
            return Ok(Vec::new());
        }
        let ranges = [span.runs.clone(), span.times.clone()].into_iter().chain(shape[2..].iter().map(|&end| 0..end));
        let selection = Hyperslab::from(ranges.map(SliceOrIndex::from).collect::<Vec<_>>());
        let array =
            dataset.read_slice::<T, _, ndarray::IxDyn>(selection).map_err(|error| damaged(&self.path, &error))?;
        Ok(array.into_raw_vec_and_offset().0)
    }

    /// Indices, checked to lie on the axis that they point into.
    fn read_indices(&self, quantity: Quantity, span: &Span) -> Result<Vec<i32>> {
        let end = match quantity {
            Quantity::SeenCamera => self.header.cameras.len(),
            Quantity::LitTx | Quantity::SeenTx => self.header.tx.len(),
            Quantity::LitRx => self.header.rx.len(),
            Quantity::LitPartComponent => self.header.components.len(),
            _ => i32::MAX as usize,
        };
        let indices = self.read::<i32>(quantity, span)?;
        match indices.iter().all(|&index| (index as usize) < end) {
            true => Ok(indices),
            false => Err(damaged(&self.path, &format!("`{}` is out of range", quantity.name()).into())),
        }
    }

    /// Appends a finished `span` to each quantity of `block`.
    pub fn read_into(&self, span: &Span, block: &mut Block) -> Result<()> {
        block.expect_taps(self.header.taps);
        for (quantity, values) in &mut block.columns {
            match values {
                Values::Single(values) => values.extend(self.read::<f32>(*quantity, span)?),
                Values::Taps(taps) => taps.extend_from_slice(&self.read(*quantity, span)?),
                Values::Double(values) => values.extend(self.read::<f64>(*quantity, span)?),
                Values::Index(values) => values.extend(self.read_indices(*quantity, span)?),
            }
        }
        Ok(())
    }

    /// Shows `visit` the chunks of one of its blocks as they are stored, but for those that cannot be read.
    pub(crate) fn chunks(
        &self,
        tiling: Tiling,
        block: usize,
        mut visit: impl FnMut(&Batch) -> Result<()>,
    ) -> Result<()> {
        let (header, span) = (&self.header, tiling.span(block));
        let longest = |list| {
            let counts = self.read_box::<i32>(lit::counter(list), &span, &[span.runs.len(), span.times.len()]);
            (counts.unwrap_or_default().into_iter().fold(0, i32::max) as usize).min(header.length(list))
        };
        let mut batch = Batch { lists: lit::lists(header).iter().copied().map(longest).collect(), ..Batch::default() };
        for (column, (dataset, &quantity)) in self.columns.iter().zip(&header.quantities).enumerate() {
            let mut shape = header.shape(quantity, 1, 1);
            if let Some(list) = lit::lists(header).iter().position(|&list| header.list_of(quantity) == Some(list)) {
                shape[2] = batch.lists[list];
            }
            let (chunk_shape, mut at) = (dataset.chunk().unwrap_or_default(), vec![0; shape.len()]);
            let mut more = !shape.contains(&0) && !chunk_shape.is_empty();
            while more {
                let origin = [span.runs.start, span.times.start].into_iter().chain(at[2..].iter().copied());
                let (origin, start) = (origin.map(|index| index as u64).collect::<Vec<_>>(), batch.bytes.len());
                batch.bytes.append(&mut h5::read_chunk(dataset, &origin).unwrap_or_default());
                if batch.bytes.len() > start && batch.end_chunk(column, origin, start) {
                    visit(&batch)?;
                    batch.clear();
                }
                more = next_origin(&mut at, &chunk_shape, &shape);
            }
        }
        visit(&batch)
    }

    /// Shows `visit` the finished part of those of `quantities` that the trace has, block by block and in order.
    /// Lists of lit links bring their indices along, as the last columns.
    pub fn scan(&self, quantities: &[Quantity], mut visit: impl FnMut(&Block) -> Result<()>) -> Result<()> {
        let is_present = |&quantity: &Quantity| self.header.has(quantity) && !quantity.is_index();
        let present: Vec<_> = quantities.iter().copied().filter(is_present).collect();
        let present = lit::with_indices(&self.header, &present);
        let mut block = Block::new(&present);
        self.spans(&present).try_for_each(|span| {
            block.restart(span.clone());
            self.read_into(&span, &mut block)?;
            visit(&block)
        })
    }
}

impl Summary {
    /// Sums up the finished part of `trace`.
    pub fn of(trace: &Trace) -> Result<Self> {
        Self::new(&trace.header).with(trace)
    }

    /// Adds the finished part of `trace`.
    pub fn with(mut self, trace: &Trace) -> Result<Self> {
        trace.scan(&Self::quantities(&trace.header), |block| {
            self.add(&trace.header, block);
            Ok(())
        })?;
        Ok(Self { census: trace.source.as_ref().map_or(self.census, |source| source.1.clone()), ..self })
    }
}
