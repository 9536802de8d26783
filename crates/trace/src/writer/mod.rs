//! Streams chunks into a trace, and keeps the file on disk readable all the while.

mod checkpoint;
mod leftover;
mod skeleton;

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use hdf5::{Dataset, File};

use crate::block::chunks::{Batch, Sink};
use crate::block::lit::List;
use crate::file::destination::{Claim, Destination, FileKind};
use crate::file::driver::{self, Mode};
use crate::file::{h5, journal::JournaledFile, room::Room};
use crate::{Header, Tiling, format::layout, reader};
use checkpoint::{Checkpoint, Checksums};
pub use leftover::Finished;
use leftover::{Found, Kept};
use vvlc_base::{Error, ErrorKind, Result, lock};

const TRACE: FileKind =
    FileKind { noun: "a vvlc trace", is_one: reader::is_trace, is_leftover: reader::is_unfinished_trace };

/// How long finished snapshots may wait before they count on the disk.
const FLUSH_INTERVAL: Duration = Duration::from_millis(250);
/// The most that one chunk adds to the index: a node of under 5 kB on each of five levels, and a new root.
const INDEX_GROWTH_BYTES: usize = 30_000;

/// A trace under its `.partial` name. Any thread may write any block; the snapshots count as whole in their order.
pub struct Writer {
    snapshots: u64,
    bytes: AtomicU64,
    /// What became of an earlier partial trace, if a person must be told.
    pub warning: Option<String>,
    /// None once it is closed.
    state: Mutex<Option<State>>,
}

struct Handles {
    /// One for each of the header's quantities.
    columns: Vec<Dataset>,
    /// Only a trace of lit links has any.
    lists: Vec<List>,
    snapshots_done: Dataset,
    file: File,
}

struct State {
    /// It comes first, so that the file is closed before it may be removed. Closing it commits nothing.
    handles: Handles,
    bytes: driver::Shared,
    destination: Destination,
    checksums: Checksums,
    room: Room,
    /// The snapshots of a run.
    times: u64,
    /// The leading snapshots that are written, and those of them that `snapshots_done` on disk counts.
    finished: u64,
    recorded: u64,
    /// The seconds that earlier jobs took, and when this one began.
    earlier_seconds: f64,
    start: Instant,
    last_flush: Instant,
}

impl Handles {
    /// Writes the header first, if the file is to be created.
    fn open(bytes: &driver::Shared, mode: Mode, header: &Header, tiling: Tiling) -> hdf5::Result<Self> {
        let file = driver::open(bytes, mode)?;
        if mode == Mode::Create {
            skeleton::write(&file, header, tiling)?;
        }
        let columns = header.quantities.iter().map(|quantity| file.dataset(&header.dataset(*quantity)));
        let (columns, lists) = (columns.collect::<hdf5::Result<_>>()?, List::all(&file, header)?);
        let snapshots_done = file.dataset(layout::SNAPSHOTS_DONE.name)?;
        Checkpoint(&snapshots_done).create()?;
        Ok(Self { columns, lists, snapshots_done, file })
    }
}

fn already_closed() -> Error {
    Error::failure("the trace is already closed")
}

impl Writer {
    /// Begins a trace. An earlier partial one is replaced, or set aside if it took long.
    pub fn create(path: &Path, header: &Header, tiling: Tiling) -> Result<Self> {
        Self::begin(Claim::new(path, TRACE)?, header, tiling)
    }

    /// Goes on with the partial trace of the same job, or begins one if there is none. `carry_on` may stop the
    /// reading of its finished part with an error.
    pub fn resume(
        path: &Path,
        header: &Header,
        tiling: Tiling,
        carry_on: &dyn Fn() -> Result<()>,
    ) -> Result<(Self, Finished)> {
        let claim = Claim::new(path, TRACE)?;
        let loss = match leftover::examine(&claim.partial, header, tiling, carry_on)? {
            Found::Resumable(kept) => return Self::continue_from(*kept, claim, header, tiling, carry_on),
            Found::Unusable(reason) => Some(format!("{reason}; the job starts from the beginning")),
            Found::Nothing => None,
        };
        let mut writer = Self::begin(claim, header, tiling)?;
        writer.warning = loss.into_iter().chain(writer.warning).reduce(|first, second| format!("{first}. {second}"));
        Ok((writer, Finished::nothing(header)))
    }

    /// Copies the chunks that are `kept` into a new file, since a crash may have spoilt the old one's header or the
    /// rest of its index. Only where there is no room for that, and no damage was found, it goes on in the old one.
    fn continue_from(
        kept: Kept,
        claim: Claim,
        header: &Header,
        tiling: Tiling,
        carry_on: &dyn Fn() -> Result<()>,
    ) -> Result<(Self, Finished)> {
        let Kept { trace, finished, snapshots, work_seconds, checksums, loss } = kept;
        let needed = claim.partial.metadata().map_or(0, |file| file.len()) + 2 * INDEX_GROWTH_BYTES as u64;
        let mut destination = claim.begin()?;
        let is_copied = loss.is_some() || Room::default().reserve(destination.file(), needed).is_ok();
        let mut state;
        if is_copied {
            state = State::open(destination, Mode::Create, header, tiling)?;
            for block in 0..finished.blocks + usize::from(finished.begun.is_some()) {
                trace.chunks(tiling, block, |batch| carry_on().and_then(|()| state.write(batch)))?;
                state.mark_finished(tiling.snapshots_before(block))?;
            }
        } else {
            destination.reopen()?;
            state = State { checksums, ..State::open(destination, Mode::Write, header, tiling)? };
        }
        drop(trace);
        (state.finished, state.earlier_seconds) = (snapshots, work_seconds);
        state.attempt(|handles| Checkpoint(&handles.snapshots_done).set_notes(&finished.notes))?;
        state.flush()?;
        if is_copied {
            state.destination.supersede()?;
        }
        Ok((Self { warning: loss, ..Self::of(state, header) }, finished))
    }

    fn begin(claim: Claim, header: &Header, tiling: Tiling) -> Result<Self> {
        let warning = leftover::clear(&claim)?;
        let begun = claim.begin().and_then(|destination| {
            let mut state = State::open(destination, Mode::Create, header, tiling)?;
            state.flush()?;
            state.destination.reveal().map(|()| Self::of(state, header))
        });
        match (begun, warning) {
            (Err(error), Some(warning)) => Err(Error::failure(format!("{error}. {warning}"))),
            (begun, warning) => Ok(Self { warning, ..begun? }),
        }
    }

    fn of(state: State, header: &Header) -> Self {
        Self { snapshots: header.snapshots(), bytes: 0.into(), warning: None, state: Mutex::new(Some(state)) }
    }

    fn with_state(&self, action: impl FnOnce(&mut State) -> Result<()>) -> Result<()> {
        action(lock(&self.state).as_mut().ok_or_else(already_closed)?)
    }

    /// The size of the file so far.
    pub fn bytes(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }

    /// Keeps a text in the partial trace, for the job that resumes it.
    pub fn set_notes(&self, notes: &str) -> Result<()> {
        self.with_state(|state| {
            state.make_room(notes.len())?;
            state.attempt(|handles| Checkpoint(&handles.snapshots_done).set_notes(notes))
        })
    }

    /// Notes that the first `snapshots` of the trace, by run and then by time, are written. If it is time for a
    /// flush, it makes one, also for those that earlier calls noted.
    pub fn mark_finished(&self, snapshots: u64) -> Result<()> {
        self.with_state(|state| state.mark_finished(snapshots))
    }

    /// Ends the job that had this `outcome`. A whole trace gets its final name. A job that was stopped, or that the
    /// machine let down, leaves its finished part under the partial name; bad input leaves no new file.
    pub fn close(&self, outcome: Result<()>) -> Result<()> {
        self.end(outcome, true)
    }

    /// Gives the trace its final name as it is, still marked as partial.
    pub fn close_early(&self) -> Result<()> {
        self.end(Ok(()), false)
    }

    fn end(&self, outcome: Result<()>, is_whole: bool) -> Result<()> {
        let mut state = lock(&self.state).take().ok_or_else(already_closed)?;
        let mut flushed = state.flush();
        if flushed.is_ok() && outcome.is_ok() && is_whole {
            assert_eq!(state.finished, self.snapshots, "a job ended without error before its last snapshot");
            flushed = state.attempt(|handles| {
                Checkpoint(&handles.snapshots_done).remove();
                handles.file.attr("complete")?.write_scalar(&1_i64)
            });
        }
        let State { handles, bytes, destination, recorded, .. } = state;
        let Handles { columns, lists, snapshots_done, file } = handles;
        drop((columns, lists, snapshots_done));
        let closed = flushed.and(file.close().map_err(|error| destination.failure(h5::cause(&error))));
        let closed = closed.and_then(|()| lock(&bytes).commit().map_err(|error| destination.failure(error)));
        let Err(error) = closed.and(outcome) else { return destination.publish() };
        let worth_keeping = match error.kind() {
            ErrorKind::Interrupted => true,
            ErrorKind::Failure => recorded > 0,
            _ => false,
        };
        if !worth_keeping {
            return Err(error);
        }
        let partial = destination.keep();
        let message = format!("{error}; {recorded} of {} snapshots are in {}", self.snapshots, partial.display());
        Err(if error.kind() == ErrorKind::Interrupted { Error::interrupted(message) } else { Error::failure(message) })
    }
}

impl Sink for Writer {
    fn write(&self, batch: &Batch) -> Result<()> {
        self.with_state(|state| state.write(batch).map(|()| self.bytes.store(state.size(), Ordering::Relaxed)))
    }
}

impl State {
    fn open(destination: Destination, mode: Mode, header: &Header, tiling: Tiling) -> Result<Self> {
        let bytes = destination.file().try_clone().and_then(|file| match mode {
            Mode::Create => Ok(JournaledFile::empty(file)),
            _ => JournaledFile::open(file).and_then(|mut bytes| bytes.replay().map(|()| bytes)),
        });
        let bytes = Arc::new(Mutex::new(bytes.map_err(|error| destination.failure(error))?));
        let handles = Handles::open(&bytes, mode, header, tiling);
        Ok(Self {
            handles: handles.map_err(|error| destination.failure(h5::cause(&error)))?,
            bytes,
            destination,
            checksums: Checksums::new(tiling),
            room: Room::default(),
            times: header.time.count as u64,
            finished: 0,
            recorded: 0,
            earlier_seconds: 0.0,
            start: Instant::now(),
            last_flush: Instant::now(),
        })
    }

    /// Does `action`, unless a write has failed before.
    fn attempt(&self, action: impl FnOnce(&Handles) -> hdf5::Result<()>) -> Result<()> {
        let has_failed = lock(&self.bytes).failure.is_some();
        let refusal = if has_failed { None } else { action(&self.handles).err().map(|error| h5::cause(&error)) };
        let failure = &mut lock(&self.bytes).failure;
        *failure = failure.take().or(refusal);
        failure.as_ref().map_or(Ok(()), |cause| Err(self.destination.failure(cause)))
    }

    fn size(&self) -> u64 {
        lock(&self.bytes).allocated
    }

    fn write(&mut self, batch: &Batch) -> Result<()> {
        for (list, &places) in batch.lists.iter().enumerate() {
            // A dimension scale compresses to far less than a byte a place.
            self.make_room(places)?;
            self.attempt(|handles| handles.lists[list].lengthen(places, &handles.columns))?;
        }
        for chunk in &batch.chunks {
            let bytes = &batch.bytes[chunk.bytes.clone()];
            self.make_room(bytes.len())?;
            self.attempt(|handles| h5::write_chunk(&handles.columns[chunk.column], &chunk.origin, bytes))?;
            self.checksums.add(chunk);
        }
        Ok(())
    }

    fn mark_finished(&mut self, snapshots: u64) -> Result<()> {
        self.finished = self.finished.max(snapshots);
        if self.finished > self.recorded && self.last_flush.elapsed() > FLUSH_INTERVAL { self.flush() } else { Ok(()) }
    }

    /// Makes room for so many more bytes. If there is none, the file can still be flushed and closed.
    fn make_room(&mut self, bytes: usize) -> Result<()> {
        let needed = self.size() + (bytes + INDEX_GROWTH_BYTES) as u64;
        self.room.reserve(self.destination.file(), needed).map_err(|error| self.destination.failure(error))
    }

    /// Commits all that is written.
    fn flush(&mut self) -> Result<()> {
        let Self { times, finished, recorded, .. } = *self;
        let work_seconds = self.earlier_seconds + self.start.elapsed().as_secs_f64();
        let checksums = self.checksums.up_to(finished);
        self.attempt(|Handles { snapshots_done, file, .. }| {
            // Other programs know no journal, so the index of chunks changes before the count that vouches for them.
            file.flush()?;
            if finished > recorded {
                let runs = recorded / times..finished.div_ceil(times);
                let done: Vec<u64> = runs.clone().map(|run| times.min(finished - run * times)).collect();
                snapshots_done.write_slice(&done, runs.start as usize..runs.end as usize)?;
            }
            Checkpoint(snapshots_done).update(work_seconds, &checksums)?;
            file.flush()?;
            Ok(lock(&self.bytes).commit().map_err(|error| error.to_string())?)
        })?;
        // A commit gives back the room that was taken ahead.
        (self.room, self.recorded, self.last_flush) = (Room(self.size()), finished, Instant::now());
        Ok(())
    }
}
