//! A block while its snapshots are solved: by one worker, or by all if it turns out slow.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use vvlc_motion::State;
use vvlc_trace::Block;
use vvlc_transport::{Response, Scene};

use super::ledger::Entry;
use crate::channel::record::record;
use crate::channel::setup::Setup;
use crate::channel::snapshot::Snapshot;
use crate::world::Frames;

/// One run over the times of a block, stepped but not yet solved.
pub type Captured = (Arc<Setup>, Frames);
/// One of those times: its scene, its actors, and its snapshot if a plugin had that solved.
pub type Frame<'a> = (&'a Scene, &'a [Option<State>], Option<&'a Snapshot>);

#[derive(Default)]
pub struct Draft {
    /// The block's number.
    pub index: usize,
    pub block: Block,
    pub entry: Entry,
    /// How many of its first snapshots it holds.
    pub recorded: usize,
}

impl Draft {
    /// Appends the next snapshot, which is the `response` to that `frame` of a run with that `setup`.
    pub fn add(&mut self, setup: &Setup, (_, states, solved): Frame, response: &Response) {
        self.block.expect_taps(if solved.is_some() { setup.header.taps } else { setup.settings.taps });
        record(&mut self.block, response, states);
        for finding in &response.findings {
            if !self.entry.findings.iter().any(|(.., known)| known.is_like(finding)) {
                let (span, times) = (&self.block.span, self.block.span.times.len());
                let (run, time) = (span.runs.start + self.recorded / times, span.times.start + self.recorded % times);
                self.entry.findings.push((run, time, *finding));
            }
        }
        self.recorded += 1;
    }

    pub fn is_whole(&self) -> bool {
        self.recorded == self.block.span.snapshots()
    }
}

/// A block that takes far longer than was planned. Its remaining snapshots are handed out one by one, and it is stored
/// as it grows, so that a kill loses little.
pub struct SlowBlock {
    /// The runs that have snapshots left, and how many of the block's come before them.
    runs: Vec<Captured>,
    runs_before: usize,
    times: usize,
    pub growth: Mutex<Growth>,
}

pub struct Growth {
    pub draft: Draft,
    /// Snapshots that wait for an earlier one, by their place in the block.
    waiting: BTreeMap<usize, Response>,
    /// The work since it was last stored.
    pub unsaved: Duration,
}

impl SlowBlock {
    pub fn new(draft: Draft, runs: Vec<Captured>, unsaved: Duration) -> Self {
        let (runs_before, times) = (draft.block.span.runs.len() - runs.len(), draft.block.span.times.len());
        Self { runs, runs_before, times, growth: Growth { draft, waiting: BTreeMap::new(), unsaved }.into() }
    }

    /// What the snapshot at that `place` in the block is solved from.
    pub fn frame(&self, place: usize) -> (&Setup, Frame<'_>) {
        let (setup, frames) = &self.runs[place / self.times - self.runs_before];
        (setup, frames.iter().nth(place % self.times).expect("each run has all the times of its block"))
    }

    /// Takes the snapshots in any order.
    pub fn add(&self, growth: &mut Growth, place: usize, response: Response) {
        growth.waiting.insert(place, response);
        while let Some(response) = growth.waiting.remove(&growth.draft.recorded) {
            let (setup, frame) = self.frame(growth.draft.recorded);
            growth.draft.add(setup, frame, &response);
        }
    }
}
