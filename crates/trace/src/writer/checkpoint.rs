//! What a partial trace says of its job, as attributes of `snapshots_done`. A whole trace has none of them.

use std::collections::BTreeMap;

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, Result};

use crate::{Tiling, block::chunks::Chunk, file::h5};

/// How long its jobs have run.
const WORK_SECONDS: &str = "work_seconds";
/// The job's own text, for the one that resumes it.
const NOTES: &str = "notes";
/// One for each of so many equal parts of the job. Damage costs the work from the start of its part on.
const CHECKSUMS: &str = "checksums";
const PARTS: usize = 256;
/// Earlier releases had no checksums and no journal. They set this to 1 while the index of chunks was rewritten.
const FLUSHING: &str = "flushing";

/// The attributes of a trace's `snapshots_done`.
pub struct Checkpoint<'a>(pub &'a Dataset);

impl Checkpoint<'_> {
    /// Adds them, unless they are there.
    pub fn create(&self) -> Result<()> {
        if self.checksums().is_some() {
            return Ok(());
        }
        self.remove();
        h5::set_attribute(self.0, WORK_SECONDS, &0_f64)?;
        self.0.new_attr_builder().with_data(&[0_u32; PARTS][..]).create(CHECKSUMS)?;
        h5::set_text(self.0, NOTES, "")
    }

    pub fn remove(&self) {
        // One that is missing needs no removing.
        [WORK_SECONDS, CHECKSUMS, NOTES, FLUSHING].into_iter().for_each(|name| drop(self.0.delete_attr(name)));
    }

    pub fn work_seconds(&self) -> Option<f64> {
        h5::attribute(self.0, WORK_SECONDS).ok()
    }

    pub fn checksums(&self) -> Option<Vec<u32>> {
        self.0.attr(CHECKSUMS).and_then(|sums| sums.read_raw()).ok().filter(|sums| sums.len() == PARTS)
    }

    /// Whether an earlier release was killed within a flush, so that the index may lack chunks.
    pub fn is_torn(&self) -> bool {
        matches!(h5::attribute(self.0, FLUSHING), Ok(1_i64))
    }

    pub fn notes(&self) -> Result<String> {
        if self.0.attr_names()?.iter().any(|name| name == NOTES) { h5::text(self.0, NOTES) } else { Ok(String::new()) }
    }

    pub fn set_notes(&self, notes: &str) -> Result<()> {
        self.0.attr(NOTES)?.write_scalar::<VarLenUnicode>(&h5::variable_text(notes))
    }

    pub fn update(&self, work_seconds: f64, checksums: &[u32]) -> Result<()> {
        self.0.attr(WORK_SECONDS)?.write_scalar(&work_seconds)?;
        self.0.attr(CHECKSUMS)?.write_raw(checksums)
    }
}

/// Adds up the checksums of chunks, part by part. A sum also shows that a chunk is missing, which nothing else would:
/// missing taps read as darkness.
pub struct Checksums {
    tiling: Tiling,
    /// The sums over the blocks that are whole.
    sums: [u32; PARTS],
    /// The chunks of later blocks may be written again. Each is known by its block, its column and its origin.
    unsettled: BTreeMap<(usize, usize, Vec<u64>), u32>,
}

impl Checksums {
    pub fn new(tiling: Tiling) -> Self {
        Self { tiling, sums: [0; PARTS], unsettled: BTreeMap::new() }
    }

    pub fn add(&mut self, chunk: &Chunk) {
        let block = self.tiling.block_at(chunk.origin[0] as usize, chunk.origin[1] as usize);
        self.unsettled.insert((block, chunk.column, chunk.origin.clone()), chunk.checksum);
    }

    /// The sums over the blocks that hold the first `snapshots`. That number must never fall.
    pub fn up_to(&mut self, snapshots: u64) -> [u32; PARTS] {
        let ((whole, rest), blocks) = (self.tiling.blocks_within(snapshots), self.tiling.blocks());
        let add = |sums: &mut [u32; PARTS], block: usize, checksum: u32| {
            let sum = &mut sums[block * PARTS / blocks];
            *sum = sum.wrapping_add(checksum);
        };
        while let Some(chunk) = self.unsettled.first_entry().filter(|chunk| chunk.key().0 < whole) {
            add(&mut self.sums, chunk.key().0, chunk.remove());
        }
        let (mut sums, begun) = (self.sums, self.unsettled.iter().take_while(|(key, _)| key.0 == whole && rest > 0));
        begun.for_each(|(_, &checksum)| add(&mut sums, whole, checksum));
        sums
    }

    /// How many of the first `snapshots` lie before the first part whose sum is not as `recorded`.
    pub fn confirmed(&mut self, snapshots: u64, recorded: &[u32]) -> u64 {
        let damaged = self.up_to(snapshots).iter().zip(recorded).position(|(found, recorded)| found != recorded);
        let first_block = |part: usize| (part * self.tiling.blocks()).div_ceil(PARTS);
        damaged.map_or(snapshots, |part| self.tiling.snapshots_before(first_block(part)).min(snapshots))
    }
}
