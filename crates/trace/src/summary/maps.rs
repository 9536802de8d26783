//! How much of each map the lamps reach.

use crate::{Block, Extent, Header, Quantity};

/// One map over all snapshots.
#[derive(Clone, Copy, Debug, Default)]
pub struct MapSummary {
    /// The greatest gain of each snapshot, in dB.
    pub peak_db: Extent,
    /// The share of its points that some lamp lights. With a receiver, the share at which some lamp is not in outage.
    pub covered: Extent,
}

impl MapSummary {
    pub(super) fn add(&mut self, header: &Header, map: usize, block: &Block) {
        let (points, gains) = (header.maps[map].rows * header.maps[map].columns, block.singles(Quantity::Map(map)));
        let (outages, width) = (block.singles(Quantity::MapOutage(map)), points * header.tx.len());
        for (snapshot, gains) in gains.chunks_exact(width).enumerate() {
            let is_reached = |at: usize| outages.get(snapshot * width + at).map_or(gains[at] > 0.0, |&out| out == 0.0);
            let covered = (0..points).filter(|&point| (point..width).step_by(points).any(is_reached)).count();
            self.covered.add(covered as f64 / points as f64);
            self.peak_db.add(10.0 * f64::from(gains.iter().copied().fold(0.0, f32::max)).log10());
        }
    }
}
