//! Takes finished blocks in any order and books them in their own, so that threads change nothing that is reported.

use std::collections::BTreeMap;

use vvlc_trace::{Block, Finished, Header, Summary};
use vvlc_transport::Finding;

use crate::warnings::{Given, Warnings};

/// What a worker found in a block that it has written.
#[derive(Default)]
pub struct Entry {
    /// It has only the quantities of a summary.
    pub figures: Block,
    pub warnings: Vec<Given>,
    /// The first of each kind, with its run and time.
    pub findings: Vec<(usize, usize, Finding)>,
}

pub struct Ledger {
    /// Blocks that wait for an earlier one.
    waiting: BTreeMap<usize, Entry>,
    /// The first block that is not booked.
    pub next_block: usize,
    /// The snapshots of the blocks that are booked, and those that are stored of the next.
    booked: u64,
    begun: u64,
    pub summary: Summary,
    pub warnings: Warnings,
    /// How many of the warnings the trace has.
    noted: usize,
}

impl Ledger {
    /// Starts with the part that an earlier job has finished, and gives its warnings again.
    pub fn new(header: &Header, earlier: Finished) -> Self {
        let Finished { blocks: next_block, snapshots: booked, summary, begun, notes } = earlier;
        let mut warnings = Warnings::default();
        for given in serde_json::from_str::<Vec<_>>(&notes).unwrap_or_default() {
            warnings.give(header, given);
        }
        let (begun, noted) = (begun.map_or(0, |(_, snapshots)| snapshots as u64), warnings.given.len());
        Self { waiting: BTreeMap::new(), next_block, booked, begun, summary, warnings, noted }
    }

    /// The snapshots that are written, up to the first that is not.
    pub fn finished(&self) -> u64 {
        self.booked + self.begun
    }

    /// The snapshots that are written, also those after a gap.
    pub fn written(&self) -> u64 {
        self.finished() + self.waiting.values().map(|entry| entry.figures.span.snapshots() as u64).sum::<u64>()
    }

    /// What the trace must keep, if that has changed since the last call.
    pub fn take_notes(&mut self) -> Option<String> {
        let given = &self.warnings.given;
        let is_new = std::mem::replace(&mut self.noted, given.len()) < given.len();
        is_new.then(|| serde_json::to_string(given).expect("it has only numbers and texts"))
    }

    pub fn enter(&mut self, header: &Header, block: usize, entry: Entry) {
        self.waiting.insert(block, entry);
        while let Some(entry) = self.waiting.remove(&self.next_block) {
            self.next_block += 1;
            (self.booked, self.begun) = (self.booked + entry.figures.span.snapshots() as u64, 0);
            self.summary.add(header, &entry.figures);
            self.warn(header, entry);
        }
    }

    /// Books the warnings of the first `snapshots` of the next block, which are stored ahead of the others.
    pub fn enter_begun(&mut self, header: &Header, snapshots: usize, entry: &mut Entry) {
        self.begun = snapshots as u64;
        self.warn(header, std::mem::take(entry));
    }

    fn warn(&mut self, header: &Header, entry: Entry) {
        entry.warnings.into_iter().for_each(|warning| self.warnings.give(header, warning));
        for (run, time, finding) in entry.findings {
            self.warnings.of_channel(header, run, time, finding);
        }
    }
}
