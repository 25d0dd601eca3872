//! The terms of the surrogate: what a layout changes, seen from the best one.

use super::quadratic::Quadratic;
use super::regression::Row;
use super::{Layout, Space};
use crate::random::Random;

/// Fitting takes time in proportion to the cube of the number of terms.
const MOST_BITS: usize = 1024;
const MOST_PAIRS: usize = 256;

/// The first terms: a constant, the number of flips, and lanes added less lanes removed.
const CONSTANT: usize = 0;
const FLIPS: usize = 1;
const GROWTH: usize = 2;
const SHARED_VARIANCES: [f64; 3] = [10.0, 0.01, 0.01];
/// Then a term for each flipped bit, and one for each pair of neighbours flipped together.
const BIT_VARIANCE: f64 = 0.05;
const PAIR_VARIANCE: f64 = 0.007;

pub(crate) struct Terms {
    centre: Layout,
    /// For each bit, its term; one that has none keeps its value in this batch.
    of_bit: Vec<Option<usize>>,
    /// As (bit, bit, term).
    pairs: Vec<(usize, usize, usize)>,
    pub prior_variances: Vec<f64>,
}

impl Terms {
    /// Past the limits, it keeps the centre's lanes and random other bits, and the pairs that
    /// `tried` flips together most often.
    pub(crate) fn around(
        centre: &Layout,
        tried: &[&Layout],
        space: &Space,
        random: &mut Random,
    ) -> Self {
        let mut bits: Vec<usize> = (0..space.bits()).collect();
        if bits.len() > MOST_BITS {
            random.shuffle(&mut bits);
            let lanes_first = bits
                .iter()
                .filter(|&&bit| centre.0[bit])
                .take(MOST_BITS / 2);
            let mut chosen: indexmap::IndexSet<usize> = lanes_first.copied().collect();
            chosen.extend(bits);
            bits = chosen.into_iter().take(MOST_BITS).collect();
        }
        let mut terms = Self {
            centre: centre.clone(),
            of_bit: vec![None; space.bits()],
            pairs: Vec::new(),
            prior_variances: SHARED_VARIANCES.to_vec(),
        };
        for bit in bits {
            terms.of_bit[bit] = Some(terms.add(BIT_VARIANCE));
        }
        let mut pairs = space.neighbours.clone();
        if pairs.len() > MOST_PAIRS {
            pairs.sort_by_cached_key(|&(a, b)| {
                tried
                    .iter()
                    .filter(|layout| !terms.flips_both(layout, a, b))
                    .count()
            });
            pairs.truncate(MOST_PAIRS);
        }
        for (a, b) in pairs {
            let term = terms.add(PAIR_VARIANCE);
            terms.pairs.push((a, b, term));
        }
        terms
    }

    fn add(&mut self, prior_variance: f64) -> usize {
        self.prior_variances.push(prior_variance);
        self.prior_variances.len() - 1
    }

    fn flips_both(&self, layout: &Layout, a: usize, b: usize) -> bool {
        (layout.0[a] != self.centre.0[a]) & (layout.0[b] != self.centre.0[b])
    }

    /// What flipping the bit adds to the number of lanes.
    fn growth(&self, bit: usize) -> f64 {
        if self.centre.0[bit] { -1.0 } else { 1.0 }
    }

    pub(crate) fn row(&self, layout: &Layout) -> Row {
        let mut row = vec![(CONSTANT, 1.0), (FLIPS, 0.0), (GROWTH, 0.0)];
        for bit in layout.differences(&self.centre) {
            row[FLIPS].1 += 1.0;
            row[GROWTH].1 += self.growth(bit);
            row.extend(self.of_bit[bit].map(|term| (term, 1.0)));
        }
        let pairs = self.pairs.iter();
        let flipped = pairs.filter(|pair| self.flips_both(layout, pair.0, pair.1));
        row.extend(flipped.map(|pair| (pair.2, 1.0)));
        row
    }

    /// The function that these weights describe, less its constant.
    pub(crate) fn function(&self, weights: &[f64]) -> Quadratic {
        let single = |(bit, term): (usize, &Option<usize>)| {
            let shared = weights[FLIPS] + self.growth(bit) * weights[GROWTH];
            term.map_or(f64::INFINITY, |term| weights[term] + shared)
        };
        Quadratic {
            centre: self.centre.clone(),
            singles: self.of_bit.iter().enumerate().map(single).collect(),
            pairs: self
                .pairs
                .iter()
                .map(|&(a, b, term)| (a, b, weights[term]))
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::regression::predict;
    use crate::search::tests::{free, stream};

    #[test]
    fn the_function_changes_by_what_the_regression_predicts() {
        let (space, mut random) = (free(12), stream());
        let terms = Terms::around(&space.draw(&mut random), &[], &space, &mut random);
        let weights: Vec<f64> = (0..3 + 12 + 11).map(|_| random.unit() - 0.5).collect();
        let value = |layout: &Layout| predict(&terms.row(layout), &weights);
        for layout in space.draw_many(20, &mut random) {
            for (bit, change) in terms
                .function(&weights)
                .changes(&layout)
                .into_iter()
                .enumerate()
            {
                let flipped = space.flip(layout.clone(), bit, &mut random);
                assert!((value(&flipped) - value(&layout) - change).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn a_huge_space_keeps_the_lanes_in_use_and_the_pairs_in_the_data() {
        let (mut centre, mut other) = (Layout::none(5000), Layout::none(5000));
        centre.flip(4000);
        other.flip(4001);
        let terms = Terms::around(&centre, &[&other], &free(5000), &mut stream());
        assert_eq!(terms.prior_variances.len(), 3 + MOST_BITS + MOST_PAIRS);
        assert!(terms.of_bit[4000].is_some());
        assert_eq!((terms.pairs[0].0, terms.pairs[0].1), (4000, 4001));
    }
}
