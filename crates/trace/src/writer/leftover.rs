//! What becomes of the partial trace of an earlier job: it is resumed, set aside, or replaced.

use std::path::Path;

use super::checkpoint::{Checkpoint, Checksums};
use crate::file::destination::Claim;
use crate::format::difference::difference;
use crate::{Block, Header, Span, Summary, Tiling, Trace};
use vvlc_base::{Error, Result};

/// A partial trace that took longer than this is never replaced.
const PRECIOUS_SECONDS: f64 = 60.0;
/// The header of the smallest trace takes about this much, so a damaged file of no more holds no results.
const HEADER_ONLY_BYTES: u64 = 32 << 10;

/// The leading part of a trace that a job finds done.
pub struct Finished {
    /// How many blocks are whole.
    pub blocks: usize,
    /// The snapshots of those.
    pub snapshots: u64,
    /// The summary of those.
    pub summary: Summary,
    /// The next block, and how many of its first snapshots it holds, if it holds any.
    pub begun: Option<(Block, usize)>,
    /// What the earlier job last gave to [`Writer::set_notes`](crate::Writer::set_notes), or else nothing.
    pub notes: String,
}

impl Finished {
    /// A job that starts from the beginning finds this.
    pub fn nothing(header: &Header) -> Self {
        Self { blocks: 0, snapshots: 0, summary: Summary::new(header), begun: None, notes: String::new() }
    }
}

/// Where a trace does not say how long it took, the time from its making to its last change stands in.
fn lifetime(path: &Path) -> Option<f64> {
    let file = path.metadata().ok()?;
    Some(file.modified().ok()?.duration_since(file.created().ok()?).ok()?.as_secs_f64())
}

/// Why a partial trace must not be replaced, if it must not.
fn worth(path: &Path) -> Option<String> {
    let Ok(trace) = Trace::open(path) else {
        return (path.metadata().ok()?.len() > HEADER_ONLY_BYTES).then(|| "cannot be read".into());
    };
    let seconds = Checkpoint(&trace.progress).work_seconds().or_else(|| lifetime(path))?;
    let is_precious = seconds > PRECIOUS_SECONDS && trace.finished() > 0;
    is_precious.then(|| format!("holds {:.1} minutes of an earlier job's work", seconds / 60.0))
}

/// Frees the partial name. Returns what a person must be told of that.
pub fn clear(claim: &Claim) -> Result<Option<String>> {
    if !claim.has_leftover()? {
        return Ok(None);
    }
    let Some(worth) = worth(&claim.partial) else { return claim.remove_leftover().map(|()| None) };
    let aside = claim.set_leftover_aside()?;
    Ok(Some(format!("{} {worth}, so it is kept as {}", claim.partial.display(), aside.display())))
}

/// What `--resume` finds under the partial name.
pub enum Found {
    Nothing,
    /// It has the reason, in words for a person.
    Unusable(String),
    Resumable(Box<Kept>),
}

/// The part of a partial trace that is found to be sound.
pub struct Kept {
    pub trace: Trace,
    pub finished: Finished,
    /// The snapshots of a block that is only begun count too.
    pub snapshots: u64,
    pub work_seconds: f64,
    pub checksums: Checksums,
    /// What a person must be told, if that part is not all that was finished.
    pub loss: Option<String>,
}

/// Refuses a trace that this job would not have written. `carry_on` may stop the reading with an error.
pub fn examine(path: &Path, header: &Header, tiling: Tiling, carry_on: &dyn Fn() -> Result<()>) -> Result<Found> {
    if !path.exists() {
        return Ok(Found::Nothing);
    }
    let trace = match Trace::open_as(path, true) {
        Ok(trace) => trace,
        Err(error) => return Ok(Found::Unusable(error.to_string())),
    };
    if let Some(reason) = obstacle(&trace, header, tiling) {
        return Err(Error::input(format!(
            "cannot resume {}: {reason}. It is left alone; to start again, run without resuming",
            path.display()
        )));
    }
    let kept = keep(trace, header, tiling, carry_on);
    carry_on()?;
    Ok(kept.map_or_else(|error| Found::Unusable(error.to_string()), |kept| Found::Resumable(kept.into())))
}

/// Reads every finished chunk, since a crash may have lost any of them.
fn keep(mut trace: Trace, header: &Header, tiling: Tiling, carry_on: &dyn Fn() -> Result<()>) -> Result<Kept> {
    let (checkpoint, done) = (Checkpoint(&trace.progress), trace.finished_in_order());
    let damaged = format!("{} is damaged, as it may be after a crash or a power cut", trace.path.display());
    let Some(notes) = checkpoint.notes().ok().filter(|_| !checkpoint.is_torn()) else {
        return Err(Error::input(damaged));
    };
    let mut checksums = Checksums::new(tiling);
    for block in (0..tiling.blocks()).take_while(|&block| tiling.snapshots_before(block) < done) {
        checksums.up_to(tiling.snapshots_before(block));
        trace.chunks(tiling, block, |batch| {
            carry_on().map(|()| batch.chunks.iter().for_each(|chunk| checksums.add(chunk)))
        })?;
    }
    let snapshots = match checkpoint.checksums() {
        Some(recorded) => checksums.confirmed(done, &recorded),
        // A whole trace has none, nor has one of an earlier release. Decompression checks each chunk that is there.
        None => trace.scan(&header.quantities, |_| carry_on()).map(|()| done)?,
    };
    if snapshots == 0 && done > 0 {
        return Err(Error::input(damaged));
    }
    let loss = (snapshots < done).then(|| format!("{damaged}; the first {snapshots} of its {done} snapshots are kept"));
    let (work_seconds, (blocks, rest)) = (checkpoint.work_seconds().unwrap_or(0.0), tiling.blocks_within(snapshots));
    let begun = (rest > 0).then(|| read_begun(&trace, tiling.span(blocks), rest)).transpose()?;
    let mut finished =
        Finished { blocks, snapshots: snapshots - rest as u64, begun, notes, ..Finished::nothing(header) };
    trace.forget_after(finished.snapshots);
    trace.scan(&Summary::quantities(header), |block| carry_on().map(|()| finished.summary.add(header, block)))?;
    Ok(Kept { trace, finished, snapshots, work_seconds, checksums, loss })
}

/// The first `snapshots` of the block of that `span`, with their number.
fn read_begun(trace: &Trace, span: Span, snapshots: usize) -> Result<(Block, usize)> {
    let mut block = Block::for_writing(&trace.header);
    for (run, first) in span.runs.clone().zip((0..snapshots).step_by(span.times.len())) {
        let times = span.times.start..span.times.end.min(span.times.start + snapshots - first);
        trace.read_into(&Span { runs: run..run + 1, times }, &mut block)?;
    }
    Ok((Block { span, ..block }, snapshots))
}

/// Why going on with `trace` would not give the bits of a whole run, if it would not.
fn obstacle(trace: &Trace, ours: &Header, tiling: Tiling) -> Option<String> {
    let theirs = &trace.header;
    let share = |header: &Header| header.shard.map_or("the whole study".into(), |shard| format!("shard {shard}"));
    if ours.software != theirs.software {
        Some(format!("it was made by {}, and this is {}", theirs.software, ours.software))
    } else if let Some(reason) = difference(ours, theirs) {
        Some(format!("it is from another scenario: {reason}"))
    } else if ours.shard != theirs.shard {
        Some(format!("it is {}, not {}", share(theirs), share(ours)))
    } else if ours.taps != theirs.taps {
        Some(format!("it has {} taps, not {}", theirs.taps, ours.taps))
    } else if ours.kernel != theirs.kernel {
        Some(format!("its kernel is {}, not {} (VVLC_KERNEL chooses one)", theirs.kernel, ours.kernel))
    } else {
        (!trace.has_tiling(ours, tiling)).then(|| "it was written in other blocks, by a merge or another build".into())
    }
}
