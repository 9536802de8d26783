//! What is found by looking at every link of a trace, also where there are too many to follow each.

use std::collections::HashMap;

use crate::{Block, Header, Quantity};

/// A lamp with this SNR would take 1 dB from another lamp's SINR.
const INTERFERING_DB: f32 = -6.0;

/// A link counts as noisy above this `gain_error`: half the accuracy that is stated for sampled light.
pub const NOISY: f32 = 0.0115;

/// The snapshot of a link with the largest share of its gain after the last tap.
#[derive(Clone, Copy, Debug, Default)]
pub struct LateLight {
    pub share: f32,
    pub pair: usize,
    pub time: usize,
}

/// What a summary knows of all links together.
#[derive(Clone, Debug, Default)]
pub struct Census {
    /// The worst case of light after the last tap.
    pub late: LateLight,
    /// The first detector at which two lamps are strong enough at once to disturb each other.
    pub crowded: Option<usize>,
    /// The pairs that are ever noisy, each with its greatest `gain_error`.
    pub noisy: HashMap<usize, f32>,
    /// The greatest gain of each pair that is ever lit. Only a trace of lit links has them.
    peaks: HashMap<usize, f32>,
    /// The most links that are lit at once, in a trace of lit links.
    pub most_lit: usize,
}

impl Census {
    /// Blocks must come in order.
    pub(crate) fn add(&mut self, header: &Header, block: &Block) {
        let [gain, late, snr] = [Quantity::DcGain, Quantity::LateGain, Quantity::SnrDb].map(|of| block.singles(of));
        let pairs = block.lit_pairs(header);
        let ends: Vec<_> = block.lit_links().map(|links| links.end).collect();
        // For a place in the block's values.
        let snapshot_and_pair = |at: usize| match header.is_lit() {
            true => (ends.partition_point(|&end| end <= at), pairs[at]),
            false => (at / header.pairs(), at % header.pairs()),
        };
        for (at, (late, gain)) in late.iter().zip(gain).enumerate() {
            if *late > 0.0 && late / gain > self.late.share {
                let (snapshot, pair) = snapshot_and_pair(at);
                let time = block.span.times.start + snapshot % block.span.times.len();
                self.late = LateLight { share: late / gain, pair, time };
            }
        }
        for (at, &error) in block.singles(Quantity::GainError).iter().enumerate().filter(|(_, error)| **error > NOISY) {
            let greatest = self.noisy.entry(snapshot_and_pair(at).1).or_insert(error);
            *greatest = greatest.max(error);
        }
        if self.crowded.is_none() {
            let strong = (0..snr.len()).filter(|&at| snr[at] > INTERFERING_DB).map(snapshot_and_pair);
            let (mut reached, mut last) = (strong.map(|(snapshot, pair)| (snapshot, header.tx_and_rx(pair).1)), None);
            self.crowded = reached.find(|&now| last.replace(now) == Some(now)).map(|(_, detector)| detector);
        }
        self.most_lit = block.lit_links().map(|links| links.len()).fold(self.most_lit, usize::max);
        for (&pair, &gain) in pairs.iter().zip(gain) {
            self.peaks.entry(pair).and_modify(|peak| *peak = peak.max(gain)).or_insert(gain);
        }
    }

    /// How many pairs of a trace of lit links are ever lit.
    pub fn ever_lit(&self) -> usize {
        self.peaks.len()
    }

    /// Picks up to `count` of the wanted pairs by their greatest gain, and gives them in rising order.
    pub fn strongest(&self, count: usize, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut pairs: Vec<_> = self.peaks.iter().filter(|(pair, _)| is_wanted(**pair)).collect();
        pairs.sort_unstable_by(|one, other| other.1.total_cmp(one.1).then(one.0.cmp(other.0)));
        let mut pairs: Vec<_> = pairs.into_iter().take(count).map(|(&pair, _)| pair).collect();
        pairs.sort_unstable();
        pairs
    }
}
