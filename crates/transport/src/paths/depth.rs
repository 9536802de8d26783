//! How many turns the walks of each sample make. A turn is a reflection, or a scattering in fog.
//!
//! Paths of many turns cost much and carry little light. So only some samples follow them, and those count for the rest.

use vvlc_optics::simd::*;

use crate::lattice::{BLOCK, Lattice, Points};

/// Samples are taken in rounds of this many vectors, whose vertices fit into the processor's cache.
pub const VECTORS: usize = 16;
pub const ROUNDS: usize = BLOCK as usize / LANES / VECTORS;
/// How many of a block's vectors follow the paths of each tier. These are tuned on the benchmarks.
const FOLLOWERS: [usize; 3] = [ROUNDS * VECTORS, VECTORS, 2];
/// In clear air, paths of more bounces than this carry little light.
pub const USUAL_BOUNCES: usize = 3;
/// Paths are put into this many classes by their turns. The last class is the last tier.
pub const CLASSES: usize = 10;

/// The most turns of a path in each of three tiers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Depth([usize; 3]);

impl Depth {
    /// Every sample follows paths of up to `usual` turns. None follows more than `most`.
    pub fn new(usual: usize, most: usize) -> Self {
        Self([usual, 2 * usual + 2, 4 * usual + 4].map(|turns| turns.min(most)))
    }

    /// The same, with a last tier that reaches all the way to `most`.
    pub fn whole(usual: usize, most: usize) -> Self {
        let Self([first, second, _]) = Self::new(usual, most);
        Self([first, second, most])
    }

    pub fn most(self) -> usize {
        self.0[2]
    }

    fn followers(self, turns: usize) -> usize {
        self.0.iter().position(|&most| turns <= most).map_or(0, |tier| FOLLOWERS[tier])
    }

    /// For how many samples a path of so many `turns` counts.
    pub fn multiplicity(self, turns: usize) -> f32 {
        FOLLOWERS[0] as f32 / self.followers(turns) as f32
    }

    pub fn class(self, turns: usize) -> usize {
        if turns > self.0[1] { CLASSES - 1 } else { turns.min(CLASSES - 2) }
    }
}

/// One round of samples.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub lattice: &'a Lattice,
    pub depth: Depth,
    pub block: u32,
    /// Within its block.
    pub number: usize,
}

impl Round<'_> {
    /// How many of its vectors, from the first on, follow paths of so many `turns`.
    #[inline]
    pub fn vectors(&self, turns: usize) -> usize {
        self.depth.followers(turns).saturating_sub(self.number * VECTORS).min(VECTORS)
    }

    /// The number of a vector's first sample. Each block has its own order, so that every part of the lattice takes
    /// its turn at following the long paths.
    #[inline(always)]
    pub fn first_sample(&self, vector: usize) -> u32 {
        let order = self.block.reverse_bits() >> (u32::BITS - FOLLOWERS[0].ilog2());
        self.block * BLOCK + ((self.number * VECTORS + vector) as u32 ^ order) * LANES as u32
    }

    #[inline(always)]
    pub fn points<S: Simd>(&self, simd: S, vector: usize) -> Points<'_, S> {
        self.lattice.points(simd, self.first_sample(vector))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_takes_each_sample_once_and_paths_of_any_length_count_in_full() {
        let (lattice, depth) = (&Lattice::new(0), Depth::new(3, 40));
        for block in [0, 1, 37] {
            let rounds = || (0..ROUNDS).map(move |number| Round { lattice, depth, block, number });
            let mut firsts: Vec<_> =
                rounds().flat_map(|round| (0..VECTORS).map(move |at| round.first_sample(at))).collect();
            firsts.sort_unstable();
            assert!(firsts.into_iter().eq((block * BLOCK..(block + 1) * BLOCK).step_by(LANES)));
            for turns in 1..=depth.most() {
                let followed: usize = rounds().map(|round| round.vectors(turns) * LANES).sum();
                assert_eq!(followed as f32 * depth.multiplicity(turns), BLOCK as f32);
            }
            assert!(rounds().all(|round| round.vectors(depth.most() + 1) == 0));
        }
    }
}
