//! The channel between every emitter and every detector at one instant.

mod snapshot;

pub use snapshot::Snapshot;

use crate::motion::Pose;
use crate::scenario::Scenario;

/// The world at one step: each actor's pose in the scenario's order, none while it is absent.
pub type Frame = [Option<Pose>];

/// What stays the same through one run. Any thread may evaluate any frame, in any order, to the same bits.
pub struct Channel {}

/// One thread's buffers. It may serve any number of channels, one after another.
#[derive(Default)]
pub struct Workspace {
    snapshot: Snapshot,
}

impl Channel {
    pub fn evaluate<'a>(&self, _frame: &Frame, workspace: &'a mut Workspace) -> &'a Snapshot {
        &workspace.snapshot
    }
}

/// The name of the SIMD path that this processor takes.
pub fn kernel_name() -> &'static str {
    "portable"
}

/// The length of the delay axis that `scenario` needs. It depends on no random draw.
pub fn tap_count(_scenario: &Scenario) -> usize {
    512
}

/// Roughly the seconds that one snapshot takes on one core, for sizing blocks of work.
pub fn snapshot_cost(_scenario: &Scenario) -> f64 {
    1e-6
}
