//! Random numbers made from PCG's raw words, which never change between versions of the crate.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng as _;

#[derive(Clone, Debug)]
pub(crate) struct Random(Pcg64);

impl Random {
    /// The stream for `seed`. Different `purpose`s give unrelated streams from one seed.
    pub(crate) fn new(seed: u64, purpose: &str) -> Self {
        use sha2::{Digest, Sha256};
        let digest = Sha256::new()
            .chain_update(seed.to_le_bytes())
            .chain_update(purpose)
            .finalize();
        let word = |bytes: &[u8]| {
            bytes
                .iter()
                .fold(0u128, |word, &byte| word << 8 | u128::from(byte))
        };
        Self(Pcg64::new(word(&digest[..16]), word(&digest[16..])))
    }

    pub(crate) fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on `[0, 1)`.
    pub(crate) fn unit(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform on `0..n`, with a bias below `n / 2^64`.
    pub(crate) fn below(&mut self, n: usize) -> usize {
        ((u128::from(self.word()) * n as u128) >> 64) as usize
    }

    /// A position among `weights`, with a chance in proportion to its own.
    pub(crate) fn weighted(&mut self, weights: &[f64]) -> usize {
        let mut rest = self.unit() * weights.iter().sum::<f64>();
        let mut passed = weights.iter().map(|weight| {
            rest -= weight;
            rest < 0.0
        });
        passed.position(|is_past| is_past).unwrap_or(0)
    }

    pub(crate) fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
