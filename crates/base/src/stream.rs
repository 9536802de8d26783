//! Independent streams of random numbers, each found by a name.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

/// The random numbers of one thing in one realization. They are keyed by its name, so adding a thing changes no other.
#[derive(Clone, Debug)]
pub struct Stream(ChaCha8Rng);

impl Stream {
    /// The stream of the thing called `name`, in the realization `draw` of a study.
    pub fn new(seed: u64, draw: u64, name: &str) -> Self {
        let key = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(draw.to_le_bytes()).chain_update(name);
        Self(ChaCha8Rng::from_seed(key.finalize().into()))
    }

    /// In [0, 1). It is made from the raw bits, so that no new version of a library moves a scatterer.
    pub fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// The generator itself, for the distributions of `rand` and `rand_distr`.
    pub fn into_generator(self) -> ChaCha8Rng {
        self.0
    }
}
