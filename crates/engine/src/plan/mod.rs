//! What is settled before the first snapshot: the trace's header, and the size of a block of work.

mod beams;
mod header;
mod machine;
mod memory;
mod silhouette;
mod street;

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use crate::survey::{Needs, cost::Cost};
pub use header::header;
pub use machine::free_disk;
use machine::has_memory_for;
use memory::{at_its_fullest, snapshot_memory};
use vvlc_base::{Error, Result, lock};
use vvlc_scenario::Study;
use vvlc_trace::{Dimension, Header, Quantity, Shard, Tiling, When};

/// Limits on what is recorded, before compression. docs/trace.md lists them.
const MAX_SNAPSHOT_BYTES: usize = 1 << 30;
const MAX_TRACE_BYTES: f64 = 1e14;
/// With large snapshots, threads share a few instead of each taking its own, so that their buffers stay within this.
const WORKING_BYTES: usize = 2 << 30;

/// The seconds of a block: short, so that all cores end together, yet long beside the cost of writing its chunks.
const BLOCK_SECONDS: f64 = 0.008;
/// A block of slow snapshots may take up to this long to reach a size at which its chunks are worth compressing.
const LONGEST_BLOCK_SECONDS: f64 = 0.04;
const WORTHWHILE_SNAPSHOTS: f64 = 64.0;
/// A block that has taken this long was misjudged, and is stored as far as it has come. Chosen as little to lose.
pub const UNSAVED_WORK: Duration = Duration::from_secs(1);
/// Spawning a small world, and passing a byte on to the file, take roughly this long.
const SETUP_SECONDS: f64 = 50e-6;
const SECONDS_PER_BYTE: f64 = 0.5e-9;

/// It follows from the runs that were checked, so that threads change nothing in the trace.
pub struct Plan {
    pub header: Arc<Header>,
    pub tiling: Tiling,
    /// A run of the slowest combination takes roughly this long.
    pub run_seconds: f64,
    /// One worker holds roughly this much.
    pub working_bytes: usize,
}

impl Plan {
    pub fn new(study: &Study, shard: Option<Shard>) -> Result<Self> {
        let (mut header, found) = (bare_header(study, shard)?, &Needs::of(study).found);
        check_size(&header)?;
        let Cost { seconds, bytes: kernel_bytes, .. } = lock(found).cost;
        header.plan = Some(street::describe(study)?);
        let header = Arc::new(header);
        // Even to sample the links, those in range must be listed.
        let fullest =
            if has_memory_for(kernel_bytes) { at_its_fullest(study, &header)? } else { Header::clone(&header) };
        let working_bytes = snapshot_memory(&fullest).saturating_add(kernel_bytes);
        check_memory(&fullest, working_bytes)?;

        let seconds = seconds + header.snapshot_bytes() as f64 * SECONDS_PER_BYTE;
        let run_seconds = SETUP_SECONDS + header.time.count as f64 * seconds;
        let snapshots = (BLOCK_SECONDS / seconds).max(WORTHWHILE_SNAPSHOTS.min(LONGEST_BLOCK_SECONDS / seconds));
        let tiling = Tiling::new(&header, snapshots as usize, (LONGEST_BLOCK_SECONDS / run_seconds) as usize);
        Ok(Self { header, tiling, run_seconds, working_bytes })
    }

    /// How many of `threads` there is work and memory for.
    pub fn workers(&self, threads: usize) -> usize {
        let bytes = self.working_bytes;
        let most = threads.min((WORKING_BYTES / bytes.max(1)).max(1));
        let fitting = (2..=most).rev().find(|workers| has_memory_for(workers * bytes)).unwrap_or(1);
        fitting.min(self.tiling.blocks())
    }
}

/// The header without the plan of the street, which only a trace needs.
pub fn bare_header(study: &Study, shard: Option<Shard>) -> Result<Header> {
    let first = study.scenario(0)?;
    Ok(header(study, &first, shard, &lock(&Needs::of(study).found)))
}

/// Refuses a job for which one worker would lack memory.
fn check_memory(header: &Header, bytes: usize) -> Result<()> {
    if has_memory_for(bytes) {
        return Ok(());
    }
    Err(Error::input(format!(
        "one snapshot of {} links with {} taps each needs {:.1} GB of memory, which this process cannot get: {}",
        header.length(Dimension::Lit),
        header.taps,
        bytes as f64 / 1e9,
        remedy(header).1
    )))
}

/// The largest dataset, and how to make it smaller.
pub fn remedy(header: &Header) -> (Cow<'static, str>, &'static str) {
    let largest = header.quantities.iter().copied().max_by_key(|&quantity| header.bytes(quantity));
    let largest = largest.unwrap_or(Quantity::DcGain);
    let fewer_links = match header.is_lit() {
        true => "lower `channel.range`, or choose fewer links with `channel.emitters` and `channel.detectors`",
        false => {
            "set `output: {links: lit}` and `channel.range`, or choose fewer links with `channel.emitters` and `channel.detectors`"
        }
    };
    let remedy = match largest {
        Quantity::Cir => "set `output.cir` to false, lower `channel.max_delay` or raise `channel.delay_step`",
        Quantity::ComponentCir => "set `output.component_cir` to false, or lower `channel.max_delay`",
        Quantity::Map(_) => "raise the map's `step`, or choose fewer `channel.emitters`",
        _ if largest.declared().when == When::Rays => "set `output.rays` to false, or use fewer scatterers",
        _ => fewer_links,
    };
    (header.dataset(largest), remedy)
}

fn check_size(header: &Header) -> Result<()> {
    let ((name, remedy), bytes) = (remedy(header), header.snapshot_bytes());
    if bytes > MAX_SNAPSHOT_BYTES {
        let gibibytes = bytes as f64 / MAX_SNAPSHOT_BYTES as f64;
        return Err(Error::input(format!(
            "one snapshot would take {gibibytes:.1} GiB, above all for `{name}`, and the limit is 1 GiB: {remedy}"
        )));
    }
    let total = bytes as f64 * header.snapshots() as f64;
    if total > MAX_TRACE_BYTES {
        return Err(Error::input(format!(
            "the trace would take {:.0} TB before compression, above all for `{name}`, and the limit is {} TB: \
             lower `runs` or `time.duration`, raise `time.step`, or {remedy}",
            total / 1e12,
            MAX_TRACE_BYTES / 1e12
        )));
    }
    Ok(())
}
