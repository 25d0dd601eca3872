//! Descriptive statistics, the rank test of Mann and Whitney (1947), and the correction of Holm (1979).

use statrs::stats_tests::Alternative;
use statrs::stats_tests::mannwhitneyu::{MannWhitneyUMethod, mannwhitneyu};

/// A corrected p-value below this is called significant.
pub(crate) const SIGNIFICANCE: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spread {
    pub min: f64,
    pub mean: f64,
    pub max: f64,
    /// The sample standard deviation; 0 for a single value.
    pub sd: f64,
}

impl Spread {
    pub(crate) fn of(values: &[f64]) -> Self {
        let centre = mean(values.iter().copied());
        let squares: f64 = values
            .iter()
            .map(|value| (value - centre) * (value - centre))
            .sum();
        let (min, max) = extent(values.iter().copied());
        Self {
            min,
            mean: centre,
            max,
            sd: (squares / values.len().saturating_sub(1).max(1) as f64).sqrt(),
        }
    }

    pub(crate) fn statistic(&self, name: &str) -> Option<f64> {
        match name {
            "min" => Some(self.min),
            "mean" => Some(self.mean),
            "max" => Some(self.max),
            "sd" => Some(self.sd),
            _ => None,
        }
    }
}

/// 0 for no values.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let add = |(sum, count), value| (sum + value, count + 1);
    let (sum, count) = values.into_iter().fold((0.0, 0usize), add);
    sum / count.max(1) as f64
}

/// The least and the greatest value; 0 and 0 for none.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let ranges = values.into_iter().map(|value| (value, value));
    ranges
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or_default()
}

/// The standard deviation of y about its least-squares line in x, for three points or more.
pub(crate) fn scatter(points: &[[f64; 2]]) -> f64 {
    let [x0, y0] = [0, 1].map(|axis| mean(points.iter().map(|point| point[axis])));
    let centred = || points.iter().map(|[x, y]| (x - x0, y - y0));
    let spread = centred().map(|(x, _)| x * x).sum::<f64>();
    let slope = centred().map(|(x, y)| x * y).sum::<f64>() / spread.max(f64::MIN_POSITIVE);
    let residuals = centred().map(|(x, y)| y - slope * x);
    let squares: f64 = residuals.map(|residual| residual * residual).sum();
    (squares / points.len().saturating_sub(2).max(1) as f64).sqrt()
}

/// The third standardised moment; 0 where the values do not vary.
pub(crate) fn skew(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    let deviations = || values.iter().map(|value| value - centre);
    let variance = mean(deviations().map(|d| d * d));
    if variance == 0.0 {
        return 0.0;
    }
    mean(deviations().map(|d| d * d * d)) / (variance * variance.sqrt())
}

/// Interpolates between neighbouring ranks; zeros for no values.
pub(crate) fn quantiles<const N: usize>(mut values: Vec<f64>, shares: [f64; N]) -> [f64; N] {
    values.sort_by(f64::total_cmp);
    let Some(last) = values.len().checked_sub(1) else {
        return [0.0; N];
    };
    shares.map(|share| {
        let rank = share * last as f64;
        let (below, above) = (values[rank.floor() as usize], values[rank.ceil() as usize]);
        below + (above - below) * rank.fract()
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RankTest {
    /// Vargha and Delaney's A: how often the first sample's value is the lower, ties counting half.
    pub chance_lower: f64,
    pub p: f64,
}

/// The two-sided Mann-Whitney test, by the normal approximation corrected for ties and continuity.
/// `None` for a sample of fewer than two values.
pub(crate) fn rank_test(first: &[f64], second: &[f64]) -> Option<RankTest> {
    if first.len() < 2 || second.len() < 2 {
        return None;
    }
    let method = MannWhitneyUMethod::AsymptoticInclContinuityCorrection;
    let (higher, p) = mannwhitneyu(first, second, method, Alternative::TwoSided).ok()?;
    Some(RankTest {
        chance_lower: 1.0 - higher / (first.len() * second.len()) as f64,
        p,
    })
}

/// Holm's step-down correction, in the order given.
pub(crate) fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut corrected = vec![0.0; p_values.len()];
    let mut highest: f64 = 0.0;
    for (rank, &index) in order.iter().enumerate() {
        highest = highest.max(p_values[index] * (p_values.len() - rank) as f64);
        corrected[index] = highest.min(1.0);
    }
    corrected
}

#[cfg(test)]
mod tests {
    //! Expected values are from NumPy and SciPy 1.17, unless worked out in place.

    use super::*;

    const HIGH: [f64; 8] = [1594., 1601., 1610., 1610., 1627., 1633., 1650., 1673.];
    const LOW: [f64; 7] = [1578., 1579., 1594., 1595., 1600., 1601., 1610.];

    #[track_caller]
    fn close(found: &[f64], expected: &[f64]) {
        assert_eq!(found.len(), expected.len());
        for (a, b) in found.iter().zip(expected) {
            assert!(
                (a - b).abs() <= 1e-8 * b.abs(),
                "{found:?} is not {expected:?}"
            );
        }
    }

    #[test]
    fn scatter_leaves_out_the_trend() {
        // The line 10 x, with residuals of 1, -1, -1 and 1.
        let points = [[0.0, 1.0], [1.0, 9.0], [2.0, 19.0], [3.0, 31.0]];
        assert_eq!(scatter(&points), (4.0_f64 / 2.0).sqrt());
    }

    #[test]
    fn moments_and_quantiles_match_scipy() {
        let spread = Spread::of(&HIGH);
        close(
            &[spread.min, spread.mean, spread.max, spread.sd, skew(&HIGH)],
            &[
                1594.0,
                1624.75,
                1673.0,
                26.681989645237692,
                0.6440634825962042,
            ],
        );
        close(
            &quantiles(HIGH.to_vec(), [0.1, 0.25, 0.5, 0.9]),
            &[1598.9, 1607.75, 1618.5, 1656.9],
        );
    }

    #[test]
    fn rank_tests_match_scipy() {
        let tied = rank_test(&HIGH, &LOW).unwrap();
        close(
            &[tied.p, tied.chance_lower],
            &[0.017068612702191517, 7.0 / 56.0],
        );
        let from = |start| (start..start + 30).map(f64::from).collect::<Vec<_>>();
        let shifted = rank_test(&from(0), &from(12)).unwrap();
        close(
            &[shifted.p, shifted.chance_lower],
            &[2.12262319054046e-5, 0.82],
        );
    }

    #[test]
    fn equal_samples_show_no_difference_and_one_value_is_no_sample() {
        let same = rank_test(&[3.0; 5], &[3.0; 6]).unwrap();
        assert_eq!((same.p, same.chance_lower), (1.0, 0.5));
        assert_eq!(rank_test(&[1.0], &LOW), None);
    }

    #[test]
    fn holm_steps_down_and_never_reorders() {
        // Sorted: 0.005 x 5, 0.01 x 4, 0.03 x 3, then 0.04 x 2 raised to 0.09, and 0.6 x 1.
        close(
            &holm(&[0.01, 0.04, 0.03, 0.005, 0.6]),
            &[0.04, 0.09, 0.09, 0.025, 0.6],
        );
        assert_eq!(holm(&[0.7, 0.8]), [1.0, 1.0]);
    }
}
