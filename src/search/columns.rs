//! A sample of layouts stored by position, so that counting is a matter of bit operations.

use super::Layout;

/// A set of small numbers.
#[derive(Clone, Debug)]
pub(crate) struct BitSet(Vec<u64>);

impl BitSet {
    pub(crate) fn empty(capacity: usize) -> Self {
        Self(vec![0; capacity.div_ceil(64)])
    }

    pub(crate) fn insert(&mut self, item: usize) {
        self.0[item / 64] |= 1 << (item % 64);
    }

    pub(crate) fn contains(&self, item: usize) -> bool {
        self.0[item / 64] >> (item % 64) & 1 == 1
    }

    pub(crate) fn count(&self) -> usize {
        self.count_shared(self)
    }

    pub(crate) fn count_shared(&self, other: &Self) -> usize {
        let words = self.0.iter().zip(&other.0);
        words.map(|(a, b)| (a & b).count_ones() as usize).sum()
    }

    pub(crate) fn unite(&mut self, other: &Self) {
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            *word |= other;
        }
    }

    /// The items that are in `other`, or those that are not.
    pub(crate) fn filter(&self, other: &Self, inside: bool) -> Self {
        let invert = if inside { 0 } else { u64::MAX };
        let words = self.0.iter().zip(&other.0);
        Self(words.map(|(a, b)| a & (b ^ invert)).collect())
    }
}

pub(crate) struct Columns {
    /// For each position, the rows that set it.
    pub ones: Vec<BitSet>,
    pub rows: BitSet,
    n_ln_n: Vec<f64>,
}

impl Columns {
    pub(crate) fn new(layouts: &[&Layout]) -> Self {
        let bits = layouts.first().map_or(0, |layout| layout.0.len());
        let mut rows = BitSet::empty(layouts.len());
        let mut ones = vec![rows.clone(); bits];
        for (row, layout) in layouts.iter().enumerate() {
            rows.insert(row);
            layout.ones().for_each(|bit| ones[bit].insert(row));
        }
        let n_ln_n = (0..=layouts.len())
            .map(|n| n as f64 * libm::log(n.max(1) as f64))
            .collect();
        Self { ones, rows, n_ln_n }
    }

    pub(crate) fn varies(&self, bit: usize) -> bool {
        (1..self.rows.count()).contains(&self.ones[bit].count())
    }

    /// The greatest log-likelihood of `ones` heads in `tosses` tosses of one coin.
    pub(crate) fn log_likelihood(&self, ones: usize, tosses: usize) -> f64 {
        self.n_ln_n[ones] + self.n_ln_n[tosses - ones] - self.n_ln_n[tosses]
    }

    /// The rows, split by the values of `bits`; the first of them is the most significant.
    pub(crate) fn groups(&self, bits: impl Iterator<Item = usize>) -> Vec<BitSet> {
        bits.fold(vec![self.rows.clone()], |groups, bit| {
            let halves = |group: &BitSet| [false, true].map(|v| group.filter(&self.ones[bit], v));
            groups.iter().flat_map(halves).collect()
        })
    }
}
