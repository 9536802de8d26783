//! Takes finished blocks in any order and books them in their own, so that threads change nothing that is reported.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vvlc_trace::{Block, Finished, Header, Summary};
use vvlc_transport::Finding;

use crate::warnings::Warnings;

/// What a worker found in a block that it has written.
#[derive(Default)]
pub struct Entry {
    /// With the quantities of a summary only.
    pub figures: Block,
    /// Each with its run.
    pub warnings: Vec<(usize, String)>,
    /// The first of each kind, with its run and time.
    pub findings: Vec<(usize, usize, Finding)>,
}

/// A warning that was given. The partial trace keeps them, so that a job that resumes it warns of the whole.
#[derive(Serialize, Deserialize)]
enum Given {
    Drive { run: usize, warning: String },
    Channel { kind: String, text: String },
}

pub struct Ledger {
    /// Blocks that wait for an earlier one.
    waiting: BTreeMap<usize, Entry>,
    /// The first block that is not booked.
    pub next_block: usize,
    /// The snapshots of the blocks that are booked, those that are stored of the next, and those of blocks that wait.
    booked: u64,
    begun: u64,
    waiting_snapshots: u64,
    pub summary: Summary,
    pub warnings: Warnings,
    given: Vec<Given>,
    /// How many of those the trace has.
    noted: usize,
}

impl Ledger {
    /// With the part that an earlier job has finished, whose warnings are given again.
    pub fn new(header: &Header, earlier: Finished) -> Self {
        let Finished { blocks, snapshots, summary, begun, notes } = earlier;
        let (mut warnings, given) = (Warnings::default(), serde_json::from_str::<Vec<_>>(&notes).unwrap_or_default());
        for earlier in &given {
            match earlier {
                Given::Drive { run, warning } => warnings.of_drive(header, *run, warning.clone()),
                Given::Channel { text, .. } => warnings.unheard.push(text.clone()),
            }
        }
        let (waiting, noted) = (BTreeMap::new(), given.len());
        let begun = begun.map_or(0, |(_, snapshots)| snapshots as u64);
        Self {
            waiting,
            next_block: blocks,
            booked: snapshots,
            begun,
            waiting_snapshots: 0,
            summary,
            warnings,
            given,
            noted,
        }
    }

    /// The snapshots that are written, up to the first that is not.
    pub fn finished(&self) -> u64 {
        self.booked + self.begun
    }

    /// All that are written.
    pub fn written(&self) -> u64 {
        self.finished() + self.waiting_snapshots
    }

    /// What the trace must keep, if that has changed since the last call.
    pub fn take_notes(&mut self) -> Option<String> {
        let is_new = std::mem::replace(&mut self.noted, self.given.len()) < self.given.len();
        is_new.then(|| serde_json::to_string(&self.given).expect("it has only numbers and texts"))
    }

    pub fn enter(&mut self, header: &Header, block: usize, entry: Entry) {
        self.waiting_snapshots += entry.figures.span.snapshots() as u64;
        self.waiting.insert(block, entry);
        while let Some(entry) = self.waiting.remove(&self.next_block) {
            self.next_block += 1;
            self.book(header, entry);
        }
    }

    /// Books the warnings of the first `snapshots` of the next block, which are stored ahead of the others.
    pub fn enter_begun(&mut self, header: &Header, snapshots: usize, entry: &mut Entry) {
        self.begun = snapshots as u64;
        self.warn(header, std::mem::take(entry));
    }

    fn book(&mut self, header: &Header, entry: Entry) {
        let snapshots = entry.figures.span.snapshots() as u64;
        (self.booked, self.begun) = (self.booked + snapshots, 0);
        self.waiting_snapshots -= snapshots;
        self.summary.add(header, &entry.figures);
        self.warn(header, entry);
    }

    fn warn(&mut self, header: &Header, entry: Entry) {
        for (run, warning) in entry.warnings {
            let before = self.warnings.unheard.len();
            self.warnings.of_drive(header, run, warning.clone());
            if self.warnings.unheard.len() > before {
                self.given.push(Given::Drive { run, warning });
            }
        }
        for (run, time, finding) in entry.findings {
            let kind = format!("{:?}", std::mem::discriminant(&finding));
            if self.given.iter().any(|given| matches!(given, Given::Channel { kind: known, .. } if *known == kind)) {
                continue;
            }
            let before = self.warnings.unheard.len();
            self.warnings.of_channel(header, run, time, finding);
            self.given.extend(self.warnings.unheard.get(before).cloned().map(|text| Given::Channel { kind, text }));
        }
    }
}
